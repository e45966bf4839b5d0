"""`bondscope portfolio FILE`."""

from __future__ import annotations

import argparse
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from pricing.commands import Commands, note, warn
from pricing.commands._curve import add_curve, curve_from
from pricing.commands._output import add_output, output_from
from pricing.commands._terminal import LAYOUT_CORRECTIONS, flag, guarded, progress_bar
from pricing.commands._workers import add_workers, executor_from
from pricing.market.holdings import Holdings
from pricing.market.issuers import NON_DEFAULT_SPREAD
from pricing.market.portfolio.analysis import analyse_portfolio
from pricing.market.portfolio.report import Portfolio
from pricing.market.reading import holdings, reading
from pricing.market.reading.questions import listed, quoted
from pricing.model.contract import DAY_COUNTS, FREQUENCIES

_CORRECTIONS = {
    "coupon_column": "the column of coupon rates",
    "maturity_column": "of maturity dates",
    "price_column": "of prices",
    "size_column": "of the par or the market value held",
    "equity_column": "of the issuer's market value",
    "volatility_column": "of its shares' volatility",
    "debt_column": "of its debt",
    "coupon_unit": "how coupons are written",
    "yield_unit": "how yields are written, in a list with no prices",
    "price_unit": "how much face a price is for",
    "accrued_interest": "whether market values hold it, in a list with no prices",
    "date_order": LAYOUT_CORRECTIONS["date_order"],
    "decimal_mark": LAYOUT_CORRECTIONS["decimal_mark"],
    "separator": "the character between cells",
    "sheet": "the sheet of a workbook",
    "encoding": "the text encoding, such as cp1250",
}


def add_to(commands: Commands) -> None:
    command = commands.add_parser("portfolio", help="yields and rate risk of a list of bonds")
    command.add_argument("file", type=Path, help="a fund's or a custodian's, as CSV, TSV or xlsx")
    command.add_argument("--settlement", metavar="DATE", help="needed if the file states no date")
    add_output(command)
    for name, choices, usual in (
        ("frequency", FREQUENCIES, 2),
        ("day_count", DAY_COUNTS, "30/360"),
    ):
        meaning = f"for rows that give none; default {usual}"
        command.add_argument(flag(name), type=type(usual), choices=choices, help=meaning)
    command.add_argument(
        "--non-default-spread",
        type=float,
        default=NON_DEFAULT_SPREAD,
        metavar="S",
        help="of a typical firm's bond, as a decimal; default %(default)s",
    )
    add_workers(command)
    group = command.add_argument_group("the list", "if it is misread, or raises a question")
    for name, meaning in _CORRECTIONS.items():
        allowed = None if name == "separator" else (reading.CHOICES | holdings.CHOICES).get(name)
        metavar = None if allowed else name.rpartition("_")[2].upper()
        group.add_argument(flag(name), choices=allowed, metavar=metavar, help=meaning)
    add_curve(command, "for the spreads, and the durations under each theory of default")
    command.set_defaults(run=guarded(_run))


def _run(options: argparse.Namespace) -> int:
    names = ("frequency", "day_count", *_CORRECTIONS)
    with output_from(options) as output:
        given = {name: getattr(options, name) for name in names}
        read = holdings.read_holdings(options.file, options.settlement, **given)
        for line in _how_read(read):
            note(line)
        curve = curve_from(options, read.settlement)
        with executor_from(options) as executor, progress_bar():
            portfolio = analyse_portfolio(
                read,
                curve=curve,
                non_default_spread=options.non_default_spread,
                workers=options.workers,
                executor=executor,
            )
        output.write_table(portfolio)
    for line in (*portfolio.assumptions, *_summary(portfolio)):
        note(line)
    for line in portfolio.warnings:
        warn(line)
    return 1 if any(row.error for row in portfolio.rows) else 0


def _how_read(read: Holdings) -> Iterator[str]:
    columns = ", ".join(f"{quoted(name)} as {meaning}" for meaning, name in read.columns.items())
    yield f"Read {len(read.bonds):,} bonds, with {columns}."
    if read.skipped:
        first = {reason: line for line, reason in reversed(read.skipped)}
        counts = Counter(reason for _, reason in read.skipped)
        why = "; ".join(f"{n} {reason}, from line {first[reason]}" for reason, n in counts.items())
        yield f"Skipped {len(read.skipped):,} rows: {why}."
    if read.unused_columns:
        yield f"Copied, but not priced on: {listed([name for name, _ in read.unused_columns])}."
    yield from read.notes


def _summary(portfolio: Portfolio) -> Iterator[str]:
    totals = portfolio.totals()
    if totals.yield_to_maturity is None:
        return
    size = "equally" if totals.market_value is None else f"by value ({totals.market_value:,.0f})"
    spread = "" if totals.oas is None else f", OAS {1e4 * totals.oas:.0f} bp"
    yield (
        f"Weighted {size}: yield {totals.yield_to_maturity:.2%}{spread}, modified duration "
        f"{totals.modified_duration:.2f}."
    )
    for theory, years in totals.durations.items():
        face = totals.hedges.get(theory)
        hedge = "" if face is None else f", hedged by selling {face:,.0f} of the ten-year Treasury"
        if years is not None:
            yield f"{theory.replace('_', ' ').capitalize()} duration {years:.2f}{hedge}."
