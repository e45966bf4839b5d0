"""The dates, columns and figures among a file's rows."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Iterable, Sequence, Set
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

from pricing import progress
from pricing.errors import ScenarioError
from pricing.market.reading import omissions
from pricing.market.reading.cells import UNCALCULATED, UNCALCULATED_REASON, Row, Sheet, reporting
from pricing.market.reading.headers import Column, Header, is_number, plain
from pricing.market.reading.numbers import Number, find_decimal_mark, is_missing, parse_number
from pricing.market.reading.omissions import NO_VALUE, NOT_CHOSEN, ROW_NUMBERS
from pricing.market.reading.questions import CUT, AmbiguousInput, listed, quoted
from pricing.market.reading.reading import Corrections, Reading
from pricing.numerics.lazy import lazy

_SAMPLE = 60
LONGEST_LABEL = 200
# The shares of a reading's time at which the file is rows, then a table, then numbers.
SPLIT, LAID_OUT, PARSED = 0.4, 0.7, 0.9


class Used(NamedTuple):
    """The rows and the columns that a result's figures came from."""

    lines: Set[int]
    columns: Iterable[Column]


def sample(rows: Sequence[Row]) -> list[Row]:
    return [*rows[: -1 : len(rows) // _SAMPLE + 1], *rows[-1:]]


def why_no_number(cell: str) -> str:
    if cell == UNCALCULATED:
        return UNCALCULATED_REASON.rstrip(".")
    return NO_VALUE if is_missing(cell) else f"{quoted(cell)} is not a number"


@dataclass
class Table:
    """Data rows under a header. It gathers what is inferred, and why things are left out."""

    sheet: Sheet
    header: Header
    key: Column  # of dates, or of tenors
    rows: list[Row]
    corrections: Corrections
    header_rows: int
    dates: dict[str, dt.date] = field(default_factory=dict)
    date_order: str | None = None
    decimal_mark: str = "."
    row_reasons: dict[int, str] = field(default_factory=dict)  # by line
    column_reasons: dict[int, str] = field(default_factory=dict)  # by position
    conventions: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    # Set where no figure can be in the thousands, which settles what 4.125 means.
    is_small: bool = False

    @lazy
    def _kinds(self) -> tuple[list[Column], list[Column]]:
        numeric: list[Column] = []
        labels: list[Column] = []
        rows = sample(self.rows)
        for column in self.header.columns:
            at = column.position
            cells = [cell for row in rows if not is_missing(cell := row.cell(at))]
            if not cells and column.headings:
                # A series that has ended, or has just begun, can slip through the sample.
                cells = [cell for row in self.rows if not is_missing(cell := row.cell(at))]
            if column != self.key and cells and not self._counts_rows(column):
                (numeric if 2 * sum(map(is_number, cells)) >= len(cells) else labels).append(column)
        return numeric, labels

    def _counts_rows(self, column: Column) -> bool:
        cells = [row.cell(column.position) for row in self.rows[:3]]
        return column.position == 0 and cells in (["0", "1", "2"], ["1", "2", "3"])

    def constant_labels(self) -> list[str]:
        """What the rows all say in a column of text, such as the code of their series."""
        rows = sample(self.rows)
        found = ({row.cell(column.position) for row in rows} for column in self.labels)
        return [cells.pop()[:LONGEST_LABEL] for cells in found if len(cells) == 1]

    def leave_out(self, rows: Iterable[Row], reason: str) -> None:
        self.row_reasons.update((row.line, reason) for row in rows)

    @property
    def numeric(self) -> list[Column]:
        return self._kinds[0]

    @property
    def labels(self) -> list[Column]:
        return self._kinds[1]

    def date_of(self, row: Row) -> dt.date:
        return self.dates[row.cell(self.key.position)]

    def named(self, name: str, option: str, among: Sequence[Column]) -> Column:
        """By its name, or else by any heading or shortened name that is its alone."""
        wanted, columns = plain(name), [each for each in self.header.columns if each != self.key]
        start = wanted.removesuffix(CUT)
        for fitting in (
            [each for each in columns if plain(each.name) == wanted],
            [each for each in columns if wanted in map(plain, each.headings)],
            [each for each in columns if start != wanted and plain(each.name).startswith(start)],
        ):
            if len(fitting) == 1:
                return fitting[0]
        choices = [column.name for column in among or self.header.columns]
        raise AmbiguousInput(f"The file has no column {quoted(name)}.", option, choices)

    def choose(
        self,
        name: str | None,
        option: str,
        meaning: str,
        *likely: str,
        taken: Iterable[Column] = (),
    ) -> Column:
        """The column `name`, or the only one that fits the earliest `likely` pattern."""
        used = set(taken)
        free = [column for column in self.numeric if column not in used]
        if name is not None:
            return self.named(name, option, free)
        if not free:
            names = listed([column.name for column in self.header.columns])
            message = f"The file has no column of numbers for {meaning}; its columns are {names}."
            raise ScenarioError(f"{message} Add one, or give another file.", option)
        fitting = (
            [column for column in free if re.search(pattern, column.name, re.IGNORECASE)]
            for pattern in likely
        )
        found = next(filter(None, fitting), free)
        if len(found) > 1:
            choices = [column.name for column in (*found, *(c for c in free if c not in found))]
            raise AmbiguousInput(f"More than one column could hold {meaning}.", option, choices)
        if len(free) > 1:
            self.notes.append(f"Took the column {quoted(found[0].name)} for {meaning}.")
        return found[0]

    def numbers(self, cells: Sequence[tuple[int, str]]) -> list[Number | None]:
        """The number in each (line, cell). Records why, where there is none."""
        self.decimal_mark = self.corrections.get("decimal_mark") or self._find_mark(cells)
        # Rates repeat, so each spelling is parsed once. The type tells a stored number from text.
        parse = lru_cache(maxsize=None, typed=True)(parse_number)
        with progress.stage(LAID_OUT, PARSED):
            found = [parse(cell, self.decimal_mark) for _, cell in reporting(cells)]
        for (line, cell), number in zip(cells, found, strict=True):
            if number is None:
                self.row_reasons[line] = why_no_number(cell)
        if not any(found):
            line, cell = cells[0]
            raise ScenarioError(
                f"No value could be read as a number with the decimal mark {self.decimal_mark!r}; "
                f"line {line} has {quoted(cell)}. Check the column and the decimal mark.",
                "column",
            )
        return found

    def _find_mark(self, cells: Sequence[tuple[int, str]]) -> str:
        own = [cell for _, cell in cells]
        try:
            return find_decimal_mark(own, self.sheet.separator)
        except AmbiguousInput:
            marks = {mark for cell in own if is_number(cell) for mark in ".," if mark in cell}
            if self.is_small and len(marks) == 1:
                mark = marks.pop()
                self.notes.append(f"The decimal mark is {mark!r}: no rate is in the thousands.")
                return mark
            rest = [row.cell(other.position) for row in sample(self.rows) for other in self.numeric]
            return find_decimal_mark(own + rest, self.sheet.separator)

    def keep(self, where: str | None) -> None:
        if where is None:
            return
        # A name can hold an equals sign too.
        names = (each.name for each in self.header.columns if where.startswith(f"{each.name}="))
        name = max(names, key=len, default=where.partition("=")[0])
        wanted = where[len(name) + 1 :]
        column = self.named(name, "where", self.labels)
        at = column.position
        cells = {
            cell for cell in {row.cell(at) for row in self.rows} if plain(cell) == plain(wanted)
        }
        rows = [row for row in self.rows if row.cell(at) in cells]
        if not rows:
            raise AmbiguousInput(f"No row has {quoted(where)}.", "where", self.filters(column))
        self.notes.append(f"Kept the {len(rows):,} of {len(self.rows):,} rows with {where}.")
        self.leave_out((row for row in self.rows if row.cell(at) not in cells), NOT_CHOSEN)
        self.rows = rows

    def filters(self, column: Column) -> list[str]:
        values = dict.fromkeys(row.cell(column.position) for row in self.rows)
        return [f"{column.name}={value}" for value in values]

    def reading(
        self,
        column: str,
        unit: str,
        first_rows: Iterable[tuple[int, str, str, float]],
        used: Used,
        span: tuple[dt.date, dt.date] | None,
        frequency: str | None = None,
    ) -> Reading:
        body = [*self.header.strays, *self.sheet.rows[self.header_rows :]]
        skipped = omissions.skipped_rows(body, used.lines, self.row_reasons)
        reasons = {each.position: NOT_CHOSEN for each in (*self.numeric, *self.labels)}
        if self._counts_rows(self.header.columns[0]):
            reasons[0] = ROW_NUMBERS
        with progress.stage(PARSED, 1.0):
            unused = omissions.unused_columns(
                [each.name for each in self.header.columns],
                body,
                {each.position for each in (self.key, *used.columns)},
                reasons | self.column_reasons,
            )
        notes, warnings = omissions.described(skipped, unused)
        if self.header_rows > 1:
            last = self.sheet.rows[self.header_rows - 1].line
            notes.insert(0, f"The table starts after line {last}.")
        return Reading(
            columns=tuple(column.name for column in self.numeric),
            label_columns=tuple(column.name for column in self.labels),
            column=column,
            unit=unit,
            frequency=frequency,
            first_date=span[0] if span else None,
            last_date=span[1] if span else None,
            rows_used=len(used.lines),
            skipped=skipped,
            first_rows=tuple(first_rows),
            date_column=self.key.name if self.dates else None,
            date_order=self.date_order,
            decimal_mark=self.decimal_mark,
            separator=self.sheet.separator,
            encoding=self.sheet.encoding,
            sheet=self.sheet.name,
            sheets=self.sheet.names,
            notes=(*self.sheet.notes, *self.notes, *notes),
            warnings=(*warnings, *self.warnings),
            unused_columns=unused,
            header_rows=self.header_rows - len(self.header.strays),
            conventions=tuple(self.conventions.items()),
        )
