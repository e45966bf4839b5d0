"""A list of holdings while it is read: its columns, and what its cells mean."""

from __future__ import annotations

import datetime as dt
import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import islice

from pricing.errors import ScenarioError
from pricing.market.reading.bond_rules import PLACES, SIGN_PLACES, coupon_unit, stated_unit
from pricing.market.reading.cells import Row
from pricing.market.reading.holdings.columns import Columns
from pricing.market.reading.numbers import (
    Number,
    find_decimal_mark,
    is_missing,
    parse_number,
    shifted,
)
from pricing.market.reading.questions import AmbiguousInput, quoted
from pricing.market.reading.term_dates import TermDates

_FRACTION = re.compile(
    r"(?:(\d{1,3})[ -])?(\d\d?)/(2|4|8|16|32|64) ?(%?)|(\d{0,3}) ?([¼-¾⅛-⅞]) ?(%?)"
)
LONGEST_NAME = 200  # Only this much of a name is searched for words.
_SAMPLE = 200
# Coupons, in percent, from the years of zero rates. They are as likely as the same decimals.
_TINY_PERCENTS = {0.001, 0.005, 0.01, 0.1, 0.125, 0.15, 0.2}
_YES = re.compile(r"y|yes|true|1|x|callable", re.IGNORECASE)
_NO = re.compile(r"no?|nc|false|0|bullet|no[nt].?callable|00/00/0+", re.IGNORECASE)
# No figure in these columns is in the thousands, which settles what 4.125 means.
_SMALL = ("coupon", "price", "dirty_price", "yield", "call_price", "volatility")
_LARGE = ("par", "quantity", "market_value", "equity", "debt")


@dataclass
class Listing:
    """It gathers the columns that were used, and the notes and warnings, as it is read."""

    columns: Columns
    given: Mapping[str, str]  # the corrections
    dates: TermDates
    rows: list[Row] = field(default_factory=list)  # of bonds, each as wide as the header
    decimal_mark: str = "."
    amount_mark: str = "."  # the decimal mark of amounts of money
    used: dict[int, str] = field(default_factory=dict)  # each column's meaning
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        # The type tells a workbook's stored number from text.
        self.number = lru_cache(maxsize=None, typed=True)(self._number)

    def use(self, meaning: str) -> int | None:
        """The best column with this meaning, which then counts as used."""
        if (index := self.columns.at(meaning)) is not None:
            self.used[index] = meaning
        return index

    def use_all(self, meaning: str) -> list[int]:
        found = self.columns.found.get(meaning, [])
        self.used |= dict.fromkeys(found, meaning)
        return found

    def lines(self, index: int) -> dict[str, int]:
        """Each distinct cell of a column, and a line that has it."""
        return {row.cells[index]: row.line for row in reversed(self.rows)}

    def _number(self, cell: str) -> Number | None:
        if (number := parse_number(cell, self.decimal_mark)) is not None:
            return number
        if not (parts := _FRACTION.fullmatch(cell)):
            return None
        if parts[6]:
            return Number(int(parts[5] or 0) + unicodedata.numeric(parts[6]), parts[7])
        return Number(int(parts[1] or 0) + int(parts[2]) / int(parts[3]), parts[4])

    def numbers(self, index: int) -> list[Number]:
        return [number for row in self.rows if (number := self.number(row.cells[index]))]

    def sample(self) -> list[Row]:
        return self.rows[:: len(self.rows) // _SAMPLE + 1]

    def find_decimal_mark(self, separator: str | None) -> None:
        if "decimal_mark" in self.given:
            self.decimal_mark = self.amount_mark = self.given["decimal_mark"]
            return
        small, large = self._marked_cells(_SMALL), self._marked_cells(_LARGE)
        try:
            self.decimal_mark = self.amount_mark = find_decimal_mark(large + small, separator)
        except AmbiguousInput:
            figures = [cell for cell in small if type(cell) is str and cell[:1].isdigit()]
            marks = {mark for cell in figures for mark in ".," if mark in cell}
            if len(marks) > 1 or not (marks or separator == ","):
                raise
            self.decimal_mark = self.amount_mark = min(marks, default=".")
            # A spreadsheet converts the rates, but can leave "1,000.00" as text.
            with suppress(AmbiguousInput):
                self.amount_mark = find_decimal_mark(large) if large else self.decimal_mark
        if self.amount_mark != self.decimal_mark:
            self.notes.append(
                f"The decimal mark is {self.decimal_mark!r} in rates and prices, but "
                f"{self.amount_mark!r} in amounts."
            )
        elif self.decimal_mark != ".":
            self.notes.append("The decimal mark is a comma.")

    def _marked_cells(self, meanings: Iterable[str]) -> list[str]:
        """The first cells of each column that hold a point or a comma."""
        found: list[str] = []
        for index in (n for meaning in meanings for n in self.columns.found.get(meaning, ())):
            cells = (row.cells[index] for row in self.rows)
            found += islice((cell for cell in cells if "." in cell or "," in cell), _SAMPLE)
        return found

    def rate_unit(self, meaning: str) -> str:
        """The one unit of the coupons, or the yields, that have no sign of their own."""
        option, name = f"{meaning}_unit", self.columns.name(meaning)
        numbers = self.numbers(self.columns.found[meaning][0])
        bare = [number.value for number in numbers if not number.symbol]
        sizes = set(bare) - {0}
        is_open = (
            meaning == "coupon" and sizes and sizes <= _TINY_PERCENTS and not stated_unit(name)
        )
        if not (unit := self.given.get(option) or (None if is_open else coupon_unit(bare, name))):
            value = min(filter(None, map(abs, bare)))
            other = "bp" if value > 1 else "decimal"
            doubt = (
                f"The unit of {quoted(name)} is unclear: {value:g} could mean {value:g}% or "
                f"{shifted(value, PLACES[other] + 2):g}%."
            )
            raise AmbiguousInput(doubt, option, ("percent", other))
        if example := max(bare, default=0):
            shown = shifted(example, PLACES[unit] + 2)
            self.notes.append(f"The unit of {quoted(name)} is {unit}: {example:g} is {shown:g}%.")
        return unit

    def rate(self, row: Row, index: int, unit: str) -> float:
        number = self.number(row.cells[index])
        if number is None or number.symbol == "$":
            raise self.fault(row, index, "that is not a rate. Write it like 4.5%.")
        return shifted(number.value, SIGN_PLACES.get(number.symbol, PLACES[unit]))

    def date(
        self, row: Row, index: int, read: Callable[[str, dt.date], dt.date | None], near: dt.date
    ) -> dt.date | None:
        """None for a blank cell. `read` is a method of `dates`, which decides the century."""
        cell = row.cells[index]
        if (date := read(cell, near)) is None and not is_blank(cell):
            raise self.fault(row, index, self.dates.fault(cell))
        return date

    def fault(self, row: Row, index: int, rule: str) -> ScenarioError:
        """A row's error, which names the column and the cell."""
        name, cell = quoted(self.columns.names[index]), row.cells[index]
        if is_blank(cell):
            meaning = self.used[index].replace("_", " ")
            return ScenarioError(f"The row has no {meaning}. Fill in {name}, or remove the row.")
        return ScenarioError(f"{name} is {quoted(cell)}, but {rule}")


def is_blank(cell: str) -> bool:
    """A spreadsheet's error, such as #REF!, is not: it stands where a value was meant to be."""
    return not cell or (is_missing(cell) and (cell[0] != "#" or cell.upper().startswith("#N/A")))


def is_yes(cell: str) -> bool:
    return _YES.fullmatch(cell) is not None


def is_no(cell: str) -> bool:
    return _NO.fullmatch(cell) is not None


def is_empty(row: Row, indices: Iterable[int]) -> bool:
    filled = filter(None, map(row.cells.__getitem__, indices))
    return all(map(is_blank, filled))


def first_filled(row: Row, indices: Sequence[int]) -> str:
    for index in indices:
        if (cell := row.cells[index]) and not is_missing(cell):
            return str(cell)
    return ""


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"
