"""A bond's terms from years to dates and back, and moving dated terms as a slider would.

A year here is twelve calendar months of 30 days, and not the model's 365 days. Only so do calls
that fell on coupon dates stay on them.
"""

from __future__ import annotations

import calendar
import datetime as dt
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from layouts.fields import curve, rights, terms
from layouts.fields.kinds import Field, FormError, Number, Values, rounded
from layouts.fields.rights import Redemption
from layouts.fields.rows import Row
from pricing import Scenario
from pricing.analytics.curves import maturities_near
from pricing.model import limits
from pricing.model.dates import Time

_DECIMALS = 4  # of a year; they hold a day


def _day_number(date: dt.date) -> int:
    is_month_end = date.day == calendar.monthrange(date.year, date.month)[1]
    return 360 * date.year + 30 * (date.month - 1) + (30 if is_month_end else date.day) - 1


def later_by(date: dt.date, years: float) -> dt.date:
    months, day = divmod(_day_number(date) + round(360 * years), 30)
    year, month = divmod(months, 12)
    return dt.date(year, month + 1, min(day + 1, calendar.monthrange(year, month + 1)[1]))


def years_between(settlement: dt.date, when: Time) -> float:
    if not isinstance(when, dt.date):
        return when
    return (_day_number(when) - _day_number(settlement)) / 360


def _held_rights(values: Values) -> list[Redemption]:
    return [right for right in rights.REDEMPTIONS if values.get(right.when.id) != "never"]


def _rows_in_years(settlement: dt.date, rows: Sequence[Row], style: object) -> list[Row]:
    # Rounding a start up would put it just after its coupon date.
    scale = 10**_DECIMALS
    steps = [(np.floor(scale * years_between(settlement, x) + 1e-6) / scale, y) for x, y in rows]
    future = [(float(start), price) for start, price in steps if start > 0]
    in_force = [(0.0, price) for start, price in steps if start <= 0][-1:]
    return future if style == "dates" and future else in_force + future


def _in_years(values: Values, right: Redemption | None, settlement: dt.date) -> dict[str, str]:
    """The years' controls for `right`, or with None for maturity. Raises `FormError`."""
    if right is None:
        years = years_between(settlement, terms.MATURITY_DATE.read(values))
        years = max(np.ceil(10**_DECIMALS * years - 1e-6) / 10**_DECIMALS, limits.MATURITY.low)
        return {terms.MATURITY.id: terms.MATURITY.text(years)}
    if not (rows := right.dated.read(values)):
        return {}
    (start, price), *later = _rows_in_years(settlement, rows, values.get(right.when.id))
    held: dict[Field, Any] = {right.start: start, right.price: price, right.later: later}
    return {field.id: field.text(value) for field, value in held.items()}


def _in_dates(values: Values, right: Redemption | None, settlement: dt.date) -> dict[str, str]:
    if right is None:
        maturity = later_by(settlement, terms.MATURITY.read(values))
        return {terms.MATURITY_DATE.id: str(max(maturity, settlement + dt.timedelta(1)))}
    steps = [(right.start.read(values), right.price.read(values)), *right.later.read(values)]
    return {right.dated.id: right.dated.text([(later_by(settlement, x), y) for x, y in steps])}


def switched(values: Values, today: dt.date) -> dict[str, str]:
    """The controls to fill in when Terms in has just changed. `today` is the browser's."""
    changes: dict[str, str] = {}
    if terms.is_dated(values) and not str(values.get(terms.SETTLEMENT.id) or "").strip():
        changes[terms.SETTLEMENT.id] = str(curve.date_of(values) or today)
    try:
        settlement = terms.SETTLEMENT.read({**values, **changes})
    except FormError:
        return changes
    forth, back = (_in_dates, _in_years) if terms.is_dated(values) else (_in_years, _in_dates)

    def converted(convert: Callable[..., dict[str, str]], held: Values, right: Any) -> Values:
        with suppress(FormError):  # A box with a mistake keeps it, and so does its counterpart.
            return convert(held, right, settlement)
        return {}

    for right in (None, *_held_rights(values)):
        # What was typed before the last switch stays, unless its conversion has since been edited.
        earlier = converted(back, values, right)
        if not earlier or any(values.get(name) != text for name, text in earlier.items()):
            changes |= converted(forth, values, right)
    return changes


def as_sliders(values: Values, scenario: Scenario) -> dict[Number, float]:
    """The hidden sliders that can still move a dated bond, and where each stands."""
    if scenario.settlement is None:
        return {}
    found = {terms.MATURITY: scenario.maturity}
    for right in _held_rights(values):
        start, price = right.dated.read(values)[0]
        found[right.start] = max(years_between(scenario.settlement, start), 0.0)
        found[right.price] = right.price.scale * price
    return found


def moved(values: Values, scenario: Scenario, point: Mapping[Number, float]) -> dict[str, str]:
    """The dated controls with those sliders at `point`. A schedule moves as a whole.

    Raises `FormError`.
    """
    now, changes = as_sliders(values, scenario), {}
    if terms.MATURITY in now and terms.MATURITY in point:
        if not (near := maturities_near(scenario, np.array([point[terms.MATURITY]]))):
            raise FormError({terms.MATURITY_DATE.id: "No coupon date is that early."})
        changes[terms.MATURITY_DATE.id] = terms.MATURITY_DATE.text(near[0])
    for right in rights.REDEMPTIONS:
        if right.start in now and point.keys() & {right.start, right.price}:
            wait, rise = (point.get(x, now[x]) - now[x] for x in (right.start, right.price))
            rows = [
                (
                    later_by(start, wait) if isinstance(start, dt.date) else max(start + wait, 0),
                    rounded(price + rise / right.price.scale),
                )
                for start, price in right.dated.read(values)
            ]
            changes[right.dated.id] = right.dated.text(rows)
    return changes
