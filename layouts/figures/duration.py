"""Duration over firm value and the short rate, for both models on one scale."""

from __future__ import annotations

from bisect import bisect_right
from typing import NamedTuple

import numpy as np

from layouts.figures import style
from layouts.figures.curves import firm_span
from layouts.figures.style import Figure
from layouts.text import signed
from pricing import Result
from pricing.analytics.comparison import Comparison
from pricing.analytics.outputs import issuers_boundary
from pricing.model.limits import Range
from pricing.numerics.arrays import Floats, floats

# Plotly redraws a surface on an even mesh of 120 to 720 points a side. That is smallest, and
# paints several times sooner, with these numbers of rows and with steps that divide the axis.
_POINTS, _SIMULATED_POINTS = (64, 30), (24, 8)
_PARTS = 180
_WHOLE_STEPS = [step for step in range(1, _PARTS) if _PARTS % step == 0]
_TITLE = "Duration (years)"
_POSITIVE = ("#e9e2bd", "#93c7a6", "#469f9b", "#2a7086", "#24425e")
_NEGATIVE = "#8d2a5b"
_CAMERA = {"eye": {"x": 0.42, "y": -1.8, "z": 0.85}, "center": {"x": 0, "y": 0, "z": -0.14}}
_HOVER = "Firm value %{x:,.1f}<br>Short rate %{y:.2f}%<br>Duration %{z:.2f} years<extra></extra>"
_WHY_NEGATIVE = "Negative where higher rates help the firm more than they hurt the bond."
_JUST_ABOVE = 1 + 1e-9


class _Sample(NamedTuple):
    """Durations, with a row for each short rate and a column for each firm value.

    Where the default boundary moves with the rate, `edge` has it for each row, and a point below
    it has the duration just above it.
    """

    firm_values: Floats
    short_rates: Floats
    effective_duration: Floats
    edge: Floats | None = None


def duration_figures(comparison: Comparison, kind: str) -> dict[str, Figure]:
    surfaces = {side: _sample(result, kind) for side, result in comparison.results.items()}
    scale = _shared_scale(comparison, list(surfaces.values()))
    draw = _in_three_dimensions if kind == "surface" else _as_contours
    figures = {}
    for side, result in comparison.results.items():
        model, surface = style.MODELS[side], surfaces[side]
        layout = style.layout(
            f"{model.name}: effective duration",
            _subtitle(result, surface, scale),
            f"duration-{kind}",
            model.colour,
        )
        figures[side] = draw(layout, result, surface, scale)
    return figures


def _barrier(result: Result) -> float:
    default = result.scenario.default
    return result.scenario.debt_face * (default.level or 0.0) * (default.rule == "barrier")


def _sample(result: Result, kind: str) -> _Sample:
    """From just above a boundary at which duration jumps to that of the recovery."""
    (low, high), scenario = firm_span(result), result.scenario
    columns, rows = _SIMULATED_POINTS if result.engine == "simulation" else _POINTS
    rates = np.linspace(*result.short_rate_range, rows)
    moves = scenario.firm.debt and scenario.default.level is None
    edge = _JUST_ABOVE * (issuers_boundary(result, rates) if moves else floats([_barrier(result)]))
    has_edge = low < edge.max() and edge.min() < 0.99 * high
    spaced = _in_whole_steps if kind == "surface" else style.evenly_in_logs
    firm = spaced(max(low, edge.min()) if has_edge else low, high, columns)
    durations = result.surface(firm, rates).effective_duration
    if not (moves and has_edge):
        return _Sample(firm, rates, durations)
    edge = edge.clip(low, high)
    on_edge = result.surface(edge, rates).effective_duration.diagonal()
    return _Sample(firm, rates, np.where(firm < edge[:, None], on_edge[:, None], durations), edge)


def _in_whole_steps(low: float, high: float, count: int) -> Floats:
    """Nearly even in logs, but each step goes into the whole range a whole number of times."""
    part, growth, places = (high - low) / _PARTS, (high / low) ** (1 / (count - 1)) - 1, [0]
    while (place := places[-1]) < _PARTS:
        wanted = min(max(round(growth * (low / part + place)), 1), _PARTS - place)
        places.append(place + _WHOLE_STEPS[bisect_right(_WHOLE_STEPS, wanted) - 1])
    return np.interp(places, (0, _PARTS), (low, high))


def _shared_scale(comparison: Comparison, surfaces: list[_Sample]) -> Range:
    every = np.concatenate([[0.0], *(surface.effective_duration.ravel() for surface in surfaces)])
    ranked = np.sort(every[~np.isnan(every)])
    today = [result.effective_duration or 0.0 for result in comparison.results.values()]
    # Where the price itself jumps, as at a put that would bankrupt the firm, duration has spikes.
    usual = ranked[round(0.95 * (ranked.size - 1))]
    highest = max(*today, min(ranked[-1], 3 * max(usual, 1.0)))
    # Next to a barrier with little recovery, duration falls without limit.
    lowest = max(ranked[0], -1.5 * max(highest, 1.0))
    return style.round_range([0.0, lowest, highest, *today], narrowest=0.1)


def _subtitle(result: Result, surface: _Sample, scale: Range) -> str:
    durations, margin = surface.effective_duration, 0.02 * (scale.high - scale.low)
    explains = result.scenario.firm.debt is not None and bool((durations < -margin).any())
    if (durations < scale.low - margin).any():
        words = signed(f"Near default it falls below {scale.low:g} years, off the scale")
        return words + f". {_WHY_NEGATIVE}" * explains
    if (durations > scale.high + margin).any():
        return f"Beside a boundary it rises above {scale.high:g} years, off the scale"
    if explains:
        return _WHY_NEGATIVE
    if surface.edge is not None:
        return "Today, in years. Below its boundary the firm is in default."
    if surface.firm_values[0] > firm_span(result).low:
        return "Today, in years. Below the barrier the firm is in default."
    return "Today, in years, at each firm value and short rate"


def _colour_scale(scale: Range) -> list[list[float | str]]:
    """Zero is always the palest colour, so that a negative duration stands out."""
    zero = min(-scale.low / (scale.high - scale.low), 0.999)
    last = len(_POSITIVE) - 1
    positive: list[list[float | str]] = [
        [zero * (1 - n / last) + n / last, colour] for n, colour in enumerate(_POSITIVE)
    ]
    return [[0, _NEGATIVE], *positive] if zero > 0 else positive


def _field(surface: _Sample, scale: Range) -> Figure:
    return {
        "x": style.points(surface.firm_values),
        "y": style.points(100 * surface.short_rates),
        "z": style.points(surface.effective_duration, 3),
        "colorscale": _colour_scale(scale),
        "showscale": False,
        "hovertemplate": _HOVER,
    }


def _spans(result: Result) -> tuple[Range, Range]:
    low, high = result.short_rate_range
    return firm_span(result), Range(100 * low, 100 * high)


def _in_three_dimensions(layout: Figure, result: Result, surface: _Sample, scale: Range) -> Figure:
    firm, rate = _spans(result)
    step = style.round_step(scale.high - scale.low, 10)
    levels = {"start": scale.low + step, "end": scale.high, "size": step}
    mesh = {
        "type": "surface",
        **_field(surface, scale),
        "cmin": scale.low,
        "cmax": scale.high,
        "contours": {
            "x": {"highlight": False},
            "y": {"highlight": False},
            "z": {"show": True, "color": "#ffffff", "width": 1, "highlight": False, **levels},
        },
        "lighting": {"ambient": 0.85, "diffuse": 0.25, "specular": 0.02, "fresnel": 0.05},
    }
    if surface.edge is not None:
        mesh["x"] = style.points(np.maximum(surface.firm_values, surface.edge[:, None]))
    traces = [mesh]
    if result.effective_duration is not None:
        today = style.today_marker(result.scenario.firm.value, 100 * result.scenario.short_rate)
        today["marker"]["size"] = 6
        traces.append(today | {"type": "scatter3d", "z": [result.effective_duration]})
    look = {
        "gridcolor": "#d9dde2",
        "zeroline": False,
        "showspikes": False,
        "nticks": 7,
        "tickangle": 0,
    }
    layout["scene"] = {
        name: {
            "title": {"text": title, "font": {"size": 12}},
            "tickfont": {"size": 11},
            "range": list(span),
            **look,
        }
        for name, title, span in (
            ("xaxis", style.FIRM_AXIS, firm),
            ("yaxis", style.RATE_AXIS, rate),
            ("zaxis", _TITLE, scale),
        )
    }
    # The lowest tick would collide with the first of the axis below it.
    gap = style.round_step(scale.high - scale.low, 7)
    ticks = gap * np.arange(np.floor(scale.low / gap + 0.5) + 1, scale.high / gap + 1e-9)
    layout["scene"]["zaxis"]["tickvals"] = style.points(ticks)
    layout["scene"] |= {
        "camera": _CAMERA,
        "aspectmode": "manual",
        "aspectratio": {"x": 1.05, "y": 0.8, "z": 0.8},
        "dragmode": "turntable",
    }
    layout["margin"] = {"l": 0, "r": 0, "t": 42, "b": 0}
    return {"data": traces, "layout": layout}


def _as_contours(layout: Figure, result: Result, surface: _Sample, scale: Range) -> Figure:
    firm, rate = _spans(result)
    step = style.round_step(scale.high - scale.low, 14)
    contours = {
        "type": "contour",
        **_field(surface, scale),
        "zmin": scale.low,
        "zmax": scale.high,
        "autocontour": False,
        "contours": {"start": scale.low + step, "end": scale.high - step / 2, "size": step},
        "line": {"color": "rgba(255,255,255,0.7)", "width": 0.7},
        "showscale": True,
        "colorbar": style.colour_bar(_TITLE),
    }
    today = (result.scenario.firm.value, 100 * result.scenario.short_rate)
    layout["xaxis"] = style.bottom_axis(style.FIRM_AXIS, firm)
    layout["yaxis"] = style.side_axis(style.RATE_AXIS, rate)
    layout["annotations"] = [style.today_label(*today)]
    edge = surface.firm_values[0]
    if edge - firm.low > 0.06 * (firm.high - firm.low):
        middle = ((firm.low + edge) / 2, (rate.low + rate.high) / 2)
        layout["annotations"].append(style.label("In default", *middle, style.MUTED, textangle=-90))
    layout["plot_bgcolor"] = style.GRID
    traces = [contours] if surface.edge is None else _cut_at(surface.edge, contours, firm.low)
    return {"data": [*traces, style.today_marker(*today)], "layout": layout}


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
