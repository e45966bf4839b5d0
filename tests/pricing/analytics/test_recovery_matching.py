"""Matching by the barrier's recovery."""

import numpy as np
import pytest

from pricing import price
from pricing.analytics.recovery_matching import match_recovery, with_recovery
from tests.reference import changed, reference

OPENING = reference("opening-endogenous")
BARRIER = {"rule": "barrier", "level": 0.95, "recovery": {"of": "host", "rate": 0.6}}


def on_barrier(**bond):
    data = OPENING.to_dict()
    return type(OPENING).from_dict(data | {"default": BARRIER, "bond": data["bond"] | bond})


STRAIGHT = on_barrier(call=None, conversion=None)


def test_a_straight_bonds_recovery_is_that_of_its_linear_price():
    low, high = (price(with_recovery(STRAIGHT, rate)).dirty_price for rate in (0.0, 1.0))
    found = match_recovery(STRAIGHT, 90.0, "auto", 1e-4)
    assert found.level == 0.95
    rate = found.result.scenario.default.recovery.rate
    assert rate == pytest.approx((90 - low) / (high - low), abs=2e-4)


@pytest.mark.parametrize("level", [None, 1])
def test_the_recovery_behind_a_callable_convertibles_price_is_found_again(level):
    target = price(with_recovery(on_barrier(), 0.72)).dirty_price
    found = match_recovery(on_barrier(), target, "auto", 1e-4, level).result
    assert found.dirty_price == pytest.approx(target, abs=0.003)
    assert found.scenario.default.recovery.rate == pytest.approx(0.72, abs=0.002)


def test_below_a_recovery_of_nothing_the_barrier_rises_without_a_jump():
    floor = price(with_recovery(STRAIGHT, 0.0)).dirty_price
    found = [match_recovery(STRAIGHT, floor + gap, "auto", 1e-4) for gap in (0.1, -0.1, -10)]
    rates = [each.result.scenario.default.recovery.rate for each in found]
    assert 0 < rates[0] < 0.005
    assert rates[1:] == [0, 0]
    assert 0.95 == found[0].level < found[1].level < 0.955 < found[2].level
    misses = [each.result.dirty_price - floor for each in found]
    np.testing.assert_allclose(misses, [0.1, -0.1, -10], atol=0.01)


def test_a_price_above_the_hosts_is_refused_with_the_nearest():
    found = match_recovery(STRAIGHT, 150.0, "auto", 1e-4)
    assert found.result.dirty_price == pytest.approx(found.result.host_price, abs=0.01)
    assert f"{found.result.dirty_price:.5g}" in found.reason


def test_where_default_is_remote_the_given_recovery_is_kept():
    safe = changed(STRAIGHT, firm={"value": 5000, "volatility": 0.05})
    found = match_recovery(safe, price(safe).host_price, "auto", 1e-4)
    assert found.result.scenario == safe
