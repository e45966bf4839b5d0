"""Acharya and Carpenter's orthogonalised lattice."""

import pytest

from pricing import price
from pricing.engines.textbook import binomial
from tests.reference import CASES, NO_DEFAULT, changed, recovering, redemption, reference

BOTH, BARRIER = "acharya-carpenter-figure1-both", "acharya-carpenter-table1-exogenous"


def expected(name, figure="dirty_price"):
    return CASES[name]["expect"][figure]["value"]


@pytest.mark.parametrize("name", [BOTH, BARRIER])
def test_the_default_size_prices_the_papers_bonds_to_15_cents(name):
    result = price(reference(name), "binomial")
    assert abs(result.dirty_price - expected(name)) <= min(0.15, result.error_estimate)
    assert result.effective_duration == pytest.approx(
        expected(name, "effective_duration"), abs=0.03
    )
    assert result.firm_delta == pytest.approx(expected(name, "firm_delta"), abs=0.002)


@pytest.mark.parametrize("name", ["table1-endogenous", "figure1-defaultable", "figure1-callable"])
def test_the_papers_400_steps_price_its_other_bonds_to_two_cents(name):
    name = f"acharya-carpenter-{name}"
    assert 100 * binomial.value(reference(name), 400) == pytest.approx(expected(name), abs=0.02)


def test_the_swings_die_down_as_the_steps_shrink():
    name = "acharya-carpenter-figure1-defaultable"
    coarse, middling, fine = (
        max(abs(100 * binomial.value(reference(name), n + k) - expected(name)) for k in range(2))
        for n in (8, 40, 200)
    )
    assert fine < middling / 2 < coarse / 4


@pytest.mark.parametrize(("level", "steps"), [(0.75, 90), (1.17, 60)])
def test_a_barrier_between_nodes_costs_dollars_and_the_estimate_says_so(level, steps):
    scenario = reference(BARRIER, default={"level": level})
    result = price(scenario, "binomial", grid_size=steps)
    assert 1 < result.dirty_price - price(scenario).dirty_price < result.error_estimate
    assert result.converged is False


def test_a_drift_of_several_nodes_a_step_is_followed_by_multiple_jumps():
    rushing = {"r0": 0.3, "theta": 0.02, "kappa": 1, "sigma": 0.01}
    scenario = reference(
        BOTH, rates=rushing, bond={"call": None, "maturity": 1}, default=NO_DEFAULT
    )
    assert 100 * binomial.value(scenario, 200) == pytest.approx(
        price(scenario).host_price, abs=0.05
    )


@pytest.mark.parametrize("rates", [{"sigma": 0.3}, {"kappa": 0}, {"r0": 0}, {"sigma": 0}])
def test_a_cir_rate_that_reaches_zero_or_is_certain_prices_the_host(rates):
    scenario = reference(
        "cir-feller-violated", rates=rates, bond={"maturity": 4}, default=NO_DEFAULT
    )
    assert 100 * binomial.value(scenario, 120) == pytest.approx(
        price(scenario).host_price, abs=0.05
    )


@pytest.mark.parametrize(
    "changes",
    [
        {"bond": {"call": redemption(1.01, start=0.6, when="anytime")}},
        {"bond": {"put": redemption(0.99, start=0.3, when="anytime")}},
        {"bond": {"conversion": {"when": "anytime", "ratio": 0.6}}},
        {"default": {"rule": "barrier", "level": 0.9, **recovering(0.8, "face")}},
        {"default": {"rule": "barrier", "level": 0.9, **recovering(0.8)}},
    ],
)
def test_rights_and_barriers_act_between_discrete_coupons(changes):
    scenario = changed(reference("ten-year", bond={"maturity": 1.8}), **changes)
    steps = binomial.sizes(scenario)[0]
    assert 100 * binomial.value(scenario, steps) == pytest.approx(
        price(scenario).dirty_price, abs=0.1
    )


def test_default_probabilities_agree_with_the_lattice_at_every_horizon():
    scenario, horizons = reference(BARRIER), [10, 0, 2.5, 5]
    result = price(scenario, "binomial", grid_size=binomial.sizes(scenario)[1])
    exact = price(scenario).default_probabilities(horizons)
    assert result.default_probabilities(horizons) == pytest.approx(exact, abs=0.015)


@pytest.mark.parametrize(
    ("decision", "scenario"),
    [
        ("default", reference(BARRIER, firm={"value": 70}, default=recovering(0.5))),
        ("default", reference(BOTH, firm={"value": 40}, default=recovering(0.5))),
        ("call", reference(BOTH, bond={"coupon": 0.2, "frequency": 2, "maturity": 2.2})),
    ],
)
def test_a_bond_that_ends_today_is_worth_its_payoff(decision, scenario):
    result, exact = price(scenario, "binomial", grid_size=30), price(scenario, tolerance=1e-2)
    assert result.decision_today == decision
    for figure in ("dirty_price", "effective_duration", "firm_delta", "default_probability"):
        assert getattr(result, figure) == pytest.approx(getattr(exact, figure), abs=1e-6)
