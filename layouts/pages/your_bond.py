"""The Your bond page. Its parts are in `layouts.your_bond`."""

from __future__ import annotations

from dash import html

from layouts import parts
from layouts.markup import plain
from layouts.your_bond import fields
from layouts.your_bond.panel import panel

HEADING, OPEN, STREET, NEXT = (f"your-{name}" for name in ("heading", "open", "street", "next"))
MODEL, CREDIT, ASSUMED = (f"your-{name}" for name in ("model", "credit", "assumed"))
CHARTS = ("your-default-chart", "your-cds-chart")

_ANSWER = html.Div(
    [
        html.Div([html.Header(id=HEADING), html.Div(id=OPEN)], className="headed"),
        html.Div(id=NEXT, role="status"),
        html.Div(id=STREET),
        html.Div(
            [
                html.Div(id=MODEL),
                html.Div(id=CREDIT),
                parts.optional_charts(CHARTS),
                html.Div(id=ASSUMED),
            ],
            className="modelled",
        ),
    ],
    id="your-answer",
)
PAGE = parts.Page(
    fields.PAGE_ID,
    "Your bond",
    0,
    [plain([panel(), _ANSWER])],
    fields.ALL,
    prices=False,
    side_panel=html.Aside(hidden=True),
)
