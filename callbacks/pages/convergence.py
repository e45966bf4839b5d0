"""The Convergence page."""

from __future__ import annotations

from callbacks.control_states import Props
from callbacks.request import Request
from layouts.fields import FACE
from layouts.figures.race import race_figure
from layouts.pages import convergence as page
from pricing.analytics.convergence import race


def panels(request: Request) -> dict[str, str]:
    return request.panels(race=(_race, request.read[page.SIDE.id]))


def _race(request: Request, side: str) -> Props:
    found = race(request.comparison.results[side].scenario)
    tolerance = FACE * request.question.tolerance
    return {
        page.CHART: {"figure": race_figure(found, side, tolerance)},
        page.TABLE: {"children": page.table(found, tolerance)},
        page.REFERENCE: {"children": page.reference(found)},
    }
