"""Local Lagrange interpolation on a rectangular grid."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from pricing.arrays import Floats, Integers
from pricing.jit import kernel


class Taps(NamedTuple):
    """For each point, the first node of its stencil and the weights of a value and a slope."""

    first: Integers
    value: Floats
    slope: Floats


def taps(nodes: Floats, points: Floats, order: int) -> Taps:
    """Stencils of `order` nodes. A point beyond the nodes takes the value at the edge."""
    order = min(order, nodes.size)
    inside = np.clip(points, nodes[0], nodes[-1])
    first = np.clip(np.searchsorted(nodes, inside) - order // 2, 0, nodes.size - order)
    value, slope = np.empty((2, points.size, order))
    _lagrange_weights(nodes, inside, first, value, slope)
    return Taps(first, value, slope)


def interpolation_matrix(nodes: Floats, points: Floats, order: int) -> Floats:
    """The weights of `taps` in full: a row for each point and a column for each node."""
    stencil = taps(nodes, points, order)
    matrix = np.zeros((points.size, nodes.size))
    columns = stencil.first[:, None] + np.arange(stencil.value.shape[1])
    np.put_along_axis(matrix, columns, stencil.value, axis=1)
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
        np.zeros((field.shape[0], columns.first.size)),
        out,
    )
    return out


@kernel
def _lagrange_weights(
    nodes: Floats, points: Floats, first: Integers, value: Floats, slope: Floats
) -> None:
    for n in range(points.size):
        for m in range(value.shape[1]):
            product, derivative = 1.0, 0.0
            for k in range(value.shape[1]):
                if k != m:
                    scale = 1 / (nodes[first[n] + m] - nodes[first[n] + k])
                    factor = (points[n] - nodes[first[n] + k]) * scale
                    derivative = derivative * factor + product * scale
                    product *= factor
            value[n, m], slope[n, m] = product, derivative


@kernel
def _resample(
    field: Floats,
    first_row: Integers,
    row_weights: Floats,
    first_column: Integers,
    column_weights: Floats,
    across: Floats,
    out: Floats,
) -> None:
    for j in range(field.shape[0]):
        for n in range(first_column.size):
            for m in range(column_weights.shape[1]):
                across[j, n] += column_weights[n, m] * field[j, first_column[n] + m]
    for n in range(first_row.size):
        for m in range(row_weights.shape[1]):
            j, weight = first_row[n] + m, row_weights[n, m]
            for i in range(out.shape[1]):
                out[n, i] += weight * across[j, i]
