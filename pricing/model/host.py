"""The host bond: the same promised payments with no default, call, put or conversion."""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from pricing.model import schedule
from pricing.model.contract import Bond
from pricing.model.rates import Rates, affine_terms
from pricing.model.yields import yield_and_duration
from pricing.numerics.arrays import Floats, floats


@lru_cache(maxsize=256)
def _payments(bond: Bond, rates: Rates, time: float) -> tuple[Floats, Floats]:
    """Each payment's value at a short rate of zero, and its loading on the rate."""
    times, amounts = schedule.cash_flows(bond, time)
    intercept, loading = affine_terms(rates, times)
    return amounts * np.exp(-intercept), loading


def host_value(bond: Bond, rates: Rates, short_rate: ArrayLike, time: float = 0.0) -> Floats:
    """The dirty value per unit of face at `time`, just after any coupon paid then."""
    values, loading = _payments(bond, rates, float(time))
    return np.asarray(np.exp(floats(short_rate)[..., None] * -loading) @ values)


def host_rate_slope(bond: Bond, rates: Rates, short_rate: ArrayLike) -> Floats:
    """The derivative of today's value with respect to the short rate."""
    values, loading = _payments(bond, rates, 0.0)
    return np.asarray(np.exp(floats(short_rate)[..., None] * -loading) @ (-values * loading))


class HostFigures(NamedTuple):
    value: Floats
    own_yield: Floats
    yield_slope: Floats  # with respect to the short rate


def host_figures(bond: Bond, rates: Rates, short_rate: ArrayLike) -> HostFigures:
    value = host_value(bond, rates, short_rate)
    own_yield, duration = yield_and_duration(schedule.cash_flows(bond), value)
    slope = -host_rate_slope(bond, rates, short_rate) / (value * duration)
    return HostFigures(value, own_yield, slope)


def host_yield_slope(bond: Bond, rates: Rates, short_rate: ArrayLike) -> Floats:
    return host_figures(bond, rates, short_rate).yield_slope
