"""What the reader understood, and the corrections that a user can make to it."""

from __future__ import annotations

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TypedDict

from pricing.errors import ScenarioError, invalid
from pricing.market.reading.dates import DATE_ORDERS
from pricing.market.reading.numbers import DECIMAL_MARKS
from pricing.market.reading.omissions import Skipped, UnusedColumn
from pricing.market.reading.rows import SEPARATORS
from pricing.market.reading.tenors import PER_YEAR
from pricing.model.validation import check_choice, nearest

UNITS = {"percent": 100.0, "decimal": 1.0, "bp": 10_000.0}
PREVIEW_ROWS = 5
CHOICES: dict[str, tuple[str, ...]] = {
    "unit": tuple(UNITS),
    "rate_unit": tuple(UNITS),
    "equity_unit": tuple(UNITS),
    "date_order": DATE_ORDERS,
    "decimal_mark": DECIMAL_MARKS,
    "separator": SEPARATORS,
    "duplicates": ("first", "last", "mean"),
    "timing": ("average", "end"),
    "tenor_unit": tuple(PER_YEAR),
    "compounding": ("continuous", "annual", "semiannual", "quarterly", "monthly", "simple"),
    "basis": ("yield", "discount"),
    "kind": ("spread", "yield"),
    "equity_kind": ("return", "price"),
}
CURVE_CHOICES = CHOICES | {"kind": ("par", "zero", "discount")}


class Corrections(TypedDict, total=False):
    """Keywords of every reader. One that is absent or None is found from the file."""

    column: str | None
    unit: str | None
    date_column: str | None
    date_order: str | None
    decimal_mark: str | None
    duplicates: str | None
    where: str | None  # "Ticker=ABC" keeps the rows with that cell
    timing: str | None  # whether a monthly row is the month's average or its end
    sheet: str | None
    separator: str | None
    encoding: str | None


class RateCorrections(Corrections, total=False):
    basis: str | None  # whether a bill's rate is a yield or a discount


def check_corrections(
    given: Mapping[str, object],
    known: Mapping[str, object],
    choices: Mapping[str, tuple[str, ...]] = CHOICES,
) -> None:
    for name, value in given.items():
        if name not in known:
            closest = nearest(name, list(known))
            raise ScenarioError(f"{name} is not a correction. Did you mean {closest}?", name)
        if value is not None and name in choices:
            check_choice(name, value, choices[name])
        elif value is not None and not isinstance(value, str):
            raise invalid(name, value, "it must be text.")


@dataclass(frozen=True)
class Reading:
    """A preview of a file as it was read.

    `notes` give the evidence for each choice. `warnings` are doubts that a user must see.
    Every row is in the header, used or `skipped`, and every column with a number in it is used or
    among the `unused_columns`. The notes and the warnings sum up both.
    """

    columns: tuple[str, ...]  # those that hold numbers
    label_columns: tuple[str, ...]
    column: str
    unit: str  # as written: percent, decimal, bp or price
    frequency: str | None
    first_date: dt.date | None
    last_date: dt.date | None
    rows_used: int
    skipped: tuple[Skipped, ...]
    first_rows: tuple[tuple[int, str, str, float], ...]  # line, date or tenor, cell, value read
    date_column: str | None
    date_order: str | None
    decimal_mark: str
    separator: str | None
    encoding: str | None
    sheet: str | None
    sheets: tuple[str, ...]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    unused_columns: tuple[UnusedColumn, ...] = ()
    header_rows: int = 0  # with any titles, but not blank lines
    conventions: tuple[tuple[str, str], ...] = ()  # as taken, such as ("kind", "zero")
