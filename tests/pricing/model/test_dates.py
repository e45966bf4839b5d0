"""Bonds with calendar dates."""

import datetime as dt
import pickle
import subprocess
import sys

import numpy as np
import pytest
import QuantLib as ql

from pricing import Scenario, price
from pricing.analytics.curves import against_maturity, maturities_near
from pricing.market import analyse_quote
from tests.pricing import quantlib_bonds as qb
from tests.reference import NO_DEFAULT, REAL_BONDS, changed, reference

MGM = reference("mgm-6.5-2032-oas")
RISKY = reference("sole-debt-on-curve", bond={"accrues_from": None, "first_coupon": None})
SEEDS = [seed for seed in range(150) if qb.pays_level_coupons(qb.riskless_bond(seed))]


def listed(*entries, when="dates"):
    return {"when": when, "schedule": [{"start": start, "price": at} for start, at in entries]}


def test_seeded_bonds_have_quantlibs_payments_accrual_and_value():
    assert len(SEEDS) > 120
    for scenario in map(qb.riskless_bond, SEEDS):
        with qb.today_being(scenario):
            theirs, ours = qb.bond_of(scenario), price(scenario)
            flows = [
                each for each in theirs.cashflows() if each.date().to_date() > scenario.settlement
            ]
            times, amounts = scenario.schedule.cash_flows
            assert [*map(scenario.date_at, times)] == [each.date().to_date() for each in flows]
            assert 100 * amounts == pytest.approx([each.amount() for each in flows], abs=1e-11)
            assert ours.accrued == pytest.approx(theirs.accruedAmount(), abs=1e-11)
            assert ours.dirty_price == pytest.approx(theirs.dirtyPrice(), abs=1e-9)


@pytest.mark.parametrize("day_count", ["30/360", "30E/360", "ACT/ACT"])
@pytest.mark.parametrize("maturity", ["2030-02-28", "2030-08-31", "2030-08-30"])
def test_a_regular_period_pays_a_level_coupon_through_february(day_count, maturity):
    scenario = changed(RISKY, bond={"day_count": day_count, "maturity": maturity})
    assert set(scenario.schedule.cash_flows.amounts[:-1]) == {0.03}
    dates = {str(scenario.date_at(time)) for time in scenario.schedule.coupon_dates}
    assert {"2028-02-29", "2028-08-30" if maturity.endswith("30") else "2028-08-31"} <= dates


def test_a_coupon_due_on_the_settlement_date_is_the_sellers():
    eve, day = (price(changed(RISKY, settlement=f"2024-07-{n}")) for n in (14, 15))
    assert (eve.accrued, day.accrued) == pytest.approx((6 * 179 / 360, 0))
    assert eve.host_price - day.host_price == pytest.approx(3, abs=0.02)


def test_a_century_bond_can_be_priced_on_its_first_day():
    century = changed(MGM, bond={"maturity": "2124-04-15", "call": None})
    assert price(changed(century, settlement="2024-04-09")).converged


@pytest.mark.parametrize("seed", SEEDS[:6])
def test_a_call_and_a_put_on_listed_dates_are_worth_what_quantlibs_tree_says(seed):
    straight, rng = qb.riskless_bond(seed, years=(4, 12)), np.random.default_rng(seed)
    # QuantLib moves a date that is within a week of a coupon, so these lie well between two.
    dates = straight.schedule.coupon_dates
    picked = np.sort(rng.choice(dates.size - 1, 3, replace=False))
    first, second, third = (straight.date_at(0.6 * dates[n] + 0.4 * dates[n + 1]) for n in picked)
    at = price(straight).clean_price / 100
    rights = {
        "call": listed((first, at), (third, (1 + at) / 2)),
        "put": listed((second, 0.97 * at)),
    }
    scenario = changed(straight, bond=rights)
    with qb.today_being(scenario):
        expected = np.mean([qb.on_tree(scenario, steps) for steps in (700, 800, 900)])
    assert abs(expected - price(straight).dirty_price) > 0.1
    for engine in ("spectral", "lattice"):
        assert price(scenario, engine).dirty_price == pytest.approx(expected, abs=0.01)


def test_listing_every_coupon_date_is_a_call_on_coupon_dates():
    dates = [RISKY.date_at(time) for time in RISKY.schedule.coupon_dates[4:]]
    each = changed(RISKY, bond={"call": listed(*((date, 0.97) for date in dates))})
    once = changed(RISKY, bond={"call": listed((dates[0], 0.97), when="coupon_dates")})
    assert price(each).dirty_price == price(once).dirty_price < price(RISKY).dirty_price - 1


def test_weekly_call_dates_are_nearly_a_call_at_any_time():
    short = changed(MGM, bond={"maturity": "2028-04-15", "extra_spread": 0.018})
    weeks = [(dt.date(2026, 4, 15) + dt.timedelta(7 * n), 1.0) for n in range(104)]
    anytime = price(changed(short, bond={"call": listed(weeks[0], when="anytime")})).dirty_price
    for engine in ("spectral", "lattice"):
        weekly = price(changed(short, bond={"call": listed(*weeks)}), engine, 3e-5)
        assert weekly.converged
        assert -0.002 < weekly.dirty_price - anytime < 0.01


def test_a_past_start_is_in_force_but_a_past_listed_date_is_gone():
    def with_call(when, start="2020-01-15"):
        return price(changed(MGM, bond={"call": listed((start, 1.01), when=when)}))

    assert with_call("anytime").clean_price == pytest.approx(101)
    assert with_call("dates").dirty_price == with_call("dates").host_price
    assert with_call("dates", MGM.settlement).dirty_price == with_call("dates").host_price


def test_a_listed_call_can_be_used_under_a_continuous_coupon_only_on_its_date():
    rates = {"model": "vasicek", "r0": 0.03, "kappa": 0.3, "theta": 0.03, "sigma": 0}
    bond = {"face": 100, "coupon": 0.08, "frequency": "continuous", "maturity": 5}
    data = {"rates": rates, "bond": bond | {"call": listed((1.1, 1))}, "default": {"rule": "none"}}
    result, kept = price(Scenario.from_dict(data)), np.exp(-0.03 * 1.1)
    assert result.dirty_price == pytest.approx(100 * kept + 8 * (1 - kept) / 0.03, abs=1e-3)
    assert "call" in result.boundaries(1.1).regions
    assert not result.boundaries(2).regions


def test_a_make_whole_call_is_taken_as_never_used():
    plain = changed(MGM, bond={"call": {"make_whole_spread": 0.005}})
    assert price(plain).dirty_price == price(changed(MGM, bond={"call": None})).dirty_price
    assert Scenario.from_json(plain.to_json()) == plain


def bends(values):
    return np.abs(np.diff(values, 2)).max()


@pytest.mark.parametrize("when", ["anytime", "coupon_dates"])
def test_clean_price_and_oas_are_smooth_as_settlement_crosses_a_coupon_date(when):
    bond = {"call": MGM.to_dict()["bond"]["call"] | {"when": when}, "extra_spread": 0.018}
    days = [changed(MGM, settlement=f"2025-04-{n}", bond=bond) for n in range(13, 18)]
    assert bends([price(day).clean_price for day in days]) < 0.002
    assert bends([analyse_quote(day, clean_price=100).oas for day in days]) < 0.05e-4


@pytest.mark.parametrize(
    ("engine", "when"), [("lattice", "anytime"), ("lattice", "dates"), ("spectral", "dates")]
)
@pytest.mark.parametrize("rule", ["none", "endogenous"])
def test_a_price_is_smooth_as_a_call_date_passes_a_coupon_date(engine, when, rule):
    default = {"rule": rule, "recovery": {"of": "firm", "rate": 1}}
    calls = [listed((f"2027-07-{n}", 1.0), when=when) for n in range(13, 18)]
    days = [changed(RISKY, bond={"call": call}, default=default) for call in calls]
    assert bends([price(day, engine).clean_price for day in days]) < 0.002


def test_the_spectral_engine_is_accurate_where_a_call_is_a_day_after_a_chance_to_convert():
    bond = {"coupon": 0.04, "call": listed(("2027-07-16", 1.0))}
    bond["conversion"] = {"when": "coupon_dates", "ratio": 0.45}
    market = {"firm": {"value": 177, "volatility": 0.386}, "rates": {"sigma": 0.0058}}
    scenario = changed(RISKY, bond=bond, default=NO_DEFAULT, **market)
    found, expected = price(scenario, "spectral"), price(scenario, "lattice", 2e-5)
    assert found.converged
    assert found.dirty_price == pytest.approx(expected.dirty_price, abs=0.01)


def test_other_maturities_stay_on_the_bonds_own_coupon_dates():
    near = maturities_near(MGM, np.array([-1, 0.1, 2.7, MGM.maturity, 12]))
    assert [*map(str, near)] == ["2024-10-15", "2027-04-15", "2032-04-15", "2036-04-15"]
    result = price(RISKY, tolerance=1e-3)
    curve = against_maturity(result, "auto", 1e-3)
    assert np.isfinite(curve.clean_price).all()
    assert np.interp(RISKY.maturity, curve.along, curve.clean_price) == result.clean_price


@pytest.mark.parametrize("name", REAL_BONDS)
def test_a_real_bond_is_saved_as_it_was_written(name):
    assert reference(name).to_dict() == {"version": 1, **REAL_BONDS[name]["scenario"]}


def test_a_dated_result_survives_a_cache():
    result = price(RISKY)
    again = pickle.loads(pickle.dumps(result))
    assert again.scenario == RISKY
    assert again.to_dict() == result.to_dict()


def test_quantlibs_evaluation_date_is_neither_read_nor_set():
    with qb.today_being(changed(MGM, settlement="2031-01-02")):
        found = price(changed(MGM, bond={"coupon": 0.0651}))
        assert ql.Settings.instance().evaluationDate == ql.Date(2, 1, 2031)
    assert found.accrued == pytest.approx(6.51 * 77 / 360)


def test_a_bond_without_dates_does_not_wait_for_quantlib():
    code = "import sys, pricing.market; print('QuantLib' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "False\n"
