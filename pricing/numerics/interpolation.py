"""Local Lagrange interpolation on a rectangular grid."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from pricing.numerics.arrays import Floats, Integers
from pricing.numerics.jit import lean_kernel


class Taps(NamedTuple):
    """For each point, the first node of its stencil and the weights of a value and a slope."""

    first: Integers
    value: Floats
    slope: Floats

    def of(self, values: Floats) -> Floats:
        """The value and the slope at each point, of `values` on the nodes."""
        found = np.zeros((2, self.first.size))
        _apply(self.first, self.value, self.slope, values.copy(), found)
        return found


def taps(nodes: Floats, points: Floats, order: int) -> Taps:
    """Stencils of `order` nodes. A point beyond the nodes takes the value at the edge."""
    order = min(order, nodes.size)
    first = nodes.searchsorted(points)
    value, slope = np.empty((points.size, order)), np.empty((points.size, order))
    # Copies have one layout and type, so that the kernel is compiled once.
    _lagrange_weights(nodes.copy(), np.array(points, np.float64), first, value, slope)
    return Taps(first, value, slope)


def interpolation_matrix(nodes: Floats, points: Floats, order: int) -> Floats:
    """The weights of `taps` in full: a row for each point and a column for each node."""
    stencil = taps(nodes, points, order)
    matrix = np.zeros((points.size, nodes.size))
    columns = stencil.first[:, None] + np.arange(stencil.value.shape[1])
    matrix[np.arange(points.size)[:, None], columns] = stencil.value
    return matrix


def resample(
    field: Floats, rows: Taps, columns: Taps, *, row_slope: bool = False, column_slope: bool = False
) -> Floats:
    out = np.zeros((rows.first.size, columns.first.size))
    _resample(
        np.ascontiguousarray(field, dtype=np.float64),
        rows.first,
        rows.slope if row_slope else rows.value,
        columns.first,
        columns.slope if column_slope else columns.value,
        np.empty((field.shape[0], columns.first.size)),
        out,
    )
    return out


@lean_kernel
def _lagrange_weights(
    nodes: Floats, points: Floats, first: Integers, value: Floats, slope: Floats
) -> None:
    """`first` comes in as each point's place among the nodes."""
    for n in range(points.size):
        point = min(max(points[n], nodes[0]), nodes[-1])
        first[n] = min(max(first[n] - value.shape[1] // 2, 0), nodes.size - value.shape[1])
        for m in range(value.shape[1]):
            product, derivative, scale = 1.0, 0.0, 1.0
            for k in range(value.shape[1]):
                if k != m:
                    scale *= nodes[first[n] + m] - nodes[first[n] + k]
                    factor = point - nodes[first[n] + k]
                    derivative = derivative * factor + product
                    product *= factor
            value[n, m], slope[n, m] = product / scale, derivative / scale


@lean_kernel
def _apply(first: Integers, value: Floats, slope: Floats, values: Floats, found: Floats) -> None:
    for n in range(first.size):
        for m in range(value.shape[1]):
            found[0, n] += value[n, m] * values[first[n] + m]
            found[1, n] += slope[n, m] * values[first[n] + m]


@lean_kernel
def _resample(
    field: Floats,
    first_row: Integers,
    row_weights: Floats,
    first_column: Integers,
    column_weights: Floats,
    across: Floats,
    out: Floats,
) -> None:
    lowest, highest = field.shape[0], 0
    for n in range(first_row.size):
        lowest, highest = min(lowest, first_row[n]), max(highest, first_row[n])
    for j in range(lowest, highest + row_weights.shape[1]):
        for n in range(first_column.size):
            total = 0.0
            for m in range(column_weights.shape[1]):
                total += column_weights[n, m] * field[j, np.uint64(first_column[n] + m)]
            across[j, n] = total
    for n in range(first_row.size):
        for m in range(row_weights.shape[1]):
            j, weight = first_row[n] + m, row_weights[n, m]
            for i in range(out.shape[1]):
                out[n, i] += weight * across[j, i]
