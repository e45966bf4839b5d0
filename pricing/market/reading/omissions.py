"""What a reader left out of a file.

Readers say what they used, and the rest is found here by difference. So a row or a column that no
reader understood is still named.
"""

from __future__ import annotations

from collections.abc import Container, Iterable, Mapping, Sequence
from typing import NamedTuple

from pricing.market.reading.cells import Row
from pricing.market.reading.numbers import DECIMAL_MARKS, parse_number

NOT_UNDERSTOOD = "not understood"


class Skipped(NamedTuple):
    line: int
    reason: str


class UnusedColumn(NamedTuple):
    name: str
    reason: str


def skipped_rows(
    rows: Iterable[Row], used: Container[int], reasons: Mapping[int, str]
) -> tuple[Skipped, ...]:
    """Every row whose line is not in `used`. `reasons` are by line."""
    return tuple(
        Skipped(row.line, reasons.get(row.line, NOT_UNDERSTOOD))
        for row in rows
        if row.line not in used
    )


def unused_columns(
    names: Sequence[str], rows: Sequence[Row], used: Container[int], reasons: Mapping[int, str]
) -> tuple[UnusedColumn, ...]:
    """Every column that holds a number and whose index is not in `used`. `reasons` are by index."""
    cells: dict[int, set[str]] = {}
    for row in rows:
        for index, cell in enumerate(row.cells):
            if cell and index not in used:
                cells.setdefault(index, set()).add(cell)
    return tuple(
        UnusedColumn(
            (names[index] if index < len(names) else "") or f"column {index + 1}",
            reasons.get(index, NOT_UNDERSTOOD),
        )
        for index in sorted(cells)
        if any(parse_number(cell, mark) for cell in cells[index] for mark in DECIMAL_MARKS)
    )
