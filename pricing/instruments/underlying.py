"""The bond that an option delivers at expiry, and its value then."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from pricing.engines.grid.backward import roll_back
from pricing.engines.grid.state import State
from pricing.engines.support import market_feature
from pricing.instruments.cone import ConeScheme, barrier_level
from pricing.model import decisions, rights
from pricing.model.contract import Default, Redemption, Strike
from pricing.model.coupons import SAME_DATE
from pricing.model.host import host_value
from pricing.model.scenario import Scenario
from pricing.numerics.arrays import Floats
from pricing.numerics.interpolation import resample, taps


def host_of(scenario: Scenario) -> Scenario:
    bond = replace(scenario.bond, call=None, put=None, conversion=None)
    return replace(scenario, bond=bond, default=Default("none"))


def is_host(scenario: Scenario) -> bool:
    return scenario.default.rule == "none" and not scenario.schedule.live_rights


def aged(scenario: Scenario, years: float) -> Scenario | None:
    """The scenario with what is left of its bond after `years`, if anything is."""
    # Its clock starts again, which would move a curve or a calendar.
    assert market_feature(scenario) is None
    left = scenario.maturity - years
    if left <= 2 * SAME_DATE:
        return None
    call, put = (
        _aged_right(scenario, right, years) for right in (scenario.bond.call, scenario.bond.put)
    )
    bond = replace(scenario.bond, call=call, put=put)
    # What is left may be shorter than the day that a bond of its own must last.
    object.__setattr__(bond, "maturity", left)
    return replace(scenario, bond=bond)


def _aged_right(scenario: Scenario, right: Redemption | None, years: float) -> Redemption | None:
    if right is None:
        return None
    waits = [(scenario.years_to(strike.start) - years, strike.price) for strike in right.schedule]
    current = [Strike(0.0, price) for wait, price in waits if wait <= SAME_DATE][-1:]
    later = [Strike(wait, price) for wait, price in waits if wait > SAME_DATE]
    return replace(right, schedule=(*current, *later))


@dataclass(frozen=True)
class Delivered:
    """The bond at expiry, just after any coupon. With no scenario, only its face is left to pay."""

    scenario: Scenario | None
    state: State | None = None  # none where no lattice is needed
    order: int = 0

    @classmethod
    def solve(cls, scenario: Scenario | None, scheme: ConeScheme | None) -> Delivered:
        if scenario is None or scheme is None:
            return cls(scenario)
        return cls(scenario, roll_back(scenario, scheme).today, scheme.interpolation_order)

    def host(self, rate: Floats) -> Floats:
        if self.scenario is None:
            return np.ones_like(rate)
        return host_value(self.scenario, rate)

    def values(self, field: int, log_firm: Floats, rate: Floats) -> Floats:
        """Cost (field 0) or worth (1 or -1), by rate and firm value. One field may hold both."""
        if self.scenario is None or self.state is None:
            return np.outer(self.host(rate), np.ones_like(log_firm))
        grid = self.state.grid
        rows, columns = taps(grid.rate, rate, self.order), taps(grid.log_firm, log_firm, self.order)
        found = resample(self.state.fields[min(field, self.state.worth_field)], rows, columns)
        firm = np.exp(log_firm)
        under = firm < barrier_level(self.scenario)
        if under.any():
            terms = rights.passive_terms(self.scenario)
            found[:, under] = decisions.recovery_everywhere(terms, firm[under], self.host(rate))
        return found
