"""Price and spread against one input, with both models on each chart."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from layouts.figures import style
from layouts.figures.lines import REFERENCE, SOLID, SPIKE, end_labels, trace
from layouts.figures.style import Figure
from pricing import Result, schedule
from pricing.analytics.comparison import Comparison
from pricing.analytics.curves import Curve
from pricing.arrays import Floats
from pricing.limits import Range

_POINTS = 181
_HOST = style.Model("Host bond", style.MUTED)


class _Axis(NamedTuple):
    name: str
    title: str
    scale: float
    hover: str


_AXES = {
    "firm": _Axis("firm value", style.FIRM_AXIS, 1.0, ",.1f"),
    "rate": _Axis("the short rate", style.RATE_AXIS, 100.0, ".2f"),
    "maturity": _Axis("maturity", "Maturity (years)", 1.0, ".2f"),
}


def firm_span(result: Result) -> Range:
    """The firm values that curves and surfaces show. The lowest ones only flatten the rest."""
    low, high = result.firm_value_range
    return Range(
        max(low, min(0.4 * result.scenario.bond.face, result.scenario.firm.value / 2)), high
    )


def firm_values(comparison: Comparison) -> Floats:
    """With a point on today's value, and one on the barrier, where the price has a corner."""
    scenario, span = comparison.exogenous.scenario, firm_span(comparison.endogenous)
    barrier = np.clip((scenario.default.level or 0.0) * scenario.bond.face, *span)
    return np.union1d(np.geomspace(*span, _POINTS), [scenario.firm.value, barrier])


def short_rates(comparison: Comparison) -> Floats:
    return np.linspace(*comparison.endogenous.short_rate_range, _POINTS // 2)


def _today(result: Result, axis: str) -> float:
    scenario = result.scenario
    inputs = {"firm": scenario.firm.value, "rate": scenario.rates.r0}
    return inputs.get(axis, scenario.bond.maturity)


def price_figure(comparison: Comparison, curves: dict[str, Curve], axis: str) -> Figure:
    lines = {style.MODELS[side]: curve.clean_price for side, curve in curves.items()}
    lines = {_HOST: curves["endogenous"].host_clean_price, **lines}
    today = {side: result.clean_price for side, result in comparison.results.items()}
    subtitle = "Dots mark today. The host bond has no default and no options."
    layout = style.layout(
        f"Price against {_AXES[axis].name}", _caveat(curves) or subtitle, f"price-{axis}"
    )
    span = style.round_range(np.concatenate(list(lines.values())), narrowest=2)
    layout["yaxis"] = style.axis("Clean price (per 100)", span, hoverformat=",.2f")
    return _draw(layout, comparison, curves["endogenous"].along, axis, lines, today)


def spread_figure(comparison: Comparison, curves: dict[str, Curve], axis: str) -> Figure:
    along, bond = curves["endogenous"].along, comparison.endogenous.scenario.bond
    lines = {style.MODELS[side]: 1e4 * curve.spread for side, curve in curves.items()}
    today = {
        side: 1e4 * result.spread
        for side, result in comparison.results.items()
        if result.spread is not None
    }
    subtitle = "Yield over the host bond's."
    if rights := set(schedule.live_rights(bond)):
        subtitle = "Yield over the host bond's, options included"
        subtitle += ", so it can be negative." if rights - {"call"} else "."
    layout = style.layout(
        f"Spread against {_AXES[axis].name}", _caveat(curves) or subtitle, f"spread-{axis}"
    )
    # A distressed spread is so large that it would flatten the part around today.
    framed = along >= (0.55 * _today(comparison.endogenous, axis) if axis == "firm" else -np.inf)
    shown = np.concatenate([[0.0], *(line[framed] for line in lines.values())])
    layout["yaxis"] = style.axis(
        "Spread (basis points)",
        style.round_range(shown, narrowest=10),
        hoverformat=",.0f",
        zeroline=True,
        zerolinecolor=style.RULE,
    )
    return _draw(layout, comparison, along, axis, lines, today)


def _caveat(curves: dict[str, Curve]) -> str | None:
    if any(np.isnan(curve.clean_price).any() for curve in curves.values()):
        return "Gaps are maturities that these rates or this engine cannot price."
    if not all(curve.converged for curve in curves.values()):
        return "Some points missed the tolerance."
    return None


def _draw(
    layout: Figure,
    comparison: Comparison,
    along: Floats,
    axis: str,
    lines: dict[style.Model, Floats],
    today: dict[str, float],
) -> Figure:
    shown = _AXES[axis]
    x = shown.scale * along
    traces = [
        trace(model, style.points(x), style.points(y), REFERENCE if model is _HOST else SOLID)
        for model, y in lines.items()
    ]
    now = shown.scale * _today(comparison.endogenous, axis)
    colours = {side: style.MODELS[side].colour for side in today}
    if comparison.is_matched:
        colours = dict.fromkeys(today, style.INK)
    traces += [style.today_marker(now, y, colours[side]) for side, y in today.items()]
    span = Range(0.0 if axis == "maturity" else x[0], x[-1])
    layout["xaxis"] = style.bottom_axis(shown.title, span, hoverformat=shown.hover, **SPIKE)
    layout["annotations"] = end_labels(lines, Range(*layout["yaxis"]["range"]))
    layout["margin"]["r"] = 84
    layout["hovermode"] = "x unified"
    return {"data": traces, "layout": layout}
