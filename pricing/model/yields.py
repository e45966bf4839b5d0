"""Continuously compounded yields of promised payments."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from pricing.model.schedule import CashFlows
from pricing.numerics.arrays import Floats, floats
from pricing.numerics.jit import kernel, lean_kernel

# Below this fraction of face a price is rounding error, and its yield means nothing.
WORTHLESS = 1e-12


def yield_and_duration(flows: CashFlows, price: ArrayLike) -> tuple[Floats, Floats]:
    """The yield that discounts `flows` to each price, and the duration at that yield.

    Both are NaN for a worthless price. The log of the price is convex and falling in the
    yield, so Newton's method converges from any start.
    """
    prices = floats(price)
    found = np.empty((2, prices.size))
    _solve(flows.times, np.log(np.maximum(flows.amounts, 1e-300)), prices.flatten(), found)
    return found[0].reshape(prices.shape), found[1].reshape(prices.shape)


@kernel
def yield_of(times: Floats, amounts: Floats, price: float) -> float:
    """For one price. NaN unless it is above what is due now."""
    logs, prices, found = np.empty(times.size), np.empty(1), np.empty((2, 1))
    prices[0], due_now = price, 0.0
    for m in range(times.size):
        logs[m] = math.log(max(amounts[m], 1e-300))
        due_now += amounts[m] if times[m] <= 0 else 0.0
    _solve(times, logs, prices, found)
    return found[0, 0] if price > due_now + WORTHLESS else math.nan


@lean_kernel
def moments(times: Floats, amounts: Floats, rate: float) -> tuple[float, float]:
    """The mean time of the payments and its mean square, weighted by their values at `rate`."""
    total, first, second = 0.0, 0.0, 0.0
    for m in range(times.size):
        value = amounts[m] * math.exp(-rate * times[m])
        total, first, second = (
            total + value,
            first + value * times[m],
            second + value * times[m] ** 2,
        )
    return first / total, second / total


@lean_kernel
def _solve(times: Floats, log_amounts: Floats, prices: Floats, found: Floats) -> None:
    # Neighbouring prices are close, so each search starts from the last one's tangent.
    rate, duration, log_price = 0.0, math.inf, 0.0
    for n in range(prices.size):
        if not prices[n] > WORTHLESS:
            found[0, n] = found[1, n] = math.nan
            continue
        target = math.log(prices[n])
        rate = rate + (log_price - target) / duration if abs(log_price - target) < 0.5 else 0.0
        for _ in range(100):
            largest, total, weighted = -math.inf, 0.0, 0.0
            for m in range(times.size):
                largest = max(largest, log_amounts[m] - rate * times[m])
            for m in range(times.size):
                weight = math.exp(max(log_amounts[m] - rate * times[m] - largest, -700.0))
                total, weighted = total + weight, weighted + weight * times[m]
            duration, gap = weighted / total, largest + math.log(total) - target
            rate += gap / duration
            if abs(gap) < 1e-12:
                break
        found[0, n], found[1, n], log_price = rate, duration, target
