"""The Market data page's controls. What a fit shows is in `layouts.fits`."""

from __future__ import annotations

from typing import Any

from dash import html

from layouts import parts
from layouts.controls import action, control
from layouts.fields import rates
from layouts.fields.kinds import Choice, Number, Off, Text, only_if
from layouts.figures import style
from pricing.market.quote import YIELD
from pricing.model.limits import Range

ABOUT, FILES, RESULT = "market-about", "market-files", "market-result"
CHARTS = ("market-left", "market-right")

# fmt: off
TASK = Choice(
    "fit", "Fit",
    "Your files stay in this browser. The server reads them and keeps nothing.",
    "history",
    {"history": "Rates to a history", "curve": "Rates to a curve", "quote": "One input to a price",
     "regression": "Spreads on rates"},
)
_QUOTE, _HISTORIES = only_if(TASK, "quote"), only_if(TASK, "history", "regression")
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
# Released links hold these. `callbacks/your_bond/links.py` takes them to Your bond.
SHARES_TAB = MARKET_CAP, DEBT, EQUITY_VOLATILITY, _ = [
    Text(name, name, "", base, caption="never", has_control=False)
    for name, base in (
        ("market_cap", "60"), ("debt", "100"), ("equity_volatility", ""), ("fit_correlation", "fit")
    )
]
QUOTED_AS = Choice(
    "quoted_as", "Quoted as", "A spread is the bond's yield less its host's.",
    "clean_price", {"clean_price": "Price", "yield": "Yield", "spread": "Spread"}, off=_QUOTE,
)
QUOTES = {
    "clean_price": Number(
        "quote_price", "Clean price", "Per 100 of face.", "92", None, 1, Range(0, 1000), unit="",
        off=_QUOTE + only_if(QUOTED_AS, "clean_price")),
    "yield": Number(
        "quote_yield", "Yield", "To maturity.", "9", None, 1, YIELD,
        off=_QUOTE + only_if(QUOTED_AS, "yield")),
    "spread": Number(
        "quote_spread", "Spread", "Over the host bond.", "400", None, 1, YIELD, unit="bp",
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
EQUATION = Choice(
    "equation", "On the rate and",
    "Longstaff and Schwartz use share returns. Acharya and Carpenter use the term slope.",
    "equity", {"equity": "Share returns", "term": "Term slope"}, off=only_if(TASK, "regression"),
)
LONG_COLUMN = Text(
    "long_column", "Long yield's column",
    "In the file of rates or of spreads. Empty takes the longest tenor.", "", "30 Yr",
    off=only_if(TASK, "regression") + only_if(EQUATION, "term"),
)
JOIN = Choice(
    "regressors", "Regressors are in", "Separate files are joined on their dates.",
    "same_file", {"same_file": "The same file", "own_files": "Their own files"},
    off=only_if(TASK, "regression"),
)
# fmt: on
FIELDS = (
    *(TASK, MODEL, DATE, QUOTED_AS, *QUOTES.values(), COMPOUNDING, UNKNOWN, SIDE),
    *(EQUATION, JOIN, LONG_COLUMN, START, END),
)
PURPOSES = {
    "history": "κ, θ and rate volatility by exact maximum likelihood.",
    "curve": "The short rate, κ and θ that best fit a yield curve, at the rate model and rate "
    "volatility in the side panel. These are pricing parameters.",
    "quote": "The one input at which the bond in the side panel is worth its quote.",
    "regression": "Longstaff and Schwartz's regression of changes in spreads on changes in the "
    "riskless rate and on share returns, beside what each model predicts for your bond.",
}
TERM_PURPOSE = (
    "Acharya and Carpenter's regression (equation 16) of changes in spreads on changes in the "
    "3-month bill's yield and in the term slope, which is the 30-year yield less the bill's. Give "
    "both yields in the file of spreads, or in one rate history such as the Treasury's."
)
_ELSEWHERE: list[Any] = [
    "To start from a real bond's curve, shares and quote, go to ",
    action("Your bond", "choose", "page=your_bond", className="link"),
    ".",
]

PAGE = parts.Page(
    "market",
    "Market data",
    5,
    [
        html.Header(
            [html.H2("From your data to the side panel's inputs"), html.P(_ELSEWHERE)],
            className="introduction",
        ),
        html.Div([control(field) for field in FIELDS], className="toolbar"),
        html.P(id=ABOUT, className="aside"),
        html.Div(id=FILES),
        html.Div(id=RESULT),
        parts.optional_charts(CHARTS),
    ],
    (*FIELDS, *SHARES_TAB),
    group="Tools",
)
