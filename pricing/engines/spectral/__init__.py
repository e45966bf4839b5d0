"""The spectral engine: Vasicek rates, with decisions on coupon dates or listed ones.

Each period is one exact step. Holding values are smooth, and the decisions are integrated to high
order on each side of their boundaries, so the error falls faster than any power that matters.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from pricing import progress
from pricing.engines.grid import domain
from pricing.engines.grid.dated_exercise import Quadrature, date_workspace
from pricing.engines.grid.domain import Grid, Spacing
from pricing.engines.grid.intervals import PAYS, REPORTS, Intervals, pay
from pricing.engines.grid.policy import keep_held
from pricing.engines.grid.refinement import refine
from pricing.engines.grid.solution import GridSolution
from pricing.engines.grid.state import History, Run, State
from pricing.engines.spectral.step import ORDER, Transition, expect, shifted, transition
from pricing.model.scenario import Scenario

_GROWTH_PER_LEVEL = 1.4
# On a fine grid, this alone cuts a straight bond's error some tenfold.
_SHORT_GROWTH = 1.25
# Limits on the coarsest level, which keep extreme inputs from exhausting time or memory.
_MOST_COLUMNS = 1200
_MOST_ROWS = 48
_DEEPEST_ZOOM = 256
# A grid also resolves a step that is this share of the one that it was made for.
_RESOLVED_SHARE = 0.6


def refusal(scenario: Scenario) -> str | None:
    if scenario.default.rule not in ("none", "endogenous"):
        return "a barrier"
    if not scenario.rate_model.is_gaussian:
        return "CIR rates"
    if scenario.schedule.pays_continuously:
        return "a continuous coupon"
    if scenario.schedule.anytime_rights:
        return "exercise between coupon dates"
    return None


def solve(scenario: Scenario, tolerance: float) -> GridSolution:
    found = refine(scenario, SpectralScheme, tolerance)
    # Every level leaves out the same tails, so refining does not show their error.
    return replace(found, error_estimate=found.error_estimate + _left_out(tolerance))


def _left_out(tolerance: float) -> float:
    """How much of a shock's or a series' tail may be cut off."""
    return 1e-2 * min(tolerance, 1e-5)


def usual_work(scenario: Scenario, tolerance: float) -> float:
    """Of a whole solve, which nearly always ends at its third level."""
    return 2 * SpectralScheme(scenario, tolerance, 2).work()


class SpectralScheme:
    interpolation_order = ORDER
    extrapolation = 0.0
    is_uneven = is_erratic = False  # `auto` checks such bonds against the lattice

    def __init__(self, scenario: Scenario, tolerance: float, level: float) -> None:
        self._scenario = scenario
        self._reach = domain.reach(tolerance, level)
        self._tail = math.sqrt(-2 * math.log(_left_out(tolerance)))
        self._is_straight = not scenario.schedule.live_rights
        is_exacting = tolerance < 1e-6
        growth = _SHORT_GROWTH if is_exacting and self._is_straight else _GROWTH_PER_LEVEL
        self._fineness = growth**level * (_GROWTH_PER_LEVEL if is_exacting else 1.0)
        # Where boundaries meet, the error is of low order and falls erratically.
        self.change_weights: tuple[float, ...] = (1.0, 0.1 if self._is_straight else 0.67)
        gaps = np.diff(scenario.schedule.decision_dates)
        if gaps.min(initial=math.inf) < _RESOLVED_SHARE * scenario.schedule.decision_period:
            # One date's kinks reach the other unsmoothed, so the error is of first order.
            self.change_weights = (1 / (growth - 1), 1 / (growth - 1) / growth)
        self._period = min(scenario.schedule.decision_period, scenario.maturity)
        self._resolved = self._period
        self._grid: Grid | None = None
        self._grid_at: dict[float, Grid] = {}
        self.extra_stops: list[float] = []
        self._transitions: dict[tuple[int, float, bool, float], Transition] = {}

    def grid_for(self, time: float) -> Grid:
        # Where boundaries meet, errors in the last step reach today's price with no later
        # averaging to cancel them.
        wanted = time if self._is_straight else time / 2
        wanted = min(max(wanted, self._period / _DEEPEST_ZOOM), self._period)
        if self._grid is None or wanted < _RESOLVED_SHARE * self._resolved:
            self._resolved = wanted
            reach = domain.domain(self._scenario, time, self._reach)
            self._grid = domain.make_grid(reach, self._spacing(reach))
        return self._grid_at.setdefault(time, self._grid)

    def _spacing(self, reach: domain.Domain) -> Spacing:
        scenario, rates = self._scenario, self._scenario.rate_model
        deviation = scenario.firm.volatility * math.sqrt(self._resolved)
        width = reach.log_firm.high - reach.log_firm.low
        height = reach.rate.high - reach.rate.low
        log_step = max(min(deviation / 1.6, 0.25), width / _MOST_COLUMNS)
        # A boundary moves along log V by about the loading for each unit of the rate.
        gap = min(deviation, 0.3) / rates.loading(scenario.maturity)
        if not self._is_straight:
            gap = min(gap, 1.2 * rates.deviation(self._resolved))
        gap = min(max(gap, height / _MOST_ROWS), height / 16)
        return Spacing(log_step / self._fineness, gap / self._fineness)

    def work(self) -> float:
        scenario = self._scenario
        grid = self.grid_for(scenario.maturity)
        return 25.0 * grid.firm.size * grid.rate.size * (scenario.schedule.end.size + 8)

    def advance(self, state: State, intervals: Intervals, run: Run, history: History) -> None:
        grid, fields, spare = state.grid, state.fields, np.empty_like(state.fields)
        spread = 0.0 if self._is_straight else domain.rate_spread(self._scenario, grid)
        quadrature = Quadrature(ORDER if self._is_straight else 6, 16, spread)
        scratch = date_workspace(quadrature, fields.shape)
        times = intervals.times[run.first : run.stop + 1]
        shifts = -np.diff(self._scenario.rate_model.shift_integral(times))
        reach, extra_spread = float(np.abs(shifts).max()), self._scenario.bond.extra_spread
        for interval, shift in enumerate(shifts.tolist(), start=run.first):
            if intervals.flags[interval, PAYS] and pay(
                intervals, interval, grid.firm, scratch, fields, spare
            ):
                fields, spare = spare, fields
            years = float(intervals.times[interval] - intervals.times[interval + 1])
            for field, values in enumerate(fields):
                progress.poll()
                is_money = field <= state.worth_field
                move = self._move(grid, years, is_money, reach)
                discount = math.exp(-shift - extra_spread * years) if is_money else 1.0
                expect(values, grid.firm, shifted(move, shift, discount))
            if len(history.held) and intervals.flags[interval, REPORTS]:
                keep_held(history, interval - run.first, fields, intervals.coupon[interval + 1])
        state.fields = fields

    def _move(self, grid: Grid, years: float, discounted: bool, reach: float) -> Transition:
        key = (id(grid), round(years, 12), discounted, reach)
        if key not in self._transitions:
            self._transitions[key] = transition(
                self._scenario, grid, years, discounted, self._tail, reach
            )
        return self._transitions[key]
