"""The frame around the pages: the side panel, the tabs, the tools and the messages."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from dash import dcc, html

from layouts import controls, fields, presets
from layouts.controls import action
from layouts.field_kinds import Field
from layouts.pages import (
    compare,
    convergence,
    hedging,
    instruments,
    learn,
    market,
    papers,
    sensitivities,
)

_MODULES = (compare, sensitivities, hedging, market, instruments, convergence, papers, learn)
PAGES = {module.PAGE.id: module.PAGE for module in _MODULES}
FIRST_PAGE = compare.PAGE
FIELDS: dict[str, Field] = {
    field.id: field
    for field in (*fields.INPUTS, *(field for page in PAGES.values() for field in page.fields))
}
# Values that no control holds. The browser keeps them, and sends them with the others.
PAGE, PRESET, PINNED, LESSON, TITLE = "page", "preset", "pinned", "lesson", "title"
_STATE: dict[str, Any] = {
    PAGE: FIRST_PAGE.id,
    PRESET: presets.OPENING,
    PINNED: None,
    LESSON: "",
    TITLE: "",
    papers.EXHIBIT.id: papers.EXHIBIT.opening,
}
STATE, REQUEST, REPLY, ACTION, OUTCOME = "state", "request", "reply", "action", "outcome"
COMPILING = "First start: compiling the pricing engines. This takes a few seconds, and only once."
_POLITE: dict[str, Any] = {"aria-live": "polite"}


def opening_values() -> dict[str, Any]:
    held = {name: field.opening for name, field in FIELDS.items()}
    return {**fields.opening_scenario(), **held, compare.MAP_TIME: compare.MAP_TIME_START, **_STATE}


def controls_with_values() -> list[str]:
    return [name for name in opening_values() if name not in _STATE]


def state_props(values: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    """What the scenario's tools say."""
    preset = presets.PRESETS.get(str(values.get(PRESET)), presets.PRESETS[presets.OPENING])
    is_edited = fields.scenario_in(values) != preset.values
    return {
        "preset-name": {"children": "Your own bond" if is_edited else preset.name},
        "reset": {"title": f"Return to the preset: {preset.name}"},
        "pin": {"children": "Unpin" if values.get(PINNED) else "Pin"},
    }


def _menu(label: Any, items: list[Any], name: str) -> html.Details:
    return html.Details([html.Summary(label), html.Div(items)], id=f"{name}-menu", className="menu")


def _scenario_tools() -> html.Div:
    stories = [action(each.name, "preset", name) for name, each in presets.PRESETS.items()]
    return html.Div(
        [
            _menu(
                html.Span(presets.PRESETS[presets.OPENING].name, id="preset-name"), stories, PRESET
            ),
            action("Reset", "preset", id="reset"),
            action("Pin", "pin", id="pin", title="Keep this bond on the charts as a baseline"),
        ],
        className="tools scenario-tools",
    )


def _top_bar() -> html.Header:
    tabs = [action(page.name, "choose", f"{PAGE}={name}") for name, page in PAGES.items()]
    share = [
        action("Copy link", "copy_link"),
        action("Save scenario", "save"),
        action("Open scenario…", "open_file"),
        action("Download report", "report"),
    ]
    view = [action("Dark theme", "theme"), action("Presentation mode", "present")]
    tools = html.Div(
        [
            html.Span("Draft, refining…", id="draft"),
            _menu("Share", share, "share"),
            _menu("View", view, "view"),
        ],
        className="tools",
    )
    return html.Header([html.Nav(tabs), tools], className="top-bar")


def _messages(is_compiling: bool) -> html.Div:
    work = [html.Span("Computing"), html.Progress(max="1"), action("Cancel", "cancel")]
    status = [
        html.P(COMPILING if is_compiling else None, id="status"),
        action("Try again", "retry"),
    ]
    notice = [html.Div(id="notice"), action("Dismiss", "dismiss")]
    boxes = {"notice-box": notice, "status-box": status, "work": work}
    return html.Div(
        [html.Div(content, id=name) for name, content in boxes.items()], id="messages", **_POLITE
    )


def layout(*, is_compiling: bool) -> html.Div:
    masthead = html.Header(
        [html.H1("Bondscope"), html.P("One corporate bond under two theories of default")],
        className="masthead",
    )
    side = [masthead, _scenario_tools(), controls.side_panel(), papers.contents()]
    pages = [
        html.Div(page.content, id=f"page-{name}", className="view", hidden=page is not FIRST_PAGE)
        for name, page in PAGES.items()
    ]
    return html.Div(
        [
            html.Div(side, className="side"),
            html.Main([_top_bar(), html.Section(id="lesson-bar", **_POLITE), *pages]),
            _messages(is_compiling),
            dcc.Store(id=STATE, data=_STATE),
            *(dcc.Store(id=name) for name in (REQUEST, REPLY, ACTION, OUTCOME)),
        ],
        className="page",
    )
