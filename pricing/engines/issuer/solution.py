"""Reading a solved issue."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from pricing.engines.issuer import exercise, fields, regions
from pricing.engines.issuer.bond import Snapshot, solve_bond
from pricing.engines.issuer.fields import Field, Reading
from pricing.engines.issuer.leland import bond_recovery
from pricing.engines.issuer.nodes import parity_per_equity
from pricing.engines.issuer.refinement import extrapolated
from pricing.engines.solution import Values, choose, todays_point
from pricing.model import decisions
from pricing.model.coupons import SAME_DATE
from pricing.model.host import host_rate_slope, host_value
from pricing.model.scenario import Scenario
from pricing.model.schedule import NO_PUT
from pricing.numerics.arrays import Floats, floats
from pricing.numerics.lazy import lazy

# Regions are drawn, and need no finer nodes than these.
_REGIONS_LEVEL = 2


@dataclass(frozen=True, eq=False)
class IssueSolution:
    scenario: Scenario
    level: int
    error_estimate: float
    price: Field
    finest: Snapshot  # not extrapolated, so that it lies on its bounds where a right is used
    liabilities: Field | None  # for a convertible

    def values(self, firm: Floats, rate: Floats) -> Values:
        held = self.price.read(firm, rate)
        found = Values(*held, np.full(held.value.shape, decisions.HOLD))
        if exercise.rights_during(self.scenario, 0).is_any:
            found = self._within_rights(found, firm, rate)
        is_in_default = self.price.distances(firm, rate) <= 0
        return (
            choose(is_in_default, self._in_default(firm, rate), found)
            if is_in_default.any()
            else found
        )

    def _within_rights(self, held: Values, firm: Floats, rate: Floats) -> Values:
        rights, accrued = exercise.rights_during(self.scenario, 0), self.scenario.schedule.accrued
        if (root := self._root_below_call) is not None:
            return _below_call(held, root, rights.call + accrued, firm, rate)
        shares, zero = self._parity(firm, rate), np.zeros_like(held.price)
        inside = self.regions(0.0, firm, rate)
        is_called = (held.price > exercise.ceiling(rights, accrued, shares.value)) & (
            shares.value >= rights.trigger
        )
        is_given_up = held.price < exercise.floor(rights, accrued, shares.value)
        call, put = (Reading(zero + strike + accrued, zero, zero) for strike in rights[:2])
        for outcome, is_bound, paid in (
            (decisions.CALL, is_called & (shares.value <= call.value), call),
            (decisions.CONVERSION, is_given_up & (shares.value > put.value), shares),
            (decisions.FORCED_CONVERSION, is_called & (shares.value > call.value), shares),
            (decisions.PUT, is_given_up & (shares.value <= put.value), put),
        ):
            is_used = is_bound | (inside.get(outcome, zero) > 0)
            held = choose(is_used, Values(*paid, np.full(zero.shape, outcome)), held)
        return held

    @lazy
    def _root_below_call(self) -> Field | None:
        """Where a plain bond can be called today, its price is the call's less this squared.

        The price's curvature jumps on the call boundary, and slopes read across that would ripple.
        """
        schedule = self.scenario.schedule
        cash = schedule.call_during[0] + schedule.accrued
        is_called = cash - self.finest.held.values <= regions.TOUCHING
        if schedule.is_convertible or schedule.put_during[0] > NO_PUT or not is_called[1:].any():
            return None
        gap = np.where(is_called, 0.0, cash - self.price.values)
        return replace(self.price, values=regions.across_contact(gap))

    def _parity(self, firm: Floats, rate: Floats) -> Reading:
        if self.liabilities is None:
            return Reading(*np.zeros((3, rate.size, firm.size)))
        per_equity = parity_per_equity(self.scenario, self.liabilities)
        return Reading(*(per_equity * each for each in fields.equity(self.liabilities, firm, rate)))

    def _in_default(self, firm: Floats, rate: Floats) -> Values:
        # Recovery is piecewise linear in both, so a one-sided difference is exact.
        scenario, bump = self.scenario, 1e-7
        host = host_value(scenario, rate)[:, None]
        host_slope = host_rate_slope(scenario, rate)[:, None]
        price = bond_recovery(scenario, firm, host)
        rate_slope = (price - bond_recovery(scenario, firm, host - bump * host_slope)) / bump
        firm_slope = (price - bond_recovery(scenario, firm * (1 - bump), host)) / (bump * firm)
        return Values(price, rate_slope, firm_slope, np.full(price.shape, decisions.DEFAULT))

    def regions(self, time: float, firm: Floats, rate: Floats) -> dict[int, Floats]:
        scenario, schedule = self.scenario, self.scenario.schedule
        anytime = dated = exercise.NO_RIGHTS
        if time < schedule.maturity - SAME_DATE:
            anytime = exercise.rights_during(scenario, int(schedule.row_after(time)))
        if time == 0:
            held = replace(self.finest.held, log_boundary=self.price.log_boundary)
            snapshot = self.finest._replace(held=held)
        else:
            row = int(schedule.row_before(time))
            snapshot = _period_ends(scenario, min(self.level, _REGIONS_LEVEL))[row]
            dated = exercise.rights_at_end(scenario, row)
        return regions.regions(
            snapshot, anytime, dated, float(schedule.accrued_at(time)), firm, rate
        )

    def default_probabilities(self, horizons: Floats) -> Floats:
        today = todays_point(self.scenario)
        if (outcome := self.values(*today).outcome.item()) != decisions.HOLD:
            return np.full(horizons.size, float(outcome == decisions.DEFAULT))
        later = np.unique(horizons[horizons > SAME_DATE].round(9))
        falling = tuple(later[::-1].tolist())
        found = extrapolated(
            lambda level: solve_bond(self.scenario, level, falling).default_probabilities,
            min(self.level, _REGIONS_LEVEL + 1),
        )
        rising = floats([0.0, *(each.read(*today).value.item() for each in found[::-1])])
        return np.interp(horizons, np.append(0.0, later), np.maximum.accumulate(rising.clip(0, 1)))


def _below_call(held: Values, root: Field, cash: float, firm: Floats, rate: Floats) -> Values:
    smooth = root.read(firm, rate)
    is_called = root.read_linearly(firm, rate, root.values[None])[0] > 0
    factor = np.where(is_called, 0.0, -2 * np.minimum(smooth.value, 0.0))
    return Values(
        np.where(is_called, cash, np.minimum(held.price, cash)),
        factor * smooth.rate_slope,
        factor * smooth.firm_slope,
        np.where(is_called, decisions.CALL, decisions.HOLD),
    )


@lru_cache(maxsize=4)
def _period_ends(scenario: Scenario, level: int) -> list[Snapshot]:
    return solve_bond(scenario, level, record=True).period_ends
