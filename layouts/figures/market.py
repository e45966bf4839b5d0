"""The charts of the Market data page."""

from __future__ import annotations

import html
from collections.abc import Mapping
from itertools import cycle

import numpy as np

from layouts.figures import lines, style
from layouts.figures.line_chart import Axis, Line, line_chart
from layouts.figures.style import Figure
from pricing.market import CurveFit, HistoryFit, Series, SpreadRegression
from pricing.market.history import RateBand
from pricing.market.implied import Implied
from pricing.market.regression import PredictedSlopes
from pricing.model.limits import Range
from pricing.numerics.arrays import Floats

_MOST_POINTS = 3000
_DATA, _FITTED = style.INK, style.SERIES[1]
_THIN: Figure = {"width": 1.1}


def _years(dates: np.ndarray) -> Floats:
    return np.asarray(1970 + dates.astype("datetime64[D]").astype(float) / 365.2425)


def _thinned(count: int) -> slice:
    return slice(None, None, 1 + count // _MOST_POINTS)


def _observed(series: Series, scale: float) -> Line:
    kept = _thinned(series.dates.size)
    return Line(
        style.Model("Observed", _DATA),
        _years(series.dates[kept]),
        scale * series.values[kept],
        _THIN,
    )


def _over_time(layout: Figure, up: Axis, drawn: list[Line]) -> Figure:
    figure = line_chart(layout, Axis("Year", 2), up, drawn)
    layout["xaxis"] |= {"separatethousands": False, "hoverformat": ".2f"}
    return figure


def _band(band: RateBand) -> list[Line]:
    parts = (
        ("Expected", band.mean, lines.SOLID),
        ("97.5%", band.high, lines.REFERENCE),
        ("2.5%", band.low, lines.REFERENCE),
    )
    return [
        Line(style.Model(name, _FITTED), _years(band.dates), 100 * y, stroke)
        for name, y, stroke in parts
    ]


def history(fit: HistoryFit) -> list[Figure]:
    up, observed = Axis("Rate (%)", 2), _observed(fit.series, 100)
    if not fit.converged:
        return [
            _over_time(
                style.layout("The history", "No model was fitted.", "history"), up, [observed]
            )
        ]
    past = style.layout(
        "The history and the fitted model",
        "What the model expects from the first observation alone",
        "history",
    )
    future = style.layout(
        "The next ten years", "What the model expects from the last observation", "forecast"
    )
    return [
        _over_time(past, up, [observed, *_band(fit.expected_path())]),
        _over_time(future, up, _band(fit.forecast())),
    ]


def _dots(name: str, x: Floats, y: Floats, colour: str, size: float) -> Figure:
    kept = _thinned(x.size)
    marker = {"size": size, "color": colour, "opacity": 0.55 if x.size > 50 else 1}
    points = {"x": style.points(x[kept]), "y": style.points(y[kept])}
    return {"type": "scatter", "mode": "markers", "name": name, "marker": marker, **points}


def curve(fit: CurveFit) -> list[Figure]:
    market, (tenors, fitted) = fit.curve, fit.smooth_curve()
    span = style.round_range(100 * np.append(market.yields, fitted), narrowest=0.5)
    name = "Par yield" if market.kind == "par" else "Zero rate"
    title = f"The {market.kind} curve and the fitted model"
    left = line_chart(
        style.layout(title, "Dots are the file's yields.", "curve"),
        Axis("Tenor (years)", 2, Range(0, 1.02 * tenors[-1])),
        Axis(f"{name} (%)", 2, span),
        [Line(style.Model("Model", _FITTED), tenors, 100 * fitted)],
        [_dots("Market", market.tenors, 100 * market.yields, _DATA, 7)],
    )
    layout = style.layout(
        "The residual at each tenor", f"The model's {name.lower()} less the market's", "residuals"
    )
    names = [f"{tenor:.3g} y" if tenor >= 1 else f"{12 * tenor:.2g} m" for tenor in market.tenors]
    bars = {
        "type": "bar",
        "name": "Residual",
        "x": names,
        "y": style.points(fit.residuals_bp),
        "marker": {"color": _FITTED},
        "texttemplate": "%{y:.1f}",
        "textposition": "outside",
        "cliponaxis": False,
    }
    reach = style.round_range([0.0, 1.15 * np.abs(fit.residuals_bp).max()], narrowest=1).high
    layout["xaxis"] = {"title": {"text": "Tenor", "font": {"size": 12}}, "automargin": True}
    layout["yaxis"] = style.axis(
        "Residual (basis points)", Range(-reach, reach), zeroline=True, zerolinecolor=style.RULE
    )
    return [left, {"data": [bars], "layout": layout}]


def _scatter(layout: Figure, across: str, up: str, traces: list[Figure]) -> Figure:
    x, y = (np.concatenate([trace[name] for trace in traces]) for name in "xy")
    zero = {"zeroline": True, "zerolinecolor": style.RULE}
    layout["xaxis"] = style.bottom_axis(across, style.round_range(1.05 * x, narrowest=1), **zero)
    layout["yaxis"] = style.axis(up, style.round_range(1.05 * y, narrowest=1), **zero)
    return {"data": traces, "layout": layout | {"hovermode": "closest"}}


def implied(found: Implied, side: str, title: str, scale: float) -> list[Figure]:
    """`scale` turns the unknown into screen units."""
    x, roots = scale * found.values, scale * np.array([each.value for each in found.solutions])
    # Firm values are searched up to a thousand times face, which would flatten the rest.
    shown = x <= max(400, 1.3 * roots.max(initial=0))
    x, y, model = x[shown], found.clean_prices[shown], style.MODELS[side]
    quote = Line(
        style.Model("Quote", style.MUTED),
        x[[0, -1]],
        np.full(2, found.clean_price),
        lines.REFERENCE,
    )
    dots = _dots("Solution", roots, np.full(roots.size, found.clean_price), style.INK, 9)
    layout = style.layout(
        "The price against the unknown", "A dot marks each solution.", f"implied-{title}"
    )
    return [
        line_chart(
            layout,
            Axis(title, 1),
            Axis("Clean price (per 100)", 2),
            [quote, Line(model, x, y)],
            [dots],
        )
    ]


def regression(fit: SpreadRegression, models: Mapping[str, PredictedSlopes]) -> list[Figure]:
    # Plotly reads some HTML, and these names are the user's.
    names = [html.escape(group.group, quote=False) for group in fit.groups]
    clouds, on_term = [], fit.groups[0].term_changes is not None
    for name, group, colour in zip(names, fit.groups, cycle(style.SERIES), strict=False):
        residuals = group.spread_changes - group.fitted
        net = group.a.value + group.b.value * group.rate_changes + residuals
        clouds.append(_dots(name, 1e4 * group.rate_changes, 1e4 * net, colour, 5))
    explained = "the term slope explains" if on_term else "share returns explain"
    layout = style.layout(
        "Spreads against the riskless rate",
        f"Changes, net of the part that {explained}",
        "regression",
    )
    layout |= {"showlegend": len(clouds) > 1}
    left = _scatter(
        layout, "Change in the rate (basis points)", "Change in the spread (basis points)", clouds
    )

    slopes = np.array([(group.b.value, group.b.high - group.b.value) for group in fit.groups])
    data = {
        "type": "scatter",
        "mode": "markers",
        "name": "Estimate",
        "x": style.points(slopes[:, 0]),
        "y": names,
    }
    data |= {
        "marker": {"size": 9, "color": _DATA},
        "error_x": {"array": slopes[:, 1].copy(), "color": _DATA, "width": 0},
    }
    traces = [data]
    for side, found in models.items():
        model = style.MODELS[side]
        if (b := found.b_fixed_firm if on_term else found.b) is not None:
            marker = {"size": 11, "color": model.colour, "symbol": "diamond"}
            traces.append(
                {
                    "type": "scatter",
                    "mode": "markers",
                    "name": model.name,
                    "x": [b],
                    "y": [f"{model.name} model"],
                    "marker": marker,
                }
            )
    ends = [0.0, *(slopes[:, 0] - slopes[:, 1]), *slopes.sum(axis=1), *(t["x"][0] for t in traces)]
    layout = style.layout(
        "The slope b, in the data and in the models", "Lines are 95% intervals.", "slopes"
    )
    span = style.round_range(1.08 * np.array(ends), narrowest=0.1)
    layout["xaxis"] = style.axis(
        "Change in the spread for each unit of the rate",
        span,
        zeroline=True,
        zerolinecolor=style.MUTED,
    )
    layout["yaxis"] = {
        "type": "category",
        "autorange": "reversed",
        "automargin": True,
        "showgrid": False,
    }
    return [left, {"data": traces, "layout": layout}]
