"""The dates in bonds' terms, for books and for holdings.

Unlike a history's, they must name a day, they are in no order, and most lie in the future.
"""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress

from pricing.market.reading import dates
from pricing.market.reading.dates import Readings

_FULL_YEAR = re.compile(r"\d{4}")
# Two-digit years are first read into this century, and then moved to suit their meaning.
_LATEST_YEAR = 2099


class TermDates:
    """Reads each distinct cell once, and every cell of a file in one order of day and month."""

    def __init__(self, order: str | None, epoch: dt.date) -> None:
        self.order, self.epoch = order, epoch
        self._known: dict[str, Readings] = {}

    def readings(self, cell: str) -> Readings:
        if (found := self._known.get(cell)) is None:
            found = self._known[cell] = dates.readings(
                cell, True, self.epoch, latest_year=_LATEST_YEAR, needs_day=True
            )
        return found

    def find_order(self, columns: Iterable[Mapping[str, int]]) -> None:
        """Each column maps its cells to their lines. Raises if they fit no order, or several."""
        if self.order:
            return
        lines: dict[str, int] = {}
        for column in columns:
            found = {cell: self.readings(cell) for cell in column if self.readings(cell)}
            dates.check_not_half_converted(found)
            lines |= {cell: column[cell] for cell, options in found.items() if "" not in options}
        if open_cells := {cell: self.readings(cell) for cell in lines}:
            possible = dates.possible_orders(open_cells, lines)
            # Nearly any 15/03/30 could be year first, which lists seldom are.
            usual = [order for order in possible if order != "ymd"] or possible
            order = dates.only_order(open_cells, lines, usual)
            self.order = order if len(usual) == 1 else None

    def until(self, cell: str, latest: dt.date) -> dt.date | None:
        """The cell's date. A year of two digits is the last that puts it on or before `latest`."""
        options = self.readings(cell)
        date = options.get("") or options.get(self.order or "dmy")
        if date is None or not has_short_year(cell):
            return date
        year = latest.year - ((date.month, date.day) > (latest.month, latest.day))
        with suppress(ValueError):  # 29 February 2100
            return date.replace(year=year - (year - date.year) % 100)
        return None

    def maturity(self, cell: str, settlement: dt.date) -> dt.date | None:
        """A year of two digits lies ahead, unless that bond would have matured within the year."""
        return self.until(cell, settlement + dt.timedelta(round(99 * 365.25)))

    def recent(self, cell: str, today: dt.date) -> dt.date | None:
        """For a date that is past or near, such as that of a first coupon."""
        return self.until(cell, today + dt.timedelta(5 * 365))

    def fault(self, cell: str) -> str:
        """Why a cell gave no date."""
        order = f" {dates.ORDER_NAMES[self.order]}" if self.order and self.readings(cell) else ""
        return f"that is not a full date{order}. Write it like 2032-04-15."


def has_short_year(cell: str) -> bool:
    return not _FULL_YEAR.search(cell)
