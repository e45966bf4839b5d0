"""The host bond: the same promised payments with no default, call, put or conversion."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from pricing import schedule
from pricing.arrays import Floats
from pricing.rates import affine_terms, discount_factors
from pricing.scenario import Scenario
from pricing.yields import yield_and_duration


def host_value(scenario: Scenario, short_rate: ArrayLike, time: float = 0.0) -> Floats:
    """The dirty value per unit of face at `time`, just after any coupon paid then."""
    times, amounts = schedule.cash_flows(scenario.bond, time)
    return np.asarray(discount_factors(scenario.rates, short_rate, times) @ amounts)


def host_rate_slope(scenario: Scenario, short_rate: ArrayLike) -> Floats:
    """The derivative of today's value with respect to the short rate."""
    times, amounts = schedule.cash_flows(scenario.bond)
    _, loading = affine_terms(scenario.rates, times)
    return np.asarray(-discount_factors(scenario.rates, short_rate, times) @ (amounts * loading))


def host_yield_slope(scenario: Scenario, short_rate: ArrayLike) -> Floats:
    """The derivative of the host's yield with respect to the short rate."""
    value = host_value(scenario, short_rate)
    _, duration = yield_and_duration(schedule.cash_flows(scenario.bond), value)
    return -host_rate_slope(scenario, short_rate) / (value * duration)
