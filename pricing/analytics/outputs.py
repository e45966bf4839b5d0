"""One figure of both models at one point of a sweep."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pricing.analytics import hedging
from pricing.analytics.boundaries import boundaries
from pricing.analytics.comparison import Comparison, Question
from pricing.analytics.recovery_matching import with_recovery
from pricing.engines.issuer.solution import IssueSolution
from pricing.engines.solution import window
from pricing.numerics.arrays import Floats, floats
from pricing.result import DEFAULT_TOLERANCE, Result


class Output(NamedTuple):
    value: float  # NaN for a gap
    remark: str = ""  # why it is a gap, or cannot be relied on


def issuers_boundary(result: Result, short_rates: Floats) -> Floats:
    """For one issue: the firm value at which it would default today, at each short rate."""
    scenario, solution = result.scenario, result._solution
    assert isinstance(solution, IssueSolution)
    return scenario.debt_face * solution.price.boundary(scenario.rate_model.states(short_rates))


def default_boundary(result: Result) -> float | None:
    """The firm value below which it defaults on the next decision date, at today's short rate.

    With a curve, that rate moves along the forwards.
    """
    scenario = result.scenario
    if scenario.default.level is not None:
        return scenario.default.level * scenario.debt_face
    if scenario.is_one_issue:
        return issuers_boundary(result, floats([scenario.short_rate])).item()
    # Under the cash-flow rule the boundary is as low as a coupon.
    highest, x = result.firm_value_range[1], np.linspace(*window(scenario).rate, 41)
    is_low = scenario.default.rule == "cash_flow"
    firm = np.geomspace(result.firm_value_range[0] / (100 if is_low else 1), highest, 800)
    found = boundaries(scenario, result._solution, result.decision_dates[0], firm, x)
    if (region := found.regions.get("default")) is None:
        return None
    edge = float(np.interp(scenario.rate_model.x0, x, region.upper))
    return edge if edge < highest else None


def _equity(result: Result, figure: str) -> float | None:
    scenario = result.scenario
    today = floats([scenario.firm.value]), floats([scenario.short_rate])
    if (found := hedging.equity(result, *today, DEFAULT_TOLERANCE)) is None:
        return None
    # A barrier model can price the debt above the firm, but shares are never a liability.
    return float(getattr(found, figure).item()) if found.value.item() > 0 else 0.0


_NO_EQUITY = "This model or engine does not say what the shares are worth."
_WORTHLESS = "The bond is worthless."
# How to read each output, and why it can be missing.
OUTPUTS: dict[str, tuple[Callable[[Result], float | None], str]] = {
    "price": (lambda result: result.clean_price, ""),
    "spread": (lambda result: result.spread, _WORTHLESS),
    "duration": (lambda result: result.effective_duration, _WORTHLESS),
    "probability": (lambda result: result.default_probability, ""),
    "boundary": (default_boundary, "The next decision date has no default boundary in range."),
    "equity": (lambda result: _equity(result, "value"), _NO_EQUITY),
    "equity_delta": (lambda result: _equity(result, "firm_slope"), _NO_EQUITY),
}


def reading(result: Result, output: str) -> Output:
    read, why_missing = OUTPUTS[output]
    if (value := read(result)) is None:
        return Output(np.nan, why_missing)
    return Output(value, "" if result.converged else "The price missed its tolerance.")


def holding_match(question: Question, today: Comparison) -> Question:
    """`question` with what matching solved `today`, in place of matching again.

    A barrier that `question` moves stays as moved. A recovery that it moves takes the solved one
    along, point for point.
    """
    scenario, solved = question.exogenous.scenario, today.exogenous.scenario.default
    rule, asked = scenario.default, today.question.exogenous.scenario.default
    if rule.level is not None and rule.level == asked.level:
        scenario = replace(scenario, default=replace(rule, level=solved.level))
    if rule.level is not None and rule.recovery and asked.recovery and solved.recovery:
        rate = rule.recovery.rate + (solved.recovery.rate - asked.recovery.rate)
        scenario = with_recovery(scenario, min(max(rate, 0.0), 1.0))
    return replace(question, exogenous=replace(question.exogenous, scenario=scenario), match=False)


def readings(comparison: Comparison, output: str) -> dict[str, Output]:
    found = {side: reading(result, output) for side, result in comparison.results.items()}
    if comparison.why_unmatched:
        found["exogenous"] = Output(np.nan, "The barrier model cannot match the endogenous price.")
    return found
