"""The panel of inputs. `assets/plain.js` holds their values, and `your_bond.js` the example's."""

from __future__ import annotations

import json
from collections.abc import Sequence
from typing import Any

from dash import html

from layouts import controls, uploads
from layouts.controls import action
from layouts.fields.dates import Date
from layouts.fields.kinds import Choice, Field
from layouts.fields.rows import Rows
from layouts.markup import Input
from layouts.your_bond import example
from layouts.your_bond import fields as f

TERMS_NOTE, ISSUER_NOTE, CURVE_NOTE = (f"your-{x}-note" for x in ("terms", "issuer", "curve"))
SHARE_FILES, CURVE_CHART = "your-share-files", "your-curve-chart"
PRICE_FILE, RATE_FILE = uploads.OWN
# A date that is half typed is not yet a mistake, so a pause sends only one of this shape.
_WHOLE_DATE = r".*\D\d{4}|\d{4}\D\d\d\D\d\d"
# Typing in one of a pair empties the other.
_CLEARS: dict[Field, Field] = {f.PRICE: f.YIELD, f.YIELD: f.PRICE, f.CURVE: f.CURVE_DATE}


def prompt(field: Field) -> str:
    """What an empty box says while nothing is assumed for it."""
    if field is f.CORRELATION:
        return "Fitted"
    return "e.g. 15 Apr 2032" * (isinstance(field, Date) and not field.is_optional)


def _entry(field: Field) -> Any:
    marks: dict[str, Any] = {"id": field.id, "data-plain": True, "aria-description": field.help}
    if not isinstance(field, Choice):
        clears = _CLEARS[field].id if field in _CLEARS else None
        more = {"placeholder": prompt(field), "autocomplete": "off", "data-clears": clears}
        return Input(marks | more | {"pattern": _WHOLE_DATE if isinstance(field, Date) else None})
    options = {"": field.options[f.ASSUMED[field]], **field.options}
    assumed, *stated = (html.Option(label, value=value) for value, label in options.items())
    return html.Select([html.Optgroup(assumed, label="Assumed"), *stated], **marks)


def _control(field: Field) -> html.Div:
    """Tab skips the labels, so that a term sheet can be typed straight through."""
    content: list[Any] = [
        html.Label(field.label, htmlFor=field.id, **controls.help_marks(field.help)),
        _entry(field),
    ]
    if isinstance(field, Rows):
        table = controls.rows_table(field, _CLEARS.get(field))
        content = [html.Span(field.label, **controls.help_marks(field.help)), table]
    note = html.P(id=f"{field.id}-note", className="note", role="status")
    more: dict[str, Any] = {"data-unit": getattr(field, "unit", "")}
    is_hidden = field.why_off(example.VALUES) is not None
    return html.Div(
        [*content, note], id=f"{field.id}-field", className="field", hidden=is_hidden, **more
    )


def _drawn(parts: Sequence[Any]) -> list[Any]:
    return [_control(part) if isinstance(part, Field) else part for part in parts]


def _folded(title: str, *parts: Any, look: str = "optional") -> html.Details:
    return html.Details([html.Summary(title), *_drawn(parts)], className=look)


def _section(title: str, *parts: Any, tools: Sequence[Any] = ()) -> html.Section:
    heading = html.Header([html.H3(title), html.Div(list(tools), className="tools")])
    return html.Section([heading, *_drawn(parts)])


def _note(name: str) -> html.P:
    return html.P(id=name, className="so-far", role="status")


def _terms() -> html.Section:
    return _section(
        "Terms",
        *(f.COUPON, f.MATURITY, f.SETTLEMENT, f.FREQUENCY, f.DAY_COUNT),
        *(f.CALLS, f.CALL_STYLE, f.MAKE_WHOLE),
        _folded("Convertible", f.CONVERSION_RATE, f.SOFT_CALL, f.CONVERSION_STYLE),
        _folded("Put", f.PUTS, f.PUT_STYLE),
        _folded("Odd first coupon", f.ACCRUES_FROM, f.FIRST_COUPON),
        _note(TERMS_NOTE),
    )


def _curve() -> html.Section:
    chart = controls.graph(CURVE_CHART, id=f"{CURVE_CHART}-frame", hidden=True)
    remove = html.Div(action("Remove the curve", "remove_curve", f.CURVE.id), className="tools")
    return _section(
        "Treasury curve",
        _note(CURVE_NOTE),
        f.FLAT_CURVE,
        _folded("See, type or paste its rates", chart, f.CURVE_KIND, f.CURVE, remove, look=""),
        tools=[action("Curve file…", "pick_curve", f.CURVE.id)],
    )


def _issuer() -> html.Section:
    files = html.Div([html.Div(id=SHARE_FILES), *_drawn(f.HISTORY)], className="share-files")
    return _section(
        "Issuer",
        *(f.MARKET_VALUE, f.SHARE_VOLATILITY, f.SHARE_PRICE, f.DIVIDENDS),
        *(f.DEBT, f.DEBT_COUPON, f.DEBT_MATURITY, f.DEBT_AHEAD, f.DEBT_BEHIND, f.RATING),
        _note(ISSUER_NOTE),
        files,
        tools=[action("Price file…", "upload", PRICE_FILE)],
    )


def _model() -> html.Section:
    return _section(
        "Model",
        *(f.RECOVERY, f.NON_DEFAULT, f.ASSET_VOLATILITY, f.PAYOUT),
        *(f.SHARE_CORRELATION, f.CORRELATION, f.SHARPE_RATIO),
        *(f.RATE_MODEL, f.CIR_FACTOR, f.KAPPA, f.RATE_VOLATILITY),
    )


def panel() -> html.Aside:
    tools = [
        action("Start blank", "start_blank"),
        action("Show the example", "show_example"),
    ]
    key: list[Any] = [html.Em("Italics"), " are assumed: type over them."]
    columns = [[_terms(), _section("Quote", *f.QUOTE), _curve()], [_issuer(), _model()]]
    declared: dict[str, Any] = {
        "aria-label": "Your bond's inputs",
        "data-example": json.dumps({x.id: example.VALUES.get(x.id, "") for x in f.ALL}),
    }
    return html.Aside(
        [
            html.Header([html.Div(tools, className="tools"), html.P(key)]),
            *map(html.Div, columns),
        ],
        id="your-inputs",
        **declared,
    )
