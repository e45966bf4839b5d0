"""The Instruments page: options on the bond, a put on its spread, and a floating-rate note."""

from __future__ import annotations

import re

from dash import html

from layouts import parts
from layouts.controls import control
from layouts.fields.default import EXOGENOUS_RULE
from layouts.fields.firm import ASSET_COUNT
from layouts.fields.kinds import Choice, Field, Number, only_if
from layouts.figures import style
from pricing.engines.support import Feature
from pricing.instruments import terms
from pricing.model import limits
from pricing.model.limits import Range

PREFIX = "instrument-"
CHARTS = tuple(f"{PREFIX}{side}-chart" for side in style.MODELS)
CONVENTIONS, REFUSAL, RESULTS = (PREFIX + name for name in ("conventions", "refusal", "results"))

# fmt: off
KIND = Choice(
    "instrument", "Instrument", "Each is written on the bond in the side panel.",
    "call",
    {"call": "Call", "put": "Put", "spread_put": "Spread put", "floater": "Floating-rate note"},
)
_BOND_OPTIONS = only_if(KIND, "call", "put")
_OPTIONS = only_if(KIND, "call", "put", "spread_put")
STYLE = Choice(
    "option_style", "Exercise",
    "A European option is exercised at expiry, and an American one at any time until then.",
    "european", {"european": "European", "american": "American"}, off=_OPTIONS,
)
UNDERLYING = Choice(
    "option_underlying", "The bond is",
    "An outstanding bond pays coupons, and can default, before the option expires.",
    "outstanding", {"outstanding": "Outstanding", "new_issue": "Issued at exercise"},
    off=_BOND_OPTIONS,
)
EXPIRY = Number(
    "option_expiry", "Expiry", "Years until the option expires.",
    "1.5", Range(0.25, 10), 0.25, limits.MATURITY, unit="yr", scale=1, off=_OPTIONS,
)
STRIKE = Number(
    "option_strike", "Strike", "A clean price, per 100 of face.",
    "95", Range(40, 140), 0.5, limits.STRIKE, unit="", off=_BOND_OPTIONS,
)
STRIKE_SPREAD = Number(
    "option_spread", "Strike spread", "The put pays when the bond's z-spread is wider than this.",
    "400", Range(0, 1500), 10, terms.SPREAD, unit="bp", scale=1e4,
    off=only_if(KIND, "spread_put"),
)
MARGIN = Number(
    "note_margin", "Margin", "What the note pays each year over the riskless index.",
    "300", Range(0, 1500), 10, terms.MARGIN, unit="bp", scale=1e4, off=only_if(KIND, "floater"),
)
# fmt: on
FIELDS = (KIND, STYLE, UNDERLYING, EXPIRY, STRIKE, STRIKE_SPREAD, MARGIN)
METRICS = {
    "price": parts.Metric("Value", "", "Per 100 of the bond's face."),
    "host": parts.Metric(
        "On the host bond", "", "The same instrument with no default, call, put or conversion."
    ),
    "gap": parts.Metric("Difference", "", "What default and the bond's own options add or take."),
    "bond": parts.Metric("The bond itself", "", "The fixed-coupon bond's clean price today."),
}

_EARLY_END = (
    "If the bond defaults, or is called, put or converted, the option settles at once against "
    "what holders receive."
)
_COUPON = "A coupon due on the day of exercise goes to whoever held the bond before."
_CLEAN = "The strike is a clean price: exercise also pays accrued interest."
_CONVENTIONS = {
    "outstanding": (_CLEAN, _COUPON, _EARLY_END),
    "new_issue": (
        "The bond is issued at exercise. Its maturity and its call and put dates count from then.",
        "Nothing is paid and nothing defaults before that.",
    ),
    "spread_put": (
        "The holder may sell the bond for its remaining promised payments, discounted on that "
        "day's riskless curve plus the strike spread. So a change in rates alone pays little.",
        _COUPON,
        _EARLY_END,
    ),
    "floater": (
        "The bond's coupon is replaced by the riskless simple rate for one period plus the "
        "margin, set when the period starts and paid when it ends. It has no floor.",
        "A period that has already begun uses today's rate. Values are clean prices.",
        "The note keeps the bond's call, put and conversion, and the barrier stays where it is.",
    ),
}


def conventions(kind: str, underlying: str) -> list[html.Li]:
    return [html.Li(line) for line in _CONVENTIONS.get(kind) or _CONVENTIONS[underlying]]


def refusal(feature: Feature) -> str:
    if feature.field == "firm.debt":
        return (
            "These instruments are priced only on a bond that is all of its firm's debt, as in "
            "Wong and Hodges. Under Firm, choose All of the debt. Switching back restores the rest."
        )
    if feature.field == "rates.curve":
        way_out = "Remove the curve, under Rates"
    elif feature.field == "bond.extra_spread":
        way_out = "Set Extra spread to 0, under Bond"
    elif feature.field.endswith(".when"):
        way_out = "Choose Coupon dates, under Bond"
    else:
        way_out = "Under Bond, switch the terms to Years. Switching back restores the dates"
    return f"These instruments cannot be priced with {feature.name}. {way_out}."


def in_page_words(message: str, at_fault: Field) -> str:
    """The library's refusal, which names a field of the scenario, as the page names things."""
    if at_fault is EXOGENOUS_RULE:
        return "These instruments need a constant barrier. Choose Barrier."
    if at_fault is ASSET_COUNT:
        return "These instruments need a firm of one asset."
    reason = message.partition(", but ")[2] or message
    reason = re.sub(r"'(\w+)'", lambda word: word[1].replace("_", " ").capitalize(), reason)
    return reason[0].upper() + reason[1:].replace(" 1 years", " 1 year")


PAGE = parts.Page(
    "instruments",
    "Instruments",
    6,
    [
        parts.introduction(
            "Other claims on the same firm",
            "Wong and Hodges' options, spread put and floating-rate note, under both models.",
        ),
        html.Div([control(field) for field in FIELDS], className="toolbar"),
        html.P(id=REFUSAL, className="finding", role="status", hidden=True),
        html.Div(
            [
                parts.cards(METRICS, PREFIX),
                parts.row("wide", "Value", [], parts.pair(CHARTS)),
                parts.row("", "Conventions", [], html.Ul(id=CONVENTIONS, className="prose")),
            ],
            id=RESULTS,
        ),
    ],
    FIELDS,
    group="Tools",
)
