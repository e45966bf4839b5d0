"""The Papers page: one exhibit, recomputed."""

from __future__ import annotations

import math
from typing import Any

from dash import html

from layouts import parts
from layouts.controls import action
from layouts.fields.kinds import Choice
from layouts.text import fixed
from pricing import exhibits
from pricing.exhibits.computed import Check, Computed, Panel, Verdict
from pricing.exhibits.exhibit import Exhibit, Paper

_EVERY = [(paper, exhibit) for paper in exhibits.papers() for exhibit in paper.exhibits]
PAPER_OF = {exhibit.id: paper for paper, exhibit in _EVERY}
EXHIBIT = Choice(
    "exhibit",
    "Exhibit",
    "",
    "acharya-carpenter-figure-1",
    {each.id: f"{paper.name}, {each.label}" for paper, each in _EVERY},
    has_control=False,
)
CHARTS = tuple(f"exhibit-chart-{n}" for n in range(max(len(each.panels) for _, each in _EVERY)))
OPEN = "open_exhibit"


def _contents() -> html.Aside:
    """The list of exhibits, which stands in for the scenario's controls on this page."""
    papers = [
        html.Details(
            [
                html.Summary(paper.name),
                *(
                    action(
                        each.title,
                        "choose",
                        f"{EXHIBIT.id}={each.id}",
                        **{"data-label": each.label},
                    )
                    for each in paper.exhibits
                ),
            ],
        )
        for paper in exhibits.papers()
    ]
    return html.Aside(html.Div(papers, className="groups"), className="panel contents")


def heading(paper: Paper, exhibit: Exhibit) -> list[Any]:
    return [
        html.P(f"{paper.name} · {exhibit.label}", className="kicker"),
        html.H2(exhibit.title),
        html.P(exhibit.description),
    ]


def findings(paper: Paper, computed: Computed) -> list[Any]:
    found: list[Any] = [html.P(line, className="warning") for line in computed.missed]
    found += [_table(panel) for panel in computed.panels if panel.kind == "table"]
    if computed.verdicts:
        claims = html.Ul([_claim(verdict) for verdict in computed.verdicts], className="claims")
        found.append(parts.row("", "What the paper describes", [], claims))
    charted = [c for panel in computed.panels if panel.kind != "table" for c in panel.checks]
    if charted:
        found.append(parts.row("", "Printed against recomputed", [], *_comparison(charted)))
    source = html.P([paper.citation, " ", paper.summary], className="source")
    return [*found, _absent(paper), source]


def _absent(paper: Paper) -> html.Section | html.P:
    if not paper.absent:
        return html.P(f"Every figure and table of {paper.name} is here.", className="source")
    table = parts.table(("Exhibit", "Why"), paper.absent.items(), words=(1,))
    return parts.row("", f"Not recomputed from {paper.name}", [], table)


def _claim(verdict: Verdict) -> html.Li:
    mark, look = ("Holds", "holds") if verdict.holds else ("Does not hold", "fails")
    words: list[Any] = [
        verdict.text,
        *([html.P(verdict.note, className="aside")] if verdict.note else []),
    ]
    return html.Li([html.Span(mark, className=f"mark {look}"), html.Div(words)])


def _agreement(check: Check) -> html.Span:
    if check.matches_every_digit:
        return html.Span("Every digit", className="mark holds")
    return html.Span(
        "Close" if check.is_within else "Differs",
        className="mark" if check.is_within else "mark fails",
    )


def _remarks(checks: list[Check]) -> tuple[dict[str, str], list[html.P]]:
    """Each distinct explanation once, and the letter by which the table points to it."""
    notes = dict.fromkeys(c.note for c in checks if c.note and not c.matches_every_digit)
    letters = {note: chr(ord("a") + n) for n, note in enumerate(notes)}
    return letters, [
        html.P([html.Sup(letters[note]), " ", note], className="aside") for note in notes
    ]


def _comparison(checks: list[Check]) -> list[Any]:
    letters, remarks = _remarks(checks)
    rows = []
    for check in checks:
        decimals = max(check.printed_decimals, check.quantity.decimals)
        pointer = None if check.matches_every_digit else html.Sup(letters.get(check.note))
        rows.append(
            [
                check.label,
                check.quantity.title,
                fixed(check.printed, check.printed_decimals),
                fixed(check.recomputed, decimals),
                fixed(check.difference, decimals),
                [_agreement(check), pointer],
            ]
        )
    header = ("Case", "Figure", "Printed", "Recomputed", "Difference", "Agreement")
    return [parts.table(header, rows, words=(1, 5)), *remarks]


def _table(panel: Panel) -> html.Section:
    """The paper's own layout, with each printed value under the recomputed one."""
    letters, remarks = _remarks(list(panel.checks))

    def cell(column: int, row: int) -> list[Any]:
        series = panel.series[column]
        value, check = float(series.y[row]), series.checks.get(row)
        shown = fixed(None if math.isnan(value) else value, series.quantity.decimals)
        if check is None:
            return [shown]
        pointer = None if check.matches_every_digit else html.Sup(letters.get(check.note))
        printed = [pointer, "printed ", fixed(check.printed, check.printed_decimals)]
        return [shown, html.Small(printed, className="" if check.is_within else "fails")]

    header = [panel.x.title]
    for series in panel.series:
        unit = series.quantity.unit
        header.append(f"{series.name} ({unit})" if unit else series.name)
    rows = [
        [name, *(cell(column, row) for column in range(len(panel.series)))]
        for row, name in enumerate(panel.row_names)
    ]
    subtitle = html.P(panel.subtitle, className="aside")
    return parts.row("", panel.title, [], subtitle, parts.table(header, rows), *remarks)


PAGE = parts.Page(
    "papers",
    "Papers",
    8,
    [
        html.Div(
            [
                html.Header(id="exhibit-heading", className="introduction"),
                action("Open in the dashboard", OPEN, className="primary"),
            ],
            className="headed",
        ),
        parts.optional_charts(CHARTS),
        html.Div(id="exhibit-findings"),
    ],
    (EXHIBIT,),
    prices=False,
    side_panel=_contents(),
)
