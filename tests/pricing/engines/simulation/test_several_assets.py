"""Firms of several assets, against what one asset or a grid can tell."""

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter

from pricing import price
from pricing.analytics import curves
from tests.pricing.engines.simulation.firms import ENDOGENOUS, asset, castillo, made_of
from tests.reference import changed, recovering, reference

LOSSY = castillo(
    rates={"model": "vasicek", "r0": 0.04, "theta": 0.04, "sigma": 0},
    bond={"coupon": 0.06, "maturity": 5},
    default=ENDOGENOUS | recovering(0.5),
)


def on_a_grid_of_two(scenario):
    """Independent assets and a constant rate, so that each year is a blur of the two logs."""
    assets, bond, rate = scenario.firm.assets, scenario.bond, scenario.rates.r0
    step = 0.06  # standard deviations of one year
    shocks = step * np.arange(-180, 181)
    cost = worth = np.ones((shocks.size, shocks.size))
    for year in range(round(bond.maturity), 0, -1):
        first, second = (
            a.value * np.exp(a.volatility * shocks + (rate - a.payout - a.volatility**2 / 2) * year)
            for a in assets
        )
        firm = np.add.outer(first, second) / bond.face
        margin = cost + bond.coupon - firm
        in_default = np.clip(0.5 + margin / (np.hypot(*np.gradient(margin)) + 1e-12), 0, 1)
        recovered = scenario.default.recovery.rate * firm
        worth = in_default * recovered + (1 - in_default) * (worth + bond.coupon)
        cost = np.minimum(cost + bond.coupon, firm)
        cost, worth = (
            np.exp(-rate) * gaussian_filter(side, 1 / step, mode="nearest", truncate=5)
            for side in (cost, worth)
        )
    return bond.face * worth[180, 180]


@pytest.mark.parametrize(
    "assets",
    [[asset(65, 0.1, 0.02), asset(65, 0.5, 0.02)], [asset(90, 0.15), asset(40, 0.4, 0.12)]],
    ids=["volatilities", "payouts"],
)
def test_unlike_assets_with_bankruptcy_costs_match_a_grid_over_both(assets):
    scenario = made_of(LOSSY, assets, 0)
    result = price(scenario, tolerance=2e-4)
    assert result.dirty_price == pytest.approx(on_a_grid_of_two(scenario), abs=0.1)


def test_fifty_assets_that_move_as_one_are_one():
    whole = reference("opening-endogenous", bond={"maturity": 4})
    part = asset(whole.firm.value / 50, whole.firm.volatility, whole.firm.payout)
    result, grid = price(made_of(whole, [part] * 50, 1), paths=16384), price(whole)
    assert abs(result.dirty_price - grid.dirty_price) < 4 * result.error_estimate
    assert result.effective_duration == pytest.approx(grid.effective_duration, abs=0.05)
    assert result.firm_delta == pytest.approx(grid.firm_delta, abs=0.005)


def test_a_matrix_of_correlations_gives_the_price_of_plain_sampling():
    values, volatilities = np.array([60, 40, 20]), np.array([0.2, 0.5, 0.35])
    payouts, matrix = np.array([0.05, 0, 0.1]), [[1, -0.5, 0.3], [-0.5, 1, 0.4], [0.3, 0.4, 1]]
    assets = [asset(*each) for each in zip(values, volatilities, payouts, strict=True)]
    scenario = changed(made_of(LOSSY, assets, matrix), bond={"coupon": 0, "maturity": 2})
    normals = np.random.default_rng(5).multivariate_normal(np.zeros(3), matrix, 1_000_000)
    logs = 2 * (0.04 - payouts - volatilities**2 / 2) + np.sqrt(2) * volatilities * normals
    firm = np.exp(logs) @ values
    paid = np.exp(-0.08) * np.where(firm < 100, firm / 2, 100)
    assert price(scenario, tolerance=2e-4).dirty_price == pytest.approx(paid.mean(), abs=0.12)


@pytest.fixture(scope="module")
def lossy():
    return price(castillo(bond={"maturity": 5}, default=recovering(0.5)), tolerance=2e-4)


def test_curves_are_smooth_and_pass_through_todays_price(lossy):
    firm = np.linspace(110, 290, 19)
    prices = curves.against_firm_value(lossy, firm).clean_price
    assert prices[4] == pytest.approx(lossy.clean_price, abs=1e-9)
    assert (np.diff(prices) > 0).all()
    assert (np.diff(prices, 2) < 0).all()


def test_the_surface_is_the_price_and_the_risk_of_the_firm_at_another_point(lossy):
    other = changed(lossy.scenario, firm={"assets": [asset(30, 0.15)] * 4}, rates={"r0": 0.11})
    surface, there = lossy.surface(120, 0.11), price(other, tolerance=2e-4, seed=1)
    assert surface.dirty_price.item() == pytest.approx(there.dirty_price, abs=0.1)
    assert surface.effective_duration.item() == pytest.approx(there.effective_duration, abs=0.05)
    assert surface.firm_delta.item() == pytest.approx(there.firm_delta, abs=0.01)


def test_the_curve_against_maturity_is_that_of_each_bond_priced_alone(lossy):
    curve = curves.against_maturity(lossy, "auto", 1e-3)
    assert curve.converged
    assert curve.clean_price[curve.along == 5] == lossy.clean_price
    alone = price(changed(lossy.scenario, bond={"maturity": curve.along[-1]}), tolerance=1e-3)
    assert curve.clean_price[-1] == pytest.approx(alone.clean_price, abs=0.05)
    assert curve.spread[-1] == pytest.approx(alone.spread, abs=1e-4)
