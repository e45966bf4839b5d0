"""CPU time to read and fit a file, against its number of rows.

Run it with ``python -m benchmarks.reading``. Ten times the rows should cost ten times the time.
"""

from __future__ import annotations

import csv
import datetime as dt
import importlib
import io
from collections.abc import Callable, Iterable, Sequence
from time import process_time

import numpy as np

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


if __name__ == "__main__":
    main()
