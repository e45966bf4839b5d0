"""The figures of one bond of a list. This is the work that is shared out among processes."""

from __future__ import annotations

import datetime as dt
from dataclasses import fields
from typing import Any, NamedTuple

from pricing.analytics.treasury_hedge import treasury_rate_slope
from pricing.errors import ScenarioError
from pricing.market.bond_analysis import THEORIES
from pricing.market.holdings import Terms
from pricing.market.portfolio.durations import risk_of, riskless_scenario, years_per_slope
from pricing.market.quote_figures import QuoteFigures, analyse_quote, street_figures
from pricing.model.contract import Bond, Redemption, Strike
from pricing.model.rates import Rates, rate_model

FACE = 100.0
HEDGE_TENOR = 10.0
QUOTE_FIGURES = tuple(
    field.name for field in fields(QuoteFigures) if field.name not in ("converged", "notes")
)
MODEL_FIGURES = (
    *(f"{theory}_{name}" for name in ("duration", "hedge") for theory in THEORIES),
    *("firm", "rating_class", "leverage", "extra_spread"),
)
_NONE_KNOWN = dict.fromkeys((*QUOTE_FIGURES, *MODEL_FIGURES)) | {"converged": True}


class Market(NamedTuple):
    """What all of a list's bonds are priced on. There are no `rates` without a curve."""

    settlement: dt.date
    rates: Rates | None
    non_default_spread: float

    def treasury_slope(self, years: float) -> float:
        assert self.rates is not None
        return treasury_rate_slope(rate_model(self.rates), years)


class Priced(NamedTuple):
    figures: dict[str, Any]
    notes: tuple[str, ...] = ()


def priced(market: Market, terms: Terms) -> Priced | str:
    """Or the error that the bond has instead."""
    try:
        bond = _bond(terms)
        if market.rates:
            return _on_curve(market, market.rates, bond, terms)
        return Priced(_on_the_street(bond, market.settlement, terms.clean_price))
    except ScenarioError as error:
        return str(error)
    except Exception as error:  # One row must not cost the user all the others.
        return f"Bondscope failed on this row, which is a bug: {error!r}"


def _on_the_street(bond: Bond, settlement: dt.date, clean_price: float) -> dict[str, Any]:
    figures, street = _NONE_KNOWN.copy(), street_figures(bond, settlement, clean_price)
    figures.update(zip(street._fields, street, strict=False))
    return figures


def _bond(terms: Terms) -> Bond:
    strikes = [Strike(start, price / FACE) for start, price in terms.calls]
    return Bond(
        FACE,
        terms.coupon,
        terms.frequency,
        terms.maturity,
        call=Redemption(terms.call_style, tuple(strikes)) if strikes else None,
        day_count=terms.day_count,
        accrues_from=terms.accrues_from,
        first_coupon=terms.first_coupon,
    )


def _on_curve(market: Market, rates: Rates, bond: Bond, terms: Terms) -> Priced:
    try:
        riskless = riskless_scenario(bond, rates, market.settlement)
        quote = analyse_quote(riskless, clean_price=terms.clean_price)
        risk = risk_of(riskless, terms, quote, market.non_default_spread)
    except ScenarioError as error:
        street = _on_the_street(bond, market.settlement, terms.clean_price)
        return Priced(street, (f"Only street figures are known. {error}",))
    figures = _NONE_KNOWN | {name: getattr(quote, name) for name in QUOTE_FIGURES}
    years = years_per_slope(riskless, quote.dirty_price / FACE)
    for theory, slope in risk.slopes.items():
        figures[f"{theory}_duration"] = slope * years
        figures[f"{theory}_hedge"] = slope / market.treasury_slope(HEDGE_TENOR)
    figures.update(
        firm=risk.firm,
        rating_class=risk.rating_class,
        leverage=risk.leverage,
        extra_spread=risk.extra_spread,
        converged=quote.converged and risk.converged,
    )
    return Priced(figures, (*quote.notes, *risk.notes))
