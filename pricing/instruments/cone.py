"""A lattice that covers only the states which today's point can reach.

An option's payoff has kinks where the bond has none, so the bond's own domain does not suit it.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from pricing.engines.grid import domain
from pricing.engines.grid.domain import Domain, Grid
from pricing.engines.lattice.scheme import LatticeScheme
from pricing.model.limits import Range
from pricing.model.scenario import Scenario

# Room for the stencil where the rate has no volatility.
_RATE_MARGIN = 0.002


def barrier_level(scenario: Scenario) -> float:
    """As a fraction of face; zero without a barrier."""
    return scenario.default.level or 0.0


@dataclass(frozen=True)
class Cone:
    scenario: Scenario
    firm: Range  # today's firm values, over face
    lead: float = 0.0  # years from today to the time that the lattice counts from
    absorbs: bool = True  # whether paths stop at the barrier, if there is one

    def domain(self, horizon: float, reach: float) -> Domain:
        scenario, time = self.scenario, self.lead + horizon
        rate = self._rate_range(time, reach)
        deviation = domain.log_firm_deviation(scenario.firm, scenario.rate_model, time)
        growth = domain.growth_range(scenario)
        # Discounting favours the paths with low rates, on which the firm grows less.
        sink = deviation**2 - scenario.firm.volatility**2 * time
        low = math.log(self.firm.low) + min(growth.low, 0) * time - sink - reach * deviation
        high = math.log(self.firm.high) + max(growth.high, 0) * time + reach * deviation
        barrier = math.log(max(barrier_level(scenario), 1e-300))
        if self.absorbs and barrier > low:
            return Domain(Range(barrier, max(high, barrier + deviation)), rate, True, True)
        risky = scenario.default.rule != "none" or scenario.schedule.conversion_ratio > 0
        return Domain(Range(low, high), rate, False, risky)

    def _rate_range(self, time: float, reach: float) -> Range:
        rates, firm = self.scenario.rate_model, self.scenario.firm
        mean = rates.mean(rates.x0, time).item()
        # Weighting paths by the firm's value, or by the bond's, moves the mean rate.
        pull = firm.rate_correlation * firm.volatility * rates.typical_volatility
        pull *= rates.loading(time)
        path = Range(min(rates.x0, mean) + min(pull, 0), max(rates.x0, mean) + max(pull, 0))
        low, high = rates.band(path, time, reach)
        low -= rates.discounting_pull(time, max(time, self.scenario.maturity))
        return Range(max(low - _RATE_MARGIN, rates.floor), high + _RATE_MARGIN)


class ConeScheme(LatticeScheme):
    def __init__(
        self,
        scenario: Scenario,
        tolerance: float,
        level: int,
        cone: Cone,
        until: float | None = None,
    ) -> None:
        super().__init__(scenario, tolerance, level, until)
        self._cone = cone

    def _make_grid(self, time_step: float) -> Grid:
        reach = self._cone.domain(self._horizon, self._reach)
        grid = domain.make_grid(reach, self._spacing(reach, time_step))
        level = barrier_level(self._cone.scenario)
        if self._cone.absorbs or not level:
            return grid
        # A new issue's value has a kink on the barrier, which is best on a node.
        log_firm = grid.log_firm + math.remainder(math.log(level) - grid.log_firm[0], grid.step)
        return replace(grid, log_firm=log_firm, firm=np.exp(log_firm))


class OptionScheme(ConeScheme):
    """For the years until an option expires."""

    def _has_kinks_along_rows(self) -> bool:
        return True
