"""`bondscope price FILE`."""

from __future__ import annotations

import argparse
import json
from collections.abc import Mapping
from pathlib import Path

from pricing.commands import Commands, fail, warn
from pricing.engines import AUTO, ENGINE_NAMES
from pricing.errors import ScenarioError
from pricing.result import DEFAULT_TOLERANCE, price
from pricing.scenario import Scenario

_ENGINE_OPTIONS = {
    "grid_size": "for chebyshev, binomial and numeraire",
    "paths": "for simulation; by default, enough for the tolerance",
    "seed": "for simulation",
}


def add_to(commands: Commands) -> None:
    command = commands.add_parser("price", help="price a scenario file")
    command.add_argument("file", type=Path, help="a scenario, as JSON")
    command.add_argument("--json", action="store_true", help="print the figures as JSON")
    command.add_argument("--engine", choices=ENGINE_NAMES, default=AUTO)
    add_tolerance(command)
    for name, meaning in _ENGINE_OPTIONS.items():
        command.add_argument(f"--{name.replace('_', '-')}", type=int, metavar="N", help=meaning)
    command.set_defaults(run=_run)


def add_tolerance(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "--tolerance",
        type=float,
        default=DEFAULT_TOLERANCE,
        help="as a fraction of face; default %(default)s",
    )


def read_scenario(path: Path) -> Scenario:
    try:
        return Scenario.from_json(path.read_bytes())
    except OSError as error:
        message = f"cannot read it: {error.strerror}. Give the path of a scenario file."
        raise ScenarioError(message) from None


def print_figures(figures: Mapping[str, object]) -> None:
    width = max(map(len, figures)) + 2
    for name, value in figures.items():
        shown = f"{value:z.8g}" if isinstance(value, float) else json.dumps(value).strip('"')
        print(f"{name:<{width}}{shown}")


def _run(options: argparse.Namespace) -> int:
    path, settings = options.file, {name: getattr(options, name) for name in _ENGINE_OPTIONS}
    try:
        result = price(read_scenario(path), options.engine, options.tolerance, **settings)
    except ScenarioError as error:
        return fail(f"{path}: {error}")
    if options.json:
        print(json.dumps(result.to_dict(), indent=2))
    else:
        print_figures(result.to_dict())
    if not result.converged:
        warn(f"the price missed its tolerance and may be off by {result.error_estimate:.2g}.")
    return 0
