"""Values on nodes that follow the boundary, read at any firm value and rate."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from pricing.numerics.arrays import Floats
from pricing.numerics.interpolation import interpolation_matrix, resample, taps

_ORDER = 6


class Reading(NamedTuple):
    """With a row for each rate and a column for each firm value."""

    value: Floats
    rate_slope: Floats
    firm_slope: Floats


@dataclass(frozen=True, eq=False)
class Field:
    z: Floats
    x: Floats
    log_boundary: Floats  # at each x
    values: Floats  # at each z and x

    def boundary(self, x: Floats) -> Floats:
        return np.exp(interpolation_matrix(self.x, x, _ORDER) @ self.log_boundary)

    def distances(self, firm: Floats, x: Floats) -> Floats:
        """z at each rate and firm value."""
        return np.log(firm / self.boundary(x)[:, None])

    def read_linearly(self, firm: Floats, x: Floats, fields: Floats) -> Floats:
        """Several `fields` on these nodes, with no overshoot."""
        rows = fields @ interpolation_matrix(self.x, x, 2).T
        found = np.empty((len(fields), x.size, firm.size))
        for j, distances in enumerate(self.distances(firm, x)):
            for n, field in enumerate(rows):
                found[n, j] = np.interp(distances, self.z, field[:, j])
        return found

    def read(self, firm: Floats, x: Floats) -> Reading:
        """Below the boundary, as on it."""
        in_x, stencil = taps(self.x, x, _ORDER), np.arange(_ORDER)
        near = in_x.first[:, None] + stencil[: in_x.value.shape[1]]
        rows, row_slopes = (np.einsum("rk,zrk->rz", w, self.values[:, near]) for w in in_x[1:])
        boundary_slope = (in_x.slope * self.log_boundary[near]).sum(axis=1, keepdims=True)
        in_z, shape = taps(self.z, self.distances(firm, x).ravel(), _ORDER), (x.size, firm.size, -1)
        nodes = in_z.first.reshape(shape) + stencil[: in_z.value.shape[1]]
        nodes += self.z.size * np.arange(x.size)[:, None, None]
        around, weights = rows.take(nodes), in_z.value.reshape(shape)
        value, across, along = (
            np.einsum("rfk,rfk->rf", *pair)
            for pair in (
                (around, weights),
                (row_slopes.take(nodes), weights),
                (around, in_z.slope.reshape(shape)),
            )
        )
        return Reading(value, across - boundary_slope * along, along / firm)

    def extrapolated(self, coarser: Field) -> Field:
        """Richardson's: the error is of second order, and `coarser` has twice the gaps."""
        in_z, in_x = taps(coarser.z, self.z, _ORDER), taps(coarser.x, self.x, _ORDER)
        boundary = interpolation_matrix(coarser.x, self.x, _ORDER) @ coarser.log_boundary
        # A finer level reaches further, and there stands alone.
        rows = (coarser.x[0] <= self.x) & (self.x <= coarser.x[-1])
        nodes = (self.z <= coarser.z[-1])[:, None] & rows
        return replace(
            self,
            log_boundary=self.log_boundary + rows * (self.log_boundary - boundary) / 3,
            values=self.values + nodes * (self.values - resample(coarser.values, in_z, in_x)) / 3,
        )


def equity(liabilities: Field, firm: Floats, x: Floats) -> Reading:
    """Nothing in default, and never less than nothing."""
    owed = liabilities.read(firm, x)
    is_alive = (liabilities.distances(firm, x) > 0) & (firm > owed.value)
    return Reading(
        is_alive * (firm - owed.value),
        is_alive * -owed.rate_slope,
        is_alive * (1 - owed.firm_slope),
    )
