"""Bar charts: a waterfall from the host's price, key-rate durations, and a tornado."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from layouts.figures import style
from layouts.figures.line_chart import Axis
from layouts.figures.style import Figure
from layouts.text import fixed, gain, years
from pricing.model.limits import Range

_GAIN, _LOSS = "#0b6159", "#8d2a5b"


class Swing(NamedTuple):
    """What moving one input down and up does to a figure."""

    label: str
    down: float
    up: float


def waterfall_figure(
    side: str, host: float, steps: dict[str, float], span: Range, note: str
) -> Figure:
    model, end = style.MODELS[side], host + sum(steps.values())
    layout = style.layout(
        f"{model.name}: from the host's price to the bond's",
        note,
        "waterfall",
        model.colour,
    )
    changes = [gain(step, 2) for step in steps.values()]
    bars = {
        "type": "waterfall",
        "name": model.name,
        "x": ["Host bond", *(name.replace("_", " ").capitalize() for name in steps), "This bond"],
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


def key_rate_figure(durations: Mapping[str, Mapping[Any, float]]) -> Figure:
    """`durations` has those of each side, by tenor."""
    layout = style.layout(
        "Key-rate durations", "Where on the zero curve each model's rate risk lies", "key-rates"
    )
    bars = [
        {
            "type": "bar",
            "name": style.MODELS[side].name,
            "x": [years(tenor) for tenor in found],
            "y": style.points(list(found.values())),
            "text": [fixed(duration, 2) for duration in found.values()],
            "textposition": "outside",
            "textfont": {"color": style.INK, "size": 11},
            "marker": {"color": style.MODELS[side].colour},
            "cliponaxis": False,
            "hoverinfo": "skip",
        }
        for side, found in durations.items()
    ]
    every = [0.0, *(1.12 * x for found in durations.values() for x in found.values())]
    layout["xaxis"] = {"title": {"text": "Key rate", "standoff": 6, "font": {"size": 12}}}
    layout["xaxis"] |= {"automargin": True, "fixedrange": True}
    layout["yaxis"] = style.axis(
        "Duration (years)",
        style.round_range(every, narrowest=0.1),
        fixedrange=True,
        zeroline=True,
        zerolinecolor=style.RULE,
    )
    layout |= {"barmode": "group", "bargap": 0.2, "showlegend": True}
    layout["legend"] = {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"}
    layout["margin"]["t"] += 24
    return {"data": bars, "layout": layout}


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
