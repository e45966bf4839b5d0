"""Pricing a book of bonds on every core."""

from __future__ import annotations

import datetime as dt
from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeAlias

from pricing import progress
from pricing.engines import AUTO, ENGINE_NAMES
from pricing.errors import ScenarioError
from pricing.market import export
from pricing.market.book_layout import read_book
from pricing.market.reading.cells import reporting
from pricing.market.reading.rows import Source, read_rows
from pricing.market.workers import map_in_order
from pricing.model.scenario import Scenario
from pricing.model.validation import check_choice
from pricing.result import _FIGURES, DEFAULT_TOLERANCE, checked_tolerance, price

Figures: TypeAlias = dict[str, float | str | bool | None]
# Where the progress stands once the cells, and then the scenarios, are read.
_CELLS_READ, _BOOK_READ = 0.02, 0.1


@dataclass(frozen=True)
class BookRow:
    """A row's figures, as `Result.to_dict` gives them, or the error that it has instead."""

    line: int  # of the file, counted from 1
    labels: dict[str, str]  # the cells that are no part of a scenario, such as its id
    figures: Figures | None
    error: str | None


@dataclass(frozen=True)
class Book:
    """The priced rows in the file's order, and remarks on how the file was read."""

    rows: tuple[BookRow, ...]
    notes: tuple[str, ...]

    def to_records(self) -> list[dict[str, object]]:
        """A flat record a row, each with the same keys."""
        own = ("line", *_FIGURES, "error")
        return [
            {
                "line": row.line,
                **{f"input.{name}" if name in own else name: v for name, v in row.labels.items()},
                **(row.figures or dict.fromkeys(_FIGURES)),
                "error": row.error,
            }
            for row in self.rows
        ]

    def to_csv(self) -> str:
        return export.to_csv(self.to_records())

    def to_xlsx(self) -> bytes:
        return export.to_xlsx({"Book": self.to_records()})


def price_book(
    source: Source,
    engine: str = AUTO,
    tolerance: float = DEFAULT_TOLERANCE,
    *,
    workers: int | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal_mark: str | None = None,
    grid_size: int | None = None,
    seed: int | None = None,
    paths: int | None = None,
    curve: Mapping[str, Any] | None = None,
    settlement: dt.date | str | None = None,
    date_order: str | None = None,
    executor: Executor | None = None,
) -> Book:
    """Price each row of a CSV, TSV or xlsx file. Only a fault in the whole file raises.

    A long book runs in `workers` processes, one a core by default, so a script must call this
    under ``if __name__ == "__main__"``. Given an `executor` of `concurrent.futures`, it runs there
    instead, and the executor is left open. `curve` is a block ``rates.curve`` for every row.
    `settlement` is for the rows that give none, and `date_order` (dmy, mdy or ymd) settles
    01/02/2030. The other arguments are those of `price`.
    """
    check_choice("engine", engine, ENGINE_NAMES)
    settings: dict[str, Any] = {"grid_size": grid_size, "seed": seed, "paths": paths}
    pricer = partial(_figures, engine=engine, tolerance=checked_tolerance(tolerance), **settings)
    with progress.stage(0, _CELLS_READ):
        cells = read_rows(source, sheet=sheet, encoding=encoding)
    with progress.stage(_CELLS_READ, _BOOK_READ):
        entries, notes = read_book(cells, decimal_mark, curve, settlement, date_order)
    del cells
    # Hashing a scenario is slow, so each is hashed once, and then known by its place.
    places: dict[Scenario, int] = {}
    with progress.stage(_BOOK_READ, _BOOK_READ):
        place = {
            e.line: places.setdefault(e.scenario, len(places))
            for e in reporting(entries)
            if e.scenario
        }
    with progress.stage(_BOOK_READ, 1):
        outcomes = list(map_in_order(pricer, list(places), workers=workers, executor=executor))
    rows = []
    for line, labels, scenario, error in entries:
        found = outcomes[place[line]] if scenario else error
        figures, error = (dict(found), None) if isinstance(found, dict) else (None, found)
        rows.append(BookRow(line, labels, figures, error))
    return Book(tuple(rows), tuple(notes))


def _figures(
    scenario: Scenario, engine: str, tolerance: float, **settings: int | None
) -> Figures | str:
    try:
        return price(scenario, engine, tolerance, **settings).to_dict()
    except ScenarioError as error:
        return str(error)
    except Exception as error:  # One row must not cost the user all the others.
        return f"Bondscope failed on this row, which is a bug: {error!r}"
