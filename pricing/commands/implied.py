"""`bondscope implied UNKNOWN FILE`."""

from __future__ import annotations

import argparse
import json
from pathlib import Path

from pricing.commands import Commands, warn
from pricing.commands._curve import add_curve, scenario_from
from pricing.commands._terminal import add_tolerance, as_lines, guarded, progress_bar
from pricing.market.implied import UNKNOWNS, Implied, implied_by
from pricing.market.quote import COMPOUNDINGS, QUOTE_KINDS, Quote, yield_remark
from pricing.model.contract import CONTINUOUS


def add_to(commands: Commands) -> None:
    command = commands.add_parser("implied", help="solve for the input that gives a bond's quote")
    command.add_argument(
        "unknown", type=lambda name: name.replace("-", "_"), choices=tuple(UNKNOWNS)
    )
    command.add_argument("file", type=Path, help="a scenario, as JSON")
    quote = command.add_mutually_exclusive_group(required=True)
    quote.add_argument("--clean-price", type=float, metavar="X", help="in the money of bond.face")
    quote.add_argument("--yield", type=float, metavar="X", help="to maturity, as a decimal")
    quote.add_argument("--spread", type=float, metavar="X", help="over the host, as a decimal")
    command.add_argument(
        "--compounding",
        type=lambda text: int(text) if text.isdecimal() else text,
        choices=COMPOUNDINGS,
        default=CONTINUOUS,
        help="of the yield or spread, times a year, or street; default %(default)s",
    )
    add_tolerance(command)
    command.add_argument("--json", action="store_true", help="print the solutions and the curve")
    add_curve(command)
    command.set_defaults(run=guarded(_run))


def _run(options: argparse.Namespace) -> int:
    kind = next(kind for kind in QUOTE_KINDS if getattr(options, kind) is not None)
    quote = Quote(kind, getattr(options, kind), options.compounding)
    scenario = scenario_from(options)
    with progress_bar():
        found = implied_by(scenario, quote, options.unknown, tolerance=options.tolerance)
    if options.json:
        print(json.dumps(_plain(found, options.unknown, quote), indent=2))
    else:
        for n, each in enumerate(found.solutions):
            print(end="\n" if n else "")
            flat = dict(zip(("flat_from", "flat_to"), each.flat or (), strict=False))
            stated = {} if kind == "clean_price" else {"quote_compounding": quote.compounding}
            print(
                as_lines({options.unknown: each.value, **flat, **stated, **each.result.to_dict()})
            )
    if kind != "clean_price" and (remark := yield_remark(quote.value)):
        warn(remark)
    if found.reason:
        warn(found.reason)
    if found.solutions and not found.converged:
        warn("a price missed its tolerance: see its error_estimate.")
    return 0 if found.converged else 1


def _plain(found: Implied, unknown: str, quote: Quote) -> dict[str, object]:
    return {
        "unknown": unknown,
        "quote": vars(quote),
        "clean_price": found.clean_price,
        "solutions": [
            {
                "value": each.value,
                "flat": each.flat,
                "result": each.result.to_dict(),
                "scenario": each.result.scenario.to_dict(),
            }
            for each in found.solutions
        ],
        "converged": found.converged,
        "reason": found.reason,
        "attainable": found.attainable,
        "curve": {"values": found.values.tolist(), "clean_prices": found.clean_prices.tolist()},
    }
