"""The reference cases, and variations on their scenarios."""

import json
from pathlib import Path

from pricing import Scenario


def _cases(name):
    return {case["id"]: case for case in json.loads(Path(__file__).with_name(name).read_bytes())}


CASES = _cases("reference_cases.json")
# Bonds with dates, a curve or `firm.debt`. The par curve is the US Treasury's of 25 June 2024.
REAL_BONDS = _cases("real_bond_cases.json")
PRICES = CASES | {name: case for name, case in REAL_BONDS.items() if case["of"] == "price"}


def reference(name, **changes):
    """A reference case's scenario, with `changes` as in `changed`."""
    return changed(Scenario.from_dict((CASES | REAL_BONDS)[name]["scenario"]), **changes)


def changed(scenario, **changes):
    """Each keyword names a block and gives the entries to replace. None drops an optional one."""
    data = scenario.to_dict()
    for name, new in changes.items():
        data[name] = data.get(name, {}) | new if isinstance(new, dict) else new
    return Scenario.from_dict(data)


def redemption(strike, start=0, when="coupon_dates"):
    """The block of a call or a put with one strike."""
    return {"when": when, "schedule": [{"start": start, "price": strike}]}


def recovering(rate, of="firm", **more):
    """The change to a `default` block that sets its recovery."""
    return {"recovery": {"of": of, "rate": rate, **more}}


NO_DEFAULT = {"rule": "none", "level": None, "recovery": None}
