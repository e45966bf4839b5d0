"""Values on nodes that follow the boundary, read at any firm value and rate."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from pricing.numerics.arrays import Floats
from pricing.numerics.interpolation import Taps, interpolation_matrix, resample, taps
from pricing.numerics.jit import lean_kernel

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
        return np.exp(taps(self.x, x, _ORDER).of(self.log_boundary)[0, :])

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
        in_x, found = taps(self.x, x, _ORDER), np.empty((3, x.size, firm.size))
        log_boundary, boundary_slope = in_x.of(self.log_boundary)
        in_z = taps(self.z, (np.log(firm) - log_boundary[:, None]).ravel(), _ORDER)
        _read(np.ascontiguousarray(self.values), in_z, in_x, boundary_slope, found)
        return Reading(found[0], found[1], found[2] / firm)

    def extrapolated(self, coarser: Field) -> Field:
        """Richardson's: the error is of second order, and `coarser` has twice the gaps."""
        in_z, in_x = taps(coarser.z, self.z, _ORDER), taps(coarser.x, self.x, _ORDER)
        boundary = in_x.of(coarser.log_boundary)[0]
        # A finer level reaches further, and there stands alone.
        rows = (coarser.x[0] <= self.x) & (self.x <= coarser.x[-1])
        nodes = (self.z <= coarser.z[-1])[:, None] & rows
        return replace(
            self,
            log_boundary=self.log_boundary + rows * (self.log_boundary - boundary) / 3,
            values=self.values + nodes * (self.values - resample(coarser.values, in_z, in_x)) / 3,
        )


@lean_kernel
def _read(values: Floats, in_z: Taps, in_x: Taps, boundary_slope: Floats, found: Floats) -> None:
    """The value, and its slopes in x and log V. `in_z` has a row for each rate and firm value."""
    for r in range(found.shape[1]):
        for f in range(found.shape[2]):
            n, value, across, along = r * found.shape[2] + f, 0.0, 0.0, 0.0
            for k in range(in_z.value.shape[1]):
                row, own, slope = values[in_z.first[n] + k], 0.0, 0.0
                for m in range(in_x.value.shape[1]):
                    own += in_x.value[r, m] * row[in_x.first[r] + m]
                    slope += in_x.slope[r, m] * row[in_x.first[r] + m]
                value += in_z.value[n, k] * own
                across += in_z.value[n, k] * slope
                along += in_z.slope[n, k] * own
            found[0, r, f], found[2, r, f] = value, along
            found[1, r, f] = across - boundary_slope[r] * along


def equity(liabilities: Field, firm: Floats, x: Floats) -> Reading:
    """Nothing in default, and never less than nothing."""
    owed = liabilities.read(firm, x)
    is_alive = (liabilities.distances(firm, x) > 0) & (firm > owed.value)
    return Reading(
        is_alive * (firm - owed.value),
        is_alive * -owed.rate_slope,
        is_alive * (1 - owed.firm_slope),
    )
