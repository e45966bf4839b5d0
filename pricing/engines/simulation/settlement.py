"""What happens on a coupon date: the cash-flow rule, and then the rules every engine shares.

Under `cash_flow` the firm defaults when its assets do not cover the payment due, a put included,
and otherwise sells assets to pay the coupon. The `after_coupon` test takes the coupon out first.
Recovery and conversion use the value that was tested.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from pricing.model import rights
from pricing.model.coupons import SAME_DATE
from pricing.model.decisions import DEFAULT, HOLD, Terms, decide, outcome_of, recovery_at
from pricing.model.scenario import Scenario
from pricing.numerics.jit import helper

# Tables hold single precision, whose rounding must not settle a tie in favour of default.
_SHADE = 1 - 2e-6


class Payment(NamedTuple):
    terms: Terms
    coupon: float
    sold: float  # assets sold to pay the coupon
    sold_first: float  # those of them sold before the test
    due: float  # what the assets must cover; minus infinity with no such test
    shareholders_keep_rest: bool


def payment_at(scenario: Scenario, time: float) -> Payment:
    terms = rights.terms_at(scenario, time, anytime=False)
    coupon, keep_rest = scenario.schedule.coupon_on(time), terms.shareholders_keep_rest
    principal = 1.0 if time >= scenario.maturity - SAME_DATE else 0.0
    if scenario.default.rule != "cash_flow":
        if coupon + principal == 0 and not keep_rest:
            # With nothing due and the whole firm to lose, only noise could favour default.
            terms = terms._replace(may_default=False)
        return Payment(terms, coupon, 0.0, 0.0, -math.inf, keep_rest)
    # Coupons drain the assets as a payout would, so converting early can pay. A put bankrupts
    # the firm when it exceeds the assets, whoever keeps the rest.
    terms = terms._replace(
        may_convert=terms.ratio > 0, put_may_bankrupt=True, shareholders_keep_rest=False
    )
    sold_first = coupon if scenario.default.test == "after_coupon" else 0.0
    return Payment(terms, coupon, coupon, sold_first, coupon + principal, keep_rest)


@helper
def left_after(date: Payment, firm: float) -> float:
    """The firm's value once the coupon is paid, kept positive for its logarithm."""
    return max(firm - date.sold, 1e-300)


@helper
def settle(
    date: Payment, cost: float, worth: float, firm: float
) -> tuple[int, float, float, float]:
    """As `decisions.decide`, from the values just after the date and the firm's just before."""
    tested = max(firm - date.sold_first, 0.0)
    if tested < date.due:
        recovered = recovery_at(date.terms, tested, 0.0)
        surrendered = recovered if date.shareholders_keep_rest else tested
        return DEFAULT, surrendered, recovered, date.due - tested
    held = cost + date.coupon
    branch, cost, worth, slack = decide(date.terms, 0.0, _SHADE * held, worth + date.coupon, tested)
    if outcome_of(branch) == HOLD:
        cost = held
    elif outcome_of(branch) == DEFAULT and date.shareholders_keep_rest:
        cost = worth
    return branch, cost, worth, min(slack, tested - date.due)
