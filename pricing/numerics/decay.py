"""Integrals of exponential decay, arranged to stay accurate as the speed goes to zero."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from pricing.numerics.arrays import Floats, floats

_SERIES_BELOW = 0.25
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
