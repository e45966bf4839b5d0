"""Options on bonds, against tables, formulas and theorems."""

import numpy as np
import pytest
import QuantLib as ql
from scipy.integrate import quad
from scipy.optimize import brentq

from pricing import BondOption, price, price_instrument, price_instruments
from tests.pricing.oracles import barrier_touch_probability
from tests.reference import NO_DEFAULT, changed, recovering, redemption, reference

TOLERANCE = 0.01  # the default, per 100


def call_and_put(scenario, strike, expiry, **terms):
    options = [BondOption(kind, strike, expiry, **terms) for kind in ("call", "put")]
    results = price_instruments(scenario, options)
    assert all(result.converged for result in results)
    return results


def quantlib_model(rates):
    if rates.model == "cir":
        return ql.CoxIngersollRoss(rates.r0, rates.theta, rates.kappa, rates.sigma)
    return ql.Vasicek(rates.r0, rates.kappa, rates.theta, rates.sigma)


def jamshidian(rates, kind, dirty_strike, expiry, times, amounts):
    model, side = quantlib_model(rates), {"call": ql.Option.Call, "put": ql.Option.Put}[kind]

    def zeros(rate):
        return np.array([model.discountBond(expiry, time, rate) for time in times])

    strikes = zeros(brentq(lambda rate: zeros(rate) @ amounts - dirty_strike, -1, 1))
    pairs = zip(strikes, times, strict=True)
    return amounts @ [model.discountBondOption(side, k, expiry, time) for k, time in pairs]


@pytest.mark.parametrize(
    ("r0", "expiry", "strike", "expected"),
    [
        (0.01, 2, 60, (3.321, 2.595, 15.123)),
        (0.04, 2, 65, (1.295, 4.580, 9.959)),
        (0.15, 2, 70, (0.283, 5.819, 4.082)),
        (0.04, 1, 70, (0.224, 5.805, 6.058)),
        (0.04, 5, 70, (0.197, 12.635, 4.434)),
    ],
)
def test_wong_and_hodges_options_match_an_independent_solver(r0, expiry, strike, expected):
    scenario = reference("wong-hodges-exhibit6-1y", bond={"maturity": 5}, rates={"r0": r0})
    call, put = call_and_put(scenario, strike / 70, expiry, underlying="new_issue")
    assert (call.price, put.price, call.host_price) == pytest.approx(expected, abs=0.005)


@pytest.mark.parametrize("rates", [{}, {"model": "cir", "sigma": 0.09}], ids=["vasicek", "cir"])
@pytest.mark.parametrize("expiry", [0.02, 1.3, 3, 9.75])
def test_options_on_the_host_follow_jamshidian(rates, expiry):
    scenario = reference("opening-endogenous", rates=rates, bond={"coupon": 0.05})
    times = np.arange(1, 21) / 2
    times = times[times > expiry]
    amounts, strike = 2.5 + 100 * (times == 10), 99 + 5 * (expiry % 0.5)
    for result in call_and_put(scenario, 0.99, expiry):
        kind = result.instrument.kind
        expected = jamshidian(scenario.rates, kind, strike, expiry, times, amounts)
        assert result.host_price == pytest.approx(expected, abs=0.003)


@pytest.mark.parametrize("kind", ["call", "put"])
def test_an_option_on_a_zero_with_no_rate_risk_is_a_spread_of_black_scholes_options(kind):
    """At maturity the bond is min(V, face)."""
    flat = {"r0": 0.05, "theta": 0.05, "sigma": 0}
    scenario = reference("ten-year", rates=flat, bond={"coupon": 0, "maturity": 4})

    def black(side, strike):
        return ql.blackFormula(side, strike, 150 * np.exp(0.02 * 4), 0.25 * 2, np.exp(-0.05 * 4))

    expected = {
        "call": black(ql.Option.Call, 83) - black(ql.Option.Call, 100),
        "put": black(ql.Option.Put, 83),
    }
    result = price_instrument(scenario, BondOption(kind, 0.83, 4), tolerance=2e-5)
    assert result.price == pytest.approx(expected[kind], abs=0.002)


@pytest.mark.parametrize("rates", [{}, {"model": "cir", "sigma": 0.09}], ids=["vasicek", "cir"])
def test_put_call_parity_holds_for_a_bond_that_cannot_end_before_expiry(rates):
    scenario = reference("ten-year-recovery-60", rates=rates, bond={"coupon": 0})
    call, put = call_and_put(scenario, 0.6, 3.3)
    zero = quantlib_model(scenario.rates).discountBond(0, 3.3, scenario.rates.r0)
    forward = price(scenario).dirty_price - 60 * zero
    assert call.price - put.price == pytest.approx(forward, abs=TOLERANCE)


@pytest.mark.parametrize("frequency", [2, "continuous"])
def test_put_call_parity_holds_when_a_barrier_settles_the_options_early(frequency):
    """A call less a put is the bond, less its coupons and the dirty strike until settlement."""
    flat = {"r0": 0.05, "theta": 0.05, "sigma": 0}
    scenario = reference("barrier-recovery-of-face", rates=flat, bond={"frequency": frequency})
    call, put = call_and_put(scenario, 0.9, 2.2)

    def alive(time):
        return np.exp(-0.05 * time) * (1 - barrier_touch_probability(150 / 70, 0.02, 0.25, time))

    def carry(time):
        accrued = 6 * (time % 0.5) if frequency == 2 else 0
        return alive(time) * (6 - 0.05 * (90 + accrued))

    given_up = 90 + quad(carry, 0, 2.2, points=[0.5, 1, 1.5, 2])[0]
    forward = price(scenario, tolerance=2e-5).dirty_price - given_up
    assert call.price - put.price == pytest.approx(forward, abs=TOLERANCE)


def test_an_option_that_expires_on_a_sure_call_date_settles_against_the_call_price():
    called = {"coupon": 0.15, "call": redemption(1.01, start=1)}
    scenario = reference("ten-year", bond=called, default=NO_DEFAULT)
    zero = quantlib_model(scenario.rates).discountBond(0, 1, scenario.rates.r0)
    for expiry in (1, 4):
        call, put = call_and_put(scenario, 0.95, expiry)
        assert (call.price, put.price) == pytest.approx((6 * zero, 0), abs=1e-3)


@pytest.mark.parametrize("name", ["opening-endogenous", "opening-barrier"])
@pytest.mark.parametrize("underlying", ["outstanding", "new_issue"])
def test_an_american_option_is_worth_at_least_the_european_and_its_exercise(name, underlying):
    scenario = reference(name)
    options = [
        BondOption(kind, strike, 2.25, style, underlying)
        for style in ("european", "american")
        for kind in ("call", "put")
        for strike in (0.7, 0.9, 1.2)
    ]
    results = price_instruments(scenario, options, tolerance=5e-4)
    european, american = np.reshape([result.price for result in results], (2, 2, 3))
    gains = np.outer([1, -1], price(scenario).clean_price - np.array([70, 90, 120]))
    assert (american >= european).all()
    assert (american >= gains - 0.05).all()
    assert (american - european).max() > 1


def test_an_american_call_on_a_zero_is_never_exercised_early_at_positive_rates():
    scenario = reference("cir-feller-violated", bond={"coupon": 0}, default=recovering(0.6))
    european, american = (
        price_instrument(scenario, BondOption("call", 0.6, 2, style))
        for style in ("european", "american")
    )
    assert american.price == pytest.approx(european.price, abs=TOLERANCE)


def test_an_american_put_on_a_bond_that_is_all_shares_matches_quantlib():
    """Holders own the whole of a firm that dwarfs the face, and that pays nothing out."""
    scenario = reference(
        "convertible",
        firm={"value": 800, "payout": 0},
        rates={"r0": 0.05, "theta": 0.05, "sigma": 0},
        bond={"coupon": 0, "maturity": 1.5, "conversion": {"when": "anytime", "ratio": 1}},
        default=NO_DEFAULT,
    )
    today, days = ql.Settings.instance().evaluationDate, ql.Actual365Fixed()
    process = ql.BlackScholesProcess(
        ql.QuoteHandle(ql.SimpleQuote(800)),
        ql.YieldTermStructureHandle(ql.FlatForward(today, 0.05, days)),
        ql.BlackVolTermStructureHandle(ql.BlackConstantVol(today, ql.NullCalendar(), 0.25, days)),
    )
    put = ql.VanillaOption(
        ql.PlainVanillaPayoff(ql.Option.Put, 850), ql.AmericanExercise(today, today + 365)
    )
    put.setPricingEngine(ql.QdFpAmericanEngine(process))
    result = price_instrument(scenario, BondOption("put", 8.5, 1, "american"))
    assert result.price == pytest.approx(put.NPV(), abs=TOLERANCE)


@pytest.mark.parametrize(
    ("kind", "sign", "default"),
    [("call", -1, {}), ("call", -1, NO_DEFAULT), ("put", 1, NO_DEFAULT)],
)
def test_an_american_option_to_maturity_is_the_same_right_built_into_the_bond(kind, sign, default):
    terms = {"maturity": 3.2, "coupon": 0.05 if default else 0.08}
    straight = reference("barrier-recovery-of-face", bond=terms, default=default)
    built_in = changed(straight, bond={kind: redemption(1, when="anytime")})
    option = price_instrument(straight, BondOption(kind, 1, 3.2, "american"))
    gap = price(built_in).dirty_price - price(straight).dirty_price
    assert option.price > 0.3
    assert option.price == pytest.approx(sign * gap, abs=TOLERANCE)


def test_an_option_on_a_bond_in_default_settles_today():
    scenario = reference("barrier-recovery-of-face", firm={"value": 60}, bond={"maturity": 9.75})
    call, put = call_and_put(scenario, 0.9, 2)
    assert (call.price, put.price) == pytest.approx((0, 90 + 1.5 - 40))


def test_a_firm_below_its_barrier_can_recover_before_a_new_issue():
    scenario = reference("barrier-recovery-of-face", firm={"value": 60})
    call, _ = call_and_put(scenario, 0.4, 2, underlying="new_issue")
    assert call.price > 1


def test_options_valued_together_match_those_valued_alone():
    scenario = reference("opening-barrier")
    options = [
        BondOption("put", 0.9, 1),
        BondOption("call", 0.8, 2, underlying="new_issue"),
        BondOption("call", 0.95, 1, "american"),
        BondOption("put", 0.9, 1),
    ]
    together = price_instruments(scenario, options)
    assert [result.instrument for result in together] == options
    alone = [price_instrument(scenario, option).price for option in options]
    assert [result.price for result in together] == pytest.approx(alone, abs=TOLERANCE)
