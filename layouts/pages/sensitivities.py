"""The Sensitivities page: any figure against any input."""

from __future__ import annotations

from dataclasses import replace

from dash import html

from layouts import fields as f
from layouts import parts
from layouts.controls import control
from layouts.fields.kinds import Choice, Number, Off, only_if

CHARTS = ("sweep-left", "sweep-right")
NOTES, METHOD = "sweep-notes", "sweep-barrier-note"
INPUTS = {field.id: field for field in f.INPUTS if isinstance(field, Number) and field.shock}

# fmt: off
KIND = Choice(
    "sweep", "Chart", "Curves move one input, a heat map two, and a tornado each in turn.",
    "curves", {"curves": "Curves", "heat_map": "Heat map", "tornado": "Tornado"},
)
OUTPUT = Choice(
    "output", "Figure",
    "The default boundary is the firm value below which the firm defaults on the next decision "
    "date, at today's short rate. For one issue among other debt, it is today's. Equity is the "
    "firm less what its debt costs shareholders, and its delta is its slope in the firm's value.",
    "price", {"price": "Price", "spread": "Spread", "duration": "Duration",
     "probability": "Default probability", "boundary": "Default boundary",
     "equity": "Equity's value", "equity_delta": "Equity's delta"},
    is_menu=True,
)
ACROSS = Choice(
    "across", "Against", "It runs over its slider's range. Every other input stays as it is.",
    "volatility", {name: field.label for name, field in INPUTS.items()}, is_menu=True,
    off=only_if(KIND, "curves", "heat_map"),
)
FAMILY = Choice(
    "family", "A curve for each", "A second input, at today's value and on either side of it.",
    "none", {"none": "Nothing", **ACROSS.options}, is_menu=True, off=only_if(KIND, "curves"),
)
UP = replace(ACROSS, id="up", label="And against", base="firm_value", off=only_if(KIND, "heat_map"))
BARRIER = Choice(
    "sweep_barrier", "The match is",
    "Held fixed, it shows each model's own sensitivity. Solved again, the two prices agree at "
    "every point and only the other figures differ.",
    "held", {"held": "Held fixed", "solved": "Solved again"},
    off=(Off(lambda values: not f.default.MATCH.read(values), hides=True),),
)
# fmt: on
FIELDS = (KIND, OUTPUT, ACROSS, FAMILY, UP, BARRIER)
PAGE = parts.Page(
    "sensitivities",
    "Sensitivities",
    3,
    [
        parts.introduction(
            "What moves each figure", "Any figure against any input, under both models."
        ),
        html.Div([control(field) for field in FIELDS], className="toolbar"),
        html.Section(parts.pair(CHARTS), className="row tall"),
        html.P(id=METHOD, className="aside"),
        html.Ul(id=NOTES, className="prose gaps"),
    ],
    FIELDS,
    draws_baseline=lambda values: values.get(KIND.id) == "curves",
)
