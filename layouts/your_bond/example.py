"""The bond that the page opens on.

It is shown only while the page holds nothing, so a link never mixes it with a user's inputs. The
browser copies it into the inputs at the first edit.
"""

from __future__ import annotations

from layouts.fields.kinds import Values
from layouts.presets import TREASURY_CURVE, TREASURY_DATE
from layouts.your_bond import fields as f

ABOUT = (
    "The terms of MGM Resorts' 6.5% notes of 2032 and the Treasury curve of 25 June 2024 are real. "
    "The issuer's figures and the quote are made up."
)
VALUES = {
    f.COUPON.id: "6.5",
    f.MATURITY.id: "15 Apr 2032",
    f.SETTLEMENT.id: "26 Jun 2024",
    f.FREQUENCY.id: "2",
    f.DAY_COUNT.id: "30/360",
    f.ACCRUES_FROM.id: "9 Apr 2024",
    f.FIRST_COUPON.id: "15 Oct 2024",
    f.CALLS.id: "15 Apr 2027: 103.25; 15 Apr 2028: 101.625; 15 Apr 2029: 100",
    f.CALL_STYLE.id: "anytime",
    f.MAKE_WHOLE.id: "50",
    f.PRICE.id: "99.5",
    f.MARKET_VALUE.id: "13500",
    f.SHARE_VOLATILITY.id: "38",
    f.SHARE_PRICE.id: "42",
    f.DEBT.id: "10000",
    f.DEBT_COUPON.id: "6",
    f.DEBT_MATURITY.id: "6",
    f.DIVIDENDS.id: "400",
    f.RATING.id: "high_yield",
    f.CURVE.id: TREASURY_CURVE,
    f.CURVE_KIND.id: "par",
    f.CURVE_DATE.id: TREASURY_DATE,
}


def is_untouched(values: Values) -> bool:
    return not any(values.get(field.id) for field in f.ALL)


def shown(values: Values) -> Values:
    """What the page's controls show."""
    return {**values, **VALUES} if is_untouched(values) else values
