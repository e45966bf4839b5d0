"""What a file is reduced to, and how large it may be."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

from pricing import progress
from pricing.errors import ScenarioError

Item = TypeVar("Item")

MAX_BYTES = 25 * 2**20
# A few bytes can describe a vast, nearly empty sheet, so the shape has limits of its own.
MAX_ROWS, MAX_COLUMNS = 1_048_576, 16_384  # those of a spreadsheet
MAX_CELLS = 12_000_000
# A bond costs far more than its cells do, so a book or a list of holdings has lower limits.
MAX_BONDS, MAX_BOND_CELLS = 100_000, 4_000_000
MAX_TABLE_COLUMNS = 2000  # under a header, whose every name is compared with many patterns
LONGEST_CELL = 131_072  # characters, as in the csv module
LONGEST_LINE = 2**20
INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\u2060\x1a]")
EXCEL_EPOCH = dt.date(1899, 12, 30)
# The text of a formula's cell whose value is unknown. It is neither blank nor a number.
UNCALCULATED = "#UNCALCULATED!"
UNCALCULATED_REASON = (
    "a formula has no saved value. Open the workbook in a spreadsheet, and save it again."
)
_REPORTS, _MOST_BETWEEN_REPORTS = 100, 1000


class StoredNumber(str):
    """A workbook's numeric cell. Its decimal mark is a point, whatever the text cells use."""

    __slots__ = ()


class Row(NamedTuple):
    """Trimmed cells, and the line of the file or the row of the sheet, counted from 1."""

    line: int
    cells: list[str]

    def cell(self, index: int) -> str:
        return self.cells[index] if index < len(self.cells) else ""


@dataclass(frozen=True)
class Sheet:
    """The rows that are not blank. They can differ in length: use `Row.cell`."""

    rows: list[Row]
    encoding: str | None = None  # of a text file
    separator: str | None = None
    name: str | None = None  # of a workbook's sheet
    names: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    epoch: dt.date = EXCEL_EPOCH  # the date whose serial number is 0


def too_large(what: str) -> ScenarioError:
    return ScenarioError(
        f"{what} Keep only the dates and columns that you need, and save it again.", "file"
    )


def check_shape(rows: int, cells: int) -> None:
    if rows > MAX_ROWS or cells > MAX_CELLS:
        raise too_large(
            f"The file spans more than {MAX_ROWS:,} rows or {MAX_CELLS:,} cells, "
            "empty ones included."
        )


def check_table_width(width: int) -> None:
    if width > MAX_TABLE_COLUMNS:
        raise too_large(f"The table has more than {MAX_TABLE_COLUMNS:,} columns.")


def check_line_length(length: int) -> None:
    if length > LONGEST_LINE:
        raise too_large(f"The file has a line of more than {LONGEST_LINE:,} characters.")


def has_too_many_bonds(rows: int, width: int) -> bool:
    return rows > MAX_BONDS or rows * width > MAX_BOND_CELLS


def check_bond_count(rows: int, width: int) -> None:
    check_table_width(width)
    if has_too_many_bonds(rows, width):
        raise ScenarioError(
            f"The list has {rows:,} rows of {width:,} columns, but the limit is {MAX_BONDS:,} "
            f"rows and {MAX_BOND_CELLS:,} cells. Split it, or remove columns that are not needed.",
            "file",
        )


def too_wide(line: int) -> ScenarioError:
    return too_large(f"Line {line} has more than {MAX_COLUMNS:,} columns.")


def filled_rows(rows: Iterable[Row]) -> list[Row]:
    kept, cells, width = [], 0, 0
    for row in rows:
        if len(row.cells) > MAX_COLUMNS:
            raise too_wide(row.line)
        if any(row.cells):
            kept.append(row)
            if any(row.cells[width:]):
                width = max(at for at, cell in enumerate(row.cells, start=1) if cell)
        cells += len(row.cells)
        # Readers take a short row as padded to the widest, so that is what it costs.
        check_shape(row.line, max(cells, width * len(kept)))
    return kept


def reporting(items: Sequence[Item]) -> Iterator[Item]:
    """The items, with progress reported from 0 to 1, so that a long loop can be cancelled."""
    step = min(len(items) // _REPORTS + 1, _MOST_BETWEEN_REPORTS)
    for start in range(0, len(items), step):
        yield from items[start : start + step]
        progress.report(min((start + step) / len(items), 1.0))
