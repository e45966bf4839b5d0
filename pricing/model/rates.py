"""The scenario's rates as they are given, and the model that they resolve into."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from pricing.errors import ScenarioError, invalid
from pricing.model import limits
from pricing.model.curve import YieldCurve
from pricing.model.rate_models import LIFE, CoxIngersollRoss, RateModel, Vasicek
from pricing.model.validation import DECIMALS, check_choice, check_number

MODELS: dict[str, type[RateModel]] = {"vasicek": Vasicek, "cir": CoxIngersollRoss}


@dataclass(frozen=True)
class Rates:
    """dr = kappa (theta - r) dt + sigma dZ (Vasicek), or sigma sqrt(r) dZ (CIR).

    With a `curve`, that process is shifted to fit it. Vasicek's `r0` and `theta` then have no
    effect, and may be None.
    """

    model: str
    r0: float | None
    kappa: float
    theta: float | None
    sigma: float
    curve: YieldCurve | None = None

    def __post_init__(self) -> None:
        check_choice("rates.model", self.model, tuple(MODELS))
        for name in ("r0", "theta"):
            if self.curve and getattr(self, name) is None:
                self._check_may_be_left_out(f"rates.{name}")
                continue
            value = check_number(self, f"rates.{name}", limits.RATE, DECIMALS)
            if value < MODELS[self.model].floor:
                raise invalid(
                    f"rates.{name}",
                    value,
                    "CIR rates cannot be negative. Use 0 or more, or the Vasicek model.",
                )
        check_number(self, "rates.kappa", limits.KAPPA)
        check_number(self, "rates.sigma", limits.RATE_VOLATILITY[self.model], DECIMALS)

    def _check_may_be_left_out(self, field: str) -> None:
        if not MODELS[self.model].is_gaussian:
            raise ScenarioError(
                f"{field} is missing, but under CIR it shapes the volatility, even with a curve. "
                "Add it, or use the Vasicek model.",
                field,
            )


@lru_cache(maxsize=256)
def rate_model(rates: Rates) -> RateModel:
    model = MODELS[rates.model]
    # A Gaussian rate's own mean would only be undone by the shift.
    r0, theta = (0.0, 0.0) if rates.curve and model.is_gaussian else (rates.r0, rates.theta)
    assert r0 is not None
    assert theta is not None
    return model(r0, rates.kappa, theta, rates.sigma, rates.curve)


@lru_cache(maxsize=256)
def largest_log_discount_factor(rates: RateModel, horizon: float) -> float:
    """With a curve, were that the rate's mean path: the measure of how far grids must reach."""
    times = horizon * LIFE
    intercept, loading = rates.affine_terms(times)
    if rates.curve is None:
        return float(np.max(-intercept - loading * rates.x0))
    convexity = -intercept if rates.is_gaussian else 0.0
    return float(np.max(convexity - rates.curve.integrals(times)))


def equivalent_sigma(sigma: float, short_rate: float, to_model: str) -> float:
    """The other model's `sigma` as that of `to_model`, keeping the volatility of today's rate."""
    # A CIR rate near zero has almost no volatility at any sigma, so match no lower than 1%.
    root = math.sqrt(max(short_rate, 0.01))
    rescaled = sigma * root if MODELS[to_model].is_gaussian else sigma / root
    return min(rescaled, limits.RATE_VOLATILITY[to_model].high)
