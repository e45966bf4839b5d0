"""Records as CSV or as a workbook, in which a user's text stays text."""

from __future__ import annotations

import datetime as dt
import io
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from typing import Any, TypeAlias

from pricing.errors import ScenarioError
from pricing.market.reading.cells import MAX_COLUMNS, MAX_ROWS
from pricing.progress import poll, polling

# Flat, with values of str, float, int, bool, date or None. A key that a record lacks is blank.
Records: TypeAlias = Sequence[Mapping[str, object]]

_LONGEST_CSV = 100_000_000  # characters, of a table that is held in memory
_MOST_CELLS = 2_500_000  # of a sheet, at about 200 bytes each while it is written
_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_HARMLESS = re.compile(r"[-+]?\d+(\.\d+)?%?|-+")
# A spreadsheet that expects semicolons or tabs starts a cell here, whatever the quotes say.
_INNER_FORMULA = re.compile(r'(?<=[;\t\r\n])(?=(?:"|[^\S\t\r\n])*+[=+\-@])')
_NEEDS_QUOTES = re.compile(r'[,;"\t\r\n]')
_SURROGATE = re.compile("[\ud800-\udfff]")
# Excel's limits. It counts a cell in UTF-16 units, and its dates before March 1900 are wrong.
_LONGEST_CELL, _FIRST_YEAR = 32_767, 1901
_NARROWEST, _WIDEST, _ROWS_MEASURED = 10, 50, 500


def to_csv(records: Records) -> str:
    """An apostrophe goes before any text that a spreadsheet would run as a formula."""
    lines, length = [], 0
    for line in csv_lines(records):
        lines.append(line)
        if (length := length + len(line)) > _LONGEST_CSV:
            raise ScenarioError(
                f"As CSV the table would have over {_LONGEST_CSV:,} characters. Save it as xlsx, "
                "or remove its long notes from the file.",
                "file",
            )
    return "".join(lines)


def csv_lines(records: Records) -> Iterator[str]:
    """`to_csv` a record at a time, for a table of any size."""
    if names := _names(records):
        yield ",".join(map(_csv_text, names)) + "\n"
        for record in polling(records):
            yield (",".join([_csv_cell(record.get(name)) for name in names]) or '""') + "\n"


def _names(records: Records) -> list[str]:
    return list(dict.fromkeys(name for record in polling(records) for name in record))


def _csv_cell(value: object) -> str:
    if isinstance(value, str):
        return _csv_text(value)
    if isinstance(value, bool):
        return str(value).lower()
    return "" if value is None else str(value)


@lru_cache(maxsize=256)  # A long note is often the same in every row.
def _csv_text(text: str) -> str:
    start = "'" if _looks_like_formula(text) else ""
    text = start + _INNER_FORMULA.sub("'", _SURROGATE.sub("\ufffd", text))
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def _looks_like_formula(text: str) -> bool:
    return bool(_FORMULA.match(text)) and not _HARMLESS.fullmatch(text)


def to_xlsx(sheets: Mapping[str, Records]) -> bytes:
    """A sheet for each table, with a frozen header. Text too long for a cell is cut, with "…"."""
    import xlsxwriter  # Slow to import, and seldom needed.

    stream = io.BytesIO()
    # Otherwise the user's data would pass through temporary files.
    book = xlsxwriter.Workbook(stream, {"in_memory": True})
    for name, records in sheets.items():
        _SheetWriter(book, name).write(records)
    book.close()
    return stream.getvalue()


class _SheetWriter:
    def __init__(self, book: Any, name: str) -> None:
        self._sheet = book.add_worksheet(name)
        # Half of the time goes on closing the book, and XlsxWriter has no public hook there.
        write_row = self._sheet._write_row

        def write_row_unless_stopped(*row: object, **more: object) -> None:
            poll()
            write_row(*row, **more)

        self._sheet._write_row = write_row_unless_stopped
        self._header = book.add_format({"bold": True, "bottom": 1, "quote_prefix": True})
        self._date = book.add_format({"num_format": "yyyy-mm-dd"})
        # With this, text stays text even after the cell is edited.
        self._literal = book.add_format({"quote_prefix": True})
        self._texts: dict[str, tuple[str, Any]] = {}

    def write(self, records: Records) -> None:
        names = _names(records)
        rows, columns = len(records) + 1, len(names)
        if rows > MAX_ROWS or columns > MAX_COLUMNS or rows * columns > _MOST_CELLS:
            raise ScenarioError(
                f"A table of {rows:,} rows and {columns:,} columns is too large for a workbook, "
                f"which may have {_MOST_CELLS:,} cells in a sheet. Save it as CSV.",
                "file",
            )
        for column, name in enumerate(names):
            self._sheet.set_column(column, column, _width(name, records))
            self._write_text(0, column, name, self._header)
        for row, record in enumerate(polling(records), start=1):
            for column, name in enumerate(names):
                if (value := record.get(name)) not in (None, ""):
                    self._write_cell(row, column, value)
        self._sheet.freeze_panes(1, 0)
        if names:
            self._sheet.autofilter(0, 0, len(records), len(names) - 1)

    def _write_cell(self, row: int, column: int, value: object) -> None:
        if isinstance(value, bool):
            self._sheet.write_boolean(row, column, value)
        elif isinstance(value, int | float) and math.isfinite(value):
            self._sheet.write_number(row, column, value)
        elif isinstance(value, dt.date) and value.year >= _FIRST_YEAR:
            self._sheet.write_datetime(row, column, value, self._date)
        else:
            self._write_text(row, column, str(value))

    def _write_text(self, row: int, column: int, text: str, style: Any = None) -> None:
        if text not in self._texts:
            self._texts[text] = _fitted(text), self._literal if _looks_like_formula(text) else None
        text, own_style = self._texts[text]
        if text.startswith("<r>") and text.endswith("</r>"):
            # XlsxWriter would copy this into the file as markup. In pieces it is escaped.
            self._sheet.write_rich_string(row, column, "<", "r", text[2:])
        else:
            self._sheet.write_string(row, column, text, style or own_style)


def _fitted(text: str) -> str:
    units = (text := _SURROGATE.sub("\ufffd", text)).encode("utf-16-le")
    if len(units) <= 2 * _LONGEST_CELL:
        return text
    return units[: 2 * (_LONGEST_CELL - 1)].decode("utf-16-le", "ignore") + "…"


def _width(name: str, records: Records) -> int:
    values = (record.get(name) for record in records[:: len(records) // _ROWS_MEASURED + 1])
    lengths = [len(f"{v:.6f}" if isinstance(v, float) else str(v)) for v in values]
    # The header leaves room for its filter's button.
    return min(max(_NARROWEST, len(name) + 2, *lengths) + 2, _WIDEST)
