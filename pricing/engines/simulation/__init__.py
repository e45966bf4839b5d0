"""The simulation engine, after Castillo (2004) and Raymar and Zwecher (1997).

It prices a firm of many assets, or the cash-flow rule, with decisions on coupon dates:

1. `transitions` simulates moves between `bins` on firm value and the short rate.
2. `policy` works back through the bins to the value of holding on at each date.
3. Fresh `paths` follow that policy, and give the price and its standard error. More of them
   count the `defaults`.

The standard error is that of the paths. It leaves out the policy's own error, which with several
assets includes knowing their mix only through one score of it (see `mixes`). Where that error can
be large, a second policy measures it.
"""

from __future__ import annotations

import numpy as np

from pricing import progress
from pricing.engines.simulation import readout
from pricing.engines.simulation.estimate import (
    Estimate,
    Goal,
    estimate_price,
    goal_for,
    policy_error,
)
from pricing.engines.simulation.policy import Policy, policy_for
from pricing.engines.simulation.solution import Simulated, tables_to_keep, within_bounds
from pricing.engines.solution import todays_point
from pricing.errors import ScenarioError, invalid
from pricing.model.contract import BARRIER_RULES, has_several_assets
from pricing.model.scenario import Scenario


def refusal(scenario: Scenario) -> str | None:
    if scenario.default.rule in BARRIER_RULES:
        return "a barrier"
    if scenario.schedule.pays_continuously:
        return "a continuous coupon"
    return "rights used between coupon dates" if scenario.schedule.anytime_rights else None


def check_sole_engine(scenario: Scenario, need: str) -> None:
    """Where `need` rules out every other engine, this one's limits are the scenario's."""
    bond, cause = (
        scenario.bond,
        f"{need} needs the simulation engine, which acts on coupon dates only.",
    )

    def refused(field: str, value: object, way_out: str) -> ScenarioError:
        return invalid(field, value, f"{cause} {way_out}")

    if scenario.default.rule in BARRIER_RULES:
        way_out = "Use 'cash_flow' or 'endogenous', or give the firm one asset."
        raise refused("default.rule", scenario.default.rule, way_out)
    if scenario.schedule.pays_continuously:
        raise refused("bond.frequency", bond.frequency, "Use 1, 2, 4 or 12.")
    for name in ("call", "put", "conversion"):
        if name in scenario.schedule.anytime_rights:
            raise refused(f"bond.{name}.when", "anytime", "Use 'coupon_dates'.")


def solve(scenario: Scenario, tolerance: float, seed: int, paths: int | None) -> Simulated:
    several, point = has_several_assets(scenario.firm), todays_point(scenario)
    with progress.stage(0.0, 0.75):
        goal = goal_for(tolerance)
        policy, found = _simulate(scenario, seed, paths or goal)
    with progress.stage(0.75, 0.85):
        error = max(found.standard_error, policy_error(policy))
    with progress.stage(0.85, 1.0):
        price_grid = readout.near_today(policy)
    today = price_grid.read(*point)._replace(price=np.array([[found.price]]))
    tables = tables_to_keep(scenario, policy)
    kept = None if several else price_grid
    return Simulated(scenario, seed, found, error, today, kept, tables, None if paths else goal)


def price_alone(scenario: Scenario, tolerance: float, seed: int, work_share: float) -> Estimate:
    """One point of a curve: no slopes, any default probability, and a share of the usual work."""
    goal = goal_for(tolerance)
    return _simulate(scenario, seed, Goal(tolerance, work_share * goal.work))[1]


def _simulate(scenario: Scenario, seed: int, goal: Goal | int) -> tuple[Policy, Estimate]:
    with progress.stage(0.0, 0.25):
        progress.report(0.0)
        policy = policy_for(scenario, seed)
    with progress.stage(0.25, 1.0):
        found = estimate_price(policy, goal)
    price = within_bounds(scenario, np.array([[found.price]]), *todays_point(scenario))
    return policy, found._replace(price=price.item())
