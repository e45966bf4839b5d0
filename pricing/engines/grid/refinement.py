"""Solving on finer and finer grids until the price settles."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from itertools import count
from typing import Protocol

from pricing.engines.grid.backward import roll_back
from pricing.engines.grid.levels import Levels
from pricing.engines.grid.readout import HeldValues
from pricing.engines.grid.solution import GridSolution, SchemeMaker, Trend
from pricing.model.scenario import Scenario

# Before a pass of this much work, in the units of `Scheme.work`, it pays to try other rows.
_WORTH_A_TRIAL = 2e7


class Rows(Protocol):
    """Other ways to refine the rows. A slow price is often slow along one axis alone."""

    def with_rows_of(self, level: float) -> SchemeMaker:
        """Schemes whose rows stay as they are at `level`."""

    def with_lead(self, levels: float) -> SchemeMaker:
        """Schemes whose rows are `levels` finer."""


class WorkLimitExceeded(Exception):
    """The next pass would take more work than the caller allowed."""

    def __init__(self, last_price: float) -> None:
        self.last_price = last_price


def solve_once(
    scenario: Scenario, make_scheme: SchemeMaker, tolerance: float, level: int
) -> GridSolution:
    """One level, with no error estimate."""
    scheme = make_scheme(scenario, tolerance, level)
    holding = HeldValues.of(roll_back(scenario, scheme).today, scheme.interpolation_order)
    return GridSolution(scenario, make_scheme, tolerance, level, holding)


def solve_alike(solved: GridSolution, scenario: Scenario) -> GridSolution:
    """A nearby scenario on the grids of `solved`, with no error estimate."""
    settings = scenario, solved.make_scheme, solved.tolerance
    found = solve_once(*settings, solved.level_for_risk)
    if solved.trend is None:
        return found
    coarser = solve_once(*settings, solved.level_for_risk - 1).holding
    return replace(found, trend=solved.trend._replace(coarser=coarser))


def refine(
    scenario: Scenario,
    make_scheme: SchemeMaker,
    tolerance: float,
    rows: Rows | None = None,
    allows: Callable[[float], bool] | None = None,
) -> GridSolution:
    """Raises `WorkLimitExceeded` before a pass whose work `allows` turns down."""
    levels, coarser = Levels(scenario, tolerance), None
    scheme, error, fewest = make_scheme(scenario, tolerance, 0), 0.0, levels.fewest

    def work(maker: SchemeMaker, level: int) -> float:
        return maker(scenario, tolerance, level).work()

    for level in count():
        if allows and level >= fewest - 1 and not allows(scheme.work()):
            raise WorkLimitExceeded(levels.prices[-1])
        last = basis = levels.read(scheme, record=level >= fewest - 1)
        levels.add(last)
        if level < fewest - 1:
            coarser, scheme = last.holding, make_scheme(scenario, tolerance, level + 1)
            continue
        if levels.is_under_barrier():
            break
        error = levels.error(last, scheme, make_scheme, level)
        limit = levels.affordable_work(error, scheme)
        if not limit:
            break
        make_finer, finer = make_scheme, make_scheme(scenario, tolerance, level + 1)
        if rows and finer.work() > _WORTH_A_TRIAL:
            thin_level = level - 2 if level < fewest else max(level - 2, 2)
            thinned = rows.with_rows_of(thin_level)
            may_thin = level >= fewest and work(thinned, level + 1) <= limit
            # The time step can hold the rows back, and then a lead changes nothing.
            may_lead = error > tolerance and work(rows.with_lead(2), level) > scheme.work()
            if may_thin or may_lead:
                trial = levels.read(thinned(scenario, tolerance, level))
                if may_thin and levels.switch_to(trial, thinned(scenario, tolerance, level - 1)):
                    make_finer, basis, rows = thinned, trial, None
                    finer = thinned(scenario, tolerance, level + 1)
                for lead in range(levels.lead_for_rows(trial, thin_level) * may_lead, 1, -1):
                    if rows and work(rows.with_lead(lead), fewest - 1) <= limit:
                        return refine(scenario, rows.with_lead(lead), tolerance, None, allows)
        if finer.work() > limit:
            error = error if error <= tolerance else max(error, levels.scatter())
            break
        coarser, make_scheme, scheme = basis.holding, make_finer, finer
    if scheme.extrapolation and not levels.is_under_barrier():
        error = max(error, levels.least_error())
    trend = Trend(coarser, scheme.extrapolation) if coarser and scheme.extrapolation else None
    return GridSolution(
        scenario, make_scheme, tolerance, level, last.holding, trend, last.done.snapshots, error
    )
