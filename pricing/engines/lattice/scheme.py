"""The lattice's step sizes at each level of refinement."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Iterator
from copy import copy
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from pricing.engines.grid import domain
from pricing.engines.grid.dated_exercise import Quadrature, date_workspace
from pricing.engines.grid.domain import Grid, Spacing
from pricing.engines.grid.intervals import DURING, NEXT_PAYS, Intervals
from pricing.engines.grid.state import History, Run, State
from pricing.engines.lattice import stepping, zooms
from pricing.engines.lattice.weights import empty_branching, moments_of
from pricing.model import rights
from pricing.model.coupons import SAME_DATE
from pricing.model.limits import Range
from pricing.model.rate_models import RateModel
from pricing.model.scenario import Scenario
from pricing.numerics.arrays import Floats, Integers, floats

# Limits on the coarsest level, which keep extreme inputs from exhausting time or memory.
_MOST_STEPS = 1500
_MOST_COLUMNS = 1000
_MOST_ROWS = 32
# Near today the step shrinks by at most this factor.
_DEEPEST_ZOOM = 256


class _Stage(NamedTuple):
    time_step: float
    grid: Grid


class LatticeScheme:
    """Each level halves the time step, and so divides both node gaps by the root of two."""

    def __init__(
        self,
        scenario: Scenario,
        tolerance: float,
        level: float,
        until: float | None = None,
        *,
        finest_rows: float = math.inf,
        row_lead: float = 0.0,
    ) -> None:
        """`until` is the time that the pass starts back from, if that is not maturity.

        Rows are refined no further than at the level `finest_rows`, and then by `row_lead` more.
        """
        self._scenario = scenario
        self._until = scenario.maturity if until is None else until
        self._fineness = 2.0**level
        self._reach = domain.reach(tolerance, level)
        self._is_continuous = rights.decides_continuously(scenario)
        # With no kink along them, rows are of fourth order, and need less than a free boundary.
        lags = self._is_continuous and not self._has_kinks_along_rows()
        rows = min(level, finest_rows)
        self._row_fineness = 2.0 ** ((min(rows, (rows + 1) / 2) if lags else rows) + row_lead)
        self.interpolation_order = 4 if self._is_continuous else 6
        for_rates, for_firm = _coarsest_steps(scenario, self._until, self._is_continuous)
        period = min(scenario.schedule.decision_period, self._until)
        self._full_step = period / math.ceil(period / for_firm - 1e-9) / self._fineness
        self._rate_step = max(for_rates / self._row_fineness, self._full_step)
        # Both shrink as the pass nears today.
        self._base_step, self._horizon = self._full_step, self._until
        self._stages: dict[tuple[int, float], _Stage] = {}
        self._stage_at: dict[float, _Stage] = {}
        self.is_uneven = self._is_continuous and rights.default_destroys_value(scenario)
        self.change_weights, self.extrapolation = _error_model(
            scenario, level, is_uneven=self.is_uneven
        )
        self.is_erratic = self._is_continuous and rights.holders_may_forestall_default(scenario)
        self._zoom_starts, self._zoom_ends = zooms.around_jumps(
            scenario, self._until, self._full_step
        )
        self._closing = zooms.near_today(scenario, self._until, self._full_step)
        stops = [*self._zoom_starts, *self._zoom_ends, *self._closing]
        self.extra_stops = [stop for stop in stops if stop > SAME_DATE]

    def grid_for(self, time: float) -> Grid:
        if time not in self._stage_at:
            self._stage_at[time] = self._new_stage(time)
        self._stage = self._stage_at[time]
        return self._stage.grid

    def _new_stage(self, time: float) -> _Stage:
        instant = time - SAME_DATE
        halvings = bisect_left(self._zoom_starts, instant) - bisect_left(self._zoom_ends, instant)
        # Today's price sees a decision at `time` through a density as narrow as sqrt(time).
        wanted = max(time / (6 * self._fineness), self._full_step / _DEEPEST_ZOOM)
        if self._closing and instant < self._closing[0]:
            wanted = min(wanted, self._full_step / 4 ** sum(instant < t for t in self._closing))
        if wanted < 0.51 * self._base_step:
            self._base_step, self._horizon = wanted, time
        key = (halvings, self._base_step)
        if key not in self._stages:
            time_step = min(self._full_step / 4**halvings, self._base_step)
            self._stages[key] = _Stage(time_step, self._make_grid(time_step))
        return self._stages[key]

    def _make_grid(self, time_step: float) -> Grid:
        reach = domain.domain(self._scenario, self._horizon, self._reach)
        return domain.make_grid(reach, self._spacing(reach, time_step))

    def _has_kinks_along_rows(self) -> bool:
        live = self._scenario.schedule.live_rights
        recovery = self._scenario.default.recovery
        # A convertible recovers the larger of its shares and a part of the host.
        switches = "conversion" in live and recovery is not None and recovery.of == "host"
        return switches or "call" in live or "put" in live

    def _spacing(self, reach: domain.Domain, dt: float) -> Spacing:
        # The rows stay as they are when only the log step is halved.
        scenario, zoom = self._scenario, math.sqrt(self._base_step / dt)
        rate_step = self._rate_step * self._base_step / self._full_step
        rates, refinement = scenario.rate_model, math.sqrt(self._fineness)
        row_refinement = math.sqrt(self._row_fineness)
        width = reach.log_firm.high - reach.log_firm.low
        log_step = max(
            scenario.firm.volatility * math.sqrt(3 * dt),
            width / (_MOST_COLUMNS * refinement * zoom),
        )
        height, (volatilities, drifts) = (
            reach.rate.high - reach.rate.low,
            _at_ends(rates, reach.rate),
        )
        squares = [3 * rate_step * each**2 for each in volatilities]
        growth = (squares[1] - squares[0]) / height
        # The stencil follows the rate's drift by one row at most.
        bottom, top = (each * dt * zoom**2 / 1.2 for each in drifts)
        for_drift = max(bottom**2, top**2 - growth * height)
        rows = _MOST_ROWS * row_refinement
        for_size = height / rows - growth * rows / 4
        gap = max(math.sqrt(max(squares[0], for_drift)), for_size)
        if not self._has_kinks_along_rows():
            # No boundary runs along the rows. The others move along log V by about the loading
            # for each unit of the rate, and half a cell a row is fine enough.
            loading = rates.loading(scenario.maturity)
            coarse = min(
                zoom * log_step * refinement / row_refinement / (2 * loading),
                height / (12 * row_refinement),
            )
            # CIR keeps its fine rows near zero, where the value is not smooth.
            gap = gap if growth else max(gap, coarse)
        return Spacing(log_step, gap, growth)

    def stages(self) -> Iterator[tuple[Grid, float]]:
        """Roughly, each grid of a pass and the steps taken on it."""
        times = sorted({self._until, *self.extra_stops, 0.0}, reverse=True)
        # A grid depends on which later times were asked about, so the pass must not see these.
        self.grid_for(self._until)
        trial = copy(self)
        trial._stages, trial._stage_at = dict(self._stages), dict(self._stage_at)
        for end, start in pairwise(times):
            yield trial.grid_for(end), (end - start) / trial._stage.time_step

    def work(self) -> float:
        updates = sum(grid.firm.size * grid.rate.size * steps for grid, steps in self.stages())
        fields = 1 + rights.keeps_cost_apart(self._scenario)
        return (1.2 if self._is_continuous else 0.5) * fields * updates

    def quadrature(self, grid: Grid) -> Quadrature:
        # A straight bond's boundary crosses every row, so each row can place it alone.
        is_straight = not (self._is_continuous or self._scenario.schedule.live_rights)
        spread = 0.0 if is_straight else domain.rate_spread(self._scenario, grid)
        return Quadrature(2 if self._is_continuous else 4, 6, spread)

    def steps_across(self, years: float) -> int:
        """How many equal steps span an interval, on the grid last asked for."""
        return int(_step_counts(floats(years), self._stage.time_step))

    def advance(self, state: State, intervals: Intervals, run: Run, history: History) -> None:
        grid, times = state.grid, intervals.times[run.first : run.stop + 1].tobytes()
        counts, lengths, time_steps = _steps(times, self._stage.time_step)
        measures = 1 + (len(state.fields) > state.worth_field + 1)
        moments = moments_of(self._scenario, grid, time_steps, measures)
        shifts = _shifts(self._scenario.rate_model, times, self._stage.time_step)
        plan = stepping.StepPlan(
            run.first, counts, lengths, shifts, grid.has_barrier, len(state.fronts)
        )
        work, scratch = (
            stepping.workspace(state),
            date_workspace(self.quadrature(grid), state.fields.shape),
        )
        if state.branches is not None:
            scratch = scratch._replace(branches=state.branches)
        fronts = work.fronts if self._is_continuous else None
        current, found = stepping.march(
            moments,
            empty_branching(moments),
            intervals,
            plan,
            grid.firm,
            scratch,
            work,
            history,
            fronts,
        )
        state.fields, state.host = work.fields[current], work.host
        is_decided = (
            intervals.flags[run.stop - 1, DURING] and not intervals.flags[run.stop - 1, NEXT_PAYS]
        )
        state.branches = scratch.branches if is_decided else None
        state.fronts = work.fronts[: found if is_decided else 0]


@lru_cache(maxsize=64)
def _at_ends(rates: RateModel, ends: Range) -> tuple[list[float], list[float]]:
    return rates.volatility(ends).tolist(), rates.drift(ends).tolist()


def _step_counts(years: Floats, longest_step: float) -> Integers:
    return np.maximum(np.ceil(years / longest_step - 1e-6), 1).astype(np.int64)


@lru_cache(maxsize=64)
def _steps(times: bytes, longest_step: float) -> tuple[Integers, Integers, tuple[float, ...]]:
    """How many steps each interval takes, which of the lengths they have, and those lengths."""
    years = -np.diff(np.frombuffer(times))
    counts, lengths = _step_counts(years, longest_step), dict[float, int]()
    which = [lengths.setdefault(each, len(lengths)) for each in (years.round(13) / counts).tolist()]
    return counts, np.array(which), tuple(lengths)


@lru_cache(maxsize=64)
def _shifts(rates: RateModel, times: bytes, longest_step: float) -> Floats:
    """`StepPlan.shifts`."""
    if rates.curve is None:
        return np.empty(0)
    knots = np.append(0, _steps(times, longest_step)[0].cumsum())
    edges = np.interp(np.arange(knots[-1] + 1), knots, np.frombuffer(times))
    return -np.diff(rates.shift_integral(edges))


def _error_model(
    scenario: Scenario, level: float, *, is_uneven: bool
) -> tuple[tuple[float, ...], float]:
    """`Scheme.change_weights` and `Scheme.extrapolation`, as fitted on some 2,500 random bonds."""
    change_weights: tuple[float, ...]
    is_continuous = rights.decides_continuously(scenario)
    if is_uneven or rights.holders_flee_default(scenario):
        # Worth hangs on where in its cell each boundary lies, so its error falls unevenly.
        change_weights = (2.0, 0.8, 0.4) if level > 2 else (8.0, 4.0)
    elif is_continuous:
        change_weights = (1.5, 0.5, 0.25)
    else:
        change_weights = (1.0, 0.33)
    extrapolation = 0.6 if is_continuous else 0.33
    # A rate that reaches its floor leaves an error that falls more slowly.
    lingers = scenario.rate_model.reaches_floor
    return tuple((1.6 if lingers else 1.0) * weight for weight in change_weights), extrapolation


@lru_cache(maxsize=64)
def _coarsest_steps(scenario: Scenario, years: float, is_continuous: bool) -> tuple[float, float]:
    """The time steps that suit the rate and the firm; the second is never the longer."""
    firm, rates = scenario.firm, scenario.rate_model
    # The spread of the log price of a zero over one step, which the rate stencil must resolve.
    bond_volatility = rates.typical_volatility * rates.loading(years)
    for_rates = min(
        years / 12,
        0.1 if is_continuous else 0.25,
        0.25 / max(rates.kappa, 1e-9),
        0.02 / max(bond_volatility, 1e-9) ** 2,
    )
    drift = max(map(abs, domain.growth_range(scenario))) + rates.deviation(years)
    for_firm = min(
        for_rates, 0.03 / firm.volatility**2, 0.5 * (firm.volatility / max(drift, 1e-9)) ** 2
    )
    floor = years / _MOST_STEPS
    return for_rates, max(for_firm, min(floor, for_rates))
