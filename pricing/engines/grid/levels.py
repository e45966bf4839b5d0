"""What the passes so far say of today's price, and whether another is worth its work.

Levels are added until the estimated error is within the tolerance, or a pass would exceed the limit
on work. They then go on, under a lower limit, while the result is in doubt: its duration still
moves, or its levels are irregular and their error is not yet negligible.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from pricing.engines.grid.backward import Pass, roll_back
from pricing.engines.grid.readout import HeldValues, exercise_today
from pricing.engines.grid.solution import SchemeMaker
from pricing.engines.grid.state import Scheme, State
from pricing.engines.solution import Values, todays_point
from pricing.model import decisions, rights
from pricing.model.host import host_yield_slope
from pricing.model.scenario import Scenario
from pricing.numerics.interpolation import taps

_FEWEST_LEVELS = 3
_DRAFT = 1e-3  # a tolerance
# The most that one pass may take, in the units of `Scheme.work`: about four seconds, and a half.
_WORK_LIMIT, _WORK_LIMIT_IN_DOUBT = 4e9, 5e8
_NEGLIGIBLE = 0.2  # of the tolerance
_DURATION_TOLERANCE = 0.01  # years, at a price tolerance of 1e-4 or tighter
_DURATION_WEIGHTS = (1.0, 0.4)
# Changes should halve. One that is under this share of the last has stalled, and may move again.
_STALL = 0.125
_ROWS_ALLOWANCE = 0.3  # the share of a tolerance that stopping the rows early may use up
# Erratic levels are checked on a grid whose nodes lie elsewhere, this much of a level coarser.
_PROBE_LAG, _PROBE_WEIGHT = 0.3, 2.0


class LevelResult(NamedTuple):
    """One pass, and what it says of today."""

    done: Pass
    holding: HeldValues
    outcome: int
    price: float
    duration: float


def error_bound(history: list[float], weights: Sequence[float]) -> float:
    """The error of the last value. One small change can be luck, so those before it count too."""
    changes = [abs(later - earlier) for later, earlier in pairwise(reversed(history))]
    return max(weight * change for weight, change in zip(weights, changes, strict=False))


def _error_if_ended(scenario: Scenario, state: State, outcome: int) -> float:
    """A bond that ends today has one price on every grid, even if a finer one would hold it.

    So this is how far the four nodes around today's point are from that payoff.
    """
    (firm, rate), grid = todays_point(scenario), state.grid
    row, column = taps(grid.rate, rate, 2).first.item(), taps(grid.firm, firm, 2).first.item()
    worth = state.fields[state.worth_field, row : row + 2, column : column + 2].copy()
    ended = Values(worth, worth, worth, np.full((2, 2), outcome))
    payoff = exercise_today(scenario, ended, grid.firm[column : column + 2].copy()).price
    return float(np.abs(worth - payoff).max())


class Levels:
    """What the passes so far say of today's price and duration."""

    def __init__(self, scenario: Scenario, tolerance: float) -> None:
        self._scenario, self._tolerance, self._point = scenario, tolerance, todays_point(scenario)
        self._yield_slope = float(host_yield_slope(scenario, scenario.rate_model.x0))
        self._slope_tolerance = _DURATION_TOLERANCE * max(tolerance / 1e-4, 1.0)
        self.prices: list[float] = []
        self._durations: list[float] = []
        self._rows_error = 0.0
        # A grid that gets today's price right can still miss beside a free boundary.
        is_continuous = rights.decides_continuously(scenario)
        self.fewest = _FEWEST_LEVELS + (is_continuous and tolerance < _DRAFT)

    def read(self, scheme: Scheme, *, record: bool = False) -> LevelResult:
        done = roll_back(self._scenario, scheme, record=record)
        holding = HeldValues.of(done.today, scheme.interpolation_order)
        today = exercise_today(self._scenario, holding.held(*self._point), self._point[0])
        price = today.price.item()
        duration = today.rate_slope.item() / self._yield_slope / max(price, 0.05)
        return LevelResult(done, holding, today.outcome.item(), price, duration)

    def add(self, result: LevelResult) -> None:
        self.prices.append(result.price)
        self._durations.append(result.duration)

    def is_under_barrier(self) -> bool:
        return bool(self._point[0].item() <= (self._scenario.default.level or 0.0))

    def error(
        self, last: LevelResult, scheme: Scheme, make_scheme: SchemeMaker, level: int
    ) -> float:
        scenario, tolerance = self._scenario, self._tolerance
        error = error_bound(self.prices, scheme.change_weights) + self._rows_error
        if last.outcome != decisions.HOLD:
            error = max(error, _error_if_ended(scenario, last.done.today, last.outcome))
        if scheme.is_erratic and _NEGLIGIBLE * tolerance < error <= tolerance:
            probe = self.read(make_scheme(scenario, tolerance, level - _PROBE_LAG))
            error = max(error, _PROBE_WEIGHT * abs(probe.price - last.price))
        return error

    def least_error(self) -> float:
        """Agreement far inside the tolerance may be luck, unless every level shares it."""
        return min(_NEGLIGIBLE * self._tolerance, max(self.prices) - min(self.prices))

    def scatter(self) -> float:
        """The range of the last prices, if they wander. Then no change says where they will end."""
        recent = self.prices[1:][-5:]
        changes = np.diff(recent)
        return float(np.ptp(recent)) if changes.min() < 0 < changes.max() else 0.0

    def affordable_work(self, error: float, scheme: Scheme) -> float:
        """The most that another level may take."""
        if error > self._tolerance:
            return _WORK_LIMIT
        before, last = np.abs(np.diff(self.prices[-3:]))
        is_irregular = scheme.is_uneven or (scheme.extrapolation and last < _STALL * before)
        may_be_luck = is_irregular and _NEGLIGIBLE * self._tolerance < error
        duration_moves = error_bound(self._durations, _DURATION_WEIGHTS) > self._slope_tolerance
        is_in_doubt = duration_moves or (may_be_luck and self._tolerance < _DRAFT)
        return _WORK_LIMIT_IN_DOUBT if is_in_doubt else 0.0

    def switch_to(self, trial: LevelResult, level_before: Scheme) -> bool:
        """Go on from the last level with fewer rows, if that changes little.

        The two prices can cross at one level by chance, so the level before it is tried too.
        """
        shift, turn = trial.price - self.prices[-1], trial.duration - self._durations[-1]
        change = max(abs(shift) / self._tolerance, abs(turn) / self._slope_tolerance)
        if 2 * change >= _ROWS_ALLOWANCE:
            return False
        # That level's errors are twice as large, so its change is not doubled.
        rows_error = max(2 * abs(shift), abs(self.read(level_before).price - self.prices[-2]))
        if rows_error >= _ROWS_ALLOWANCE * self._tolerance:
            return False
        self.prices = [price + shift for price in self.prices]
        self._durations = [duration + turn for duration in self._durations]
        self._rows_error = rows_error
        return True

    def lead_for_rows(self, trial: LevelResult, level: int) -> int:
        """By how many levels rows should lead, from the last level with the rows of `level`.

        A level halves either axis's error, and the columns' costs three times the rows' in log
        work. So the least work leaves the rows a third of the columns' error.
        """
        by_rows = abs(self.prices[-1] - trial.price)
        by_columns = max(abs(trial.price - self.prices[level]), self._tolerance / 2)
        return math.floor(math.log2(max(3 * by_rows / by_columns, 1.0)))
