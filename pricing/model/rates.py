"""The scenario's rates as they are given, and the model that they resolve into."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from pricing.errors import invalid
from pricing.model import limits
from pricing.model.rate_models import CoxIngersollRoss, RateModel, Vasicek
from pricing.model.validation import DECIMALS, check_choice, check_number

MODELS: dict[str, type[RateModel]] = {"vasicek": Vasicek, "cir": CoxIngersollRoss}
_LIFE = np.linspace(0, 1, 65)


@dataclass(frozen=True)
class Rates:
    """dr = kappa (theta - r) dt + sigma dZ (Vasicek), or sigma sqrt(r) dZ (CIR)."""

    model: str
    r0: float
    kappa: float
    theta: float
    sigma: float

    def __post_init__(self) -> None:
        check_choice("rates.model", self.model, tuple(MODELS))
        for name in ("r0", "theta"):
            value = check_number(self, f"rates.{name}", limits.RATE, DECIMALS)
            if value < MODELS[self.model].floor:
                raise invalid(
                    f"rates.{name}",
                    value,
                    "CIR rates cannot be negative. Use 0 or more, or the Vasicek model.",
                )
        check_number(self, "rates.kappa", limits.KAPPA)
        check_number(self, "rates.sigma", limits.RATE_VOLATILITY[self.model], DECIMALS)


@lru_cache(maxsize=256)
def rate_model(rates: Rates) -> RateModel:
    return MODELS[rates.model](rates.r0, rates.kappa, rates.theta, rates.sigma)


@lru_cache(maxsize=256)
def largest_log_discount_factor(rates: RateModel, horizon: float) -> float:
    intercept, loading = rates.affine_terms(horizon * _LIFE)
    return float(np.max(-intercept - loading * rates.x0))


def equivalent_sigma(sigma: float, short_rate: float, to_model: str) -> float:
    """The other model's `sigma` as that of `to_model`, keeping the volatility of today's rate."""
    # A CIR rate near zero has almost no volatility at any sigma, so match no lower than 1%.
    root = math.sqrt(max(short_rate, 0.01))
    rescaled = sigma * root if MODELS[to_model].is_gaussian else sigma / root
    return min(rescaled, limits.RATE_VOLATILITY[to_model].high)
