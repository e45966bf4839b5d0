"""The controls, and the side panel that holds those of the scenario.

A field's box or buttons have its id. Its other parts add ``-slider``, ``-note`` and ``-field``.
"""

from __future__ import annotations

from typing import Any

from dash import dcc, html

from layouts import fields
from layouts.field_kinds import Choice, Field, Number, Numbers, Words
from layouts.text import signed

MAKE_STRAIGHT = "make_straight"
# Long enough to type "-0.2" without being told that "-" is no number.
_TYPING_PAUSE = 0.5


def _help(text: str) -> dict[str, Any]:
    """CSS shows it on hover or focus. Dash looks at every component on each step of a drag, so
    what can be an attribute is not a component.
    """
    return {"className": "explained", "aria-description": text}


def explained(label: str, help_text: str) -> html.Span:
    return html.Span(label, tabIndex=0, **_help(help_text))


def slider_scale(field: Number) -> dict[str, Any]:
    low, high = field.slider or field.allowed
    marks = {f"{end:g}": signed(f"{end:g}") for end in (low, high)}
    return {"min": low, "max": high, "step": field.step, "marks": marks}


def _symbol(symbol: str) -> html.Span:
    letter, _, subscript = symbol.partition("_")
    return html.Span([letter, html.Sub(subscript)] if subscript else letter, className="symbol")


def frame(name: str, label: str, parts: list[Any], *after_note: Any) -> html.Fieldset:
    note = html.P(id=f"{name}-note", className="note", role="status")
    named: dict[str, Any] = {"aria-label": label}
    content = [*parts, note, *after_note]
    return html.Fieldset(content, id=f"{name}-field", className="field", **named)


def action(label: Any, name: str, subject: str = "", **more: Any) -> html.Button:
    """A button that `assets/actions.js` answers."""
    more |= {"data-action": name, "data-subject": subject}
    return html.Button(label, **more)


def _label(field: Field) -> html.Label:
    return html.Label(field.label, htmlFor=field.id, tabIndex=0, **_help(field.help))


def _box(field: Number | Numbers | Words, placeholder: str | None = None) -> dcc.Input:
    return dcc.Input(
        id=field.id,
        value=field.opening,
        placeholder=placeholder,
        debounce=_TYPING_PAUSE,
        autoComplete="off",
    )


def _optional(field: Numbers | Words) -> list[Any]:
    return [_label(field), html.Div(_box(field, f"Optional: {field.example}"), className="list")]


def _number(field: Number) -> list[Any]:
    unit: dict[str, Any] = {"data-unit": field.unit}
    if field.slider is None:
        return [_label(field), html.Div(_box(field), className="list", **unit)]
    symbol = [_symbol(field.symbol)] if field.symbol else []
    heading = html.Div([_label(field), *symbol, _box(field)], className="field-heading", **unit)
    slider = dcc.Slider(
        id=f"{field.id}-slider",
        value=field.start,
        updatemode="drag",
        allow_direct_input=False,
        **slider_scale(field),
    )
    return [heading, slider]


def _choice(field: Choice) -> list[Any]:
    options: Any = [{"value": value, "label": label} for value, label in field.options.items()]
    if field.is_menu:
        menu = dcc.Dropdown(
            options, field.opening, id=field.id, clearable=False, searchable=False, maxHeight=420
        )
        return [_label(field), menu]
    buttons = dcc.RadioItems(options, field.opening, id=field.id, className="segments")
    return [explained(field.label, field.help), buttons]


def control(field: Field) -> html.Fieldset:
    if isinstance(field, Choice):
        parts = _choice(field)
    else:
        parts = _number(field) if isinstance(field, Number) else _optional(field)
    offers = []
    if field is fields.EXOGENOUS_RULE:
        offers = [action("Make it a straight bond", MAKE_STRAIGHT, id=MAKE_STRAIGHT, hidden=True)]
    return frame(field.id, field.label, parts, *offers)


def _match() -> html.Fieldset:
    help_text = (
        "Solves for the barrier at which both models give the same price today, so that what "
        "still differs is the risk."
    )
    box = dcc.Checklist(
        id=fields.MATCH,
        options=[{"value": fields.MATCH, "label": "Match prices"}],
        value=[fields.MATCH],
    )
    return frame(fields.MATCH, "Match", [html.Div(box, **_help(help_text))])


def side_panel() -> html.Aside:
    groups = [
        html.Details([html.Summary(name), *map(control, group)])
        for name, group in fields.GROUPS.items()
    ]
    always_in_view = html.Div([*map(control, fields.MAIN), _match()], className="main-fields")
    return html.Aside([always_in_view, html.Div(groups, className="groups")], className="panel")
