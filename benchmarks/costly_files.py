"""The files within the limits that cost most to read, each with the work to do on it."""

from __future__ import annotations

import datetime as dt
import itertools
import os
import random
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from pathlib import Path

from benchmarks.workbooks import row, shared, workbook
from pricing import market
from pricing.commands._output import Output
from pricing.market.reading.cells import MAX_BONDS, MAX_BYTES, MAX_ROWS
from pricing.market.reading.holdings import read_holdings
from pricing.market.reading.rows import read_rows

_NOTE = f"<si><t>{'A long note. ' * 2500}</t></si>"
_BOOK = (
    *("firm.value", "volatility", "payout", "rate_correlation", "rates.model", "r0", "kappa"),
    *("theta", "rates.sigma", "face", "coupon", "frequency", "maturity", "default.rule", "note"),
)
_BOND = (0.2, 0, 0, "vasicek", 0.03, 0.3, 0.04, 0.01, 100, 0.06, 1, 2, "none")
_HOLDINGS = ("Coupon (%)", "Maturity", "Price", "Par", "Name")


def _filled(lines: Iterable[str], most: int = MAX_ROWS) -> bytes:
    """As many of the lines as the limits allow."""
    data = bytearray()
    for line in itertools.islice(lines, most):
        if len(data) + len(line) >= MAX_BYTES:
            break
        data += line.encode("latin-1") + b"\n"
    return bytes(data)


def _csv(header: Iterable[str], rows: Iterable[Iterable[object]], most: int = MAX_ROWS) -> bytes:
    return _filled((",".join(map(str, cells)) for cells in itertools.chain([header], rows)), most)


def _days() -> Iterator[dt.date]:
    return (dt.date(1650, 1, 1) + dt.timedelta(n) for n in range(180_000))


def _rate(n: int) -> float:
    return round(4 + n * 7919 % 100_003 / 1e5, 5)


def _short_cells() -> bytes:
    """Accented letters make the largest strings, and distinct ones cannot be shared."""
    letters = partial(
        random.Random(0).choices, [chr(code) for code in (*range(145, 156), *range(192, 256))], k=4
    )
    rows = (",".join("".join(letters()) for _ in range(4)) for _ in range(999_000))
    return _filled(f"{cells},1,22" for cells in rows)


def _with_note(header: Iterable[str], rows: Iterable[Iterable[str | float]], count: int) -> bytes:
    body = "".join(row(*cells, shared(0)) for cells in itertools.islice(rows, count))
    return workbook(row(*header) + body, strings=_NOTE)


def _noted_history() -> bytes:
    rows = ((str(day), _rate(n)) for n, day in enumerate(_days()))
    return _with_note(("date", "rate", "note"), rows, 60_000)


def _panel() -> bytes:
    days = list(itertools.islice(_days(), 130_000, 131_000))
    rows = (
        (days[n % 1000], n // 1000, 1 + n % 13 / 10, 3 + n % 5, 2 + n % 7) for n in range(MAX_ROWS)
    )
    return _csv(("date", "cusip", "spread", "treasury", "stock"), rows)


def _one_day_bonds() -> bytes:
    rows = (("2024-01-02", f"{n:x}", f"{1 + n / 1e5:.5f}") for n in range(MAX_ROWS))
    return _csv(("date", "cusip", "spread"), rows)


def _wide_history() -> bytes:
    names = ("date", "rate", *(f"c{n}" for n in range(1998)))
    return _csv(names, ((day, _rate(n), *[1] * 1998) for n, day in enumerate(_days())), 6000)


def _holdings() -> Iterator[tuple[str | float, ...]]:
    return ((_rate(n), f"{2030 + n % 30}-03-15", 95 + n % 9, n + 1) for n in itertools.count())


def _bonds() -> Iterator[tuple[str | float, ...]]:
    return itertools.repeat((200, *_BOND))


def _widened(header: Sequence[str], rows: Iterable[Sequence[object]]) -> bytes:
    extra = range(len(header), 40)
    wide = ((*cells, *(f"x{n * k % 99_991}" for k in extra)) for n, cells in enumerate(rows))
    return _csv((*header, *(f"#{k}" for k in extra)), wide, MAX_BONDS + 1)


def _write_book(data: bytes) -> None:
    Output(Path(os.devnull), is_json=False, is_workbook=False).write_table(market.price_book(data))


def _save_book(data: bytes) -> None:
    market.price_book(data).to_xlsx()


_rates = partial(market.read_rates, column="rate", unit="percent")
_list = partial(read_holdings, settlement="2025-12-18")
CASES: dict[str, tuple[Callable[[], bytes], Callable[[bytes], object]]] = {
    "Cells: CSV of 4 million distinct short cells": (_short_cells, read_rows),
    "Cells: CSV of 16,384 columns": (lambda: _filled(["1," * 16_383 + "1"] * 730), read_rows),
    "Cells: xlsx of 1.4 million cells": (lambda: workbook(row(*range(10)) * 140_000), read_rows),
    "Cells: xlsx of 500,000 styles": (
        lambda: workbook(row(1), styles=f"<cellXfs>{'<xf/>' * 500_000}</cellXfs>"),
        read_rows,
    ),
    "Cells: xlsx of a million shared strings": (
        lambda: workbook(row(1), strings="".join(f"<si><t>{n}</t></si>" for n in range(10**6))),
        read_rows,
    ),
    "Cells: xlsx of 1,000 sheets": (
        lambda: workbook(row(1, 2) * 5, *[row("note") * 400] * 999),
        read_rows,
    ),
    "Rates: 60,000 rows share a long note": (_noted_history, _rates),
    "Rates: 2,000 columns": (_wide_history, _rates),
    "Rates: no dates in 25 MB": (_short_cells, _rates),
    "Curve: 180,000 days of 16 tenors": (
        lambda: _csv(
            ("date", *(f"{n}Y" for n in range(1, 17))),
            ((day, *map(_rate, range(n, n + 16))) for n, day in enumerate(_days())),
        ),
        market.read_curve,
    ),
    "Spreads: a million rows": (_panel, market.read_spreads),
    "Spreads: a million bonds": (_one_day_bonds, partial(market.read_spreads, unit="percent")),
    "Holdings: 100,000 rows of 40 columns": (lambda: _widened(_HOLDINGS[:-1], _holdings()), _list),
    "Holdings: 60,000 rows share a long name": (
        lambda: _with_note(_HOLDINGS, _holdings(), 60_000),
        _list,
    ),
    "Book: 100,000 rows of 40 columns": (lambda: _widened(_BOOK[:-1], _bonds()), market.price_book),
    "Book: the same, to CSV": (lambda: _widened(_BOOK[:-1], _bonds()), _write_book),
    "Book: 60,000 rows share a long note, to CSV": (
        lambda: _with_note(_BOOK, _bonds(), 60_000),
        _write_book,
    ),
    "Book: that note, to xlsx": (lambda: _with_note(_BOOK, _bonds(), 60_000), _save_book),
}
