"""The bonds that are timed, each with the price that its error is measured from."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any, NamedTuple

from pricing import Scenario, price
from pricing.exhibits.acharya_carpenter_bonds import TEN_YEAR
from pricing.exhibits.case import changed

_TESTS = Path(__file__).parents[1] / "tests"


class Known(NamedTuple):
    scenario: Scenario
    price: float


def _case(file: str, name: str) -> Any:
    cases = json.loads((_TESTS / file).read_text(encoding="utf-8"))
    return next(case for case in cases if case["id"] == name)


def mgm_quote() -> tuple[Scenario, float, float]:
    """MGM's 6.5% notes of 2032, a made-up clean price, and the OAS at it."""
    case = _case("real_bond_cases.json", "mgm-6.5-2032-oas")
    scenario = Scenario.from_dict(case["scenario"])
    return scenario, case["given"]["clean_price"], case["expect"]["oas"]["value"]


def reference(name: str) -> Known:
    case = _case("reference_cases.json", name)
    return Known(Scenario.from_dict(case["scenario"]), case["expect"]["dirty_price"]["value"])


def callable_defaultable() -> Known:
    """A 9% bond in the market of Acharya and Carpenter's Figure 5."""
    return Known(changed(TEN_YEAR, {"firm.value": 120}), 95.745)


def five_year_zero() -> Known:
    zero = changed(reference("ten-year").scenario, {"bond.coupon": 0, "bond.maturity": 5})
    return Known(zero, price(zero, "closed_form").dirty_price)


def castillo(assets: int = 4) -> Scenario:
    """The bond of Castillo's Table 1, with its firm of 150 split into `assets` equal parts."""
    part = {"value": 150 / assets, "volatility": 0.15, "payout": 0}
    recovery = {"of": "firm", "rate": 1}
    return Scenario.from_dict(
        {
            "firm": {"assets": assets * [part], "asset_correlation": 0.5, "rate_correlation": 0},
            "rates": {"model": "cir", "r0": 0.09, "kappa": 0.5, "theta": 0.09, "sigma": 0.1},
            "bond": {"face": 100, "coupon": 0.0942, "frequency": 1, "maturity": 10},
            "default": {"rule": "cash_flow", "test": "after_coupon", "recovery": recovery},
        }
    )
