"""The Portfolio page. Its parts are in `layouts.portfolio`."""

from __future__ import annotations

from typing import Any

from dash import html

from layouts import parts
from layouts.controls import action
from layouts.markup import Input, plain
from layouts.portfolio import inputs

HEADING, PROBLEMS, ANSWER, FIGURES, CAUTIONS, RISK, TOTALS, READING = (
    f"portfolio-{name}"
    for name in (
        *("heading", "problems", "answer", "figures"),
        *("cautions", "risk", "totals", "reading"),
    )
)
CHARTS = ("portfolio-durations", "portfolio-shares")
_HOW_TO = (
    "Click a row, or press Enter on it, to open it in Your bond. Click a heading to sort, or its "
    "icon to filter."
)
_PROGRESS: dict[str, Any] = {"aria-label": "Share done"}

_WORK = html.Div(
    [
        html.Span(id="portfolio-status", role="status"),
        html.Progress(max="1", **_PROGRESS),
        action("Cancel", "cancel_portfolio"),
        action("Try again", "retry_portfolio"),
        action("Download CSV", "save_portfolio", "csv"),
        action("Download xlsx", "save_portfolio", "xlsx"),
    ],
    id="portfolio-work",
    className="tools",
)
_SEARCH = {"id": "portfolio-search", "type": "search", "placeholder": "Search"}
_ABOVE_THE_BONDS: list[Any] = [
    html.H3("Every bond"),
    html.P(_HOW_TO, className="aside"),
    html.Span(id="portfolio-count", role="status"),
    Input(_SEARCH | {"aria-label": "Search the bonds"}),
]
_BONDS = html.Section(
    [html.Header(_ABOVE_THE_BONDS), html.Div(html.Div(id="portfolio-grid", className="table"))],
    id="portfolio-bonds",
    className="block",
)
_ANSWER = [
    html.Div(id=FIGURES),
    html.Div(id=CAUTIONS),
    html.Div([html.Div(id=RISK), parts.optional_charts(CHARTS)], className="at-a-glance"),
    html.Div(id=TOTALS),
    _BONDS,
    html.Div(id=READING),
]
_CONTENT = [
    inputs.panel(),
    html.Div([html.Header(id=HEADING), _WORK], className="headed"),
    html.Div(id=PROBLEMS),
    html.Div(_ANSWER, id=ANSWER, hidden=True),
]
PAGE = parts.Page(
    "portfolio",
    "Portfolio",
    1,
    [plain(html.Div(_CONTENT, id="portfolio"))],
    prices=False,
    side_panel=html.Aside(hidden=True),
)
