"""The page's files and boxes. `assets/portfolio.js` holds them, so no link or saved view does."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from dash import html

from layouts import controls
from layouts.controls import action
from layouts.fields.kinds import Choice, Field
from layouts.markup import Input
from layouts.uploads import HOLDINGS, HOLDINGS_CURVE
from layouts.your_bond import fields as yours
from pricing.model.limits import Range


def _own(field: Field, name: str, help_text: str, **changes: Any) -> Field:
    return replace(field, id=f"portfolio_{name}", help=help_text, off=(), **changes)


# fmt: off
SETTLEMENT = _own(
    yours.SETTLEMENT, "settlement", "The day that the prices are for. Empty takes the file's."
)
FREQUENCY = _own(yours.FREQUENCY, "frequency", "For bonds whose row does not say.")
DAY_COUNT = _own(yours.DAY_COUNT, "day_count", "For bonds whose row does not say.")
FLAT_CURVE = _own(
    yours.FLAT_CURVE, "flat_curve", "One par yield at every tenor, if you have no curve file."
)
NON_DEFAULT = _own(
    yours.NON_DEFAULT, "non_default",
    "What each bond pays for other things than default, such as liquidity. Where the list gives "
    "no figures for an issuer, default explains all the rest of the spread.",
    allowed=Range(0.0, 0.1),
)
# fmt: on
ALL = (FLAT_CURVE, SETTLEMENT, FREQUENCY, DAY_COUNT, NON_DEFAULT)
_ASSUMED = {
    FREQUENCY: yours.ASSUMED[yours.FREQUENCY],
    DAY_COUNT: yours.ASSUMED[yours.DAY_COUNT],
    NON_DEFAULT: yours.ASSUMED[yours.NON_DEFAULT],
}


def _control(field: Field) -> html.Div:
    marks: dict[str, Any] = {"id": field.id, "aria-description": field.help}
    entry: Any = Input(marks | {"placeholder": _ASSUMED.get(field), "autocomplete": "off"})
    if isinstance(field, Choice):
        assumed = html.Optgroup(html.Option(_ASSUMED[field], value=""), label="Assumed")
        stated = [html.Option(label, value=value) for value, label in field.options.items()]
        entry = html.Select([assumed, *stated], **marks)
    unit = getattr(field, "unit", "")
    label = html.Label(
        field.label + f" ({unit})" * bool(unit), htmlFor=field.id, **controls.help_marks(field.help)
    )
    return html.Div([label, entry], id=f"{field.id}-field", className="field")


def _file(slot: str, title: str, empty: str, *buttons: html.Button) -> html.Div:
    """A place to drop a file."""
    marks: dict[str, Any] = {"data-drop": slot}
    name: dict[str, Any] = {"data-empty": empty}
    words: list[Any] = [html.B(title), html.Span(className="file-name", **name)]
    tools = [*buttons, action("Remove", "forget", slot)]
    return html.Div([html.P(words), html.Div(tools, className="tools")], **marks)


def panel() -> html.Section:
    holdings = _file(
        HOLDINGS,
        "Your holdings",
        "Drop a CSV or xlsx file; it is not kept",
        action("Choose your list…", "upload", HOLDINGS, className="primary"),
        action("Template", "save_example", HOLDINGS, title="Download the example, to fill in"),
    )
    curve = _file(
        HOLDINGS_CURVE,
        "Treasury curve",
        "For spreads and hedges",
        action("Curve file…", "upload", HOLDINGS_CURVE),
    )
    named: dict[str, Any] = {"aria-label": "The portfolio's inputs"}
    return html.Section([holdings, curve, *map(_control, ALL)], id="portfolio-inputs", **named)
