"""The Compare page."""

from __future__ import annotations

from dash import dcc, html

from layouts import fields, headline, parts
from layouts.controls import control, explained, frame
from layouts.field_kinds import Choice
from layouts.figures import style

CURVES = ("price-curve", "spread-curve")
MAPS = tuple(f"{side}-map" for side in style.MODELS)
SURFACES = tuple(f"{side}-duration-chart" for side in style.MODELS)
MAP_TIME, MAP_TIME_START = "map_time", 3.0

CURVE_AXIS = Choice(
    "curve_axis",
    "Against",
    "Everything else is held as it is today, the barrier included.",
    {"firm": "Firm value", "rate": "Short rate", "maturity": "Maturity"},
)
MAP_AXIS = Choice(
    "map_axis",
    "Against",
    "The host bond makes the same promised payments, with no default and no options. Its price "
    "is high when rates are low.",
    {"rate": "Short rate", "host": "Host price"},
)
SURFACE_STYLE = Choice(
    "surface_style",
    "Show as",
    "Both charts share one scale and one point of view.",
    {"surface": "3-D", "contour": "Contours"},
)


def _time_slider() -> html.Fieldset:
    help_text = "The date on which the choices are made. It moves from one decision to the next."
    slider = dcc.Slider(
        id=MAP_TIME,
        value=MAP_TIME_START,
        min=0,
        max=fields.MATURITY.start,
        step=0.5,
        marks={},
        updatemode="drag",
        allow_direct_input=False,
    )
    return frame(MAP_TIME, "Year", [explained("Year", help_text), slider])


PAGE = parts.Page(
    "compare",
    "Compare",
    [
        parts.cards(headline.METRICS),
        parts.finding(),
        parts.row("curves", "Price and spread", [control(CURVE_AXIS)], parts.pair(CURVES)),
        parts.row(
            "maps", "Who acts, and where", [_time_slider(), control(MAP_AXIS)], parts.pair(MAPS)
        ),
        parts.row("surfaces", "Interest-rate risk", [control(SURFACE_STYLE)], parts.pair(SURFACES)),
    ],
    (CURVE_AXIS, MAP_AXIS, SURFACE_STYLE),
)
