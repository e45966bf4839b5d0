"""The barrier at which exogenous default gives a target price."""

import math

import pytest
from scipy.optimize import brentq

from pricing import ScenarioError, match_barrier, price
from pricing.analytics import matching
from tests.pricing.oracles import barrier_touch_probability
from tests.random_scenarios import random_scenario
from tests.reference import CASES, changed, recovering, redemption, reference

PRICE = 0.01  # the accuracy promised on a face of 100
ENDOGENOUS, BARRIER = reference("opening-endogenous"), reference("opening-barrier")


def at_level(scenario, level, tolerance=1e-4):
    return price(changed(scenario, default={"level": level}), tolerance=tolerance).dirty_price


def match_opening(recovery):
    target = price(changed(ENDOGENOUS, default=recovering(recovery))).dirty_price
    return target, match_barrier(changed(BARRIER, default=recovering(recovery, "host")), target)


def test_two_default_rules_can_give_one_price_and_very_different_durations():
    expected = CASES["opening-endogenous"]["expect"]
    match = match_barrier(BARRIER, expected["dirty_price"]["value"])
    assert match.reason is None
    assert match.level == match.result.scenario.default.level == pytest.approx(0.958, abs=0.001)
    assert match.result.dirty_price == pytest.approx(expected["dirty_price"]["value"], abs=PRICE)
    assert match.result.effective_duration == pytest.approx(4.04, abs=0.02)
    assert match.result.effective_duration > expected["effective_duration"]["value"] + 2


def test_the_opening_match_takes_one_full_solve(monkeypatch):
    solved = []
    monkeypatch.setattr(matching, "price", lambda *given: solved.append(given) or price(*given))
    assert match_barrier(BARRIER, price(ENDOGENOUS).dirty_price).result.converged
    assert len(solved) == 1


def test_the_barrier_that_was_set_has_no_say_in_the_match():
    in_default = changed(BARRIER, default={"level": 5})
    assert match_barrier(in_default, 90).level == match_barrier(BARRIER, 90).level


@pytest.mark.parametrize("target", [34, 50, 66.9])
def test_at_a_constant_rate_the_match_inverts_the_reflection_principle(target):
    def exact(level):
        touched = barrier_touch_probability(1.5 / level, 0.04 - 0.03, 0.25, 10)
        return 100 * math.exp(-0.4) * (1 - touched / 2)

    match = match_barrier(reference("default-probability-barrier"), target)
    assert exact(match.level) == pytest.approx(target, abs=PRICE)
    assert match.level == pytest.approx(brentq(lambda k: exact(k) - target, 0.01, 1.5), rel=0.01)


@pytest.mark.parametrize("above_lowest", [0.05, 1, 5])
def test_of_two_barriers_that_give_the_price_the_lower_is_taken(above_lowest):
    # Holders recover a share of the firm, so a high barrier protects them as a low one spares them.
    scenario = reference("barrier-recovery-of-firm")
    lowest, turn = min((at_level(scenario, k / 20), k / 20) for k in range(10, 24))
    target = lowest + above_lowest
    assert at_level(scenario, 1.49) > target
    match = match_barrier(scenario, target)
    assert match.level < turn
    assert at_level(scenario, match.level) == pytest.approx(target, abs=PRICE)


@pytest.mark.parametrize("recovery", [0, 0.3, 0.7, 0.76])
def test_the_opening_bond_has_a_match_up_to_a_recovery_of_three_quarters(recovery):
    target, match = match_opening(recovery)
    assert match.result.dirty_price == pytest.approx(target, abs=PRICE)


@pytest.mark.parametrize("recovery", [0.78, 1])
def test_a_generous_recovery_keeps_every_barrier_price_too_high(recovery):
    target, match = match_opening(recovery)
    assert (match.level, match.result) == (None, None)
    assert f"as low as {target:.5g}" in match.reason
    assert "Lower the recovery" in match.reason


def test_no_barrier_makes_a_straight_bond_worth_more_than_its_host():
    scenario = reference("longstaff-schwartz-coupon-10y")
    host = price(scenario).host_price
    match = match_barrier(scenario, host + 5)
    assert match.level is None
    assert f"as high as {host + 5:.5g}: the nearest is about {host:.5g}" in match.reason


@pytest.mark.parametrize(
    ("recovery", "target", "advice"),
    [
        (recovering(1, "host"), 150, "Raise"),
        (recovering(0, "host"), 20, "Lower"),
        (recovering(0.3, "firm"), 20, "Lower"),
    ],
)
def test_a_recovery_that_can_do_no_more_is_not_offered_as_the_way_out(recovery, target, advice):
    # Holders of this convertible keep 45% of the firm whatever the recovery.
    reason = match_barrier(changed(BARRIER, default=recovery), target).reason
    assert f"{advice} the recovery" not in reason
    assert "Set the barrier" in reason


@pytest.mark.parametrize("level", [0.2, 1, 1.99])
def test_a_growing_barrier_is_recovered_from_its_own_price(level):
    scenario = reference("schoebel-x2-10y-coupon0.08")
    match = match_barrier(scenario, at_level(scenario, level), tolerance=1e-8)
    assert match.result.engine == "closed_form"
    assert match.level == pytest.approx(level, abs=1e-5)


def test_a_price_that_ignores_default_implies_no_barrier():
    firm, bond = {"value": 500, "volatility": 0.05}, {"maturity": 1}
    target = price(changed(ENDOGENOUS, firm=firm, bond=bond)).dirty_price
    match = match_barrier(changed(BARRIER, firm=firm, bond=bond), target)
    assert match.level is None
    assert "too remote" in match.reason


@pytest.mark.parametrize("level", [0.4, 4])
def test_a_convertible_on_the_verge_of_conversion_still_has_its_barrier(level):
    # Every barrier gives a price within 1.2 of the conversion value, which a coarse grid blurs.
    firm = {"value": 440, "volatility": 0.64, "payout": 0.036, "rate_correlation": 0.6}
    bond = {
        "coupon": 0.124,
        "frequency": 4,
        "maturity": 8,
        "call": redemption(1.03, start=0.8, when="anytime"),
        "conversion": {"when": "anytime", "ratio": 0.813},
    }
    rates = {"r0": 0.056, "kappa": 0.47, "theta": 0.035, "sigma": 0.04}
    scenario = changed(BARRIER, firm=firm, rates=rates, bond=bond, default=recovering(0.34, "face"))
    target = at_level(scenario, level, tolerance=1e-3)
    match = match_barrier(scenario, target, tolerance=1e-3)
    assert match.reason is None
    assert match.result.dirty_price == pytest.approx(target, abs=0.1)


@pytest.mark.parametrize("seed", range(24))
def test_a_price_that_some_barrier_gives_is_matched_by_that_one_or_a_lower(seed):
    drawn = random_scenario(seed)
    level = drawn.firm.value / 100 * (0.5, 0.8, 0.97)[seed % 3]
    default = {"rule": "barrier", "level": level}
    default |= recovering(seed / 23, ("host", "firm", "host", "face")[seed % 4])
    scenario = changed(drawn, bond={"maturity": min(drawn.bond.maturity, 4)}, default=default)
    target = at_level(scenario, level, tolerance=1e-3)
    match = match_barrier(scenario, target, tolerance=1e-3)
    if match.level is None:
        assert "too remote" in match.reason
        assert at_level(scenario, 0, tolerance=1e-3) == pytest.approx(target, abs=0.2)
    else:
        assert match.result.dirty_price == pytest.approx(target, abs=0.1)
        # Where the price is flat in the barrier, a higher one within the tolerance is as good.
        halfway = at_level(scenario, (level + match.level) / 2, tolerance=1e-3)
        assert match.level <= level or halfway == pytest.approx(target, abs=0.1)


def test_only_a_barrier_can_be_matched():
    with pytest.raises(ScenarioError, match=r"default\.rule is 'endogenous'.*Use 'barrier'"):
        match_barrier(ENDOGENOUS, 90)


@pytest.mark.parametrize(
    ("field", "arguments"),
    [
        ("dirty_price", {"dirty_price": -1}),
        ("dirty_price", {"dirty_price": math.nan}),
        ("dirty_price", {"dirty_price": None}),
        ("engine", {"engine": "spectral"}),
        ("tolerance", {"tolerance": 0}),
        ("tolerance", {"tolerance": "tight"}),
        ("scenario", {"scenario": BARRIER.to_dict()}),
    ],
)
def test_a_match_refuses_what_a_price_would(field, arguments):
    with pytest.raises(ScenarioError) as refusal:
        match_barrier(**{"scenario": BARRIER, "dirty_price": 90} | arguments)
    assert refusal.value.field == field
