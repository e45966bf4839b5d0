"""The Compare page."""

from __future__ import annotations

from callbacks import captions
from callbacks.cache import cached, key_for
from callbacks.control_states import Props
from callbacks.request import Request
from layouts import headline, time_scale
from layouts.figures import curves as curve_figures
from layouts.figures.curves import Curves
from layouts.figures.duration import difference_figures, duration_figures
from layouts.figures.regions import region_figure
from layouts.figures.timeline import timeline_figures
from layouts.pages import compare as page
from pricing import progress
from pricing.analytics import curves
from pricing.analytics.comparison import Comparison
from pricing.progress import in_stages


def panels(request: Request) -> dict[str, str]:
    return request.cached_by_values("compare", lambda: _panels(request))


def caption(request: Request) -> str:
    return request.cached_by_values("caption", lambda: captions.caption(request))


def _panels(request: Request) -> dict[str, str]:
    curve_axis, map_axis, kind, view, time = (request.read[x.id] for x in page.PAGE.fields)
    if not request.has("curves", curve_axis) and (curve_axis == "maturity" or request.is_slow()):
        request.draft_first()
    return request.panels(
        summary=(_summary, request.is_draft),
        curves=(_curve_charts, curve_axis),
        maps=(
            _map_charts,
            map_axis,
            time_scale.date_at(request.question.endogenous.scenario, time),
        ),
        surfaces=(_duration_charts, kind, view),
    )


def _summary(request: Request, is_draft: bool) -> Props:
    texts = headline.texts(request.comparison, request.pinned, is_draft=is_draft)
    slider = {page.MAP_TIME.id: time_scale.slider_props(request.question.endogenous.scenario)}
    return {element: {"children": text} for element, text in texts.items()} | slider


def _curves(comparison: Comparison, axis: str) -> Curves:
    question = comparison.question

    def curve(side: str) -> curves.PriceCurve:
        result = comparison.results[side]
        if axis == "firm":
            return curves.against_firm_value(result, curve_figures.firm_values(comparison))
        if axis == "rate":
            return curves.against_short_rate(result, curve_figures.short_rates(comparison))
        return curves.against_maturity(result, getattr(question, side).engine, question.tolerance)

    sides = list(comparison.results)
    return dict(zip(sides, in_stages(sides, curve), strict=True))


def _curve_charts(request: Request, axis: str) -> Props:
    found, baseline, pinned = _curves(request.comparison, axis), {}, request.pinned
    if pinned:
        key = key_for("baseline", pinned.question.to_json(), axis)
        with progress.stage(1, 1):
            baseline = cached(key, lambda: _curves(pinned, axis))
    draw = (curve_figures.price_figure, curve_figures.spread_figure)
    return {
        graph: {"figure": figure(request.comparison, found, baseline, axis)}
        for graph, figure in zip(page.CURVES, draw, strict=True)
    }


def _map_charts(request: Request, axis: str, time: float) -> Props:
    if axis == "time":
        figures = timeline_figures(request.comparison, time)
        return {graph: {"figure": each} for graph, each in zip(page.MAPS, figures, strict=True)}
    pinned = request.pinned.results if request.pinned else {}
    return {
        graph: {"figure": region_figure(side, result, time, axis, pinned.get(side))}
        for graph, (side, result) in zip(page.MAPS, request.comparison.results.items(), strict=True)
    }


def _duration_charts(request: Request, kind: str, view: str) -> Props:
    draw = duration_figures if view == "each" else difference_figures
    figures = draw(request.comparison, kind)
    return {graph: {"figure": each} for graph, each in zip(page.SURFACES, figures, strict=True)}
