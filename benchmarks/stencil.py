"""The lattice's node updates a second, beside a bare stencil on the same grid."""

from __future__ import annotations

from collections.abc import Iterator

import numba
import numpy as np

from benchmarks import bonds
from benchmarks.report import Share
from benchmarks.timing import Effort, medians, uncached
from pricing.engines.grid.backward import roll_back
from pricing.engines.lattice.scheme import LatticeScheme
from pricing.engines.lattice.weights import ROWS, STENCIL
from pricing.numerics.arrays import Floats

_LEVEL = 3


def _bare(weights: Floats, fields: Floats, steps: int) -> None:
    """The same fifteen weights, with no edges, coupons or decisions, as numba vectorises it."""
    rows, columns = fields.shape[1:]
    for step in range(steps):
        source, target = fields[step % 2], fields[1 - step % 2]
        for j in range(rows):
            top, w = min(max(j - 2, 0), rows - ROWS), weights[j]
            a, b, c, d, e = (
                source[top],
                source[top + 1],
                source[top + 2],
                source[top + 3],
                source[top + 4],
            )
            w0, w1, w2, w3, w4, w5, w6, w7 = w[0], w[1], w[2], w[3], w[4], w[5], w[6], w[7]
            w8, w9, w10, w11, w12, w13, w14 = w[8], w[9], w[10], w[11], w[12], w[13], w[14]
            out = target[j]
            for i in range(columns - 2):
                out[i + 1] = (
                    (w0 * a[i] + w1 * a[i + 1] + w2 * a[i + 2])
                    + (w3 * b[i] + w4 * b[i + 1] + w5 * b[i + 2])
                    + (w6 * c[i] + w7 * c[i + 1] + w8 * c[i + 2])
                    + (w9 * d[i] + w10 * d[i + 1] + w11 * d[i + 2])
                    + (w12 * e[i] + w13 * e[i + 1] + w14 * e[i + 2])
                )


def rows(effort: Effort) -> Iterator[Share]:
    scenario, bare = bonds.callable_defaultable().scenario, numba.njit(fastmath=True)(_bare)
    stages = list(LatticeScheme(scenario, 1e-4, _LEVEL).stages())
    updates = sum(grid.rate.size * grid.firm.size * steps for grid, steps in stages)

    def stencil() -> None:
        for grid, steps in stages:
            weights = np.full((grid.rate.size, STENCIL), 1 / STENCIL)
            bare(weights, np.ones((2, grid.rate.size, grid.firm.size)), round(steps))

    def lattice() -> None:
        roll_back(scenario, LatticeScheme(scenario, 1e-4, _LEVEL))

    ours, theirs = medians(effort, uncached(lattice), uncached(stencil))
    grid = stages[0][0]
    name = f"One pass over the callable defaultable bond, {grid.rate.size} × {grid.firm.size} nodes"
    yield Share(name, updates / ours, updates / theirs)
