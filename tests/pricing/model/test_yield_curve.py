"""The exact fit to a curve, and the extra spread."""

import math

import numpy as np
import pytest
import QuantLib as ql
from scipy.integrate import quad

from pricing import Scenario, price
from pricing.analytics import hedging
from tests.pricing import quantlib_bonds as qb
from tests.random_scenarios import random_curve
from tests.reference import NO_DEFAULT, changed, recovering, redemption, reference

FIRM = {"value": 140, "volatility": 0.3, "payout": 0.02, "rate_correlation": -0.4}
CIR = {"model": "cir", "r0": 0.02, "theta": 0.05, "sigma": 0.07}
STEEP = reference("sole-debt-steep-curve-extra-spread")
GROWING = {"rule": "growing_barrier", "level": 0.8, **recovering(0.4, "host")}
# Between them: both grids and every formula, both rate models, and every kind of right and rule.
KINDS = {
    "callable convertible": (
        "auto",
        {
            "bond": {
                "call": redemption(1.02, 2),
                "conversion": {"when": "coupon_dates", "ratio": 0.4},
            }
        },
    ),
    "spectral": ("spectral", {"bond": {"put": redemption(0.9, 1)}}),
    "any time": (
        "auto",
        {
            "bond": {
                "call": redemption(1, 1.2, "anytime"),
                "conversion": {"when": "anytime", "ratio": 0.4},
            },
            "default": recovering(1),
        },
    ),
    "continuous CIR": (
        "auto",
        {"bond": {"frequency": "continuous"}, "rates": CIR, "default": recovering(1)},
    ),
    "barrier": ("auto", {"default": {"rule": "barrier", "level": 0.8}}),
    "Merton": ("closed_form", {"bond": {"coupon": 0}}),
    "host": ("closed_form", {"default": NO_DEFAULT}),
}
ON_HOST = {
    "barrier on the host": ("auto", {"default": GROWING | {"rule": "barrier"}, "rates": CIR}),
    "Schöbel": ("closed_form", {"firm": {"payout": 0}, "default": GROWING}),
}
PLAIN = Scenario.from_dict(
    {
        "firm": FIRM,
        "rates": {"model": "vasicek", "r0": 0.01, "kappa": 0.4, "theta": 0.07, "sigma": 0.02},
        "bond": {"face": 100, "coupon": 0.06, "frequency": 2, "maturity": 4.3},
        "default": {"rule": "endogenous", **recovering(0.6)},
    }
)


def on_own_zeros(scenario, shift=0.0):
    tenors, model = np.arange(1, 1 + 52 * 5) / 52, scenario.rate_model
    rates = shift - np.log(model.zeros(model.x0, tenors)) / tenors
    return changed(scenario, rates={"curve": {"kind": "zero", "tenors": tenors, "rates": rates}})


@pytest.mark.parametrize("kind", KINDS | ON_HOST)
def test_a_curve_of_the_models_own_zeros_changes_nothing(kind):
    engine, changes = (KINDS | ON_HOST)[kind]
    scenario = changed(PLAIN, **changes)
    without, fitted = price(scenario, engine), price(on_own_zeros(scenario), engine)
    assert fitted.dirty_price == pytest.approx(without.dirty_price, abs=0.005)
    assert fitted.effective_duration == pytest.approx(without.effective_duration, abs=0.01)
    assert fitted.default_probability == pytest.approx(without.default_probability, abs=0.002)


@pytest.mark.parametrize("kind", KINDS)
def test_an_extra_spread_is_a_higher_curve_that_the_firm_pays_out(kind):
    engine, changes = KINDS[kind]
    scenario = changed(PLAIN, **changes)
    spread = price(changed(scenario, bond={"extra_spread": 0.03}), engine)
    higher = price(changed(on_own_zeros(scenario, 0.03), firm={"payout": 0.05}), engine)
    assert spread.dirty_price == pytest.approx(higher.dirty_price, abs=0.005)
    assert spread.firm_delta == pytest.approx(higher.firm_delta, abs=0.002)
    assert spread.host_price == price(scenario, engine).host_price


@pytest.mark.parametrize("rates", [{}, CIR], ids=["Hull-White", "shifted CIR"])
@pytest.mark.parametrize("seed", range(8))
def test_every_par_bond_of_a_par_curve_is_worth_par(seed, rates):
    curve = random_curve(np.random.default_rng(seed)) | {"kind": "par"}
    riskless = changed(PLAIN, rates=rates | {"curve": curve}, default=NO_DEFAULT)
    for tenor, rate in zip(curve["tenors"], curve["rates"], strict=True):
        # A coupon cannot be negative, so the bond is put together from zeros.
        times = np.arange(tenor, 1e-9, -0.5)
        zeros = 100 * riskless.rate_model.zeros(riskless.rate_model.x0, times)
        assert zeros[0] + rate * np.minimum(times, 0.5) @ zeros == pytest.approx(100, abs=1e-10)


def test_vasiceks_own_mean_has_no_effect_beside_a_curve():
    given = changed(STEEP, rates={"r0": 0.2, "theta": -0.03})
    assert price(given).to_dict() == price(STEEP).to_dict()


@pytest.mark.parametrize("engine", ["closed_form", "spectral", "lattice"])
@pytest.mark.parametrize("seed", range(4))
def test_mertons_bond_on_a_curve_is_a_zero_less_quantlibs_put(seed, engine):
    riskless = changed(qb.riskless_bond(seed, years=(2, 12)), bond={"coupon": 0})
    scenario = changed(riskless, firm=FIRM, default={"rule": "endogenous", **recovering(1)})
    with qb.today_being(scenario):
        today, curve = qb.day(scenario.settlement), qb.curve_of(scenario)
        process = ql.BlackScholesMertonProcess(
            ql.QuoteHandle(ql.SimpleQuote(140)),
            ql.YieldTermStructureHandle(ql.FlatForward(today, 0.02, qb.ACT_365)),
            curve,
            ql.BlackVolTermStructureHandle(
                ql.BlackConstantVol(today, ql.NullCalendar(), 0.3, qb.ACT_365)
            ),
        )
        due = qb.day(scenario.bond.maturity)
        put = ql.VanillaOption(ql.PlainVanillaPayoff(ql.Option.Put, 100), ql.EuropeanExercise(due))
        put.setPricingEngine(ql.AnalyticBSMHullWhiteEngine(-0.4, process, qb.hull_white(scenario)))
        expected = 100 * curve.discount(due) - put.NPV()
    found = price(scenario, engine)
    assert found.dirty_price == pytest.approx(
        expected, abs=1e-8 if engine == "closed_form" else 0.002
    )
    assert found.default_probability == pytest.approx(price(scenario).default_probability, abs=1e-3)


@pytest.mark.parametrize("spread", [-0.03, 0.1])
@pytest.mark.parametrize("value", [82, 140])
def test_a_recovery_at_a_growing_barrier_bears_the_spread_only_until_default(spread, value):
    bond = {"coupon": 0, "extra_spread": spread}
    scenario = changed(STEEP, firm=FIRM | {"payout": 0, "value": value}, bond=bond, default=GROWING)
    years, distance = scenario.maturity, math.log(value / 80)

    def variance_rate(t):
        zero = 0.01 * -math.expm1(-0.05 * (years - t)) / 0.05
        return 0.3**2 + 2 * -0.4 * 0.3 * zero + zero**2

    def density(t):
        v = quad(variance_rate, 0, t)[0]
        by_variance = (
            distance
            / math.sqrt(2 * math.pi * v**3)
            * math.exp(-((distance - v / 2) ** 2) / (2 * v))
        )
        return by_variance * variance_rate(t)

    def integral(rate):
        return quad(lambda t: math.exp(-rate * t) * density(t), 0, years, points=[1e-3, 0.1])[0]

    found = price(scenario)
    share = math.exp(-spread * years) * (1 - integral(0)) + 0.4 * integral(spread)
    assert found.dirty_price == pytest.approx(share * found.host_price, abs=1e-4)
    near = found.surface([value - 1e-3, value + 1e-3], scenario.short_rate).dirty_price
    assert found.firm_delta == pytest.approx(np.diff(near).item() / 2e-3, rel=1e-5)


def test_the_host_that_a_barrier_recovers_has_no_extra_spread():
    barrier = {"rule": "barrier", "level": 0.9, **recovering(0.5, "host")}
    result = price(
        changed(STEEP, firm={"value": 90.001}, default=barrier, bond={"extra_spread": 0.2})
    )
    assert result.dirty_price == pytest.approx(result.host_price / 2, abs=0.005)


@pytest.mark.parametrize(("coupon", "spread"), [(0, -0.05), (0.06, -0.05), (0.06, 0.04)])
def test_a_convertible_with_a_spread_on_a_certain_curve_agrees_with_a_plain_tree(coupon, spread):
    forwards, ratio, call, each_year = (0.01, 0.08, 0.03), 0.5, 1.04, 1500
    curve = {"kind": "zero", "tenors": [1, 2, 3], "rates": np.cumsum(forwards) / [1, 2, 3]}
    bond = {
        **{"coupon": coupon, "frequency": 1, "maturity": 3, "extra_spread": spread},
        "call": redemption(call, 1.4, "dates"),
        "conversion": {"when": "coupon_dates", "ratio": ratio},
    }
    scenario = changed(PLAIN, rates={"sigma": 0, "curve": curve}, bond=bond, default=recovering(1))
    up, steps = math.exp(0.3 / math.sqrt(each_year)), 3 * each_year
    firm = 1.4 * up ** np.arange(-steps, steps + 1, 2.0)
    debt = np.minimum(firm, np.maximum(1 + coupon, ratio * firm))
    for step in range(steps - 1, -1, -1):
        rate, firm = forwards[step // each_year], firm[:-1] * up
        p = (math.exp((rate - 0.02) / each_year) - 1 / up) / (up - 1 / up)
        debt = math.exp(-(rate + spread) / each_year) * (p * debt[1:] + (1 - p) * debt[:-1])
        if step == 1.4 * each_year:
            debt = np.minimum(debt, np.maximum(call + 0.4 * coupon, ratio * firm))
        if step and step % each_year == 0:
            debt = np.minimum(firm, np.maximum(debt, ratio * firm) + coupon)
    for engine in ("spectral", "lattice"):
        assert price(scenario, engine).dirty_price == pytest.approx(100 * debt.item(), abs=0.01)


def test_whatever_the_user_sees_is_the_short_rate():
    scenario = changed(qb.riskless_bond(3, years=(8, 9)), firm=FIRM)
    result, now = price(scenario), scenario.rates.curve.rates[0]
    assert scenario.short_rate == pytest.approx(now)
    later = result.boundaries(4.1)
    times, amounts = scenario.schedule.cash_flows
    with qb.today_being(scenario):
        model = qb.hull_white(scenario)

        def host(time, rate):
            zeros = [
                model.discountBond(time, due, rate) * (due > time + 1e-9)
                for due in times
                if due >= time
            ]
            return 100 * amounts[-len(zeros) :] @ zeros

        assert result.surface(140, now + 0.02).host_price.item() == pytest.approx(
            host(0, now + 0.02)
        )
        for n in (0, 50, -1):
            assert later.host_prices[n] == pytest.approx(host(later.time, later.short_rates[n]))


def test_a_shifted_cir_rate_stops_at_its_shifted_floor():
    result = price(changed(STEEP, rates=CIR))
    assert result.short_rate_range[0] == result.scenario.lowest_short_rate == pytest.approx(-0.024)
    surface = result.surface(150, [-0.024, -0.004])
    assert (
        surface.dirty_price[0, 0] > surface.dirty_price[1, 0] == pytest.approx(result.dirty_price)
    )


def test_a_hedge_on_a_curve_offsets_small_moves_and_the_waterfall_adds_up():
    result = price(changed(STEEP, default=recovering(0.6)))
    firm, rate = np.array([149.5, 150.5]), result.scenario.short_rate + np.array([-5e-4, 5e-4])
    left = hedging.hedged_profit(result, hedging.hedge(result, 1e-4), firm, rate, 1e-4)
    assert np.abs(left).max() < 0.01 * np.ptp(result.surface(firm, rate).dirty_price)
    steps = hedging.waterfall(hedging.variants(result, 1e-4))
    assert sum(steps.values()) == pytest.approx(result.dirty_price - result.host_price)
    riskless = price(changed(STEEP, default=NO_DEFAULT))
    assert steps["extra_spread"] == pytest.approx(riskless.dirty_price - riskless.host_price)
