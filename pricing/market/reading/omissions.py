"""What a reader left out of a file.

Readers say what they used, and the rest is found here by difference. So a row or a column that no
reader understood is still named.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from pricing.market.reading.cells import Row, reporting
from pricing.market.reading.headers import is_number
from pricing.market.reading.questions import listed

NOT_UNDERSTOOD = "not understood"
# Reasons that call for a note. Any other calls for a warning.
ROUTINE = NO_VALUE, NO_DATA, REPEATED, OTHER_DATE, NOT_CHOSEN, ROW_NUMBERS, OTHER_QUOTE = (
    "no value",
    "no data",
    "repeats a date or a period",
    "another date",
    "not chosen",
    "row numbers",
    "another quote of a tenor that is used",
)
_REASONS_SHOWN = 5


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
    names: Sequence[str],
    rows: Sequence[Row],
    used: Container[int],
    reasons: Mapping[int, str],
    is_data: Callable[[str], bool] = lambda cell: False,
) -> tuple[UnusedColumn, ...]:
    """Every column that holds a number and whose index is not in `used`. `reasons` are by index.

    `is_data` says what else counts beside a number.
    """
    found: set[int] = set()
    holds_number = lru_cache(maxsize=4096)(lambda cell: is_number(cell) or is_data(cell))
    for row in reporting(rows):
        for index, cell in enumerate(row.cells):
            if cell and index not in found and index not in used and holds_number(cell):
                found.add(index)
    return tuple(
        UnusedColumn(
            (names[index] if index < len(names) else "") or f"column {index + 1}",
            reasons.get(index, NOT_UNDERSTOOD),
        )
        for index in sorted(found)
    )


def described(
    skipped: Sequence[Skipped], unused: Sequence[UnusedColumn]
) -> tuple[list[str], list[str]]:
    """Notes and warnings: a sentence for each reason, however many rows or columns share it."""
    notes: list[str] = []
    warnings: list[str] = []
    counts = Counter(each.reason for each in skipped)
    first_line = {each.reason: each.line for each in reversed(skipped)}
    faults = [reason for reason in counts if reason not in ROUTINE]
    for reason in (reason for reason in counts if reason in ROUTINE):
        notes.append(f"Skipped {_rows(counts[reason])}, from line {first_line[reason]}: {reason}.")
    if faults:
        causes = [f"Line {first_line[reason]}: {reason}." for reason in faults[:_REASONS_SHOWN]]
        total = _rows(sum(counts[reason] for reason in faults))
        warnings.append(f"Skipped {total} that could not be read. {causes[0]}")
        notes += causes[1:]
    names: dict[str, list[str]] = {}
    for name, reason in unused:
        names.setdefault(reason, []).append(name)
    for reason, same in names.items():
        sentence = f"Left out the column{'s' * (len(same) > 1)} {listed(same)}: {reason}."
        (notes if reason in ROUTINE else warnings).append(sentence)
    return notes, warnings


def _rows(count: int) -> str:
    return f"{count:,} row{'s' * (count > 1)}"
