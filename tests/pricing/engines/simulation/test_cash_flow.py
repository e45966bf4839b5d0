"""The firm that sells assets to pay its coupons."""

import numpy as np
import pytest

from pricing import price
from tests.pricing.engines.simulation.firms import asset, castillo
from tests.reference import changed, recovering, redemption


@pytest.mark.parametrize(
    ("test", "value", "probability"), [("after_coupon", 98.72, 0.151), (None, 99.29, 0.121)]
)
def test_castillos_bond_has_its_recomputed_price_and_default_probability(test, value, probability):
    result = price(castillo(default={"test": test}))
    assert (result.engine, result.converged) == ("simulation", True)
    assert result.dirty_price == pytest.approx(value, abs=0.08)
    assert result.default_probability == pytest.approx(probability, abs=0.004)
    assert result.host_price == pytest.approx(100.78, abs=0.005)


# With no interest and next to no volatility, the firm can only spend its 25.
CALM = castillo(
    firm={"assets": [asset(25, 0.01)]},
    rates={"r0": 0, "theta": 0, "sigma": 0},
    bond={"coupon": 0.1, "maturity": 5},
)


@pytest.mark.parametrize(
    ("default", "value", "year"),
    [
        (recovering(1), 10 + 10 + 5, 3),
        (recovering(0.5), 10 + 10 + 2.5, 3),
        (recovering(0.8, fixed_cost=1), 10 + 10 + 3, 3),
        (recovering(0.02, "face"), 10 + 10 + 2, 3),
        (recovering(0.5, rest="shareholders"), 10 + 10 + 2.5, 3),
        (recovering(1) | {"test": "after_coupon"}, 10 + 5, 2),
    ],
)
def test_a_firm_pays_until_its_assets_run_short(default, value, year):
    result = price(changed(CALM, default=default), paths=1000)
    assert result.dirty_price == pytest.approx(value, abs=0.01)
    assert result.default_probabilities([year - 0.01, year]).tolist() == [0, 1]


def test_a_put_cannot_draw_more_than_the_firm_has():
    result = price(changed(CALM, bond={"put": redemption(1)}, default=recovering(0.95)), paths=1000)
    assert result.dirty_price == pytest.approx(10 + 10 + 0.95 * 5, abs=0.01)


def test_the_default_region_ends_at_the_payment_due():
    scenario = castillo(bond={"coupon": 0.3, "maturity": 2})
    for test, edges in (("before_coupon", (30, 130)), ("after_coupon", (60, 160))):
        result = price(changed(scenario, default={"test": test}), paths=1000)
        for time, edge in zip((1, 2), edges, strict=True):
            assert result.boundaries(time).regions["default"].upper == pytest.approx(edge, abs=0.01)


def test_a_callable_convertible_matches_backward_induction_on_a_fine_grid():
    coupon, ratio, strike, rate, volatility = 0.08, 0.5, 1.05, 0.05, 0.3
    scenario = castillo(
        firm={"assets": [asset(140, volatility, 0.03)]},
        rates={"r0": rate, "theta": rate, "sigma": 0},
        bond={
            "coupon": coupon,
            "maturity": 5,
            "call": redemption(strike),
            "conversion": {"when": "coupon_dates", "ratio": ratio},
        },
        default=recovering(0.6),
    )
    logs, shifts = np.arange(-8, 5, 0.001), np.arange(-2000, 2001) * 0.001
    weights = np.exp(-((shifts - (rate - 0.03 - volatility**2 / 2)) ** 2) / (2 * volatility**2))
    weights *= np.exp(-rate) / weights.sum()
    firm, held = np.exp(logs), np.ones((2, logs.size))
    for year in range(5, 0, -1):
        left = np.log(np.maximum(firm - coupon, 1e-9))
        both = coupon + np.array([np.interp(left, logs, side) for side in held])
        if year < 5:
            called = np.maximum(strike, ratio * firm) + coupon
            both = np.where(both[0] > called, called, both)
        converted = np.minimum(ratio * firm + coupon * (year < 5), firm)
        both = np.where(converted > both[1], converted, both)
        both = np.where(firm < coupon + (year == 5), [firm, 0.6 * firm], both)
        held = [np.correlate(np.pad(side, 2000, "edge"), weights) for side in both]
    exact = 100 * np.interp(np.log(1.4), logs, held[1])
    assert price(scenario, tolerance=1.5e-4).dirty_price == pytest.approx(exact, abs=0.06)
