"""Cleaning a file of TRACE reports, and averaging what is left."""

from __future__ import annotations

import os
import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from pricing import progress
from pricing.errors import ScenarioError
from pricing.market.outputs import replacing
from pricing.market.trace import loading
from pricing.market.trace.loading import DATE_ORDERS, Extract, literal
from pricing.market.trace.rules import INTERDEALER, SCREENS, Filter
from pricing.model import limits
from pricing.model.validation import check_choice

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

_Path: TypeAlias = str | os.PathLike[str]
DEFAULT_MEMORY_MB = 1000
_MEMORY_MB = limits.Range(250, 10**7)
_MB_PER_THREAD = 250
_AVERAGED = "has_cusip AND price > 0 AND volume > 0"


@dataclass(frozen=True)
class TraceReport:
    """Counts of rows. `rows_read` less all of `removed` is `rows_written`."""

    layout: str  # "standard" or "enhanced"
    rows_read: int
    rows_written: int
    removed: dict[str, int]  # by step
    noted: dict[str, int]  # messages that matched nothing, and oddities that were kept


def clean_trace(
    source: _Path,
    output: _Path,
    *,
    daily: _Path | None = None,
    monthly: _Path | None = None,
    interdealer: str = "pair",
    screens: Collection[str] = (),
    date_order: str | None = None,
    memory_mb: int = DEFAULT_MEMORY_MB,
) -> TraceReport:
    """Write the reports of `source` that pass the Dick-Nielsen filter, unchanged and in order.

    `daily` and `monthly` name files for each bond's volume-weighted prices and yields. Work that
    does not fit in `memory_mb` spills to a temporary folder beside `output`.
    """
    check_choice("interdealer", interdealer, INTERDEALER)
    if date_order is not None:
        check_choice("date_order", date_order, DATE_ORDERS)
    memory_mb = limits.checked_whole_number("memory_mb", memory_mb, _MEMORY_MB)
    extract = loading.read_header(Path(source))
    screens = [screens] if isinstance(screens, str) else screens
    for name in screens:
        check_choice("screens", name, tuple(SCREENS))
        extract.require(SCREENS[name].columns, f"the {name} screen")
    named = {"output": output, "daily": daily, "monthly": monthly}
    targets = {name: Path(path) for name, path in named.items() if path is not None}
    with (
        replacing(targets, extract.path) as drafts,
        _database(drafts["output"].parent, memory_mb) as db,
    ):
        loading.load_text(db, extract)
        progress.report(0.2)
        used = {column for name in screens for column in SCREENS[name].columns}
        loading.load_reports(db, extract, date_order, used)
        rows_read, steps = _count(db, "true"), Filter(db, extract)
        with progress.stage(0.4, 0.8):
            steps.run(interdealer, screens)
        for name, draft in drafts.items():
            query = _survivors(extract) if name == "output" else _averages(name)
            packing = "gzip" if targets[name].suffix.lower() == ".gz" else "none"
            db.execute(f"COPY ({query}) TO {literal(draft)} (FORMAT csv, COMPRESSION {packing})")
        rows_written = _count(db, "true")
        if len(drafts) > 1:
            steps.noted["left_out_of_averages"] = rows_written - _count(db, _AVERAGED)
        progress.report(1.0)
    layout = "enhanced" if extract.is_enhanced else "standard"
    return TraceReport(layout, rows_read, rows_written, steps.removed, steps.noted)


@contextmanager
def _database(folder: Path, memory_mb: int) -> Iterator[DuckDBPyConnection]:
    try:
        import duckdb
    except ImportError:
        raise ScenarioError(
            "Cleaning TRACE needs DuckDB, which is not installed. In Bondscope's folder and "
            "environment, run: pip install '.[trace]'"
        ) from None
    settings: dict[str, str | bool | int | float | list[str]] = {
        "autoinstall_known_extensions": False,
        "autoload_known_extensions": False,
        "memory_limit": f"{memory_mb}MB",
        "threads": min(os.cpu_count() or 1, memory_mb // _MB_PER_THREAD),
        "temp_directory": str(folder / "spill"),
    }
    try:
        with duckdb.connect(folder / "work.duckdb", config=settings) as db:
            db.execute("SET enable_progress_bar = false")
            yield db
    except duckdb.OutOfMemoryException:
        message = f"{memory_mb} MB of memory, or the disk, was not enough. Allow more of either."
        raise ScenarioError(message, "memory_mb") from None
    except duckdb.InvalidInputException as error:
        # What follows is advice on DuckDB's own options.
        cause = re.split(r"Possible|\n\s*file =", str(error).partition(": ")[2])[0]
        if "state machine" in cause:
            cause = "its lines may end in more than one way, as when two files were joined"
        lines = [line[:200] for line in cause.splitlines() if line.strip()]
        raise ScenarioError(
            f"The file is not a whole CSV table in UTF-8 ({'; '.join(lines)}). Correct it, or "
            "export the reports again.",
            "file",
        ) from None
    except duckdb.IOException as error:
        raise ScenarioError(f"Reading or writing failed: {error}", "file") from None


def _count(db: DuckDBPyConnection, condition: str) -> int:
    return int(db.execute(f"SELECT count(*) FROM reports WHERE {condition}").fetchall()[0][0])


def _survivors(extract: Extract) -> str:
    names = (name.replace('"', '""') or f"column_{n + 1}" for n, name in enumerate(extract.names))
    columns = ", ".join(f'c{n} AS "{name}"' for n, name in enumerate(names))
    return f"SELECT {columns} FROM raw SEMI JOIN reports ON raw.rowid = id ORDER BY raw.rowid"


def _averages(period: str) -> str:
    """A month is dated its first day, as FRED dates its monthly averages."""
    date = "traded_on" if period == "daily" else "date_trunc('month', traded_on)::DATE"
    return f"""
        SELECT {date} AS date, bond AS cusip,
            round(sum(price * volume) / sum(volume), 8) AS price,
            round(sum(yield * volume) / sum(volume) FILTER (yield IS NOT NULL), 8) AS yield,
            round(sum(volume), 2) AS volume, count(*) AS trades
        FROM reports WHERE {_AVERAGED} GROUP BY 1, 2 ORDER BY 2, 1
    """
