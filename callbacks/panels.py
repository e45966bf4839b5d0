"""The parts of the Compare page, each as the properties to set on its components."""

from __future__ import annotations

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from callbacks import guidance
from callbacks.guidance import Props
from layouts import compare as page
from layouts import fields, headline
from layouts.figures import curves as curve_figures
from layouts.figures.duration import duration_figures
from layouts.figures.regions import region_figure
from layouts.figures.style import round_step
from pricing import schedule
from pricing.analytics import curves
from pricing.analytics.comparison import Comparison
from pricing.contract import Bond


def summary(comparison: Comparison, is_draft: bool) -> Props:
    texts = headline.texts(comparison, is_draft=is_draft)
    return {element: {"children": text} for element, text in texts.items()}


def _curves(comparison: Comparison, axis: str) -> list[curves.Curve]:
    results, question = comparison.results.values(), comparison.question
    if axis == "firm":
        firm_values = curve_figures.firm_values(comparison)
        return [curves.against_firm_value(result, firm_values) for result in results]
    if axis == "rate":
        short_rates = curve_figures.short_rates(comparison)
        return [curves.against_short_rate(result, short_rates) for result in results]
    engines = (question.endogenous.engine, question.exogenous.engine)
    with ThreadPoolExecutor(2) as pool:
        return list(pool.map(curves.against_maturity, results, engines, [question.tolerance] * 2))


def curve_charts(comparison: Comparison, axis: str) -> Props:
    found = dict(zip(comparison.results, _curves(comparison, axis), strict=True))
    draw = (curve_figures.price_figure, curve_figures.spread_figure)
    return {
        graph: {"figure": figure(comparison, found, axis)}
        for graph, figure in zip(page.CURVES, draw, strict=True)
    }


def map_charts(comparison: Comparison, axis: str, time: float) -> Props:
    return {
        graph: {"figure": region_figure(side, result, result.boundaries(time), axis)}
        for graph, (side, result) in zip(page.MAPS, comparison.results.items(), strict=True)
    }


def duration_charts(comparison: Comparison, kind: str) -> Props:
    figures = duration_figures(comparison, kind).values()
    return {graph: {"figure": each} for graph, each in zip(page.SURFACES, figures, strict=True)}


def nearest_date(bond: Bond, time: float) -> float:
    dates = schedule.decision_dates(bond)
    # The slider's stop for today lies before zero when the first period is short.
    return float(dates[np.abs(_slider_stops(bond) - time).argmin()])


def _slider_stops(bond: Bond) -> np.ndarray:
    count = schedule.decision_dates(bond).size
    return bond.maturity - schedule.period(bond) * np.arange(count - 1, -1, -1)


def time_slider(bond: Bond) -> Props:
    """A slider whose steps are the decision dates."""
    stops = _slider_stops(bond)
    is_off = stops.size == 1
    first = 0.0 if is_off else float(stops[0])
    gap = round_step(bond.maturity, 5)
    years = gap * np.arange(math.ceil(max(first, 0) / gap), int(bond.maturity / gap + 1e-9) + 1)
    slider = {
        "min": first,
        "max": bond.maturity,
        "step": schedule.period(bond),
        "marks": {f"{year:g}": f"{year:g}" for year in years},
        "disabled": is_off,
    }
    note = "Maturity is the only date." if is_off else ""
    return {fields.MAP_TIME: slider, f"{fields.MAP_TIME}-note": {"children": note}}


def control_states(comparison: Comparison, unused: dict[str, str]) -> Props:
    scenario = comparison.endogenous.scenario
    level = comparison.exogenous.scenario.default.level if comparison.is_matched else None
    disabled = unused | guidance.disabled_by(comparison.question, level)
    states = guidance.control_props({}, disabled, guidance.hints(scenario))
    return states | time_slider(scenario.bond)
