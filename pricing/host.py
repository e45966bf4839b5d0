"""The host bond: the same promised payments with no default, call, put or conversion."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from pricing import schedule
from pricing.arrays import Floats
from pricing.contract import Bond
from pricing.rates import Rates, affine_terms, discount_factors
from pricing.yields import yield_and_duration


def host_value(bond: Bond, rates: Rates, short_rate: ArrayLike, time: float = 0.0) -> Floats:
    """The dirty value per unit of face at `time`, just after any coupon paid then."""
    times, amounts = schedule.cash_flows(bond, time)
    return np.asarray(discount_factors(rates, short_rate, times) @ amounts)


def host_rate_slope(bond: Bond, rates: Rates, short_rate: ArrayLike) -> Floats:
    """The derivative of today's value with respect to the short rate."""
    times, amounts = schedule.cash_flows(bond)
    _, loading = affine_terms(rates, times)
    return np.asarray(-discount_factors(rates, short_rate, times) @ (amounts * loading))


def host_yield_slope(bond: Bond, rates: Rates, short_rate: ArrayLike) -> Floats:
    """The derivative of the host's yield with respect to the short rate."""
    value = host_value(bond, rates, short_rate)
    _, duration = yield_and_duration(schedule.cash_flows(bond), value)
    return -host_rate_slope(bond, rates, short_rate) / (value * duration)
