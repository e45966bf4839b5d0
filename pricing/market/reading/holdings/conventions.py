"""A bond's frequency, day count and first period."""

from __future__ import annotations

import datetime as dt
import math
import re
from collections.abc import Callable
from functools import cache

from pricing.errors import invalid
from pricing.market.reading.cells import Row
from pricing.market.reading.holdings.listing import Listing, is_blank
from pricing.market.reading.questions import quoted
from pricing.model.contract import DAY_COUNTS, FREQUENCIES

# Spellings in upper case, with only letters and digits kept.
_FREQUENCIES = {
    1: r"1|1X|A|ANN|ANNUAL(LY)?|YEARLY|1Y|12M(ONTHS)?",
    2: r"2|2X|S|SA|SEMI(ANN(UAL(LY)?)?)?|HALFYEARLY|BIANNUAL(LY)?|6M(ONTHS)?",
    4: r"4|4X|Q|QTR|QTR?LY|QUARTER(LY)?|3M(ONTHS)?",
    12: r"12|12X|M|MTH|MONTH(LY)?|1M(ONTH)?",
}
_NO_COUPONS = re.compile(r"0|Z|ZERO(COUPON)?|ATMATURITY")
_DAY_COUNTS = {
    "30/360": r"(US|SIA|NASD)?30U?360(US|USA|SIA|NASD|ISDA|BOND(BASIS)?|NONEOM)?|BONDBASIS",
    "30E/360": r"30E360(I[CS]MA)?|(I[CS]MA|EUROPEAN)30360(NONEOM)?|30360(E|I[CS]MA|EUROPEAN)",
    "ACT/ACT": r"(I[CS]MA)?(ACT|A)(ACT|A)(I[CS]MA|BOND|NONEOM)?",
    "ACT/365": r"(ACT|A)365(F|FIXED)?",
    "ACT/360": r"(ACT|A)360",
}
_TREASURY = re.compile(
    r"(U\.? ?S\.?A?|UNITED STATES( OF AMERICA)?) (TREAS|TSY|T-)|TREASURY (NOTE|BOND|BILL|STRIP)"
    r"|UST\b",
    re.IGNORECASE,
)
_TREASURY_ID = re.compile(r"(US)?912(79|80|81|82|83)")
_TICKER_T = re.compile(r"T \d")
_DAYS_OFF = 4  # Day counts differ, and prices are rounded.
_YEAR = dt.timedelta(366)


def _spelled(cell: str) -> str:
    return re.sub(r"[\W_]", "", re.sub(r"[.,]0+$", "", cell[:60].upper())).replace("ACTUAL", "ACT")


def frequency_of(cell: str) -> int | None:
    return next(
        (n for n, words in _FREQUENCIES.items() if re.fullmatch(words, _spelled(cell))), None
    )


def day_count_of(cell: str) -> str | None:
    return next(
        (n for n, words in _DAY_COUNTS.items() if re.fullmatch(words, _spelled(cell))), None
    )


def checked_defaults(frequency: object, day_count: object) -> tuple[int | None, str | None]:
    times, basis = frequency_of(str(frequency)), day_count_of(str(day_count))
    if frequency is not None and times is None:
        raise invalid("frequency", frequency, _one_of(FREQUENCIES))
    if day_count is not None and basis is None:
        raise invalid("day_count", day_count, _one_of(DAY_COUNTS))
    return times, basis


def _one_of(choices: tuple[object, ...]) -> str:
    return f"it must be one of {', '.join(map(str, choices))}."


class Conventions:
    def __init__(
        self, listing: Listing, settlement: dt.date, frequency: int | None, day_count: str | None
    ) -> None:
        self._listing, self._settlement = listing, settlement
        self._frequency, self._day_count = frequency or 2, day_count
        self._frequencies, self._day_counts = listing.use("frequency"), listing.use("day_count")
        self._accrual, self._first = listing.use("accrues_from"), listing.use("first_coupon")
        # An issue date can be that of a reopening, so it counts only before a first coupon.
        self._issue = None if self._first is None else listing.use("issue_date")
        self._recent = cache(listing.dates.recent)
        self._frequency_of, self._day_count_of = cache(frequency_of), cache(day_count_of)
        usual = f"{DAY_COUNTS[0]}, or ACT/ACT for a US Treasury"
        for meaning, given, default in (
            ("frequency", frequency, f"Coupons a year: {self._frequency}"),
            ("day_count", day_count, f"Day count: {day_count or usual}"),
        ):
            note = f"{default}, {'as given' if given else 'by default'}"
            if meaning in listing.columns.found:
                note += f", wherever {quoted(listing.columns.name(meaning))} is blank"
            listing.notes.append(f"{note}.")

    def frequency(self, row: Row, coupon: float) -> int:
        if (index := self._frequencies) is None or is_blank(cell := row.cells[index]):
            return self._frequency
        if found := self._frequency_of(cell):
            return found
        if not coupon and _NO_COUPONS.fullmatch(_spelled(cell)):
            return self._frequency
        raise self._listing.fault(row, index, f"{_one_of(FREQUENCIES)} It counts coupons a year.")

    def day_count(
        self, row: Row, name: str, identifier: str, currency: str, notes: list[str]
    ) -> str:
        if (index := self._day_counts) is not None and not is_blank(cell := row.cells[index]):
            if found := self._day_count_of(cell):
                return found
            raise self._listing.fault(row, index, _one_of(DAY_COUNTS))
        is_treasury = currency in ("", "USD") and (
            _TREASURY.match(name) or _TREASURY_ID.match(identifier)
        )
        if not (self._day_count or identifier) and _TICKER_T.match(name):
            notes.append(
                f"T is the ticker of both AT&T and the Treasury. This is on {DAY_COUNTS[0]}: "
                "for a Treasury, give its CUSIP or the day count ACT/ACT."
            )
        return self._day_count or ("ACT/ACT" if is_treasury else DAY_COUNTS[0])

    def first_period(
        self,
        row: Row,
        maturity: dt.date,
        frequency: int,
        notes: list[str],
        accrued: Callable[[], float | None],
    ) -> tuple[dt.date | None, dt.date | None]:
        """The start of interest and the first coupon, if the bond is surely in its first period.

        Without a first coupon date, a start before the last regular date leaves open whether
        that date was paid. It is taken as paid, unless the years of interest that have `accrued`
        in the market value reach back to the start.
        """
        if self._accrual is None and self._first is None:
            return None, None
        today = self._settlement
        start, first = self._date(row, self._accrual), self._date(row, self._first)
        if first is not None and first <= today:
            return None, None
        start = start or (self._date(row, self._issue) if first else None)
        if start is not None and start > today:
            notes.append(f"Interest starts on {start}, but is taken as accruing at settlement.")
            return None, None
        if first is None and (start is None or start < today - _YEAR):
            return None, None
        if first is not None and _last_regular(maturity, frequency, first) != first:
            notes.append(f"Coupons are dated back from maturity, not on from {first}.")
            first = None
        last = _last_regular(maturity, frequency, today)
        if start is not None and (first or start > last):
            return start, first
        if start is not None:
            miss = (
                math.inf
                if (years := accrued()) is None
                else abs(365 * years - (today - start).days)
            )
            if miss < min(_DAYS_OFF, (last - start).days / 2):
                return start, _last_regular(maturity, frequency, today, later=1)
            return None, None
        if first and _last_regular(maturity, frequency, first - dt.timedelta(1)) > today:
            notes.append(f"With no accrual date, the first coupon date {first} is not used.")
        return None, None

    def _date(self, row: Row, index: int | None) -> dt.date | None:
        if index is None:
            return None
        return self._listing.date(row, index, self._recent, self._settlement)


def _last_regular(maturity: dt.date, frequency: int, date: dt.date, later: int = 0) -> dt.date:
    """The last date on or before `date` that is whole periods from maturity, or a `later` one."""
    from pricing.model.day_counts import months_from  # Slow to import.

    step = 12 // frequency
    months = (12 * (date.year - maturity.year) + date.month - maturity.month) // step * step
    return months_from(maturity, months + step * (later - (months_from(maturity, months) > date)))
