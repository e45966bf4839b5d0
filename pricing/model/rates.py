"""Short-rate models and their riskless zero-coupon bonds.

Both models are affine: a zero costs exp(-intercept(t) - loading(t) r). Every formula is
arranged to stay accurate as kappa and sigma go to zero.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from pricing.errors import invalid
from pricing.model import limits
from pricing.model.validation import DECIMALS, check_choice, check_number
from pricing.numerics.arrays import Floats, floats

_SERIES_BELOW = 0.25
_LIFE = np.linspace(0, 1, 65)
_POWERS = np.arange(14)
_FACTORIALS = floats([math.factorial(n) for n in range(17)])
_INTEGRAL_SERIES = 1 / _FACTORIALS[_POWERS + 2]
_SQUARE_SERIES = (2.0 ** (_POWERS + 2) - 2) / _FACTORIALS[_POWERS + 3]


def decay_integral(speed: float, time: ArrayLike) -> Floats:
    """B(t) = (1 - exp(-speed t)) / speed."""
    t = floats(time)
    return t if speed < 1e-100 else -np.expm1(-speed * t) / speed


def loading_integrals(speed: float, time: ArrayLike) -> tuple[Floats, Floats]:
    """The integrals of B and of B squared from 0 to t."""
    t = floats(time)
    z = floats(speed * t)
    small = z < _SERIES_BELOW
    large = np.maximum(z, _SERIES_BELOW)
    decay = -np.expm1(-large)
    first = np.array((large - decay) / large**2)
    second = np.array((first - (decay / large) ** 2 / 2) / large)
    if small.any():
        powers = np.vander(-z[small], _POWERS.size, increasing=True)
        first[small], second[small] = powers @ _INTEGRAL_SERIES, powers @ _SQUARE_SERIES
    return first * t**2, second * t**3


@dataclass(frozen=True)
class Rates:
    """dr = kappa (theta - r) dt + sigma dZ (Vasicek), or sigma sqrt(r) dZ (CIR)."""

    model: str
    r0: float
    kappa: float
    theta: float
    sigma: float

    def __post_init__(self) -> None:
        check_choice("rates.model", self.model, tuple(limits.RATE_VOLATILITY))
        for name in ("r0", "theta"):
            value = check_number(self, f"rates.{name}", limits.RATE, DECIMALS)
            if self.model == "cir" and value < 0:
                raise invalid(
                    f"rates.{name}",
                    value,
                    "CIR rates cannot be negative. Use 0 or more, or the Vasicek model.",
                )
        check_number(self, "rates.kappa", limits.KAPPA)
        check_number(self, "rates.sigma", limits.RATE_VOLATILITY[self.model], DECIMALS)


def affine_terms(rates: Rates, time: ArrayLike) -> tuple[Floats, Floats]:
    """The intercept and the loading of minus the log price of a zero."""
    t = floats(time)
    kappa, sigma = rates.kappa, rates.sigma
    if rates.model == "vasicek" or sigma < 1e-30:
        first, second = loading_integrals(kappa, t)
        return kappa * rates.theta * first - sigma**2 * second / 2, decay_integral(kappa, t)
    gamma = math.hypot(kappa, math.sqrt(2) * sigma)
    decay = decay_integral(gamma, t)
    z = np.maximum(sigma**2 / (gamma + kappa) * decay, 1e-200)
    intercept = 2 * kappa * rates.theta / (gamma + kappa) * (t + decay * np.log1p(-z) / z)
    return intercept, decay / (1 - z)


@lru_cache(maxsize=256)
def rate_loading(rates: Rates, time: float) -> float:
    """How far the log price of a zero falls for each unit of the short rate."""
    if rates.model == "vasicek":
        return float(decay_integral(rates.kappa, time))
    return float(affine_terms(rates, time)[1])


@lru_cache(maxsize=256)
def largest_log_discount_factor(rates: Rates, horizon: float) -> float:
    intercept, loading = affine_terms(rates, horizon * _LIFE)
    return float(np.max(-intercept - loading * rates.r0))


def discount_factors(rates: Rates, short_rate: ArrayLike, time: ArrayLike) -> Floats:
    """Riskless zero prices, with the shape of `short_rate` followed by that of `time`."""
    intercept, loading = affine_terms(rates, time)
    return np.exp(-intercept - np.multiply.outer(floats(short_rate), loading))


def rate_drift(rates: Rates, short_rate: ArrayLike) -> Floats:
    return rates.kappa * (rates.theta - floats(short_rate))


def rate_volatility(rates: Rates, short_rate: ArrayLike) -> Floats:
    r = floats(short_rate)
    return rates.sigma * (np.sqrt(np.maximum(r, 0)) if rates.model == "cir" else np.ones_like(r))


def equivalent_sigma(sigma: float, short_rate: float, to_model: str) -> float:
    """The other model's `sigma` as that of `to_model`, keeping the volatility of today's rate."""
    # A CIR rate near zero has almost no volatility at any sigma, so match no lower than 1%.
    root = math.sqrt(max(short_rate, 0.01))
    rescaled = sigma / root if to_model == "cir" else sigma * root
    return min(rescaled, limits.RATE_VOLATILITY[to_model].high)


def lowest_rate(rates: Rates) -> float:
    return 0.0 if rates.model == "cir" else -math.inf
