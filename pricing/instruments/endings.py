"""The ways in which a bond ends on a date, for claims that settle when it does."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polyval

from pricing.engines.grid.dated_exercise import (
    CROSSING_WIDTH,
    DatedExercise,
    Quadrature,
    date_workspace,
    settle_date,
    staged_line,
)
from pricing.model.decisions import HOLD
from pricing.numerics.arrays import Floats
from pricing.numerics.jit import lean_kernel


class Ending(NamedTuple):
    """A branch that ends the bond: its share of each node, and what holders get, linear in V."""

    share: Floats
    fixed: float
    per_firm: float


def endings(
    date: DatedExercise, firm: Floats, held: Floats, quadrature: Quadrature
) -> tuple[Floats, list[Ending]]:
    """The fields just before the date, and each branch that ends the bond."""
    scratch = date_workspace(quadrature, held.shape, np.empty((8 * held[0].size, CROSSING_WIDTH)))
    settled = np.empty(held.shape)
    crossings = scratch.crossings[
        : settle_date(date, firm, np.ascontiguousarray(held), scratch, settled)
    ]
    j, i, dj, near, far = crossings[:, :5].T.astype(np.int64)
    at, weight = crossings[:, 5:].T
    blend = weight * polyval(at, scratch.blend.T)
    away = np.arange(quadrature.order)[:, None] + 1 - quadrature.order // 2
    rows, columns = j + dj * away, i + (1 - dj) * away
    inside = (rows >= 0) & (rows < held.shape[1]) & (columns >= 0) & (columns < held.shape[2])
    found = []
    for branch in sorted({int(scratch.branches[0, 0]), *near.tolist(), *far.tolist()} - {HOLD}):
        share = (scratch.branches == branch).astype(np.float64)
        gained = blend * ((far == branch).astype(np.float64) - (near == branch))
        np.add.at(share, (rows[inside], columns[inside]), gained[inside])
        found.append(Ending(share, *_worth_line(date, branch)))
    return settled, found


@lean_kernel
def _worth_line(date: DatedExercise, branch: int) -> tuple[float, float]:
    fixed, share, _ = staged_line(date, branch, date.worth_field)
    return fixed, share
