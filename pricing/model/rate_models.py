"""Short-rate models: all that an engine may ask of the rate.

The short rate is r = x + shift(t). The state x has the drift kappa (theta - x), and engines work in
it. The shift is zero without a curve. With one, it makes every zero match the curve (Hull-White,
or Brigo and Mercurio's shifted CIR), and it enters only the discounting and the firm's drift.

Both models are affine: over `years`, x alone discounts by exp(-intercept - loading x). Every
formula stays accurate as kappa and sigma vanish.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import lru_cache
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from pricing.model.curve import YieldCurve
from pricing.model.limits import Range
from pricing.numerics.arrays import Floats, floats
from pricing.numerics.decay import decay_integral, loading_integrals
from pricing.numerics.lazy import lazy

LIFE = np.linspace(0, 1, 65)  # shares of a bond's life at which to sample it
_ROUND_RATE = 0.005


@dataclass(frozen=True, eq=False)
class RateModel(ABC):
    """Equal `Rates` resolve into one model, so caches can key on its identity, which is quick."""

    x0: float
    kappa: float
    theta: float
    sigma: float
    curve: YieldCurve | None = None

    floor: ClassVar[float]  # of x
    is_gaussian: ClassVar[bool]  # if so, `gaussian.law` gives its transitions

    @abstractmethod
    def affine_terms(self, years: ArrayLike) -> tuple[Floats, Floats]:
        """The intercept and the loading of x alone."""

    @abstractmethod
    def volatility(self, x: ArrayLike) -> Floats: ...

    @abstractmethod
    def band(self, start: Range, years: float, deviations: float) -> Range:
        """`start`, widened by so many standard deviations of x after `years`."""

    @abstractmethod
    def discounting_pull(self, years: float, life: float) -> float:
        """How much further down a band must reach to price payments up to `life` away."""

    @abstractmethod
    def gaussian_proxy(self) -> Vasicek:
        """A Gaussian rate that spreads the discount factor about as widely."""

    def drift(self, x: ArrayLike) -> Floats:
        return self.kappa * (self.theta - floats(x))

    def mean(self, x: ArrayLike, years: ArrayLike) -> Floats:
        return self.theta + (floats(x) - self.theta) * np.exp(-self.kappa * floats(years))

    def shift_integral(self, time: ArrayLike) -> Floats:
        """From today: the log of x's own zero over the curve's."""
        if self.curve is None:
            return np.zeros_like(floats(time))
        intercept, loading = self.affine_terms(time)
        return self.curve.integrals(time) - (intercept + loading * self.x0)

    def short_rates(self, x: ArrayLike, time: float = 0.0) -> Floats:
        """What a user sees of the states `x` at `time`."""
        if self.curve is None:
            return floats(x)
        loading = self.loading(time)
        own_forward = self.x0 + self.drift(self.x0) * loading
        own_forward -= (self.volatility(self.x0) * loading) ** 2 / 2
        return self.curve.forward_rates(time) + (floats(x) - own_forward)

    def states(self, short_rates: ArrayLike) -> Floats:
        """The inverse of `short_rates`, today."""
        if self.curve is None:
            return floats(short_rates)
        moves = floats(short_rates) - self.curve.forward_rates(0.0)
        return np.maximum(self.x0 + moves, self.floor)

    def expected_rates(self, years: float) -> Range:
        """The lowest and highest means of the short rate over `years`."""
        return self.mean_path if self.curve is None else _expected_rates(self, years)

    def zero_terms(self, years: ArrayLike, start: float = 0.0) -> tuple[Floats, Floats]:
        """As `affine_terms`, with the shift, for zeros bought at `start` and held for `years`."""
        intercept, loading = self.affine_terms(years)
        if self.curve is not None:
            intercept += self.shift_integral(start + floats(years)) - self.shift_integral(start)
        return intercept, loading

    def zeros(self, x: ArrayLike, years: ArrayLike, start: float = 0.0) -> Floats:
        """Riskless zero prices, with the shape of `x` followed by that of `years`."""
        intercept, loading = self.zero_terms(years, start)
        return np.exp(-intercept - np.multiply.outer(floats(x), loading))

    def loading(self, years: float) -> float:
        """How far the log price of a zero falls for each unit of x."""
        return _loading(self, years)

    def deviation(self, years: float) -> float:
        """Of x after `years`, were its volatility always the typical one."""
        return _deviation(self, years)

    @lazy
    def mean_path(self) -> Range:
        """The range of the mean of x."""
        return Range(min(self.x0, self.theta), max(self.x0, self.theta))

    @lazy
    def typical_volatility(self) -> float:
        return float(self.volatility(self.mean_path.high))

    @property
    def reaches_floor(self) -> bool:
        return False


@lru_cache(maxsize=256)
def _expected_rates(rates: RateModel, years: float) -> Range:
    times = years * LIFE
    means = np.diff(rates.shift_integral(times)) / np.diff(times) + rates.mean(rates.x0, times[1:])
    # Round ends keep a grid as it is when the curve moves a little.
    low, high = math.floor(means.min() / _ROUND_RATE), math.ceil(means.max() / _ROUND_RATE)
    return Range(low * _ROUND_RATE, high * _ROUND_RATE)


@lru_cache(maxsize=256)
def _deviation(rates: RateModel, years: float) -> float:
    return rates.typical_volatility * math.sqrt(decay_integral(2 * rates.kappa, years))


@lru_cache(maxsize=256)
def _loading(rates: RateModel, years: float) -> float:
    if rates.is_gaussian:
        return float(decay_integral(rates.kappa, years))
    return float(rates.affine_terms(years)[1])


class Vasicek(RateModel):
    """dx = kappa (theta - x) dt + sigma dZ."""

    floor, is_gaussian = -math.inf, True

    def affine_terms(self, years: ArrayLike) -> tuple[Floats, Floats]:
        first, second = loading_integrals(self.kappa, years)
        intercept = self.kappa * self.theta * first - self.sigma**2 * second / 2
        return intercept, decay_integral(self.kappa, years)

    def volatility(self, x: ArrayLike) -> Floats:
        return self.sigma * np.ones_like(floats(x))

    def band(self, start: Range, years: float, deviations: float) -> Range:
        swing = deviations * self.deviation(years)
        return Range(start.low - swing, start.high + swing)

    def discounting_pull(self, years: float, life: float) -> float:
        return self.sigma**2 * self.loading(years) * self.loading(life)

    def gaussian_proxy(self) -> Vasicek:
        return self


class CoxIngersollRoss(RateModel):
    """dx = kappa (theta - x) dt + sigma sqrt(x) dZ."""

    floor, is_gaussian = 0.0, False

    def affine_terms(self, years: ArrayLike) -> tuple[Floats, Floats]:
        t, kappa, sigma = floats(years), self.kappa, self.sigma
        if sigma < 1e-30:
            return Vasicek(self.x0, kappa, self.theta, sigma).affine_terms(t)
        gamma = math.hypot(kappa, math.sqrt(2) * sigma)
        decay = decay_integral(gamma, t)
        z = np.maximum(sigma**2 / (gamma + kappa) * decay, 1e-200)
        intercept = 2 * kappa * self.theta / (gamma + kappa) * (t + decay * np.log1p(-z) / z)
        return intercept, decay / (1 - z)

    def volatility(self, x: ArrayLike) -> Floats:
        return self.sigma * np.sqrt(np.maximum(floats(x), 0))

    def band(self, start: Range, years: float, deviations: float) -> Range:
        # The square root of x is nearly normal.
        swing = deviations * self.sigma * math.sqrt(self.loading(years)) / 2
        low = max(math.sqrt(max(start.low, 0.0)) - swing, 0.0)
        return Range(low**2, (math.sqrt(start.high) + swing) ** 2)

    def discounting_pull(self, years: float, life: float) -> float:
        return 0.0

    def gaussian_proxy(self) -> Vasicek:
        # Discounting damps the paths with high rates as faster reversion would.
        kappa = min(math.hypot(self.kappa, self.sigma), 10.0)
        return Vasicek(self.x0, kappa, self.theta, min(self.typical_volatility, 0.25))

    @property
    def reaches_floor(self) -> bool:
        """Whether Feller's condition fails."""
        return 2 * self.kappa * self.theta < self.sigma**2
