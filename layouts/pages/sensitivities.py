"""The Sensitivities page: any figure against any input."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from dash import html

from layouts import fields as f
from layouts import parts
from layouts.controls import control
from layouts.field_kinds import Choice, Number

CHARTS = ("sweep-left", "sweep-right")
NOTES, BARRIER_NOTE = "sweep-notes", "sweep-barrier-note"
# The inputs that can be swept, each with the shock that the tornado gives it, in screen units.
SHOCKS: dict[Number, float] = {
    f.VOLATILITY: 5,
    f.CORRELATION: 0.2,
    f.KAPPA: 0.1,
    f.THETA: 1,
    f.RATE_VOLATILITY: 0.5,
    f.RECOVERY: 10,
    f.CONVERSION_RATIO: 0.05,
    f.FIRM_VALUE: 10,
    f.PAYOUT: 1,
    f.SHORT_RATE: 1,
    f.COUPON: 1,
    f.MATURITY: 1,
    f.CALL_START: 1,
    f.CALL_PRICE: 2,
    f.PUT_START: 1,
    f.PUT_PRICE: 2,
    f.BARRIER: 5,
    f.FIXED_COST: 2,
    f.ASSET_COUNT: 1,
    f.ASSET_CORRELATION: 0.1,
}
INPUTS = {field.id: field for field in SHOCKS}

# fmt: off
KIND = Choice(
    "sweep", "Chart", "Curves move one input, a heat map two, and a tornado each in turn.",
    {"curves": "Curves", "heat_map": "Heat map", "tornado": "Tornado"},
)
OUTPUT = Choice(
    "output", "Figure",
    "The default boundary is the firm value below which the firm defaults on the next decision "
    "date, at today's short rate.",
    {"price": "Price", "spread": "Spread", "duration": "Duration",
     "probability": "Default probability", "boundary": "Default boundary"},
    is_menu=True,
)
ACROSS = Choice(
    "across", "Against", "It runs over its slider's range. Every other input stays as it is.",
    {name: field.label for name, field in INPUTS.items()}, is_menu=True,
)
FAMILY = Choice(
    "family", "A curve for each", "A second input, at today's value and on either side of it.",
    {"none": "Nothing", **ACROSS.options}, is_menu=True,
)
UP = replace(ACROSS, id="up", label="And against", start_index=list(SHOCKS).index(f.FIRM_VALUE))
BARRIER = Choice(
    "sweep_barrier", "The matched barrier is",
    "Held fixed, it shows each model's own sensitivity. Solved again, the two prices agree at "
    "every point and only the other figures differ.",
    {"held": "Held fixed", "solved": "Solved again"},
)
# fmt: on
FIELDS = (KIND, OUTPUT, ACROSS, FAMILY, UP, BARRIER)
_USED_BY = {"curves": (ACROSS, FAMILY), "heat_map": (ACROSS, UP)}


def _unused(values: Mapping[str, Any]) -> dict[str, str]:
    used = _USED_BY.get(str(values.get(KIND.id)), ())
    unused = [field for field in (ACROSS, FAMILY, UP) if field not in used]
    return {field.id: "" for field in unused + [BARRIER] * (not values.get(f.MATCH))}


PAGE = parts.Page(
    "sensitivities",
    "Sensitivities",
    [
        parts.introduction(
            "What moves each figure", "Any figure against any input, under both models."
        ),
        html.Div([control(field) for field in FIELDS], className="toolbar"),
        html.Section(parts.pair(CHARTS), className="row tall"),
        html.P(id=BARRIER_NOTE, className="aside"),
        html.Ul(id=NOTES, className="prose gaps"),
    ],
    FIELDS,
    _unused,
)
