"""The one rule of refinement: halve every gap, extrapolate, and stop when that changes little."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pricing import progress
from pricing.engines.issuer.fields import Field
from pricing.engines.issuer.firm import firm_of, too_wide
from pricing.errors import ScenarioError
from pricing.model.scenario import Scenario
from pricing.numerics.arrays import Floats

_LAST_LEVEL = 4
_DRAFT_TOLERANCE = 1e-3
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
    scenario: Scenario,
    solve: Callable[[int], list[Field]],
    read: Callable[[list[Field]], Floats],
    tolerance: float,
) -> Refined:
    """`solve` gives a level's fields, and should keep them. `read` gives the figures that count."""
    most_nodes, before = _MOST_NODES * max(_USUAL_TOLERANCE / tolerance, 1.0), read(solve(0))
    for level in range(1, _LAST_LEVEL + 1):
        progress.report(1 - 0.5 ** (level - 1))
        best, shift = extrapolated(solve, level), _boundary_error(scenario, level)
        figures = read(best)
        error = _largest(figures - before)
        for side in (-shift, shift) if shift else ():
            moved = [replace(each, log_boundary=each.log_boundary + side) for each in best]
            error = max(error, _largest(read(moved) - figures))
        # Two coarse levels can agree by chance, so they count only for a loose tolerance.
        if error <= tolerance and (level > 1 or (error and tolerance >= _DRAFT_TOLERANCE)):
            break
        is_last = level == _LAST_LEVEL or 4 * best[0].values.size > most_nodes
        # A level whose boundary settles no better has nothing to add.
        if level > 1 and (is_last or 0 < _boundary_error(scenario, level + 1) >= shift):
            break
        before = figures
    progress.report(1.0)
    if not math.isfinite(error):
        raise too_wide()
    return Refined(level, best, error)


def _largest(differences: Floats) -> float:
    return float(np.abs(differences).max())


def _boundary_error(scenario: Scenario, level: int) -> float:
    if scenario.default.rule != "endogenous":
        return 0.0
    try:
        return firm_of(scenario, level).boundary_error
    except ScenarioError:
        return math.inf
