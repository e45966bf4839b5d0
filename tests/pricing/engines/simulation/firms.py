"""Firms of several assets."""

from pricing import Scenario
from tests.reference import changed

ENDOGENOUS = {"rule": "endogenous", "test": None}


def asset(value, volatility, payout=0.0):
    return {"value": value, "volatility": volatility, "payout": payout}


def castillo(**changes):
    """The bond of Castillo's Table 1, with `changes` as in `changed`."""
    data = {
        "firm": {
            "assets": [asset(37.5, 0.15)] * 4,
            "asset_correlation": 0.5,
            "rate_correlation": 0,
        },
        "rates": {"model": "cir", "r0": 0.09, "kappa": 0.5, "theta": 0.09, "sigma": 0.1},
        "bond": {"face": 100, "coupon": 0.0942, "frequency": 1, "maturity": 10},
        "default": {"rule": "cash_flow", "recovery": {"of": "firm", "rate": 1}},
    }
    return changed(Scenario.from_dict(data), **changes)


def made_of(scenario, assets, correlation=None):
    """`scenario` with its firm given as `assets`."""
    with_rate = scenario.firm.rate_correlation
    firm = {"assets": assets, "asset_correlation": correlation, "rate_correlation": with_rate}
    return Scenario.from_dict(scenario.to_dict() | {"firm": firm})
