"""What a grid engine hands back."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from pricing.engines.grid import policy
from pricing.engines.grid.backward import roll_back
from pricing.engines.grid.readout import HeldValues, exercise_today
from pricing.engines.grid.state import Scheme
from pricing.engines.solution import Values, choose, todays_point, values_in_default
from pricing.model import decisions, rights
from pricing.model.coupons import SAME_DATE
from pricing.model.host import host_value
from pricing.model.scenario import Scenario
from pricing.numerics.arrays import Floats
from pricing.numerics.lazy import lazy

SchemeMaker = Callable[[Scenario, float, float], Scheme]

_FINE_FOR_RISK = 3


class Trend(NamedTuple):
    """The level before, and the share of the change from it that finer ones would add."""

    coarser: HeldValues
    share: float

    def followed(self, held: Values, firm: Floats, rate: Floats) -> Values:
        rough = self.coarser.held(firm, rate)
        share = np.where(rough.outcome == decisions.HOLD, self.share, 0.0)
        price = held.price + share * (held.price - rough.price)
        # Beside a boundary that is crossed today, the coarser grid's slopes would add ripples.
        if self.coarser.marks is not None:
            return held._replace(price=price)
        slopes = (
            fine + share * (fine - coarse)
            for fine, coarse in zip(held[1:3], rough[1:3], strict=True)
        )
        return Values(price, next(slopes), next(slopes), held.outcome)


@dataclass(frozen=True)
class GridSolution:
    scenario: Scenario
    make_scheme: SchemeMaker
    tolerance: float
    level: int
    holding: HeldValues
    trend: Trend | None = None
    snapshots: Sequence[policy.Snapshot] = ()
    error_estimate: float = 0.0

    @property
    def level_for_risk(self) -> int:
        """The last of many levels costs more than all before it, and moves a risk figure little."""
        return self.level - (self.level > _FINE_FOR_RISK and self.tolerance >= 1e-4)

    def values(self, firm: Floats, rate: Floats) -> Values:
        held = self.holding.held(firm, rate)
        if self.trend is not None:
            held = self.trend.followed(held, firm, rate)
        found = exercise_today(self.scenario, held, firm)
        found = found._replace(
            price=np.minimum(np.maximum(found.price, 0.0), self._ceiling(firm, rate))
        )
        defaulted = self._under_barrier(firm) >= 0
        if not defaulted.any():
            return found
        return choose(defaulted, values_in_default(self.scenario, firm, rate), found)

    def _ceiling(self, firm: Floats, rate: Floats) -> Floats:
        """The model's upper bounds, which a price may otherwise pass by its own small error."""
        scenario, ceiling = self.scenario, np.full((rate.size, firm.size), np.inf)
        if scenario.default.rule == "endogenous":
            if rights.leakage(scenario) >= 0:
                ceiling[:] = firm
            if scenario.schedule.live_rights <= {"call"}:
                riskless = host_value(scenario, rate, spread=scenario.bond.extra_spread)
                ceiling = np.minimum(ceiling, riskless[:, None])
        return ceiling

    def _under_barrier(self, firm: Floats) -> Floats:
        return (self.scenario.default.level or 0.0) * (1 + 1e-14) - firm

    def costs(self, firm: Floats, rate: Floats) -> Values:
        """What the debt costs shareholders, from one more pass on the accepted grid."""
        scheme = self.make_scheme(self.scenario, self.tolerance, self.level)
        today = replace(roll_back(self.scenario, scheme).today, worth_field=0)
        held, paid = (
            HeldValues.of(today, scheme.interpolation_order).held(firm, rate),
            self.values(firm, rate),
        )
        ones = np.ones_like(held.price)
        whole_firm = Values(ones * firm, 0 * ones, ones, paid.outcome)
        ended = choose(paid.outcome == decisions.DEFAULT, whole_firm, paid)
        return choose(paid.outcome == decisions.HOLD, held, ended)

    @lazy
    def _recorded(self) -> Sequence[policy.Snapshot]:
        scheme = self.make_scheme(self.scenario, self.tolerance, self.level)
        return roll_back(self.scenario, scheme, record=True).snapshots

    def regions(self, time: float, firm: Floats, rate: Floats) -> dict[int, Floats]:
        date = int(np.abs(self.scenario.schedule.decision_dates - time).argmin())
        found = policy.regions((self.snapshots or self._recorded)[date], firm, rate)
        if self.scenario.default.rule != "barrier":
            return found
        under = np.tile(100 * self._under_barrier(firm), (rate.size, 1))
        alive = {outcome: np.minimum(field, -under) for outcome, field in found.items()}
        return {decisions.DEFAULT: under, **alive}

    def default_probabilities(self, horizons: Floats) -> Floats:
        """One more pass, with a field for each horizon."""
        point = todays_point(self.scenario)
        outcome = self.values(*point).outcome.item()
        probabilities = np.full(horizons.size, float(outcome == decisions.DEFAULT))
        later = horizons > SAME_DATE
        if outcome != decisions.HOLD or self.scenario.default.rule == "none" or not later.any():
            return probabilities
        distinct, places = np.unique(horizons[later], return_inverse=True)
        scheme = self.make_scheme(self.scenario, self.tolerance, self.level_for_risk)
        today = roll_back(self.scenario, scheme, distinct.tolist()).today
        found = HeldValues.of(today, scheme.interpolation_order).probabilities(*point).ravel()[::-1]
        probabilities[later] = np.maximum.accumulate(np.clip(found, 0.0, 1.0))[places]
        return probabilities
