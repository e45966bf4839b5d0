"""Merton's and Schöbel's formulas against QuantLib, textbook limits and simulation."""

import math

import numpy as np
import pytest
import QuantLib as ql
from scipy.integrate import quad
from scipy.stats import norm

from pricing import price
from tests.pricing.oracles import barrier_touch_probability, simulated_touches
from tests.reference import changed, recovering, reference

FLAT = {"r0": 0.05, "theta": 0.05, "sigma": 0}
MERTON = reference("default-probability-zero-coupon")
SCHOEBEL = reference("schoebel-kappa-not-one")


@pytest.mark.parametrize("value", [1, 60, 100, 150, 1e5])
def test_at_a_constant_rate_a_zero_is_riskless_debt_less_a_black_scholes_put(value):
    forward, discount = value * math.exp((0.05 - 0.03) * 10), math.exp(-0.05 * 10)
    put = ql.blackFormula(ql.Option.Put, 100, forward, 0.25 * math.sqrt(10), discount)
    result = price(changed(MERTON, firm={"value": value}, rates=FLAT), "closed_form")
    assert result.dirty_price == pytest.approx(100 * discount - put, abs=1e-10)


@pytest.mark.parametrize(
    ("recovery", "payoff"),
    [
        (recovering(0), lambda v: 0),
        (recovering(0.6), lambda v: 0.6 * v),
        (recovering(0.6, fixed_cost=15), lambda v: max(0.6 * v - 15, 0)),
        (recovering(0.6, fixed_cost=80), lambda v: 0),
        (recovering(0.4, "face"), lambda v: min(v, 40)),
    ],
)
def test_a_zero_is_worth_its_discounted_expected_payoff(recovery, payoff):
    law = norm(math.log(150) + (0.05 - 0.03 - 0.25**2 / 2) * 10, 0.25 * math.sqrt(10))
    kinks = np.log([25, 40])
    recovered = quad(lambda x: payoff(math.exp(x)) * law.pdf(x), -5, math.log(100), points=kinks)[0]
    expected = math.exp(-0.5) * (recovered + 100 * law.sf(math.log(100)))
    result = price(changed(MERTON, rates=FLAT, default=recovery), "closed_form")
    assert result.dirty_price == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize(
    "scenario",
    [
        MERTON,
        changed(MERTON, default=recovering(0.6, fixed_cost=15)),
        changed(MERTON, bond={"coupon": 0.08, "maturity": 0.7}, default=recovering(0.4, "face")),
        changed(SCHOEBEL, bond={"coupon": 0.08}),
    ],
)
def test_exact_sensitivities_are_the_slopes_of_the_exact_price(scenario):
    result = price(scenario, "closed_form")
    value, rate, bump = scenario.firm.value, scenario.rates.r0, np.array([-1e-5, 0, 1e-5])
    around = result.surface(value * (1 + bump), rate + bump)
    across, along = around.dirty_price[1], around.dirty_price[:, 1]
    host_yield = (around.yield_to_maturity - around.spread)[:, 1]
    duration = -(along[2] - along[0]) / along[1] / (host_yield[2] - host_yield[0])
    assert result.firm_delta == pytest.approx((across[2] - across[0]) / (2e-5 * value), abs=1e-7)
    assert result.effective_duration == pytest.approx(duration, abs=1e-6)


def test_a_zero_defaults_at_maturity_or_not_at_all():
    result = price(changed(MERTON, rates=FLAT))
    distance = (math.log(1.5) + (0.05 - 0.03 - 0.25**2 / 2) * 10) / (0.25 * math.sqrt(10))
    at_maturity = norm.cdf(-distance)
    probabilities = result.default_probabilities([0, 9.99, 10, 50])
    assert probabilities == pytest.approx([0, 0, at_maturity, at_maturity], abs=1e-12)
    assert result.boundaries(5).regions == {}
    assert result.boundaries(10).regions["default"].upper == pytest.approx(100)


@pytest.mark.parametrize("value", [100.1, 105, 200, 500])
@pytest.mark.parametrize("volatility", [0.05, 0.2, 0.8])
def test_at_a_known_rate_a_growing_barrier_is_a_flat_one_for_a_driftless_firm(value, volatility):
    firm = {"value": value, "volatility": volatility}
    result = price(changed(SCHOEBEL, firm=firm, rates={"sigma": 0}))
    horizons = np.array([0.1, 1, 4, 10])
    expected = barrier_touch_probability(value / 100, 0, volatility, horizons)
    assert result.default_probabilities(horizons) == pytest.approx(expected, abs=1e-4)
    assert result.dirty_price == pytest.approx(result.host_price * (1 - expected[-1] / 2))


@pytest.mark.parametrize("correlation", [-0.9, 0.6])
def test_a_growing_barrier_is_touched_as_often_as_in_simulation(correlation):
    scenario = changed(SCHOEBEL, firm={"rate_correlation": correlation}, rates={"sigma": 0.05})
    horizons = [2, 5, 10]
    expected, error = simulated_touches(scenario, horizons)
    computed = price(scenario).default_probabilities(horizons)
    assert np.all(np.abs(computed - expected) <= 3.5 * error), (computed, expected, error)


def test_a_growing_barrier_rises_from_its_level_to_its_face_amount():
    result = price(SCHOEBEL)
    zero = ql.Vasicek(0.03, 0.25, 0.06, 0.03)
    for time in (4, 10):
        found = result.boundaries(time)
        later = np.array([zero.discountBond(time, 10, rate) for rate in found.short_rates])
        expected = 100 * later / zero.discountBond(0, 10, 0.03)
        assert found.regions["default"].upper == pytest.approx(expected, rel=1e-9)


def test_a_growing_barrier_at_zero_is_never_touched():
    result = price(changed(SCHOEBEL, default={"level": 0}))
    assert result.dirty_price == pytest.approx(result.host_price, rel=1e-14)
    assert result.default_probability < 1e-12
