"""Column names from title rows and headers of several rows."""

from __future__ import annotations

import re
from collections import Counter
from typing import NamedTuple

from pricing.market.reading.cells import Row

DATE_NAME = re.compile(
    r"(?:.*[ _])?(?:dates?|datum|dt)(?:[ _(].*)?|time([ _]?(period|stamp))?|datetime|period|day"
    r"|week|month|quarter|year|fecha|data|日付",
    re.IGNORECASE,
)
_ABOUT = re.compile(
    r"(units?( multiplier)?|multiplier|currency|decimals|source|comments?|notes?|frequency|type"
    r"|ticker|last update|publication date|time format code|einheit|dimension)\W*",
    re.IGNORECASE,
)
_HEADER_ROWS = 40


class Column(NamedTuple):
    position: int
    name: str
    description: str  # everything that stands above it


class Header(NamedTuple):
    columns: list[Column]
    names: Row | None
    title: str  # the text that belongs to no one column


def plain(name: str) -> str:
    return " ".join(name.split()).casefold()


def read_header(above: list[Row], width: int, key: int) -> Header:
    """Name `width` columns from the rows `above` the data. `key` is the date or tenor column."""
    rows = [row for row in above[-_HEADER_ROWS:] if any(row.cells[1:]) or key > 0]
    main = max(rows, key=lambda row: _merit(row, key), default=None)
    names = [" ".join(main.cell(n).split()) if main else "" for n in range(width)]
    for row in reversed(rows):
        counts = Counter(names)
        joined = [
            f"{name} {row.cell(n)}".strip() if name and counts[name] > 1 and n != key else name
            for n, name in enumerate(names)
        ]
        if row is not main and len(set(joined)) > len(counts):
            names = joined
    if main is None or not DATE_NAME.fullmatch(names[key]):
        # yfinance heads its dates "Price", and says "Date" two rows down.
        names[key] = next(
            (row.cell(key) for row in above[-2:] if DATE_NAME.fullmatch(row.cell(key))), names[key]
        )
    counts = Counter(map(plain, names))
    columns = [
        Column(
            n,
            name if name and counts[plain(name)] == 1 else f"{name} column {n + 1}".strip(),
            " ".join(row.cell(n) for row in rows if _is_aligned(row, main)),
        )
        for n, name in enumerate(names)
    ]
    titles = [row for row in above[:_HEADER_ROWS] if not _is_aligned(row, main)]
    return Header(columns, main, " ".join(cell for row in titles for cell in row.cells if cell))


def _is_aligned(row: Row, main: Row | None) -> bool:
    """Whether a row has a cell for each column, unlike a title that happens to hold a comma."""
    if main is None:
        return False
    filled, named = (sum(map(bool, r.cells[1:])) for r in (row, main))
    return row.line == main.line or (filled > 0 and (filled > 1 or named <= 2 or not row.cells[0]))


def _merit(row: Row, key: int) -> tuple[bool, bool, int, int]:
    labels = {cell for n, cell in enumerate(row.cells) if cell and n != key}
    is_units = all(
        re.fullmatch(r"\W*(in )?(%|percent|bps?)\W*(p\.?a\.?)?", c, re.I) for c in labels
    )
    names_dates = bool(labels and DATE_NAME.fullmatch(row.cell(key)))
    describes = bool(_ABOUT.fullmatch(row.cells[0])) or is_units
    return names_dates, not describes, len(labels), row.line
