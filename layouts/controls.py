"""The controls, and the side panel that holds those of the scenario.

A field's box or buttons have its id. Its other parts add ``-slider``, ``-field`` and ``-note``,
the last of which `assets/controls.js` makes.
"""

from __future__ import annotations

import json
from functools import singledispatch
from typing import Any

from dash import dcc, html

from layouts import fields
from layouts.fields.dates import Date
from layouts.fields.kinds import Checkbox, Choice, Field, Number, NumberList, Text, TimeSlider
from layouts.fields.rows import Rows
from layouts.text import signed

MAKE_STRAIGHT = "make_straight"
# Long enough to type "-0.2" without being told that "-" is no number.
_TYPING_PAUSE = 0.5


def help_marks(text: str) -> dict[str, Any]:
    """CSS shows it on hover or focus. Dash looks at every component on each step of a drag, so
    what can be an attribute is not a component.
    """
    return {"className": "explained", "aria-description": text}


def explained(label: str, help_text: str, **more: Any) -> html.Span:
    return html.Span(label, tabIndex=0, **help_marks(help_text), **more)


def slider_scale(field: Number) -> dict[str, Any]:
    low, high = field.slider or field.allowed
    marks = {f"{end:g}": signed(f"{end:g}") for end in (low, high)}
    return {"min": low, "max": high, "step": field.step, "marks": marks}


def _symbol(symbol: str) -> html.Span:
    letter, _, subscript = symbol.partition("_")
    return html.Span([letter, html.Sub(subscript)] if subscript else letter, className="symbol")


def action(label: Any, name: str, subject: str = "", **more: Any) -> html.Button:
    """A button that `assets/actions.js` answers."""
    more |= {"data-action": name, "data-subject": subject}
    return html.Button(label, **more)


def graph(graph_id: str, **more: Any) -> html.Figure:
    """`assets/charts.js` draws in it, and adds its buttons."""
    return html.Figure(html.Div(id=graph_id, className="chart"), **more)


def _label(field: Field) -> html.Label:
    return html.Label(field.label, htmlFor=field.id, tabIndex=0, **help_marks(field.help))


def _box(field: Field, placeholder: str | None = None) -> dcc.Input:
    return dcc.Input(
        id=field.id,
        value=field.opening,
        placeholder=placeholder,
        debounce=_TYPING_PAUSE,
        autoComplete="off",
    )


def _optional(example: str) -> str | None:
    return f"Optional: {example}" if example else None


def _slider(name: str, value: float, scale: dict[str, Any]) -> dcc.Slider:
    return dcc.Slider(id=name, value=value, updatemode="drag", allow_direct_input=False, **scale)


@singledispatch
def _parts(field: Field) -> list[Any]:
    raise NotImplementedError(f"{type(field).__name__} cannot be drawn.")


@_parts.register
def _text(field: NumberList | Text) -> list[Any]:
    return [_label(field), html.Div(_box(field, _optional(field.example)), className="list")]


@_parts.register
def _number(field: Number) -> list[Any]:
    unit: dict[str, Any] = {"data-unit": field.unit}
    if field.slider is None:
        return [
            _label(field),
            html.Div(_box(field, _optional(field.example)), className="list", **unit),
        ]
    symbol = [_symbol(field.symbol)] if field.symbol else []
    heading = html.Div([_label(field), *symbol, _box(field)], className="field-heading", **unit)
    return [heading, _slider(f"{field.id}-slider", float(field.opening), slider_scale(field))]


@_parts.register
def _date(field: Date) -> list[Any]:
    box = _box(field, "Optional" if field.is_optional else "e.g. 15 Apr 2032")
    return [html.Div([_label(field), box], className="field-heading date")]


def rows_table(field: Rows, clears: Field | None) -> html.Div:
    """`assets/rows.js` adds the boxes. An edit empties the control that it `clears`."""
    declared = {
        "label": field.label,
        "columns": [column.label for column in (field.key, field.value)],
        "example": field.example,
        "clears": clears and clears.id,
    }
    marks: dict[str, Any] = {"data-rows": json.dumps(declared)}
    marks["data-key"] = field.key.label
    marks["data-value"] = field.value.label + " (%)" * (field.value.unit == "%")
    return html.Div(id=field.id, className="rows", **marks)


@_parts.register
def _rows(field: Rows) -> list[Any]:
    is_curve = field is fields.curve.POINTS
    table = rows_table(field, fields.curve.AS_OF if is_curve else None)
    return [explained(field.label, field.help), *_curve_tools() * is_curve, table]


def _curve_tools() -> list[Any]:
    chart, name = fields.curve.CHART, fields.curve.POINTS.id
    buttons = [action("Open a file…", "pick_curve", name), action("Remove", "remove_curve", name)]
    return [html.Div(buttons, className="tools"), graph(chart, id=f"{chart}-frame", hidden=True)]


@_parts.register
def _time_slider(field: TimeSlider) -> list[Any]:
    scale = {"min": 0, "max": float(fields.terms.MATURITY.opening), "step": 0.5, "marks": {}}
    return [explained(field.label, field.help), _slider(field.id, field.opening, scale)]


@_parts.register
def _checkbox(field: Checkbox) -> list[Any]:
    box = dcc.Checklist([{"value": field.id, "label": field.label}], field.opening, id=field.id)
    return [html.Div(box, **help_marks(field.help))]


@_parts.register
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
    content = _parts(field)
    if field is fields.default.EXOGENOUS_RULE:
        offer = action("Make it a straight bond", MAKE_STRAIGHT, id=MAKE_STRAIGHT, hidden=True)
        content.append(offer)
    # Until the server answers, a control that can be hidden is as it is for the opening bond.
    off = field.why_off(fields.opening_scenario())
    more: dict[str, Any] = {"aria-label": field.label, "hidden": bool(off and off.hides)}
    return html.Fieldset(content, id=f"{field.id}-field", className="field", **more)


def side_panel() -> html.Aside:
    groups = [
        html.Details([html.Summary(name), *(control(x) for x in group if x.has_control)])
        for name, group in fields.GROUPS.items()
    ]
    matching = html.Div(
        [control(fields.default.MATCH), control(fields.default.MATCH_BY)], id="matching"
    )
    always_in_view = html.Div([*map(control, fields.MAIN), matching], className="main-fields")
    return html.Aside([always_in_view, html.Div(groups, className="groups")], className="panel")
