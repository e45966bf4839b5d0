"""The size of a position: the face held, and its market value."""

from __future__ import annotations

import re
from typing import NamedTuple

from pricing.market.reading.cells import Row
from pricing.market.reading.holdings.listing import Listing, is_blank
from pricing.market.reading.numbers import parse_number, shifted
from pricing.market.reading.questions import quoted

_COUNT = re.compile(r"number|bonds|units", re.IGNORECASE)
_SHORT = re.compile(r"(short|sell|sold|s)( position| sale)?$", re.IGNORECASE)
_DENOMINATIONS = (25, 50, 100, 1000)
# A list's market values over par times price. They can hold up to a year's accrued interest.
AGREEING = (0.95, 1.2)
_MOST_ACCRUED = 10.0  # per 100


class Size(NamedTuple):
    par: float | None
    value: float | None

    @property
    def value_per_100(self) -> float | None:
        return 100 * self.value / self.par if self.par and self.value else None

    def agrees_with(self, price: float, coupon: float) -> bool:
        """Whether the market value is par at this price, with or without accrued interest."""
        value = self.value_per_100
        return value is not None and 0.99 * price <= value <= 1.01 * price + 100 * coupon


class Sizes:
    def __init__(self, listing: Listing) -> None:
        self._listing, columns = listing, listing.columns
        self.values, self.pars = listing.use("market_value"), listing.use("par")
        self.prefers_value = self.values is not None and columns.heading("market_value").rank < 0
        self._counts: int | None = None
        self._usually_agree = False
        if self.pars is None:
            self.pars = listing.use("quantity")
        elif (counts := columns.at("quantity")) is not None and columns.heading("par").rank >= 0:
            faces, held = ([self._amount(r, n) for r in listing.rows] for n in (self.pars, counts))
            if faces != held and all(face in _DENOMINATIONS for face in faces if face):
                self._counts = listing.use("quantity")
                face, count = (quoted(columns.names[n]) for n in (self.pars, counts))
                listing.notes.append(f"The face held is {face} times {count}.")
        if self.pars is None and self.values is None:
            listing.notes.append("No column gives a size, such as Par Value or Market Value.")
        elif self.values is None and self.pars == columns.at("quantity") and self.pars is not None:
            name = columns.names[self.pars]
            (listing.warnings if _COUNT.search(name) else listing.notes).append(
                f"{quoted(name)} is taken as the face held. If it counts bonds, add a column Face "
                "Value with each one's denomination, such as 1000."
            )
        self._sides = listing.use("side")

    def read(self, row: Row) -> Size:
        par = self._amount(row, self.pars)
        if par is not None and self._counts is not None:
            count = self._amount(row, self._counts)
            par = None if count is None else par * count
        size = Size(par, self._amount(row, self.values))
        if self._sides is not None and _SHORT.match(row.cells[self._sides]):
            return Size(*(amount and -abs(amount) for amount in size))
        return size

    def _amount(self, row: Row, index: int | None) -> float | None:
        if index is None or not (
            number := parse_number(row.cells[index], self._listing.amount_mark)
        ):
            return None
        known = self._listing.columns.headings[index]
        # A weight is a size only in the column that the user chose.
        if number.symbol in ("%", "bp") and known.rank >= 0:
            return None
        return shifted(number.value, known.places)

    def check(self, row: Row, size: Size, price: float, notes: list[str]) -> None:
        """An unreadable amount is an error, unless the other gives the size."""
        if (value := size.value_per_100) is not None:
            if self._usually_agree and not 0.5 * price < value < 2 * price + _MOST_ACCRUED:
                notes.append(
                    f"The market value is {value:.4g} per 100 of par, but the price is {price:g}. "
                    "Check all three, and their currencies."
                )
            return
        for index, amount in ((self.pars, size.par), (self.values, size.value)):
            if amount is None and index is not None and not is_blank(row.cells[index]):
                fault = self._listing.fault(row, index, "that is no amount. Write it like 250000.")
                if size == (None, None):
                    raise fault
                notes.append(str(fault))

    def compare(self, ratio: float | None) -> None:
        """`ratio` is the list's typical market value over par times price."""
        if ratio is None or self.pars is None or self.values is None or self.prefers_value:
            return
        self._usually_agree = AGREEING[0] <= ratio <= AGREEING[1]
        if not self._usually_agree:
            columns = self._listing.columns
            par, value = quoted(columns.names[self.pars]), quoted(columns.names[self.values])
            # A quantity can count bonds, and par can be in thousands or in another currency.
            self.prefers_value = ratio > 1 and columns.headings[self.pars].rank >= 0
            self._listing.warnings.append(
                f"{value} is about {ratio:,.3f} times {par} at the price, so their units differ. "
                f"Sizes are taken from {value if self.prefers_value else par}: set size_column "
                "to choose."
            )
