"""The issuer engine: one bond among a firm's debt, which it is too small to affect.

`leland` has the model of the debt and `firm` solves it. `bond` then prices the issue on the firm's
boundary. Both step with `scheme`, on the nodes of `mesh`, and `refinement` chooses how many.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache

import numpy as np

from pricing.engines.issuer import fields
from pricing.engines.issuer.bond import Snapshot, solve_bond
from pricing.engines.issuer.fields import Field
from pricing.engines.issuer.firm import firm_of
from pricing.engines.issuer.nodes import LEAST_EQUITY
from pricing.engines.issuer.refinement import extrapolated, refine
from pricing.engines.issuer.solution import IssueSolution
from pricing.engines.solution import todays_point
from pricing.errors import ScenarioError
from pricing.model.scenario import Scenario
from pricing.numerics.arrays import Floats

# An error is judged at these multiples of today's distance from default: one can vanish by chance.
_AROUND = np.array([0.9, 1.0, 1.1])
_FORCED_CONVERSION = 5.0


class NoEquity(ScenarioError):
    """A convertible's shares have a price, but the model's equity has no value."""


def refusal(scenario: Scenario) -> str | None:
    if scenario.is_one_issue:
        return None
    return "the rule 'none'" if scenario.firm.debt else "a bond that is all of the firm's debt"


def allowed_error(scenario: Scenario, tolerance: float) -> float:
    """Where a call can force conversion, the price has a kink that moves across the nodes."""
    is_forced = scenario.is_one_issue and {"call", "conversion"} <= scenario.schedule.live_rights
    return tolerance * (_FORCED_CONVERSION if is_forced else 1.0)


def solve(scenario: Scenario, tolerance: float) -> IssueSolution:
    levels = _levels(scenario)
    near = _near_today(scenario, levels(0).held)
    level, (price,), error = refine(
        scenario,
        lambda level: [levels(level).held],
        lambda best: best[0].read(*near).value,
        allowed_error(scenario, tolerance),
    )
    return with_equity(_solution(scenario, level, error, price, levels(level)))


def coarse_solve(scenario: Scenario, level: int) -> IssueSolution:
    """One level, extrapolated unless it is the first, with no error estimate."""
    return solutions(scenario)(level)


def solutions(scenario: Scenario) -> Callable[[int], IssueSolution]:
    """`coarse_solve` of any level, with no pass run twice."""
    levels = _levels(scenario)

    @cache
    def at(level: int) -> IssueSolution:
        (price,) = extrapolated(lambda level: [levels(level).held], level)
        return _solution(scenario, level, 0.0, price, levels(level))

    return at


def liabilities(scenario: Scenario, tolerance: float) -> tuple[Field, float]:
    """What stands ahead of the shares, and the error of the equity near today's firm value."""
    solve_level = _liabilities(scenario)
    near = _near_today(scenario, solve_level(0)[0])
    _, (best,), error = refine(
        scenario, solve_level, lambda best: fields.equity(best[0], *near).value, tolerance
    )
    return best, error


def _levels(scenario: Scenario) -> Callable[[int], Snapshot]:
    return cache(lambda level: solve_bond(scenario, level).today)


def _liabilities(scenario: Scenario) -> Callable[[int], list[Field]]:
    return lambda level: [firm_of(scenario, level).liabilities_today()]


def _near_today(scenario: Scenario, coarse: Field) -> tuple[Floats, Floats]:
    firm, x = todays_point(scenario)
    distance = coarse.distances(firm, x).item()
    return firm * np.exp(min(distance, 1.0) * (_AROUND - 1)), x


def _solution(
    scenario: Scenario, level: int, error: float, price: Field, finest: Snapshot
) -> IssueSolution:
    owed = (
        extrapolated(_liabilities(scenario), level)[0] if scenario.schedule.is_convertible else None
    )
    return IssueSolution(scenario, level, error, price, finest, owed)


def with_equity(found: IssueSolution) -> IssueSolution:
    """Raises `NoEquity` for a convertible whose shares are worth nothing in the model."""
    if (owed := found.liabilities) is None:
        return found
    scenario = found.scenario
    today, level = todays_point(scenario), scenario.default.level
    is_worthless = fields.equity(owed, *today).value.item() <= LEAST_EQUITY
    if level is not None and is_worthless and owed.distances(*today).item() > 0:
        raise NoEquity(
            f"default.level is {level:.6g}, but under that barrier the firm's equity is worth "
            "nothing today, so a share price cannot follow it. Raise the barrier or firm.value, "
            "or use the endogenous rule.",
            "default.level",
        )
    return found
