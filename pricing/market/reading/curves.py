"""A yield curve, from a file with a column for each tenor or a row for each."""

from __future__ import annotations

import datetime as dt
from collections.abc import Sequence
from typing import Unpack

from pricing.errors import ScenarioError
from pricing.market.periods import optional_date
from pricing.market.reading import bills, curve_kinds, curve_points
from pricing.market.reading.curve_kinds import FACTORS, PAR, PATTERNS, ZERO
from pricing.market.reading.curve_layout import Layout, find_layout, on_date
from pricing.market.reading.curve_points import Point, without
from pricing.market.reading.headers import Column, is_number
from pricing.market.reading.histories import RATE_NAMES, check_plausible
from pricing.market.reading.layout import read_sheet
from pricing.market.reading.numbers import Number
from pricing.market.reading.omissions import NO_VALUE
from pricing.market.reading.questions import listed, quoted
from pricing.market.reading.reading import CURVE_CHOICES, Corrections, check_corrections
from pricing.market.reading.rows import Source
from pricing.market.reading.table import Table, Used, why_no_number
from pricing.market.reading.tenors import label
from pricing.market.reading.units import as_decimals, may_be_basis_points, units_in
from pricing.market.series import ParCurve
from pricing.model import limits
from pricing.numerics.arrays import Floats, floats


class CurveCorrections(Corrections, total=False):
    date: str | dt.date | None  # the latest curve on or before it
    tenor_unit: str | None
    kind: str | None  # par yields, zero rates or discount factors
    compounding: str | None


def read_curve(source: Source, **corrections: Unpack[CurveCorrections]) -> ParCurve:
    """The curve of one date, by default the file's latest. `source` is a path or bytes.

    Bills' discounts become yields, and discount factors become zero rates. Forward rates are
    refused. A file that does not say what it holds is taken as par yields, and a note says so.
    """
    return curve_for(source, None, **corrections)


def curve_for(
    source: Source, settlement: dt.date | None, /, **corrections: Unpack[CurveCorrections]
) -> ParCurve:
    """As `read_curve`, by default on the date that suits `settlement`. Warns if none does."""
    wanted = optional_date("date", corrections.pop("date", None))
    check_corrections(corrections, CurveCorrections.__annotations__, CURVE_CHOICES)
    layout = find_layout(read_sheet(source, corrections), corrections)
    table = layout.table
    table.is_small = not may_be_basis_points(table)
    date, rows = on_date(layout, wanted, settlement)
    columns = list(layout.across) or [_rate_column(layout, corrections)]
    points, keys = curve_points.points_of(layout, rows, columns, corrections.get("tenor_unit"))
    points, numbers = _with_numbers(layout, _one_curve(layout, points, corrections))
    kind, unit, rates = _rates(table, points, numbers, corrections)

    groups = curve_points.by_tenor(layout, points, rates.tolist())
    tenors = floats([points[same[0]].years for same in groups])
    yields = floats([rates[same].mean() for same in groups]).round(15)
    used = [points[at] for same in groups for at in same]
    columns = list(dict.fromkeys(point.column for point in used))
    dates = sorted({table.date_of(row) for row in table.rows}) if table.dates else []
    reading = table.reading(
        ", ".join(column.name for column in columns),
        unit,
        [
            (points[at].row.line, label(points[at].years), points[at].cell, float(rates[at]))
            for same in groups
            for at in same
        ],
        Used({point.row.line for point in used}, [*columns, *keys]),
        (dates[0], dates[-1]) if dates else None,
    )
    try:
        return ParCurve(
            tenors, yields, tuple(map(label, tenors)), date, tuple(dates), reading, kind
        )
    except ScenarioError as error:
        # What was left out may be why too little is left.
        raise ScenarioError(" ".join((str(error), *reading.warnings)), error.field) from None


def _rate_column(layout: Layout, corrections: CurveCorrections) -> Column:
    kinds = [kind for kind in (corrections.get("kind"), PAR) if kind]
    likely = (*(PATTERNS[kind] for kind in kinds), f"^(?!.*(?:forward|fwd)).*(?:{RATE_NAMES})")
    likely += (PATTERNS[ZERO], PATTERNS[FACTORS])
    taken = [layout.down] if layout.down else []
    return layout.table.choose(
        corrections.get("column"), "column", "the yields", *likely, taken=taken
    )


def _one_curve(layout: Layout, points: list[Point], corrections: CurveCorrections) -> list[Point]:
    table = layout.table
    _refuse_bills_alone(points)
    gaps = [point for point in points if not is_number(point.cell)]
    points = without(table, points, lambda p: None if is_number(p.cell) else why_no_number(p.cell))
    points = without(table, points, lambda point: None if point.years else "a tenor of 0")
    if not points:
        raise ScenarioError(
            "No tenor above 0 has a number beside it. Check the column and the date.", "column"
        )
    points = curve_points.rates_only(table, points)
    points = curve_kinds.of_one_kind(table, points, corrections.get("kind"))
    points = curve_points.one_row(layout, points)
    points = curve_points.one_series(layout, points, corrections.get("column"))
    covered = {point.years for point in points}
    lost = [p for p in gaps if p.years not in covered and why_no_number(p.cell) == NO_VALUE]
    if names := list(dict.fromkeys(p.about[0] if layout.down else p.column.name for p in lost)):
        table.warnings.append(f"The curve has no yield for {listed(names)}.")
    return points


def _refuse_bills_alone(points: list[Point]) -> None:
    if max(point.years for point in points) <= bills.LONGEST_TERM:
        for point in (point for point in points if point.is_discount):
            raise ScenarioError(
                f"The column {quoted(point.column.name)} shows that these are Treasury bill "
                "rates, not a par curve. Download the Daily Treasury Par Yield Curve Rates.",
                "file",
            )


def _with_numbers(layout: Layout, points: list[Point]) -> tuple[list[Point], list[Number]]:
    """A cell can be a number under one decimal mark, and none under the file's."""
    table = layout.table
    numbers = table.numbers([(point.row.line, point.cell) for point in points])
    unread = {point.cell for point, number in zip(points, numbers, strict=True) if not number}
    points = without(table, points, lambda p: why_no_number(p.cell) if p.cell in unread else None)
    for point in (point for point in points if not limits.is_within(point.years, limits.MATURITY)):
        raise ScenarioError(
            f"The tenor {quoted(point.about[0])} is {point.years:.4g} years, but a tenor must be "
            f"from a day to {limits.MATURITY.high:g} years. Correct it, or its unit.",
            "tenor_unit",
        )
    return points, [number for number in numbers if number]


def _rates(
    table: Table, points: list[Point], numbers: Sequence[Number], corrections: CurveCorrections
) -> tuple[str, str, Floats]:
    """The kind of `ParCurve`, the unit as written, and the rates in that kind's convention."""
    kind = curve_kinds.find_kind(table, points, numbers, corrections.get("kind"))
    table.conventions["kind"] = kind
    curve_kinds.check_remarks(table, kind)
    if kind == FACTORS:
        table.notes.append("They were converted to continuously compounded zero rates.")
        return ZERO, "price", curve_kinds.from_factors(points, numbers)
    descriptions = dict.fromkeys(point.column.description for point in points)
    if len(units := {found[0] for found in map(units_in, descriptions) if len(found) == 1}) > 1:
        message = f"The curve's columns are in different units: {listed(sorted(units))}."
        raise ScenarioError(f"{message} Write them all in one.", "file")
    description = " ".join((*descriptions, *table.header.captions))
    rates, unit = as_decimals(table, numbers, "yields", description, corrections.get("unit"))
    for point, rate in zip(points, rates, strict=True):
        check_plausible([point.row], floats([rate]), point.column.position, unit)
    compoundings = curve_kinds.compoundings(table, points, kind, corrections.get("compounding"))
    table.conventions["compounding"] = compoundings[-1]
    for at, (point, compounding) in enumerate(zip(points, compoundings, strict=True)):
        if point.is_discount:
            growth = float(bills.continuous_rates(rates[at : at + 1], point.years)[0])
        elif (kind, compounding) == (PAR, "semiannual"):
            continue
        else:
            growth = curve_kinds.continuous_rate(rates[at], point.years, compounding)
        rates[at] = growth if kind == ZERO else curve_kinds.par_yield(growth, point.years)
    _describe_bills(table, [point for point in points if point.years <= bills.LONGEST_TERM])
    return kind, unit, rates


def _describe_bills(table: Table, points: list[Point]) -> None:
    if converted := [label(point.years) for point in points if point.is_discount]:
        table.notes.append(f"The bills' discounts at {listed(converted)} were converted to yields.")
    if unsure := [p.about[0] for p in points if not p.is_discount and bills.is_unstated(*p.about)]:
        table.warnings.append(
            f"{quoted(unsure[0])} names a bill but not how it is quoted, so it is taken as a "
            "yield. If it is a discount, as US bills are, add that word to its name."
        )
