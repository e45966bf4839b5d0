"""The lattice engine: Vasicek or CIR rates, with decisions on dates or at any time."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from pricing.engines.grid.refinement import refine, solve_once
from pricing.engines.grid.solution import GridSolution
from pricing.engines.lattice.scheme import LatticeScheme
from pricing.model.scenario import Scenario


@dataclass(frozen=True)
class Lattices:
    """A lattice for each level, whose rows may stop early or run ahead of its columns."""

    finest_rows: float = math.inf
    row_lead: float = 0.0

    def __call__(self, scenario: Scenario, tolerance: float, level: float) -> LatticeScheme:
        return LatticeScheme(
            scenario, tolerance, level, finest_rows=self.finest_rows, row_lead=self.row_lead
        )

    def with_rows_of(self, level: float) -> Lattices:
        return replace(self, finest_rows=level)

    def with_lead(self, levels: float) -> Lattices:
        return replace(self, row_lead=levels)


def refusal(scenario: Scenario) -> str | None:
    return "a growing barrier" if scenario.default.rule == "growing_barrier" else None


def solve(
    scenario: Scenario, tolerance: float, allows: Callable[[float], bool] | None = None
) -> GridSolution:
    return refine(scenario, Lattices(), tolerance, Lattices(), allows)


def coarse_solve(scenario: Scenario, level: int) -> GridSolution:
    """One coarse grid alone: quick enough to search with, and with no error estimate."""
    return solve_once(scenario, LatticeScheme, tolerance=1e-3, level=level)
