"""The Compare page."""

from __future__ import annotations

from layouts import headline, parts
from layouts.controls import control
from layouts.fields.kinds import Choice, TimeSlider
from layouts.figures import style

CURVES = ("price-curve", "spread-curve")
MAPS = tuple(f"{side}-map" for side in style.MODELS)
SURFACES = tuple(f"{side}-duration-chart" for side in style.MODELS)

# These only choose the axes, which the charts name, so captions leave them out.
CURVE_AXIS = Choice(
    "curve_axis",
    "Against",
    "Everything else is held as it is today, the barrier included.",
    "firm",
    {"firm": "Firm value", "rate": "Short rate", "maturity": "Maturity"},
    caption="never",
)
MAP_AXIS = Choice(
    "map_axis",
    "Against",
    "The host bond makes the same promised payments, with no default and no options. Its price "
    "is high when rates are low.",
    "rate",
    {"rate": "Short rate", "host": "Host price"},
    caption="never",
)
SURFACE_STYLE = Choice(
    "surface_style",
    "Show as",
    "Both charts share one scale and one point of view.",
    "surface",
    {"surface": "3-D", "contour": "Contours"},
    caption="never",
)


MAP_TIME = TimeSlider(
    "map_time",
    "Year",
    "The date on which the choices are made. It moves from one decision to the next.",
    "3",
    caption="never",
    hint=lambda question, _: (
        "Maturity is the only date." * (question.endogenous.scenario.decision_dates.size == 1)
    ),
)
PAGE = parts.Page(
    "compare",
    "Compare",
    2,
    [
        parts.cards(headline.METRICS),
        parts.finding(),
        parts.row("curves", "Price and spread", [control(CURVE_AXIS)], parts.pair(CURVES)),
        parts.row(
            "maps", "Who acts, and where", [control(MAP_TIME), control(MAP_AXIS)], parts.pair(MAPS)
        ),
        parts.row("surfaces", "Interest-rate risk", [control(SURFACE_STYLE)], parts.pair(SURFACES)),
    ],
    (CURVE_AXIS, MAP_AXIS, SURFACE_STYLE, MAP_TIME),
    draws_baseline=lambda values: True,
)
