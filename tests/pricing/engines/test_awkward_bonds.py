"""Dates, parameters and rights at the edges, where pricing libraries tend to fail."""

import math

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.stats import norm

from pricing import price
from tests.pricing.engines.test_agreement import FLAT, GRIDS, PRICE, YEARS, check_agreement
from tests.pricing.oracles import barrier_touch_probability
from tests.reference import NO_DEFAULT, changed, recovering, redemption, reference

DAY = 1 / 365
OPENING = reference("opening-endogenous")


@pytest.mark.parametrize("days", [1, 3])
@pytest.mark.parametrize("value", [70, 130])
def test_both_grids_agree_on_a_bond_whose_coupon_is_days_away(days, value):
    scenario = changed(OPENING, firm={"value": value}, bond={"maturity": 4 + days * DAY})
    check_agreement(*(price(scenario, engine) for engine in GRIDS))


@pytest.mark.parametrize("engine", GRIDS)
def test_a_sound_bonds_dirty_price_drops_by_its_coupon_and_its_clean_price_carries_on(engine):
    sound = changed(OPENING, firm={"value": 400}, bond={"call": None, "conversion": None})
    before, after = (price(changed(sound, bond={"maturity": 4 + d}), engine) for d in (DAY, 0))
    one_days_interest = 100 * sound.bond.coupon * DAY
    assert before.dirty_price - after.dirty_price == pytest.approx(4, abs=one_days_interest)
    assert before.clean_price == pytest.approx(after.clean_price, abs=one_days_interest)


@pytest.mark.parametrize("days", [-2, -1e-5, 0, 1e-5, 2])
def test_a_call_that_starts_days_from_a_coupon_date_is_used_on_its_first_day(days):
    start = 2 + days * DAY
    bond = {"coupon": 0.15, "call": redemption(1, start, "anytime"), "conversion": None}
    result = price(changed(OPENING, rates=FLAT, bond=bond, default=NO_DEFAULT))
    paid = np.arange(0.5, start + 1e-12, 0.5)
    called = (100 + 15 * (start - paid[-1])) * math.exp(-0.05 * start)
    assert result.dirty_price == pytest.approx(7.5 * np.exp(-0.05 * paid).sum() + called, abs=PRICE)


@pytest.mark.parametrize("model", ["vasicek", "cir"])
@pytest.mark.parametrize("name", ["kappa", "sigma"])
def test_a_price_is_continuous_as_a_rate_parameter_reaches_zero(model, name):
    at, near = (price(changed(OPENING, rates={"model": model, name: x})) for x in (0, 1e-9))
    check_agreement(at, near)


@pytest.mark.parametrize("name", ["kappa", "sigma"])
def test_both_grids_agree_with_negative_rates_and_a_parameter_at_zero(name):
    scenario = changed(OPENING, rates={"r0": -0.02, "theta": -0.01, "sigma": 0.01, name: 0})
    check_agreement(*(price(scenario, engine) for engine in GRIDS))


@pytest.mark.parametrize(
    "name", ["opening-endogenous", "opening-barrier", "acharya-carpenter-figure1-both"]
)
def test_hedges_from_separate_solves_move_smoothly_with_an_input(name):
    scenario = reference(name)
    found = [price(changed(scenario, firm={"volatility": x})) for x in np.linspace(0.24, 0.26, 11)]
    for figure, allowed in (
        ("dirty_price", PRICE),
        ("effective_duration", YEARS),
        ("firm_delta", 2e-3),
    ):
        assert np.abs(np.diff([getattr(each, figure) for each in found], 2)).max() < allowed, figure


def test_a_put_is_used_just_short_of_a_barrier_so_the_firm_never_defaults():
    # The coupon is too high for holders to put anywhere else.
    bond = {"coupon": 0.12, "frequency": "continuous", "put": redemption(0.9, 0, "anytime")}
    scenario = reference("default-probability-barrier", rates=FLAT, bond=bond)
    firm, maturity = scenario.firm, scenario.bond.maturity

    def alive(time):
        distance, growth = firm.value / (100 * scenario.default.level), 0.05 - firm.payout
        touched = barrier_touch_probability(distance, growth, firm.volatility, time)
        return math.exp(-0.05 * time) * (1 - touched)

    annuity = quad(alive, 0, maturity)[0]
    on_touch = 1 - alive(maturity) - 0.05 * annuity
    result = price(scenario)
    assert result.dirty_price == pytest.approx(
        12 * annuity + 100 * alive(maturity) + 90 * on_touch, abs=PRICE
    )
    assert result.default_probability == pytest.approx(0, abs=1e-6)


def test_holders_who_would_recover_only_their_shares_convert_before_any_default():
    dated = changed(OPENING, bond={"maturity": 3}, default=recovering(0.2))
    anytime = changed(dated, bond={"conversion": {"when": "anytime", "ratio": 0.45}})
    assert price(dated).default_probability > 0.2
    assert price(anytime).default_probability == pytest.approx(0, abs=1e-3)


def test_a_safe_convertible_with_no_payout_is_its_coupons_and_a_call_on_the_firm():
    value, volatility, ratio, years = 500, 0.2, 0.3, 20
    conversion = {"when": "anytime", "ratio": ratio}
    bond = {
        "coupon": 0.005,
        "frequency": "continuous",
        "maturity": years,
        "call": None,
        "conversion": conversion,
    }
    firm = {"value": value, "volatility": volatility, "payout": 0}
    scenario = changed(OPENING, firm=firm, rates=FLAT | {"r0": 0.15, "theta": 0.15}, bond=bond)
    zero, deviation = math.exp(-0.15 * years), volatility * math.sqrt(years)
    high = math.log(ratio * value / (100 * zero)) / deviation + deviation / 2
    at_maturity = ratio * value * norm.cdf(high) + 100 * zero * norm.cdf(deviation - high)
    assert price(scenario).dirty_price == pytest.approx(
        at_maturity + 0.5 * (1 - zero) / 0.15, abs=PRICE
    )
