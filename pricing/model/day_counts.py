"""The coupons of a bond with a maturity date. The calendar and the day counts are QuantLib's.

It is slow to import, so this module is imported on first use. QuantLib's evaluation date is never
read or set. Days are serial numbers here.
"""

from __future__ import annotations

import datetime as dt
import math
import operator
from bisect import bisect_right
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import QuantLib as ql

from pricing.errors import ScenarioError, invalid
from pricing.model.contract import DAY_COUNTS, Bond
from pricing.model.coupons import SAME_DATE, Coupons
from pricing.model.dates import DAYS_A_YEAR
from pricing.numerics.arrays import floats

_COUNTERS = {
    "30/360": ql.Thirty360(ql.Thirty360.USA),
    "30E/360": ql.Thirty360(ql.Thirty360.European),
    "ACT/ACT": ql.ActualActual(ql.ActualActual.ISMA),
    "ACT/365": ql.Actual365Fixed(),
    "ACT/360": ql.Actual360(),
}
_PAYS_BY_THE_DAY = ("ACT/365", "ACT/360")
_LONGEST_FIRST_YEARS = 3  # Beyond it, a year has surely been mistyped.
_NO_HOLIDAYS = ql.NullCalendar()
_DAY_ZERO = dt.date(1899, 12, 30)


def _serial(date: dt.date) -> int:
    return (date - _DAY_ZERO).days


def _date(serial: int) -> dt.date:
    return _DAY_ZERO + dt.timedelta(serial)


@lru_cache(maxsize=2**15)
def _day_in(month: int, day: int) -> int:
    """`month` counts from January 2000. The bonds of a list share most of their dates."""
    anchor = ql.Date(day, ql.January, 2000)
    return int(_NO_HOLIDAYS.advance(anchor, month, ql.Months, ql.Unadjusted, True).serialNumber())


def _month_and_day(date: dt.date) -> tuple[int, int]:
    """As `_day_in` takes them: every month's end is the 31st."""
    is_last = (date + dt.timedelta(1)).day == 1
    return 12 * (date.year - 2000) + date.month - 1, 31 if is_last else date.day


def months_from(date: dt.date, months: int) -> dt.date:
    """A month's end stays a month's end."""
    month, day = _month_and_day(date)
    return _date(_day_in(month + months, day))


@lru_cache(maxsize=2**12)
def _year_fraction(name: str, *days: int) -> float:
    return float(_COUNTERS[name].yearFraction(*map(ql.Date, days)))


def next_business_day(date: dt.date) -> dt.date:
    """In the US bond market."""
    market = ql.UnitedStates(ql.UnitedStates.GovernmentBond)
    return _date(int(market.advance(ql.Date(_serial(date)), 1, ql.Days).serialNumber()))


def _cycle(maturity: dt.date, months: int, earliest: int) -> list[int]:
    """The regular dates, rising, from the last one on or before `earliest`."""
    (month, day), days = _month_and_day(maturity), [_serial(maturity)]
    while days[-1] > earliest:
        days.append(_day_in(month := month - months, day))
    return days[::-1]


class _Calendar(NamedTuple):
    """The terms that a bond's dates depend on."""

    maturity: dt.date
    frequency: int
    day_count: str
    accrues_from: dt.date | None
    first_coupon: dt.date | None


def _edges(bond: _Calendar, today: int, cycle: list[int]) -> list[int]:
    """The start of the period that is running, and then each coupon date to come."""
    start = _serial(bond.accrues_from) if bond.accrues_from else None
    if start is not None and start > today:
        rule = f"that is after settlement, {_date(today)}. Settle on or after it, or correct it."
        raise invalid("bond.accrues_from", bond.accrues_from, rule)
    first = _first_coupon(bond, start, cycle)
    running = bisect_right(cycle, today) - 1
    if first <= running:
        return cycle[running:]
    if start is None and first > running + 1:
        raise ScenarioError(
            f"bond.accrues_from is missing, but the first coupon, on {bond.first_coupon}, is more "
            "than a period after settlement. Add the date from which interest accrues.",
            "bond.accrues_from",
        )
    if start is not None and cycle[first] - start > _LONGEST_FIRST_YEARS * 366:
        rule = (
            f"the first coupon, on {_date(cycle[first])}, is over {_LONGEST_FIRST_YEARS} years "
            "later. Check the year of each."
        )
        raise invalid("bond.accrues_from", bond.accrues_from, rule)
    return [cycle[running] if start is None else start, *cycle[first:]]


def _first_coupon(bond: _Calendar, start: int | None, cycle: list[int]) -> int:
    """Its place in the cycle."""
    if bond.first_coupon is None:
        return 0 if start is None else bisect_right(cycle, start)
    first = _serial(bond.first_coupon)
    place = bisect_right(cycle, first) - 1
    if start is not None and first <= start:
        rule = f"interest accrues only from {bond.accrues_from}. Use a coupon date after that."
    elif first > cycle[-1]:
        rule = f"the bond matures on {bond.maturity}. Use a coupon date on or before that."
    elif first != cycle[place]:
        rule = (
            f"coupon dates count back from the maturity, {bond.maturity}, and it is not one. Use "
            f"{_date(cycle[place])} or {_date(cycle[place + 1])}, or check maturity and frequency."
        )
    else:
        return place
    raise invalid("bond.first_coupon", bond.first_coupon, rule)


def dated_coupons(bond: Bond, maturity: dt.date, settlement: dt.date) -> Coupons:
    """A coupon due on the settlement date is the seller's."""
    name, first = bond.day_count or DAY_COUNTS[0], (bond.accrues_from, bond.first_coupon)
    return _coupons(_Calendar(maturity, int(bond.frequency), name, *first), settlement)


@lru_cache(maxsize=2**12)
def _coupons(bond: _Calendar, settlement: dt.date) -> Coupons:
    (maturity, frequency, name), today = bond[:3], _serial(settlement)
    known = filter(None, (settlement, bond.accrues_from, bond.first_coupon))
    cycle = _cycle(maturity, 12 // frequency, _serial(min(known)))
    edges = _edges(bond, today, cycle)

    def counted(start: int, end: int) -> float:
        if name != "ACT/ACT":
            return _year_fraction(name, start, end)
        # ICMA counts each part of a long period against the regular period that it lies in.
        spanned = cycle[bisect_right(cycle, start) - 1 : bisect_right(cycle, end) + 1]
        parts = [(max(start, low), min(end, high), low, high) for low, high in pairwise(spanned)]
        return math.fsum(_year_fraction(name, *part) for part in parts)

    def accrued_fraction(time: float) -> float:
        days, part = divmod((time + SAME_DATE) * DAYS_A_YEAR, 1)
        day, part = today + int(days), part - SAME_DATE * DAYS_A_YEAR
        start = edges[bisect_right(edges, day) - 1]
        whole = counted(start, day)
        # A time that was given in years can fall within a day.
        return whole if part < SAME_DATE else whole + part * (counted(start, day + 1) - whole)

    if name in _PAYS_BY_THE_DAY:
        fractions = [counted(*period) for period in pairwise(edges)]
    else:
        fractions = [1 / frequency] * (len(edges) - 1)
        if edges[0] != cycle[-len(edges)]:
            fractions[0] = counted(*edges[:2])
    ahead = cycle[bisect_right(cycle, today) - 1 :]
    longest = max(map(operator.sub, ahead[1:], ahead))
    times = (floats(edges[1:]) - today) / DAYS_A_YEAR
    return Coupons(times, floats(fractions), longest / DAYS_A_YEAR, accrued_fraction)
