"""What a simulation keeps: enough for today's figures, the surface and the boundaries."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from pricing import progress
from pricing.engines.simulation import readout
from pricing.engines.simulation.defaults import Defaults, default_shares, pooled
from pricing.engines.simulation.estimate import Estimate, Goal
from pricing.engines.simulation.policy import Policy, outcomes_on, policy_for
from pricing.engines.simulation.settlement import payment_at
from pricing.engines.simulation.tables import Table, cropped
from pricing.engines.solution import Values, firm_to_face, todays_point, window
from pricing.model.coupons import SAME_DATE
from pricing.model.decisions import HOLD
from pricing.model.host import host_value
from pricing.model.limits import Range
from pricing.model.scenario import Scenario
from pricing.numerics.arrays import Floats
from pricing.numerics.lazy import lazy

_NO_EXPOSURE = 1e-4
_KEPT_BYTES = 1_000_000
# Held values are smooth over one period's deviation, which spans this many bins.
_WIDEST_STRIDE = 3


def within_bounds(scenario: Scenario, price: Floats, firm: Floats, rate: Floats) -> Floats:
    """Noise must not take a price beyond what the firm or the host bond allows."""
    if scenario.default.rule != "none":
        price = np.minimum(price, firm)
    if not scenario.schedule.live_rights & {"conversion", "put"}:
        price = np.minimum(price, host_value(scenario, rate)[:, None])
    return np.maximum(price, 0.0)


def tables_to_keep(scenario: Scenario, policy: Policy) -> list[Table]:
    """Those that draw the boundaries, for a firm whose mix is still today's."""
    view = window(scenario)
    if scenario.default.rule == "cash_flow":
        # A table is read at what the coupon leaves of the firm.
        lowest = max(view.firm.low - scenario.schedule.coupon.max(), view.firm.low / 4)
        view = view._replace(firm=Range(lowest, view.firm.high))
    level = policy.transitions.market.todays_mix().riskiness
    *earlier, last = policy.tables
    size = len(earlier) * cropped(earlier[0], view, level).values.nbytes if earlier else 0
    stride = min(1 + size // _KEPT_BYTES, _WIDEST_STRIDE)
    principal = last._replace(levels=level, values=last.values[:1])
    return [*(cropped(table, view, level, stride) for table in earlier), principal]


@dataclass(frozen=True)
class Simulated:
    scenario: Scenario
    seed: int
    estimate: Estimate
    error_estimate: float
    today: Values
    price_grid: (
        readout.PriceGrid | None
    )  # with several assets it takes more paths, so it waits to be asked
    tables: list[Table]
    goal: Goal | None  # None if the number of paths was given

    @lazy
    def defaults(self) -> Defaults:
        """These can take more paths than the price, so they wait to be asked."""
        if self.goal is None:
            return pooled(self.estimate)
        with progress.stage(0.0, 0.25):
            policy = policy_for(self.scenario, self.seed)
        with progress.stage(0.25, 1.0):
            return default_shares(policy, self.estimate, self.goal)

    def values(self, firm: Floats, rate: Floats) -> Values:
        point = todays_point(self.scenario)
        if np.array_equal(firm, point[0]) and np.array_equal(rate, point[1]):
            return self.today
        price_grid = self.price_grid or readout.over_window(self.scenario, self.seed)
        found, there = price_grid.read(firm, rate), price_grid.read(*point)
        # Today's figures are the better estimates, so the grid is bent to pass through them.
        distance = np.log(firm / firm_to_face(self.scenario)) / readout.log_reach(self.scenario)
        # Their noise comes from the firm's risk, so the bend fades where that does.
        exposed, exposed_today = np.abs(found.firm_slope), np.abs(there.firm_slope)
        fading = np.minimum((exposed + _NO_EXPOSURE) / (exposed_today + _NO_EXPOSURE), 1.0)
        share = fading * np.exp(-(distance**2) / 2)
        price, rate_slope, firm_slope = (
            found[n] + share * (self.today[n] - there[n]) for n in range(3)
        )
        price = within_bounds(self.scenario, price, firm, rate)
        return Values(price, rate_slope, firm_slope, found.outcome)

    def regions(self, time: float, firm: Floats, rate: Floats) -> dict[int, Floats]:
        n = int(np.abs(self.scenario.schedule.coupon_dates - time).argmin())
        outcomes, slack = outcomes_on(payment_at(self.scenario, time), self.tables[n], firm, rate)
        return {
            int(outcome): np.where(outcomes == outcome, slack, -slack)
            for outcome in np.unique(outcomes[outcomes != HOLD])
        }

    def default_probabilities(self, horizons: Floats) -> Floats:
        dates = self.scenario.schedule.coupon_dates
        passed = np.searchsorted(dates, horizons + SAME_DATE)
        return np.append(0.0, self.defaults.shares)[passed]
