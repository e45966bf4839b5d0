"""The Market data page's controls. What a fit shows is in `layouts.fits`."""

from __future__ import annotations

from dataclasses import replace

from dash import html

from layouts import parts
from layouts.controls import control
from layouts.fields import rates
from layouts.fields.kinds import Choice, Number, Off, Text, only_if
from layouts.figures import style
from pricing.model import limits
from pricing.model.limits import Range

ABOUT, FILES, RESULT = "market-about", "market-files", "market-result"
CHARTS = ("market-left", "market-right")

# fmt: off
TASK = Choice(
    "fit", "Start from",
    "Your files stay in this browser. The server reads them and keeps nothing.",
    "history",
    {"history": "Rate history", "curve": "Today's curve", "shares": "Shares", "quote": "Bond quote",
     "regression": "Spreads"},
)
_SHARES, _QUOTE = only_if(TASK, "shares"), only_if(TASK, "quote")
_HISTORIES = only_if(TASK, "history", "shares", "regression")
MODEL = Choice(
    "fit_model", "Rate model", "The model whose likelihood is maximised.",
    "vasicek", rates.MODEL.options, off=only_if(TASK, "history"),
)
START = Text(
    "fit_from", "From", "The first date to use. Empty takes them all.", "", "2010-01-31",
    off=_HISTORIES,
)
END = Text(
    "fit_to", "To", "The last date to use. Empty takes them all.", "", "2020-12-31", off=_HISTORIES,
)
DATE = Text(
    "curve_date", "Date", "The latest curve on or before it is used.", "", "2024-06-28",
    off=only_if(TASK, "curve"),
)
MARKET_CAP = Number(
    "market_cap", "Market value of shares", "In any money, as long as the debt is in the same.",
    "60", None, 1, limits.MONEY, unit="", scale=1, off=_SHARES,
)
DEBT = replace(
    MARKET_CAP, id="debt", label="Face of all debt", base="100",
    help="The bond in the side panel stands for all of it.",
)
EQUITY_VOLATILITY = Number(
    "equity_volatility", "Share volatility",
    "Leave it empty to estimate it from the price history.",
    "", None, 1, Range(0.001, 10), example="45", off=_SHARES,
)
CORRELATION = Choice(
    "fit_correlation", "Correlation with rates",
    "It is estimated from the price history and the rate history together.",
    "fit", {"fit": "Estimate it", "keep": "Keep mine"}, off=_SHARES,
)
QUOTED_AS = Choice(
    "quoted_as", "Quoted as", "A spread is the bond's yield less its host's.",
    "clean_price", {"clean_price": "Price", "yield": "Yield", "spread": "Spread"}, off=_QUOTE,
)
QUOTES = {
    "clean_price": Number(
        "quote_price", "Clean price", "Per 100 of face.", "92", None, 1, Range(0, 1000), unit="",
        off=_QUOTE + only_if(QUOTED_AS, "clean_price")),
    "yield": Number(
        "quote_yield", "Yield", "To maturity.", "9", None, 1, Range(-0.5, 2),
        off=_QUOTE + only_if(QUOTED_AS, "yield")),
    "spread": Number(
        "quote_spread", "Spread", "Over the host bond.", "400", None, 1, Range(-0.5, 2), unit="bp",
        scale=1e4, off=_QUOTE + only_if(QUOTED_AS, "spread")),
}
COMPOUNDING = Choice(
    "compounding", "Compounded",
    "The yield on Compare is the street's. The spread there compounds continuously.", "continuous",
    {"street": "Street", "continuous": "Continuously", "2": "Twice a year", "1": "Yearly"},
    off=_QUOTE + only_if(QUOTED_AS, "yield", "spread"),
)
UNKNOWN = Choice(
    "unknown", "Solve for", "Every other input stays as it is in the side panel.",
    "volatility", {"volatility": "Volatility", "firm_value": "Firm value", "barrier": "Barrier"},
    off=_QUOTE,
)
SIDE = Choice(
    "quote_model", "Default", "The exogenous model keeps today's barrier.",
    "endogenous", {side: model.name for side, model in style.MODELS.items()},
    off=(*_QUOTE, Off(lambda values: values.get(UNKNOWN.id) == "barrier", hides=True)),
)
JOIN = Choice(
    "regressors", "Rates and shares are in", "Separate files are joined on their dates.",
    "same_file", {"same_file": "The same file", "own_files": "Their own files"},
    off=only_if(TASK, "regression"),
)
# fmt: on
FIELDS = (
    *(TASK, MODEL, DATE, MARKET_CAP, DEBT, EQUITY_VOLATILITY, CORRELATION),
    *(QUOTED_AS, *QUOTES.values(), COMPOUNDING, UNKNOWN, SIDE, JOIN, START, END),
)
PURPOSES = {
    "history": "κ, θ and rate volatility by exact maximum likelihood.",
    "curve": "The short rate, κ and θ that best fit a par curve, at the rate model and rate "
    "volatility in the side panel. These are pricing parameters. Or price on the curve itself.",
    "shares": "The firm value, volatility and correlation at which the endogenous model, with the "
    "bond in the side panel, gives the shares that you see.",
    "quote": "The one input at which the bond in the side panel is worth its quote.",
    "regression": "Longstaff and Schwartz's regression of changes in spreads on changes in the "
    "riskless rate and on share returns, beside what each model predicts for your bond.",
}


PAGE = parts.Page(
    "market",
    "Market data",
    4,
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
)
