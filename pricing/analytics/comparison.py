"""One bond under endogenous default and under a barrier."""

from __future__ import annotations

import json
from dataclasses import dataclass

from pricing.analytics.matching import Match, match_barrier, match_on_level
from pricing.analytics.recovery_matching import match_recovery
from pricing.model.contract import Default
from pricing.model.scenario import Scenario
from pricing.result import Result, price, price_on_level


@dataclass(frozen=True)
class Side:
    scenario: Scenario
    engine: str


@dataclass(frozen=True)
class Question:
    """What to compare. With `match`, the exogenous side's barrier or its recovery is solved."""

    endogenous: Side
    exogenous: Side
    match: bool
    tolerance: float
    by_recovery: bool = False

    def to_json(self) -> str:
        """Canonical JSON: equal questions give equal text."""
        sides = [(s.scenario.to_dict(), s.engine) for s in (self.endogenous, self.exogenous)]
        return json.dumps([sides, self.match, self.tolerance, self.by_recovery])


@dataclass(frozen=True)
class Comparison:
    question: Question
    endogenous: Result
    exogenous: Result
    why_unmatched: str | None

    @property
    def is_matched(self) -> bool:
        return self.question.match and self.why_unmatched is None

    @property
    def solved_rule(self) -> Default | None:
        """The exogenous rule, if matching has changed it from the question's."""
        rule = self.exogenous.scenario.default
        return None if rule == self.question.exogenous.scenario.default else rule

    @property
    def results(self) -> dict[str, Result]:
        return {"endogenous": self.endogenous, "exogenous": self.exogenous}


def compare(question: Question, level: int | None = None) -> Comparison:
    """To the question's tolerance, or on one `level` of the coarse grids."""
    left, right, tolerance = question.endogenous, question.exogenous, question.tolerance

    def priced(side: Side) -> Result:
        if level is None:
            return price(side.scenario, side.engine, tolerance)
        return price_on_level(side.scenario, level)

    def matched(target: float) -> Match:
        if question.by_recovery:
            return match_recovery(right.scenario, target, right.engine, tolerance, level)
        if level is None:
            return match_barrier(right.scenario, target, engine=right.engine, tolerance=tolerance)
        return match_on_level(right.scenario, target, level)

    endogenous, exogenous, reason = priced(left), None, None
    if question.match and left.scenario.is_one_issue and endogenous.decision_today == "default":
        reason = "The firm is already in default, so its bond's price implies no barrier."
    elif question.match:
        found = matched(endogenous.dirty_price)
        exogenous, reason = found.result, found.reason
    return Comparison(question, endogenous, exogenous or priced(right), reason)
