"""A par yield curve, from a file with a column for each tenor or a row for each."""

from __future__ import annotations

import dataclasses
import datetime as dt
import re
from collections import Counter
from typing import NamedTuple, Unpack

from pricing.errors import ScenarioError
from pricing.market.periods import optional_date
from pricing.market.reading.cells import Row, Sheet
from pricing.market.reading.headers import Column
from pricing.market.reading.histories import RATE_NAMES, check_plausible
from pricing.market.reading.layout import NoDates, dated_table, read_sheet, table_under_header
from pricing.market.reading.numbers import is_missing
from pricing.market.reading.questions import AmbiguousInput, listed, quoted
from pricing.market.reading.reading import CHOICES, Corrections, check_corrections
from pricing.market.reading.rows import Source
from pricing.market.reading.table import Table, is_number, sample
from pricing.market.reading.units import as_decimals, may_be_basis_points
from pricing.market.series import ParCurve
from pricing.numerics.arrays import floats

_TENOR = re.compile(
    r"(?<![\d.,])(\d{1,3}(?:[.,]\d+)?)[\s_-]*"
    r"(?:(d|days?)|(w|wks?|weeks?)|(m|mos?|mths?|months?)|(y|yrs?|years?))(?![a-z])",
    re.IGNORECASE,
)
_PER_YEAR = (365, 365 / 7, 12, 1)
_YEARS_CODE = re.compile(r"(?:D?GS|WGS|SVENPY)(\d\d?)", re.IGNORECASE)
_BARE = re.compile(r"\d{0,3}[.,]\d+|\d{1,3}")
_TENOR_NAME = re.compile(r"tenor|matur|term|years?|months?", re.IGNORECASE)
_BILLS = re.compile(r"bank[ _]discount|coupon[ _]equivalent", re.IGNORECASE)
_ZERO_RATES = re.compile(r"zero|spot", re.IGNORECASE)
_NOT_YIELDS = re.compile(r"forward|\bfwd|discount|^df$", re.IGNORECASE)
_STALE_DAYS = 31


class CurveCorrections(Corrections, total=False):
    date: str | dt.date | None  # the latest curve on or before it
    tenor_unit: str | None


class _TenorCell(NamedTuple):
    tenor: str
    row: Row
    column: Column


def read_curve(source: Source, **corrections: Unpack[CurveCorrections]) -> ParCurve:
    """Par yields on one date, by default the file's latest. `source` is a path or bytes."""
    wanted = optional_date("date", corrections.pop("date", None))
    check_corrections(corrections, CurveCorrections.__annotations__)
    sheet = read_sheet(source, corrections)
    try:
        table = dated_table(sheet, corrections)
    except NoDates:
        if len(sheet.rows) == 1:
            raise
        table = _undated_table(sheet, corrections)
    _refuse_bills(table)
    table.is_small = not may_be_basis_points(table)
    dates = sorted({table.date_of(row) for row in table.rows}) if table.dates else []
    date, quotes, heading = _quotes(table, wanted)
    numbers = table.numbers([(q.row.line, q.row.cell(q.column.position)) for q in quotes])
    found = [(quote, number) for quote, number in zip(quotes, numbers, strict=True) if number]
    quotes = [quote for quote, _ in found]
    description = " ".join(dict.fromkeys(quote.column.description for quote in quotes))
    yields, unit = as_decimals(
        table, [number for _, number in found], "yields", description, corrections.get("unit")
    )
    for quote, value in zip(quotes, yields, strict=True):
        check_plausible([quote.row], floats([value]), quote.column.position, unit)
    tenors = floats(_in_years([q.tenor for q in quotes], heading, corrections.get("tenor_unit")))
    for tenor, count in Counter(tenors.tolist()).items():
        if count > 1:
            lines = sorted({q.row.line for q, t in zip(quotes, tenors, strict=True) if t == tenor})
            raise ScenarioError(
                f"The tenor of {tenor:g} years has {count} yields (line "
                f"{', '.join(map(str, lines[:5]))}), but a par curve has one. Remove the others.",
                "file",
            )
    order = tenors.argsort()
    quotes, tenors, yields = [quotes[at] for at in order], tenors[order], yields[order]
    labels = tuple(_label(tenor) for tenor in tenors)
    shown = [
        (quote.row.line, label, quote.row.cell(quote.column.position), float(value))
        for quote, label, value in zip(quotes, labels, yields, strict=True)
    ]
    names = list(dict.fromkeys(quote.column.name for quote in quotes))
    used = len({quote.row.line for quote in quotes})
    span = (dates[0], dates[-1]) if dates else None
    reading = table.reading(", ".join(names), unit, shown, used, span)
    return ParCurve(tenors, yields, labels, date, tuple(dates), reading)


def curve_for(
    source: Source, settlement: dt.date | None, **corrections: Unpack[CurveCorrections]
) -> ParCurve:
    """As `read_curve`, by default on the date that suits `settlement`. Warns if none does."""
    curve = read_curve(source, **corrections)
    if curve.reading and _NOT_YIELDS.search(curve.reading.column):
        raise ScenarioError(
            f"The column {quoted(curve.reading.column)} seems to hold forward rates or discount "
            "factors, but a curve needs par yields or zero rates. Give those, or rename it.",
            "file",
        )
    if not (settlement and curve.date and curve.reading) or corrections.get("date"):
        return curve
    known = [day for day in curve.dates if 0 <= (settlement - day).days <= _STALE_DAYS]
    if known:
        corrections["date"] = settlement
        return curve if curve.date in known else read_curve(source, **corrections)
    warning = f"The file has no curve near settlement, {settlement}. This is that of {curve.date}."
    reading = dataclasses.replace(curve.reading, warnings=(*curve.reading.warnings, warning))
    return dataclasses.replace(curve, reading=reading)


def kind_named(curve: ParCurve) -> str | None:
    """``zero``, if the file's header says so."""
    return "zero" if curve.reading and _ZERO_RATES.search(curve.reading.column) else None


def _refuse_bills(table: Table) -> None:
    for column in table.header.columns:
        if _BILLS.search(column.description):
            raise ScenarioError(
                f"The column {quoted(column.name)} shows that these are Treasury bill rates, not "
                "a par curve. Download the Daily Treasury Par Yield Curve Rates instead.",
                "file",
            )


def _years(text: str) -> float | None:
    if code := _YEARS_CODE.fullmatch(text):
        return float(code[1])
    if not (match := _TENOR.search(text)):
        return None
    unit = next(n for n, word in enumerate(match.groups()[1:]) if word)
    return float(match[1].replace(",", ".")) / _PER_YEAR[unit]


def _is_tenor(cell: str) -> bool:
    return len(cell) < 30 and (_years(cell) is not None or bool(_BARE.fullmatch(cell)))


def _undated_table(sheet: Sheet, corrections: Corrections) -> Table:
    if len(last := sheet.rows[-2:]) == 2 and sum(bool(_years(c)) for c in last[0].cells) > 2:
        # The tenors run across, over one row of yields.
        pairs = zip(last[0].cells, last[1].cells, strict=False)
        turned = [Row(last[1].line, list(pair)) for pair in pairs]
        sheet = dataclasses.replace(sheet, rows=[*sheet.rows[:-2], *turned])
    rows = sample(sheet.rows)
    spelled = Counter(n for row in rows for n, cell in enumerate(row.cells) if _years(cell))
    key = next((n for n, count in spelled.most_common(1) if count > 2), None)
    if key is None:
        named = (n for row in rows for n, c in enumerate(row.cells) if _TENOR_NAME.match(c))
        key = next(named, 0) if len(rows[-1].cells) > 1 else 0

    def has_rate(row: Row) -> bool:
        return any(map(is_number, row.cells[:key] + row.cells[key + 1 :]))

    def is_faulty(n: int) -> bool:
        """Whether a row above the first good one is data, and so no header."""
        cell = sheet.rows[n].cell(key)
        is_placed = cell[:1].isdigit() or (n > 0 and cell != "" and not _TENOR_NAME.match(cell))
        return is_placed and has_rate(sheet.rows[n])

    for start, row in enumerate(sheet.rows):
        if _is_tenor(row.cell(key)) and has_rate(row):
            while start and is_faulty(start - 1):
                start -= 1
            return table_under_header(sheet, key, start, _is_tenor, corrections)
    raise _no_tenors(sheet.rows[0].cells)


def _no_tenors(names: list[str]) -> ScenarioError:
    return ScenarioError(
        f"The file is not a par curve: it has {listed(names)}. Give dates with a column for each "
        "tenor, such as '3 Mo' and '10 Yr', or one column of tenors and one of yields.",
        "file",
    )


def _quotes(table: Table, wanted: dt.date | None) -> tuple[dt.date | None, list[_TenorCell], str]:
    """The date, its quotes, and any text that may give the unit of bare tenors."""
    across = {
        column: text
        for column in table.numeric
        if _years(text := column.name) or _is_tenor(text) or _years(text := column.description)
    }
    if table.dates and len(across) > 1:
        filled = [r for r in table.rows if not all(is_missing(r.cell(c.position)) for c in across)]
        date, rows = _on_date(table, filled, wanted)
        rows = list({tuple(row.cells): row for row in rows}.values())
        if (rule := table.corrections.get("duplicates")) not in ("first", "last") and rows[1:]:
            doubt = f"Lines {rows[0].line} and {rows[1].line} give different curves for {date}."
            raise AmbiguousInput(doubt, "duplicates", ("first", "last"))
        row = rows[-1 if rule == "last" else 0]
        absent = [column for column in across if is_missing(row.cell(column.position))]
        if absent:
            table.warnings.append(f"{date} has no yield for {listed([c.name for c in absent])}.")
        quotes = [_TenorCell(text, row, c) for c, text in across.items() if c not in absent]
        return date, quotes, table.header.title
    tenors, rows, day = table.key, table.rows, None
    if table.dates:
        named = [c for c in (*table.labels, *table.numeric) if _TENOR_NAME.match(c.name)]
        if not named:
            raise _no_tenors([column.name for column in table.header.columns])
        tenors = named[0]
        day, rows = _on_date(table, [r for r in rows if _is_tenor(r.cell(tenors.position))], wanted)
    elif wanted:
        raise ScenarioError(f"date is {wanted}, but the file has no dates. Leave it out.", "date")
    name = table.corrections.get("column")
    column = table.choose(name, "column", "the yields", r"\bpar", RATE_NAMES, taken=[tenors])
    distinct = {(row.cell(tenors.position), row.cell(column.position)): row for row in rows}
    return (
        day,
        [_TenorCell(tenor, row, column) for (tenor, _), row in distinct.items()],
        tenors.name,
    )


def _on_date(table: Table, rows: list[Row], wanted: dt.date | None) -> tuple[dt.date, list[Row]]:
    if not rows:
        raise _no_tenors([column.name for column in table.header.columns])
    dates = {table.date_of(row) for row in rows}
    date = max((day for day in dates if wanted is None or day <= wanted), default=None)
    if date is None or (wanted and (wanted - date).days > _STALE_DAYS):
        raise ScenarioError(
            f"date is {wanted}, but the file has no curve then: its dates run from {min(dates)} "
            f"to {max(dates)}. Choose one of them.",
            "date",
        )
    if wanted and date != wanted:
        table.notes.append(f"The file has no curve for {wanted}, so this is that of {date}.")
    return date, [row for row in rows if table.date_of(row) == date]


def _in_years(tenors: list[str], heading: str, unit: str | None) -> list[float]:
    bare = {text: float(text.replace(",", ".")) for text in tenors if _years(text) is None}
    if bare and unit is None:
        stated = [name for name in CHOICES["tenor_unit"] if name[:-1] in heading.lower()]
        if len(stated) == 1:
            unit = stated[0]
        elif max(bare.values()) > 100 and max(bare.values()) <= 600:
            unit = "months"
        elif min(bare.values()) < 1:
            unit = "years"
        else:
            doubt = f"The tenor {max(bare.values()):g} has no unit."
            raise AmbiguousInput(doubt, "tenor_unit", CHOICES["tenor_unit"])
    per_year = 12 if unit == "months" else 1
    return [bare[text] / per_year if text in bare else _years(text) or 0.0 for text in tenors]


def _label(years: float) -> str:
    return f"{12 * years:.2g} Mo" if years < 1 else f"{years:.4g} Yr"
