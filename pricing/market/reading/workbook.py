"""The rows of an xlsx workbook."""

from __future__ import annotations

import datetime as dt
import importlib
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from pricing.errors import ScenarioError
from pricing.market.reading.cells import MAX_BYTES, Row, Sheet, StoredNumber, filled_rows, too_large
from pricing.market.reading.questions import AmbiguousInput, listed, quoted

_CHUNK = 2**20
_FORMAT_LITERAL = re.compile(r'"[^"]*"|\\.')
# Sheets of notes hold a few figures at most; a table holds more.
_TABLE_ROWS = 3
_PEEK_ROWS = 300


def read_workbook(data: bytes, sheet: str | None) -> Sheet:
    openpyxl = importlib.import_module("openpyxl")  # Slow to import, and seldom needed.

    try:
        _check_unpacked_size(data)
        with warnings.catch_warnings():
            # openpyxl warns of styles and extensions that it drops, none of which is data.
            warnings.filterwarnings("ignore", module="openpyxl")
            book = openpyxl.load_workbook(
                io.BytesIO(data), read_only=True, data_only=True, keep_links=False
            )
            names = tuple(page.title for page in book.worksheets)
            name = _chosen_sheet(book, names, sheet)
            rows = filled_rows(_rows(book[name]))
    except ScenarioError:
        raise
    except Exception as error:  # A damaged archive fails in zlib, XML or openpyxl, in many ways.
        message = "The file is a zip archive but not a readable xlsx workbook."
        raise ScenarioError(f"{message} Unpack it, or save it as CSV or xlsx.", "file") from error
    notes = (f"Read the sheet {quoted(name)} of {listed(names)}.",) if len(names) > 1 else ()
    return Sheet(rows, name=name, names=names, notes=notes)


def _check_unpacked_size(data: bytes) -> None:
    refusal = too_large(f"Unpacked, the workbook is over the limit of {MAX_BYTES >> 20} MB.")
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(part.file_size for part in archive.infolist()) > MAX_BYTES:
            raise refusal
        # The sizes that an archive declares can be false, so count what really comes out.
        total = 0
        for part in archive.infolist():
            if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise zipfile.BadZipFile("a compression that xlsx does not use")
            with archive.open(part) as stream:
                tail = b""
                while chunk := stream.read(_CHUNK):
                    total += len(chunk)
                    if total > MAX_BYTES:
                        raise refusal
                    if b"<!ENTITY" in tail + chunk:
                        raise zipfile.BadZipFile("XML entities, which expand past any limit")
                    tail = chunk[-8:]


def _chosen_sheet(book: Any, names: tuple[str, ...], sheet: str | None) -> str:
    if sheet is not None:
        if sheet not in names:
            raise AmbiguousInput(f"The workbook has no sheet {quoted(str(sheet))}.", "sheet", names)
        return sheet
    if len(names) == 1:
        return names[0]
    counts = {name: _rows_with_figures(book[name]) for name in names}
    tables = [name for name in names if counts[name] >= _TABLE_ROWS]
    tables = tables or [name for name in names if counts[name]] or list(names)
    if len(tables) > 1:
        raise AmbiguousInput("More than one sheet of the workbook could be meant.", "sheet", tables)
    return tables[0]


def _rows_with_figures(page: Any) -> int:
    count = 0
    for row in _rows(page):
        filled = [cell for cell in row.cells if cell]
        count += len(filled) > 1 and any(re.fullmatch(r"[-+$\d.,%eE ]+", c) for c in filled[1:])
        if count >= _TABLE_ROWS or row.line > _PEEK_ROWS:
            break
    return count


def _rows(page: Any) -> Iterator[Row]:
    # The declared extent is often wrong, and every row would be padded to it.
    page.reset_dimensions()
    for line, cells in enumerate(page.iter_rows(), start=1):
        yield Row(line, ["" if cell.value is None else _text(cell) for cell in cells])


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, dt.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value).strip()
    shown = cell.number_format or ""
    if "%" not in shown:
        return StoredNumber(repr(value))
    scale = 100 if "%" in _FORMAT_LITERAL.sub("", shown) else 1
    return StoredNumber(f"{scale * value:.15g}%")
