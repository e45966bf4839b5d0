"""A quick slice of the sweep that the validation page reports."""

import pytest

from pricing import engines, price
from pricing.engines import spectral
from pricing.exhibits.case import changed
from tests import sweep
from tests.random_scenarios import random_issue, random_scenario

ORDINARY = range(20_000, 20_012)
# Each stands for a kind of bond that is easy to get wrong.
HARD = {
    "today's point is beside a barrier, where converting ties": 9,
    "a convertible with no payout outgrows a finer grid": 121,
    "a call price lies just above the last payment": 228,
    "a put is used only on the barrier": 306,
    "correlation with a CIR rate that reaches zero": 367,
    "holders convert just before each default": 394,
    "a convertible is in default, where converting ties": 727,
    "rows stop being refined while columns go on": 10000,
    "holders would recover only their shares, so they always convert first": 10017,
    "a call that forces conversion starts between coupon dates": 10518,
    "a rate with no volatility carries the boundary across rows": 20396,
    "the levels stall for one step, and then move again": 21155,
    "the last levels agree far more closely than the price is known": 20525,
    "a steady firm grows to where converting early pays, far above face": 31970,
    "the same, with conversion on coupon dates": 21956,
}


@pytest.mark.parametrize("seed", [*ORDINARY, *HARD.values()], ids=[*map(str, ORDINARY), *HARD])
def test_a_price_is_within_its_tolerance_and_its_estimate_is_honest(seed):
    found = sweep.on_sliders(seed)
    assert not found.fault
    assert found.converged
    assert found.error <= sweep.TOLERANCE
    assert found.is_estimate_honest


@pytest.mark.parametrize("seed", range(8))
def test_a_bond_with_dates_and_a_curve_is_as_accurate(seed):
    found = sweep.real_bond(seed)
    assert (found.fault, found.converged) == ("", True)
    assert found.error <= sweep.TOLERANCE
    assert found.is_estimate_honest


@pytest.mark.parametrize("seed", range(1, 7))
def test_one_bond_among_a_firms_debt_is_as_accurate(seed):
    found = sweep.one_issue(seed)
    assert (found.fault, found.converged) == ("", True)
    assert found.error <= sweep.TOLERANCE
    assert found.is_estimate_honest


@pytest.mark.parametrize(
    ("seed", "finer"),
    [(40144, 100.874), (41053, 125.236), (42024, 155.734)],
    ids=[
        "rates wander too far for the coarsest solve",
        "early conversion between quarters",
        "conversion on a tenor of a steep curve",
    ],
)
def test_a_hard_issue_has_the_price_of_a_much_finer_solve(seed, finer):
    assert price(random_issue(seed)).dirty_price == pytest.approx(finer, abs=sweep.TOLERANCE)


def test_a_bond_whose_levels_rest_on_a_plateau_is_refined_past_it():
    # The value is from level 7. Levels 1 to 4 all give about 108.695.
    assert price(random_scenario(30657)).dirty_price == pytest.approx(108.681, abs=sweep.TOLERANCE)


def test_a_bond_whose_levels_agree_by_chance_is_not_called_converged():
    assert not price(random_scenario(21363)).converged


def test_a_bond_on_which_the_two_grids_disagree_is_not_called_converged(monkeypatch):
    scenario, solve = random_scenario(21956), spectral.solve
    other = changed(scenario, {"bond.coupon": scenario.bond.coupon + 0.001})
    gap = price(other).dirty_price - price(scenario).dirty_price
    # The lattice hands over at once, to an engine that is sure of a wrong price.
    monkeypatch.setattr(engines, "_QUICK_PASS", 0.0)
    monkeypatch.setattr(spectral, "usual_work", lambda *_: 0.0)
    monkeypatch.setattr(spectral, "solve", lambda _, tolerance: solve(other, tolerance))
    result = price(scenario)
    assert not result.converged
    assert result.error_estimate == pytest.approx(gap, abs=sweep.TOLERANCE)


@pytest.mark.parametrize("check", [sweep.typed, sweep.other_rule])
@pytest.mark.parametrize("seed", range(6))
def test_any_input_gives_finite_figures_within_the_models_bounds(check, seed):
    assert not check(seed).fault
