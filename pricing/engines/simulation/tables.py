"""The values of holding on at the centre of every bin, read between centres by cubics."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pricing.engines.solution import Window
from pricing.numerics.arrays import Floats
from pricing.numerics.interpolation import interpolation_matrix
from pricing.numerics.jit import helper
from pricing.numerics.lanes import Lanes, copies, lane, load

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
    """Cost and worth just after a date, by layer, rate, firm value and field."""

    axis: Axis
    levels: Floats
    rates: Floats
    values: NDArray[np.float32]


class Held(NamedTuple):
    """Worth's slope and curvature are in log firm value."""

    cost: float
    worth: float
    slope: float
    curvature: float
    rate_slope: float
    level_slope: float


def cropped(table: Table, view: Window, level: Floats, stride: int = 1) -> Table:
    """Only what is needed to read `view` at one `level`, keeping every `stride`th firm value."""
    first, last = np.searchsorted(table.rates, view.rate)
    rows = slice(max(min(first - 2, table.rates.size - 4), 0), max(last + 2, 4))
    first, last = np.searchsorted(table.axis.centres, np.log(view.firm))
    columns = slice(max(first - 3 * stride, 0), last + 3 * stride, stride)
    shares = interpolation_matrix(table.levels, level, 4).astype(np.float32)
    values = np.tensordot(shares, table.values[:, rows, columns], 1)
    axis = Axis(float(table.axis.centres[columns][0]), stride * table.axis.step, values.shape[2])
    return Table(axis, level, table.rates[rows].copy(), values)


@helper
def even_weights(t: float) -> _Four:
    """Lagrange's weights for the points -1, 0, 1 and 2."""
    a, c, d = t + 1, t - 1, t - 2
    return -t * c * d * (1 / 6), a * c * d * 0.5, -a * t * d * 0.5, a * t * c * (1 / 6)


@helper
def bin_below(centres: Floats, point: float) -> int:
    """The first of the two centres around `point`."""
    below = 0
    for j in range(1, centres.size - 1):
        below += centres[j] <= point
    return below


@helper
def cubic_weights(centres: Floats, point: float) -> tuple[int, _Four, _Four]:
    """The first of four centres, their weights, and those for the slope. Flat beyond the ends."""
    if centres.size == 1:
        return 0, (1.0, 0.0, 0.0, 0.0), (0.0, 0.0, 0.0, 0.0)
    j = min(max(bin_below(centres, point) - 1, 0), centres.size - 4)
    x = min(max(point, centres[0]), centres[centres.size - 1])
    a, b, c, d = x - centres[j], x - centres[j + 1], x - centres[j + 2], x - centres[j + 3]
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
def firm_weights(axis: Axis, log_firm: float) -> tuple[int, _Four, _Four, _Four]:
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
def _columns(table: Table, layer: int, row: int, first: int) -> Lanes:
    """Cost and worth in turn, at four firm values."""
    _, rows, columns, fields = table.values.shape
    return load(table.values, ((layer * rows + row) * columns + first) * fields)


@helper
def _across(columns: Lanes, field: int, weights: _Four) -> float:
    total = 0.0
    for n in range(4):
        total += weights[n] * lane(columns, 2 * n + field)
    return total


@helper
def read_row(table: Table, layer: int, row: int, i: int, weights: _Four) -> tuple[float, float]:
    """Cost and worth at one of the table's own levels and rates, from `firm_weights`."""
    columns = _columns(table, layer, row, i)
    return _across(columns, COST, weights), _across(columns, WORTH, weights)


@helper
def read(table: Table, log_firm: float, rate: float, level: float) -> Held:
    i, weights, slopes, curvatures = firm_weights(table.axis, log_firm)
    j, by_rate, rate_slopes = cubic_weights(table.rates, rate)
    k, by_level, level_slopes = cubic_weights(table.levels, level)
    held = rate_slope = level_slope = copies(0.0)
    for m in range(min(table.levels.size, 4)):
        on_layer = along_layer = copies(0.0)
        for n in range(4):
            columns = _columns(table, k + m, j + n, i)
            on_layer = on_layer + by_rate[n] * columns
            along_layer = along_layer + rate_slopes[n] * columns
        held = held + by_level[m] * on_layer
        rate_slope = rate_slope + by_level[m] * along_layer
        level_slope = level_slope + level_slopes[m] * on_layer
    return Held(
        _across(held, COST, weights),
        _across(held, WORTH, weights),
        _across(held, WORTH, slopes),
        _across(held, WORTH, curvatures),
        _across(rate_slope, WORTH, weights),
        _across(level_slope, WORTH, weights),
    )
