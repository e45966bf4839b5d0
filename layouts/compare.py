"""The Compare page."""

from __future__ import annotations

from typing import Any

from dash import dcc, html

from layouts import controls, fields, headline
from layouts.figures import style
from layouts.text import NO_VALUE

REQUEST, REPLY, STATUS = "request", "reply", "status"
CURVES = ("price-curve", "spread-curve")
MAPS = tuple(f"{side}-map" for side in style.MODELS)
SURFACES = tuple(f"{side}-duration-chart" for side in style.MODELS)
COMPILING = "First start: compiling the pricing engines. This takes a few seconds, and only once."


def _card(side: str) -> html.Section:
    model = style.MODELS[side]
    figures = [
        html.Div(
            [
                html.Dt(controls.explained(figure.label, figure.help)),
                html.Dd(
                    [
                        html.Span(NO_VALUE, id=f"{side}-{name}"),
                        html.Span(figure.unit, className="unit"),
                    ]
                ),
            ]
        )
        for name, figure in headline.FIGURES.items()
    ]
    title = html.H2(controls.explained(f"{model.name} default", headline.MODEL_HELP[side]))
    return html.Section(
        [
            html.Header([title, html.Span(id=f"{side}-rule", className="rule")]),
            html.Dl(figures),
            html.P(id=f"{side}-method", className="method"),
            html.P(id=f"{side}-remark", className="remark"),
            html.P(id=f"{side}-warning", className="warning", role="alert"),
        ],
        className="card",
        style={"--model": model.colour},
    )


def _row(name: str, title: str, options: list[Any], graph_ids: tuple[str, ...]) -> html.Section:
    graphs = [
        dcc.Graph(id=each, figure=style.EMPTY, config=style.config(each), className="chart")
        for each in graph_ids
    ]
    heading = html.Header([html.H2(title), html.Div(options, className="options")])
    return html.Section([heading, html.Div(graphs, className="pair")], className=f"row {name}")


def page(*, is_compiling: bool) -> html.Div:
    masthead = html.Header(
        [html.H1("Bondscope"), html.P("One corporate bond under two theories of default")],
        className="masthead",
    )
    control = controls.control
    results = [
        html.Div([_card(side) for side in style.MODELS], className="pair cards"),
        html.P([html.Strong(id="verdict"), " ", html.Span(id="verdict-detail")], id="finding"),
        _row("curves", "Price and spread", [control(fields.CURVE_AXIS)], CURVES),
        _row(
            "maps", "Who acts, and where", [controls.time_slider(), control(fields.MAP_AXIS)], MAPS
        ),
        _row("surfaces", "Interest-rate risk", [control(fields.SURFACE_STYLE)], SURFACES),
    ]
    return html.Div(
        [
            html.Div([masthead, controls.side_panel()], className="side"),
            html.Main(results, id="results"),
            html.P(COMPILING if is_compiling else None, id=STATUS, role="status"),
            dcc.Store(id=REQUEST),
            dcc.Store(id=REPLY),
        ],
        className="page",
    )
