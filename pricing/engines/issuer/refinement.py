"""The one rule of refinement: halve every gap, extrapolate, and stop when that changes little."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from pricing import progress
from pricing.engines.issuer.fields import Field
from pricing.numerics.arrays import Floats

_LAST_LEVEL = 4
# A finer level is tried only if it has no more nodes, or as many more as the tolerance is tighter.
_MOST_NODES, _USUAL_TOLERANCE = 50_000, 1e-4


class Refined(NamedTuple):
    level: int
    best: list[Field]
    error: float


def extrapolated(solve: Callable[[int], list[Field]], level: int) -> list[Field]:
    if level == 0:
        return solve(0)
    return [
        fine.extrapolated(coarse)
        for coarse, fine in zip(solve(level - 1), solve(level), strict=True)
    ]


def refine(
    solve: Callable[[int], list[Field]], read: Callable[[list[Field]], Floats], tolerance: float
) -> Refined:
    """`solve` gives a level's fields, and should keep them. `read` gives the figures that count."""
    most_nodes, before = _MOST_NODES * max(_USUAL_TOLERANCE / tolerance, 1.0), read(solve(0))
    for level in range(1, _LAST_LEVEL + 1):
        progress.report(1 - 0.5 ** (level - 1))
        best = extrapolated(solve, level)
        error = float(np.abs((figures := read(best)) - before).max())
        # Two coarse levels can agree by chance, so they count only for a loose tolerance.
        is_met = error <= tolerance and (level > 1 or tolerance > _USUAL_TOLERANCE)
        if is_met or 4 * max(each.values.size for each in best) > most_nodes:
            break
        before = figures
    progress.report(1.0)
    return Refined(level, best, error)
