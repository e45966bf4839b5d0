"""The controls, and the side panel that holds them.

A field's box or buttons have its id. Its other parts add ``-slider``, ``-note`` and ``-field``.
"""

from __future__ import annotations

from typing import Any

from dash import dcc, html

from layouts import fields
from layouts.fields import Choice, Field, Number
from layouts.text import signed

MAKE_STRAIGHT = "make_straight"
# Long enough to type "-0.2" without being told that "-" is no number.
_TYPING_PAUSE = 0.5


def explained(label: Any, help_text: str) -> html.Span:
    """A label whose help appears on hover or focus."""
    tip = html.Span(help_text, className="tip", role="tooltip")
    return html.Span([label, tip], className="explained", tabIndex=0)


def slider_scale(field: Number) -> dict[str, Any]:
    low, high = field.slider
    marks = {f"{end:g}": signed(f"{end:g}") for end in (low, high)}
    return {"min": low, "max": high, "step": field.step, "marks": marks}


def _symbol(symbol: str) -> html.Span:
    letter, _, subscript = symbol.partition("_")
    return html.Span([letter, html.Sub(subscript)] if subscript else letter, className="symbol")


def _note(field_id: str) -> html.P:
    return html.P(id=f"{field_id}-note", className="note", role="status")


def _number(field: Number) -> list[Any]:
    box = dcc.Input(
        id=field.id, value=f"{field.start:g}", debounce=_TYPING_PAUSE, autoComplete="off"
    )
    heading = [
        explained(html.Label(field.label, htmlFor=field.id), field.help),
        _symbol(field.symbol),
        box,
        html.Span(field.unit, className="unit"),
    ]
    slider = dcc.Slider(
        id=f"{field.id}-slider",
        value=field.start,
        updatemode="drag",
        allow_direct_input=False,
        **slider_scale(field),
    )
    return [html.Div(heading, className="field-heading"), slider]


def _choice(field: Choice) -> list[Any]:
    buttons = dcc.RadioItems(
        id=field.id,
        options=[{"value": value, "label": label} for value, label in field.options.items()],
        value=field.start,
        className="segments",
    )
    return [html.Div(explained(field.label, field.help), className="field-heading"), buttons]


def control(field: Field) -> html.Fieldset:
    parts = _number(field) if isinstance(field, Number) else _choice(field)
    parts.append(_note(field.id))
    if field is fields.BARRIER_KIND:
        parts.append(html.Button("Make it a straight bond", id=MAKE_STRAIGHT, hidden=True))
    return html.Fieldset(parts, id=f"{field.id}-field", className="field")


def time_slider() -> html.Fieldset:
    help_text = "The date on which the choices are made. It moves from one decision to the next."
    slider = dcc.Slider(
        id=fields.MAP_TIME,
        value=fields.MAP_TIME_START,
        min=0,
        max=fields.MATURITY.start,
        step=0.5,
        marks={},
        updatemode="drag",
        allow_direct_input=False,
    )
    heading = html.Div(explained("Year", help_text), className="field-heading")
    parts = [heading, slider, _note(fields.MAP_TIME)]
    return html.Fieldset(parts, id=f"{fields.MAP_TIME}-field", className="field")


def _match() -> html.Div:
    help_text = (
        "Solves for the barrier at which both models give the same price today, so that what "
        "still differs is the risk."
    )
    box = dcc.Checklist(
        id=fields.MATCH,
        options=[{"value": fields.MATCH, "label": "Match prices"}],
        value=[fields.MATCH],
    )
    tip = html.Span(help_text, className="tip", role="tooltip")
    return html.Div([html.Div([box, tip], className="explained")], className="field match")


def side_panel() -> html.Aside:
    groups = [
        html.Details([html.Summary(name), *map(control, group)])
        for name, group in fields.GROUPS.items()
    ]
    always_in_view = html.Div([*map(control, fields.MAIN), _match()], className="main-fields")
    return html.Aside([always_in_view, html.Div(groups, className="groups")], className="panel")
