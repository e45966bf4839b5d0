"""A figure over firm value and the short rate, in three dimensions or as contours."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from layouts.figures import style
from layouts.figures.style import Figure
from layouts.text import fixed
from pricing.model.limits import Range
from pricing.numerics.arrays import Floats

# With no perspective, equal heights look equal. `assets/scenes.js` fits the box to its frame.
_CAMERA = {"eye": {"x": 0.55, "y": -1.8, "z": 0.75}, "projection": {"type": "orthographic"}}


class Field(NamedTuple):
    """`heights` has a row for each short rate and a column for each firm value.

    Where the default boundary moves with the rate, `edge` has it for each row, and a point below
    it has the height just above it.
    """

    firm_span: Range
    firm_values: Floats
    percent_rates: Floats
    heights: Floats
    edge: Floats | None
    today: tuple[float, float]
    todays_height: float | None

    @property
    def rate_span(self) -> Range:
        return Range(self.percent_rates[0], self.percent_rates[-1])


class Key(NamedTuple):
    title: str
    span: Range
    colours: list[list[float | str]]
    colour_span: Range | None = None  # if the colours reach further than the heights


def figure(kind: str, layout: Figure, field: Field, key: Key) -> Figure:
    hover = f"Firm value %{{x:,.1f}}<br>Short rate %{{y:.2f}}%<br>{key.title} %{{z:.2f}}"
    trace = {
        "x": style.points(field.firm_values),
        "y": style.points(field.percent_rates),
        "z": style.points(field.heights, 3),
        "colorscale": key.colours,
        "colorbar": style.colour_bar(key.title),
        "hovertemplate": f"{hover}<extra></extra>",
    }
    return (_in_three_dimensions if kind == "surface" else _as_contours)(layout, trace, field, key)


def _in_three_dimensions(layout: Figure, trace: Figure, field: Field, key: Key) -> Figure:
    scale, (lowest, highest) = key.span, key.colour_span or key.span
    step = style.round_step(scale.high - scale.low, 10)
    levels = {"start": scale.low + step, "end": scale.high, "size": step}
    mesh: Figure = trace | {
        "type": "surface",
        "cmin": lowest,
        "cmax": highest,
        "contours": {
            "x": {"highlight": False},
            "y": {"highlight": False},
            "z": {"show": True, "color": "#ffffff", "width": 1, "highlight": False, **levels},
        },
        "lighting": {"ambient": 0.85, "diffuse": 0.25, "specular": 0.02, "fresnel": 0.05},
    }
    mesh["colorbar"] = trace["colorbar"] | {"len": 0.8, "x": 1, "xanchor": "left"}
    if field.edge is not None:
        mesh["x"] = style.points(np.maximum(field.firm_values, field.edge[:, None]))
    look = {"gridcolor": "#d9dde2", "zeroline": False, "showspikes": False, "tickangle": 0}
    layout["scene"] = {
        name: {
            "title": {"text": ""},
            "tickfont": {"size": 11},
            "range": list(span),
            "nticks": 7,
            **look,
        }
        for name, span in (
            ("xaxis", field.firm_span),
            ("yaxis", field.rate_span),
            ("zaxis", scale),
        )
    }
    layout["scene"]["yaxis"]["tickvals"] = _ticks_past_corner(field.rate_span, 5)
    layout["scene"]["zaxis"]["tickvals"] = _ticks_past_corner(scale, 8)
    layout["scene"] |= {"camera": _CAMERA, "aspectmode": "manual", "dragmode": "turntable"}
    layout["scene"]["annotations"] = [*_axis_titles(field, scale.low), *_todays_flag(field)]
    layout["meta"]["axes"] = {"xaxis": style.FIRM_AXIS, "yaxis": style.RATE_AXIS}
    layout["margin"] = {"l": 0, "r": 56, "t": 42, "b": 0}
    return {"data": [mesh], "layout": layout}


def _ticks_past_corner(span: Range, most: int) -> Floats:
    """The lowest would collide with a tick of the firm's axis."""
    gap = style.round_step(span.high - span.low, most)
    return (gap * np.arange(np.floor(span.low / gap + 0.5) + 1, span.high / gap + 1e-9)).round(9)


def _axis_titles(field: Field, floor: float) -> list[Figure]:
    """A scene's own titles run into its ticks. The key names the height."""
    firm, rate = field.firm_span, field.rate_span
    below = style.label(style.FIRM_AXIS, sum(firm) / 2, rate.low, style.MUTED, z=floor)
    beside = style.label("Short<br>rate (%)", firm.high, sum(rate) / 2, style.MUTED, z=floor)
    return [below | {"xshift": -24, "yshift": -38}, beside | {"xshift": 44, "yshift": -26}]


def _todays_flag(field: Field) -> list[Figure]:
    """An annotation is drawn over the scene, whereas a marker would sink into the surface."""
    if field.todays_height is None:
        return []
    flag = style.label(f"Today {fixed(field.todays_height, 2)}", *field.today, style.INK)
    stem = {
        "showarrow": True,
        "arrowhead": 6,
        "arrowsize": 1.4,
        "arrowwidth": 1.2,
        "ax": 0,
        "ay": -42,
    }
    paper = {"arrowcolor": style.INK, "bgcolor": "rgba(255,255,255,0.85)"}
    return [flag | stem | paper | {"z": field.todays_height}]


def _as_contours(layout: Figure, trace: Figure, field: Field, key: Key) -> Figure:
    firm, rate, scale = field.firm_span, field.rate_span, key.colour_span or key.span
    step = style.round_step(scale.high - scale.low, 14)
    # With colours on either side of zero, it lies in the middle of a band.
    first = step * (np.floor(scale.low / step) + 0.5) if key.colour_span else scale.low + step
    contours = trace | {
        "type": "contour",
        "zmin": scale.low,
        "zmax": scale.high,
        "autocontour": False,
        "contours": {"start": float(first), "end": scale.high - step / 4, "size": step},
        "line": {"color": "rgba(255,255,255,0.7)", "width": 0.7},
    }
    layout["xaxis"] = style.bottom_axis(style.FIRM_AXIS, firm)
    layout["yaxis"] = style.side_axis(style.RATE_AXIS, rate)
    layout["annotations"] = [style.today_label(*field.today)]
    edge = field.firm_values[0]
    if edge - firm.low > 0.06 * (firm.high - firm.low):
        middle = ((firm.low + edge) / 2, (rate.low + rate.high) / 2)
        layout["annotations"].append(style.label("In default", *middle, style.MUTED, textangle=-90))
    layout["plot_bgcolor"] = style.GRID
    traces = [contours] if field.edge is None else _cut_at(field.edge, contours, firm.low)
    return {"data": [*traces, style.today_marker(*field.today)], "layout": layout}


def _cut_at(edge: Floats, contours: Figure, lowest: float) -> list[Figure]:
    """Gaps would leave a staircase, so Plotly fills them and a smooth area covers them."""
    z, y = np.where(contours["x"] < edge[:, None] - 1e-4, np.nan, contours["z"]), contours["y"]
    cover = {
        "type": "scatter",
        "mode": "lines",
        "x": style.points([lowest, *edge, lowest]),
        "y": style.points([y[0], *y, y[-1]]),
        "fill": "toself",
        "fillcolor": style.GRID,
        "line": {"width": 0},
        "hoverinfo": "skip",
    }
    return [contours | {"z": z, "connectgaps": True, "hoverongaps": False}, cover]
