"""`bondscope quote FILE`."""

from __future__ import annotations

import argparse
import json
from pathlib import Path

from pricing.commands import Commands, warn
from pricing.commands._curve import add_curve, scenario_from
from pricing.commands._terminal import as_lines, guarded
from pricing.market.quote_figures import analyse_quote


def add_to(commands: Commands) -> None:
    command = commands.add_parser("quote", help="a quote's street yields, spreads and durations")
    command.add_argument("file", type=Path, help="a scenario, as JSON")
    quote = command.add_mutually_exclusive_group(required=True)
    quote.add_argument("--clean-price", type=float, metavar="P", help="in the money of bond.face")
    quote.add_argument(
        "--yield", type=float, metavar="Y", help="the street yield to maturity, as a decimal"
    )
    command.add_argument("--json", action="store_true", help="print the figures as JSON")
    add_curve(command)
    command.set_defaults(run=guarded(_run))


def _run(options: argparse.Namespace) -> int:
    quote = {"clean_price": options.clean_price, "yield_to_maturity": getattr(options, "yield")}
    found = analyse_quote(scenario_from(options), **quote)
    figures = found.to_dict()
    if options.json:
        print(json.dumps(figures, indent=2))
    else:
        del figures["notes"]
        print(as_lines(figures))
    for note in found.notes:
        warn(note)
    return 0
