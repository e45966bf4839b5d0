"""Reading calendar dates, and turning them into the model's time. Nothing reads the clock."""

from __future__ import annotations

import calendar
import datetime as dt
import re
from contextlib import suppress
from typing import TypeAlias

from pricing.errors import invalid
from pricing.model import limits

# Years from today, or a date.
Time: TypeAlias = float | dt.date
DAYS_A_YEAR = 365
_YEAR_FIRST = re.compile(r"(\d{4})-(\d\d)-(\d\d)")
_YEAR_LAST = re.compile(r"(\d\d?)[/.-](\d\d?)[/.-](\d{4})")


def checked_date(field: str, value: object) -> dt.date:
    """A date, or its ISO text. Other spellings are refused, as their order cannot be known."""
    if isinstance(value, dt.date) and value == value:  # pandas' missing date is unequal to itself
        return value.date() if isinstance(value, dt.datetime) else value
    text = str(value).strip()
    with suppress(ValueError):
        return dt.date.fromisoformat(text)
    raise invalid(field, value, _fault(text))


def _fault(text: str) -> str:
    if parts := _YEAR_FIRST.fullmatch(text):
        year, month, _ = map(int, parts.groups())
        if not (year and 1 <= month <= 12):
            return "there is no such date. Write the year, the month and the day, as in 2024-01-31."
        days = calendar.monthrange(year, month)[1]
        return f"there is no such date: that month has {days} days. Use one of them."
    readings = set()
    if parts := _YEAR_LAST.fullmatch(text):
        first, second, year = map(int, parts.groups())
        for month, day in ((first, second), (second, first)):
            with suppress(ValueError):
                readings.add(dt.date(year, month, day))
    if len(readings) == 2:
        either, other = (f"{each} for {each.day} {each:%B}" for each in sorted(readings))
        return f"that can be read two ways. It must be written like {either}, or {other}."
    return f"it must be a date written like {readings.pop() if readings else '2024-01-31'}."


def checked_date_in(field: str, value: object, years: limits.Range) -> dt.date:
    date = checked_date(field, value)
    if not years.low <= date.year <= years.high:
        rule = f"its year must be from {years.low:g} to {years.high:g}. Check the year."
        raise invalid(field, date, rule)
    return date


def checked_time(field: str, value: object, years: limits.Range) -> Time:
    is_number = isinstance(value, str) and re.fullmatch(r"\s*\d{0,4}\.?\d{0,3}\s*", value)
    if isinstance(value, str | dt.date) and not is_number:
        return checked_date_in(field, value, limits.YEAR)
    hint = "It is in years from today, or with a settlement a date such as 2032-04-15."
    return limits.checked_number(field, value, years, hint)


def years_to(time: Time, settlement: dt.date | None, field: str = "time") -> float:
    """The model's time: actual days from settlement, over 365."""
    if not isinstance(time, dt.date):
        return time
    if settlement is None:
        rule = (
            'a date needs a settlement date. Add, say, "settlement": "2024-06-26", or give years.'
        )
        raise invalid(field, time, rule)
    return (time - settlement).days / DAYS_A_YEAR


def date_at(years: float, settlement: dt.date) -> dt.date:
    return settlement + dt.timedelta(round(years * DAYS_A_YEAR))
