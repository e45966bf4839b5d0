"""What a file is reduced to, and how large it may be."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from pricing.errors import ScenarioError

MAX_BYTES = 25 * 2**20
# A few bytes can describe a vast, nearly empty sheet, so the shape has limits of its own.
MAX_ROWS = 2_000_000
MAX_CELLS = 12_000_000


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


def filled_rows(rows: Iterable[Row]) -> list[Row]:
    kept, cells = [], 0
    for row in rows:
        cells += len(row.cells)
        check_shape(row.line, cells)
        if any(row.cells):
            kept.append(row)
    return kept
