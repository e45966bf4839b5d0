"""The street's figures for a quote."""

import datetime as dt

import numpy as np
import pytest
import QuantLib as ql

from pricing import ScenarioError, price
from pricing.market import Quote, analyse_quote, implied_by
from tests.pricing import quantlib_bonds as qb
from tests.reference import NO_DEFAULT, REAL_BONDS, changed, redemption, reference

MGM = reference("mgm-6.5-2032-worst")
STRAIGHT = changed(MGM, bond={"call": None})


@pytest.mark.parametrize("name", [n for n, case in REAL_BONDS.items() if case["of"] == "quote"])
def test_a_reference_quote_has_its_reference_figures(name):
    figures = analyse_quote(reference(name), **REAL_BONDS[name]["given"]).to_dict()
    assert figures["converged"]
    for figure, expected in REAL_BONDS[name]["expect"].items():
        assert figures[figure] == pytest.approx(expected["value"], abs=expected.get("within"))


def test_seeded_quotes_have_quantlibs_figures():
    bonds = [qb.riskless_bond(seed, years=(2.1, 30)) for seed in range(120)]
    for n, scenario in enumerate(filter(qb.pays_level_coupons, bonds)):
        rate = -0.01 + 0.002 * n
        ours = analyse_quote(scenario, yield_to_maturity=rate)
        with qb.today_being(scenario):
            bond, counter = qb.bond_of(scenario), qb.schedule_and_counter(scenario)[1]
            quoted = ql.InterestRate(rate, counter, ql.Compounded, scenario.bond.frequency)
            assert ours.clean_price == pytest.approx(ql.BondFunctions.cleanPrice(bond, quoted))
            assert ours.modified_duration == pytest.approx(ql.BondFunctions.duration(bond, quoted))
            assert ours.convexity == pytest.approx(ql.BondFunctions.convexity(bond, quoted))
            spread = ql.QuoteHandle(ql.SimpleQuote(ours.z_spread))
            shifted = ql.ZeroSpreadedTermStructure(qb.curve_of(scenario), spread)
            assert ours.clean_price == pytest.approx(ql.BondFunctions.cleanPrice(bond, shifted))
        back = analyse_quote(scenario, clean_price=ours.clean_price)
        assert back.yield_to_maturity == back.yield_to_worst == pytest.approx(rate, abs=1e-11)
        assert back.oas == back.z_spread


@pytest.mark.parametrize("maturity", ["2025-10-15", "2032-04-15"], ids=["simple", "compound"])
def test_dv01_and_convexity_are_the_prices_own_slope_and_bend(maturity):
    bond = changed(STRAIGHT, bond={"maturity": maturity})
    down, at, up = (analyse_quote(bond, yield_to_maturity=0.06 + n * 1e-4) for n in (-1, 0, 1))
    assert at.dv01 == pytest.approx((down.clean_price - up.clean_price) / 2, rel=1e-6)
    bend = down.clean_price - 2 * at.clean_price + up.clean_price
    assert at.convexity == pytest.approx(bend / 1e-8 / at.dirty_price, rel=1e-4)


def test_the_g_spread_is_over_the_par_yield_between_the_nearest_tenors():
    curve = {"kind": "par", "tenors": [2, 12], "rates": [0.03, 0.05]}
    found = analyse_quote(changed(STRAIGHT, rates={"curve": curve}), yield_to_maturity=0.06)
    assert found.g_spread == pytest.approx(0.03 - 0.002 * (2495 / 365 - 2))


@pytest.mark.parametrize("frequency", [2, "continuous"])
def test_a_bond_in_years_at_its_riskless_price_has_no_spread(frequency):
    terms = {"call": None, "conversion": None, "maturity": 6, "frequency": frequency}
    host = price(changed(reference("opening-endogenous"), bond=terms, default=NO_DEFAULT))
    found = analyse_quote(host.scenario, clean_price=host.clean_price)
    street = host.yield_to_maturity if frequency != 2 else 2 * np.expm1(host.yield_to_maturity / 2)
    assert (found.yield_to_maturity, found.workout_date) == pytest.approx((street, 6))
    assert (found.z_spread, found.oas) == pytest.approx((0, 0), abs=1e-12)
    assert abs(found.g_spread) < (2e-4 if frequency == 2 else 1e-3)


@pytest.mark.parametrize(
    ("when", "start", "workout", "days", "accrued_days"),
    [
        ("anytime", "2020-01-01", "2025-07-16", 30, 91),
        ("coupon_dates", "2020-01-01", "2025-10-15", 119, 180),
        ("coupon_dates", "2025-08-01", "2025-10-15", 119, 180),
        ("dates", "2025-08-01", "2025-08-01", 45, 106),
    ],
)
def test_a_call_is_taken_at_its_next_chance(when, start, workout, days, accrued_days):
    found = analyse_quote(
        changed(MGM, bond={"call": redemption(1.01, start, when)}), clean_price=103
    )
    gain = (101 + 6.5 * accrued_days / 360) / (103 + 6.5 * 61 / 360) - 1
    assert found.yield_to_worst == pytest.approx(gain * 360 / days)
    assert found.workout_date == dt.date.fromisoformat(workout)


def test_the_make_whole_price_discounts_to_the_first_call_at_the_curve_plus_its_spread():
    flat = changed(MGM, rates={"curve": {"kind": "par", "tenors": [1], "rates": [0.04]}})
    periods = 119 / 180 + np.arange(4)
    dirty = np.array([3.25, 3.25, 3.25, 106.5]) @ 1.0225**-periods
    found = analyse_quote(flat, clean_price=108)
    assert found.make_whole_price == pytest.approx(dirty - 6.5 * 61 / 360)
    assert "above the make-whole price" in found.notes[0]
    assert not analyse_quote(flat, clean_price=102).notes
    assert price(changed(flat, bond={"coupon": 0.01})).make_whole_price == 100
    assert price(changed(flat, settlement="2027-04-15")).make_whole_price is None
    whole_life = price(changed(flat, bond={"call": {"make_whole_spread": 0.025}}))
    assert whole_life.make_whole_price == pytest.approx(100, abs=1e-9)


@pytest.mark.parametrize("spread", [-0.02, 0.0, 0.3])
@pytest.mark.parametrize("name", ["call-and-put-on-listed-dates", "mgm-6.5-2032-oas"])
def test_the_oas_is_the_extra_spread_that_gave_the_price(name, spread):
    quote = price(reference(name, bond={"extra_spread": spread}), tolerance=1e-5).clean_price
    risky = reference("sole-debt-on-curve").to_dict()
    scenario = reference(
        name, firm=risky["firm"], default=risky["default"], bond={"extra_spread": 0.07}
    )
    assert analyse_quote(scenario, clean_price=quote).oas == pytest.approx(spread, abs=1e-5)


@pytest.mark.parametrize(
    ("scenario", "quote", "reason"),
    [
        (reference("sole-debt-callable-convertible"), 100, "convertible"),
        (changed(MGM, settlement="2029-06-01"), 100.2, "above the call price"),
        (changed(MGM, bond={"put": redemption(0.9, 0, "anytime")}), 85, "below the put price"),
        (MGM, 3, "No OAS from"),
        (changed(MGM, settlement="2028-04-01"), 102, "If a call is near"),
    ],
)
def test_a_quote_with_no_oas_says_why_and_keeps_its_other_figures(scenario, quote, reason):
    found = analyse_quote(scenario, clean_price=quote)
    assert found.oas is found.oas_duration is None
    assert reason in found.notes[0]
    assert np.isfinite([found.yield_to_worst, found.z_spread, found.dv01]).all()


def test_a_call_that_starts_after_maturity_is_pointed_out():
    late = changed(MGM, bond={"call": redemption(1, "2037-04-15", "anytime")})
    assert "2037-04-15" in analyse_quote(late, clean_price=100).notes[0]


def test_a_huge_yield_is_taken_only_from_a_bond_that_is_nearly_due():
    short = changed(STRAIGHT, settlement="2032-04-01")
    rate = analyse_quote(short, clean_price=90).yield_to_maturity
    found = analyse_quote(short, yield_to_maturity=rate)
    assert found.clean_price == pytest.approx(90)
    assert "read as 28" in found.notes[0]


def test_a_bond_whose_last_day_is_not_counted_still_has_a_yield():
    terms = {"maturity": "2025-07-31", "accrues_from": None, "first_coupon": None}
    found = analyse_quote(changed(STRAIGHT, settlement="2025-07-30", bond=terms), clean_price=99.99)
    assert found.yield_to_maturity == pytest.approx(365 * 0.01 / 103.24)


@pytest.mark.parametrize(
    ("quote", "words"),
    [
        ({}, "Give just one"),
        ({"clean_price": 100, "yield_to_maturity": 0.06}, "Give just one"),
        ({"yield_to_maturity": 6.05}, "that is 605%. Write it as a decimal"),
        ({"clean_price": 0}, "where par is 100"),
        ({"clean_price": "102-16"}, "must be a number"),
        ({"yield_to_maturity": float("nan")}, "is nan"),
    ],
)
def test_a_bad_quote_is_refused_with_the_way_out(quote, words):
    with pytest.raises(ScenarioError, match=words):
        analyse_quote(MGM, **quote)


def test_a_dated_bond_on_a_curve_implies_the_volatility_that_priced_it():
    result = price(reference("sole-debt-steep-curve-extra-spread"))
    rate = analyse_quote(result.scenario, clean_price=result.clean_price).yield_to_maturity
    for quote in (Quote("yield", rate, "street"), Quote("spread", result.spread)):
        (found,) = implied_by(result.scenario, quote, "volatility").solutions
        assert found.value == pytest.approx(0.25, abs=1e-3)
