"""The lattice engine: Vasicek or CIR rates, with decisions on dates or at any time."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from pricing.engines.grid.refinement import refine, solve_once
from pricing.engines.grid.solution import GridSolution, SchemeMaker
from pricing.engines.lattice.scheme import LatticeScheme
from pricing.scenario import Scenario


def refusal(scenario: Scenario) -> str | None:
    return "a growing barrier" if scenario.default.rule == "growing_barrier" else None


def solve(
    scenario: Scenario, tolerance: float, allows: Callable[[float], bool] | None = None
) -> GridSolution:
    return refine(scenario, LatticeScheme, tolerance, with_rows_of, allows)


def with_rows_of(level: int) -> SchemeMaker:
    return partial(LatticeScheme, finest_rows=level)


def sketch(scenario: Scenario, level: int) -> GridSolution:
    """One coarse grid alone: quick enough to search with, and with no error estimate."""
    return solve_once(scenario, LatticeScheme, tolerance=1e-3, level=level)
