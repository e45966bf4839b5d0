"""A history of rates or of share prices, from a file."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Unpack

import numpy as np

from pricing import progress
from pricing.errors import ScenarioError
from pricing.market.periods import IRREGULAR, Dates, as_dates, frequency_of, period_of, timing_of
from pricing.market.reading.bills import as_short_rates
from pricing.market.reading.cells import Row, reporting
from pricing.market.reading.headers import Column
from pricing.market.reading.layout import dated_table, read_sheet
from pricing.market.reading.omissions import REPEATED
from pricing.market.reading.questions import AmbiguousInput, quoted
from pricing.market.reading.reading import (
    CHOICES,
    PREVIEW_ROWS,
    Corrections,
    RateCorrections,
    check_corrections,
)
from pricing.market.reading.rows import Source
from pricing.market.reading.table import PARSED, Table, Used
from pricing.market.reading.units import as_decimals, may_be_basis_points
from pricing.market.series import PLAUSIBLE_RATES, Series
from pricing.numerics.arrays import Floats, floats

PRICE = "price"
RATE_NAMES = r"rate|yield|^(obs_?)?value$"
PRICE_NAMES = (r"adj.*(close|price)|close.*adj", r"close|last", r"price|kurs")


def read_rates(source: Source, **corrections: Unpack[RateCorrections]) -> Series:
    """A history of interest rates, as decimals. `source` is a path or a file's bytes.

    A bill's discounts become continuously compounded rates. Other rates are as the file has them.
    """
    check_corrections(corrections, RateCorrections.__annotations__)
    table = dated_table(read_sheet(source, corrections), corrections)
    table.is_small = not may_be_basis_points(table)
    column = table.choose(corrections.get("column"), "column", "the rate", RATE_NAMES)
    rows, values, unit = rate_column(table, column, corrections.get("unit"))
    check_plausible(rows, values, column.position, unit)
    values = as_short_rates(table, column, values, corrections.get("basis"))
    return _series(table, column, rows, values, unit)


def read_prices(source: Source, **corrections: Unpack[Corrections]) -> Series:
    """A history of share prices: the adjusted close, if the file has one."""
    check_corrections(corrections, Corrections.__annotations__)
    table = dated_table(read_sheet(source, corrections), corrections)
    column = table.choose(corrections.get("column"), "column", "the price", *PRICE_NAMES)
    return _series(table, column, *price_column(table, column), PRICE)


def rate_column(
    table: Table, column: Column, unit: str | None, option: str = "unit"
) -> tuple[list[Row], Floats, str]:
    numbers = table.numbers([(row.line, row.cell(column.position)) for row in table.rows])
    rows = [row for row, number in zip(table.rows, numbers, strict=True) if number]
    found = [number for number in numbers if number]
    return rows, *as_decimals(table, found, column.name, column.description, unit, option)


def price_column(table: Table, column: Column) -> tuple[list[Row], Floats]:
    numbers = table.numbers([(row.line, row.cell(column.position)) for row in table.rows])
    rows, values = [], []
    for row, number in zip(table.rows, numbers, strict=True):
        if number and number.value > 0 and number.symbol in ("", "$"):
            rows.append(row)
            values.append(number.value)
        elif number:
            reason = f"{quoted(row.cell(column.position))} is not a price above zero"
            table.leave_out([row], reason)
    if 2 * len(rows) <= sum(map(bool, numbers)):
        message = f"{quoted(column.name)} does not hold prices above zero."
        raise ScenarioError(f"{message} Choose another column or file.", "column")
    return rows, floats(values)


def check_plausible(rows: Sequence[Row], values: Floats, position: int, unit: str) -> None:
    beyond = (values < PLAUSIBLE_RATES.low) | (values > PLAUSIBLE_RATES.high)
    if beyond.any():
        at = int(beyond.argmax())
        raise ScenarioError(
            f"Line {rows[at].line} has {quoted(rows[at].cell(position))}, which with the unit "
            f"{unit} is a rate of {100 * values[at]:,.6g}%. Correct the unit, the column or that "
            "line.",
            "unit",
        )


def one_per_key(
    table: Table, rows: Sequence[Row], keys: Sequence[object], values: Floats
) -> tuple[list[int], Floats]:
    """The index and the value of one row for each key, such as a date."""
    if len(set(keys)) == len(keys):
        return list(range(len(keys))), values
    rule = table.corrections.get("duplicates")
    indices: dict[object, list[int]] = {}
    with progress.stage(PARSED, PARSED):
        for at, key in enumerate(reporting(keys)):
            indices.setdefault(key, []).append(at)
    kept, values = [], values.copy()
    for same in indices.values():
        chosen = same[-1] if rule == "last" else same[0]
        kept.append(chosen)
        if len(same) == 1:
            continue
        progress.report(PARSED)
        other = next((at for at in same if np.any(values[at] != values[chosen])), None)
        if other is not None and rule is None:
            raise _which_duplicate(table, rows[chosen], rows[other])
        if rule == "mean":
            values[chosen] = values[same].mean(axis=0)
        table.leave_out((rows[at] for at in same if at != chosen), REPEATED)
    return kept, values[kept]


def _which_duplicate(table: Table, first: Row, second: Row) -> AmbiguousInput:
    doubt = f"Lines {first.line} and {second.line} give different values for {table.date_of(first)}"
    for column in table.labels:
        differs = first.cell(column.position) != second.cell(column.position)
        if differs and not table.corrections.get("where"):
            doubt += f", and differ in {quoted(column.name)}."
            return AmbiguousInput(doubt, "where", table.filters(column))
    return AmbiguousInput(f"{doubt}.", "duplicates", CHOICES["duplicates"])


def stated_timing(table: Table, column: Column) -> str | None:
    text = f"{column.description} {table.header.title}"
    if given := table.corrections.get("timing"):
        return given
    if re.search(r"end[ _-]of[ _-](period|month)|month[ _-]end", text, re.IGNORECASE):
        return "end"
    return "average" if re.search(r"average|(?<![a-z])avg|vwap", text, re.IGNORECASE) else None


def _series(table: Table, column: Column, rows: list[Row], values: Floats, unit: str) -> Series:
    days = [table.date_of(row) for row in rows]
    kept, values = one_per_key(table, rows, days, values)
    dates = as_dates([days[at] for at in kept])
    order = dates.argsort(kind="stable")
    first_rows = [
        (rows[at].line, str(days[at]), rows[at].cell(column.position), float(value))
        for at, value in zip(kept[:PREVIEW_ROWS], values, strict=False)
    ]
    if _ends_mid_period(dates[order]):
        # Yahoo ends a weekly or monthly history with a second row for the current period.
        table.leave_out([rows[kept[order[-1]]]], REPEATED)
        table.notes.append(f"Left out {dates[order[-1]]}, a second row for the last period.")
        order = order[:-1]
    dates, values = dates[order], values[order]
    span = dates[0].item(), dates[-1].item()
    used = Used({rows[kept[at]].line for at in order.tolist()}, [column])
    reading = table.reading(column.name, unit, first_rows, used, span, frequency_of(dates))
    timing = timing_of(dates, stated_timing(table, column), is_price=unit == PRICE)
    return Series(dates, values, column.name, timing, reading)


def _ends_mid_period(dates: Dates) -> bool:
    frequency = frequency_of(dates[:-1])
    return (
        dates.size > 6 and frequency != IRREGULAR and not np.ptp(period_of(dates[-2:], frequency))
    )
