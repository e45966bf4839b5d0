"""The time to read a file against its rows, and what the costliest files take.

Run it with ``python -m benchmarks.reading``, or add words to run only the costly files that they
name. Ten times the rows should cost ten times the time, and no file should need 1 GB.
"""

from __future__ import annotations

import csv
import datetime as dt
import importlib
import io
import multiprocessing
import re
import sys
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from time import process_time

import numpy as np

from benchmarks.costly_files import CASES
from pricing import ScenarioError, progress
from pricing.market import fit_rates, read_rates, read_spreads, regress_spreads

_REPEATS = 3
_DAYS_A_BOND = 1000


def _history(count: int) -> list[tuple[dt.date, float]]:
    days = np.busday_offset("1640-01-02", np.arange(count), roll="forward").tolist()
    walk = np.random.default_rng(0).normal(0, 0.02, count).cumsum()
    return list(zip(days, (5 + 2 * np.sin(walk)).round(2).tolist(), strict=True))


def _csv(rows: Iterable[Sequence[object]], separator: str = ",") -> bytes:
    csv.writer(text := io.StringIO(), delimiter=separator).writerows(rows)
    return text.getvalue().encode()


def plain(count: int) -> bytes:
    return _csv([("date", "rate"), *_history(count)])


def european(count: int) -> bytes:
    rows = [(f"{day:%d.%m.%Y}", f"{rate}%".replace(".", ",")) for day, rate in _history(count)]
    return _csv([("Datum", "Zins"), *rows], ";")


def workbook(count: int) -> bytes:
    book = importlib.import_module("openpyxl").Workbook(write_only=True)
    sheet = book.create_sheet()
    for day, rate in _history(count):
        sheet.append([day.isoformat(), rate])
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def panel(count: int) -> bytes:
    history = _history(_DAYS_A_BOND)
    rows = [
        (day, f"B{bond}", 1 + (bond + n) % 13 / 10, rate, 50 + n % 7)
        for bond in range(count // _DAYS_A_BOND)
        for n, (day, rate) in enumerate(history)
    ]
    return _csv([("date", "cusip", "spread", "treasury", "stock"), *rows])


def seconds(work: Callable[[bytes], object], data: bytes) -> float:
    times = []
    for _ in range(_REPEATS):
        started = process_time()
        work(data)
        times.append(process_time() - started)
    return min(times)


def _cost(name: str, data: bytes) -> str:
    """The pause is the longest time with no report of progress, in which Cancel must wait."""
    times, refusal = [process_time()], ""
    try:
        with progress.reporting_to(lambda _: times.append(process_time())):
            CASES[name][1](data)
    except ScenarioError as error:
        refusal = f"  {str(error)[:60]}"
    times.append(process_time())
    # Linux only. The portable ru_maxrss would include the peak of the parent process.
    peak = int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]) * 1024
    pause = np.diff(times).max()
    return f"{name:<48}{times[-1] - times[0]:>8.1f}{peak / 1e6:>9.0f}{pause:>7.1f}{refusal}"


def costliest(words: Sequence[str] = ()) -> None:
    print(f"{'':<48}{'seconds':>8}{'peak MB':>9}{'pause':>7}")
    for name, (write, _) in CASES.items():
        if not words or any(word in name for word in words):
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
                print(fresh.submit(_cost, name, write()).result(), flush=True)


def main() -> None:
    cases: dict[str, tuple[Callable[[int], bytes], Callable[[bytes], object], int]] = {
        "CSV, read": (plain, read_rates, 10_000),
        "European CSV, read": (european, read_rates, 10_000),
        "xlsx, read": (workbook, read_rates, 5_000),
        "CSV, read and fit CIR": (plain, lambda data: fit_rates(read_rates(data), "cir"), 10_000),
        "Bonds, read and regress": (
            panel,
            lambda data: regress_spreads(read_spreads(data)),
            10_000,
        ),
    }
    print(f"{'':<24}{'rows':>8}{'seconds':>9}{'10 x rows':>11}{'ratio':>7}")
    for name, (write, work, count) in cases.items():
        small, large = (seconds(work, write(rows)) for rows in (count, 10 * count))
        print(f"{name:<24}{count:>8,}{small:>9.2f}{large:>11.2f}{large / small:>7.1f}")
    print()
    costliest()


if __name__ == "__main__":
    costliest(sys.argv[1:]) if sys.argv[1:] else main()
