"""How often a series is observed, and how long each of its steps is."""

from __future__ import annotations

import datetime as dt
from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from pricing.model.dates import checked_date
from pricing.numerics.arrays import Floats, Integers, floats

Dates: TypeAlias = "NDArray[np.datetime64]"

DAYS_A_YEAR = 365.25
BUSINESS_DAILY, DAILY, WEEKLY, IRREGULAR = "business daily", "daily", "weekly", "irregular"
MONTHS = {"monthly": 1, "quarterly": 3, "annual": 12}
STEPS_A_YEAR = {
    DAILY: DAYS_A_YEAR,
    BUSINESS_DAILY: 252.0,
    WEEKLY: DAYS_A_YEAR / 7,
    **{name: 12 / months for name, months in MONTHS.items()},
}
_WEEKDAYS_A_YEAR = DAYS_A_YEAR * 5 / 7
_HOLIDAY_WEEKDAYS = 2
# No market closes on more than this share of weekdays; beyond it, days are missing.
_HOLIDAY_SHARE = 0.1
_EPOCH = dt.date(1970, 1, 1).toordinal()
_FIRST_MONDAY = 4
_SATURDAY = 5
# The dates on each side of a step that show which days are the weekend there.
_NEARBY = 15


def as_dates(days: Sequence[dt.date]) -> Dates:
    return np.array([day.toordinal() - _EPOCH for day in days], np.int64).astype("datetime64[D]")


def optional_date(field: str, value: object) -> dt.date | None:
    return None if value is None else checked_date(field, value)


def _trading_days(dates: Dates) -> Integers:
    """In each step. Some markets rest on Friday and Saturday, and some have changed their week."""
    weekdays = (dates.astype(np.int64) - _FIRST_MONDAY) % 7

    def on_weekend(first: int) -> Integers:
        resting = ((weekdays - first) % 7 < 2).astype(np.int64)
        return np.convolve(resting, np.ones(2 * _NEARBY, np.int64))[_NEARBY:][: dates.size - 1]

    counts, fewest = np.busday_count(dates[:-1], dates[1:]), on_weekend(_SATURDAY)
    for first in range(7) if fewest.any() else ():
        fits = (traded := on_weekend(first)) < fewest
        week = [(day - first) % 7 >= 2 for day in range(7)]
        counts[fits] = np.busday_count(dates[:-1][fits], dates[1:][fits], week)
        fewest = np.minimum(fewest, traded)
    return counts


def frequency_of(dates: Dates) -> str:
    if dates.size < 2:
        return IRREGULAR
    gaps = np.diff(dates).astype(np.int64)
    if np.mean(gaps == 1) > 0.9 and np.mean(~np.is_busday(dates)) > 0.2:
        return DAILY
    if np.mean((gaps == 1) | (_trading_days(dates) == 1)) > 0.5:
        return BUSINESS_DAILY
    for name in (WEEKLY, *MONTHS):
        steps = np.diff(period_of(dates, name))
        usual = np.median(gaps) * STEPS_A_YEAR[name] / DAYS_A_YEAR
        if steps.min() > 0 and np.mean(steps == 1) > 0.5 and usual > 0.85:
            return name
    return IRREGULAR


def period_of(dates: Dates, frequency: str) -> Integers:
    """A count of the weeks, months, quarters or years that hold `dates`; otherwise of days."""
    if frequency in MONTHS:
        return dates.astype("datetime64[M]").astype(np.int64) // MONTHS[frequency]
    days = dates.astype(np.int64)
    return (days - _FIRST_MONDAY) // 7 if frequency == WEEKLY else days


def steps_of(dates: Dates, frequency: str) -> tuple[Floats, NDArray[np.bool_]]:
    """The length of each step in years, and whether it is a gap rather than a single step."""
    days = floats(np.diff(dates).astype(np.int64))
    if frequency == IRREGULAR:
        return days / DAYS_A_YEAR, np.zeros(days.size, bool)
    if frequency != BUSINESS_DAILY:
        periods = np.diff(period_of(dates, frequency))
        return periods / STEPS_A_YEAR[frequency], periods > 1
    weekdays = np.maximum(_trading_days(dates), 1)
    short = (weekdays > 1) & (weekdays <= 1 + _HOLIDAY_WEEKDAYS)
    are_holidays = short.sum() <= _HOLIDAY_SHARE * weekdays.size + 3
    gap = (weekdays > 1) & ~(short & are_holidays)
    return np.where(gap, weekdays / _WEEKDAYS_A_YEAR, 1 / STEPS_A_YEAR[frequency]), gap


def timing_of(dates: Dates, stated: str | None, is_price: bool) -> str:
    """What a row stands for: its period's ``average``, its ``end``, or the ``day`` of its date."""
    frequency = frequency_of(dates)
    if frequency not in (WEEKLY, *MONTHS):
        return "day"
    if stated:
        return stated
    periods = period_of(dates, frequency)

    def crosses(days: int) -> bool:
        shifted = dates + np.timedelta64(days, "D")
        return bool(np.mean(period_of(shifted, frequency) != periods) > 0.9)

    if crosses(-1):
        # Dated the 1st, FRED's rates are the period's average and Yahoo's prices its last close.
        return "end" if is_price else "day" if frequency == WEEKLY else "average"
    return "end" if crosses(4) else "day"
