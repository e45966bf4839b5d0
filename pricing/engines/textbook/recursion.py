"""The parts of backward induction that the three methods share.

Each carries a stack of fields back in time, with a row for each rate and a column for each firm
value: the host bond, the debt's cost to shareholders and, where it can differ, its worth.
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pricing.model import decisions, rights
from pricing.model.rate_models import RateModel
from pricing.model.scenario import Scenario
from pricing.numerics.arrays import Floats, Integers

HOST, COST, WORTH = 0, 1, -1
# The methods measure the rate in standard deviations, so they need it to have some.
_LEAST_SIGMA = 1e-8


class Today(NamedTuple):
    """The end of one pass: today's firm value between a neighbour on each side."""

    firm: Floats
    worth: Floats
    outcome: Integers
    host: float
    known_error: float = 0.0  # one that comparing grid sizes may not reveal

    @classmethod
    def of(cls, firm: Floats, fields: Floats, outcome: Integers | None = None) -> Today:
        outcome = np.full(firm.size, decisions.HOLD) if outcome is None else outcome[0]
        return cls(firm, fields[WORTH, 0], outcome, float(fields[HOST, 0, 1]))

    @property
    def price(self) -> float:
        return float(self.worth[1])


def random_rates(scenario: Scenario) -> RateModel:
    return replace(scenario.rate_model, sigma=max(scenario.rate_model.sigma, _LEAST_SIGMA))


def face_value(scenario: Scenario, rows: int, columns: int) -> Floats:
    """The fields at maturity, before the last coupon and the last decision."""
    return np.ones((2 + rights.default_destroys_value(scenario), rows, columns))


def stops(scenario: Scenario) -> Floats:
    """Today, then the coupon dates on which anything can happen."""
    bond = scenario.bond
    keeps_rest = rights.passive_terms(scenario).shareholders_keep_rest
    is_idle = bond.coupon == 0 and not scenario.schedule.live_rights and not keeps_rest
    return np.append(0.0, scenario.maturity if is_idle else scenario.schedule.coupon_dates)


def decide(terms: decisions.Terms, accrued: float, fields: Floats, firm: Floats) -> Integers:
    """Apply one instant's decisions to `fields`, in place, and return the outcomes."""
    outcome, worth, _ = decisions.decide_everywhere(
        terms, accrued, fields[COST], fields[WORTH], firm
    )
    # Only default can cost shareholders more than holders get. If it cannot, the two share a field.
    paid = np.where(outcome == decisions.DEFAULT, firm, worth)
    np.copyto(fields[COST], paid, where=outcome != decisions.HOLD)
    fields[WORTH] = worth
    return outcome


def pay_and_decide(scenario: Scenario, date: float, fields: Floats, firm: Floats) -> Integers:
    """Turn the values just after a coupon date into those just before it, in place."""
    fields += scenario.schedule.coupon_on(date)
    return decide(rights.terms_at(scenario, date, anytime=False), 0.0, fields, firm)
