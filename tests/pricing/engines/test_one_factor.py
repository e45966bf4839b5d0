"""The one-factor engine, against the formula and the two-factor engines."""

import pickle
from dataclasses import replace

import numpy as np
import pytest

from pricing import Scenario, ScenarioError, price
from pricing.engines import refusal
from pricing.market.oas import without_default
from tests.random_scenarios import random_real_bond, random_scenario


def bond(model="vasicek", sigma=0.015, **terms):
    return Scenario.from_dict(
        {
            "rates": {"model": model, "r0": 0.05, "kappa": 0.2, "theta": 0.055, "sigma": sigma},
            "bond": {"face": 100, "coupon": 0.06, "frequency": 2, "maturity": 8.3} | terms,
            "default": {"rule": "none"},
        }
    )


def right(when, start, strike):
    return {"when": when, "schedule": [{"start": start, "price": strike}]}


def with_rights(seeds):
    drawn = ((random_real_bond if seed % 2 else random_scenario)(seed) for seed in seeds)
    riskless = (without_default(each, each.bond.extra_spread) for each in drawn)
    return [s for s in riskless if s.schedule.live_rights and not refusal("one_factor", s)]


@pytest.mark.parametrize("frequency", [2, "continuous"])
@pytest.mark.parametrize(("model", "sigma"), [("vasicek", 0.015), ("cir", 0.2)])
def test_a_bond_with_no_rights_has_the_formulas_price(model, sigma, frequency):
    scenario = bond(model, sigma, frequency=frequency, extra_spread=0.01)
    ours, exact = price(scenario, "one_factor", 1e-6), price(scenario, "closed_form")
    assert ours.dirty_price == pytest.approx(exact.dirty_price, abs=1e-4)
    assert ours.effective_duration == pytest.approx(exact.effective_duration, abs=1e-3)


def test_random_bonds_have_the_lattices_price_and_duration():
    scenarios = with_rights(range(4, 40))
    assert len(scenarios) > 12
    for scenario in scenarios:
        ours, theirs = price(scenario), price(scenario, "lattice")
        assert (ours.engine, ours.converged) == ("one_factor", True)
        assert ours.dirty_price == pytest.approx(theirs.dirty_price, abs=0.01)
        assert ours.effective_duration == pytest.approx(theirs.effective_duration, abs=0.01)
        assert ours.decision_today == theirs.decision_today


@pytest.mark.parametrize("tolerance", [1e-3, 1e-4, 1e-5, 1e-6])
def test_a_bermudan_is_within_its_tolerance_of_the_spectral_price(tolerance):
    scenario = bond(call=right("coupon_dates", 2, 1.01), put=right("coupon_dates", 4, 0.97))
    exact = price(scenario, "spectral", 1e-7).dirty_price
    assert abs(price(scenario, "one_factor", tolerance).dirty_price - exact) <= 100 * tolerance


def test_the_surface_is_smooth_up_to_a_call_and_a_put_in_force():
    scenario = bond(call=right("anytime", 0, 1.02), put=right("anytime", 0, 0.93))
    rates = np.linspace(0.02, 0.1, 81)
    ours = price(scenario).surface([100], rates)
    theirs = price(scenario, "lattice", 1e-5).surface([100], rates)
    assert ours.clean_price[[0, -1], 0] == pytest.approx([102, 93])
    assert ours.clean_price == pytest.approx(theirs.clean_price, abs=0.01)
    assert np.all(np.diff(ours.clean_price[:, 0]) <= 0)
    # The lattice's own durations ripple within a cell of each boundary.
    slopes = -np.gradient(theirs.dirty_price[:, 0], rates) / theirs.dirty_price[:, 0]
    per_year = price(bond()).surface([100], rates)
    scale = -np.gradient(per_year.dirty_price[:, 0], rates) / per_year.dirty_price[:, 0]
    expected = slopes / scale * per_year.effective_duration[:, 0]
    assert ours.effective_duration[1:-1, 0] == pytest.approx(expected[1:-1], abs=0.1)


@pytest.mark.parametrize("when", ["coupon_dates", "anytime"])
@pytest.mark.parametrize("time", [0.8, 4.3])
def test_the_call_and_put_regions_are_the_lattices(when, time):
    scenario = bond(call=right(when, 0, 1.02), put=right(when, 0, 0.95))
    ours, theirs = (
        price(scenario, name, 1e-5).boundaries(time) for name in ("one_factor", "lattice")
    )
    assert ours.regions.keys() == theirs.regions.keys() == {"call", "put"}
    for name in ours.regions:
        inside = [np.isfinite(each.regions[name].lower) for each in (ours, theirs)]
        assert (inside[0] != inside[1]).sum() <= 1


def test_a_bond_far_above_its_call_price_is_called_today():
    result = price(bond(coupon=0.15, call=right("anytime", 0, 1.0)))
    assert (result.decision_today, result.effective_duration) == ("call", 0)
    assert result.clean_price == pytest.approx(100)


def test_a_constant_rate_is_left_to_the_lattice():
    scenario = bond(sigma=0, call=right("anytime", 2, 1.0))
    assert price(scenario).engine == "lattice"
    with pytest.raises(ScenarioError, match=r"barely diffuses\. Use 'lattice'"):
        price(scenario, "one_factor")


def test_it_refuses_a_bond_that_can_default():
    scenario = random_scenario(0)
    risky = replace(scenario, bond=replace(scenario.bond, conversion=None))
    with pytest.raises(ScenarioError, match="default or conversion"):
        price(risky, "one_factor")


def test_a_result_can_be_kept_in_a_cache():
    result = price(with_rights(range(5, 20, 2))[0])
    kept = pickle.loads(pickle.dumps(result))
    assert kept.surface().dirty_price == pytest.approx(result.surface().dirty_price)
    assert kept.boundaries(1.0).regions.keys() == result.boundaries(1.0).regions.keys()
