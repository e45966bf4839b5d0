"""The short rate's controls."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from layouts.fields import curve, debt
from layouts.fields.kinds import Choice, Number, Values, only_if
from pricing.model import limits
from pricing.model.limits import Range


def is_cir(values: Values) -> bool:
    return values.get(MODEL.id) == "cir"


def _level_scale(values: Values) -> dict[str, Any]:
    if not is_cir(values):
        return {}
    too_low = "CIR rates cannot be negative. Use 0 or more, or the Vasicek model."
    return {"slider": Range(0, 15), "allowed": Range(0, limits.RATE.high), "too_low": too_low}


def _speed_scale(values: Values) -> dict[str, Any]:
    """Fits to real curves revert slowly."""
    return {"slider": Range(0.01, 1), "shock": 0.04} if debt.is_given(values) else {}


def _volatility_scale(values: Values) -> dict[str, Any]:
    if is_cir(values):
        # A CIR volatility is divided by the root of the rate, which is about a fifth.
        allowed = limits.RATE_VOLATILITY["cir"]
        return {"slider": Range(0, 30), "step": 0.25, "shock": 2.5, "allowed": allowed}
    return {"slider": Range(0, 2.5), "shock": 0.25} if debt.is_given(values) else {}


# fmt: off
MODEL = Choice(
    "rate_model", "Rate model",
    "Vasicek rates are normal and can be negative. Cox-Ingersoll-Ross (CIR) rates cannot, and "
    "move more when high. Switching rescales the rate volatility so that today's is unchanged.",
    "vasicek", {"vasicek": "Vasicek", "cir": "CIR"}, path="rates.model",
)
KAPPA = Number(
    "kappa", "Reversion speed",
    "How fast the short rate is pulled to its long-run level. At 0.3, half of a gap closes in "
    "2.3 years.",
    "0.3", Range(0.05, 2), 0.01, limits.KAPPA, unit="/yr", scale=1, symbol="κ",
    path="rates.kappa", shock=0.1, variant=_speed_scale,
)
THETA = Number(
    "theta", "Long-run rate",
    "The level to which the short rate reverts, under the risk-neutral measure.",
    "6", Range(-2, 15), 0.1, limits.RATE, symbol="θ", variant=_level_scale,
    path="rates.theta", off=curve.WITHOUT_ONE, shock=1,
)
VOLATILITY = Number(
    "rate_volatility", "Rate volatility",
    "How much the short rate moves in a year. Under CIR it is multiplied by the root of the rate.",
    "2", Range(0, 5), 0.05, limits.RATE_VOLATILITY["vasicek"], symbol="σ_r",
    path="rates.sigma", shock=0.5, variant=_volatility_scale,
)
SHORT_RATE = replace(
    THETA, id="short_rate", label="Short rate today", base="4", symbol="r_0",
    help="The riskless interest rate for an instant, continuously compounded.",
    path="rates.r0", hint=None,
)
FACTOR = Number(
    "cir_factor", "CIR factor today",
    "With a curve, the short rate is a CIR factor plus whatever fits the curve. The factor only "
    "shapes the volatility, which is proportional to its root.",
    "4", Range(0, 15), 0.1, Range(0, limits.RATE.high), symbol="x_0", path="rates.r0",
    off=(*curve.WITH_ONE, *only_if(MODEL, "cir", reason="It needs the CIR model.")),
)
FACTOR_LEVEL = replace(
    FACTOR, id="cir_level", label="Its long-run level", symbol="θ", path="rates.theta",
)
# fmt: on
GROUP = (MODEL, SHORT_RATE, FACTOR, FACTOR_LEVEL, curve.KIND, curve.POINTS, curve.AS_OF)
