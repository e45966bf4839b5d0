"""The firm and the bonds that Wong and Hodges' exhibits share."""

from __future__ import annotations

import math
from dataclasses import replace

from pricing.exhibits import measures
from pricing.exhibits.case import Changes, changed
from pricing.model.scenario import Scenario

TWO_YEAR = Scenario.from_dict(
    {
        "firm": {"value": 100, "volatility": 0.2, "payout": 0.12, "rate_correlation": -0.25},
        "rates": {
            "model": "vasicek",
            "r0": 0.04,
            "kappa": 1,
            "theta": 0.06,
            # Printed as 0.031. Only this value gives every digit of Exhibit 2.
            "sigma": math.sqrt(0.001),
        },
        "bond": {"face": 70, "coupon": 0.08, "frequency": 2, "maturity": 2},
        "default": {"rule": "endogenous", "recovery": {"of": "firm", "rate": 1}},
    }
)
ONE_YEAR_ZERO: Changes = {"bond.coupon": 0, "bond.maturity": 1}
ZERO = changed(TWO_YEAR, ONE_YEAR_ZERO)
FIVE_YEAR = changed(TWO_YEAR, {"bond.maturity": 5})
MARKET = (
    "The firm is worth 100, pays out 12% and has a volatility of 20%; ρ = −0.25; the Vasicek rate "
    "starts at 4% with θ = 6%, κ = 1, σᵣ = 3.16%."
)
# Faces differ between exhibits, so money is not per 100 of face.
MONEY = "money"
PRICE = replace(measures.PRICE, unit=MONEY)
FACES = (70, 100, 130)
