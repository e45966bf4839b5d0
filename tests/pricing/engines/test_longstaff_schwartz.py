"""The 1995 recursion, which approximates the barrier rule's exact price."""

import math

import pytest

from pricing import ScenarioError, longstaff_schwartz_1995, price
from tests.pricing.oracles import barrier_touch_probability
from tests.reference import CASES, changed, recovering, redemption, reference

ONE_YEAR = reference("longstaff-schwartz-1y")


def limit(scenario):
    """The recursion's error is in proportion to its step, so two sizes extrapolate it away."""
    coarse, fine = (longstaff_schwartz_1995(scenario, steps=steps) for steps in (500, 1000))
    return 2 * fine - coarse


def test_the_1995_recursion_overprices_the_one_year_example():
    exact = CASES["longstaff-schwartz-1y"]["expect"]["dirty_price"]["value"]
    assert limit(ONE_YEAR) == pytest.approx(28.51, abs=0.005)
    assert exact + 0.3 < limit(ONE_YEAR) < longstaff_schwartz_1995(ONE_YEAR)


def test_at_a_constant_rate_the_recursion_tends_to_the_exact_price():
    scenario = changed(ONE_YEAR, firm={"value": 130}, rates={"theta": 0.04, "sigma": 0})
    touched = barrier_touch_probability(1.3, 0.04, 0.2, 1)
    exact = 100 * math.exp(-0.04) * (1 - 0.9 * touched)
    assert limit(scenario) == pytest.approx(exact, abs=0.002)


def test_a_coupon_bond_is_a_portfolio_of_zeros():
    zeros = [longstaff_schwartz_1995(changed(ONE_YEAR, bond={"maturity": t})) for t in (1, 2, 3)]
    bond = changed(ONE_YEAR, bond={"maturity": 3, "coupon": 0.08})
    assert longstaff_schwartz_1995(bond) == pytest.approx(0.08 * sum(zeros) + zeros[-1])


@pytest.mark.parametrize(("level", "share"), [(0, 1), (1.05, 0.1), (2, 0.1)])
def test_a_bond_with_no_barrier_or_past_it_is_a_share_of_its_host(level, share):
    scenario = changed(ONE_YEAR, default={"level": level})
    assert longstaff_schwartz_1995(scenario) == pytest.approx(share * price(scenario).host_price)


@pytest.mark.parametrize(
    "changes",
    [
        {"rates": {"model": "cir"}},
        {"default": recovering(0.5, "face")},
        {"default": {"rule": "growing_barrier"}},
        {"bond": {"call": redemption(1, when="anytime")}},
    ],
)
def test_the_recursion_refuses_a_bond_outside_its_paper(changes):
    with pytest.raises(ScenarioError, match=r"needs a straight bond.*Use price"):
        longstaff_schwartz_1995(changed(ONE_YEAR, **changes))


@pytest.mark.parametrize("steps", [0, 10**6, "many"])
def test_the_recursion_needs_a_sensible_number_of_steps(steps):
    with pytest.raises(ScenarioError, match=r"steps is .* from 1 to 2000"):
        longstaff_schwartz_1995(ONE_YEAR, steps=steps)
