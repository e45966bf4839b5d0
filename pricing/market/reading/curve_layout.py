"""Where a curve's tenors are: across the columns or down the rows, on one date or many."""

from __future__ import annotations

import datetime as dt
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from pricing.errors import ScenarioError
from pricing.market.reading.cells import Row, Sheet
from pricing.market.reading.headers import Column, is_number
from pricing.market.reading.layout import NoDates, dated_table, table_under_header
from pricing.market.reading.numbers import is_missing
from pricing.market.reading.omissions import NO_VALUE, OTHER_DATE
from pricing.market.reading.questions import listed, quoted
from pricing.market.reading.reading import Corrections
from pricing.market.reading.table import LONGEST_LABEL, Table, sample
from pricing.market.reading.tenors import TENOR_NAME, is_bare, is_range, tenor_in, unit_of

_STALE_DAYS = 31
_RANGE = "a range of tenors is not a tenor"
_TOP_ROWS = 60


class Layout(NamedTuple):
    """Either the tenors are `across`, each with its column, or they run `down` one column."""

    table: Table
    across: dict[Column, str]
    down: Column | None = None


def is_tenor(cell: str) -> bool:
    return len(cell) < LONGEST_LABEL and (is_bare(cell) or tenor_in(cell) is not None)


def _is_spelled(cell: str) -> bool:
    return is_tenor(cell) and not is_bare(cell)


def find_layout(sheet: Sheet, corrections: Corrections) -> Layout:
    try:
        table = dated_table(sheet, corrections)
    except NoDates:
        if len(sheet.rows) == 1:
            raise
        return _undated(sheet, corrections)
    if len(across := _tenors_across(table)) > 1:
        return Layout(table, across)
    table.column_reasons.clear()
    rows = sample(table.rows)
    spelled = [c for c in table.labels if _mostly_spelled([row.cell(c.position) for row in rows])]
    named = [c for c in (*table.labels, *table.numeric) if TENOR_NAME.search(c.name)]
    for down in (*spelled, *named):
        if not any(is_tenor(row.cell(down.position)) for row in rows):
            continue
        if 1 < len(table.rows) == len({table.date_of(row) for row in table.rows}):
            # Each tenor has a date of its own, which is when it matures.
            table.dates = {}
        _keep_tenors(table, down)
        return Layout(table, {}, down)
    if unit_of(table.key.name):
        # Under "Day", 1826 and 10957 are tenors, although they pass for dates.
        return _undated(sheet, corrections)
    raise _no_tenors([column.name for column in table.header.columns])


def _mostly_spelled(cells: Sequence[str]) -> bool:
    return 2 * sum(map(_is_spelled, cells)) > len(cells) and len(set(cells)) > 1


def _tenors_across(table: Table) -> dict[Column, str]:
    found = {}
    for column in (*table.numeric, *table.labels):
        texts = (column.name, *column.headings)
        # A repeated name has gained the number of its column.
        own = table.header.names.cell(column.position) if table.header.names else ""
        tenor = next((text for text in texts if _is_spelled(text) or tenor_in(text)), own)
        if any(map(is_range, texts)):
            table.column_reasons[column.position] = _RANGE
        elif not (is_bare(tenor) or tenor_in(tenor) is not None):
            table.column_reasons[column.position] = "no tenor in the name"
        elif column in table.numeric:
            found[column] = tenor
        else:
            table.column_reasons[column.position] = "most cells are not numbers"
    return found


def _keep_tenors(table: Table, down: Column) -> None:
    cells = {row.cell(down.position) for row in table.rows}
    faults = {cell: _why_no_tenor(cell) for cell in cells if not is_tenor(cell)}
    for row in table.rows:
        if reason := faults.get(row.cell(down.position)):
            table.leave_out([row], reason)
    table.rows = [row for row in table.rows if row.cell(down.position) not in faults]


def _why_no_tenor(cell: str) -> str:
    return f"{quoted(cell)} is a range" if is_range(cell) else f"{quoted(cell)} is not a tenor"


def _undated(sheet: Sheet, corrections: Corrections) -> Layout:
    layout = _undated_across(sheet, corrections) or _undated_down(sheet, corrections)
    layout.table.keep(corrections.get("where"))
    return layout


def _has_rates(row: Row) -> bool:
    return sum(map(is_number, row.cells)) > 1


def _undated_across(sheet: Sheet, corrections: Corrections) -> Layout | None:
    for start, row in enumerate(sheet.rows[1:_TOP_ROWS], start=1):
        first, *others = above = sheet.rows[start - 1].cells
        are_bare = TENOR_NAME.search(first[:LONGEST_LABEL]) and sum(map(is_bare, others)) > 1
        are_spelled = len({tenor_in(cell) for cell in above} - {None}) > 1
        if (are_bare or are_spelled) and _has_rates(row) and not _starts_with_tenor(row, above):
            # No column is the key: one beyond the last stands in for it.
            key = max(len(above), len(row.cells))
            table = table_under_header(sheet, key, start, _has_rates, corrections)
            if len(across := _tenors_across(table)) > 1:
                return Layout(table, across)
    return None


def _starts_with_tenor(row: Row, names: list[str]) -> bool:
    """Whether a row starts with a tenor of its own, under a name such as "Maturity"."""
    return is_tenor(row.cells[0]) and not is_tenor(names[0])


def _tenor_position(sheet: Sheet) -> int:
    rows = sample(sheet.rows)
    spelled = Counter(n for row in rows for n, cell in enumerate(row.cells) if _is_spelled(cell))
    if key := [n for n, count in spelled.most_common(1) if count > 1]:
        return key[0]
    named = (
        n
        for row in sheet.rows[:_TOP_ROWS]
        for n, cell in enumerate(row.cells)
        if TENOR_NAME.search(cell[:LONGEST_LABEL]) and sum(map(bool, row.cells)) > 1
    )
    return next((n for n in named if any(is_tenor(row.cell(n)) for row in rows)), 0)


def _undated_down(sheet: Sheet, corrections: Corrections) -> Layout:
    key = _tenor_position(sheet)

    def has_rate(row: Row) -> bool:
        return any(map(is_number, row.cells[:key] + row.cells[key + 1 :]))

    def has_tenor(row: Row) -> bool:
        return is_tenor(row.cell(key))

    def is_faulty(n: int) -> bool:
        """Whether a row above the first good one is data, and so no header."""
        row, cell = sheet.rows[n], sheet.rows[n].cell(key)[:LONGEST_LABEL]
        is_placed = cell[:1].isdigit() or (n > 0 and cell != "" and not TENOR_NAME.search(cell))
        return (is_placed and has_rate(row)) or (n > 0 and cell[:1].isdigit() and len(cell) < 12)

    for start, row in enumerate(sheet.rows):
        if has_tenor(row) and has_rate(row):
            while start and is_faulty(start - 1):
                start -= 1
            table = table_under_header(sheet, key, start, has_tenor, corrections)
            return Layout(table, {}, table.key)
    if sum(map(has_tenor, sheet.rows)) > 1:
        raise ScenarioError("The file has tenors but no rates beside them. Add a column.", "file")
    raise _no_tenors(sheet.rows[0].cells)


def _no_tenors(names: list[str]) -> ScenarioError:
    return ScenarioError(
        f"The file is not a par curve or a zero curve: it has {listed(names)}. Give dates with a "
        "column for each tenor, such as '3 Mo' and '10 Yr', or one column of tenors and one of "
        "yields.",
        "file",
    )


def on_date(
    layout: Layout, wanted: dt.date | None, settlement: dt.date | None
) -> tuple[dt.date | None, list[Row]]:
    """The rows of the latest date up to `wanted`, or else the date that suits `settlement`."""
    table = layout.table
    if not table.dates:
        if wanted:
            raise ScenarioError(
                f"date is {wanted}, but the file has no dates. Leave it out.", "date"
            )
        return None, table.rows
    table.leave_out(table.rows, NO_VALUE)
    positions = [column.position for column in layout.across]
    rows = [
        r for r in table.rows if layout.down or not all(is_missing(r.cell(n)) for n in positions)
    ]
    table.leave_out(rows, OTHER_DATE)
    dates = {table.date_of(row) for row in rows}
    if not dates:
        raise _no_tenors([column.name for column in table.header.columns])
    date, target = max(dates), wanted or settlement
    if target and (fresh := [day for day in dates if 0 <= (target - day).days <= _STALE_DAYS]):
        date = max(fresh)
    elif wanted:
        raise ScenarioError(
            f"date is {wanted}, but the file has no curve then: its dates run from {min(dates)} "
            f"to {date}. Choose one of them.",
            "date",
        )
    elif settlement:
        table.warnings.append(
            f"The file has no curve near settlement, {settlement}. This is that of {date}."
        )
    if wanted and date != wanted:
        table.notes.append(f"The file has no curve for {wanted}, so this is that of {date}.")
    return date, [row for row in rows if table.date_of(row) == date]
