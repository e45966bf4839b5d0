"""Reading a list of bonds as a fund or a custodian gives it. See docs/holdings.md."""

from __future__ import annotations

import datetime as dt
from collections.abc import Sequence
from typing import TypedDict, Unpack

from pricing import progress
from pricing.errors import ScenarioError
from pricing.market.holdings import Holdings
from pricing.market.reading import bond_rules
from pricing.market.reading.cells import Row, check_bond_count, reporting
from pricing.market.reading.holdings.bonds import Bonds
from pricing.market.reading.holdings.calls import schedule_dates
from pricing.market.reading.holdings.columns import find_columns, find_header, is_header, meanings
from pricing.market.reading.holdings.conventions import Conventions, checked_defaults
from pricing.market.reading.holdings.kinds import CASH, DERIVATIVE, TEXT, Kinds
from pricing.market.reading.holdings.listing import Listing, counted
from pricing.market.reading.holdings.names import heading
from pricing.market.reading.holdings.quotes import PRICE_UNITS
from pricing.market.reading.holdings.settlement import find_date_order, find_settlement
from pricing.market.reading.holdings.subtotals import find_totals
from pricing.market.reading.holdings.unread import unread_columns
from pricing.market.reading.omissions import skipped_rows
from pricing.market.reading.reading import check_corrections
from pricing.market.reading.rows import Source, read_rows
from pricing.market.reading.term_dates import TermDates
from pricing.model import limits
from pricing.model.dates import checked_date_in
from pricing.model.validation import check_choice

CHOICES = {
    "coupon_unit": tuple(bond_rules.PLACES),
    "yield_unit": tuple(bond_rules.PLACES),
    "price_unit": tuple(PRICE_UNITS),
    "accrued_interest": ("excluded", "included"),
}
_DATED = ("maturity", "accrues_from", "first_coupon", "issue_date", "call_date", "par_call")
_OTHER_TABLE = "in another table, whose columns are not those of the bonds"


class HoldingsCorrections(TypedDict, total=False):
    """Keywords of `read_holdings`. One that is absent or None is found from the file."""

    sheet: str | None
    encoding: str | None
    separator: str | None
    decimal_mark: str | None
    date_order: str | None
    coupon_unit: str | None
    yield_unit: str | None
    price_unit: str | None
    accrued_interest: str | None  # whether the market value holds it, in a list with no prices
    coupon_column: str | None
    maturity_column: str | None
    price_column: str | None
    size_column: str | None
    equity_column: str | None
    volatility_column: str | None
    debt_column: str | None


def read_holdings(
    source: Source,
    settlement: dt.date | str | None = None,
    *,
    frequency: int | None = None,
    day_count: str | None = None,
    **corrections: Unpack[HoldingsCorrections],
) -> Holdings:
    """The bonds in a CSV, TSV or xlsx list, given as bytes or a path.

    `settlement` is needed if the file states no date. `frequency` and `day_count` replace the
    defaults, 2 and 30/360, for rows that have none. A faulty row is a `Holding` with an error.
    A fault in the whole file raises `ScenarioError`, and a doubt raises `AmbiguousInput`, which
    names the correction that settles it.
    """
    check_corrections(corrections, HoldingsCorrections.__annotations__)
    given = {name: value for name, value in corrections.items() if isinstance(value, str)}
    for name in given.keys() & CHOICES.keys():
        check_choice(name, given[name], CHOICES[name])
    defaults, today = checked_defaults(frequency, day_count), None
    if settlement is not None:
        today = checked_date_in("settlement", settlement, limits.SETTLEMENT_YEAR)
    with progress.stage(0.0, 0.3):
        sheet = read_rows(
            source,
            sheet=given.get("sheet"),
            separator=given.get("separator"),
            encoding=given.get("encoding"),
        )
    start, header = find_header(sheet.rows, given)
    body = _padded(sheet.rows[start + 1 :], len(header.cells))
    columns = find_columns(header, body, given)
    listing = Listing(columns, given, TermDates(given.get("date_order"), sheet.epoch))
    kinds = Kinds(listing)
    reasons = dict.fromkeys((row.line for row in sheet.rows[:start]), bond_rules.ABOVE_HEADER)
    with progress.stage(0.3, 0.5):
        reasons |= _keep_bonds(listing, kinds, header, body)
    asides = [*sheet.rows[:start], *(row for row in body if reasons.get(row.line) == TEXT)]
    dated = [listing.lines(n) for meaning in _DATED for n in columns.found.get(meaning, ())]
    find_date_order(listing, [*dated, schedule_dates(listing)], asides)
    today, stated_on = find_settlement(listing, today, asides)
    listing.find_decimal_mark(sheet.separator)
    bonds = Bonds(listing, Conventions(listing, today, *defaults), today)
    with progress.stage(0.5, 0.95):
        held = [bonds.holding(row) for row in reporting(listing.rows)]
    with progress.stage(0.95, 1.0):
        unused = unread_columns(listing)
    used = {header.line, stated_on or header.line, *(bond.line for bond in held)}
    found = Holdings(
        settlement=today,
        bonds=tuple(held),
        columns={
            meaning: columns.names[index]
            for index, meaning in sorted(listing.used.items())
            if columns.at(meaning) == index
        },
        skipped=skipped_rows(sheet.rows, used, reasons),
        unused_columns=unused,
        notes=(*sheet.notes, *listing.notes),
        warnings=tuple(listing.warnings),
    )
    progress.report(1.0)
    return found


def _padded(rows: Sequence[Row], width: int) -> list[Row]:
    check_bond_count(len(rows), width)
    return [
        row
        if len(row.cells) >= width
        else Row(row.line, row.cells + [""] * (width - len(row.cells)))
        for row in rows
    ]


def _keep_bonds(listing: Listing, kinds: Kinds, header: Row, body: list[Row]) -> dict[int, str]:
    """Put the bonds' rows in `listing`, and return why each other row is skipped."""
    reasons, like_bonds = dict[int, str](), list[int]()
    maturities, is_other_table = listing.columns.found["maturity"][0], False
    for row in reporting(body):
        if not listing.dates.readings(row.cells[maturities]) and is_header(row):
            is_other_table = _is_other_table(row, header)
            reasons[row.line] = _OTHER_TABLE if is_other_table else bond_rules.REPEATED_HEADER
        elif reason := _OTHER_TABLE if is_other_table else kinds.reason_to_skip(row):
            reasons[row.line] = reason
            like_bonds += [row.line] * (reason in (CASH, DERIVATIVE) and kinds.has_terms(row))
        else:
            listing.rows.append(row)
    if totals := find_totals(listing):
        listing.rows = [row for row in listing.rows if row.line not in totals]
        reasons |= dict.fromkeys(totals, bond_rules.TOTAL)
    if like_bonds:
        listing.warnings.append(
            f"Skipped {counted(len(like_bonds), 'row')} with a coupon, a maturity and a price. The "
            f"first, line {like_bonds[0]}, is taken as {reasons[like_bonds[0]]}. If it is a bond, "
            "change the name or the class that marks it."
        )
    if others := [line for line, reason in reasons.items() if reason == _OTHER_TABLE]:
        listing.warnings.append(
            f"Line {others[0]} starts a table with no coupons and maturities. Skipped its "
            f"{counted(len(others), 'row')}."
        )
    if not listing.rows:
        why = "".join(f" Line {line} is {reason}." for line, reason in list(reasons.items())[:1])
        raise ScenarioError(
            f"The list has no bond under its header.{why} Add a row for each.", "file"
        )
    return reasons


def _is_other_table(row: Row, header: Row) -> bool:
    """Raises for a second table of bonds, which would be misread or lost."""
    own, first = ([heading(cell) for cell in each.cells] for each in (row, header))
    if own[: len(first)] == first:
        return False
    if {"coupon", "maturity"} <= meanings(row):
        raise ScenarioError(
            f"Line {row.line} starts a second table of bonds, whose columns differ from those on "
            f"line {header.line}. Give both the same columns, or one table a file.",
            "file",
        )
    return True
