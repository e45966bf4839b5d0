"""Pricing a book of bonds on every core."""

from __future__ import annotations

import csv
import io
import multiprocessing
import os
import re
import signal
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeAlias

from threadpoolctl import threadpool_limits

from pricing import progress
from pricing.engines import AUTO, ENGINE_NAMES
from pricing.errors import ScenarioError
from pricing.market.book_layout import read_book
from pricing.market.reading.rows import Source, read_rows
from pricing.model import limits
from pricing.model.scenario import Scenario
from pricing.model.validation import check_choice
from pricing.result import _FIGURES, DEFAULT_TOLERANCE, checked_tolerance, price

Figures: TypeAlias = dict[str, float | str | bool | None]
# Starting the workers takes about this long, so a book that is done sooner goes without.
_START_SECONDS = 1.5
_WORKERS = limits.Range(1, 61)  # the most that Windows allows
_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_NUMBER = re.compile(r"[-+]?\d+(\.\d+)?%?")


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
        records, text = self.to_records(), io.StringIO()
        writer = csv.writer(text, lineterminator="\n")
        writer.writerow(map(_cell, records[0]))
        writer.writerows(map(_cell, record.values()) for record in records)
        return text.getvalue()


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
) -> Book:
    """Price each row of a CSV, TSV or xlsx file. Only a fault in the whole file raises.

    A long book runs in `workers` processes, one a core by default, so a script must call this
    under ``if __name__ == "__main__"``. `curve` is a block ``rates.curve`` for every row. The
    other arguments are those of `price`.
    """
    check_choice("engine", engine, ENGINE_NAMES)
    settings: dict[str, Any] = {"grid_size": grid_size, "seed": seed, "paths": paths}
    pricer = partial(_figures, engine=engine, tolerance=checked_tolerance(tolerance), **settings)
    count = (
        _cores() if workers is None else limits.checked_whole_number("workers", workers, _WORKERS)
    )
    entries, notes = read_book(
        read_rows(source, sheet=sheet, encoding=encoding), decimal_mark, curve
    )
    scenarios = list(dict.fromkeys(entry.scenario for entry in entries if entry.scenario))
    outcomes: dict[Scenario, Figures | str] = {}
    for outcome in _each(pricer, scenarios, count):
        outcomes[scenarios[len(outcomes)]] = outcome
        progress.report(len(outcomes) / len(scenarios))
    rows = []
    for line, labels, scenario, error in entries:
        found = outcomes[scenario] if scenario else error
        figures, error = (dict(found), None) if isinstance(found, dict) else (None, found)
        rows.append(BookRow(line, labels, figures, error))
    return Book(tuple(rows), tuple(notes))


def _cores() -> int:
    usable = getattr(os, "sched_getaffinity", None)
    return min(len(usable(0)) if usable else os.cpu_count() or 1, int(_WORKERS.high))


def _figures(
    scenario: Scenario, engine: str, tolerance: float, **settings: int | None
) -> Figures | str:
    try:
        with progress.reporting_to(None):
            return price(scenario, engine, tolerance, **settings).to_dict()
    except ScenarioError as error:
        return str(error)
    except Exception as error:  # One row must not cost the user all the others.
        return f"Bondscope failed on this row, which is a bug: {error!r}"


def _each(
    pricer: Callable[[Scenario], Figures | str], scenarios: list[Scenario], workers: int
) -> Iterator[Figures | str]:
    """The first rows are priced here, to time them. The very first also loads the kernels."""
    yield from map(pricer, scenarios[:1])
    started = time.process_time()
    for timed, scenario in enumerate(scenarios[1:], start=1):
        yield pricer(scenario)
        spent, rest = time.process_time() - started, len(scenarios) - timed - 1
        is_long = spent >= _START_SECONDS / 3 and spent / timed * rest >= 2 * _START_SECONDS
        if is_long and min(workers, rest) > 1:
            yield from _in_processes(pricer, scenarios[-rest:], min(workers, rest))
            return


def _in_processes(
    pricer: Callable[[Scenario], Figures | str], scenarios: list[Scenario], workers: int
) -> Iterator[Figures | str]:
    # Forking is unsafe in a program with threads, and Windows cannot do it.
    pool = ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"), _prepare_worker)
    done = 0
    try:
        for outcome in pool.map(pricer, scenarios):
            done += 1
            yield outcome
    except BrokenProcessPool:
        lost = "A worker process ended, perhaps for lack of memory. Try again with one worker."
        yield from [lost] * (len(scenarios) - done)
    finally:
        pool.shutdown(cancel_futures=True)


def _prepare_worker() -> None:
    threadpool_limits(1, user_api="blas")
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is the parent's to handle.
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    """A worker whose parent was killed would otherwise wait for work for ever."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _cell(value: object) -> object:
    """An apostrophe stops a spreadsheet from running text as a formula."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str) and _FORMULA.match(value) and not _NUMBER.fullmatch(value):
        return f"'{value}"
    return value
