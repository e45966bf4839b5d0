"""`bondscope price FILE`."""

from __future__ import annotations

import argparse
import json
from pathlib import Path

from pricing.commands import Commands, warn
from pricing.commands._curve import add_curve, curve_from, scenario_from
from pricing.commands._output import Output, add_output, output_from
from pricing.commands._terminal import (
    LAYOUT_CORRECTIONS,
    add_tolerance,
    as_lines,
    flag,
    guarded,
    progress_bar,
)
from pricing.commands._workers import add_workers, executor_from
from pricing.engines import AUTO, ENGINE_NAMES
from pricing.errors import invalid
from pricing.market.book import price_book
from pricing.market.export import to_xlsx
from pricing.market.reading.dates import DATE_ORDERS
from pricing.market.reading.numbers import DECIMAL_MARKS
from pricing.market.reading.rows import read_bytes
from pricing.model.dates import checked_date
from pricing.result import price

_ENGINE_OPTIONS = {
    "grid_size": "for chebyshev, binomial and numeraire",
    "paths": "for simulation; by default, enough for the tolerance",
    "seed": "for simulation",
}


def add_to(commands: Commands) -> None:
    command = commands.add_parser("price", help="price a scenario file, or a book of bonds")
    command.add_argument(
        "file", type=Path, help="a scenario as JSON, or one in each row of a CSV, TSV or xlsx file"
    )
    add_output(command)
    command.add_argument("--engine", choices=ENGINE_NAMES, default=AUTO)
    add_tolerance(command)
    for name, meaning in _ENGINE_OPTIONS.items():
        command.add_argument(flag(name), type=int, metavar="N", help=meaning)
    book = command.add_argument_group("for a book")
    book.add_argument("--settlement", metavar="DATE", help="for rows with dates that give none")
    book.add_argument("--date-order", choices=DATE_ORDERS, help=LAYOUT_CORRECTIONS["date_order"])
    add_workers(book)
    book.add_argument("--sheet", metavar="NAME", help="of a workbook")
    book.add_argument("--encoding", metavar="NAME", help="of a text file that is not Unicode")
    book.add_argument("--decimal-mark", choices=DECIMAL_MARKS, metavar="MARK", help="'.' or ','")
    add_curve(command)
    command.set_defaults(run=guarded(_run))


def _run(options: argparse.Namespace) -> int:
    data = read_bytes(options.file)
    with output_from(options) as output:
        return (_one if _is_scenario(options.file, data) else _book)(data, options, output)


def _is_scenario(path: Path, data: bytes) -> bool:
    first = data.lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n")[:1]
    return path.suffix.lower() == ".json" or first == b"{"


def _one(data: bytes, options: argparse.Namespace, output: Output) -> int:
    if options.settlement is not None:
        rule = 'that flag is for a book. Give a scenario its own "settlement".'
        raise invalid("--settlement", options.settlement, rule)
    settings = {name: getattr(options, name) for name in _ENGINE_OPTIONS}
    result = price(scenario_from(options, data), options.engine, options.tolerance, **settings)
    if not result.converged:
        warn(f"the price missed its tolerance and may be off by {result.error_estimate:.2g}.")
    if result.make_whole_price is not None and result.clean_price > result.make_whole_price:
        warn("the price is above the make-whole price, though it takes that call as never used.")
    figures = result.to_dict()
    if output.is_workbook:
        output.write_bytes(to_xlsx({"Bond": [figures]}))
    else:
        output.write_text(
            [json.dumps(figures, indent=2) if options.json else as_lines(figures), "\n"]
        )
    return 0


def _book(data: bytes, options: argparse.Namespace, output: Output) -> int:
    names = (
        "workers",
        "sheet",
        "encoding",
        "decimal_mark",
        "settlement",
        "date_order",
        *_ENGINE_OPTIONS,
    )
    settings = {name: getattr(options, name) for name in names}
    today = checked_date("settlement", options.settlement) if options.settlement else None
    settings["curve"] = curve_from(options, today)
    with executor_from(options) as executor, progress_bar():
        book = price_book(data, options.engine, options.tolerance, executor=executor, **settings)
    for note in book.notes:
        warn(note)
    total = len(book.rows)
    if missed := [row for row in book.rows if row.figures and not row.figures["converged"]]:
        warn(f"{len(missed)} of {total} rows missed the tolerance: see converged, error_estimate.")
    if failed := [row for row in book.rows if row.error]:
        first = failed[0]
        warn(f"{len(failed)} of {total} rows were not priced. Line {first.line}: {first.error}")
    output.write_table(book)
    return 1 if failed else 0
