"""A curve's cells, their tenors in years, and the choice among those of one tenor."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from pricing.errors import ScenarioError
from pricing.market.reading import bills, tenors
from pricing.market.reading.cells import Row
from pricing.market.reading.curve_layout import Layout
from pricing.market.reading.headers import Column
from pricing.market.reading.omissions import NOT_CHOSEN, OTHER_QUOTE
from pricing.market.reading.questions import AmbiguousInput, listed, quoted
from pricing.market.reading.reading import CHOICES
from pricing.market.reading.table import LONGEST_LABEL, Table
from pricing.model import limits

_REAL = re.compile(r"(?<![a-z])(?:real|tips|linkers?)(?![a-z])|index(?:ed|.linked)|inflation", re.I)
_NO_RATE = re.compile(r"spread|break.?even|(?<!ex)change|(?<![a-z])(?:chg|vol|volume)\b", re.I)
_DISCOUNT = re.compile(r"discount(?![ _]?f)", re.I)
_AND = " | "
_MOST_LABELS = 40
_MOST_POINTS = 10 * limits.MAX_TENORS


class Point(NamedTuple):
    years: float
    row: Row
    column: Column
    about: tuple[str, ...]  # what the file says of it, nearest first
    is_discount: bool = False  # a bill's, from face

    @property
    def cell(self) -> str:
        return self.row.cell(self.column.position)


def points_of(
    layout: Layout, rows: Sequence[Row], columns: Iterable[Column], unit: str | None
) -> tuple[list[Point], list[Column]]:
    """One for each row and column, and the columns that gave their tenors."""
    table, across, down = layout
    if len(rows) * max(len(across), 1) > _MOST_POINTS:
        message = f"The curve has {len(rows):,} rows, and at most {limits.MAX_TENORS:,} tenors fit."
        raise ScenarioError(f"{message} Keep one curve's rows, or add a column of dates.", "file")
    units = _unit_column(table, rows) if down else None
    cells = [
        (row.cell(down.position) if down else across[column], row, column)
        for row in rows
        for column in columns
    ]
    if units:
        cells = [
            (f"{text} {row.cell(units.position)}" if tenors.is_bare(text) else text, row, column)
            for text, row, column in cells
        ]
    if bare := [text for text, _, _ in cells if tenors.is_bare(text)]:
        table.conventions["tenor_unit"] = unit = unit or _unit(layout, bare)
    labels = {row.line: _labels(table, row) for row in rows}
    points = [
        Point(
            tenors.in_years(text, unit or "")
            if tenors.is_bare(text)
            else tenors.tenor_in(text) or 0,
            row,
            column,
            tuple(filter(None, (text, column.name, *column.headings, *labels[row.line]))),
        )
        for text, row, column in cells
    ]
    return _with_discounts(points), [column for column in (down, units) if column]


def _with_discounts(points: list[Point]) -> list[Point]:
    """The word "discount" marks a bill too, where the curve's notes and bonds lack it."""
    longer = [point for point in points if point.years > bills.LONGEST_TERM]
    is_telling = bool(longer) and not any(_says(_DISCOUNT, point) for point in longer)
    return [
        point._replace(is_discount=True)
        if point.years <= bills.LONGEST_TERM
        and (
            bills.basis_in(*point.about) == bills.DISCOUNT
            or (is_telling and _says(_DISCOUNT, point))
        )
        else point
        for point in points
    ]


def _labels(table: Table, row: Row) -> list[str]:
    """Its cells of text. "Annual" means something only under the name "Compounding"."""
    return [
        "compounding " * ("compound" in column.name.lower()) + cell[:LONGEST_LABEL]
        for column in table.labels[:_MOST_LABELS]
        if (cell := row.cell(column.position))
    ]


def _unit_column(table: Table, rows: Sequence[Row]) -> Column | None:
    """One that has "M" or "Y" beside each number. A frequency is not a unit."""
    named = (each for each in table.labels if not re.search("freq", each.name, re.IGNORECASE))
    return next((c for c in named if all(tenors.unit_of(r.cell(c.position)) for r in rows)), None)


def _unit(layout: Layout, bare: Sequence[str]) -> str:
    """Of bare tenors: the header's, or one that the numbers leave in no doubt."""
    table, _, down = layout
    header, beside = table.header, down or table.header.columns[0]
    corner = header.names.cell(beside.position) if header.names else ""
    # A title's "last 5 years" is about the dates.
    title = re.sub(r"\d \w+", "", " ".join((header.title, *header.captions)))
    for heading, plural in ((corner, not down), (beside.description, not down), (title, True)):
        if len(stated := tenors.units_named(heading, plural=plural)) == 1:
            table.notes.append(f"The header gives the tenors in {min(stated)}.")
            return min(stated)
    numbers = {tenors.in_years(text, "years") for text in bare} - {0}
    longest = max(numbers, default=0.0)
    if 100 < longest <= 600 and longest % 12 == 0 and numbers & {12, 24, 36}:
        unit, evidence = "months", "they pass 100, in multiples of 12"
    elif longest <= limits.MATURITY.high and min(numbers, default=1) < 1:
        unit, evidence = "years", "the shortest is a fraction"
    else:
        doubt = f"The tenor {longest:g} has no unit."
        raise AmbiguousInput(doubt, "tenor_unit", CHOICES["tenor_unit"])
    table.notes.append(f"The tenors have no unit, and are taken as {unit}: {evidence}.")
    return unit


def without(
    table: Table, points: list[Point], reason_for: Callable[[Point], str | None]
) -> list[Point]:
    """Those that have no reason to be left out."""
    kept = []
    for point in points:
        if reason := reason_for(point):
            table.row_reasons[point.row.line] = table.column_reasons[point.column.position] = reason
        else:
            kept.append(point)
    return kept


def only(table: Table, points: list[Point], fits: Callable[[Point], bool], why: str) -> list[Point]:
    """Those that fit, if any do. To lose a tenor with the others calls for a warning."""
    covered = {point.years for point in points if fits(point)}
    if not covered:
        return points
    return without(
        table, points, lambda p: None if fits(p) else OTHER_QUOTE if p.years in covered else why
    )


def _says(pattern: re.Pattern[str], point: Point) -> bool:
    return any(map(pattern.search, point.about))


def rates_only(table: Table, points: list[Point]) -> list[Point]:
    return only(table, points, lambda point: not _says(_NO_RATE, point), "not a rate")


def one_series(layout: Layout, points: list[Point], names: str | None) -> list[Point]:
    """One column for each tenor. `names` are those that the user has chosen."""
    table = layout.table
    quoted_as_yields = {point.years for point in points if not point.is_discount}
    chosen = _named(layout, names)
    points = without(
        table,
        points,
        lambda p: (
            OTHER_QUOTE
            if p.is_discount and p.years in quoted_as_yields and p.column not in chosen
            else None
        ),
    )
    if layout.across:
        points = _chosen_columns(table, points, chosen, names)
    if not any(_says(_REAL, point) for point in points if point.column in chosen):
        why = "a real yield, among nominal ones"
        points = only(table, points, lambda point: not _says(_REAL, point), why)
    if real := [point.column.name for point in points if _says(_REAL, point)]:
        table.warnings.append(f"{quoted(real[0])} seems to be a real yield, not a nominal one.")
    return points


def _named(layout: Layout, names: str | None) -> list[Column]:
    if not (names and layout.across):
        return []
    is_one = any(column.name == names for column in layout.across)
    parts = [names] if is_one else names.split(_AND)
    return [layout.table.named(name, "column", list(layout.across)) for name in parts]


def _chosen_columns(
    table: Table, points: list[Point], chosen: list[Column], names: str | None
) -> list[Point]:
    """Choosing a column settles its tenor, and every other whose column is named like it."""
    series = {point.column: tenors.without_tenors(point.column.name) for point in points}
    wanted = {series.get(column) for column in chosen}
    rivals: dict[float, dict[Column, list[str]]] = {}
    for point in points:
        rivals.setdefault(point.years, {}).setdefault(point.column, []).append(point.cell)
    losers: set[Column] = set()
    for years, cells in rivals.items():
        fitting = [c for c in cells if c in chosen] or [c for c in cells if series[c] in wanted]
        fitting = fitting or list(cells)
        is_one_series = len({series[column] for column in fitting}) == 1
        is_settled = is_one_series and table.corrections.get("duplicates")
        if len({tuple(cells[column]) for column in fitting}) > 1 and not is_settled:
            found = [column.name for column in fitting]
            doubt = f"The columns {listed(found, 400)} each have a yield at {years:.4g} years."
            choices = [f"{names}{_AND}{name}" if names else name for name in found]
            raise AmbiguousInput(doubt, "column", choices)
        losers |= cells.keys() - set(fitting)
    points = without(table, points, lambda point: NOT_CHOSEN if point.column in losers else None)
    rejected = {series[column] for column in losers} - wanted
    if sum(series[point.column] not in rejected for point in points) > 1:
        why = "of a series that was not chosen"
        return only(table, points, lambda point: series[point.column] not in rejected, why)
    return points


def one_row(layout: Layout, points: list[Point]) -> list[Point]:
    """Where the tenors run across, a row is a whole curve, and is taken or left as one."""
    table, rule = layout.table, layout.table.corrections.get("duplicates")
    if not layout.across or rule == "mean":
        return points
    positions = [column.position for column in layout.across]
    rows = {point.row.line: point.row for point in points}.values()
    first, *others = {tuple(map(row.cell, positions)): row for row in rows}.values()
    if others and rule is None:
        doubt = f"Lines {first.line} and {others[0].line} give different curves"
        raise _which(table, doubt, first, others[0], table.labels)
    line = [*rows][-1 if rule == "last" else 0].line
    return without(table, points, lambda point: None if point.row.line == line else NOT_CHOSEN)


def _which(
    table: Table, doubt: str, first: Row, second: Row, labels: Iterable[Column]
) -> AmbiguousInput:
    for column in labels if not table.corrections.get("where") else ():
        if first.cell(column.position) != second.cell(column.position):
            doubt += f", and differ in {quoted(column.name)}."
            return AmbiguousInput(doubt, "where", table.filters(column))
    return AmbiguousInput(f"{doubt}.", "duplicates", CHOICES["duplicates"])


def by_tenor(layout: Layout, points: list[Point], values: Sequence[float]) -> list[list[int]]:
    """For each tenor in rising order, the indices of the points whose mean is its rate."""
    table, rule = layout.table, layout.table.corrections.get("duplicates")
    groups: dict[float, list[int]] = {}
    for at, point in enumerate(points):
        groups.setdefault(point.years, []).append(at)
    found = []
    for years, same in sorted(groups.items()):
        other = next((at for at in same if values[at] != values[same[0]]), None)
        if other is not None and rule is None:
            first, second = points[same[0]].row, points[other].row
            doubt = (
                f"The tenor of {years:.4g} years has {len(same)} yields, as on lines {first.line} "
                f"and {second.line}"
            )
            # A label that tells curves apart is shared by several tenors, unlike a bond's code.
            labels = [
                column
                for column in table.labels
                if column != layout.down
                and max(Counter(p.row.cell(column.position) for p in points).values()) > 1
            ]
            raise _which(table, doubt, first, second, labels)
        without(table, [points[at] for at in same], lambda _: OTHER_QUOTE)
        found.append(same if rule == "mean" else [same[-1 if rule == "last" else 0]])
    return found
