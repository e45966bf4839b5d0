"""Continuously compounded yields of promised payments."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from pricing.arrays import Floats, floats
from pricing.schedule import CashFlows

# Below this fraction of face a price is rounding error, and its yield means nothing.
WORTHLESS = 1e-12


def yield_and_duration(flows: CashFlows, price: ArrayLike) -> tuple[Floats, Floats]:
    """The yield that discounts `flows` to each price, and the duration at that yield.

    Both are NaN for a worthless price. The log of the price is convex and falling in the
    yield, so Newton's method converges from any start.
    """
    prices = floats(price)
    priced = prices > WORTHLESS
    target = np.log(np.where(priced, prices, 1.0))
    log_amounts = np.log(np.maximum(flows.amounts, 1e-300))
    rate = np.zeros_like(target)
    for _ in range(100):
        exponents = log_amounts - rate[..., None] * flows.times
        largest = exponents.max(axis=-1)
        weights = np.exp(np.maximum(exponents - largest[..., None], -700))
        total = weights.sum(axis=-1)
        duration = weights @ flows.times / total
        gap = largest + np.log(total) - target
        rate = rate + gap / duration
        if np.all(np.abs(gap) < 1e-12):
            break
    return np.where(priced, rate, np.nan), np.where(priced, duration, np.nan)
