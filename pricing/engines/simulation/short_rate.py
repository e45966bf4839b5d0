"""One coupon period of the short rate and its integral.

Vasicek is drawn exactly. CIR takes substeps of Andersen's (2008) quadratic-exponential scheme,
which stays non-negative without the Feller condition. Both have exactly the model's means, so
their surprises can serve as control variates.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from pricing.model.rate_models import RateModel
from pricing.numerics.arrays import Floats
from pricing.numerics.decay import decay_integral, loading_integrals
from pricing.numerics.jit import helper, kernel

_LONGEST_SUBSTEP, _SHORTEST_SUBSTEP = 1 / 4, 1 / 48
_EXPONENTIAL_FROM = 1.5  # variance over squared mean


class Means(NamedTuple):
    """Over `years`, the rate's mean is pull + decay r, and its integral's is area + loading r."""

    years: float
    pull: float
    decay: float
    area: float
    loading: float
    loading_area: float
    unexplained: float  # the integral's variance given the shock's total, per unit of sigma squared


class RateLaw(NamedTuple):
    kappa: float
    sigma: float
    substeps: int  # none for Vasicek
    period: Means
    substep: Means


def _means(rates: RateModel, years: float) -> Means:
    loading = float(decay_integral(rates.kappa, years))
    first, second = map(float, loading_integrals(rates.kappa, years))
    push, decay = rates.kappa * rates.theta, math.exp(-rates.kappa * years)
    unexplained = max(second - first**2 / years, 0.0)
    return Means(years, push * loading, decay, push * first, loading, first, unexplained)


def rate_law(rates: RateModel, years: float) -> RateLaw:
    substeps = 0
    if not rates.is_gaussian and rates.sigma > 0:
        # A substep should neither forget the rate nor move it by much of its own size.
        level = max(rates.mean_path.low, 0.01)
        pace = max(1 / _LONGEST_SUBSTEP, 2 * rates.kappa, 3 * rates.sigma**2 / level)
        substeps = math.ceil(years * min(pace, 1 / _SHORTEST_SUBSTEP) * (1 - 1e-9))
    substep = _means(rates, years / max(substeps, 1))
    return RateLaw(rates.kappa, rates.sigma, substeps, _means(rates, years), substep)


def normals_needed(law: RateLaw) -> int:
    """The period's whole shock, the rest of the integral, and how the substeps share the shock."""
    return 2 + law.substeps


@helper
def local_volatility(law: RateLaw, rate: float) -> float:
    return law.sigma * math.sqrt(rate) if law.substeps else law.sigma


@helper
def _non_negative(mean: float, variance: float, normal: float) -> float:
    if variance <= 1e-200:
        return mean
    if variance <= _EXPONENTIAL_FROM * mean * mean:
        centre = math.sqrt(mean * mean - variance / 2)
        return (math.sqrt(centre) + math.sqrt(variance / 2 / (mean + centre)) * normal) ** 2
    positive = 2 * mean * mean / (variance + mean * mean)
    above = math.erfc(normal / math.sqrt(2)) / 2
    return mean / positive * math.log(positive / above) if above < positive else 0.0


@kernel
def advance(law: RateLaw, rates: Floats, normals: Floats) -> tuple[Floats, Floats]:
    """Each path's next rate and the integral on the way. `normals` has a column for each path."""
    step, count = law.substep, rates.size
    ends, integrals = np.empty(count), np.zeros(count)
    if law.substeps == 0:
        root, rest = math.sqrt(step.years), math.sqrt(step.unexplained)
        for p in range(count):
            surprise = law.sigma * (step.loading_area / root * normals[0, p] + rest * normals[1, p])
            integrals[p] = step.area + step.loading * rates[p] + surprise
            shock = law.sigma * root * normals[0, p]
            ends[p] = step.pull + step.decay * rates[p] + shock - law.kappa * surprise
        return ends, integrals

    # Shifting the substeps' normals to the period's total is a Brownian bridge.
    shifts = np.empty(count)
    for p in range(count):
        ends[p], shifts[p] = rates[p], normals[0, p] / math.sqrt(law.substeps)
    for n in range(law.substeps):
        for p in range(count):
            shifts[p] -= normals[2 + n, p] / law.substeps
    carried = step.loading_area / step.loading
    for n in range(law.substeps):
        for p in range(count):
            rate = ends[p]
            mean = step.pull + step.decay * rate
            variance = law.sigma**2 * step.loading * (step.decay * rate + step.pull / 2)
            ends[p] = _non_negative(mean, variance, normals[2 + n, p] + shifts[p])
            integrals[p] += step.area + step.loading * rate + carried * (ends[p] - mean)
    for p in range(count):
        rest = math.sqrt(max(integrals[p], 0.0) / step.years * step.unexplained)
        integrals[p] += law.sigma * rest * normals[1, p]
    return ends, integrals
