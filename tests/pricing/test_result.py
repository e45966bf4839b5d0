"""The figures on a result, against their definitions."""

import json
import math

import numpy as np
import pytest
import QuantLib as ql
from scipy.integrate import quad

from pricing import ScenarioError, price
from tests.pricing.oracles import barrier_touch_probability
from tests.reference import NO_DEFAULT, changed, recovering, redemption, reference

# Seven half-yearly coupons of 3, the first in 0.2 years.
SEASONED = reference("ten-year-recovery-60", bond={"maturity": 3.2})
TIMES = 0.2 + 0.5 * np.arange(7)
AMOUNTS = np.array([3, 3, 3, 3, 3, 3, 103])
MODEL = ql.Vasicek(0.04, 0.4, 0.05, 0.015)
ZEROS = np.array([MODEL.discountBond(0, time, 0.04) for time in TIMES])


@pytest.fixture(scope="module")
def seasoned():
    return price(SEASONED)


def test_a_short_first_coupon_is_paid_in_full(seasoned):
    assert seasoned.host_price == pytest.approx(AMOUNTS @ ZEROS, rel=1e-12)
    assert seasoned.decision_dates == pytest.approx(TIMES)


def test_the_clean_price_leaves_out_interest_accrued_since_the_last_coupon(seasoned):
    assert seasoned.accrued == pytest.approx(6 * 0.3)
    assert seasoned.clean_price == pytest.approx(seasoned.dirty_price - 1.8)


@pytest.mark.parametrize(
    ("frequency", "maturity"), [(2, 3), (12, 7 / 12), (12, 29 + 1 / 12), ("continuous", 3.2)]
)
def test_nothing_is_accrued_just_after_a_coupon(frequency, maturity):
    bond = {"frequency": frequency, "maturity": maturity}
    assert price(changed(SEASONED, bond=bond, default=NO_DEFAULT)).accrued == 0


def test_the_yield_discounts_the_promised_payments_to_the_price(seasoned):
    present = AMOUNTS * np.exp(-seasoned.yield_to_maturity * TIMES)
    assert present.sum() == pytest.approx(seasoned.dirty_price, rel=1e-11)
    assert seasoned.modified_duration == pytest.approx(present @ TIMES / present.sum())


def test_the_spread_is_over_the_yield_of_the_host(seasoned):
    host_yield = seasoned.yield_to_maturity - seasoned.spread
    assert AMOUNTS @ np.exp(-host_yield * TIMES) == pytest.approx(AMOUNTS @ ZEROS, rel=1e-11)


def test_the_z_spread_shifts_the_riskless_curve_to_the_price(seasoned):
    shifted = ZEROS * np.exp(-seasoned.z_spread * TIMES)
    assert AMOUNTS @ shifted == pytest.approx(seasoned.dirty_price, rel=1e-11)


def test_the_spread_slope_is_its_change_for_a_change_in_the_hosts_yield(seasoned):
    around = seasoned.surface([150], [0.0399, 0.0401])
    slope = np.diff(around.spread[:, 0]) / np.diff((around.yield_to_maturity - around.spread)[:, 0])
    assert seasoned.spread_rate_slope == pytest.approx(slope.item(), abs=1e-4)
    assert seasoned.spread_rate_slope < 0


@pytest.mark.parametrize("recovery", [1, 0.5, 0.01])
def test_a_continuous_coupon_is_discounted_as_a_flow(recovery):
    in_default = {"rule": "barrier", "level": 2} | recovering(recovery, "host")
    bond = {"frequency": "continuous", "maturity": 30}
    result = price(changed(SEASONED, bond=bond, default=in_default))
    host = 6 * quad(lambda t: MODEL.discountBond(0, t, 0.04), 0, 30)[0]
    assert result.host_price == pytest.approx(host + 100 * MODEL.discountBond(0, 30, 0.04))
    rate = result.yield_to_maturity
    promised = -6 * math.expm1(-30 * rate) / rate + 100 * math.exp(-30 * rate)
    assert promised == pytest.approx(result.dirty_price, rel=1e-8)


def test_a_riskless_bond_has_no_spread_and_no_firm_risk():
    result = price(changed(SEASONED, default=NO_DEFAULT))
    figures = ("spread", "z_spread", "spread_rate_slope", "firm_delta", "default_probability")
    assert [getattr(result, name) for name in figures] == pytest.approx([0] * 5, abs=1e-11)


def test_a_worthless_bond_has_no_yield_and_no_duration():
    result = price(changed(SEASONED, default={"rule": "barrier", "level": 2} | recovering(0)))
    figures = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    assert result.dirty_price == 0
    assert {name for name, figure in figures.items() if figure is None} == {
        "yield_to_maturity",
        "spread",
        "z_spread",
        "effective_duration",
        "modified_duration",
        "spread_rate_slope",
    }


@pytest.mark.parametrize("level", [1.5, 2])
@pytest.mark.parametrize(
    ("rule", "basis", "expected", "delta"),
    [
        ("barrier", "firm", 60, 0.4),
        ("barrier", "face", 40, 0),
        ("barrier", "host", 0.4 * AMOUNTS @ ZEROS, 0),
        ("growing_barrier", "host", 0.4 * AMOUNTS @ ZEROS, 0),
    ],
)
def test_a_firm_at_or_under_its_barrier_pays_the_recovery_now(level, rule, basis, expected, delta):
    default = {"rule": rule, "level": level} | recovering(0.4, basis)
    result = price(changed(SEASONED, firm={"payout": 0}, default=default))
    assert result.decision_today == "default"
    assert result.dirty_price == pytest.approx(expected)
    assert result.firm_delta == pytest.approx(delta, abs=1e-6)
    assert result.default_probabilities([0, 1, 3.2]).tolist() == [1, 1, 1]


def test_only_a_continuous_coupon_lets_shareholders_default_today():
    poor = changed(SEASONED, firm={"value": 30})
    waiting, gone = price(poor), price(changed(poor, bond={"frequency": "continuous"}))
    assert waiting.decision_today is None
    assert waiting.default_probabilities([0.19, 0.2]) == pytest.approx([0, 1], abs=1e-4)
    assert (gone.decision_today, gone.default_probability) == ("default", 1)
    assert gone.dirty_price == pytest.approx(0.6 * 30)


@pytest.mark.parametrize(
    ("decision", "right", "expected"),
    [
        ("call", redemption(0.8, when="anytime"), 80 + 1.8),
        ("put", redemption(2, when="anytime"), 200 + 1.8),
        ("conversion", {"when": "anytime", "ratio": 0.9}, 0.9 * 400),
    ],
)
def test_a_call_or_put_today_pays_accrued_interest_and_conversion_does_not(
    decision, right, expected
):
    firm = {"value": 400, "payout": 0.1}
    result = price(changed(SEASONED, firm=firm, bond={decision: right}, default=recovering(1)))
    assert result.decision_today == decision
    assert result.dirty_price == pytest.approx(expected)
    assert result.default_probability == 0


def test_at_a_constant_rate_a_barrier_is_touched_as_the_reflection_principle_says():
    horizons = np.array([1, 2, 2.7, 3, 5, 10])
    expected = barrier_touch_probability(150 / 70, 0.04 - 0.03, 0.25, horizons)
    computed = price(reference("default-probability-barrier")).default_probabilities(horizons)
    assert computed == pytest.approx(expected, abs=1e-3)


def test_the_chance_of_default_steps_up_on_coupon_dates_only(seasoned):
    on_dates = seasoned.default_probabilities(TIMES)
    between = seasoned.default_probabilities(TIMES + 0.25)
    assert np.all(np.diff(on_dates) > 0)
    assert between == pytest.approx(on_dates, abs=1e-5)
    assert on_dates[-1] == pytest.approx(seasoned.default_probability, abs=1e-5)


def test_horizons_may_come_in_any_order(seasoned):
    first, second = seasoned.default_probabilities([1.2, 3.2])
    assert seasoned.default_probabilities([9, 1.2, 0, 1.2]).tolist() == [second, first, 0, first]


@pytest.mark.parametrize(
    ("field", "ask"),
    [
        ("horizons", lambda result: result.default_probabilities([-1])),
        ("horizons", lambda result: result.default_probabilities([1, math.nan])),
        ("firm_values", lambda result: result.surface([1e6])),
        ("firm_values", lambda result: result.surface([])),
        ("short_rates", lambda result: result.surface([150], [[0.04]])),
        ("short_rates", lambda result: result.surface([150], "low")),
        ("time", lambda result: result.boundaries(4)),
    ],
)
def test_a_result_cannot_be_read_outside_what_was_solved(seasoned, field, ask):
    with pytest.raises(ScenarioError, match=field) as refusal:
        ask(seasoned)
    assert refusal.value.field == field
