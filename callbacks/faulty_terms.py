"""A file's dates, or its curve, when they have a fault: they go into their boxes as they are.

Each is of no use in part, so mending it entry by entry would price another bond.
"""

from __future__ import annotations

import re
from itertools import zip_longest
from typing import Any

from layouts import fields as f
from layouts.fields.rows import Rows

_CALENDAR = re.compile(
    r"settlement|bond\.(maturity|accrues_from|first_coupon|(call|put)\.schedule\[\d+\]\.start)"
)
_CURVE = re.compile(r"rates\.curve(\.(tenors|rates).*)?")
_DATES = (f.terms.MATURITY_DATE, f.terms.ACCRUES_FROM, f.terms.FIRST_COUPON)
_LONGEST_CELL = 20


def take_out(data: dict[str, Any], path: str) -> dict[str, str]:
    """The boxes' text for the part around `path`, if it is one. `data` gets a valid stand-in."""
    bond = data.get("bond")
    if _CALENDAR.fullmatch(path) and isinstance(bond, dict):
        is_dated = "settlement" in data or re.search(r"\d\D+\d+\D+\d", str(bond.get("maturity")))
        return _calendar(data, bond) if is_dated else {}
    return _curve(data["rates"]["curve"]) if _CURVE.fullmatch(path) else {}


def _cell(value: object, scale: float = 1.0) -> str:
    if isinstance(value, float) or (type(value) is int and abs(value) < 1e15):
        return f"{value * scale:.14g}"
    return re.sub("[;:]", " ", "" if value is None else str(value))[:_LONGEST_CELL]


def _rows(field: Rows, pairs: list[tuple[object, object]]) -> dict[str, str]:
    cells = (f"{_cell(x)}: {_cell(y, field.value.scale)}" for x, y in pairs[: field.most])
    return {field.id: "; ".join(cells)}


def _calendar(data: dict[str, Any], bond: dict[str, Any]) -> dict[str, str]:
    texts = {f.terms.GIVEN_IN.id: "dates", f.terms.SETTLEMENT.id: _cell(data.pop("settlement", ""))}
    texts |= {field.id: _cell(bond.pop(field.path.removeprefix("bond."), "")) for field in _DATES}
    if str(bond.get("day_count")) in f.terms.DAY_COUNT.options:
        texts[f.terms.DAY_COUNT.id] = bond.pop("day_count")
    bond["maturity"] = 1
    for right in f.rights.REDEMPTIONS:
        block = bond.get(right.when.id)
        steps = block.get("schedule") if isinstance(block, dict) else None
        if steps and isinstance(steps, list) and all(isinstance(each, dict) for each in steps):
            texts |= _rows(right.dated, [(each.get("start"), each.get("price")) for each in steps])
            steps[:] = [{"start": 0, "price": 1}]
    return texts


def _curve(block: object) -> dict[str, str]:
    if not isinstance(block, dict):
        return {}
    tenors, rates = block.get("tenors"), block.get("rates")
    if not (tenors and isinstance(tenors, list) and isinstance(rates, list)):
        return {}
    block |= {"tenors": [1], "rates": [0.04]}
    return _rows(f.curve.POINTS, list(zip_longest(tenors, rates)))
