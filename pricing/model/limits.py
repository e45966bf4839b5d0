"""The range of every numeric input, shared by validation and the dashboard."""

from __future__ import annotations

import math
import numbers
from typing import Any, NamedTuple

from pricing.errors import invalid


class Range(NamedTuple):
    low: float
    high: float


MONEY = Range(1e-12, 1e18)
FIXED_COST = Range(0.0, MONEY.high)
FIRM_VALUE_TO_FACE = Range(0.01, 1000.0)
VOLATILITY = Range(0.001, 1.5)
CORRELATION = Range(-0.99, 0.99)
ASSET_CORRELATION = Range(-1.0, 1.0)
PAYOUT = Range(0.0, 0.3)
RATE = Range(-0.05, 0.5)
KAPPA = Range(0.0, 10.0)
RATE_VOLATILITY = {"vasicek": Range(0.0, 0.25), "cir": Range(0.0, 1.0)}
FRACTION = Range(0.0, 1.0)
COUPON = Range(0.0, 0.5)
# Just under 1/366, so that one day is accepted on any day count.
MATURITY = Range(0.0027, 100.0)
EXERCISE_START = Range(0.0, MATURITY.high)
# QuantLib's calendar runs from 1901 to 2199, and schedules reach a little past their dates.
YEAR = Range(1903, 2198)
SETTLEMENT_YEAR = Range(YEAR.low, YEAR.high - MATURITY.high)
FORWARD_RATE = Range(-0.5, 1.5)
EXTRA_SPREAD = Range(-0.05, 0.5)
MAKE_WHOLE_SPREAD = Range(0.0, 0.05)
STRIKE = Range(0.01, 10.0)
AVERAGE_MATURITY = Range(0.25, 100.0)
SHARES = Range(0.0, MONEY.high)
PARITY = Range(0.0, 100.0)
TRIGGER = Range(0.5, 10.0)
SHARPE_RATIO = Range(-2.0, 2.0)
BARRIER = Range(0.0, 1000.0)
TOLERANCE = Range(1e-12, 0.1)
SEED = Range(0, 2**32 - 1)
PATHS = Range(1000, 100_000_000)
MAX_ASSETS = 50
MAX_DISCOUNT_FACTOR = 10.0
MAX_SCHEDULE_LENGTH = 1200
MAX_TENORS = 5000


def is_within(value: float, allowed: Range) -> bool:
    """Whether `value` is in range, forgiving the rounding of a ratio or a percentage."""
    slack = 1e-12
    return (
        allowed.low - slack * abs(allowed.low) <= value <= allowed.high + slack * abs(allowed.high)
    )


def checked_number(field: str, value: object, allowed: Range, hint: str = "") -> float:
    """`value` as a float, or an error that names `field` and its range."""
    if type(value) is float and allowed.low <= value <= allowed.high:
        return value + 0.0
    span = f"from {allowed.low:g} to {allowed.high:g}"
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise invalid(field, value, f"it must be a number {span}, without quotes or units.")
    try:
        number = float(value)
    except OverflowError:
        number = math.inf
    if not is_within(number, allowed):
        raise invalid(field, number, f"it must be {span}. {hint}".strip())
    return number + 0.0  # -0.0 would give a second cache key for the same scenario.


def checked_whole_number(field: str, value: object, allowed: Range) -> int:
    is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
    number: Any = value
    if not (is_number and allowed.low <= number <= allowed.high and number == int(number)):
        rule = f"it must be a whole number from {allowed.low:,.0f} to {allowed.high:,.0f}."
        raise invalid(field, value, rule)
    return int(number)
