"""Orderings and invariances that any correct price obeys."""

from itertools import pairwise

import pytest

from pricing import price
from tests.random_scenarios import random_scenario
from tests.reference import changed, recovering, redemption, reference

SLACK = 0.02  # two prices, each good to 0.01 per 100
STRAIGHT = {"call": None, "put": None, "conversion": None}
UNSCALED = (
    "yield_to_maturity",
    "spread",
    "z_spread",
    "effective_duration",
    "modified_duration",
    "spread_rate_slope",
    "firm_delta",
    "default_probability",
)


@pytest.mark.parametrize("seed", range(8))
def test_at_full_recovery_a_right_is_worth_something_to_whoever_holds_it(seed):
    market = random_scenario(seed)
    bond = STRAIGHT | {"frequency": 2, "maturity": 6}
    default = {"rule": "endogenous", "level": None} | recovering(1)
    firm = {"value": 110 + 20 * seed}
    plain = changed(market, firm=firm, bond=bond, default=default)
    straight = price(plain)
    callable_, puttable, convertible = (
        price(changed(plain, bond=right)).dirty_price
        for right in (
            {"call": redemption(1, when=("anytime", "coupon_dates")[seed % 2])},
            {"put": redemption(1, start=1)},
            {"conversion": {"when": "coupon_dates", "ratio": 0.5}},
        )
    )
    assert callable_ - SLACK <= straight.dirty_price <= min(puttable, convertible) + SLACK
    assert max(puttable, convertible) - callable_ > SLACK


def test_a_bond_is_worth_less_the_more_often_and_the_cheaper_it_can_be_called():
    steps = [{"start": 2, "price": 1.05}, {"start": 5, "price": 1}]
    calls = [
        None,
        redemption(1.05, start=2),
        {"when": "coupon_dates", "schedule": steps},
        redemption(1, start=2),
        redemption(1, start=2, when="anytime"),
    ]
    terms = {"coupon": 0.08, "frequency": 1}
    prices = [price(reference("ten-year", bond=terms | {"call": c})).dirty_price for c in calls]
    assert all(dearer - cheaper > SLACK for dearer, cheaper in pairwise(prices)), prices


def test_a_bond_is_linear_in_what_bankruptcy_leaves_of_the_firm():
    # Shareholders lose the whole firm either way, so recovery does not move their decision.
    none, half, full = (price(reference("ten-year", default=recovering(r))) for r in (0, 0.5, 1))
    assert none.dirty_price < full.dirty_price - 1
    assert half.dirty_price == pytest.approx((none.dirty_price + full.dirty_price) / 2, abs=SLACK)
    assert none.default_probability == pytest.approx(full.default_probability, abs=1e-3)


def test_recovery_below_the_conversion_ratio_has_no_further_effect():
    none, at_ratio, above = (
        price(reference("convertible", default=recovering(rate))).dirty_price
        for rate in (0, 0.4, 0.5)
    )
    assert none == pytest.approx(at_ratio, abs=1e-9)
    assert above > at_ratio + 1


@pytest.mark.parametrize("factor", [0.01, 7.3e6])
@pytest.mark.parametrize(
    "name",
    [
        "opening-endogenous",
        "opening-barrier",
        "wong-hodges-liquidation-costs",
        "barrier-recovery-of-face",
        "acharya-carpenter-figure1-both",
        "schoebel-x2-10y-coupon0.08",
        "wong-hodges-exhibit2-face100",
    ],
)
def test_scaling_face_and_firm_together_scales_the_price_and_nothing_else(name, factor):
    scenario = reference(name, bond={"maturity": 3.2})
    recovery = scenario.default.recovery
    scaled = changed(
        scenario,
        firm={"value": factor * scenario.firm.value},
        bond={"face": factor * scenario.bond.face},
        default=recovering(recovery.rate, recovery.of, fixed_cost=factor * recovery.fixed_cost),
    )
    before, after = price(scenario), price(scaled)
    for figure in ("dirty_price", "clean_price", "accrued", "host_price"):
        assert getattr(after, figure) == pytest.approx(factor * getattr(before, figure)), figure
    for figure in UNSCALED:
        assert getattr(after, figure) == pytest.approx(getattr(before, figure)), figure
    edge, scaled_edge = (r.boundaries(3.2).regions["default"].upper for r in (before, after))
    assert scaled_edge == pytest.approx(factor * edge)
