"""The bonds of Child's thesis. Its face is 1; here it is 100, and its tables are scaled back."""

from __future__ import annotations

from dataclasses import replace

from pricing.exhibits.case import changed
from pricing.exhibits.measures import PRICE, Measure
from pricing.model.scenario import Scenario

COUPON_BOND = Scenario.from_dict(
    {
        "firm": {"value": 200, "volatility": 0.3, "payout": 0, "rate_correlation": 0.5},
        "rates": {"model": "vasicek", "r0": 0.05, "kappa": 0.4, "theta": 0.05, "sigma": 0.13},
        "bond": {"face": 100, "coupon": 0.0425, "frequency": 1, "maturity": 4.172},
        "default": {"rule": "endogenous", "recovery": {"of": "face", "rate": 1}},
    }
)
MARKET = "firm volatility 30%, ρ = 0.5, and a Vasicek rate with θ = 5%, κ = 0.4 and σᵣ = 13%"
MERTON_BOND = changed(
    COUPON_BOND, {"bond.coupon": 0, "rates.sigma": 0.0001, "firm.rate_correlation": 0}
)


def numbers(row: str) -> list[float]:
    """A row of a printed table."""
    return [float(number) for number in row.split()]


def per_unit(measure: Measure) -> Measure:
    return replace(measure, unit="per 1 of face", scale=0.01, decimals=4)


UNIT_PRICE = per_unit(PRICE)
