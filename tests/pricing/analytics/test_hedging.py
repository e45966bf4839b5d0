"""Hedges, against repricing and closed forms."""

import numpy as np
import pytest
from scipy.stats import norm

from pricing import price
from pricing.analytics import hedging
from tests.reference import NO_DEFAULT, changed, recovering, redemption, reference

TOLERANCE = 1e-4
OPENING = reference("opening-endogenous")
STRAIGHT = changed(OPENING, bond={"call": None, "conversion": None})
BONDS = {
    "convertible with costs": OPENING,
    "barrier": reference("opening-barrier"),
    "callable with costs": changed(OPENING, bond={"conversion": None}),
    "shareholders keep the rest": changed(STRAIGHT, default=recovering(0.8, rest="shareholders")),
    "puttable, CIR": changed(
        STRAIGHT, bond={"put": redemption(0.9, 3)}, rates={"model": "cir", "sigma": 0.1}
    ),
}


def around(scenario, firm_share, rate_change):
    moves = np.array([-1.0, 0.0, 1.0])
    return scenario.firm.value * (1 + firm_share * moves), scenario.rates.r0 + rate_change * moves


def test_a_host_bonds_convexity_is_the_mean_square_time_of_its_payments():
    host = price(changed(STRAIGHT, default=NO_DEFAULT))
    times = np.arange(1, 21) / 2
    values = (4 + 100 * (times == 10)) * np.exp(-host.yield_to_maturity * times)
    assert hedging.convexity(host) == pytest.approx(values @ times**2 / values.sum(), rel=1e-4)
    assert hedging.hedge(host, TOLERANCE) == pytest.approx((1, 0, 0, 0))


@pytest.mark.parametrize("recovery", [1.0, 0.5])
def test_mertons_equity_is_a_black_scholes_call_whatever_holders_recover(recovery):
    changes = {"bond": {"coupon": 0}, "firm": {"payout": 0}, "rates": {"sigma": 0, "theta": 0.04}}
    result = price(changed(STRAIGHT, default=recovering(recovery), **changes))
    deviation = 0.25 * np.sqrt(10)
    d1 = (np.log(1.3) + 0.4) / deviation + deviation / 2
    call = 130 * norm.cdf(d1) - 100 * np.exp(-0.4) * norm.cdf(d1 - deviation)
    hedge = hedging.hedge(result, TOLERANCE)
    assert hedge.equity_share == pytest.approx(result.firm_delta / norm.cdf(d1))
    assert hedge.equity_value == pytest.approx(hedge.equity_share * call)


def test_a_conversion_right_that_is_never_used_leaves_equity_as_it_is():
    """The two are found in different ways: from the grid's second field, and by repricing."""
    remote = changed(STRAIGHT, bond={"conversion": {"when": "coupon_dates", "ratio": 0.01}})
    points = around(STRAIGHT, 0.3, 0.02)
    found, expected = (hedging.equity(price(s), *points, TOLERANCE) for s in (remote, STRAIGHT))
    assert found.value == pytest.approx(expected.value, abs=0.02)
    assert found.firm_slope == pytest.approx(expected.firm_slope, abs=1e-3)


@pytest.mark.parametrize("name", BONDS)
@pytest.mark.parametrize("in_assets", [False, True])
def test_the_right_hedge_takes_away_the_first_order_risk(name, in_assets):
    result, points = price(BONDS[name]), around(BONDS[name], 0.01, 0.001)
    positions = (hedging.hedge(result, TOLERANCE, in_assets=in_assets), hedging.Hedge(0.0))
    hedged, naked = (hedging.hedged_profit(result, each, *points, TOLERANCE) for each in positions)
    assert hedged[1, 1] == pytest.approx(0, abs=1e-9)
    assert abs(hedged[2, 1] - hedged[0, 1]) < 0.01 * abs(naked[2, 1] - naked[0, 1])
    assert abs(hedged[1, 2] - hedged[1, 0]) < 0.01 * abs(naked[1, 2] - naked[1, 0])


def test_the_other_models_hedge_is_wrong_by_the_gap_in_rate_risk():
    truth, other = price(OPENING), price(BONDS["barrier"])
    wrong = hedging.hedge(other, TOLERANCE, in_assets=True)
    profit = hedging.hedged_profit(truth, wrong, *around(OPENING, 0.01, 0.001), TOLERANCE)
    change = [
        price(changed(result.scenario, rates={"r0": 0.041}), tolerance=1e-5).dirty_price
        - price(changed(result.scenario, rates={"r0": 0.039}), tolerance=1e-5).dirty_price
        for result in (truth, other)
    ]
    assert profit[2, 1] - profit[0, 1] == pytest.approx(change[0] - change[1], abs=0.004)


def test_equity_cannot_hedge_a_bond_that_moves_more_than_the_firm():
    near = changed(BONDS["barrier"], firm={"value": 98}, default=recovering(0, "host"))
    assert price(near).firm_delta > 1
    assert hedging.hedge(price(near), TOLERANCE) is None


def test_the_waterfall_leads_from_the_host_to_the_bond_with_the_signs_of_theory():
    result = price(changed(OPENING, bond={"put": redemption(0.95, 3)}, default=recovering(1.0)))
    steps = hedging.waterfall(hedging.variants(result, TOLERANCE))
    assert result.host_price + sum(steps.values()) == pytest.approx(result.dirty_price)
    assert list(np.sign(list(steps.values()))) == [-1, -1, 1, 1, 1]
