"""Whether rates are written in percent, as decimals or in basis points."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from pricing.errors import ScenarioError
from pricing.market.reading.numbers import Number
from pricing.market.reading.questions import AmbiguousInput, quoted
from pricing.market.reading.reading import UNITS
from pricing.market.reading.table import Table
from pricing.model import limits
from pricing.numerics.arrays import Floats, floats

_WORDS = {
    "percent": r"%|per ?cent|(?<![a-z])pct(?![a-z])|prozent|pourcent",
    "bp": r"(?<![a-z])bps?(?![a-z])|basis[ _]points?",
    "decimal": r"(?<![a-z])decimal(?![a-z])(?! (mark|sep|point|comma|place))",
}
_SYMBOLS = {"%": "percent", "bp": "bp"}
# One slip of the keyboard must not decide the unit of a whole column.
_TELLING_SHARE = 0.05
# Above this many percent, a typical rate or spread is as likely to be in basis points.
_LARGE_PERCENT = 25.0


def as_decimals(
    table: Table,
    numbers: Sequence[Number],
    name: str,
    description: str,
    given: str | None,
    option: str = "unit",
) -> tuple[Floats, str]:
    """Rates as decimals, and the unit that they were written in."""
    symbols = {number.symbol for number in numbers}
    if "$" in symbols:
        raise ScenarioError(
            f"{quoted(name)} holds amounts of money, not rates. Choose another column or file.",
            "column",
        )
    if bare := [number.value for number in numbers if not number.symbol]:
        unit = given or _inferred(table, floats(bare), name, description, option)
    else:
        unit = _SYMBOLS[min(symbols)]
        table.notes.append(f"Every value of {quoted(name)} has a {min(symbols)} sign.")
        if given not in (None, unit):
            message = f"{option} is {given!r}, but the values carry a {min(symbols)} sign."
            raise ScenarioError(f"{message} Leave {option} out.", option)
    scale = UNITS[unit]
    # Rounding makes 2.6% the same number as 0.026.
    return floats([n.scaled if n.symbol else n.value / scale for n in numbers]).round(15), unit


def may_be_basis_points(table: Table) -> bool:
    text = " ".join([table.header.title, *(column.description for column in table.numeric)])
    return table.corrections.get("unit") == "bp" or bool(re.search(_WORDS["bp"], text, re.I))


def units_in(text: str) -> list[str]:
    return [unit for unit, words in _WORDS.items() if re.search(words, text, re.IGNORECASE)]


def _inferred(table: Table, values: Floats, name: str, description: str, option: str) -> str:
    sizes = np.abs(values)
    typical = float(values[sizes.argsort()[(sizes.size - 1) // 2]])
    too_large = np.mean(sizes > limits.RATE.high) >= _TELLING_SHARE
    for place, text in (("header", description), ("title", table.header.title)):
        stated = units_in(text)
        # A spreadsheet stores 4% as 0.04, and a header can outlive that conversion.
        converted = stated == ["percent"] and sizes.max() < 0.2 and _has_fine_digits(values)
        if converted or (stated == ["decimal"] and too_large):
            break
        if len(stated) == 1:
            table.notes.append(f"The {place} gives the unit of {quoted(name)}: {stated[0]}.")
            return stated[0]
    if too_large and abs(typical) <= _LARGE_PERCENT:
        table.notes.append(
            f"{quoted(name)} is in percent: as a decimal, {sizes.max():g} would be "
            f"{100 * sizes.max():,.0f}%."
        )
        return "percent"
    choices = ("bp", "percent") if too_large else ("decimal", "percent")
    meanings = " or ".join(f"{100 * typical / UNITS[unit]:.4g}%" for unit in choices)
    doubt = f"The unit of {quoted(name)} is unclear: {typical:g} could mean {meanings}."
    raise AmbiguousInput(doubt, option, choices)


def _has_fine_digits(values: Floats) -> bool:
    return not np.allclose(values, values.round(3), rtol=0, atol=1e-12)
