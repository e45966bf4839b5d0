"""Duration over firm value and the short rate: each model's, or their difference."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Sequence

import numpy as np

from layouts.figures import style, surface
from layouts.figures.curves import firm_span
from layouts.figures.line_chart import Axis, Line, line_chart
from layouts.figures.style import Figure
from layouts.figures.surface import Field, Key
from layouts.text import signed
from pricing import Result
from pricing.analytics.comparison import Comparison
from pricing.analytics.outputs import issuers_boundary
from pricing.model.limits import Range
from pricing.numerics.arrays import Floats

# Plotly redraws a surface on an even mesh of 120 to 720 points a side. That is smallest, and
# paints several times sooner, with these numbers of rows and with steps that divide the axis.
_POINTS, _SIMULATED_POINTS = (64, 30), (24, 8)
_PARTS = 180
_WHOLE_STEPS = [step for step in range(1, _PARTS) if _PARTS % step == 0]
_TITLE, _GAP_TITLE = "Duration (years)", "Difference (years)"
_POSITIVE = ("#e9e2bd", "#93c7a6", "#469f9b", "#2a7086", "#24425e")
_NEGATIVE = "#8d2a5b"
_LEAST_GAP = 0.5  # years, for the deepest colour: a smaller scale would colour noise
_NEUTRAL = "#ece8de"
_WHY_NEGATIVE = "Negative where higher rates help the firm more than they hurt the bond."
# Duration jumps on a default boundary. One that a grid finds is only known to within its cell.
_JUST_ABOVE, _CELL_ABOVE = 1 + 1e-9, 1.04


def duration_figures(comparison: Comparison, kind: str) -> list[Figure]:
    fields = {side: _sample([result], kind) for side, result in comparison.results.items()}
    scale = _scale(list(fields.values()))
    key, figures = Key(_TITLE, scale, _colours(scale)), []
    for side, result in comparison.results.items():
        model, field = style.MODELS[side], fields[side]
        title, subtitle = f"{model.name}: effective duration", _subtitle(result, field, scale)
        layout = style.layout(title, subtitle, f"duration-{kind}", model.colour)
        figures.append(surface.figure(kind, layout, field, key))
    return figures


def difference_figures(comparison: Comparison, kind: str) -> list[Figure]:
    """The difference, and beside it both durations along today's short rate."""
    field = _sample(list(comparison.results.values()), kind)
    scale = _scale([field])
    reach = max(-scale.low, scale.high, _LEAST_GAP)
    blue, orange = (model.colour for model in style.MODELS.values())
    key = Key(_GAP_TITLE, scale, [[0, blue], [0.5, _NEUTRAL], [1, orange]], Range(-reach, reach))
    subtitle = "Orange where the exogenous is longer, blue where shorter. Both firms are alive."
    layout = style.layout("Duration: exogenous less endogenous", subtitle, f"duration-gap-{kind}")
    return [surface.figure(kind, layout, field, key), _section(comparison)]


def _section(comparison: Comparison) -> Figure:
    scenario, span = comparison.endogenous.scenario, firm_span(comparison.endogenous)
    drawn, dots, rate = [], [], np.array([scenario.short_rate])
    for side, result in comparison.results.items():
        edge, model = _edge(result, rate).item(), style.MODELS[side]
        firm = style.evenly_in_logs(min(max(span.low, edge), 0.99 * span.high), span.high, 120)
        drawn.append(Line(model, firm, result.surface(firm, rate).effective_duration[0]))
        if result.effective_duration is not None:
            dots.append(
                style.today_marker(scenario.firm.value, result.effective_duration, model.colour)
            )
    subtitle = "Dots mark today. A line starts at the boundary where its firm defaults now."
    layout = style.layout("Duration at today's short rate", subtitle, "duration-section")
    shown = _usual_range(np.concatenate([line.y for line in drawn]), [dot["y"][0] for dot in dots])
    return line_chart(layout, Axis(style.FIRM_AXIS, 1, span), Axis(_TITLE, 2, shown), drawn, dots)


def _edge(result: Result, rates: Floats) -> Floats:
    """At each short rate, a firm value just above that at which it defaults today, or else 0."""
    scenario = result.scenario
    if scenario.default.level is not None:
        return np.full(rates.size, _JUST_ABOVE * scenario.debt_face * scenario.default.level)
    if scenario.firm.debt:
        return _JUST_ABOVE * issuers_boundary(result, rates)
    if scenario.schedule.pays_continuously and scenario.default.rule == "endogenous":
        found = result.boundaries(0.0)
        if region := found.regions.get("default"):
            return _CELL_ABOVE * np.interp(rates, found.short_rates, np.nan_to_num(region.upper))
    return np.zeros(rates.size)


def _sample(results: Sequence[Result], kind: str) -> Field:
    """One result's duration, or the second's less the first's, where no firm is in default."""
    first, scenario = results[0], results[0].scenario
    (low, high), is_simulated = firm_span(first), any(x.engine == "simulation" for x in results)
    columns, rows = _SIMULATED_POINTS if is_simulated else _POINTS
    rates = np.linspace(*first.short_rate_range, rows)
    edge = np.max([_edge(result, rates) for result in results], axis=0).clip(low, high)
    if edge.min() >= 0.99 * high:
        edge[:] = low

    def read(firm: Floats) -> Floats:
        found = [result.surface(firm, rates).effective_duration for result in results]
        return found[1] - found[0] if found[1:] else found[0]

    firm = (_in_whole_steps if kind == "surface" else style.evenly_in_logs)(
        edge.min(), high, columns
    )
    heights, moves = read(firm), bool(np.ptp(edge))
    if moves:
        heights = np.where(firm < edge[:, None], read(edge).diagonal()[:, None], heights)
    now = [x.effective_duration for x in results if x.effective_duration is not None]
    today = None if len(now) < len(results) else now[1] - now[0] if now[1:] else now[0]
    point = (scenario.firm.value, 100 * scenario.short_rate)
    return Field(
        Range(low, high), firm, 100 * rates, heights, edge if moves else None, point, today
    )


def _in_whole_steps(low: float, high: float, count: int) -> Floats:
    """Nearly even in logs, but each step goes into the whole range a whole number of times."""
    part, growth, places = (high - low) / _PARTS, (high / low) ** (1 / (count - 1)) - 1, [0]
    while (place := places[-1]) < _PARTS:
        wanted = min(max(round(growth * (low / part + place)), 1), _PARTS - place)
        places.append(place + _WHOLE_STEPS[bisect_right(_WHOLE_STEPS, wanted) - 1])
    return np.interp(places, (0, _PARTS), (low, high))


def _scale(fields: Sequence[Field]) -> Range:
    every = np.concatenate([field.heights.ravel() for field in fields])
    return _usual_range(every, [field.todays_height or 0.0 for field in fields])


def _usual_range(durations: Floats, today: Sequence[float]) -> Range:
    ranked = np.sort(np.append(durations[~np.isnan(durations)], 0.0))
    # Where the price itself jumps, as at a put that would bankrupt the firm, duration has spikes.
    usual = ranked[round(0.95 * (ranked.size - 1))]
    highest = max([*today, min(ranked[-1], 3 * max(usual, 1.0))])
    # Next to a barrier with little recovery, duration falls without limit.
    lowest = max(ranked[0], -1.5 * max(highest, 1.0, -ranked[round(0.05 * (ranked.size - 1))]))
    return style.round_range([0.0, lowest, highest, *today], narrowest=0.1)


def _subtitle(result: Result, field: Field, scale: Range) -> str:
    durations, margin = field.heights, 0.02 * (scale.high - scale.low)
    is_negative = bool((durations < -margin).any())
    if (durations < scale.low - margin).any():
        words = signed(f"Near default it falls below {scale.low:g} years, off the scale.")
        return words + f" {_WHY_NEGATIVE}" * (result.scenario.firm.debt is not None)
    if (durations > scale.high + margin).any():
        return f"Beside a boundary it rises above {scale.high:g} years, off the scale."
    if is_negative:
        return _WHY_NEGATIVE
    if field.edge is not None:
        return "Today, in years. Below its boundary the firm is in default."
    if field.firm_values[0] > field.firm_span.low:
        return "Today, in years. Below the barrier the firm is in default."
    return "Today, in years, at each firm value and short rate"


def _colours(scale: Range) -> list[list[float | str]]:
    """Zero is always the palest colour, so that a negative duration stands out."""
    zero = min(-scale.low / (scale.high - scale.low), 0.999)
    last = len(_POSITIVE) - 1
    positive: list[list[float | str]] = [
        [zero * (1 - n / last) + n / last, colour] for n, colour in enumerate(_POSITIVE)
    ]
    return [[0, _NEGATIVE], *positive] if zero > 0 else positive
