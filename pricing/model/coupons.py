"""When a bond's coupons fall, and how much of a year each pays for."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from pricing.numerics.arrays import Floats
from pricing.numerics.lazy import lazy

# Two times closer than this (about 0.03 seconds) are one date.
SAME_DATE = 1e-9


@dataclass(frozen=True, eq=False)
class Coupons:
    """A fraction is the part of a year's interest that has been earned."""

    times: Floats  # those after today
    fractions: Floats
    period: float  # the longest regular one, in years
    accrued_fraction: Callable[[float], float]  # at a time, just after any coupon paid then

    @lazy
    def accrued_today(self) -> float:
        return self.accrued_fraction(0.0)


def even_coupons(maturity: float, period: float) -> Coupons:
    """Counted back from maturity. The first may be less than a period away, and pays in full."""

    def accrued_fraction(time: float) -> float:
        elapsed = (time - maturity + SAME_DATE) % period - SAME_DATE
        return 0.0 if elapsed < SAME_DATE else elapsed

    count = math.ceil((maturity - SAME_DATE) / period)
    times = maturity - period * np.arange(count - 1, -1, -1.0)
    return Coupons(times, np.full(count, period), period, accrued_fraction)
