"""The `--curve` option, which puts a curve from a file into a scenario."""

from __future__ import annotations

import argparse
import datetime as dt
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pricing.commands import note, warn
from pricing.commands._terminal import LAYOUT_CORRECTIONS, FileError, flag
from pricing.errors import ScenarioError
from pricing.market.reading.curves import curve_for
from pricing.market.reading.reading import CURVE_CHOICES
from pricing.market.reading.rows import read_bytes
from pricing.model import scenario_format
from pricing.model.dates import checked_date
from pricing.model.scenario import Scenario

_PREFIX = "curve_"
_CORRECTIONS = {
    "date": "the latest curve on or before it; by default, the settlement date",
    "kind": "par yields, zero rates or discount factors; par unless the file says",
    "compounding": "unless the file says, continuous for zero rates and semiannual for par",
    "unit": "how the rates are written",
    "tenor_unit": "of tenors that are bare numbers",
    "column": "the column of rates, or the one to use where two have one tenor",
    **LAYOUT_CORRECTIONS,
    "duplicates": "which row to use when a date or a tenor has several",
    "where": "keep only the rows with this cell, as in Currency=USD",
    "sheet": "the sheet of a workbook",
    "encoding": "the text encoding, such as cp1250",
}


def add_curve(
    command: argparse.ArgumentParser, use: str = "in place of the scenario's own"
) -> None:
    group = command.add_argument_group("a yield curve", use)
    group.add_argument("--curve", type=Path, metavar="FILE", help="as CSV, TSV or xlsx")
    for name, meaning in _CORRECTIONS.items():
        choices = CURVE_CHOICES.get(name)
        metavar = None if choices else name.rpartition("_")[2].upper()
        group.add_argument(flag(_PREFIX + name), choices=choices, metavar=metavar, help=meaning)


def curve_from(options: argparse.Namespace, settlement: dt.date | None) -> dict[str, Any] | None:
    """The block `rates.curve`, if the options name a file."""
    given = {name: getattr(options, _PREFIX + name) for name in _CORRECTIONS}
    if options.curve is None:
        for name in (name for name, value in given.items() if value is not None):
            raise ScenarioError(f"{flag(_PREFIX + name)} describes a file. Name it with --curve.")
        return None
    try:
        curve = curve_for(options.curve, settlement, **given)
        block = curve.to_dict()
    except (ScenarioError, OSError) as error:
        raise FileError(options.curve, error, _PREFIX) from None
    dated = f" of {curve.date}" if curve.date else ""
    note(
        f"Using the {curve.kind} curve{dated} in {options.curve}, with {curve.tenors.size} tenors."
    )
    assert curve.reading is not None
    for remark in curve.reading.notes:
        note(remark)
    for warning in curve.reading.warnings:
        warn(warning)
    return block


def scenario_from(options: argparse.Namespace, data: bytes | None = None) -> Scenario:
    """That of `options.file`. With a curve, it need not have been whole without one."""
    blocks = scenario_format.parse_json(read_bytes(options.file) if data is None else data)
    if isinstance(blocks, Mapping) and isinstance(blocks.get("rates"), Mapping):
        settlement = blocks.get("settlement")
        if curve := curve_from(options, settlement and checked_date("settlement", settlement)):
            blocks["rates"]["curve"] = curve
    return Scenario.from_dict(blocks)
