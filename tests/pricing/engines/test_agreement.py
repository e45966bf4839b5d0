"""The grids against each other, against tighter solves and against outside prices."""

import math

import numpy as np
import pytest
import QuantLib as ql
from scipy.optimize import brentq
from scipy.stats import multivariate_normal, norm

from pricing import price
from tests.pricing.oracles import barrier_touch_probability, simulated_touches
from tests.random_scenarios import random_scenario
from tests.reference import changed, recovering, redemption, reference

PRICE, YEARS = 0.01, 0.02  # the accuracy promised on a face of 100
FLAT = {"r0": 0.05, "theta": 0.05, "sigma": 0}
GRIDS = ("spectral", "lattice")
# The seeds left out take seconds each at the tighter tolerance.
GENERAL_SEEDS = (2, 4, 5, 6, 7, 11, 13, 14, 16, 17, 18, 23, 24)


def check_agreement(result, other):
    inputs = result.scenario.to_json()
    assert result.converged, inputs
    assert other.converged, inputs
    assert result.dirty_price == pytest.approx(other.dirty_price, abs=PRICE), inputs
    assert result.effective_duration == pytest.approx(other.effective_duration, abs=YEARS), inputs
    # The allowance that the reference cases give a delta.
    assert abs(result.firm_delta - other.firm_delta) <= 0.002 * (1 + abs(other.firm_delta)), inputs


@pytest.mark.parametrize("seed", range(35))
def test_both_grids_give_a_dated_vasicek_bond_the_same_price_and_hedges(seed):
    scenario = random_scenario(seed, dated_vasicek=True)
    check_agreement(price(scenario, "lattice"), price(scenario, "spectral"))


@pytest.mark.parametrize("name", ["opening-endogenous", "puttable-recovery-60"])
def test_both_grids_give_the_same_chances_of_default(name):
    spectral, lattice = (
        price(reference(name), engine).default_probabilities([1, 3, 10]) for engine in GRIDS
    )
    assert lattice == pytest.approx(spectral, abs=1e-3)


@pytest.mark.parametrize("seed", GENERAL_SEEDS)
def test_asking_for_ten_times_the_accuracy_moves_a_price_by_less_than_was_promised(seed):
    scenario = random_scenario(seed)
    check_agreement(price(scenario, "lattice"), price(scenario, "lattice", tolerance=1e-5))


@pytest.mark.parametrize("engine", GRIDS)
@pytest.mark.parametrize("seed", range(8))
def test_a_grid_gives_a_zero_its_exact_price_and_hedges(seed, engine):
    bond = {"coupon": 0, "frequency": 1, "call": None, "put": None, "conversion": None}
    default = {"rule": "endogenous"} | recovering(seed / 7, "face" if seed % 2 else "firm")
    scenario = changed(random_scenario(seed, dated_vasicek=True), bond=bond, default=default)
    result, exact = price(scenario, engine), price(scenario, "closed_form")
    check_agreement(result, exact)
    assert result.default_probability == pytest.approx(exact.default_probability, abs=1e-3)


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("engine", ["auto", "lattice"])
def test_a_grid_discounts_a_riskless_cir_bond_exactly(seed, engine):
    rng = np.random.default_rng(seed)
    rates = {"r0": rng.uniform(0, 0.15), "kappa": rng.uniform(0.05, 2), "sigma": 0.3 * seed / 7}
    # A call that is never worth using makes the grid do the discounting itself.
    bond = {"frequency": ("continuous", 2)[seed % 2], "call": redemption(10)}
    result = price(reference("acharya-carpenter-figure1-callable", rates=rates, bond=bond), engine)
    assert result.dirty_price == pytest.approx(result.host_price, abs=PRICE)
    assert result.effective_duration == pytest.approx(result.modified_duration, abs=YEARS)


@pytest.mark.parametrize("model", ["vasicek", "cir"])
@pytest.mark.parametrize(("value", "volatility"), [(72, 0.05), (75, 0.25), (150, 0.25), (400, 0.8)])
def test_at_a_constant_rate_a_barrier_bond_is_a_strip_of_digitals(model, value, volatility):
    firm = {"value": value, "volatility": volatility}
    rates = FLAT | {"model": model}
    scenario = reference("default-probability-barrier", firm=firm, rates=rates)
    times = np.arange(1, 11.0)
    touched = barrier_touch_probability(value / 70, 0.05 - 0.03, volatility, times)
    zeros = np.exp(-0.05 * times) * (1 - touched / 2)
    result = price(changed(scenario, bond={"coupon": 0.06}))
    assert result.dirty_price == pytest.approx(6 * zeros.sum() + 100 * zeros[-1], abs=PRICE)


def test_with_random_rates_a_barrier_is_touched_as_often_as_in_simulation():
    firm, rates = {"rate_correlation": 0.7}, {"sigma": 0.05}
    scenario = reference("default-probability-barrier", firm=firm, rates=rates)
    expected, error = simulated_touches(scenario, [2, 5, 10])
    computed = price(scenario).default_probabilities([2, 5, 10])
    assert np.all(np.abs(computed - expected) <= 3.5 * error), (computed, expected, error)


@pytest.mark.parametrize("engine", GRIDS)
def test_with_two_payments_left_equity_is_a_call_on_a_call(engine):
    value, volatility, rate, coupon = 110, 0.3, 0.05, 10

    def equity_after_coupon(v):
        forward = v * math.exp(rate)
        return ql.blackFormula(ql.Option.Call, 100 + coupon, forward, volatility, math.exp(-rate))

    def both_above(first, second):
        law = multivariate_normal(cov=[[1, 0.5**0.5], [0.5**0.5, 1]], seed=0, abseps=1e-8)
        return law.cdf([first, second])

    # Geske (1979), with the coupon after one year and the rest after two.
    critical = brentq(lambda v: equity_after_coupon(v) - coupon, 1, 1000)
    times = np.array([1, 2])
    deviation = volatility * np.sqrt(times)
    low = (np.log(value / np.array([critical, 100 + coupon])) + rate * times) / deviation
    low -= deviation / 2
    equity = value * both_above(*low + deviation) - coupon * math.exp(-rate) * norm.cdf(low[0])
    equity -= (100 + coupon) * math.exp(-2 * rate) * both_above(*low)

    firm = {"value": value, "volatility": volatility, "payout": 0}
    bond = {"coupon": coupon / 100, "frequency": 1, "maturity": 2}
    result = price(reference("ten-year", firm=firm, rates=FLAT, bond=bond), engine)
    survival = [norm.cdf(low[0]), both_above(*low)]
    boundary = result.boundaries(1)
    found = np.interp(rate, boundary.short_rates, boundary.regions["default"].upper)
    assert result.dirty_price == pytest.approx(value - equity, abs=PRICE)
    assert 1 - result.default_probabilities(times) == pytest.approx(survival, abs=1e-3)
    assert found == pytest.approx(critical, abs=0.1)


@pytest.mark.parametrize(("right", "strike"), [("call", 1.02), ("put", 0.98)])
def test_a_riskless_bermudan_bond_is_worth_what_quantlibs_tree_says(right, strike):
    # On a 30/360 count with no holidays, QuantLib's dates are whole years apart.
    today, count = ql.Date(15, 1, 2001), ql.Thirty360(ql.Thirty360.BondBasis)
    dates = [today + ql.Period(year, ql.Years) for year in range(9)]
    kind = ql.Callability.Call if right == "call" else ql.Callability.Put
    clean = ql.BondPrice(100 * strike, ql.BondPrice.Clean)
    rights = [ql.Callability(clean, kind, date) for date in dates[2:-1]]
    ql.Settings.instance().evaluationDate = today
    bond = ql.CallableFixedRateBond(
        0, 100, ql.Schedule(dates), [0.06], count, ql.Unadjusted, 100, today, rights
    )
    model = ql.Vasicek(0.05, 0.3, 0.06, 0.02)
    # The engine reads only dates from this curve.
    calendar = ql.YieldTermStructureHandle(ql.FlatForward(today, 0.05, count))
    bond.setPricingEngine(ql.TreeCallableFixedRateBondEngine(model, 2400, calendar))

    terms = {"maturity": 8, "call": None} | {right: redemption(strike, start=2)}
    for engine in GRIDS:
        result = price(reference("riskless-bermudan", bond=terms), engine)
        assert result.dirty_price == pytest.approx(bond.NPV(), abs=PRICE)
