"""The lattice engine: Vasicek or CIR rates, with decisions on dates or at any time."""

from __future__ import annotations

from pricing.engines.grid.refinement import refine, solve_once
from pricing.engines.lattice.scheme import LatticeScheme
from pricing.engines.solution import Solution
from pricing.scenario import Scenario


def refusal(scenario: Scenario) -> str | None:
    return "a growing barrier" if scenario.default.rule == "growing_barrier" else None


def solve(scenario: Scenario, tolerance: float) -> Solution:
    return refine(scenario, LatticeScheme, tolerance)


def sketch(scenario: Scenario, level: int) -> Solution:
    """One coarse grid alone: quick enough to search with, and with no error estimate."""
    return solve_once(scenario, LatticeScheme, tolerance=1e-3, level=level)
