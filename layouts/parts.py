"""The pieces that pages are made of."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from dash import html

from layouts.controls import action, explained, graph
from layouts.fields.kinds import Condition, Field
from layouts.figures import style
from layouts.text import NO_VALUE


class Page(NamedTuple):
    """Each module of `layouts.pages` declares one, as `PAGE`.

    The module of `callbacks.pages` that has its id as its name computes it, if there is one.
    """

    id: str  # also its name in links
    name: str
    position: int  # among the tabs
    content: list[Any]
    fields: tuple[Field, ...] = ()  # its own controls
    prices: bool = True  # whether it shows the bond in the side panel
    draws_baseline: Condition = lambda values: False  # whether it draws the pinned bond
    side_panel: html.Aside | None = None  # stands in for the scenario's controls
    group: str = ""  # pages of one group share a tab, which is a menu


class Metric(NamedTuple):
    """A headline number."""

    label: str
    unit: str
    help: str


_MODEL_HELP = {
    "endogenous": "Shareholders fund each payment for as long as keeping the firm is worth it.",
    "exogenous": "A fixed rule decides when the firm defaults, whatever shareholders would like.",
}


def row(name: str, title: str, options: Sequence[Any], *content: Any) -> html.Section:
    heading = html.Header([html.H2(title), html.Div(list(options), className="options")])
    return html.Section([heading, *content], className=f"row {name}")


def pair(graph_ids: Iterable[str]) -> html.Div:
    return html.Div([graph(each) for each in graph_ids], className="pair")


def optional_charts(graph_ids: Iterable[str]) -> html.Div:
    """Room for a number of charts that varies. `showing` fills it."""
    frames = [graph(each, id=f"{each}-frame", hidden=True) for each in graph_ids]
    return html.Div(frames, className="pair panels")


def showing(graph_ids: Sequence[str], figures: Iterable[style.Figure]) -> dict[str, dict[str, Any]]:
    drawn = dict(zip(graph_ids, figures, strict=False))
    return {
        **{f"{each}-frame": {"hidden": each not in drawn} for each in graph_ids},
        **{each: {"figure": figure} for each, figure in drawn.items()},
    }


def introduction(title: str, text: str) -> html.Header:
    return html.Header([html.H2(title), html.P(text)], className="introduction")


def finding(prefix: str = "") -> html.P:
    parts: list[Any] = [
        html.Strong(id=f"{prefix}verdict"),
        " ",
        html.Span(id=f"{prefix}verdict-detail"),
    ]
    return html.P(parts, className="finding")


def cards(metrics: dict[str, Metric], prefix: str = "") -> html.Div:
    """A card for each model. Its parts have the ids ``<prefix><side>-<name>``."""
    return html.Div([_card(side, metrics, prefix) for side in style.MODELS], className="pair cards")


def _card(side: str, metrics: dict[str, Metric], prefix: str) -> html.Section:
    model, stem = style.MODELS[side], prefix + side
    entries = [
        html.Div(
            [
                html.Dt(explained(metric.label, metric.help, id=f"{stem}-{name}-label")),
                html.Dd(
                    [
                        html.Span(NO_VALUE, id=f"{stem}-{name}"),
                        html.Span(metric.unit, className="unit"),
                        html.Small(id=f"{stem}-{name}-change"),
                    ]
                ),
            ]
        )
        for name, metric in metrics.items()
    ]
    notes = [
        html.P(id=f"{stem}-method", className="method"),
        html.P(id=f"{stem}-warning", className="warning", role="alert"),
        html.P(id=f"{stem}-remark", className="remark"),
    ]
    title = html.H2(explained(f"{model.name} default", _MODEL_HELP[side]))
    return html.Section(
        [
            html.Header([title, html.Span(id=f"{stem}-rule", className="rule")]),
            html.Dl(entries),
            html.Div(notes, className="notes", tabIndex=0),
        ],
        className=f"card {side}",
    )


def table(
    header: Sequence[Any], rows: Iterable[Sequence[Any]], *, words: Sequence[int] = ()
) -> html.Div:
    """The first column names each row. Those in `words` hold text, and the rest numbers."""

    def look(column: int) -> str:
        return "words" if column == 0 or column in words else "digits"

    top = [html.Th(name, scope="col", className=look(n)) for n, name in enumerate(header)]
    body = [
        html.Tr(
            [html.Th(name, scope="row", className="words")]
            + [html.Td(cell, className=look(n)) for n, cell in enumerate(cells, start=1)]
        )
        for name, *cells in rows
    ]
    cells = html.Table([html.Thead(html.Tr(top)), html.Tbody(body)])
    return html.Div([cells, action("Download as CSV", "save_table")], className="table")
