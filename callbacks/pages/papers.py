"""The Papers page, which has scenarios of its own."""

from __future__ import annotations

from callbacks.cache import cached, key_for
from callbacks.control_states import Props
from callbacks.request import Request, as_text
from layouts import parts
from layouts.figures.exhibits import exhibit_figures
from layouts.pages import papers as page
from pricing import exhibits
from pricing.exhibits.exhibit import Exhibit


def panels(request: Request) -> dict[str, str]:
    exhibit = exhibits.find(page.EXHIBIT.read(request.values))
    return {"exhibit": cached(key_for("exhibit", exhibit.id), lambda: as_text(_shown(exhibit)))}


def caption(request: Request) -> str:
    exhibit = exhibits.find(page.EXHIBIT.read(request.values))
    source = page.PAPER_OF[exhibit.id].citation
    return as_text({exhibit.label: [("Recomputed from", source), ("Inputs", exhibit.description)]})


def _shown(exhibit: Exhibit) -> Props:
    paper, computed = page.PAPER_OF[exhibit.id], exhibit.compute()
    return {
        "exhibit-heading": {"children": page.heading(paper, exhibit)},
        "exhibit-findings": {"children": page.findings(paper, computed)},
        **parts.showing(page.CHARTS, exhibit_figures(computed).values()),
    }
