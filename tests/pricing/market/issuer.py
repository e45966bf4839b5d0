"""A short bond of a levered firm, and Merton's formulas at a constant rate."""

import math

from scipy.special import ndtr

from pricing import Scenario
from tests.reference import changed

RATE, YEARS = 0.04, 2
SHORT = Scenario.from_dict(
    {
        "firm": {"value": 135, "volatility": 0.28, "payout": 0.02, "rate_correlation": -0.3},
        "rates": {"model": "vasicek", "r0": RATE, "kappa": 0.3, "theta": 0.05, "sigma": 0.02},
        "bond": {"face": 100, "coupon": 0.07, "frequency": 1, "maturity": YEARS},
        "default": {"rule": "endogenous", "recovery": {"of": "firm", "rate": 0.6}},
    }
)
MERTON = changed(
    SHORT,
    firm={"payout": 0},
    rates={"sigma": 0, "theta": RATE},
    bond={"coupon": 0},
    default={"recovery": {"of": "firm", "rate": 1}},
)


def merton_equity(value, volatility):
    """The value and the volatility of `MERTON`'s shares."""
    deviation = volatility * math.sqrt(YEARS)
    d1 = (math.log(value / 100) + RATE * YEARS) / deviation + deviation / 2
    equity = value * ndtr(d1) - 100 * math.exp(-RATE * YEARS) * ndtr(d1 - deviation)
    return equity, ndtr(d1) * value * volatility / equity
