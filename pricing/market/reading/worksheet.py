"""The text of a workbook's cells, from its sheets, shared strings and number formats."""

from __future__ import annotations

import datetime as dt
import importlib
import re
from collections.abc import Callable
from functools import lru_cache

from pricing.errors import ScenarioError
from pricing.market.reading.archive import Handler
from pricing.market.reading.cells import (
    INVISIBLE,
    LONGEST_CELL,
    MAX_COLUMNS,
    UNCALCULATED,
    UNCALCULATED_REASON,
    Row,
    StoredNumber,
    check_line_length,
    check_shape,
    too_large,
    too_wide,
)

_ESCAPE = re.compile("_x((?![dD][89a-fA-F])[0-9a-fA-F]{4})_")
_FORMAT_LITERAL = re.compile(r'"[^"]*"|\\.')
_LONGEST_FORMAT = 255  # Excel's limit


class _Text(Handler):
    """Gathers the text inside ``t`` and ``v`` elements, without guides to pronunciation."""

    def __init__(self) -> None:
        self._pieces: list[str] = []
        self._is_open = self._is_guide = False

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self._is_open = tag in ("t", "v") and not self._is_guide
        self._is_guide |= tag == "rPh"

    def end(self, tag: str) -> None:
        self._is_open = False
        self._is_guide &= tag != "rPh"

    def text(self, text: str) -> None:
        if self._is_open:
            self._pieces.append(text)

    def _take(self) -> str:
        text = "".join(self._pieces)
        self._pieces.clear()
        if len(text) > LONGEST_CELL:
            raise too_large(f"The workbook has a cell of more than {LONGEST_CELL:,} characters.")
        if "_x" in text:
            text = _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text)
        return (text if text.isascii() else INVISIBLE.sub("", text)).strip()


class SharedStrings(_Text):
    """Each is trimmed once, and every cell that shows it holds that one object."""

    def __init__(self) -> None:
        super().__init__()
        self.strings: list[str] = []

    def end(self, tag: str) -> None:
        super().end(tag)
        if tag == "si":
            self.strings.append(self._take())


class NumberFormats(Handler):
    """Of a style, only the number format matters: it tells a date or a percentage."""

    def __init__(self, epoch: dt.date) -> None:
        # Slow to import, and seldom needed.
        self._formats = importlib.import_module("openpyxl.styles.numbers")
        self._dates = importlib.import_module("openpyxl.utils.datetime")
        self._epoch = dt.datetime.combine(epoch, dt.time())
        self._codes: dict[int, str] = dict(self._formats.BUILTIN_FORMATS)
        # Built in for East Asian dates, and so never written in the file.
        self._codes |= dict.fromkeys((*range(27, 32), 36, *range(50, 59)), "yyyy-mm-dd")
        self._styles: list[int] = []
        self._list = ""
        self.writer = lru_cache(maxsize=4096)(self._writer)

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag in ("numFmts", "cellXfs"):
            self._list = tag
        elif (self._list, tag) == ("cellXfs", "xf"):
            self._styles.append(int(attributes.get("numFmtId", 0)))
        elif (self._list, tag) == ("numFmts", "numFmt"):
            self._codes[int(attributes["numFmtId"])] = attributes["formatCode"][:_LONGEST_FORMAT]

    def end(self, tag: str) -> None:
        if tag == self._list:
            self._list = ""

    def _writer(self, style: str) -> Callable[[float], str]:
        index = int(style or 0)
        code = self._codes.get(self._styles[index], "") if index or self._styles else ""
        if self._formats.is_date_format(code):
            is_duration = self._formats.is_timedelta_format(code)
            return lambda serial: self._date(serial, is_duration)
        if "%" not in code:
            return lambda value: StoredNumber(repr(value))
        scale = 100 if "%" in _FORMAT_LITERAL.sub("", code) else 1
        return lambda value: StoredNumber(f"{scale * value:.15g}%")

    def _date(self, serial: float, is_duration: bool) -> str:
        try:
            moment = self._dates.from_excel(serial, self._epoch, is_duration)
        except (OverflowError, ValueError):
            return "#VALUE!"
        return str(moment).removesuffix(" 00:00:00")


class Worksheet(_Text):
    """Adds to `rows` as the sheet is parsed."""

    def __init__(self, strings: list[str], formats: NumberFormats) -> None:
        super().__init__()
        self._strings, self._formats = strings, formats
        self.rows: list[Row] = []
        # Formulas saved as 0, and whether any was saved as something else.
        self.zeros: list[tuple[Row, int]] = []
        self.has_results = False
        self._row, self._spanned = Row(0, []), 0
        self._cell: dict[str, str] = {}
        self._formula: dict[str, str] | None = None
        self._has_value = False
        self._column = -1

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "c":
            self._cell, self._formula, self._has_value = attributes, None, False
        elif tag == "row":
            line = max(int(float(attributes.get("r", 0))), self._row.line + 1)
            self._row, self._column = Row(line, []), -1
        elif tag == "f":
            self._formula = attributes
        else:
            self._has_value |= tag in ("v", "is")
            super().start(tag, attributes)

    def end(self, tag: str) -> None:
        if tag == "c":
            self._end_cell()
        elif tag == "row":
            if self._row.cells:
                check_line_length(sum(map(len, self._row.cells)))
                self.rows.append(self._row)
        else:
            super().end(tag)

    def _end_cell(self) -> None:
        name = self._cell.get("r")
        self._column = at = _column(name.rstrip("0123456789")) if name else self._column + 1
        saved, kind = self._take(), self._cell.get("t", "n")
        text = self._shown(saved, kind) if saved else ""
        if self._formula is not None:
            # A formula can give empty text, but never an empty number.
            if not (saved or (self._has_value and kind in ("str", "inlineStr"))):
                text = self._uncalculated(self._formula)
            elif (saved, kind) == ("0", "n"):
                self.zeros.append((self._row, at))
            else:
                self.has_results = True
        if text:
            self._put(at, text)

    def _put(self, at: int, text: str) -> None:
        cells = self._row.cells
        if at >= MAX_COLUMNS:
            raise too_wide(self._row.line)
        if (added := at + 1 - len(cells)) > 0:
            self._spanned += added
            check_shape(self._row.line, self._spanned)
            cells += [""] * added
        cells[at] = text

    def _uncalculated(self, formula: dict[str, str]) -> str:
        first, _, last = formula.get("ref", "").partition(":")
        if formula.get("t") in ("array", "dataTable") and last not in ("", first):
            # The other cells of its range are not in the file at all.
            message = f"The cells {first[:12]}:{last[:12]} cannot be read: {UNCALCULATED_REASON}"
            raise ScenarioError(message, "file")
        return UNCALCULATED

    def _shown(self, saved: str, kind: str) -> str:
        if kind == "s":
            return self._strings[int(saved)]
        if kind == "b":
            return str(saved not in ("0", "false"))
        if kind == "d":
            return re.sub(r"T(00:00:00(\.0+)?Z?$)?", " ", saved).strip()
        if kind != "n":
            return saved
        value = int(saved) if saved.lstrip("-").isdigit() else float(saved)
        return self._formats.writer(self._cell.get("s", "0"))(value)


@lru_cache(maxsize=MAX_COLUMNS)
def _column(letters: str) -> int:
    if not re.fullmatch("[A-Za-z]{1,3}", letters):
        raise ValueError("not the name of a cell")
    return sum((ord(c) - 64) * 26**n for n, c in enumerate(reversed(letters.upper()))) - 1
