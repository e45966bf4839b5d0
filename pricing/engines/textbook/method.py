"""From a method's backward pass to an engine: grid sizes, slopes and an error estimate."""

from __future__ import annotations

import numbers
from bisect import bisect_right
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from pricing.engines.grid.readout import exercise_today
from pricing.engines.solution import Solution, Values, todays_point, values_in_default
from pricing.engines.textbook.recursion import Today
from pricing.errors import ScenarioError, invalid
from pricing.model import decisions
from pricing.model.host import host_value
from pricing.model.scenario import Scenario
from pricing.numerics.arrays import Floats, floats

# Allowances for one pass, in the seconds of `Method.seconds`. A full solve makes four or five.
_LONGEST_PASS, _LONGEST_ON_LADDER, _LONGEST_BY_DEFAULT = 25.0, 2.0, 1.5
_RUNGS = 7
# Wide enough to span the ripples that a boundary makes as it crosses nodes.
_RATE_BUMP = 0.0025
# The errors oscillate, so any one coarser grid can agree by chance.
_COARSER = (0.85, 0.7, 0.55, 0.4)
_SAFETY = 2.0


@dataclass(frozen=True)
class Method:
    name: str
    # One pass from a given short rate. Its firm values do not move with that rate.
    roll_back: Callable[[Scenario, int, float], Today]
    # The rough time of a pass, from a count of its work, so that limits match on every machine.
    seconds: Callable[[Scenario, int], float]
    # The smallest size, the preferred one, and the largest that fits in memory.
    span: Callable[[Scenario], tuple[int, int, int]]
    # A size no larger than the given one that suits the bond.
    suited: Callable[[Scenario, int], int] = lambda _, size: size
    probabilities: Callable[[Scenario, int, Floats], Floats] | None = None

    def value(self, scenario: Scenario, grid_size: int) -> float:
        return self._price(scenario, self._checked(scenario, grid_size))

    def sizes(self, scenario: Scenario) -> list[int]:
        smallest, preferred, _ = self.span(scenario)
        top = self._largest(scenario, _LONGEST_ON_LADDER)
        rungs = np.geomspace(max(smallest, min(preferred, top) / 4), top, _RUNGS)
        return sorted({max(self.suited(scenario, round(rung)), smallest) for rung in rungs})

    def solve(self, scenario: Scenario, grid_size: int | None) -> Solution:
        if grid_size is None:
            smallest, preferred, _ = self.span(scenario)
            affordable = min(preferred, self._largest(scenario, _LONGEST_BY_DEFAULT))
            grid_size = max(self.suited(scenario, affordable), smallest)
        size = self._checked(scenario, grid_size)
        today = self.roll_back(scenario, size, scenario.rate_model.x0)
        values = self._values(scenario, size, today)
        return _AtToday(self, scenario, size, values, self._error(scenario, size, today))

    def _price(self, scenario: Scenario, size: int) -> float:
        return self.roll_back(scenario, size, scenario.rate_model.x0).price

    def _largest(self, scenario: Scenario, seconds: float) -> int:
        smallest, _, ceiling = self.span(scenario)
        larger = range(smallest + 1, ceiling + 1)
        return smallest + bisect_right(larger, seconds, key=lambda n: self.seconds(scenario, n))

    def _checked(self, scenario: Scenario, size: object) -> int:
        smallest, largest = self.span(scenario)[0], self._largest(scenario, _LONGEST_PASS)
        rule = f"for this bond {self.name!r} takes a whole number from {smallest} to {largest}."
        if isinstance(size, bool) or not isinstance(size, numbers.Real):
            raise invalid("grid_size", size, f"{rule} Give it without quotes.")
        if size > largest:  # type: ignore[operator]
            reason = "More would need too much memory or time. For more accuracy, use 'auto'."
            raise invalid("grid_size", size, f"{rule} {reason}")
        if size < smallest or size % 1 != 0:
            raise invalid("grid_size", size, f"{rule} Leave it out to get the default.")
        return round(float(size))

    def _values(self, scenario: Scenario, size: int, today: Today) -> Values:
        firm, rate = todays_point(scenario)
        outcome = today.outcome[1]
        if outcome == decisions.DEFAULT:
            return values_in_default(scenario, firm, rate)
        # Slopes jump at a boundary, so leave out a neighbour that lies across one.
        alike = np.flatnonzero(today.outcome == outcome)
        ends = alike[[0, -1]] if alike.size > 1 else [0, 2]
        firm_slope = np.diff(today.worth[ends]) / np.diff(today.firm[ends])
        r0 = scenario.rate_model.x0
        bumped = (max(r0 - _RATE_BUMP, scenario.rate_model.floor), r0 + _RATE_BUMP)
        prices = [self.roll_back(scenario, size, each).price for each in bumped]
        figures = (today.price, np.diff(prices) / np.diff(bumped), firm_slope, outcome)
        held = Values(*(np.reshape(figure, (1, 1)) for figure in figures))
        return held if outcome == decisions.HOLD else exercise_today(scenario, held, firm)

    def _error(self, scenario: Scenario, size: int, today: Today) -> float:
        smallest = self.span(scenario)[0]
        # Next to a barrier the error can fall as slowly as the root of the size, so look further.
        shares = (*_COARSER, 0.2) if scenario.default.rule == "barrier" else _COARSER
        others = {self.suited(scenario, round(share * size)) for share in shares}
        if min(others) < smallest or len(others) < 3:
            others = {n for n in others if n >= smallest} | {size + 1, 2 * size}
        spread = max(abs(self._price(scenario, other) - today.price) for other in others)
        # The host has a closed form, so it shows a bias that all the sizes share.
        host = float(host_value(scenario, scenario.rate_model.x0))
        return float(_SAFETY * max(spread, today.known_error) + abs(today.host - host))


@dataclass(frozen=True)
class _AtToday:
    """A solution at today's firm value and short rate, and nowhere else."""

    method: Method
    scenario: Scenario
    size: int
    today: Values
    error_estimate: float

    def values(self, firm: Floats, rate: Floats) -> Values:
        if not all(map(np.array_equal, (firm, rate), todays_point(self.scenario))):
            raise self._lacks("surface")
        return self.today

    def regions(self, time: float, firm: Floats, rate: Floats) -> dict[int, Floats]:
        raise self._lacks("boundaries")

    def default_probabilities(self, horizons: Floats) -> Floats:
        if self.scenario.default.rule == "none":
            return np.zeros_like(horizons)
        if self.method.probabilities is None:
            return np.full_like(horizons, np.nan)
        return self.method.probabilities(self.scenario, self.size, floats(horizons))

    def _lacks(self, what: str) -> ScenarioError:
        rule = (
            f"it prices today's firm value and short rate only, so it has no {what}. "
            "Use 'lattice' or 'auto'."
        )
        return invalid("engine", self.method.name, rule)
