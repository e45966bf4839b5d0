"""Inputs implied by a quote."""

import math

import numpy as np
import pytest

from pricing import ScenarioError, match_barrier, price, progress
from pricing.market.implied import implied_by
from pricing.market.quote import Quote, quoted_price
from pricing.numerics.roots import Approximation, Finder
from tests.pricing.market.issuer import MERTON, RATE, SHORT, YEARS, merton_equity
from tests.reference import changed, recovering

BARRIER = changed(SHORT, default={"rule": "barrier", "level": 0.7, **recovering(0.5, "host")})
MERTON_PRICE = 120 - merton_equity(120, 0.4)[0]
MERTON_YIELD = -math.log(MERTON_PRICE / 100) / YEARS


@pytest.mark.parametrize(
    "quote",
    [
        Quote("clean_price", MERTON_PRICE),
        Quote("yield", MERTON_YIELD),
        Quote("yield", 2 * math.expm1(MERTON_YIELD / 2), 2),
        Quote("spread", MERTON_YIELD - RATE),
        Quote("spread", math.exp(MERTON_YIELD) - math.exp(RATE), 1),
    ],
)
def test_every_way_to_quote_mertons_bond_gives_its_volatility(quote):
    found = implied_by(changed(MERTON, firm={"value": 120}), quote, "volatility")
    assert [each.value for each in found.solutions] == [pytest.approx(0.4, abs=2e-5)]
    assert (found.reason, found.converged) == (None, True)
    assert found.clean_price == pytest.approx(MERTON_PRICE)


def test_a_yield_equal_to_the_coupon_is_par_at_the_coupons_compounding():
    semiannual = changed(SHORT, bond={"frequency": 2})
    assert quoted_price(Quote("yield", 0.07, 2), semiannual) == pytest.approx(1)


@pytest.mark.parametrize(
    ("unknown", "truth"), [("volatility", 0.28), ("firm_value", 1.35e8), ("barrier", 0.7)]
)
def test_a_bond_with_accrued_interest_implies_its_own_inputs(unknown, truth):
    scenario = changed(BARRIER, bond={"face": 1e8, "maturity": 1.6}, firm={"value": 1.35e8})
    quoted = price(scenario).clean_price
    found = implied_by(scenario, Quote("clean_price", quoted), unknown)
    (only,) = found.solutions
    assert only.value == pytest.approx(truth, rel=1e-3)
    assert only.result.clean_price == pytest.approx(quoted, abs=1e4)
    assert np.interp(only.value, found.values, found.clean_prices) == pytest.approx(quoted, abs=1e4)


def test_a_convertible_can_imply_two_volatilities():
    conversion = {"when": "coupon_dates", "ratio": 0.45}
    scenario = changed(SHORT, bond={"conversion": conversion, "maturity": 1}, firm={"value": 230})
    found = implied_by(scenario, Quote("clean_price", 113), "volatility")
    assert len(found.solutions) == 2
    assert "More than one" in found.reason
    for each in found.solutions:
        exact = price(changed(scenario, firm={"volatility": each.value}), "spectral", 1e-6)
        assert exact.clean_price == pytest.approx(113, abs=0.02)


def test_two_barriers_can_give_one_price_and_matching_takes_the_lower():
    scenario = changed(BARRIER, default=recovering(0.8))
    low, high = implied_by(scenario, Quote("clean_price", 98), "barrier").solutions
    assert low.value == pytest.approx(match_barrier(scenario, 98).level, abs=2e-3)
    assert high.value > low.value + 0.1
    assert high.result.clean_price == pytest.approx(98, abs=0.01)


def test_a_riskless_quote_fixes_only_a_least_firm_value():
    found = implied_by(MERTON, Quote("spread", 0), "firm_value")
    ((start, end),) = [each.flat for each in found.solutions]
    shortfall = 100 * math.exp(-RATE * YEARS) - (start - merton_equity(start, 0.28)[0])
    assert shortfall == pytest.approx(0.01, rel=0.5)
    assert end == 100_000
    assert "does not fix" in found.reason


def test_a_quote_out_of_reach_gets_the_range_that_is_not():
    found = implied_by(MERTON, Quote("clean_price", 99), "volatility")
    assert (found.solutions, found.converged) == ((), False)
    ends = [135 - merton_equity(135, volatility)[0] for volatility in (1.5, 0.01)]
    assert found.attainable == pytest.approx(ends)
    assert f"{ends[1]:.5g}" in found.reason


def test_roots_on_either_side_of_a_turn_are_found_between_scanned_points():
    def exact(x):
        return (x - 1.4) ** 2 - 0.01

    finder = Finder(lambda x: Approximation(exact(x) + 0.005, 0.02), exact, 1e-6)
    roots = finder.roots(finder.scan([0.0, 1.0, 2.0, 3.0]))
    assert [root.at for root in roots] == pytest.approx([1.3, 1.5], abs=1e-5)


@pytest.mark.parametrize(
    ("quote", "unknown", "field"),
    [
        (("yield", 6.5), "volatility", "quote.value"),
        (("yield", 0.06, 3), "volatility", "quote.compounding"),
        (("price", 95), "volatility", "quote.kind"),
        (("clean_price", 95), "payout", "unknown"),
        (("clean_price", 95), "barrier", "default.rule"),
    ],
)
def test_bad_input_is_named(quote, unknown, field):
    with pytest.raises(ScenarioError) as refusal:
        implied_by(SHORT, Quote(*quote), unknown)
    assert refusal.value.field == field


def test_progress_rises_to_one():
    shares = []
    with progress.reporting_to(shares.append):
        implied_by(MERTON, Quote("clean_price", 85), "volatility")
    assert np.diff(shares).min() > -1e-12
    assert len(set(shares)) > 10
    assert shares[-1] == 1


def test_a_bond_that_is_days_from_maturity_can_be_quoted_at_a_yield_of_hundreds_of_percent():
    bond = changed(MERTON, bond={"maturity": 14 / 365})
    found = implied_by(bond, Quote("yield", -math.log(0.9) * 365 / 14), "firm_value")
    assert (found.clean_price, found.converged) == (pytest.approx(90), True)
