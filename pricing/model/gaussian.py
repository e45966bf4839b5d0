"""The joint normal law of log firm value and a Gaussian rate's state x.

A curve adds the integral of its shift to the firm's log growth, which is left to the caller.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from pricing.model.contract import Firm
from pricing.model.rate_models import RateModel
from pricing.numerics.arrays import Floats, floats
from pricing.numerics.decay import decay_integral, loading_integrals


class Law(NamedTuple):
    """Moments of the firm's log growth and of the rate, each mean linear in the starting rate."""

    growth_intercept: Floats
    growth_loading: Floats
    growth_variance: Floats
    rate_intercept: Floats
    rate_loading: Floats
    rate_variance: Floats
    covariance: Floats

    def mean_growth(self, short_rate: ArrayLike) -> Floats:
        return self.growth_intercept + self.growth_loading * floats(short_rate)

    def mean_rate(self, short_rate: ArrayLike) -> Floats:
        return self.rate_intercept + self.rate_loading * floats(short_rate)


def law(firm: Firm, rates: RateModel, time: ArrayLike, forward_to: float | None = None) -> Law:
    """The law at `time` under the money-market measure, or the forward measure of a date."""
    t = floats(time)
    kappa, variance = rates.kappa, rates.sigma**2
    cross = firm.rate_correlation * firm.volatility * rates.sigma
    loading = decay_integral(kappa, t)
    first, second = loading_integrals(kappa, t)
    growth = kappa * rates.theta * first - (firm.payout + firm.volatility**2 / 2) * t
    rate = kappa * rates.theta * loading
    rate_variance = variance * decay_integral(2 * kappa, t)
    covariance = cross * loading + variance * loading**2 / 2
    if forward_to is not None:
        # Changing measure lowers each mean by its covariance with the integral of the rate.
        remaining = decay_integral(kappa, forward_to - t)
        growth = growth - (cross * first + variance * second + remaining * covariance)
        rate = rate - (variance * loading**2 / 2 + remaining * rate_variance)
    growth_variance = firm.volatility**2 * t + 2 * cross * first + variance * second
    return Law(
        growth, loading, growth_variance, rate, np.exp(-kappa * t), rate_variance, covariance
    )
