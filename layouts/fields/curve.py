"""The controls of today's yield curve. The bond is priced on one as soon as it has a row."""

from __future__ import annotations

import datetime as dt
from collections.abc import Sequence
from contextlib import suppress

from layouts.fields.dates import Date, Tenor
from layouts.fields.kinds import Choice, FormError, Number, Off, Values, rounded
from layouts.fields.rows import Row, Rows
from layouts.text import day, fixed
from pricing.analytics.comparison import Question
from pricing.model import limits
from pricing.model.limits import Range

CHART = "curve-chart"
_FRESH = dt.timedelta(days=7)


def is_given(values: Values) -> bool:
    return POINTS.is_filled(values.get(POINTS.id))


def block(kind: str, rows: Sequence[Row], shift: float) -> dict[str, object]:
    """The scenario's `rates.curve`."""
    rates = [rounded(rate + shift) for _, rate in rows]
    return {"kind": kind, "tenors": [tenor for tenor, _ in rows], "rates": rates}


def date_of(values: Values) -> dt.date | None:
    with suppress(FormError):
        return found if isinstance(found := AS_OF.read(values), dt.date) else None
    return None


def _about(question: Question, values: Values) -> str:
    scenario, date = question.endogenous.scenario, date_of(values)
    if scenario.rates.curve is None:
        return ""
    words = f"It sets today's short rate, {fixed(scenario.short_rate, 2, 100)}%."
    return f"{about_date(date, scenario.settlement)} {words}" if date else words


def about_date(date: dt.date, settlement: dt.date | None) -> str:
    if settlement and not date <= settlement <= date + _FRESH:
        gap = (settlement - date).days
        when = f"{abs(gap):,} day{'s' * (abs(gap) > 1)} {'before' if gap > 0 else 'after'}"
        return f"This is the curve of {day(date)}, {when} settlement."
    return f"This is the curve of {day(date)}."


WITH_ONE = (Off(lambda values: not is_given(values), "It needs a curve, under Rates.", hides=True),)
WITHOUT_ONE = (Off(is_given, "The curve sets it, so use Curve shift.", hides=True),)

# fmt: off
POINTS = Rows(
    "curve", "Today's curve",
    "Riskless rates in percent, which the model then fits exactly. Open a file such as the "
    "Treasury's, paste cells from a spreadsheet, or type.",
    "", Tenor("", "Tenor", "", ""), Number("", "Rate", "", "", None, 1, limits.RATE),
    ("10 Yr", "4.25"), limits.MAX_TENORS,
    looks_like_decimals=lambda column: 0 < max(map(abs, column)) < 0.25,
    part_of="rates.curve", hint=_about,
)
KIND = Choice(
    "curve_kind", "The curve holds",
    "Par yields are compounded twice a year, as the US Treasury quotes them. Zero rates are "
    "compounded continuously.",
    "par", {"par": "Par yields", "zero": "Zero rates"}, off=WITH_ONE,
)
SHIFT = Number(
    "curve_shift", "Curve shift",
    "Added to every rate of today's curve. It stands in for the long-run rate, which the curve "
    "sets.",
    "0", Range(-300, 300), 5, Range(-0.1, 0.1), unit="bp", scale=1e4, symbol="Δ",
    off=WITH_ONE, caption="if changed", shock=100,
)
# A file gives it, and editing a row clears it.
AS_OF = Date(
    "curve_as_of", "Curve of", "", "", is_optional=True, off=WITH_ONE, has_control=False,
)
# fmt: on
