"""With one asset, simulation has the lattice to answer to."""

import numpy as np
import pytest

from pricing import Scenario, price
from tests.random_scenarios import random_scenario
from tests.reference import NO_DEFAULT, changed, recovering, redemption, reference

OPENING = reference("opening-endogenous")


def on_coupon_dates(seed):
    """A random scenario, moved to the nearest that both engines price quickly."""
    data = random_scenario(seed).to_dict()
    bond, default = data["bond"], data["default"]
    bond["frequency"] = {"continuous": 2, 12: 4}.get(bond["frequency"], bond["frequency"])
    bond["maturity"] = min(bond["maturity"], 14.5 / bond["frequency"])
    for right in bond.keys() & {"call", "put", "conversion"}:
        bond[right]["when"] = "coupon_dates"
    if default.pop("level", None) is not None:
        default["rule"] = "endogenous"
        default["recovery"]["of"] = default["recovery"]["of"].replace("host", "firm")
    return Scenario.from_dict(data)


@pytest.mark.parametrize("seed", range(24))
def test_a_random_bond_is_within_a_tenth_of_the_lattice(seed):
    scenario = on_coupon_dates(seed)
    simulated, grid = price(scenario, "simulation", 3e-4), price(scenario, "lattice", 3e-4)
    assert simulated.converged
    assert simulated.dirty_price == pytest.approx(grid.dirty_price, abs=0.1), scenario.to_json()
    assert simulated.default_probability == pytest.approx(grid.default_probability, abs=0.012)
    assert simulated.firm_delta == pytest.approx(grid.firm_delta, abs=0.01)


def draining_convertible(seed):
    """A calm firm that pays out fast, whose holders convert just ahead of a costly default."""
    data, draw = on_coupon_dates(seed).to_dict(), np.random.default_rng(seed).uniform
    data["firm"].update(volatility=draw(0.05, 0.15), payout=draw(0.06, 0.15), value=draw(80, 220))
    data["bond"]["conversion"] = {"when": "coupon_dates", "ratio": draw(0.2, 0.9)}
    data["default"] = {"rule": "endogenous", "recovery": {"of": "firm", "rate": draw(0, 0.5)}}
    return Scenario.from_dict(data)


def test_a_jump_that_all_but_touches_the_centre_of_a_bin_is_not_magnified():
    scenario = draining_convertible(194)
    simulated, grid = price(scenario, "simulation", 3e-4), price(scenario, "lattice", 3e-4)
    assert simulated.dirty_price == pytest.approx(grid.dirty_price, abs=0.1)


def test_a_policy_that_depends_on_its_bins_says_so():
    scenario = draining_convertible(443)
    simulated = price(scenario, "simulation", 3e-4)
    assert not simulated.converged
    assert simulated.error_estimate > 0.05


@pytest.fixture(scope="module")
def both():
    return price(OPENING, "simulation", 2e-4), price(OPENING, "lattice")


def test_the_opening_bond_has_the_lattices_duration_and_defaults(both):
    simulated, grid = both
    horizons = [0, 0.4, 0.5, 3, 7.2, 50]
    assert simulated.effective_duration == pytest.approx(grid.effective_duration, abs=0.02)
    assert simulated.default_probabilities(horizons) == pytest.approx(
        grid.default_probabilities(horizons), abs=0.007
    )


def test_the_surface_is_the_lattices_over_the_whole_window(both):
    simulated, grid = (result.surface() for result in both)
    assert simulated.dirty_price == pytest.approx(grid.dirty_price, abs=0.06)
    assert simulated.effective_duration == pytest.approx(grid.effective_duration, abs=0.15)


@pytest.mark.parametrize("time", [0.5, 5, 10])
def test_the_boundaries_are_the_lattices(both, time):
    simulated, grid = (result.boundaries(time).regions for result in both)
    assert simulated.keys() == grid.keys()
    assert simulated["default"].upper == pytest.approx(grid["default"].upper, abs=0.1)
    assert len(simulated["default"].outlines) == 1


@pytest.mark.parametrize(
    "rates",
    [
        {"model": "cir", "r0": 0.01, "theta": 0.02, "kappa": 0.2, "sigma": 0.3},
        {"model": "cir", "r0": 0, "kappa": 0, "sigma": 0.2},
        {"model": "cir", "kappa": 0, "sigma": 0.2},
        {"model": "cir", "sigma": 0},
        {"model": "cir", "kappa": 10, "sigma": 1},
        {"kappa": 0, "sigma": 0.03},
        {"kappa": 10, "sigma": 0.25},
        {"kappa": 0, "sigma": 0, "r0": -0.03},
    ],
    ids=str,
)
def test_a_bond_that_cannot_default_is_worth_its_host_under_any_rate(rates):
    scenario = reference("ten-year", rates=rates, bond={"maturity": 5.2}, default=NO_DEFAULT)
    # A put that is never used keeps the price from being capped at the host's.
    result = price(changed(scenario, bond={"put": redemption(0.01)}), "simulation", paths=8192)
    assert abs(result.dirty_price - result.host_price) <= 4 * result.error_estimate + 1e-3
    assert result.error_estimate < 0.03


@pytest.mark.parametrize("rule", ["endogenous", "cash_flow"])
def test_a_zero_coupon_bond_is_mertons_under_either_rule(rule):
    zero = reference("ten-year", bond={"coupon": 0, "maturity": 4}, default=recovering(0.5))
    exact = price(zero, "closed_form")
    result = price(changed(zero, default={"rule": rule}), "simulation", 2e-4)
    assert abs(result.dirty_price - exact.dirty_price) < 4 * result.error_estimate
    assert result.effective_duration == pytest.approx(exact.effective_duration, abs=0.01)
    assert result.default_probabilities([3.9, 4]) == pytest.approx(
        np.array([0, exact.default_probability]), abs=0.007
    )
