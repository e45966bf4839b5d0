"""Typical firms, to stand in for an issuer whose shares are not known.

Leverage, asset volatility and payout are the means of US firms by rating in Huang, Nozawa and Shi
(2025), "The Global Credit Spread Puzzle", Journal of Finance. The debt's coupon and its average
maturity are made up.
"""

from __future__ import annotations

from typing import Any, NamedTuple

from pricing.model import limits
from pricing.model.validation import check_choice

# About what default leaves unexplained of those firms' spreads, from AA to BBB.
NON_DEFAULT_SPREAD = 0.007
_AVERAGE_MATURITY = 7.0


class _Typical(NamedTuple):
    leverage: float
    volatility: float
    payout: float
    coupon: float


_FIRMS = {
    "AA": _Typical(0.16, 0.23, 0.040, 0.050),
    "A": _Typical(0.23, 0.25, 0.046, 0.053),
    "BBB": _Typical(0.31, 0.26, 0.047, 0.060),
    "high_yield": _Typical(0.48, 0.30, 0.043, 0.080),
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
