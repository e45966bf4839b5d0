"""The actions that fill the page's boxes from files, so that a link keeps what the files gave."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from dash import html

from callbacks import curves
from callbacks.request import as_text
from callbacks.uploads import Uploads
from layouts import fields
from layouts.controls import action
from layouts.fields import curve, terms
from layouts.fields.kinds import FormError, Values
from layouts.markup import markup
from layouts.text import day, fixed, with_days
from layouts.your_bond import example, panel
from layouts.your_bond import fields as f
from pricing import ScenarioError, market

# The side panel's controls, and those that stand for them here.
_CURVE = {curve.POINTS: f.CURVE, curve.KIND: f.CURVE_KIND, curve.AS_OF: f.CURVE_DATE}


def curve_opened(
    content: bytes, corrections: Mapping[str, Any], values: Values, *, again: bool = False
) -> dict[str, Any]:
    """As `curves.opened`, for this page's curve."""
    held = example.shown(values)
    as_side_panel = {
        terms.GIVEN_IN.id: "dates",
        terms.SETTLEMENT.id: held[f.SETTLEMENT.id],
        curve.KIND.id: held[f.CURVE_KIND.id] or f.ASSUMED[f.CURVE_KIND],
    }
    outcome = curves.opened(content, corrections, as_side_panel, again=again)
    if found := outcome.get("values"):
        outcome["values"] = {own.id: found[theirs.id] for theirs, own in _CURVE.items()}
    return outcome


def shares_opened(given: Mapping[str, Any], values: Values) -> dict[str, Any]:
    """The share's volatility and, with a rate history, its correlation; and the files' cards."""
    uploads, found, said = Uploads(given), {}, []
    prices = rates = None
    if panel.PRICE_FILE in given:
        prices = uploads.read(panel.PRICE_FILE, market.read_prices)
    if panel.RATE_FILE in given:
        rates = uploads.read(panel.RATE_FILE, market.read_rates)
    warnings: list[str] = []
    try:
        dates = dict(zip(("start", "end"), fields.read(f.HISTORY, values).values(), strict=True))
        if prices:
            measured = market.equity_volatility(prices, **dates)
            found[f.SHARE_VOLATILITY.id] = f"{100 * measured.volatility:.1f}"
            said.append(_about_volatility(measured))
            warnings += measured.warnings
        if prices and rates:
            link = market.rate_correlation(prices, rates, **dates)
            found[f.SHARE_CORRELATION.id] = f"{link.correlation:z.2f}"
            said += [_about_correlation(link), *link.notes]
            warnings += link.warnings
    except FormError as error:
        warnings += error.messages.values()
    except ScenarioError as error:
        warnings.append(str(error))
    on_cards = {line for each in (prices, rates) if each for line in each.warnings}
    shown: list[Any] = [
        *uploads.cards,
        *(html.P(line, className="so-far") for line in said),
        *(
            html.P(with_days(line), className="warning", role="alert")
            for line in dict.fromkeys(warnings)
            if line not in on_cards
        ),
    ]
    if prices and panel.RATE_FILE not in given:
        offer = action("Rate history, for the correlation…", "upload", panel.RATE_FILE)
        shown.append(html.Div(offer, className="tools"))
    return {"values": found, "panel": as_text({panel.SHARE_FILES: {"innerHTML": markup(shown)}})}


def _about_volatility(measured: market.EquityVolatility) -> str:
    first, last = (day(date) for date in measured.series.dates[[0, -1]].tolist())
    return (
        f"Share volatility is {fixed(measured.volatility, 1, 100)}% ± "
        f"{fixed(measured.standard_error, 1, 100)}, from {measured.observations:,} prices of "
        f"{first} to {last}. The last is {fixed(measured.last_price, 2)}."
    )


def _about_correlation(link: market.RateCorrelation) -> str:
    return (
        f"Its correlation with rates is {fixed(link.correlation, 2)} (95% interval "
        f"{fixed(link.low, 2)} to {fixed(link.high, 2)}), over {link.observations:,} steps."
    )
