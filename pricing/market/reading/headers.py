"""Column names from title rows and headers of several rows."""

from __future__ import annotations

import re
from collections import Counter
from typing import NamedTuple

from pricing.market.reading.cells import Row
from pricing.market.reading.dates import readings
from pricing.market.reading.numbers import parse_number
from pricing.market.reading.tenors import TENOR_NAME, tenor_in

DATE_NAME = re.compile(
    r"(?:.*[ _])?(?:dates?|datum|dt)(?:[ _(].*)?|time([ _]?(period|stamp))?|datetime|period|day"
    r"|week|month|quarter|year|fecha|data|日付",
    re.IGNORECASE,
)
_ABOUT = re.compile(
    r"(units?( multiplier)?|multiplier|currency|decimals|source|comments?|notes?|frequency|type"
    r"|ticker|last update|(publication|release|update|start|end) date|time format code"
    r"|einheit|dimension|compounding)\W*",
    re.IGNORECASE,
)
# With a word beside it, as in "prov. 3.92". A whole number may be a code or a multiplier.
_FIGURE = re.compile(r"(?:[a-z.]{1,12} )?[-−+($]?\d+(?:[.,]\d+|%)\D{0,12}", re.IGNORECASE)
_HEADER_ROWS = 40
_LONGEST_HEADING = 400
_LEGEND_CELLS = 20  # Every column of one name repeats its legend.


class Column(NamedTuple):
    position: int
    name: str
    headings: tuple[str, ...]  # everything that stands above it, or is said of it in a legend

    @property
    def description(self) -> str:
        return " ".join(self.headings)


class Header(NamedTuple):
    columns: list[Column]
    names: Row | None
    title: str  # the text that belongs to no one column
    captions: tuple[str, ...]  # rows that may be about every column
    strays: list[Row]  # rows of figures under the names, which are data with a fault


def is_number(cell: str) -> bool:
    return bool(parse_number(cell, ".") or parse_number(cell, ","))


def plain(name: str) -> str:
    return " ".join(name.split()).casefold()


def read_header(above: list[Row], width: int, key: int) -> Header:
    """Name `width` columns from the rows `above` the data. `key` is the date or tenor column."""
    above = [_shortened(row) for row in above[:_HEADER_ROWS] + above[_HEADER_ROWS:][-_HEADER_ROWS:]]
    rows = [row for row in above[-_HEADER_ROWS:] if any(row.cells[1:]) or key > 0]
    main = max(rows, key=lambda row: _merit(row, key), default=None)
    names = [" ".join(main.cell(n).split()) if main else "" for n in range(width)]
    strays = [row for row in rows if main and row.line > main.line and _is_figures(row, key)]
    codes = {name for n, name in enumerate(names) if name and n != key}
    legend = {row.cells[0]: row for row in above if row is not main and row.cells[0] in codes}
    apart = {row.line for row in (*strays, *legend.values())}
    above, rows = ([row for row in each if row.line not in apart] for each in (above, rows))
    captions = tuple(filter(None, map(_caption, rows)))
    if main and max(Counter(filter(None, names)).values(), default=0) > 1:
        rows = [_unmerged(row, width) if row.line < main.line else row for row in rows]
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
        found = (row.cell(key) for row in above[-2:] if _names_dates(row, key))
        names[key] = next(found, names[key])
    counts = Counter(map(plain, names))
    aligned, columns = [row for row in rows if _is_aligned(row, main)], []
    for n, name in enumerate(names):
        headings = [row.cell(n) for row in aligned]
        headings += legend[name].cells[1:_LEGEND_CELLS] if name in legend else []
        unique = name if name and counts[plain(name)] == 1 else f"{name} column {n + 1}".strip()
        columns.append(Column(n, unique, tuple(dict.fromkeys(filter(None, headings)))))
    titles = [row for row in above[:_HEADER_ROWS] if not _is_aligned(row, main)]
    title = " ".join(cell for row in titles for cell in row.cells if cell)
    return Header(columns, main, title, captions, strays)


def _shortened(row: Row) -> Row:
    return Row(row.line, [cell[:_LONGEST_HEADING] for cell in row.cells])


def _caption(row: Row) -> str:
    """A cell that is alone on its row, or a setting such as "Compounding, annual"."""
    cells = list(dict.fromkeys(filter(None, row.cells)))
    is_setting = len(cells) == 2 and "compound" in cells[0].lower()
    return " ".join(cells) if is_setting or sum(map(bool, row.cells)) == 1 else ""


def _unmerged(row: Row, width: int) -> Row:
    """A heading over a group of columns is saved in the first of them alone."""
    if sum(map(bool, row.cells[1:])) < 2:
        return row
    cells = [row.cell(n) for n in range(width)]
    for n in range(2, width):
        cells[n] = cells[n] or cells[n - 1]
    return Row(row.line, cells)


def _is_aligned(row: Row, main: Row | None) -> bool:
    """Whether a row has a cell for each column, unlike a title that happens to hold a comma."""
    if main is None:
        return False
    filled, named = (sum(map(bool, r.cells[1:])) for r in (row, main))
    return row.line == main.line or (filled > 0 and (filled > 1 or named <= 2 or not row.cells[0]))


def _is_figures(row: Row, key: int) -> bool:
    cell = row.cell(key)
    if _ABOUT.fullmatch(row.cells[0]) or TENOR_NAME.search(cell) or DATE_NAME.fullmatch(cell):
        return False
    others = row.cells[:key] + row.cells[key + 1 :]
    return any(_FIGURE.fullmatch(other) and tenor_in(other) is None for other in others)


def _holds_dates(row: Row, key: int) -> bool:
    labels = [cell for n, cell in enumerate(row.cells) if cell and n != key]
    return bool(labels) and all(map(readings, labels))


def _names_dates(row: Row, key: int) -> bool:
    """Unlike "Publication date", which heads a row of dates."""
    return bool(DATE_NAME.fullmatch(row.cell(key))) and not _holds_dates(row, key)


def _merit(row: Row, key: int) -> tuple[bool, bool, int, bool, bool, int]:
    labels = {cell for n, cell in enumerate(row.cells) if cell and n != key}
    is_units = all(
        re.fullmatch(r"\W*(in )?(%|percent|bps?)\W*(p\.?a\.?)?", c, re.I) for c in labels
    )
    names_dates = bool(labels) and _names_dates(row, key)
    describes = bool(_ABOUT.fullmatch(row.cells[0])) or is_units or _holds_dates(row, key)
    names_tenors, is_figures = bool(TENOR_NAME.search(row.cell(key))), _is_figures(row, key)
    return names_dates, not describes, len(labels), names_tenors, not is_figures, row.line
