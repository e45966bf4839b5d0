"""The Market data page's controls. What a fit shows is in `layouts.fits`."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from dash import html

from layouts import parts
from layouts.controls import control
from layouts.field_kinds import Choice, Field, Number, Numbers, Words
from layouts.fields import RATE_MODEL, VOLATILITY
from layouts.figures import style
from pricing.model import limits
from pricing.model.limits import Range

ABOUT, FILES, RESULT = "market-about", "market-files", "market-result"
CHARTS = ("market-left", "market-right")

# fmt: off
TASK = Choice(
    "fit", "Start from",
    "Your files stay in this browser. The server reads them and keeps nothing.",
    {"history": "Rate history", "curve": "Today's curve", "shares": "Shares", "quote": "Bond quote",
     "regression": "Spreads"},
)
MODEL = replace(RATE_MODEL, id="fit_model", help="The model whose likelihood is maximised.")
START = Words("fit_from", "From", "The first date to use. Empty takes them all.", "2010-01-31")
END = Words("fit_to", "To", "The last date to use. Empty takes them all.", "2020-12-31")
DATE = Words("curve_date", "Date", "The latest curve on or before it is used.", "2024-06-28")
MARKET_CAP = Number(
    "market_cap", "Market value of shares", "In any money, as long as the debt is in the same.",
    60, None, 1, limits.MONEY, unit="", scale=1,
)
DEBT = replace(
    MARKET_CAP, id="debt", label="Face of all debt", start=100,
    help="The bond in the side panel stands for all of it.",
)
EQUITY_VOLATILITY = Numbers(
    "equity_volatility", "Share volatility, in percent",
    "Leave it empty to estimate it from the price history.",
    (replace(VOLATILITY, allowed=Range(0.001, 10)),), "45", 1,
)
CORRELATION = Choice(
    "fit_correlation", "Correlation with rates",
    "It is estimated from the price history and the rate history together.",
    {"fit": "Estimate it", "keep": "Keep mine"},
)
QUOTED_AS = Choice(
    "quoted_as", "Quoted as", "A spread is the bond's yield less its host's.",
    {"clean_price": "Price", "yield": "Yield", "spread": "Spread"},
)
QUOTES = {
    "clean_price": Number(
        "quote_price", "Clean price", "Per 100 of face.", 92, None, 1, Range(0, 1000), unit=""),
    "yield": Number("quote_yield", "Yield", "To maturity.", 9, None, 1, Range(-0.5, 2)),
    "spread": Number(
        "quote_spread", "Spread", "Over the host bond.", 400, None, 1, Range(-0.5, 2), unit="bp",
        scale=1e4),
}
COMPOUNDING = Choice(
    "compounding", "Compounded", "Bondscope's own yields and spreads compound continuously.",
    {"continuous": "Continuously", "2": "Twice a year", "1": "Yearly"},
)
UNKNOWN = Choice(
    "unknown", "Solve for", "Every other input stays as it is in the side panel.",
    {"volatility": "Volatility", "firm_value": "Firm value", "barrier": "Barrier"},
)
SIDE = Choice(
    "quote_model", "Default", "The exogenous model keeps today's barrier.",
    {side: model.name for side, model in style.MODELS.items()},
)
JOIN = Choice(
    "regressors", "Rates and shares are in", "Separate files are joined on their dates.",
    {"same_file": "The same file", "own_files": "Their own files"},
)
# fmt: on
_USED_BY: dict[str, tuple[Field, ...]] = {
    "history": (MODEL, START, END),
    "curve": (DATE,),
    "shares": (MARKET_CAP, DEBT, EQUITY_VOLATILITY, CORRELATION, START, END),
    "quote": (QUOTED_AS, *QUOTES.values(), COMPOUNDING, UNKNOWN, SIDE),
    "regression": (JOIN, START, END),
}
_OWN = dict.fromkeys(f for used in _USED_BY.values() for f in used if f not in (START, END))
FIELDS = (TASK, *_OWN, START, END)
PURPOSES = {
    "history": "κ, θ and rate volatility by exact maximum likelihood.",
    "curve": "The short rate, κ and θ that best fit a par curve, at the rate model and rate "
    "volatility in the side panel. These are pricing parameters.",
    "shares": "The firm value, volatility and correlation at which the endogenous model, with the "
    "bond in the side panel, gives the shares that you see.",
    "quote": "The one input at which the bond in the side panel is worth its quote.",
    "regression": "Longstaff and Schwartz's regression of changes in spreads on changes in the "
    "riskless rate and on share returns, beside what each model predicts for your bond.",
}


def _unused(values: Mapping[str, Any]) -> dict[str, str]:
    used = {TASK, *_USED_BY.get(str(values.get(TASK.id)), ())}
    used -= {field for kind, field in QUOTES.items() if kind != values.get(QUOTED_AS.id)}
    if values.get(QUOTED_AS.id) == "clean_price":
        used.discard(COMPOUNDING)
    if values.get(UNKNOWN.id) == "barrier":
        used.discard(SIDE)
    return {field.id: "" for field in FIELDS if field not in used}


PAGE = parts.Page(
    "market",
    "Market data",
    [
        html.Header(
            [html.H2("From your data to the model's inputs"), html.P(id=ABOUT)],
            className="introduction",
        ),
        html.Div([control(field) for field in FIELDS], className="toolbar"),
        html.Div(id=FILES),
        html.Div(id=RESULT),
        parts.optional_charts(CHARTS),
    ],
    FIELDS,
    _unused,
)
