"""The charts of the papers' exhibits. A table is not a chart: the page lays it out."""

from __future__ import annotations

import itertools
import math
from typing import NamedTuple

import numpy as np

from layouts.figures import lines, style
from layouts.figures.style import Figure
from pricing.exhibits.computed import Computed, Panel, Series
from pricing.model.limits import Range
from pricing.numerics.arrays import Floats, floats

# None is a model's colour. They differ in lightness, and the dashes tell the later ones apart.
_DASHES = ("solid", "solid", "7px,3px", "9px,3px,2px,3px", "3px,2px", "12px,3px", "5px,5px")
_PIXELS_PER_LETTER = 6.4
_SHORT_OF_EDGE = 0.15  # as a share of the plot's width
# Below this many points a line shows them, since the stretches between are not computed.
_FEW_POINTS = 9
# An error below this share of the value is rounding, which a log axis would blow up.
_NOISE = 1e-14


class _Drawn(NamedTuple):
    """A series from left to right, as it is plotted."""

    look: style.Model
    stroke: Figure
    x: Floats
    y: Floats
    printed: Floats


def exhibit_figures(exhibit: Computed) -> dict[str, Figure]:
    """A figure for each panel that is a chart, by the panel's key."""
    charts = [panel for panel in exhibit.panels if panel.kind != "table"]
    return {panel.key: panel_figure(panel, f"{exhibit.id}-{panel.key}") for panel in charts}


def panel_figure(panel: Panel, view: str) -> Figure:
    drawn, is_log = _drawn(panel), panel.kind == "convergence"
    subtitle = panel.subtitle
    if panel.checks:
        subtitle = f"{subtitle} Rings mark printed values.".strip()
    layout = style.layout(panel.title, subtitle, view)
    x = np.concatenate([line.x for line in drawn])
    y = np.concatenate([part for line in drawn for part in (line.y, line.printed)])
    layout["xaxis"], layout["yaxis"] = (_log_axes if is_log else _linear_axes)(panel, x, y)
    layout["annotations"] = [style.label(*label, style.MUTED) for label in panel.labels]
    # One line needs no name: the axis gives it.
    if len(drawn) > 1:
        _name_lines(layout, drawn, is_log)
    layout["margin"]["r"] += 4
    layout["hovermode"] = "x unified"
    traces = [_line(line, show_points=is_log or line.x.size < _FEW_POINTS) for line in drawn]
    traces += [_rings(line) for line in drawn if np.isfinite(line.printed).any()]
    return {"data": traces, "layout": layout}


def _name_lines(layout: Figure, drawn: list[_Drawn], is_log: bool) -> None:
    """In the right margin, or above its last point for a line that stops well short of it."""
    left, right = layout["xaxis"]["range"]
    in_margin = {}
    for line in drawn:
        # Plotly places labels on a log axis by their logarithm.
        x, y = (np.log10(line.x), np.log10(line.y)) if is_log else (line.x, line.y)
        shown = np.flatnonzero(np.isfinite(x) & np.isfinite(y))
        if shown.size and right - x[shown[-1]] > _SHORT_OF_EDGE * (right - left):
            end = x[shown[-1]], y[shown[-1]]
            label = style.label(line.look.name, *end, line.look.colour, yanchor="bottom")
            layout["annotations"].append(label)
        elif shown.size:
            in_margin[line.look] = y
    if in_margin:
        layout["annotations"] += lines.end_labels(in_margin, Range(*layout["yaxis"]["range"]))
        longest = max(len(look.name) for look in in_margin)
        layout["margin"]["r"] += round(_PIXELS_PER_LETTER * longest)


def _drawn(panel: Panel) -> list[_Drawn]:
    plain = zip(itertools.cycle(style.SERIES), itertools.cycle(_DASHES))
    drawn: list[_Drawn] = []
    for series in panel.series:
        if series.role == "plain":
            colour, dash = next(plain)
            stroke = {**lines.SOLID, "dash": dash}
        elif series.role == "reference":
            colour, stroke = style.MUTED, lines.REFERENCE
        else:
            # Further lines of one model keep its colour, so they need a dash of their own.
            colour = style.MODELS[series.role].colour
            earlier = sum(line.look.colour == colour for line in drawn)
            stroke = {**lines.SOLID, "dash": _DASHES[1 + earlier % (len(_DASHES) - 1)]}
        printed = np.full(series.y.size, np.nan)
        printed[list(series.checks)] = [check.printed for check in series.checks.values()]
        order = np.argsort(series.x, kind="stable")
        y, printed = (_heights(series, values)[order] for values in (series.y, printed))
        drawn.append(_Drawn(style.Model(series.name, colour), stroke, series.x[order], y, printed))
    return drawn


def _heights(series: Series, values: Floats) -> Floats:
    if series.limit is None:
        return values
    errors = np.abs(values - series.limit)
    return np.where(errors > _NOISE * abs(series.limit), errors, np.nan)


def _line(line: _Drawn, show_points: bool) -> Figure:
    figure = lines.trace(line.look, line.x, line.y, line.stroke)
    if show_points and line.stroke is not lines.REFERENCE:
        marker = {"size": 5, "color": line.look.colour}
        figure |= {"mode": "lines+markers", "marker": marker, "cliponaxis": False}
    return figure


def _rings(line: _Drawn) -> Figure:
    shown = np.isfinite(line.printed)
    ring = {"symbol": "circle-open", "size": 10, "color": line.look.colour, "line": {"width": 1.5}}
    return {
        "type": "scatter",
        "mode": "markers",
        "name": f"{line.look.name}, printed",
        "x": line.x[shown],
        "y": line.printed[shown],
        "marker": ring,
        "cliponaxis": False,
    }


def _linear_axes(panel: Panel, x: Floats, y: Floats) -> tuple[Figure, Figure]:
    across = Range(np.nanmin(x), np.nanmax(x))
    up = style.round_range(y, narrowest=4 * 10.0**-panel.y.decimals)
    # A line that lies on the plot's edge would be cut in half.
    margin = 0.025 * (up.high - up.low)
    return (
        style.bottom_axis(
            panel.x.title, across, hoverformat=f",.{panel.x.decimals}f", **lines.SPIKE
        ),
        style.axis(
            panel.y.title,
            Range(up.low - margin, up.high + margin),
            hoverformat=f",.{panel.y.decimals}f",
            zeroline=bool(up.low < 0 < up.high),
            zerolinecolor=style.RULE,
        ),
    )


def _log_axes(panel: Panel, x: Floats, errors: Floats) -> tuple[Figure, Figure]:
    powers = np.log10(errors[np.isfinite(errors)] if np.isfinite(errors).any() else floats([1]))
    low, high = math.floor(powers.min()), math.floor(powers.max()) + 1
    across = Range(math.log10(x.min()) - 0.02, math.log10(x.max()) + 0.02)
    return (
        style.bottom_axis(
            f"{panel.x.title}, log scale", across, type="log", tickvals=_ticks(x), **lines.SPIKE
        ),
        style.axis(
            panel.y._replace(name=f"Error in {panel.y.name.lower()}").title,
            Range(low, high),
            type="log",
            dtick=math.ceil((high - low) / 7),
            exponentformat="power",
            minexponent=3,
            hoverformat=".2~g",
        ),
    )


def _ticks(sizes: Floats) -> list[float]:
    """The sizes that were computed, less those too close to the one before to be read."""
    room, kept = (sizes.max() / sizes.min()) ** 0.08, [float(sizes.min())]
    for size in np.unique(sizes):
        if size > room * kept[-1]:
            kept.append(float(size))
    return kept
