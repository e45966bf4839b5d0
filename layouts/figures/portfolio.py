"""A portfolio's bonds as dots."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from layouts.figures import style
from layouts.figures.style import Figure
from layouts.portfolio.grid import label
from layouts.text import counted
from pricing.market.portfolio.report import PortfolioRow
from pricing.model.limits import Range
from pricing.numerics.arrays import Floats, floats
from pricing.progress import polling

_MODELS = {
    "fixed_spread_duration": style.Model("Fixed spread", "#6f7780"),
    "barrier_duration": style.Model("Barrier", style.MODELS["exogenous"].colour),
    "endogenous_duration": style.MODELS["endogenous"],
}
_SPREAD_AXIS = "Spread (bp)"
_FEW = 150  # bonds, which can be told apart
# Plotly reads tags and entities in text, and the themes rewrite what looks like a colour or a size.
_MARKUP = re.compile("[&<>#(:]")
_LONGEST_NAME = 48
_NESTED_SIZES = (1.5, 1.2, 0.8)
_KEY_HEIGHT = 20
_GAP = 0.05  # between panels


def figures(rows: Sequence[PortfolioRow]) -> list[Figure]:
    if modelled := _with(rows, "oas", *_MODELS):
        return [_durations(modelled), _shares(modelled)]
    priced = _with(rows, "yield_to_maturity", "modified_duration")
    return [_street(priced)] if priced else []


def _with(rows: Sequence[PortfolioRow], *names: str) -> list[PortfolioRow]:
    return [x for x in rows if x.figures and all(x.figures.get(name) is not None for name in names)]


def _column(rows: Sequence[PortfolioRow], name: str) -> Floats:
    return floats([row.figures[name] for row in rows if row.figures])


def _durations(rows: Sequence[PortfolioRow]) -> Figure:
    spreads, years = 1e4 * _column(rows, "oas"), [_column(rows, name) for name in _MODELS]
    hover = "Spread %{x:,.0f} bp, duration %{y:.2f}"
    data = [
        _dots(rows, model, spreads, each, hover)
        for model, each in zip(_MODELS.values(), years, strict=True)
    ]
    up = style.axis("Duration (years)", _from_zero(np.concatenate(years)))
    title, subtitle = "Duration against spread", "A dot for each bond at its OAS, under each theory"
    if len(rows) > _FEW:
        return _side_by_side(_scatter(title, subtitle, data, _SPREAD_AXIS, up))
    data[0]["marker"]["symbol"] = "circle-open"
    data[0]["error_y"] = {
        "array": style.points(np.max(years, axis=0) - years[0]),
        "arrayminus": style.points(years[0] - np.min(years, axis=0)),
        **{"color": style.RULE, "thickness": 1, "width": 0},
    }
    subtitle += ". A line joins its three"
    return _overlaid(_scatter(title, subtitle, data, _SPREAD_AXIS, up))


def _shares(rows: Sequence[PortfolioRow]) -> Figure:
    """Dividing by the fixed-spread duration takes out maturity, which hides the theories' gap."""
    spreads, (usual, *others) = 1e4 * _column(rows, "oas"), (_column(rows, x) for x in _MODELS)
    shares = [100 * np.divide(x, usual, out=np.ones_like(x), where=usual > 0) for x in others]
    hover = "Spread %{x:,.0f} bp, %{y:.0f}% of its fixed-spread duration"
    reference, *models = _MODELS.values()
    data = [_dots(rows, x, spreads, each, hover) for x, each in zip(models, shares, strict=True)]
    span = _padded(style.round_range([100, *np.concatenate(shares)], narrowest=10))
    up = style.axis("Share of the fixed-spread duration (%)", span)
    subtitle = "Each bond's fixed-spread duration is 100"
    figure = _scatter("How much rate risk default leaves", subtitle, data, _SPREAD_AXIS, up)
    line = {"color": reference.colour, "width": 1.5}
    across = {"xref": "paper", "x0": 0, "x1": 1, "y0": 100, "y1": 100}
    figure["layout"]["shapes"] = [{"type": "line", "line": line, "layer": "below", **across}]
    return _overlaid(figure)


def _street(rows: Sequence[PortfolioRow]) -> Figure:
    yields, years = 100 * _column(rows, "yield_to_maturity"), _column(rows, "modified_duration")
    hover = "Yield %{x:.2f}%, modified duration %{y:.2f}"
    data = [_dots(rows, style.Model("Street", style.MUTED), yields, years, hover)]
    up = style.axis("Modified duration (years)", _from_zero(years))
    subtitle = "A dot for each bond, by the street's measures"
    return _scatter("Duration against yield", subtitle, data, "Yield to maturity (%)", up)


def _from_zero(values: Floats) -> Range:
    return Range(min(0.0, 1.1 * values.min()), max(1.0, 1.05 * values.max()))


def _padded(span: Range) -> Range:
    room = 0.03 * (span.high - span.low)
    return Range(span.low - room, span.high + room)


def _named(row: PortfolioRow) -> str:
    name = _MARKUP.sub(lambda found: f"&#{ord(found[0])};", label(row)[:_LONGEST_NAME])
    terms = row.holding.terms
    return f"{name} {100 * terms.coupon:.4g}% {terms.maturity.year}" if terms else name


def _dots(
    rows: Sequence[PortfolioRow], model: style.Model, x: Floats, y: Floats, hover: str
) -> Figure:
    """The more there are, the smaller and fainter, so that a crowd shows its density."""
    crowding = np.log(len(rows))
    size, opacity = (
        np.interp(crowding, np.log([60, 3000]), ends) for ends in ((7, 3), (0.9, 0.45))
    )
    return {
        "type": "scatter",
        "mode": "markers",
        "name": model.name,
        "x": style.points(x, 3),
        "y": style.points(y, 3),
        "text": [_named(row) for row in polling(rows)],
        "marker": {"color": model.colour, "size": float(size), "opacity": float(opacity)},
        "hovertemplate": f"<b>%{{text}}</b><br>{model.name}<br>{hover}<extra></extra>",
    }


def _scatter(title: str, subtitle: str, data: list[Figure], across: str, up: Figure) -> Figure:
    x = data[0]["x"]
    # One distressed bond or mistyped price must not squeeze the rest against the axis.
    low, high = np.quantile(x, [0.1, 0.9], method="nearest")
    reach = 3 * (high - low)
    near = x[(x >= low - reach) & (x <= high + reach)] if reach else x
    span = _padded(style.round_range(near, narrowest=1))
    if beyond := int(np.sum((x < span.low) | (x > span.high))):
        subtitle += f". {counted(beyond, 'bond')} beyond the axis"
    # A zoom belongs to one list: the next has other axes.
    layout = style.layout(title, subtitle, f"{title} {span} {up['range']}")
    layout |= {"xaxis": style.bottom_axis(across, span), "yaxis": up, "hovermode": "closest"}
    return {"data": data, "layout": layout}


def _above(text: str, x: float, colour: str, anchor: str) -> Figure:
    placed: dict[str, Any] = {"xref": "paper", "yref": "paper", "yanchor": "bottom"}
    return style.label(text, x, 1, colour, xanchor=anchor, **placed)


def _overlaid(figure: Figure) -> Figure:
    """With a key of its own, since Plotly's legend would copy the dots' faintness."""
    data, layout, entries = figure["data"], figure["layout"], []
    # Each theory's dots are smaller than the last's, so that where they agree all still show.
    for each, scale in zip(data, _NESTED_SIZES[-len(data) :], strict=True):
        marker = each["marker"]
        marker["size"] *= scale
        dot = "○" if "symbol" in marker else "●"
        entries.append(f'<span style="color:{marker["color"]}">{dot} {each["name"]}</span>')
    layout["margin"]["t"] += _KEY_HEIGHT
    layout["annotations"] = [_above("   ".join(entries), 0, style.INK, "left")]
    return figure


def _side_by_side(figure: Figure) -> Figure:
    """A panel for each theory, on the same axes: overlaid, crowds of three colours turn to mud."""
    data, layout = figure["data"], figure["layout"]
    across, step = layout["xaxis"], (1 + _GAP) / len(data)
    layout["margin"]["t"] += _KEY_HEIGHT
    layout["annotations"] = []
    for n, each in enumerate(data):
        suffix, start, end = str(n + 1) * (n > 0), n * step, min((n + 1) * step - _GAP, 1)
        own: Figure = {"domain": [start, end], "nticks": 5, "tickangle": 0}
        if n:
            own["matches"] = "x"
        layout[f"xaxis{suffix}"], each["xaxis"] = across | own, f"x{suffix}"
        colour = each["marker"]["color"]
        layout["annotations"].append(_above(each["name"], (start + end) / 2, colour, "center"))
    return figure
