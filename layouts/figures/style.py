"""The look that all charts share."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from pricing.model.limits import Range
from pricing.numerics.arrays import Floats

Figure = dict[str, Any]


class Model(NamedTuple):
    name: str
    colour: str


# Blue and burnt orange stay apart under every common kind of colour blindness.
MODELS = {"endogenous": Model("Endogenous", "#14569b"), "exogenous": Model("Exogenous", "#b9500a")}
INK, MUTED, RULE, GRID, PAPER = "#1d232b", "#5b6470", "#aab1ba", "#ebedf0", "#ffffff"
# For lines that are neither model.
SERIES = (INK, "#07786a", "#a82f72", "#7a6600", "#6554b5")
FONT = "Helvetica Neue, Helvetica, Arial, sans-serif"
FIRM_AXIS = "Firm value (per 100 of debt)"
RATE_AXIS = "Short rate (%)"
PINNED_OPACITY = 0.3


def layout(title: str, subtitle: str, view: str, colour: str = INK) -> Figure:
    """Charts with the same `view` share their zoom, and keep it for as long as the view lasts."""
    # Plotly's own subtitle ignores the padding and lands on the plot.
    second_line = f'<span style="font-size:12px;color:{MUTED}">{subtitle}</span>'
    return {
        "title": {
            "text": f"<b>{title}</b><br>{second_line}",
            "font": {"size": 13, "color": colour},
            "x": 0,
            "xref": "container",
            "y": 1,
            "yref": "container",
            "yanchor": "top",
            "pad": {"t": 16, "l": 1},
        },
        "meta": {"view": view, "title": title, "subtitle": subtitle},
        "font": {"family": FONT, "size": 12, "color": MUTED},
        "margin": {"l": 52, "r": 12, "t": 48, "b": 40},
        "paper_bgcolor": PAPER,
        "plot_bgcolor": PAPER,
        "showlegend": False,
        "hoverlabel": {"bgcolor": PAPER, "bordercolor": RULE, "font": {"color": INK, "size": 12}},
    }


def add_to_subtitle(figure: Figure, words: str) -> None:
    meta, title = figure["layout"]["meta"], figure["layout"]["title"]
    longer = f"{meta['subtitle'].rstrip('.')}. {words}"
    title["text"] = title["text"].replace(f"{meta['subtitle']}</span>", f"{longer}</span>")
    meta["subtitle"] = longer


def axis(title: str, span: Range, **changes: Any) -> Figure:
    return {
        "title": {"text": title, "standoff": 6, "font": {"size": 12}},
        "range": [float(span.low), float(span.high)],
        "gridcolor": GRID,
        "zeroline": False,
        "linecolor": RULE,
        "tickcolor": RULE,
        "automargin": True,
        "exponentformat": "none",
        "separatethousands": True,
        **changes,
    }


def bottom_axis(title: str, span: Range, **changes: Any) -> Figure:
    return axis(title, span, showgrid=False, showline=True, ticks="outside", ticklen=4, **changes)


def side_axis(title: str, span: Range, **changes: Any) -> Figure:
    return axis(title, span, showgrid=False, ticks="outside", ticklen=4, **changes)


def colour_bar(title: str) -> Figure:
    heading = {"text": title, "side": "right", "font": {"size": 12}}
    return {"title": heading, "thickness": 9, "outlinewidth": 0, "xpad": 4, "ypad": 0}


def today_label(x: float, y: float) -> Figure:
    return label("Today", x, y, INK, yshift=-16, bgcolor="rgba(255,255,255,0.75)")


def label(text: str, x: float, y: float, colour: str, **changes: Any) -> Figure:
    font = {"color": colour, "size": 12}
    return {"text": text, "x": float(x), "y": float(y), "font": font, "showarrow": False, **changes}


def today_marker(x: float, y: float, colour: str = INK, **changes: Any) -> Figure:
    return {
        "type": "scatter",
        "mode": "markers",
        "name": "Today",
        "x": [x],
        "y": [y],
        "marker": {"size": 9, "color": colour, "line": {"color": PAPER, "width": 1.5}},
        "hoverinfo": "skip",
        **changes,
    }


def round_step(width: float, parts: int) -> float:
    """The smallest of 1, 2 or 5 times a power of ten that cuts `width` into at most `parts`."""
    power = 10.0 ** math.floor(math.log10(width / parts))
    return next(power * digit for digit in (1, 2, 5, 10) if power * digit * parts >= width * 0.999)


def round_range(values: ArrayLike, narrowest: float) -> Range:
    """A range that holds `values` and ends on round numbers, so it seldom moves during a drag."""
    every = np.asarray(values)
    finite = every[np.isfinite(every)]
    low, high = (float(finite.min()), float(finite.max())) if finite.size else (0.0, 0.0)
    step = round_step(max(high - low, narrowest), 8)
    low, high = math.floor(low / step + 0.02) * step, math.ceil(high / step - 0.02) * step
    return Range(low, max(high, low + narrowest))


def evenly_in_logs(low: float, high: float, count: int) -> Floats:
    """As `np.geomspace`, at a tenth of its cost."""
    spaced = low * (high / low) ** (np.arange(count) / (count - 1))
    spaced[-1] = high
    return spaced


def points(values: ArrayLike, decimals: int = 4) -> Any:
    """Rounded for the wire: further digits would only make the reply longer."""
    return np.ascontiguousarray(np.asarray(values).round(decimals))
