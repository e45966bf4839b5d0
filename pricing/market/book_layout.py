"""Reading a book: a table with a scenario in each row and a scenario's field in each column."""

from __future__ import annotations

import difflib
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from pricing.errors import ScenarioError, invalid
from pricing.market.reading.cells import Row, Sheet
from pricing.market.reading.numbers import (
    DECIMAL_MARKS,
    find_decimal_mark,
    is_missing,
    parse_number,
)
from pricing.market.reading.questions import AmbiguousInput, listed, quoted
from pricing.model import scenario_format
from pricing.model.scenario import Scenario
from pricing.model.validation import check_choice

# Each field, and the signs of a unit that its numbers may carry. None marks a word.
_MONEY, _RATIO, _PLAIN = ("$",), ("%", "bp"), ()
_FIELDS: dict[str, tuple[str, ...] | None] = {
    "version": _PLAIN,
    "firm.value": _MONEY,
    **dict.fromkeys(("firm.volatility", "firm.payout", "firm.rate_correlation"), _RATIO),
    "firm.assets": _PLAIN,
    "firm.asset_correlation": _RATIO,
    "rates.model": None,
    **dict.fromkeys(("rates.r0", "rates.kappa", "rates.theta", "rates.sigma"), _RATIO),
    "bond.face": _MONEY,
    "bond.coupon": _RATIO,
    **dict.fromkeys(("bond.frequency", "bond.maturity"), _PLAIN),
    **dict.fromkeys(("bond.call.when", "bond.put.when", "bond.conversion.when")),
    **dict.fromkeys(("bond.call.schedule", "bond.put.schedule"), _PLAIN),
    "bond.conversion.ratio": _RATIO,
    **dict.fromkeys(("default.rule", "default.test", "default.recovery.of")),
    **dict.fromkeys(("default.level", "default.recovery.rate"), _RATIO),
    "default.recovery.fixed_cost": _MONEY,
    "default.recovery.rest": None,
}
_IN_LISTS = {
    "assets": {"value": _MONEY, "volatility": _RATIO, "payout": _RATIO},
    "schedule": {"start": _PLAIN, "price": _RATIO},
}
_STRIKE = re.compile(r"(.+?)\s*(?:@|\bfrom\b)\s*(.+)", re.IGNORECASE)
_LABELS = ("id", "name", "cusip", "isin", "issuer", "ticker", "note", "notes", "comment")
_TITLE_ROWS = 50
_FEWEST_FIELDS = 4


class Entry(NamedTuple):
    """One row: its scenario, or why it has none."""

    line: int
    labels: dict[str, str]
    scenario: Scenario | None
    error: str | None


class _Field(NamedTuple):
    path: str
    entry: int | None = None  # for a column such as firm.assets[0].value
    key: str = ""

    def __str__(self) -> str:
        return self.path if self.entry is None else f"{self.path}[{self.entry}].{self.key}"


def read_book(
    sheet: Sheet, decimal_mark: str | None = None, curve: Mapping[str, Any] | None = None
) -> tuple[list[Entry], list[str]]:
    """The rows, and remarks on what was not read. A fault in the header raises."""
    start = _header_index(sheet.rows)
    header = sheet.rows[start]
    rows = [row for row in sheet.rows[start + 1 :] if not _is_aside(row, header)]
    if not rows:
        raise ScenarioError("The book has no row under its header. Add one for each bond.", "file")
    fields, labels = _columns(header, rows)
    if decimal_mark is None:
        decimal_mark = _decimal_mark(rows, fields, sheet.separator)
    else:
        check_choice("decimal_mark", decimal_mark, DECIMAL_MARKS)
    reader, entries = _Reader(fields, len(header.cells), decimal_mark, curve), []
    for row in rows:
        named = {name: str(row.cell(index)) for index, name in labels.items()}
        try:
            entries.append(Entry(row.line, named, reader.scenario(row), None))
        except ScenarioError as error:
            entries.append(Entry(row.line, named, None, str(error)))
    notes = list(sheet.notes)
    if unread := [name for name in labels.values() if name.lower() not in _LABELS]:
        notes.append(f"No scenario has {listed(unread)}: copied to the output, but not priced on.")
    return entries, notes


def _is_aside(row: Row, header: Row) -> bool:
    """A comment, or the header again where two books were joined."""
    return row.cells == header.cells or (row.cells[0].startswith("#") and not any(row.cells[1:]))


def _words(name: str) -> str:
    return re.sub(r"[\W_]+", "_", unicodedata.normalize("NFKC", name).lower()).strip("_")


def _endings(path: str) -> list[str]:
    parts = path.split(".")
    return ["_".join(parts[n:]) for n in range(len(parts))]


_NAMES = {
    name: [path for path in _FIELDS if name in _endings(path)]
    for field in _FIELDS
    for name in _endings(field)
}


def _meanings(name: str) -> list[_Field]:
    # A unit in the header would change what the cells mean.
    if re.search(r"[%$(]", name):
        return []
    if not (in_list := re.fullmatch(r"(.+)_(\d{1,4})_([a-z]+)", _words(name))):
        return [_Field(path) for path in _NAMES.get(_words(name), ())]
    return [
        _Field(path, int(in_list[2]), in_list[3])
        for path in _NAMES.get(in_list[1], ())
        if in_list[3] in _IN_LISTS.get(path.rpartition(".")[2], ())
    ]


def _header_index(rows: list[Row]) -> int:
    for index, row in enumerate(rows[:_TITLE_ROWS]):
        if sum(bool(_meanings(cell)) for cell in row.cells) >= _FEWEST_FIELDS:
            return index
    raise ScenarioError(
        "No row names a scenario's fields. A book needs a header such as id, firm.value, "
        "firm.volatility, ..., and a single scenario must be JSON.",
        "file",
    )


def _columns(header: Row, rows: list[Row]) -> tuple[dict[int, _Field], dict[int, str]]:
    """By position: the columns that hold a field, and those that are only copied."""
    fields: dict[int, _Field] = {}
    labels: dict[int, str] = {}
    for index, name in enumerate(header.cells):
        found = _meanings(name)
        if len(found) > 1:
            choices = listed([str(each) for each in found])
            raise ScenarioError(f"The column {quoted(name)} is unclear. Name it one of {choices}.")
        if found:
            if any(_overlap(found[0], other) for other in fields.values()):
                raise ScenarioError(f"Two columns give {found[0]}. Keep one.", found[0].path)
            fields[index] = found[0]
        elif name or any(row.cell(index) for row in rows):
            _check_is_no_slip(name)
            is_taken = not name or name in labels.values()
            labels[index] = f"{name} (column {index + 1})".strip() if is_taken else str(name)
    return fields, labels


def _overlap(one: _Field, other: _Field) -> bool:
    return one == other or (one.path == other.path and None in (one.entry, other.entry))


def _check_is_no_slip(name: str) -> None:
    """Copying a misspelt column would price a bond without its call, say."""
    words = _words(name)
    if name.startswith("#") or words in _LABELS:
        return
    is_field = re.match(r"(firm|rates|bond|default)\.|(call|put|conver|recovery)", name.lower())
    if near := difflib.get_close_matches(words[:100], _NAMES, 1, 0.0 if is_field else 0.8):
        raise ScenarioError(
            f"The column {quoted(name)} is no field of a scenario. Did you mean "
            f"{' or '.join(_NAMES[near[0]])}? Units go in the cells, as in 5%. To copy a column "
            "to the output unread, start its name with #.",
            "file",
        )


def _strikes(cell: str) -> list[tuple[str, str] | None]:
    found = (_STRIKE.fullmatch(part.strip()) for part in re.split(r"[;|\n]", cell) if part.strip())
    return [(each[1], each[2]) if each else None for each in found]


def _decimal_mark(rows: list[Row], fields: dict[int, _Field], separator: str | None) -> str | None:
    """None if the book does not tell. Then only the cells that could mean two things fail."""
    cells = [row.cell(index) for row in rows for index in fields]
    parts = [part for cell in set(cells) for strike in _strikes(cell) for part in strike or ()]
    try:
        return find_decimal_mark(cells + parts, separator)
    except AmbiguousInput:
        return None


@dataclass(frozen=True)
class _Reader:
    fields: dict[int, _Field]
    width: int
    decimal_mark: str | None
    curve: Mapping[str, Any] | None

    def scenario(self, row: Row) -> Scenario:
        if any(row.cells[self.width :]):
            raise ScenarioError(
                f"The row has {len(row.cells)} cells, but the header has {self.width}. Put "
                "quotes round any cell that holds the separator."
            )
        data: dict[str, Any] = {part: {} for part in ("firm", "rates", "bond", "default")}
        for index, field in self.fields.items():
            if (value := self._value(field, row.cell(index))) is None:
                continue
            *parents, last = field.path.split(".")
            block = data
            for parent in parents:
                block = block.setdefault(parent, {})
            if field.entry is None:
                block[last] = value
            else:
                entries = block.setdefault(last, [])
                entries += [{} for _ in range(field.entry + 1 - len(entries))]
                entries[field.entry][field.key] = value
        data["rates"]["curve"] = self.curve
        return Scenario.from_dict(data | {"firm": data["firm"] or None})

    def _value(self, field: _Field, cell: str) -> object:
        name, last = str(field), field.path.rpartition(".")[2]
        if (name, cell.lower()) in (("default.rule", "none"), ("bond.frequency", "continuous")):
            return cell.lower()
        # A spreadsheet's error, such as #REF!, stands where a value was meant to be.
        if is_missing(cell) and not cell.startswith("#"):
            return None
        if field.entry is not None:
            return self._number(name, cell, _IN_LISTS[last][field.key])
        if (symbols := _FIELDS[name]) is None:
            return _words(cell) or str(cell)
        if cell.startswith("["):
            try:
                return scenario_format.parse_json(cell)
            except ScenarioError:
                raise invalid(name, str(cell), "a list must be valid JSON.") from None
        return (
            self._schedule(name, cell) if last == "schedule" else self._number(name, cell, symbols)
        )

    def _schedule(self, name: str, cell: str) -> list[dict[str, float]]:
        if None in (strikes := _strikes(cell)):
            rule = "it must list prices and the years when they start: '102% from 3; 100% from 6'."
            raise invalid(name, str(cell), rule)
        return [
            {
                "start": self._number(f"{name}[{n}].start", start, _PLAIN),
                "price": self._number(f"{name}[{n}].price", price, _RATIO),
            }
            for n, (price, start) in enumerate(filter(None, strikes))
        ]

    def _number(self, name: str, cell: str, symbols: tuple[str, ...]) -> float:
        marks = DECIMAL_MARKS if self.decimal_mark is None else (self.decimal_mark,)
        readings = {number for mark in marks if (number := parse_number(cell, mark))}
        if len(readings) > 1:
            rule = "the book does not show which mark is the decimal one. Give the decimal mark."
            raise invalid(name, str(cell), rule)
        if not readings:
            mark = f", with {self.decimal_mark!r} as its decimal mark" if len(marks) == 1 else ""
            raise invalid(name, str(cell), f"it must be a number{mark}.")
        (number,) = readings
        if number.symbol not in ("", *symbols):
            raise invalid(name, str(cell), "that sign is not its unit. Give a plain number.")
        # Dividing 7.1 by 100 does not give the float 0.071.
        return float(f"{number.scaled:.15g}") if number.symbol in _RATIO else number.value
