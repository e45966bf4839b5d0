"""Reading a book: a table with a scenario in each row and a scenario's field in each column."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

from pricing import progress
from pricing.errors import ScenarioError, invalid
from pricing.market.book_columns import (
    DATES,
    FIELDS,
    IN_LISTS,
    LABELS,
    PLAIN,
    RATIO,
    Field,
    find_columns,
    header_index,
    words_of,
)
from pricing.market.reading import bond_rules
from pricing.market.reading.bond_rules import PLACES, SIGN_PLACES
from pricing.market.reading.cells import (
    MAX_BYTES,
    Row,
    Sheet,
    check_table_width,
    has_too_many_bonds,
    reporting,
)
from pricing.market.reading.dates import DATE_ORDERS
from pricing.market.reading.holdings.conventions import day_count_of
from pricing.market.reading.numbers import (
    DECIMAL_MARKS,
    find_decimal_mark,
    is_missing,
    parse_number,
    shifted,
)
from pricing.market.reading.omissions import Skipped, skipped_rows
from pricing.market.reading.questions import AmbiguousInput, listed, quoted
from pricing.market.reading.term_dates import TermDates
from pricing.model import limits, scenario_format
from pricing.model.dates import checked_date_in
from pricing.model.scenario import Scenario
from pricing.model.validation import DECIMALS, check_choice

_STRIKE = re.compile(r"(.+?)\s*(?:@|\bfrom\b)\s*(.+)", re.IGNORECASE)
_LISTED_LINES = 10
_LISTS, _LIST_CHARACTERS = ("schedule", "assets", "asset_correlation"), 5_000_000
_LATEST_START = dt.timedelta(70 * 365)
_NO_SETTLEMENT = (
    "Dates in a book need a settlement date. Give one, as in --settlement 2025-12-18, or add a "
    "settlement column."
)


class Entry(NamedTuple):
    """One row: its scenario, or why it has none."""

    line: int
    labels: dict[str, str]
    scenario: Scenario | None
    error: str | None


def read_book(
    sheet: Sheet,
    decimal_mark: str | None = None,
    curve: Mapping[str, Any] | None = None,
    settlement: dt.date | str | None = None,
    date_order: str | None = None,
) -> tuple[list[Entry], list[str]]:
    """The rows, and remarks on what was not read. A fault in the header raises.

    `settlement` is for the rows that give none.
    """
    if date_order is not None:
        check_choice("date_order", date_order, DATE_ORDERS)
    if settlement is not None:
        settlement = checked_date_in("settlement", settlement, limits.SETTLEMENT_YEAR)
    start, dates = header_index(sheet.rows), TermDates(date_order, sheet.epoch)
    header, body = sheet.rows[start], sheet.rows[start + 1 :]
    check_table_width(len(header.cells))
    fields, labels = find_columns(header, body, partial(_holds_dates, dates, body))
    reasons = dict.fromkeys((row.line for row in sheet.rows[:start]), bond_rules.ABOVE_HEADER)
    on_size = _notes_on_size(body, len(header.cells), fields)
    with progress.stage(0, 0.05):
        reasons |= {
            r.line: why for r in reporting(body) if (why := _reason_to_skip(r, header, fields))
        }
    rows = [row for row in body if row.line not in reasons]
    if not rows:
        raise ScenarioError("The book has no row under its header. Add one for each bond.", "file")
    if decimal_mark is None:
        decimal_mark = _decimal_mark(rows, fields, sheet.separator)
    else:
        check_choice("decimal_mark", decimal_mark, DECIMAL_MARKS)
    dates.find_order(_times(rows, index, field) for index, field in fields.items())
    reader, entries = _Reader(fields, header, decimal_mark, curve, dates, settlement), []
    notes = [*sheet.notes, *on_size, *reader.find_coupon_unit(rows)]
    with progress.stage(0.05, 1):
        for row in reporting(rows):
            named = {name: str(row.cell(index)) for index, name in labels.items()}
            try:
                entries.append(Entry(row.line, named, reader.scenario(row), None))
            except ScenarioError as error:
                entries.append(Entry(row.line, named, None, str(error)))
    if all(entry.error == _NO_SETTLEMENT for entry in entries):
        raise ScenarioError(_NO_SETTLEMENT, "settlement")
    if settlement and any(e.scenario and e.scenario.settlement != settlement for e in entries):
        notes.append(f"Rows with a settlement date of their own settle then, not on {settlement}.")
    if unread := [name for name in labels.values() if name.lower() not in LABELS]:
        notes.append(f"No scenario has {listed(unread)}: copied to the output, but not priced on.")
    used = {header.line, *(entry.line for entry in entries)}
    return entries, notes + _as_notes(skipped_rows(sheet.rows, used, reasons))


def _notes_on_size(rows: list[Row], width: int, fields: dict[int, Field]) -> list[str]:
    """A long book is not refused, since earlier releases read it.

    A list takes fifty times the room of its text, in every row that shares its cell in a workbook.
    """
    lists = [n for n, f in fields.items() if f.entry is None and f.path.endswith(_LISTS)]
    characters = sum(len(row.cell(index)) for index in lists for row in rows)
    if characters > MAX_BYTES:
        raise ScenarioError(
            f"The book's schedules and lists have more than {MAX_BYTES:,} characters in all. "
            "Split the book.",
            "file",
        )
    if characters > _LIST_CHARACTERS or has_too_many_bonds(len(rows), width):
        return ["A book this long can take more than 1 GB of memory. Split it to take less."]
    return []


def _reason_to_skip(row: Row, header: Row, fields: dict[int, Field]) -> str | None:
    if row.cells == header.cells:
        return bond_rules.REPEATED_HEADER
    if row.cells[0].startswith("#") and not any(row.cells[1:]):
        return "a comment"
    # Every bond names its rate model, but a sum has no words.
    is_worded = any(
        not is_missing(cell := row.cell(index)) and not bond_rules.names_a_total(cell)
        for index, field in fields.items()
        if field.path in ("rates.model", "default.rule")
    )
    is_total = not is_worded and any(map(bond_rules.names_a_total, row.cells))
    return bond_rules.TOTAL if is_total else None


def _as_notes(skipped: tuple[Skipped, ...]) -> list[str]:
    lines: dict[str, list[str]] = {}
    for line, reason in skipped:
        lines.setdefault(reason, []).append(str(line))
    return [
        f"Skipped line{'s' * (len(found) > 1)} {', '.join(found[:_LISTED_LINES])}"
        f"{f' and {len(found) - _LISTED_LINES} more' * (len(found) > _LISTED_LINES)}: {reason}."
        for reason, found in lines.items()
    ]


def _strikes(cell: str) -> list[tuple[str, str] | None]:
    found = (_STRIKE.fullmatch(part.strip()) for part in re.split(r"[;|\n]", cell) if part.strip())
    return [(each[1], each[2]) if each else None for each in found]


def _times(rows: list[Row], index: int, field: Field) -> dict[str, int]:
    """What could be dates in a column, each with its line."""
    is_schedule = field.path.endswith("schedule") and field.entry is None
    if not (is_schedule or field.key == "start" or field.path in ("bond.maturity", *DATES)):
        return {}
    cells = {row.cell(index): row.line for row in reversed(rows)}
    if is_schedule:
        return {each[1]: line for cell, line in cells.items() for each in _strikes(cell) if each}
    return cells


def _holds_dates(dates: TermDates, rows: list[Row], index: int, field: Field) -> bool:
    return field.path not in DATES and any(map(dates.readings, _times(rows, index, field)))


def _decimal_mark(rows: list[Row], fields: dict[int, Field], separator: str | None) -> str | None:
    """None if the book does not tell. Then only the cells that could mean two things fail."""
    cells = [row.cell(index) for row in rows for index in fields]
    parts = [part for cell in set(cells) for strike in _strikes(cell) for part in strike or ()]
    try:
        return find_decimal_mark(cells + parts, separator)
    except AmbiguousInput:
        return None


@dataclass
class _Reader:
    fields: dict[int, Field]
    header: Row
    decimal_mark: str | None
    curve: Mapping[str, Any] | None
    dates: TermDates
    settlement: dt.date | None
    coupon_places: int = 0
    coupon_doubt: str | None = None  # why a coupon with no sign of a unit is refused

    @property
    def _marks(self) -> tuple[str, ...]:
        return DECIMAL_MARKS if self.decimal_mark is None else (self.decimal_mark,)

    def find_coupon_unit(self, rows: list[Row]) -> list[str]:
        """A bare coupon is a decimal, unless the header says otherwise. Returns any warning."""
        index = next((n for n, field in self.fields.items() if field.path == "bond.coupon"), None)
        if index is None:
            return []
        name = self.header.cells[index]
        numbers = (parse_number(row.cell(index), self._marks[0]) for row in rows)
        bare = [number.value for number in numbers if number and not number.symbol]
        unit, largest = bond_rules.coupon_unit(bare, name), max(bare, default=0.0)
        if stated := bond_rules.stated_unit(name):
            self.coupon_places = PLACES[stated]
            if unit is None:
                self.coupon_doubt = (
                    f"that looks like a decimal, where {quoted(name)} says percent. Give the "
                    "cells a % sign, or name the column coupon."
                )
        elif unit == "percent" and largest > limits.COUPON.high:
            self.coupon_doubt = (
                f"its column holds {largest:g}, and so seems to be in percent. {DECIMALS} Or name "
                "the column 'coupon (%)'."
            )
        elif largest > bond_rules.LARGEST_DECIMAL:
            return [
                f"Coupons with no % sign are decimals, so {largest:g} is {largest:.0%}. If they "
                "are in percent, name the column 'coupon (%)'."
            ]
        return []

    def scenario(self, row: Row) -> Scenario:
        bond_rules.check_row(row, self.header.cells, self.fields)
        data: dict[str, Any] = {part: {} for part in ("firm", "rates", "bond", "default")}
        data["settlement"] = self.settlement
        # The century of a two-digit year depends on the settlement, so that is read first.
        for index, field in sorted(self.fields.items(), key=lambda f: f[1].path != "settlement"):
            if (value := self._value(field, row.cell(index), data["settlement"])) is None:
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

    def _value(self, field: Field, cell: str, today: dt.date | None) -> object:
        name, last = str(field), field.path.rpartition(".")[2]
        if (name, cell.lower()) in (("default.rule", "none"), ("bond.frequency", "continuous")):
            return cell.lower()
        # A spreadsheet's error, such as #REF!, stands where a value was meant to be.
        if is_missing(cell) and not cell.startswith("#"):
            return None
        if name in DATES:
            return self._date(name, cell, today)
        if name == "bond.maturity" or field.key == "start":
            return self._time(name, cell, today)
        if name == "bond.day_count":
            return day_count_of(cell) or str(cell)
        if name == "bond.coupon":
            return self._coupon(name, cell)
        if field.entry is not None:
            return self._number(name, cell, IN_LISTS[last][field.key])
        if (symbols := FIELDS[name]) is None:
            return words_of(cell) or str(cell)
        if cell.startswith("["):
            try:
                return scenario_format.parse_json(cell)
            except ScenarioError:
                raise invalid(name, str(cell), "a list must be valid JSON.") from None
        if last == "schedule":
            return self._schedule(name, cell, today)
        return self._number(name, cell, symbols)

    def _schedule(self, name: str, cell: str, today: dt.date | None) -> list[dict[str, object]]:
        if None in (strikes := _strikes(cell)):
            rule = "it must list prices and when they start: '102% from 3; 100% from 6'."
            raise invalid(name, str(cell), rule)
        return [
            {
                "start": self._time(f"{name}[{n}].start", start, today),
                "price": self._number(f"{name}[{n}].price", price, RATIO),
            }
            for n, (price, start) in enumerate(filter(None, strikes))
        ]

    def _coupon(self, name: str, cell: str) -> float:
        coupon = self._number(name, cell, RATIO, self.coupon_places)
        number = parse_number(cell, self._marks[0])
        if self.coupon_doubt and coupon and number and not number.symbol:
            raise invalid(name, number.value, self.coupon_doubt)
        return coupon

    def _time(self, name: str, cell: str, today: dt.date | None) -> float | dt.date:
        if self.dates.readings(cell):
            return self._date(name, cell, today)
        if not any(parse_number(cell, mark) for mark in DECIMAL_MARKS):
            raise invalid(name, str(cell), "it must be a number of years, or a date: 2032-04-15.")
        return self._number(name, cell, PLAIN)

    def _date(self, name: str, cell: str, today: dt.date | None) -> dt.date:
        if name == "settlement":
            date = self.dates.recent(cell, dt.date.today())
        elif today is None:
            raise ScenarioError(_NO_SETTLEMENT, "settlement")
        elif name == "bond.maturity":
            date = self.dates.maturity(cell, today)
        elif name in DATES:
            date = self.dates.recent(cell, today)
        else:  # A call or a put may have begun long ago.
            date = self.dates.until(cell, today + _LATEST_START)
        if date is None:
            raise invalid(name, str(cell), self.dates.fault(cell))
        return date

    def _number(self, name: str, cell: str, symbols: tuple[str, ...], places: int = 0) -> float:
        """A number with no sign of a unit is multiplied by ten to the `places`."""
        marks = self._marks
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
        return shifted(number.value, SIGN_PLACES.get(number.symbol, places))
