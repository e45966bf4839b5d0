"""The terms of real bonds and markets, which only some methods take."""

from __future__ import annotations

import datetime as dt
from typing import NamedTuple

from pricing.errors import ScenarioError
from pricing.model.scenario import Scenario


class Feature(NamedTuple):
    field: str
    name: str
    way_out: str


ONE_ISSUE = Feature(
    "firm.debt", "one bond among a firm's debt", "Leave it out, so that the bond is all of the debt"
)


def market_feature(scenario: Scenario) -> Feature | None:
    """The first that the scenario has. The five papers have none of them."""
    bond = scenario.bond
    if scenario.firm.debt:
        return ONE_ISSUE
    if isinstance(bond.maturity, dt.date):
        return Feature("bond.maturity", "calendar dates", "Give the maturity in years")
    for name, right in (("call", bond.call), ("put", bond.put)):
        if right and any(isinstance(strike.start, dt.date) for strike in right.schedule):
            return Feature(f"bond.{name}.schedule", "calendar dates", "Give each start in years")
        if right and right.schedule and right.when == "dates":
            return Feature(f"bond.{name}.when", f"a {name} on listed dates", "Use 'coupon_dates'")
    if scenario.rates.curve:
        return Feature("rates.curve", "a yield curve", "Give rates.r0 and rates.theta in its place")
    if bond.extra_spread:
        return Feature("bond.extra_spread", "an extra spread", "Leave it out")
    return None


def refuse_market_features(scenario: Scenario, method: str) -> None:
    if found := market_feature(scenario):
        message = f"{found.field} gives {found.name}, which {method} cannot take. {found.way_out}."
        raise ScenarioError(message, found.field)
