"""The side panel's small chart of today's curve."""

from __future__ import annotations

import numpy as np

from layouts.figures import lines, style
from layouts.figures.style import Figure
from layouts.text import gain
from pricing.model.curve import YieldCurve
from pricing.model.limits import Range

_POINTS = 60


def curve_figure(curve: YieldCurve, shift: float) -> Figure:
    """`curve` has the `shift` in it already."""
    tenors, rates = np.array(curve.tenors), 100 * np.array(curve.rates)
    between = np.union1d(tenors, np.linspace(tenors[0], tenors[-1], _POINTS))
    is_par = curve.kind == "par"
    fitted = 100 * (curve.par_yields(between) if is_par else curve.zero_rates(between))
    name = "Par yield" if is_par else "Zero rate"
    subtitle = f"Shifted by {gain(shift, 0, 1e4)} bp" if shift else "Dots are the rates given"
    layout = style.layout(f"Today's {curve.kind} curve", subtitle, "yield-curve")
    span = style.round_range(fitted, narrowest=0.5)
    margin = 0.06 * (span.high - span.low)
    layout["xaxis"] = style.bottom_axis(
        "Tenor (years)", Range(-0.02 * tenors[-1], 1.03 * tenors[-1]), fixedrange=True
    )
    layout["yaxis"] = style.axis(
        f"{name} (%)", Range(span.low - margin, span.high + margin), nticks=5, fixedrange=True
    )
    layout["margin"] = {"l": 44, "r": 8, "t": 46, "b": 38}
    layout["title"]["pad"]["l"] = 8
    look = style.Model(name, style.INK)
    line = lines.trace(
        look, style.points(between), style.points(fitted), {"width": 1.4}, hoverinfo="skip"
    )
    dots = {
        "type": "scatter",
        "mode": "markers",
        "name": "Given",
        "x": style.points(tenors),
        "y": style.points(rates),
        "marker": {"size": 5, "color": style.INK},
        "hovertemplate": "%{y:.2f}% at %{x:.3g} years<extra></extra>",
    }
    return {"data": [line, dots], "layout": layout}
