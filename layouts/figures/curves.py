"""Price and spread against one input, with both models on each chart."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from layouts.fields.firm import is_bank
from layouts.figures import style
from layouts.figures.line_chart import Axis, Line, line_chart, pinned
from layouts.figures.lines import REFERENCE
from layouts.figures.style import Figure
from layouts.text import day
from pricing import Result
from pricing.analytics.comparison import Comparison
from pricing.analytics.curves import PriceCurve
from pricing.model.limits import Range
from pricing.numerics.arrays import Floats

Curves = dict[str, PriceCurve]  # by side
_POINTS, _SIMULATED_POINTS = 181, 36
_USUAL_SPREADS = 2000  # basis points
_HOST = style.Model("Host bond", style.MUTED)


class _Axis(NamedTuple):
    name: str
    title: str
    decimals: int
    scale: float


_AXES = {
    "firm": _Axis("firm value", style.FIRM_AXIS, 1, 1.0),
    "rate": _Axis("the short rate", style.RATE_AXIS, 2, 100.0),
    "maturity": _Axis("maturity", "Maturity (years)", 2, 1.0),
}


def firm_span(result: Result) -> Range:
    """The firm values that curves and surfaces show. The lowest ones only flatten the rest."""
    (low, high), face = result.firm_value_range, result.scenario.debt_face
    value = result.scenario.firm.value
    if is_bank(result.scenario):
        step = face / 10
        low = max(low, min(0.8 * face, step * math.floor(0.9 * value / step)))
        return Range(low, min(high, step * math.ceil(max(1.3 * face, 1.1 * value) / step)))
    return Range(max(low, min(0.4 * face, value / 2)), high)


def _points(comparison: Comparison) -> int:
    is_simulated = any(result.engine == "simulation" for result in comparison.results.values())
    return _SIMULATED_POINTS if is_simulated else _POINTS


def firm_values(comparison: Comparison) -> Floats:
    """With a point on today's value, and one on the barrier, where the price has a corner."""
    scenario, span = comparison.exogenous.scenario, firm_span(comparison.endogenous)
    barrier = min(max((scenario.default.level or 0.0) * scenario.debt_face, span.low), span.high)
    even = style.evenly_in_logs(*span, _points(comparison)).tolist()
    return np.array(sorted({*even, scenario.firm.value, barrier}))


def short_rates(comparison: Comparison) -> Floats:
    return np.linspace(*comparison.endogenous.short_rate_range, _points(comparison) // 2)


def _today(result: Result, axis: str) -> float:
    scenario = result.scenario
    inputs = {"firm": scenario.firm.value, "rate": scenario.short_rate}
    return inputs.get(axis, scenario.maturity)


def price_figure(comparison: Comparison, curves: Curves, baseline: Curves, axis: str) -> Figure:
    own = curves["endogenous"]
    host = Line(_HOST, _AXES[axis].scale * own.along, own.host_clean_price, REFERENCE)
    drawn = [host, *_lines(curves, baseline, axis, "clean_price", 1.0)]
    subtitle = "Dots mark today. The host bond has no default and no options."
    if comparison.endogenous.scenario.firm.debt and _overlap(curves):
        subtitle = "Dots mark today. The two models' lines all but coincide."
    layout = style.layout(
        f"Price against {_AXES[axis].name}", _caveat(curves) or subtitle, f"price-{axis}"
    )
    dots = _dots(comparison, axis, "clean_price", 1.0)
    return line_chart(
        layout, _across(comparison, drawn, axis), Axis("Clean price (per 100)", 2), drawn, dots
    )


def spread_figure(comparison: Comparison, curves: Curves, baseline: Curves, axis: str) -> Figure:
    drawn = _lines(curves, baseline, axis, "spread", 1e4)
    subtitle = "Continuous yield over the host bond's."
    if rights := comparison.endogenous.scenario.schedule.live_rights:
        effect = "Options can make it negative." if rights - {"call"} else "The call adds to it."
        subtitle = f"Continuous yield over the host's. {effect}"
    layout = style.layout(
        f"Spread against {_AXES[axis].name}", _caveat(curves) or subtitle, f"spread-{axis}"
    )
    up = Axis("Spread (basis points)", 0, _spread_span(comparison, drawn, axis))
    return line_chart(
        layout, _across(comparison, drawn, axis), up, drawn, _dots(comparison, axis, "spread", 1e4)
    )


def _spread_span(comparison: Comparison, drawn: list[Line], axis: str) -> Range:
    """A distressed spread is so large that it would flatten the part around today."""
    today = [1e4 * (result.spread or 0.0) for result in comparison.results.values()]
    first = 0.55 * _today(comparison.endogenous, axis) if axis == "firm" else -np.inf
    near = np.concatenate([[0.0], *(line.y[line.x >= first] for line in drawn)])
    highest = np.nanmax(np.concatenate([[0.0], *(line.y for line in drawn)]))
    low, high = np.nanmin(near), np.nanmax(near)
    # Where options make the spread negative, as much of its positive part is shown.
    high = min(max(high, min(-low, highest)), max(_USUAL_SPREADS, 2.5 * max(today)))
    return style.round_range([low, high, *today], narrowest=10)


def _overlap(curves: Curves) -> bool:
    left, right = (curve.clean_price for curve in curves.values())
    return bool(np.abs(left - right).max() < 0.01 * np.ptp(left))


def _caveat(curves: Curves) -> str | None:
    if any(np.isnan(curve.clean_price).any() for curve in curves.values()):
        return "Gaps are maturities that these rates or this engine cannot price."
    if not all(curve.converged for curve in curves.values()):
        return "Some points missed the tolerance."
    return None


def _lines(curves: Curves, baseline: Curves, axis: str, figure: str, scale: float) -> list[Line]:
    now, before = (
        [
            Line(
                style.MODELS[side], _AXES[axis].scale * curve.along, scale * getattr(curve, figure)
            )
            for side, curve in each.items()
        ]
        for each in (curves, baseline)
    )
    return [*map(pinned, before), *now]


def _across(comparison: Comparison, drawn: list[Line], axis: str) -> Axis:
    x, (_, title, decimals, _) = drawn[-1].x, _AXES[axis]
    if axis == "maturity" and (settlement := comparison.endogenous.scenario.settlement):
        title = f"Maturity (years after {day(settlement)})"
    return Axis(title, decimals, Range(0.0 if axis == "maturity" else x[0], x[-1]))


def _dots(comparison: Comparison, axis: str, figure: str, scale: float) -> list[Figure]:
    now = _AXES[axis].scale * _today(comparison.endogenous, axis)
    return [
        style.today_marker(
            now, scale * value, style.INK if comparison.is_matched else style.MODELS[side].colour
        )
        for side, result in comparison.results.items()
        if (value := getattr(result, figure)) is not None
    ]
