"""The Compare page."""

from __future__ import annotations

from layouts import headline, parts
from layouts.controls import action, control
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
    "is high when rates are low. Against time, paths of the firm run into the boundaries.",
    "rate",
    {"rate": "Short rate", "host": "Host price", "time": "Time"},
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
SURFACE_VIEW = Choice(
    "surface_view",
    "Of",
    "The difference is the exogenous model's duration less the endogenous one's.",
    "each",
    {"each": "Each model", "difference": "Difference"},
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
_PLAY = action("Play", "play", MAP_TIME.id, id="play", title="Step through the bond's life")
PAGE = parts.Page(
    "compare",
    "Compare",
    2,
    [
        parts.cards(headline.METRICS),
        parts.finding(),
        parts.row("curves", "Price and spread", [control(CURVE_AXIS)], parts.pair(CURVES)),
        parts.row(
            "maps",
            "Who acts, and where",
            [_PLAY, control(MAP_TIME), control(MAP_AXIS)],
            parts.pair(MAPS),
        ),
        parts.row(
            "surfaces",
            "Interest-rate risk",
            [control(SURFACE_VIEW), control(SURFACE_STYLE)],
            parts.pair(SURFACES),
        ),
    ],
    (CURVE_AXIS, MAP_AXIS, SURFACE_STYLE, SURFACE_VIEW, MAP_TIME),
    draws_baseline=lambda values: True,
)
