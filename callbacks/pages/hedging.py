"""The Hedging page."""

from __future__ import annotations

import numpy as np

from callbacks.control_states import Props
from callbacks.request import Request
from layouts import parts
from layouts.figures import profit, style
from layouts.figures.bars import key_rate_figure, waterfall_figure
from layouts.pages import hedging as page
from pricing import Result, progress
from pricing.analytics import hedging
from pricing.analytics.key_rates import key_rate_risk
from pricing.progress import in_stages


def panels(request: Request) -> dict[str, str]:
    if not request.has("key_rates", False):
        request.draft_first()
    return request.panels(
        build_up=(_build_up,), wrong_model=(_wrong_model,), key_rates=(_key_rates, request.is_draft)
    )


def _risk(result: Result, tolerance: float) -> page.Risk:
    hedges = (hedging.hedge(result, tolerance, in_assets=each) for each in (False, True))
    return page.Risk(result, hedging.convexity(result), *hedges)


def _build_up(request: Request) -> Props:
    props: Props = {}
    steps, tolerance = {}, request.question.tolerance
    for n, (side, result) in enumerate(request.comparison.results.items()):
        progress.report(n / 2)
        built = hedging.variants(result, tolerance)
        risks = {
            title: _risk(built[name], tolerance) for name, title in page.columns(result).items()
        }
        props[page.TABLES[side]] = {"children": page.table(request.comparison, side, risks)}
        host, steps[side] = built["host"].clean_price, hedging.waterfall(built)
    levels = host + np.cumsum([[0.0, *each.values()] for each in steps.values()], axis=1)
    span = style.round_range([0.0, *(1.06 * levels.ravel())], narrowest=1)
    note = page.waterfall_note(request.comparison.endogenous)
    for side, graph in page.WATERFALLS.items():
        props[graph] = {"figure": waterfall_figure(side, host, steps[side], span, note)}
    return props


def _key_rates(request: Request, is_draft: bool) -> Props:
    if is_draft:  # They take sixteen more solves, which is most of the page's time.
        waiting = {page.KEY_RATE_TABLE: {"children": page.KEY_RATES_TO_COME}}
        return waiting | parts.showing([page.KEY_RATE_CHART], [])
    results = request.comparison.results
    risks = dict(zip(results, in_stages(list(results.values()), key_rate_risk), strict=True))
    durations = {side: risk.durations for side, risk in risks.items() if risk}
    chart = parts.showing([page.KEY_RATE_CHART], [key_rate_figure(durations)] if durations else [])
    table = page.key_rate_table(risks, request.question.endogenous.scenario)
    return {page.KEY_RATE_TABLE: {"children": table}, **chart}


def _wrong_model(request: Request) -> Props:
    shocks = profit.shocks(request.comparison.endogenous.scenario)
    profits, in_assets = hedging.wrong_model_profits(request.comparison, shocks.firm, shocks.rate)
    figures = profit.figures(shocks, profits, in_assets=in_assets)
    verdict, detail = profit.finding(shocks, profits)
    return {
        f"{page.PREFIX}verdict": {"children": verdict},
        f"{page.PREFIX}verdict-detail": {"children": detail},
        **{page.PROFITS[side]: {"figure": figure} for side, figure in figures.items()},
    }
