"""The rows of an xlsx workbook.

The libraries for this load every style and string in one step that cannot be stopped, and do not
tell an empty cell from a formula that was never calculated. So the XML is read here.
"""

from __future__ import annotations

import datetime as dt
import re
from itertools import islice

from pricing import progress
from pricing.errors import ScenarioError
from pricing.market.reading.archive import Archive, Handler, Stopped
from pricing.market.reading.cells import (
    EXCEL_EPOCH,
    UNCALCULATED,
    UNCALCULATED_REASON,
    Row,
    Sheet,
    filled_rows,
    reporting,
    too_large,
)
from pricing.market.reading.questions import AmbiguousInput, listed, quoted
from pricing.market.reading.worksheet import NumberFormats, SharedStrings, Worksheet

_EPOCH_1904 = dt.date(1904, 1, 1)
_MOST_SHEETS = 1000
_FIGURE = re.compile(r"[-+$\d.,%eE ]{1,60}")
# Sheets of notes hold a few figures at most; a table holds more.
_TABLE_ROWS = 3
_PEEK_ROWS = 300


def read_workbook(data: bytes, sheet: str | None) -> Sheet:
    try:
        with progress.stage(0, 0.95):
            book = _Workbook(Archive(data))
            name = book.chosen_sheet(sheet)
            found = book.rows(name)
    except ScenarioError:
        raise
    except Stopped as stop:
        raise stop.__cause__ or stop from None
    except Exception as error:  # A damaged archive fails in zlib, XML or a cell, in many ways.
        message = "The file is a zip archive but not a readable xlsx workbook."
        raise ScenarioError(f"{message} Unpack it, or save it as CSV or xlsx.", "file") from error
    with progress.stage(0.95, 1):
        rows = filled_rows(reporting(found))
    names = tuple(book.sheets)
    notes = [f"Read the sheet {quoted(name)} of {listed(names)}."] if len(names) > 1 else []
    if lines := [row.line for row in rows if UNCALCULATED in row.cells]:
        more = f" and {len(lines) - 1:,} more" if lines[1:] else ""
        notes.append(f"In row {lines[0]}{more}, {UNCALCULATED_REASON}")
    return Sheet(rows, name=name, names=names, notes=tuple(notes), epoch=book.epoch)


class _Workbook(Handler):
    def __init__(self, archive: Archive) -> None:
        self._archive = archive
        self.sheets: dict[str, str] = {}  # the part of each name
        self.epoch = EXCEL_EPOCH
        self._asks_for_calculation = False
        main = dict(archive.links("").values())["officeDocument"]
        self._links = archive.links(main)
        archive.parse(main, self)
        self._strings, self._formats = SharedStrings(), NumberFormats(self.epoch)
        parts = dict(self._links.values())
        for kind, handler in (("sharedStrings", self._strings), ("styles", self._formats)):
            if kind in parts:
                archive.parse(parts[kind], handler)

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "workbookPr" and attributes.get("date1904") in ("1", "true"):
            self.epoch = _EPOCH_1904
        elif tag == "calcPr":
            self._asks_for_calculation = attributes.get("fullCalcOnLoad") in ("1", "true")
        elif tag == "sheet":
            key = next((value for name, value in attributes.items() if name.endswith(":id")), "")
            if (link := self._links.get(key)) and link.kind == "worksheet":
                self.sheets[attributes["name"]] = link.part
            if len(self.sheets) > _MOST_SHEETS:
                raise too_large(f"The workbook has more than {_MOST_SHEETS:,} sheets.")

    def chosen_sheet(self, sheet: str | None) -> str:
        names = list(self.sheets)
        if sheet is not None:
            if sheet not in names:
                doubt = f"The workbook has no sheet {quoted(str(sheet))}."
                raise AmbiguousInput(doubt, "sheet", names)
            return sheet
        if len(names) == 1:
            return names[0]
        counts = {part: self._rows_with_figures(part) for part in set(self.sheets.values())}
        tables = [name for name in names if counts[self.sheets[name]] >= _TABLE_ROWS]
        tables = tables or [name for name in names if counts[self.sheets[name]]] or names
        if len(tables) > 1:
            doubt = "More than one sheet of the workbook could be meant."
            raise AmbiguousInput(doubt, "sheet", tables)
        return tables[0]

    def _rows_with_figures(self, part: str) -> int:
        page = Worksheet(self._strings.strings, self._formats)
        try:
            for _ in self._archive.stream(part, page):
                if page.rows and page.rows[-1].line > _PEEK_ROWS:
                    break
        except ScenarioError:  # Its fault matters only if it is the sheet that is meant.
            return _TABLE_ROWS
        return len(list(islice(filter(_has_figure, page.rows[:_PEEK_ROWS]), _TABLE_ROWS)))

    def rows(self, name: str) -> list[Row]:
        page = Worksheet(self._strings.strings, self._formats)
        self._archive.parse(self.sheets[name], page)
        # A program that cannot calculate may save 0 for every formula, and leave them to Excel.
        if self._asks_for_calculation and not page.has_results:
            for row, column in page.zeros:
                row.cells[column] = UNCALCULATED
        return page.rows


def _has_figure(row: Row) -> bool:
    filled = islice(filter(None, row.cells), 1, None)
    return any(cell == UNCALCULATED or _FIGURE.fullmatch(cell) for cell in filled)
