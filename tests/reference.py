"""The reference cases, and variations on their scenarios."""

import json
from pathlib import Path

from pricing import Scenario

_TABLE = json.loads(Path(__file__).with_name("reference_cases.json").read_text(encoding="utf-8"))
CASES = {case["id"]: case for case in _TABLE}


def reference(name, **changes):
    """A reference case's scenario, with `changes` as in `changed`."""
    return changed(Scenario.from_dict(CASES[name]["scenario"]), **changes)


def changed(scenario, **changes):
    """Each keyword names a block and gives the entries to replace. None drops an optional one."""
    data = scenario.to_dict()
    return Scenario.from_dict(data | {name: data[name] | new for name, new in changes.items()})


def redemption(strike, start=0, when="coupon_dates"):
    """The block of a call or a put with one strike."""
    return {"when": when, "schedule": [{"start": start, "price": strike}]}


def recovering(rate, of="firm", **more):
    """The change to a `default` block that sets its recovery."""
    return {"recovery": {"of": of, "rate": rate, **more}}


NO_DEFAULT = {"rule": "none", "level": None, "recovery": None}
