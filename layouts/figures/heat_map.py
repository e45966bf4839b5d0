"""One figure over two inputs, as colour."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from layouts.figures import style
from layouts.figures.line_chart import Axis
from layouts.figures.style import Figure
from pricing.model.limits import Range
from pricing.numerics.arrays import Floats

SEQUENTIAL = ("#f3eed5", "#93c7a6", "#469f9b", "#2a7086", "#24425e")
DIVERGING = ("#8d2a5b", "#d9a3b8", "#f7f5f0", "#93c7bd", "#0b6159")


def heat_map(
    layout: Figure,
    axes: tuple[Axis, Axis, Axis],
    grid: tuple[Floats, Floats, Floats],
    colours: Sequence[str],
    today: tuple[float, float],
) -> Figure:
    """`axes` and `grid` are across, up and colour. The colour's axis must have a span."""
    (across, up, colour), (x, y, z) = axes, grid
    low, high = colour.span or Range(0, 1)
    step = style.round_step(high - low, 16)
    lines = (
        f"{axis.title}: %{{{n}:,.{axis.decimals}f}}" for axis, n in zip(axes, "xyz", strict=True)
    )
    field = {
        "type": "contour",
        "x": style.points(x),
        "y": style.points(y),
        "z": style.points(z),
        "colorscale": list(zip(np.linspace(0, 1, len(colours)).tolist(), colours, strict=True)),
        "zmin": low,
        "zmax": high,
        "autocontour": False,
        "connectgaps": False,
        "contours": {"coloring": "heatmap", "start": low, "end": high, "size": step},
        "line": {"color": "rgba(255,255,255,0.6)", "width": 0.6},
        "colorbar": style.colour_bar(colour.title),
        "hovertemplate": "<br>".join(lines) + "<extra></extra>",
    }
    layout["xaxis"] = style.bottom_axis(across.title, Range(x[0], x[-1]))
    layout["yaxis"] = style.side_axis(up.title, Range(y[0], y[-1]))
    layout["annotations"] = [style.today_label(*today)]
    layout["plot_bgcolor"] = style.GRID
    return {"data": [field, style.today_marker(*today, cliponaxis=False)], "layout": layout}
