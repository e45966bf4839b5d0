"""Floating-rate notes, against par, fixed coupons and simulation."""

import numpy as np
import pytest
from scipy.stats import norm

from pricing import FloatingRateNote, note_at_par, price, price_instrument, price_note_at
from tests.pricing.instruments.paths import simulate, transition, zero
from tests.reference import NO_DEFAULT, changed, recovering, reference

TOLERANCE = 0.01  # the default, per 100


@pytest.mark.parametrize("name", ["ten-year", "cir-feller-violated", "negative-rates"])
def test_a_riskless_floater_is_at_par_on_a_reset_date(name):
    scenario = reference(name, bond={"maturity": 7}, default=NO_DEFAULT)
    result = price_instrument(scenario, FloatingRateNote())
    assert (result.price, result.host_price, result.accrued) == pytest.approx((100, 100, 0))


@pytest.mark.parametrize("name", ["ten-year", "cir-feller-violated"])
def test_a_floater_that_recovers_all_of_its_host_is_riskless_on_the_lattice_too(name):
    default = {"rule": "barrier", "level": 1.0, **recovering(1, "host")}
    scenario = reference(name, bond={"maturity": 5}, default=default)
    assert price_instrument(scenario, FloatingRateNote()).price == pytest.approx(100, abs=1e-3)


def test_between_resets_a_riskless_floater_is_par_and_its_fixed_coupon_discounted():
    scenario = reference("ten-year", bond={"maturity": 4.2}, default=NO_DEFAULT)
    result = price_instrument(scenario, FloatingRateNote(fixing=0.07))
    assert result.price == pytest.approx(103.5 * zero(scenario.rates, 0.04, 0.2))
    assert result.accrued == pytest.approx(7 * 0.3)


@pytest.mark.parametrize("name", ["opening-endogenous", "opening-barrier", "puttable-recovery-60"])
def test_a_floater_on_a_constant_rate_is_a_fixed_coupon_bond(name):
    flat = {"r0": 0.05, "theta": 0.05, "sigma": 0}
    coupon = 2 * np.expm1(0.05 / 2) + 0.02
    scenario = reference(name, rates=flat, bond={"maturity": 4.3, "coupon": coupon})
    note, bond = price_instrument(scenario, FloatingRateNote(0.02)), price(scenario)
    assert note.price == pytest.approx(bond.dirty_price, abs=TOLERANCE)
    assert (note.host_price, note.accrued) == pytest.approx((bond.host_price, bond.accrued))


def test_a_floater_under_endogenous_default_matches_simulation():
    """After the first of two coupons, the note is Merton's bond on a face that the rate set."""
    scenario = reference(
        "ten-year-recovery-60",
        firm={"value": 125, "rate_correlation": -0.5},
        rates={"sigma": 0.04},
        bond={"frequency": 1, "maturity": 2},
    )
    (step,) = simulate(scenario, [1.0], paths=2**18)
    discount = zero(scenario.rates, step.rate, 1)
    due, assets = 100 * (1 / discount + 0.02) * discount, step.firm * np.exp(-0.03)
    deviation = np.sqrt(transition(scenario, 1)[1][2, 2])
    solvent = np.log(assets / due) / deviation - deviation / 2
    paid, seized = due * norm.cdf(solvent), assets * norm.cdf(-solvent - deviation)
    coupon = 100 * (1 / zero(scenario.rates, 0.04, 1) - 1 + 0.02)
    defaults = paid + seized + coupon > step.firm
    worth = np.where(defaults, 0.6 * step.firm, paid + 0.6 * seized + coupon)
    note = price_instrument(scenario, FloatingRateNote(0.02))
    assert note.price == pytest.approx(np.mean(step.discount * worth), abs=TOLERANCE)


def test_a_floater_under_a_barrier_matches_simulation():
    """Recovering 60% of the host is receiving 60% of every later payment."""
    straight = {"call": None, "conversion": None, "maturity": 3}
    scenario = reference("opening-barrier", firm={"rate_correlation": 0.6}, bond=straight)
    times, rates = np.arange(1, 25) / 8, scenario.rates
    alive, distance, fixed_on, value = 1.0, np.log(130 / 95), rates.r0, 0.0
    for step in simulate(scenario, times):
        following = np.maximum(np.log(step.firm / 95), 0)
        # A Brownian bridge accounts for touches between steps.
        alive = alive * -np.expm1(-2 * distance * following / (0.25**2 / 8))
        distance = following
        if step.time % 0.5 == 0:
            due = 1 / zero(rates, fixed_on, 0.5) - 1 + 0.01 + (step.time == 3)
            value += 100 * np.mean(step.discount * due * (0.6 + 0.4 * alive))
            fixed_on = step.rate
    # Across seeds the simulation's standard deviation is about 0.04.
    assert price_instrument(scenario, FloatingRateNote(0.02)).price == pytest.approx(value, abs=0.1)


def test_one_pass_over_firm_values_matches_a_pass_for_each():
    scenario, note = reference("opening-barrier", bond={"maturity": 3}), FloatingRateNote(0.02)
    values = [80, 100, 250]
    alone = [price_instrument(changed(scenario, firm={"value": v}), note).price for v in values]
    together = price_note_at(scenario, note, values)
    assert [result.price for result in together] == pytest.approx(alone, abs=TOLERANCE)
    assert together[0].price == pytest.approx(0.6 * together[0].host_price)


@pytest.mark.parametrize(
    ("name", "firm_value", "sign"), [("ten-year-recovery-60", 170, 1), ("convertible", 260, -1)]
)
def test_the_par_margin_is_the_lowest_that_gives_a_clean_price_of_par(name, firm_value, sign):
    scenario = reference(name, firm={"value": firm_value}, bond={"maturity": 2.8, "frequency": 1})
    found = note_at_par(scenario, fixing=0.03)
    margin = found.instrument.margin
    at_par, below = (
        price_instrument(scenario, FloatingRateNote(m, 0.03)) for m in (margin, margin - 0.002)
    )
    assert found.converged
    assert np.sign(margin) == sign
    assert at_par.price - at_par.accrued == pytest.approx(100, abs=TOLERANCE)
    assert below.price - below.accrued < 100 - TOLERANCE


def test_a_riskless_floater_needs_no_margin():
    found = note_at_par(reference("ten-year", default=NO_DEFAULT))
    assert found.instrument.margin == pytest.approx(0, abs=1e-6)


def test_no_margin_brings_the_note_of_a_firm_worth_less_than_face_to_par():
    assert note_at_par(reference("ten-year", firm={"value": 95}, bond={"maturity": 2})) is None
