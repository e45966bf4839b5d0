"""The frame around the pages: the side panel, the tabs, the tools and the messages."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from importlib import import_module
from itertools import groupby
from pkgutil import iter_modules
from typing import Any

from dash import dcc, html

from layouts import controls, description, fields, pages, presets
from layouts.controls import action
from layouts.fields.kinds import Choice, Field, Number, Text
from layouts.fields.rows import Rows
from layouts.lessons import STEPS
from layouts.parts import Page

_DECLARED: list[Page] = [
    import_module(f"{pages.__name__}.{each.name}").PAGE for each in iter_modules(pages.__path__)
]
PAGES = {page.id: page for page in sorted(_DECLARED, key=lambda page: page.position)}
FIRST_PAGE = PAGES["compare"]
# Values that no control holds. The browser keeps them, and sends them with the others.
PAGE, PRESET, PINNED, LESSON, TITLE = "page", "preset", "pinned", "lesson", "title"


def _chosen(name: str, base: str, options: Iterable[str]) -> Choice:
    return Choice(name, name, "", base, {each: each for each in options}, has_control=False)


FIELDS: dict[str, Field] = {
    field.id: field
    for field in (
        *fields.INPUTS,
        *(field for page in PAGES.values() for field in page.fields),
        _chosen(PAGE, FIRST_PAGE.id, PAGES),
        _chosen(PRESET, presets.OPENING, presets.PRESETS),
        _chosen(presets.ORIGIN, "", ("", *presets.ORIGINS)),
        _chosen(LESSON, "", ("", *STEPS)),
        Text(TITLE, TITLE, "", "", most_letters=120, has_control=False),
    )
}
STATE, REQUEST, REPLY, ACTION, OUTCOME = "state", "request", "reply", "action", "outcome"
COMPILING = "First start: compiling the pricing engines. This takes a few seconds, and only once."
_POLITE: dict[str, Any] = {"aria-live": "polite"}


def opening_values() -> dict[str, Any]:
    return {name: field.opening for name, field in FIELDS.items()} | {PINNED: None}


def controls_with_values() -> list[str]:
    """Those whose value a Dash component holds."""
    return [name for name, x in FIELDS.items() if x.has_control and not isinstance(x, Rows)]


def state_props(values: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    """What the shell says of the preset, the pin and the page."""
    preset = presets.PRESETS.get(str(values.get(PRESET)), presets.PRESETS[presets.OPENING])
    is_edited = not preset.is_held_by(values)
    return {
        "preset-name": {"children": "Your own bond" if is_edited else preset.name},
        "description": {"hidden": not PAGES.get(str(values.get(PAGE)), FIRST_PAGE).prices},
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


def _tabs() -> html.Nav:
    tabs: list[Any] = []
    for group, members in groupby(PAGES.values(), lambda page: page.group):
        buttons = [action(page.name, "choose", f"{PAGE}={page.id}") for page in members]
        tabs += [_menu(group, buttons, group.lower())] if group else buttons
    return html.Nav(tabs)


def _top_bar() -> html.Header:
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
    return html.Header([_tabs(), tools], className="top-bar")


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
    own_sides = [
        html.Div(page.side_panel, id=f"side-{name}", className="own-side", hidden=True)
        for name, page in PAGES.items()
        if page.side_panel is not None
    ]
    side = [masthead, *own_sides, _scenario_tools(), controls.side_panel()]
    sliders = [f"{name}-slider" for name, x in FIELDS.items() if isinstance(x, Number) and x.slider]
    state = {"values": opening_values(), "controls": controls_with_values(), "sliders": sliders}
    views = [
        html.Div(page.content, id=f"page-{name}", className="view", hidden=page is not FIRST_PAGE)
        for name, page in PAGES.items()
    ]
    return html.Div(
        [
            html.Div(side, className="side"),
            html.Main(
                [_top_bar(), html.Section(id="lesson-bar", **_POLITE), description.layout(), *views]
            ),
            _messages(is_compiling),
            dcc.Store(id=STATE, data=state),
            *(dcc.Store(id=name) for name in (REQUEST, REPLY, ACTION, OUTCOME)),
        ],
        className="page",
    )
