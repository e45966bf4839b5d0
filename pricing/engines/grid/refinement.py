"""Solving on finer and finer grids until the price settles."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from pricing import decisions, schedule
from pricing.arrays import Floats
from pricing.engines.grid import policy
from pricing.engines.grid.backward import roll_back
from pricing.engines.grid.readout import Sheet, exercise_today
from pricing.engines.grid.state import Scheme
from pricing.engines.solution import Values, choose, todays_point, values_in_default
from pricing.host import host_value, host_yield_slope
from pricing.scenario import Scenario

SchemeMaker = Callable[[Scenario, float, int], Scheme]

_FEWEST_LEVELS = 3
# The most work that one pass may take, in the units of `Scheme.work`.
_WORK_LIMIT = 1.5e9
_WORK_LIMIT_FOR_SLOPES = 7e8
_DURATION_TOLERANCE = 0.01  # years, at a price tolerance of 1e-4 or tighter


@dataclass(frozen=True)
class GridSolution:
    scenario: Scenario
    make_scheme: SchemeMaker
    tolerance: float
    level: int
    sheet: Sheet
    # Deciding once a step, not continuously, errs in proportion to the step. The previous
    # level, with steps twice as long, is kept to extrapolate that away.
    coarser: Sheet | None
    snapshots: list[policy.Snapshot]
    error_estimate: float = 0.0

    def values(self, firm: Floats, rate: Floats) -> Values:
        held = self.sheet.held(firm, rate)
        if self.coarser is not None:
            rough = self.coarser.held(firm, rate)
            gain = np.where(rough.outcome == decisions.HOLD, held.price - rough.price, 0.0)
            held = held._replace(price=held.price + gain)
        found = exercise_today(self.scenario, held, firm)
        found = found._replace(price=np.clip(found.price, 0.0, self._ceiling(firm, rate)))
        defaulted = self._under_barrier(firm) >= 0
        if not defaulted.any():
            return found
        return choose(defaulted, values_in_default(self.scenario, firm, rate), found)

    def _ceiling(self, firm: Floats, rate: Floats) -> Floats:
        """The model's upper bounds, which a price may otherwise pass by its own small error."""
        ceiling = np.full((rate.size, firm.size), np.inf)
        if self.scenario.default.rule == "endogenous":
            ceiling[:] = firm
            if set(schedule.live_rights(self.scenario.bond)) <= {"call"}:
                ceiling = np.minimum(
                    ceiling, host_value(self.scenario.bond, self.scenario.rates, rate)[:, None]
                )
        return ceiling

    def _under_barrier(self, firm: Floats) -> Floats:
        return (self.scenario.default.level or 0.0) * (1 + 1e-14) - firm

    def costs(self, firm: Floats, rate: Floats) -> Values:
        """What the debt costs shareholders, from one more pass on the accepted grid."""
        scheme = self.make_scheme(self.scenario, self.tolerance, self.level)
        today = replace(roll_back(self.scenario, scheme).today, worth_field=0)
        held, paid = (
            Sheet.of(today, scheme.interpolation_order).held(firm, rate),
            self.values(firm, rate),
        )
        ones = np.ones_like(held.price)
        whole_firm = Values(ones * firm, 0 * ones, ones, paid.outcome)
        ended = choose(paid.outcome == decisions.DEFAULT, whole_firm, paid)
        return choose(paid.outcome == decisions.HOLD, held, ended)

    def regions(self, time: float, firm: Floats, rate: Floats) -> dict[int, Floats]:
        date = np.abs(schedule.decision_dates(self.scenario.bond) - time).argmin()
        found = policy.regions(self.snapshots[date], firm, rate)
        if self.scenario.default.rule != "barrier":
            return found
        under = np.tile(100 * self._under_barrier(firm), (rate.size, 1))
        alive = {outcome: np.minimum(field, -under) for outcome, field in found.items()}
        return {decisions.DEFAULT: under, **alive}

    def default_probabilities(self, horizons: Floats) -> Floats:
        """One more pass on the accepted grid, with a field for each horizon."""
        point = todays_point(self.scenario)
        outcome = self.values(*point).outcome.item()
        probabilities = np.full(horizons.size, float(outcome == decisions.DEFAULT))
        later = horizons > schedule.SAME_DATE
        if outcome != decisions.HOLD or self.scenario.default.rule == "none" or not later.any():
            return probabilities
        distinct, places = np.unique(horizons[later], return_inverse=True)
        scheme = self.make_scheme(self.scenario, self.tolerance, self.level)
        today = roll_back(self.scenario, scheme, distinct.tolist()).today
        found = Sheet.of(today, scheme.interpolation_order).probabilities(*point).ravel()[::-1]
        probabilities[later] = np.maximum.accumulate(np.clip(found, 0.0, 1.0))[places]
        return probabilities


def solve_once(
    scenario: Scenario,
    make_scheme: SchemeMaker,
    tolerance: float,
    level: int,
    previous: GridSolution | None = None,
) -> GridSolution:
    """One level, with no error estimate."""
    scheme = make_scheme(scenario, tolerance, level)
    done = roll_back(scenario, scheme, record=previous is not None)
    sheet = Sheet.of(done.today, scheme.interpolation_order)
    coarser = previous.sheet if previous and decisions.decides_continuously(scenario) else None
    return GridSolution(scenario, make_scheme, tolerance, level, sheet, coarser, done.snapshots)


def doubt(history: list[float], convergence: float) -> float:
    """The error of the last value. One small change can be luck, so the one before counts too."""
    earlier, latest = np.abs(np.diff(history[-3:]))
    return float(max(latest, earlier / convergence))


def slowness(unextrapolated: list[float]) -> float:
    """The sum of all later changes over the last one, if they go on shrinking as they have.

    It is 1 for an error in proportion to the time step, which extrapolation assumes. Boundaries
    that restart on every coupon date can converge much more slowly than that.
    """
    earlier, latest = np.diff(unextrapolated[-3:])
    ratio = min(max(latest / earlier, 0.5), 0.75) if earlier else 0.5
    return float(ratio / (1 - ratio))


def refine(scenario: Scenario, make_scheme: SchemeMaker, tolerance: float) -> GridSolution:
    point = todays_point(scenario)
    yield_slope = host_yield_slope(scenario.bond, scenario.rates, scenario.rates.r0)
    extrapolates = decisions.decides_continuously(scenario)
    prices: list[float] = []
    unextrapolated: list[float] = []
    durations: list[float] = []
    solution = None
    while True:
        solution = solve_once(scenario, make_scheme, tolerance, len(prices), solution)
        today = solution.values(*point)
        prices.append(today.price.item())
        unextrapolated.append(replace(solution, coarser=None).values(*point).price.item())
        durations.append(float(today.rate_slope.item() / yield_slope / max(prices[-1], 0.05)))
        if len(prices) < _FEWEST_LEVELS:
            continue
        following = make_scheme(scenario, tolerance, len(prices))
        error = doubt(prices, following.convergence)
        if extrapolates:
            error = max(error, abs(prices[-1] - prices[-2]) * slowness(unextrapolated))
        # Extrapolation uses up one level.
        settled = error <= tolerance and len(prices) >= _FEWEST_LEVELS + extrapolates
        slope_tolerance = _DURATION_TOLERANCE * max(tolerance / 1e-4, 1.0)
        if settled and doubt(durations, following.convergence) <= slope_tolerance:
            break
        if following.work() > (_WORK_LIMIT_FOR_SLOPES if settled else _WORK_LIMIT):
            break
    return replace(solution, error_estimate=error)
