"""`bondscope fit-rates FILE`."""

from __future__ import annotations

import argparse
import json
from pathlib import Path

from pricing.commands import Commands, note, warn
from pricing.commands._terminal import LAYOUT_CORRECTIONS, as_lines, flag, guarded
from pricing.market import Reading, fit_rates, read_rates
from pricing.market.reading.reading import CHOICES
from pricing.model import limits

_CORRECTIONS = {
    "column": "the column of rates",
    "unit": "how the rates are written",
    "basis": "whether a bill's rate is a yield or a discount",
    **LAYOUT_CORRECTIONS,
    "duplicates": "which value to use when a date has several",
    "where": "keep only the rows with this cell, as in Series=DGS10",
    "timing": "whether a monthly rate is the month's average or its end",
    "sheet": "the sheet of a workbook",
    "separator": "the character between columns, or 'tab'",
    "encoding": "the text encoding, such as cp1250",
}


def add_to(commands: Commands) -> None:
    command = commands.add_parser("fit-rates", help="fit a short-rate model to a rate history")
    command.add_argument("file", type=Path, help="dates and rates, as CSV, TSV or xlsx")
    command.add_argument("--model", choices=tuple(limits.RATE_VOLATILITY), default="vasicek")
    command.add_argument("--start", metavar="DATE", help="the first date to use, as 2002-07-01")
    command.add_argument("--end", metavar="DATE", help="the last date to use")
    command.add_argument("--json", action="store_true", help="print the figures as JSON")
    corrections = command.add_argument_group("corrections", "found from the file unless given")
    for name, meaning in _CORRECTIONS.items():
        choices = None if name == "separator" else CHOICES.get(name)
        corrections.add_argument(flag(name), choices=choices, help=meaning)
    command.set_defaults(run=guarded(_run))


def _run(options: argparse.Namespace) -> int:
    if options.separator in ("tab", r"\t"):
        options.separator = "\t"
    series = read_rates(options.file, **{name: getattr(options, name) for name in _CORRECTIONS})
    fit = fit_rates(series, options.model, start=options.start, end=options.end)
    figures, notes = fit.to_dict(), (*fit.notes, *_understood(series.reading))
    if options.json:
        print(json.dumps({**figures, "notes": notes, "warnings": fit.warnings}, indent=2))
    else:
        print(as_lines(figures, digits=6))
        for remark in notes:
            note(remark)
    for warning in fit.warnings:
        warn(warning)
    return 0 if fit.converged else 1


def _understood(reading: Reading | None) -> tuple[str, ...]:
    assert reading is not None
    summary = (
        f"Read {reading.rows_used:,} rows of {reading.column!r} ({reading.unit}) from "
        f"{reading.first_date} to {reading.last_date}, and skipped {len(reading.skipped):,}."
    )
    return summary, *reading.notes
