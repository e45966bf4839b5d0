"""A bond's calls: pairs of columns for a date and a price, or a schedule in one cell."""

from __future__ import annotations

import datetime as dt
import re
from itertools import chain

from pricing.errors import ScenarioError
from pricing.market.reading.cells import Row
from pricing.market.reading.holdings.listing import Listing, is_blank, is_empty, is_no, is_yes
from pricing.market.reading.numbers import shifted
from pricing.market.reading.questions import quoted

Schedule = tuple[tuple[dt.date, float], ...]
_STYLES = {
    "anytime": r"american|any ?time|continuous",
    "coupon_dates": r"bermud|coupon",
    "dates": r"europe|discrete|^dates$|one.?time",
}
_MAKE_WHOLE = re.compile(r"make.?whole|^mwc?$", re.IGNORECASE)
_BETWEEN = re.compile(r" ?(?:@|=|:|\bfrom\b|\bat\b|\bon\b) ?", re.IGNORECASE)
_LONGEST_STYLE, _LONGEST_SCHEDULE = 60, 4000
_PRICES = (50.0, 200.0)
# A call dated a little after maturity is a slip, and not one from the century before.
_MARGIN = dt.timedelta(366)


def _entries(cell: str) -> list[list[str]]:
    """Each call's two parts, a date and a price in either order."""
    if len(cell) > _LONGEST_SCHEDULE:
        return [[]]
    # A comma parts two calls only where it cannot be a date's or a number's.
    parts = re.split(r"[;|\n]|,\s+(?!\d{4}\b(?!-))", cell)
    return [
        _BETWEEN.split(part, maxsplit=1) if _BETWEEN.search(part) else part.rsplit(None, 1)
        for part in (" ".join(part.split()) for part in parts)
        if part
    ]


def schedule_dates(listing: Listing) -> dict[str, int]:
    """The parts of the schedule cells, each with its line, as evidence of the order of dates."""
    if (index := listing.columns.at("call_schedule")) is None:
        return {}
    lines = listing.lines(index).items()
    return {part: line for cell, line in lines for entry in _entries(cell) for part in entry}


class Calls:
    def __init__(self, listing: Listing, settlement: dt.date) -> None:
        self._listing, self._settlement, columns = listing, settlement, listing.columns
        prices = list(columns.found.get("call_price", ()))
        self._pairs: list[tuple[int, int | None]] = []
        for index in listing.use_all("call_date"):
            # "Next Call Date" goes with "Next Call Price", and "Call Date 2" with "Call Price 2".
            number, first = columns.headings[index].number, columns.names[index][:3].lower()
            fitting = [n for n in prices if columns.headings[n].number == number]
            price = min(fitting, key=lambda n: columns.names[n][:3].lower() != first, default=None)
            self._pairs.append((index, price))
            if price is not None:
                prices.remove(price)
                listing.used[price] = "call_price"
        for index in prices:
            name = quoted(columns.names[index])
            listing.warnings.append(f"{name} has no column of dates, so those calls are left out.")
        self._par, self._schedule = listing.use("par_call"), listing.use("call_schedule")
        self._style = listing.use("call_style")
        self._flag = listing.use("callable")
        every = (*chain(*self._pairs), self._par, self._schedule, self._flag)
        self._columns = [index for index in every if index is not None]

    def read(self, row: Row, maturity: dt.date, notes: list[str]) -> tuple[Schedule, str]:
        """The calls still to come or in force, and when they can be used."""
        if is_empty(row, self._columns):
            return (), "anytime"
        style = "" if self._style is None else row.cells[self._style][:_LONGEST_STYLE]
        latest, calls = maturity + _MARGIN, {}
        if (date := self._date(row, self._par, latest, notes)) is not None:
            calls[date] = 100.0
        for dates, prices in self._pairs:
            has_price = prices is not None and not is_blank(row.cells[prices])
            if (date := self._date(row, dates, latest, notes)) is None:
                if prices is not None and has_price and not is_no(row.cells[prices]):
                    notes.append("A call price has no date, so that call is left out.")
            elif _MAKE_WHOLE.search(style) and date <= self._settlement + _MARGIN / 12:
                notes.append("The make-whole call is taken as never used.")
            elif prices is not None and has_price:
                calls[date] = self._price(row, prices, row.cells[prices])
            elif date < maturity and date not in calls:
                calls[date] = 100.0
                notes.append(f"The call from {date} has no price, and is taken as at par.")
        if self._schedule is not None:
            calls |= self._from_cell(row, self._schedule, latest)
        if not calls and self._flag is not None and is_yes(row.cells[self._flag]):
            notes.append("The bond is callable, but no call date is given: it is priced without.")
        if late := [date for date in calls if date > maturity]:
            notes.append(f"The call from {late[0]} follows maturity, so it is left out.")
        if not calls:
            return (), "anytime"
        when = next((s for s, words in _STYLES.items() if re.search(words, style, re.I)), "anytime")
        # Of the calls that have begun, only the last is still in force.
        begun = max((date for date in calls if date <= self._settlement), default=dt.date.min)
        return tuple(sorted(c for c in calls.items() if begun <= c[0] < maturity)), when

    def _date(
        self, row: Row, index: int | None, latest: dt.date, notes: list[str]
    ) -> dt.date | None:
        if index is None or is_no(row.cells[index]):
            return None
        if _MAKE_WHOLE.match(row.cells[index]):
            notes.append("The make-whole call is taken as never used.")
            return None
        return self._listing.date(row, index, self._listing.dates.until, latest)

    def _from_cell(self, row: Row, index: int, latest: dt.date) -> dict[dt.date, float]:
        cell, dates, calls = row.cells[index], self._listing.dates, {}
        if is_blank(cell) or is_no(cell):
            return {}
        for entry in _entries(cell):
            entry.sort(key=lambda part: not dates.readings(part))
            if len(entry) != 2 or (date := dates.until(entry[0], latest)) is None:
                raise self._unreadable(row, index)
            calls[date] = self._price(row, index, entry[1])
        return calls

    def _unreadable(self, row: Row, index: int) -> ScenarioError:
        rule = "it must list dates and prices, as in '2027-04-15 @ 102.5; 2028-04-15 @ 100'."
        return self._listing.fault(row, index, rule)

    def _price(self, row: Row, index: int, text: str) -> float:
        """Calls are near par, so 1.02, 102 and 1020 can each mean only one thing."""
        if text.lower() == "par":
            return 100.0
        if number := self._listing.number(text):
            for places in (0, 2, -1):
                if _PRICES[0] <= (price := shifted(number.value, places)) <= _PRICES[1]:
                    return price
        raise self._listing.fault(row, index, "a call price is per 100 of face, such as 102.5.")
