"""Where in a file's rows the header, the dates and the data are."""

from __future__ import annotations

import re
from collections.abc import Callable

from pricing import progress
from pricing.errors import ScenarioError
from pricing.market.reading import dates
from pricing.market.reading.cells import MAX_TABLE_COLUMNS, Row, Sheet, check_table_width, reporting
from pricing.market.reading.headers import DATE_NAME, is_number, plain, read_header
from pricing.market.reading.numbers import is_missing
from pricing.market.reading.omissions import NO_DATA
from pricing.market.reading.questions import AmbiguousInput, quoted
from pricing.market.reading.reading import Corrections
from pricing.market.reading.rows import Source, read_rows
from pricing.market.reading.table import LAID_OUT, SPLIT, Table, sample

_PREAMBLE = 300
_DATED = 0.65  # of the time, when the dates are read
# Such as R6.4.25 in Japan's eras, 113/04/25 in Taiwan's, or 2567-04-25 in Thailand's.
_LIKE_A_DATE = re.compile(r"\D{0,5}\d{1,4}[^\d,]{1,2}\d\d?[^\d,]{1,2}\d{1,4}\D{0,2}")


class NoDates(ScenarioError):
    """The file has no column of dates."""


def read_sheet(source: Source, corrections: Corrections) -> Sheet:
    with progress.stage(0.0, SPLIT):
        return read_rows(
            source,
            sheet=corrections.get("sheet"),
            separator=corrections.get("separator"),
            encoding=corrections.get("encoding"),
        )


def table_under_header(
    sheet: Sheet, key: int, start: int, is_data: Callable[[Row], bool], corrections: Corrections
) -> Table:
    """The table of the rows from `start` on. Column `key` has their dates or their tenors."""
    above = sheet.rows[:start]
    with progress.stage(_DATED, LAID_OUT):
        body = [row for row in reporting(sheet.rows[start:]) if is_data(row)]
    width = max(len(row.cells) for row in sample(body))
    check_table_width(width)
    if above and len(above[-1].cells) <= MAX_TABLE_COLUMNS:
        width = max(width, len(above[-1].cells))
    header = read_header(above, max(width, key + 1), key)
    table = Table(sheet, header, header.columns[key], body, corrections, start)
    if header.names and sheet.separator:
        _check_widths(body, header.names, sheet.separator)
    lines = {row.line for row in body}
    others = [row for row in (*header.strays, *sheet.rows[start:]) if row.line not in lines]
    with progress.stage(LAID_OUT, LAID_OUT):
        for row in reporting(others):
            table.leave_out([row], _why_no_data(row, table))
    return table


def _why_no_data(row: Row, table: Table) -> str:
    cell, names = row.cell(table.key.position), table.header.names
    if names and cell and cell == names.cell(table.key.position):
        _check_same_header(row, names)
    elif any(map(is_number, row.cells)) or (cell[:1].isdigit() and any(row.cells[1:])):
        return f"{quoted(cell)} cannot be read in the column {quoted(table.key.name)}"
    return NO_DATA


def _check_same_header(row: Row, names: Row) -> None:
    if list(filter(None, row.cells)) != list(filter(None, names.cells)):
        raise ScenarioError(
            f"Line {row.line} starts a second table, whose columns differ from those on line "
            f"{names.line}. Give one table a file.",
            "file",
        )


def _check_widths(body: list[Row], names: Row, separator: str) -> None:
    width = len(names.cells)
    for row in body:
        if len(row.cells) > width and any(map(is_number, row.cells[width:])):
            raise ScenarioError(
                f"Line {row.line} has {len(row.cells)} cells but the header on line {names.line} "
                f"has {width}. Name every column, and put quotes round any number or name that "
                f"holds the separator {separator!r}.",
                "file",
            )


def dated_table(sheet: Sheet, corrections: Corrections) -> Table:
    key, bare_numbers = _date_column(sheet, corrections.get("date_column"))
    # A title can hold a date too, but has no figure beside it.
    start = next(
        (
            n
            for n, row in enumerate(sheet.rows)
            if dates.readings(row.cell(key), bare_numbers)
            and any(map(is_number, row.cells[:key] + row.cells[key + 1 :]))
        ),
        None,
    )
    if start is None:
        raise NoDates("The file has dates but no numbers beside them. Add a column.", "file")
    while start and _is_data(sheet.rows[start - 1], key, bare_numbers):
        start -= 1
    lines: dict[str, int] = {}
    for row in sheet.rows[start:]:
        lines.setdefault(row.cell(key), row.line)
    with progress.stage(SPLIT, _DATED):
        found, order = dates.resolve(
            lines, corrections.get("date_order"), bare_numbers, sheet.epoch
        )
    table = table_under_header(sheet, key, start, lambda row: row.cell(key) in found, corrections)
    table.dates, table.date_order = found, order
    if order and not corrections.get("date_order"):
        table.notes.append(f"The dates fit the order {order} and no other.")
    table.keep(corrections.get("where"))
    return table


def _is_data(row: Row, key: int, bare_numbers: bool) -> bool:
    """Whether a row above the first good one is data with a fault, and so no header."""
    cell, others = row.cell(key), row.cells[:key] + row.cells[key + 1 :]
    if dates.readings(cell, bare_numbers):
        # A header can have a date in its corner, but then it is the file's first row.
        return row.line > 1 or all(is_missing(c) or re.search(r"^\d|\d[.,]\d", c) for c in others)
    is_misdated = row.line > 1 and _LIKE_A_DATE.fullmatch(cell) is not None
    return cell[:1].isdigit() and (is_misdated or any(map(is_number, others)))


def _date_column(sheet: Sheet, name: str | None) -> tuple[int, bool]:
    """The position of the dates, and whether they are written as bare numbers."""
    rows = sample(sheet.rows)
    headings: dict[int, str] = {}
    for row in sheet.rows[:_PREAMBLE]:
        for at, cell in enumerate(row.cells[:MAX_TABLE_COLUMNS]):
            if len(cell) < 60 and (DATE_NAME.fullmatch(cell) or plain(cell) == plain(name or "\0")):
                headings[at] = cell
    for bare_numbers in (False, True):
        found: dict[int, list[dates.Readings]] = {}
        for row in rows:
            for at, cell in enumerate(row.cells[:MAX_TABLE_COLUMNS]):
                # Eight digits can be a date by chance, as a volume of 20240115 shares is.
                if not (at in headings or (not bare_numbers and (at == 0 or not cell.isdigit()))):
                    continue
                if options := dates.readings(cell, bare_numbers):
                    found.setdefault(at, []).append(options)
        most = max(map(len, found.values()), default=0)
        # A lone date in a long file is a title's.
        if most > 1 or (most and sum(any(map(is_number, row.cells)) for row in rows) < 3):
            columns = {at: found[at] for at in sorted(found) if 2 * len(found[at]) > most}
            return _one_of(columns, headings, name), bare_numbers
    _refuse_unknown_dates(rows)
    if len(rows) == 1:
        raise NoDates("The file has one row, and so no data under a header. Add the data.", "file")
    raise NoDates(
        f"No column holds dates; line {rows[-1].line} starts {quoted(rows[-1].cells[0])}. Add a "
        "column of dates such as 2024-01-31.",
        "date_column",
    )


def _refuse_unknown_dates(rows: list[Row]) -> None:
    alike = [row for row in rows if _LIKE_A_DATE.fullmatch(row.cells[0])]
    unread = [row for row in alike if not dates.readings(row.cells[0])]
    if unread and 2 * len(unread) > sum(any(map(is_number, row.cells)) for row in rows):
        raise ScenarioError(
            f"Dates such as {quoted(unread[0].cells[0])}, on line {unread[0].line}, cannot be "
            "read. Write them in the Western calendar, as 2024-01-31.",
            "date_column",
        )


def _one_of(
    columns: dict[int, list[dates.Readings]], headings: dict[int, str], name: str | None
) -> int:
    heads = [headings.get(at, "") for at in columns]
    names = {
        head if head and heads.count(head) == 1 else f"{head} column {at + 1}".strip(): at
        for at, head in zip(columns, heads, strict=True)
    }
    if name is not None:
        for known, at in names.items():
            if plain(name) in (plain(known), f"column {at + 1}"):
                return at
        raise AmbiguousInput(f"{quoted(name)} is no column of dates.", "date_column", list(names))
    likely = [at for at in columns if at in headings] or list(columns)
    months = [[min(options.values()).replace(day=1) for options in columns[at]] for at in likely]
    side_by_side = len({plain(headings.get(at, "")) for at in likely}) < len(likely)
    if side_by_side or any(other != months[0] for other in months):
        raise AmbiguousInput("More than one column holds dates.", "date_column", list(names))
    return likely[0]
