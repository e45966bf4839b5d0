"""Typical firms, to stand in for an issuer whose shares are not known.

Leverage, asset volatility, payout and spread are the means of US firms by rating in Huang, Nozawa
and Shi (2025), "The Global Credit Spread Puzzle", Journal of Finance. The debt's coupon and its
average maturity are made up.
"""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any, NamedTuple

from pricing.model import limits
from pricing.model.contract import Debt, Default, Firm, Recovery
from pricing.model.scenario import Scenario
from pricing.model.validation import check_choice

# About what default leaves unexplained of those firms' spreads, from AA to BBB.
NON_DEFAULT_SPREAD = 0.007
# Assumed of any real bond: the share of the firm that is recovered, and a Hull-White rate's terms.
RECOVERY, KAPPA, RATE_VOLATILITY = 0.5, 0.05, 0.01
_AVERAGE_MATURITY = 7.0


class _Typical(NamedTuple):
    leverage: float
    volatility: float
    payout: float
    coupon: float
    spread: float


_FIRMS = {
    "AA": _Typical(0.16, 0.23, 0.040, 0.050, 0.0071),
    "A": _Typical(0.23, 0.25, 0.046, 0.053, 0.0099),
    "BBB": _Typical(0.31, 0.26, 0.047, 0.060, 0.0166),
    "high_yield": _Typical(0.48, 0.30, 0.043, 0.080, 0.0415),
}
RATINGS = tuple(_FIRMS)


def typical_firm(rating: str, debt: float = 100.0) -> dict[str, Any]:
    """A scenario's `firm` block for ``AA`` (and above), ``A``, ``BBB`` or ``high_yield``.

    `debt` is the face of all of its debt, in any money. Its value is uncorrelated with rates.
    """
    check_choice("rating", rating, RATINGS)
    face, firm = limits.checked_number("debt", debt, limits.MONEY), _FIRMS[rating]
    return {
        "value": face / firm.leverage,
        "volatility": firm.volatility,
        "payout": firm.payout,
        "rate_correlation": 0.0,
        "debt": {"face": face, "coupon": firm.coupon, "average_maturity": _AVERAGE_MATURITY},
    }


def stand_in(scenario: Scenario, rating: str) -> Scenario:
    """The scenario's bond as one issue of a typical firm, whose shareholders choose to default."""
    firm = typical_firm(rating)
    debt = Debt(**firm.pop("debt"))
    return replace(
        scenario,
        firm=Firm(**firm, debt=debt),
        default=Default("endogenous", recovery=Recovery("firm", RECOVERY)),
    )


def rating_by_spread(spread: float) -> str:
    """The rating whose mean spread is nearest, as a ratio."""
    return _nearest({name: firm.spread for name, firm in _FIRMS.items()}, spread)


def rating_by_leverage(leverage: float) -> str:
    return _nearest({name: firm.leverage for name, firm in _FIRMS.items()}, leverage)


def _nearest(means: dict[str, float], figure: float) -> str:
    return min(means, key=lambda name: abs(math.log(max(figure, 1e-9) / means[name])))
