"""Solving on finer and finer grids until the price settles."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import count, pairwise

import numpy as np

from pricing import decisions
from pricing.engines.grid.backward import roll_back
from pricing.engines.grid.interpolation import taps
from pricing.engines.grid.readout import Sheet, exercise_today
from pricing.engines.grid.solution import GridSolution, SchemeMaker, Trend
from pricing.engines.grid.state import State
from pricing.engines.solution import Values, todays_point
from pricing.host import host_yield_slope
from pricing.scenario import Scenario

_FEWEST_LEVELS = 3
_DRAFT = 1e-3  # a tolerance
# The most work that one pass may take, in the units of `Scheme.work`.
_WORK_LIMIT = 2.5e9
_WORK_LIMIT_FOR_SLOPES = 2.5e8
_SLOPE_DOUBTS = (1.0, 0.4)
_DURATION_TOLERANCE = 0.01  # years, at a price tolerance of 1e-4 or tighter


def solve_once(
    scenario: Scenario, make_scheme: SchemeMaker, tolerance: float, level: int
) -> GridSolution:
    """One level, with no error estimate and no boundaries."""
    scheme = make_scheme(scenario, tolerance, level)
    sheet = Sheet.of(roll_back(scenario, scheme).today, scheme.interpolation_order)
    return GridSolution(scenario, make_scheme, tolerance, level, sheet)


def doubt(history: list[float], weights: Sequence[float]) -> float:
    """The error of the last value. One small change can be luck, so those before it count too."""
    changes = [abs(later - earlier) for later, earlier in pairwise(reversed(history))]
    return max(weight * change for weight, change in zip(weights, changes, strict=False))


def _doubt_if_ended(scenario: Scenario, state: State, outcome: int) -> float:
    """A bond that ends today has one price on every grid, even if a finer one would hold it.

    So this is how far the four nodes around today's point are from that payoff.
    """
    (firm, rate), grid = todays_point(scenario), state.grid
    row, column = taps(grid.rate, rate, 2).first.item(), taps(grid.firm, firm, 2).first.item()
    worth = state.fields[state.worth_field, row : row + 2, column : column + 2].copy()
    ended = Values(worth, worth, worth, np.full((2, 2), outcome))
    payoff = exercise_today(scenario, ended, grid.firm[column : column + 2].copy()).price
    return float(np.abs(worth - payoff).max())


def refine(scenario: Scenario, make_scheme: SchemeMaker, tolerance: float) -> GridSolution:
    point = todays_point(scenario)
    yield_slope = float(host_yield_slope(scenario.bond, scenario.rates, scenario.rates.r0))
    slope_tolerance = _DURATION_TOLERANCE * max(tolerance / 1e-4, 1.0)
    is_under_barrier = point[0].item() <= (scenario.default.level or 0.0)
    prices: list[float] = []
    durations: list[float] = []
    coarser = None
    # A grid that gets today's price right can still miss beside a free boundary.
    fewest = _FEWEST_LEVELS + (decisions.decides_continuously(scenario) and tolerance < _DRAFT)
    for level in count():
        scheme, may_be_last = make_scheme(scenario, tolerance, level), level >= fewest - 1
        done = roll_back(scenario, scheme, record=may_be_last)
        sheet = Sheet.of(done.today, scheme.interpolation_order)
        today = exercise_today(scenario, sheet.held(*point), point[0])
        prices.append(today.price.item())
        durations.append(today.rate_slope.item() / yield_slope / max(prices[-1], 0.05))
        if may_be_last:
            error = doubt(prices, scheme.doubts)
            if today.outcome.item() != decisions.HOLD:
                error = max(error, _doubt_if_ended(scenario, done.today, today.outcome.item()))
            error = 0.0 if is_under_barrier else error
            is_settled = error <= tolerance
            if is_settled and (
                is_under_barrier or doubt(durations, _SLOPE_DOUBTS) <= slope_tolerance
            ):
                break
            limit = _WORK_LIMIT_FOR_SLOPES if is_settled else _WORK_LIMIT
            if make_scheme(scenario, tolerance, level + 1).work() > limit:
                break
        coarser = sheet
    trend = Trend(coarser, scheme.extrapolation) if coarser and scheme.extrapolation else None
    return GridSolution(
        scenario, make_scheme, tolerance, level, sheet, trend, done.snapshots, error
    )
