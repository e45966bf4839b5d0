"""Bar charts: a waterfall from the host's price, and a tornado of shocks."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from layouts.figures import style
from layouts.figures.line_chart import Axis
from layouts.figures.style import Figure
from layouts.text import fixed, gain
from pricing.model.limits import Range

_GAIN, _LOSS = "#0b6159", "#8d2a5b"


class Swing(NamedTuple):
    """What moving one input down and up does to a figure."""

    label: str
    down: float
    up: float


def waterfall_figure(side: str, host: float, steps: dict[str, float], span: Range) -> Figure:
    model, end = style.MODELS[side], host + sum(steps.values())
    layout = style.layout(
        f"{model.name}: from the host's price to the bond's",
        "Interaction: a bond that is called cannot default, nor the reverse.",
        "waterfall",
        model.colour,
    )
    changes = [gain(step, 2) for step in steps.values()]
    bars = {
        "type": "waterfall",
        "name": model.name,
        "x": ["Host bond", *(name.capitalize() for name in steps), "This bond"],
        "y": style.points([host, *steps.values(), end]),
        "measure": ["absolute", *["relative"] * len(steps), "absolute"],
        "text": [fixed(host, 2), *changes, fixed(end, 2)],
        "textposition": "outside",
        "textfont": {"color": style.INK},
        "increasing": {"marker": {"color": _GAIN}},
        "decreasing": {"marker": {"color": _LOSS}},
        "totals": {"marker": {"color": model.colour}},
        "connector": {"line": {"color": style.RULE, "width": 1}},
        "cliponaxis": False,
        "hoverinfo": "skip",
    }
    layout["xaxis"] = {"linecolor": style.RULE, "automargin": True, "fixedrange": True}
    layout["yaxis"] = style.axis("Clean price (per 100)", span, fixedrange=True)
    return {"data": [bars], "layout": layout}


def tornado_figure(layout: Figure, colour: str, across: Axis, swings: list[Swing]) -> Figure:
    """`swings` are drawn from the top down."""
    bars = [
        {
            "type": "bar",
            "orientation": "h",
            "name": name,
            "y": [swing.label for swing in swings],
            "x": style.points(np.array([swing[column] for swing in swings])),
            "marker": {"color": fill},
            "hovertemplate": f"%{{y}}<br>{name}: %{{x:+,.{across.decimals}f}}<extra></extra>",
        }
        for name, column, fill in (("Input lowered", 1, style.RULE), ("Input raised", 2, colour))
    ]
    layout["xaxis"] = style.axis(
        across.title, across.span or Range(-1, 1), zeroline=True, zerolinecolor=style.MUTED
    )
    layout["yaxis"] = {"autorange": "reversed", "automargin": True, "ticklabelstandoff": 6}
    layout |= {"barmode": "group", "bargap": 0.3, "showlegend": True}
    layout["legend"] = {"x": 1, "xanchor": "right", "y": 0.02, "yanchor": "bottom"}
    return {"data": bars, "layout": layout}
