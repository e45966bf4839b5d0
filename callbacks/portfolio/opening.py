"""The values of Your bond for a row of the portfolio."""

from __future__ import annotations

import datetime as dt
from typing import Any

from callbacks.portfolio.inputs import Curve
from layouts.fields.kinds import Field
from layouts.text import day
from layouts.your_bond import fields as f
from pricing.market.portfolio.report import PortfolioRow

_MILLION = 1e6


def _typed(held: dict[Field, Any]) -> dict[str, str]:
    return {
        field.id: day(value) if isinstance(value, dt.date) else field.text(value)
        for field, value in held.items()
        if value is not None
    }


def shared(settlement: dt.date, curve: Curve | None, non_default: float | None) -> dict[str, str]:
    """What every row has. The rest of the page is emptied, and so assumed."""
    held: dict[Field, Any] = {f.SETTLEMENT: settlement, f.NON_DEFAULT: non_default}
    if curve:
        held[f.CURVE] = list(zip(curve.block["tenors"], curve.block["rates"], strict=True))
        held |= {f.CURVE_KIND: curve.block["kind"], f.CURVE_DATE: curve.date and str(curve.date)}
    return _typed(held)


def own(row: PortfolioRow) -> dict[str, str] | None:
    if (terms := row.holding.terms) is None:
        return None
    held: dict[Field, Any] = {
        **{f.COUPON: terms.coupon, f.MATURITY: terms.maturity, f.PRICE: terms.clean_price},
        **{f.FREQUENCY: terms.frequency, f.DAY_COUNT: terms.day_count},
        **{f.ACCRUES_FROM: terms.accrues_from, f.FIRST_COUPON: terms.first_coupon},
        f.RATING: (row.figures or {}).get("rating_class") or terms.rating_class,
    }
    if terms.calls:
        held[f.CALLS] = [(day(start), price / 100) for start, price in terms.calls]
        held[f.CALL_STYLE] = terms.call_style
    if issuer := terms.issuer:
        # A list does not say its unit, and only the ratio matters. Small amounts are millions.
        unit = _MILLION if issuer.debt < _MILLION else 1.0
        held |= {f.MARKET_VALUE: unit * issuer.equity_value, f.DEBT: unit * issuer.debt}
        held[f.SHARE_VOLATILITY] = issuer.equity_volatility
    return _typed(held)
