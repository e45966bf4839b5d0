"""What the page says of its inputs so far: what they give, what is assumed, and what is to do."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from dash import html

from layouts import description
from layouts.controls import action
from layouts.fields import FACE, curve
from layouts.fields.kinds import Field, Values
from layouts.text import fixed, listed, money
from layouts.your_bond import example
from layouts.your_bond import fields as f
from layouts.your_bond.answer import Findings
from pricing import Scenario

Read = Mapping[Field, Any]
UNUSABLE_QUOTE = "This gives the bond no usable price and yield. Check it, and the maturity."
_PURPOSE = (
    "Type a bond's terms and its quote, for its yields and spreads and for its risk under two "
    "theories of default. Its issuer's figures and a curve are optional, and sharpen the answer."
)
_EDITED = " You have changed it. A new coupon or maturity clears what is left of the example."


def heading(terms: Scenario | None, *, is_example: bool, is_edited: bool) -> list[Any]:
    shown: list[Any] = [html.H2(description.bond(terms) if terms else "Your bond")]
    if is_example:
        words: list[Any] = [html.B("Example"), example.ABOUT + _EDITED * is_edited]
        return [*shown, html.P(words, className="example")]
    return shown if terms else [*shown, html.P(_PURPOSE, className="aside")]


def _shortcuts(fields: Iterable[Field]) -> list[Any]:
    buttons = [action(field.label, "focus", field.id) for field in fields]
    return [part for button in buttons for part in (", ", button)][1:]


def next_step(missing: Sequence[Field], errors: Mapping[str, str]) -> list[html.P]:
    at_fault = [field for field in f.INPUTS if field.id in errors]
    elsewhere = errors.keys() - {field.id for field in at_fault}
    lines = [html.P(errors[name], className="warning") for name in sorted(elsewhere)]
    if at_fault:
        lines.append(html.P(["To correct: ", *_shortcuts(at_fault), "."], className="to-correct"))
    if missing:
        lines.append(html.P(["Still needed: ", *_shortcuts(missing), "."]))
    return lines


def about_terms(terms: Scenario | None, read: Read) -> str:
    if terms is None:
        return ""
    words = f"{terms.maturity:.2f} years to run; accrued {fixed(terms.schedule.accrued, 3, FACE)}."
    if rate := read.get(f.CONVERSION_RATE):
        words += f" The conversion price is {fixed(f.RATE_IS_PER / rate, 2)}."
    return words


def about_curve(read: Read) -> str:
    if f.CURVE not in read:
        return ""
    count, kind = len(read[f.CURVE]), f.CURVE_KIND.options.get(read.get(f.CURVE_KIND, ""), "Rates")
    date: dt.date | None = read.get(f.CURVE_DATE)
    dated = curve.about_date(date, read.get(f.SETTLEMENT)) if date else ""
    return f"{kind} at {count} tenor{'s' * (count > 1)}. {dated}".strip()


def about_issuer(found: Findings, values: Values) -> str:
    if found.fit and found.fit.converged:
        firm = found.fit.scenario.firm
        return (
            f"The shares imply assets of {money(firm.value, 3)}, with a volatility of "
            f"{fixed(firm.volatility, 1, 100)}%, a payout of {fixed(firm.payout, 1, 100)}% and a "
            f"correlation with rates of {fixed(firm.rate_correlation, 2)}."
        )
    lacking = [field.label.lower() for field in f.SHARE_DATA if not f.is_filled(field, values)]
    if not lacking:
        return ""
    words = f"A typical firm of this rating stands in until you give its {listed(lacking)}."
    return words + " Until then the dividends are not used." * f.is_filled(f.DIVIDENDS, values)


def assumed(fields: Iterable[Field], read: Read) -> html.P:
    """Each entry leads to its box."""
    entries = [
        html.Span([action(field.label, "focus", field.id), f" {field.described(read[field])}"])
        for field in f.INPUTS
        if field in fields and field in read
    ]
    return html.P([html.B("Assumed"), *entries], className="assumptions")
