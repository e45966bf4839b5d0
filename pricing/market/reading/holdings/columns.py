"""Finding the header of a list of holdings, and the column that holds each meaning."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from pricing.errors import ScenarioError
from pricing.market.reading.cells import Row
from pricing.market.reading.headers import plain
from pricing.market.reading.holdings.names import Heading, heading
from pricing.market.reading.numbers import is_missing
from pricing.market.reading.questions import AmbiguousInput, listed, quoted

# The correction that names each meaning's column.
OPTIONS = {
    "coupon": "coupon_column",
    "maturity": "maturity_column",
    "price": "price_column",
    "par": "size_column",
    "market_value": "size_column",
    "equity": "equity_column",
    "volatility": "volatility_column",
    "debt": "debt_column",
}
# Every column with one of these meanings is read.
_SEVERAL = ("name", "id", "kind", "currency", "agency_rating", "call_date", "call_price")
YIELD = re.compile(r"yield|\byt[mwc]\b", re.IGNORECASE)
_VALUE = re.compile(r"value|\bmv\b|weight|%|percent", re.IGNORECASE)
_TITLE_ROWS = 100
_WIDEST = 500
_FEWEST_NAMES = 3


@dataclass
class Columns:
    names: list[str]  # no two alike
    headings: dict[int, Heading]
    found: dict[str, list[int]] = field(default_factory=dict)  # by meaning, the best first

    def at(self, meaning: str) -> int | None:
        return next(iter(self.found.get(meaning, ())), None)

    def name(self, meaning: str) -> str:
        return self.names[self.found[meaning][0]]

    def heading(self, meaning: str) -> Heading:
        return self.headings[self.found[meaning][0]]


def meanings(row: Row) -> set[str]:
    return {found.meaning for cell in row.cells[:_WIDEST] if (found := heading(cell))}


def is_header(row: Row) -> bool:
    has_figures = any(cell[:1].isdigit() for cell in row.cells)
    return not has_figures and len(meanings(row)) >= _FEWEST_NAMES


def looks_like_holdings(rows: Sequence[Row]) -> bool:
    return any({"coupon", "maturity"} <= meanings(row) for row in rows[:_TITLE_ROWS])


def find_header(rows: Sequence[Row], given: Mapping[str, str]) -> tuple[int, Row]:
    """The index of the header's last row, and its names. They can run over two rows."""
    wanted = {plain(given[option]) for option in OPTIONS.values() if option in given}

    def merit(row: Row) -> tuple[int, int]:
        named = sum(plain(cell) in wanted for cell in row.cells[:_WIDEST]) if wanted else 0
        found = meanings(row)
        return min(len(found & {"coupon", "maturity"}) + named, 2), len(found) + named

    best, most = (0, rows[0]), (0, 0)
    for index, row in enumerate(rows[:_TITLE_ROWS]):
        if most[0] == 2 and most[1] >= _FEWEST_NAMES and index > best[0] + 1:
            break
        for names in (row, *(_joined(rows[index - 1], row) if index else ())):
            if (score := merit(names)) > most:
                best, most = (index, names), score
    if most[1] < 2:
        # No name is known, so take the first full row of words, and ask about its columns.
        widest = max(sum(map(bool, row.cells)) for row in rows[:_TITLE_ROWS])
        for index, row in enumerate(rows[:_TITLE_ROWS]):
            if sum(cell[:1].isalpha() for cell in row.cells) >= max(widest - 1, _FEWEST_NAMES):
                return index, row
        raise ScenarioError(
            "No row names the columns of a list of bonds. Add a header such as Name, Coupon, "
            "Maturity, Price, Par Value.",
            "file",
        )
    return best


def _joined(upper: Row, lower: Row) -> list[Row]:
    cells = upper.cells + lower.cells
    if sum(map(bool, upper.cells)) < 2 or any(re.search(r"[1-9]", cell) for cell in cells):
        return []
    width = min(max(len(upper.cells), len(lower.cells)), _WIDEST)
    return [Row(lower.line, [f"{upper.cell(n)} {lower.cell(n)}".strip() for n in range(width)])]


def find_columns(header: Row, rows: Sequence[Row], given: Mapping[str, str]) -> Columns:
    cells = [" ".join(cell.split()) for cell in header.cells]
    counts = Counter(cells)
    names = [
        name if name and counts[name] == 1 else f"{name} column {n + 1}".strip()
        for n, name in enumerate(cells)
    ]
    headings = {n: found for n, cell in enumerate(cells[:_WIDEST]) if (found := heading(cell))}
    columns = Columns(names, headings)
    _apply_corrections(columns, given)
    is_empty = {n: all(is_missing(row.cell(n)) for row in rows) for n in headings}
    for n in sorted(headings, key=lambda n: (is_empty[n], headings[n].rank)):
        meaning = headings[n].meaning
        if (first := columns.at(meaning)) is None or meaning in _SEVERAL:
            if not is_empty[n] or meaning in ("coupon", "maturity"):
                columns.found.setdefault(meaning, []).append(n)
            continue
        is_rival = meaning in OPTIONS and headings[n].rank == headings[first].rank
        if is_rival and not is_empty[n] and any(row.cell(n) != row.cell(first) for row in rows):
            doubt = f"More than one column could hold the {meaning.replace('_', ' ')}."
            raise AmbiguousInput(doubt, OPTIONS[meaning], [names[first], names[n]])
    for meaning in ("coupon", "maturity"):
        if meaning not in columns.found:
            raise missing_column(columns, meaning, f"No column is named as the {meaning}.")
    return columns


def missing_column(columns: Columns, meaning: str, doubt: str) -> ScenarioError:
    taken = {n for found in columns.found.values() for n in found}
    if free := [name for n, name in enumerate(columns.names) if n not in taken]:
        return AmbiguousInput(f"{doubt} Add one, or say which it is.", OPTIONS[meaning], free)
    message = f"{doubt} The columns are {listed(columns.names)}. Add one."
    return ScenarioError(message, OPTIONS[meaning])


def _apply_corrections(columns: Columns, given: Mapping[str, str]) -> None:
    by_name = {plain(name): n for n, name in enumerate(columns.names)}
    for meaning, option in OPTIONS.items():
        if option not in given or meaning == "market_value":
            continue
        if (n := by_name.get(plain(given[option]))) is None:
            doubt = f"The file has no column {quoted(given[option])}."
            raise AmbiguousInput(doubt, option, columns.names)
        name = columns.names[n]
        known = columns.headings.get(n) or Heading("", 0)
        if meaning == "price" and known.meaning in ("dirty_price", "yield"):
            meaning = known.meaning
        elif meaning == "price" and YIELD.search(name):
            meaning = "yield"
        elif meaning == "par" and known.meaning != "par":
            is_value = known.meaning == "market_value" or _VALUE.search(name)
            meaning = "market_value" if is_value else meaning
        columns.headings[n] = known._replace(meaning=meaning, rank=-1)
