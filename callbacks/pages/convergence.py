"""The Convergence page."""

from __future__ import annotations

from callbacks.control_states import Props
from callbacks.request import Request
from layouts.fields import FACE
from layouts.figures.race import race_figure
from layouts.pages import convergence as page
from pricing.analytics.convergence import first_rungs, race


def panels(request: Request) -> dict[str, str]:
    side = request.read[page.SIDE.id]
    if not request.has("race", side, False):
        request.draft_first()
    return request.panels(race=(_race, side, request.is_draft))


def _race(request: Request, side: str, is_draft: bool) -> Props:
    result = request.comparison.results[side]
    found = first_rungs(result) if is_draft else race(result.scenario)
    tolerance = FACE * request.tolerance
    return {
        page.CHART: {"figure": race_figure(found, side, tolerance)},
        page.TABLE: {"children": page.table(found, tolerance, is_draft=is_draft)},
        page.REFERENCE: {"children": page.DRAFT * is_draft + page.reference(found)},
    }
