"""Options on bonds that can end at any instant."""

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.stats import norm

from pricing import BondOption, price, price_instrument, price_instruments
from tests.pricing.oracles import barrier_touch_probability
from tests.reference import redemption, reference

FLAT = {"r0": 0.08, "theta": 0.08, "sigma": 0}


def test_a_put_on_lelands_perpetual_bond_matches_its_closed_form():
    """With a constant rate and a century to run, the default boundary is flat and known."""
    rate, growth, volatility, expiry, strike = 0.1, 0.05, 0.2, 3, 80
    drift, deviation = growth - volatility**2 / 2, volatility * np.sqrt(expiry)
    power = (drift + np.sqrt(drift**2 + 2 * rate * volatility**2)) / volatility**2
    boundary = 100 * power / (1 + power)
    start, recovery = np.log(100 / boundary), 0.5 * boundary

    def touched(time):
        return barrier_touch_probability(100 / boundary, growth, volatility, time)

    def paid_at_expiry(distance):
        bond = 100 + (recovery - 100) * np.exp(-power * distance)
        direct, image = norm.pdf(distance - drift * expiry, [start, -start], deviation)
        return (strike - bond) * (direct - image * np.exp(-2 * drift * start / volatility**2))

    at_the_money = np.log((100 - recovery) / (100 - strike)) / power
    early = rate * quad(lambda time: np.exp(-rate * time) * touched(time), 0, expiry)[0]
    late = (strike - recovery) * touched(expiry) + quad(paid_at_expiry, 0, at_the_money)[0]
    expected = (strike - recovery) * early + np.exp(-rate * expiry) * late
    scenario = reference("leland-limit-recovery-50")
    put = price_instrument(scenario, BondOption("put", 0.8, expiry), tolerance=3e-4)
    assert put.converged
    assert put.price == pytest.approx(expected, abs=0.03)


@pytest.mark.parametrize("name", ["opening-endogenous", "opening-barrier"])
def test_put_call_parity_is_exact_when_the_coupon_is_the_interest_on_the_strike(name):
    terms = {"frequency": "continuous", "maturity": 4, "coupon": 0.08 * 0.95}
    scenario = reference(name, rates=FLAT, bond={**terms, "call": redemption(1.02, 0.5)})
    options = [BondOption(kind, 0.95, 2) for kind in ("call", "put")]
    call, put = price_instruments(scenario, options, tolerance=3e-4)
    forward = price(scenario, tolerance=3e-4).dirty_price - 95
    assert call.price - put.price == pytest.approx(forward, abs=0.03)


def test_an_option_on_a_bond_that_is_called_today_settles_today():
    terms = {"coupon": 0.15, "maturity": 2.2, "call": redemption(1.01, when="anytime")}
    scenario = reference("ten-year", firm={"value": 250}, bond=terms)
    assert price(scenario).decision_today == "call"
    assert price_instrument(scenario, BondOption("call", 0.9, 1)).price == pytest.approx(11)


def test_a_call_for_nothing_is_worth_a_zero_whose_holders_convert_ahead_of_any_default():
    scenario = reference(
        "opening-endogenous",
        firm={"payout": 0.04},
        bond={"coupon": 0, "call": None, "conversion": {"when": "anytime", "ratio": 0.5}},
        default={"recovery": {"of": "firm", "rate": 0.3}},
    )
    calls = [BondOption("call", strike, expiry=2) for strike in (0.01, 0.02)]
    near, far = price_instruments(scenario, calls, tolerance=5e-4)
    assert 2 * near.price - far.price == pytest.approx(price(scenario).dirty_price, abs=0.05)
