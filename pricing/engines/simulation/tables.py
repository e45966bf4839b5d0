"""The values of holding on at the centre of every bin, read between centres by cubics."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pricing.arrays import Floats
from pricing.engines.solution import Window
from pricing.jit import helper

COST, WORTH = 0, 1
# Beyond this distance in log firm value, rounding would swamp an extrapolation.
_FARTHEST = 18.0
_Four = tuple[float, float, float, float]


class Axis(NamedTuple):
    """Bins of equal width in log firm value."""

    low: float
    step: float
    size: int

    @property
    def centres(self) -> Floats:
        return self.low + self.step * np.arange(self.size)


class Table(NamedTuple):
    """Cost and worth just after a date, by rate, firm value and field."""

    axis: Axis
    rates: Floats
    values: NDArray[np.float32]


class Held(NamedTuple):
    """Worth's slope and curvature are in log firm value."""

    cost: float
    worth: float
    slope: float
    curvature: float
    rate_slope: float


def cropped(table: Table, view: Window, stride: int = 1) -> Table:
    """Only what is needed to read `view`, keeping every `stride`th firm value."""
    first, last = np.searchsorted(table.rates, view.rate)
    rows = slice(max(min(first - 2, table.rates.size - 4), 0), max(last + 2, 4))
    first, last = np.searchsorted(table.axis.centres, np.log(view.firm))
    columns = slice(max(first - 3 * stride, 0), last + 3 * stride, stride)
    values = table.values[rows, columns].copy()
    axis = Axis(float(table.axis.centres[columns][0]), stride * table.axis.step, values.shape[1])
    return Table(axis, table.rates[rows].copy(), values)


@helper
def even_weights(t: float) -> _Four:
    """Lagrange's weights for the points -1, 0, 1 and 2."""
    a, c, d = t + 1, t - 1, t - 2
    return -t * c * d * (1 / 6), a * c * d * 0.5, -a * t * d * 0.5, a * t * c * (1 / 6)


@helper
def row_below(rates: Floats, rate: float) -> int:
    """The first of the two rows around `rate`."""
    row = 0
    for j in range(1, rates.size - 1):
        row += rates[j] <= rate
    return row


@helper
def rate_weights(rates: Floats, rate: float) -> tuple[int, _Four, _Four]:
    """The first of four rows, their weights, and those for the slope. Flat beyond the ends."""
    j = min(max(row_below(rates, rate) - 1, 0), rates.size - 4)
    r = min(max(rate, rates[0]), rates[rates.size - 1])
    a, b, c, d = r - rates[j], r - rates[j + 1], r - rates[j + 2], r - rates[j + 3]
    ab, ac, ad, bc, bd, cd = b - a, c - a, d - a, c - b, d - b, d - c
    p, q, s, t = 1 / (ab * ac * ad), -1 / (ab * bc * bd), 1 / (ac * bc * cd), -1 / (ad * bd * cd)
    slopes = (
        p * (b * c + (b + c) * d),
        q * (a * c + (a + c) * d),
        s * (a * b + (a + b) * d),
        t * (a * b + (a + b) * c),
    )
    return j, (p * b * c * d, q * a * c * d, s * a * b * d, t * a * b * c), slopes


@helper
def _firm_weights(axis: Axis, log_firm: float) -> tuple[int, _Four, _Four, _Four]:
    """The first of four columns, and weights for the value, the slope and the curvature."""
    per_step = 1 / axis.step
    place = (log_firm - axis.low) * per_step
    if 0 <= place <= axis.size - 1:
        i = min(max(int(place) - 1, 0), axis.size - 4)
        t, u, v = place - i - 1, per_step / 6, per_step * per_step
        square = 3 * t * t
        slopes = (
            u * (6 * t - square - 2),
            u * (3 * square - 12 * t - 3),
            u * (6 * t - 3 * square + 6),
            u * (square - 1),
        )
        return i, even_weights(t), slopes, (v * (1 - t), v * (3 * t - 2), v * (1 - 3 * t), v * t)
    # Far from every boundary, values are linear in the firm's.
    i = 0 if place < 0 else axis.size - 4
    ratio = math.exp(min(axis.step * (place - i), _FARTHEST))
    span = math.expm1(3 * axis.step)
    share, slopes = (ratio - 1) / span, (-ratio / span, 0.0, 0.0, ratio / span)
    return i, (1 - share, 0.0, 0.0, share), slopes, slopes


@helper
def _across(table: Table, row: int, column: int, field: int, weights: _Four) -> float:
    # Unsigned indices spare numba's check for negative ones.
    j, total = np.uint64(row), 0.0
    for n in range(4):
        total += weights[n] * table.values[j, np.uint64(column + n), field]
    return total


@helper
def read_row(table: Table, row: int, log_firm: float) -> tuple[float, float]:
    """Cost and worth at one of the table's own rates."""
    i, weights, _, _ = _firm_weights(table.axis, log_firm)
    return _across(table, row, i, COST, weights), _across(table, row, i, WORTH, weights)


@helper
def read(table: Table, log_firm: float, rate: float) -> Held:
    i, weights, slopes, curvatures = _firm_weights(table.axis, log_firm)
    j, shares, rate_slopes = rate_weights(table.rates, rate)
    cost = worth = slope = curvature = rate_slope = 0.0
    for n in range(4):
        on_row = _across(table, j + n, i, WORTH, weights)
        cost += shares[n] * _across(table, j + n, i, COST, weights)
        worth += shares[n] * on_row
        slope += shares[n] * _across(table, j + n, i, WORTH, slopes)
        curvature += shares[n] * _across(table, j + n, i, WORTH, curvatures)
        rate_slope += rate_slopes[n] * on_row
    return Held(cost, worth, slope, curvature, rate_slope)
