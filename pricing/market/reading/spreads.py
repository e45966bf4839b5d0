"""Credit spreads or corporate yields, for one bond or many, from a file."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Unpack

import numpy as np

from pricing import progress
from pricing.errors import ScenarioError
from pricing.market.periods import Dates, as_dates, frequency_of, timing_of
from pricing.market.reading.bills import as_short_rates
from pricing.market.reading.cells import Row, reporting
from pricing.market.reading.headers import Column, plain
from pricing.market.reading.histories import (
    PRICE,
    check_plausible,
    one_per_key,
    price_column,
    rate_column,
    stated_timing,
)
from pricing.market.reading.layout import dated_table, read_sheet
from pricing.market.reading.questions import AmbiguousInput, quoted
from pricing.market.reading.reading import (
    CHOICES,
    PREVIEW_ROWS,
    RateCorrections,
    Reading,
    check_corrections,
)
from pricing.market.reading.rows import Source
from pricing.market.reading.table import PARSED, Table, Used
from pricing.numerics.arrays import Floats, Integers

_SPREAD = r"spread|(?<![a-z])oas(?![a-z])"
_YIELD = r"yield|yld|ytm"
_RATE = r"^(?!.*spread).*(treas|tsy|govt|government|risk.?(less|free)|benchmark|^d?gs\d|cmt|^rate)"
_EQUITY = r"equity|stock|share|index|return|^ret$|s&?p ?500|adj.*close"
_RETURN = r"return(?!.*index)|(?<![a-z])ret(?![a-z])"
_LEVEL = r"price|index|close|level|value|s&?p ?500"
_MOST_DAYS = 10**6
_IDENTITY = r"cusip|isin|^bond([ _]?(id|sym.*))?$|^id$|issuer|ticker|rating|industry|sector"


class SpreadCorrections(RateCorrections, total=False):
    kind: str | None  # whether `column` holds a spread or a yield
    rate_column: str | None
    rate_unit: str | None
    equity_column: str | None
    equity_kind: str | None  # price or return
    equity_unit: str | None  # of returns
    group_column: str | None  # several are joined by commas
    bond_column: str | None


@dataclass(frozen=True, eq=False)
class Spreads:
    """A row for each bond and date, sorted by bond. A bond is any one series in the file."""

    dates: Dates = field(repr=False)
    bonds: Integers = field(repr=False)
    groups: tuple[str, ...] = field(repr=False)  # of each bond
    values: Floats = field(repr=False)
    rates: Floats | None = field(repr=False)
    equity: Floats | None = field(repr=False)
    kind: str
    equity_kind: str | None
    timing: str
    reading: Reading = field(repr=False)


def read_spreads(source: Source, **corrections: Unpack[SpreadCorrections]) -> Spreads:
    """Spreads or yields, with the riskless rate and the equity if the file has them too."""
    check_corrections(corrections, SpreadCorrections.__annotations__)
    table = dated_table(read_sheet(source, corrections), corrections)
    # Each column counts its own progress from the start.
    with progress.never_backwards():
        return _spreads(table, corrections)


def _spreads(table: Table, corrections: SpreadCorrections) -> Spreads:
    groups = _group_columns(table, corrections.get("group_column"))
    identity = [c for c in table.header.columns if re.search(_IDENTITY, c.name, re.IGNORECASE)]
    identity = [c for c in identity if not re.search(f"{_SPREAD}|{_YIELD}|{_EQUITY}", c.name, re.I)]
    if bond := corrections.get("bond_column"):
        identity.append(table.named(bond, "bond_column", table.labels))
    taken = [*identity, *groups]
    if given := corrections.get("column"):
        taken.append(table.named(given, "column", table.numeric))
    rate = _optional(
        table, corrections.get("rate_column"), "rate_column", "the riskless rate", _RATE, taken
    )
    equity = _optional(
        table, corrections.get("equity_column"), "equity_column", "the equity", _EQUITY, taken
    )
    column = table.choose(given, "column", "the spread or yield", _SPREAD, _YIELD, taken=taken)
    kind = corrections.get("kind") or _kind(column, "kind", _SPREAD, _YIELD)

    parts, equity_kind, lines = {}, None, table.rows[-1].line + 1
    rows, values, unit = rate_column(table, column, corrections.get("unit"))
    parts["values"] = _by_line(lines, rows, values)
    if rate:
        found, values, rate_unit = rate_column(
            table, rate, corrections.get("rate_unit"), "rate_unit"
        )
        check_plausible(found, values, rate.position, rate_unit)
        values = as_short_rates(table, rate, values, corrections.get("basis"))
        parts["rates"] = _by_line(lines, found, values)
    if equity:
        equity_kind = corrections.get("equity_kind") or _equity_kind(table, equity)
        if equity_kind == PRICE:
            parts["equity"] = _by_line(lines, *price_column(table, equity))
        else:
            parts["equity"] = _by_line(
                lines,
                *rate_column(table, equity, corrections.get("equity_unit"), "equity_unit")[:2],
            )
    figures = np.array(list(parts.values())).T
    is_whole = ~np.isnan(figures).any(axis=1)
    rows, figures = [row for row in rows if is_whole[row.line]], figures[is_whole]
    if not rows:
        raise ScenarioError("No row has a value in every column. Check the columns.", "column")

    days = as_dates([table.date_of(row) for row in rows])
    for columns in ([*identity, *groups], [*identity, *groups, *table.labels]):
        bonds = _numbered(rows, columns)
        keys = bonds * _MOST_DAYS + (days - days.min()).astype(np.int64)
        if np.unique(keys).size == keys.size:
            break
    kept, figures = one_per_key(table, rows, keys.tolist(), figures)
    first_rows = [rows[at] for at in np.unique(bonds, return_index=True)[1]]
    group_of = [
        ", ".join(row.cell(c.position) or "(blank)" for c in groups) or "All" for row in first_rows
    ]
    shown = [
        (rows[at].line, str(days[at]), rows[at].cell(column.position), float(figure[0]))
        for at, figure in zip(kept[:PREVIEW_ROWS], figures, strict=False)
    ]
    dates, numbers = days[kept], bonds[kept]
    calendar, order = np.unique(dates), np.lexsort((dates, numbers))
    span = calendar[0].item(), calendar[-1].item()
    series = dict(zip(parts, figures[order].T, strict=True))
    used = Used({rows[at].line for at in kept}, [column, *taken])
    return Spreads(
        dates=dates[order],
        bonds=numbers[order],
        groups=tuple(group_of),
        values=series["values"],
        rates=series.get("rates"),
        equity=series.get("equity"),
        kind=kind,
        equity_kind=equity_kind,
        timing=timing_of(calendar, stated_timing(table, column), is_price=False),
        reading=table.reading(column.name, unit, shown, used, span, frequency_of(calendar)),
    )


def _by_line(lines: int, rows: Sequence[Row], values: Floats) -> Floats:
    """NaN on a line that has no value."""
    found = np.full(lines, np.nan)
    found[[row.line for row in rows]] = values
    return found


def _numbered(rows: Sequence[Row], columns: Sequence[Column]) -> Integers:
    seen: dict[tuple[str, ...], int] = {}
    keys = (tuple(row.cell(column.position) for column in columns) for row in reporting(rows))
    with progress.stage(PARSED, PARSED):
        return np.array([seen.setdefault(key, len(seen)) for key in keys], np.int64)


def _group_columns(table: Table, names: str | None) -> list[Column]:
    if not names:
        return []
    is_one = any(plain(column.name) == plain(names) for column in table.header.columns)
    wanted = [names] if is_one else names.split(",")
    return [table.named(name, "group_column", table.labels) for name in wanted]


def _optional(
    table: Table, name: str | None, option: str, meaning: str, pattern: str, taken: list[Column]
) -> Column | None:
    """The column that is named or fits `pattern`, now taken. An empty name asks for none."""
    free = [column for column in table.numeric if column not in taken]
    fits = len(free) > 1 and any(re.search(pattern, column.name, re.IGNORECASE) for column in free)
    if name == "" or (name is None and not fits):
        return None
    taken.append(table.choose(name, option, meaning, pattern, taken=taken))
    return taken[-1]


def _kind(column: Column, option: str, *patterns: str) -> str:
    for text in (column.name, column.description):
        for kind, pattern in zip(CHOICES[option], patterns, strict=True):
            if re.search(pattern, text, re.IGNORECASE):
                return kind
    doubt = f"{quoted(column.name)} could hold a {' or a '.join(CHOICES[option])}."
    raise AmbiguousInput(doubt, option, CHOICES[option])


def _equity_kind(table: Table, column: Column) -> str:
    """A series that falls below zero holds returns, and a long one that never does, prices."""
    cells = [row.cell(column.position) for row in table.rows]
    falls = sum(bool(re.match(r"[-−(].*\d", cell)) for cell in cells)
    if falls > 0.1 * len(cells):
        return "return"
    if len(cells) >= 24 and not re.search(_RETURN, column.name, re.IGNORECASE):
        return PRICE
    return _kind(column, "equity_kind", _RETURN, _LEVEL)
