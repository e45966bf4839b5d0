"""The bonds, markets and measures that Acharya and Carpenter's exhibits share."""

from __future__ import annotations

from pricing.exhibits.case import Changes, changed
from pricing.exhibits.lines import Line
from pricing.exhibits.measures import of_surface
from pricing.model.scenario import Scenario

FIVE_YEAR = Scenario.from_dict(
    {
        "firm": {"value": 143, "volatility": 0.2, "payout": 0, "rate_correlation": 0},
        "rates": {"model": "cir", "r0": 0.068, "kappa": 0.5, "theta": 0.068, "sigma": 0.1},
        "bond": {
            "face": 100,
            "coupon": 0.0625,
            "frequency": "continuous",
            "maturity": 5,
            "call": {"when": "anytime", "schedule": [{"start": 0, "price": 1}]},
        },
        "default": {"rule": "endogenous", "recovery": {"of": "firm", "rate": 1}},
    }
)
FIVE_YEAR_MARKET = (
    "firm volatility 20%, no payout, ρ = 0, and a CIR rate with θ = 6.8%, κ = 0.5, σᵣ = 10%"
)
TEN_YEAR = changed(
    FIVE_YEAR,
    {
        "firm": {"value": 93, "volatility": 0.15, "payout": 0.05, "rate_correlation": -0.2},
        "rates": {"model": "cir", "r0": 0.09, "kappa": 0.5, "theta": 0.09, "sigma": 0.078},
        "bond.coupon": 0.09,
        "bond.maturity": 10,
    },
)
TEN_YEAR_MARKET = (
    "firm volatility 15%, payout 5%, ρ = −0.2, and a CIR rate with θ = 9%, κ = 0.5, σᵣ = 7.8%"
)
PREMIUM = changed(TEN_YEAR, {"firm.value": 120, "bond.coupon": 0.11})

# The two options are the call, at par from today, and default with full recovery.
DEFAULTABLE, BOTH, CALLABLE = "Defaultable", "Both options", "Callable"
TWO_BONDS = (Line(DEFAULTABLE, {"bond.call": None}), Line(BOTH))
THREE_BONDS = (*TWO_BONDS, Line(CALLABLE, {"default": {"rule": "none"}}))
# 0.1 per 100 is finer than a chart of prices or spreads can show.
COARSE: Changes = {"tolerance": 1e-3}

OPTION_VALUE = of_surface("Issuer's option", "per 100", lambda at: at.host_price - at.dirty_price)
HOST_YIELD = of_surface("Host bond yield", "%", lambda at: at.yield_to_maturity - at.spread, 100)
SPREAD_SLOPE = of_surface(
    "Change in spread per unit of host yield",
    "",
    lambda at: at.effective_duration / at.modified_duration - 1,
)


def barrier(level: float, recovery: float) -> Changes:
    return {"rule": "barrier", "level": level, "recovery": {"of": "host", "rate": recovery}}
