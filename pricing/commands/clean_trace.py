"""`bondscope clean-trace IN OUT`."""

from __future__ import annotations

import argparse
import json
from pathlib import Path

from pricing.commands import Commands, warn
from pricing.commands._terminal import as_lines, guarded, progress_bar
from pricing.market.trace.cleaning import DEFAULT_MEMORY_MB, clean_trace
from pricing.market.trace.loading import DATE_ORDERS
from pricing.market.trace.rules import INTERDEALER, SCREENS


def add_to(commands: Commands) -> None:
    command = commands.add_parser("clean-trace", help="remove errors from TRACE trade reports")
    command.add_argument("file", type=Path, metavar="IN", help="a WRDS extract: CSV, or CSV.gz")
    command.add_argument("output", type=Path, metavar="OUT", help="for the reports that pass")
    for period in ("daily", "monthly"):
        meaning = f"write {period} volume-weighted prices and yields here"
        command.add_argument(f"--{period}", type=Path, metavar="FILE", help=meaning)
    command.add_argument(
        "--interdealer",
        choices=INTERDEALER,
        default=INTERDEALER[0],
        help="how to count a trade that two dealers report; default %(default)s",
    )
    command.add_argument(
        "--drop",
        choices=tuple(SCREENS),
        action="append",
        default=[],
        metavar="KIND",
        help=f"also drop these trades, and may be repeated: {', '.join(SCREENS)}",
    )
    command.add_argument("--date-order", choices=DATE_ORDERS, help="of dates such as 02/03/2012")
    command.add_argument(
        "--memory-mb",
        type=int,
        default=DEFAULT_MEMORY_MB,
        metavar="N",
        help="what DuckDB may hold before it uses the disk; default %(default)s",
    )
    command.add_argument("--json", action="store_true", help="print the counts as JSON")
    command.set_defaults(run=guarded(_run))


def _run(options: argparse.Namespace) -> int:
    names = ("daily", "monthly", "interdealer", "date_order", "memory_mb")
    settings = {name: getattr(options, name) for name in names}
    with progress_bar():
        report = clean_trace(options.file, options.output, screens=options.drop, **settings)
    if options.json:
        print(json.dumps(vars(report), indent=2))
    else:
        removed = {f"  less {step}": count for step, count in report.removed.items()}
        read = {"layout": report.layout, "rows_read": report.rows_read}
        print(as_lines({**read, **removed, "rows_written": report.rows_written, **report.noted}))
    if unknown := report.removed["unknown_status"]:
        warn(f"{unknown:,} rows have a trc_st that {report.layout} TRACE did not use at the time.")
    return 0
