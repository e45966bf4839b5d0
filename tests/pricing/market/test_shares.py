"""The firm inferred from its shares."""

import math

import numpy as np
import pytest

from pricing import ScenarioError, price, progress
from pricing.analytics.hedging import equity
from pricing.market.shares import fit_firm
from tests.pricing.market.issuer import MERTON, SHORT, merton_equity
from tests.reference import NO_DEFAULT, changed, recovering, redemption

ELSEWHERE = {"value": 400, "volatility": 0.6}


def shares_of(scenario):
    """Value, volatility and correlation with the rate, from differences of the equity's value."""
    firm, rates, step = scenario.firm, scenario.rates, 1e-4
    around = np.array([-step, 0, step])
    value = equity(price(scenario), firm.value * np.exp(around), rates.r0 + around, 1e-4).value
    to_firm = (value[1, 2] - value[1, 0]) / (2 * step) * firm.volatility
    to_rate = (value[2, 1] - value[0, 1]) / (2 * step) * rates.sigma
    to_rate *= math.sqrt(rates.r0) if rates.model == "cir" else 1
    with_rate = to_firm * firm.rate_correlation + to_rate
    total = math.hypot(with_rate, to_firm * math.sqrt(1 - firm.rate_correlation**2))
    return value[1, 1], total / value[1, 1], with_rate / total


@pytest.mark.parametrize(("value", "volatility"), [(135, 0.28), (60, 0.2), (900, 1.1), (96, 0.02)])
def test_a_zero_coupon_bond_gives_mertons_inversion(value, volatility):
    fit = fit_firm(MERTON, *merton_equity(value, volatility))
    assert fit.converged
    assert fit.asset_value == pytest.approx(value, rel=2e-4)
    assert fit.scenario.firm.volatility == pytest.approx(volatility, rel=5e-4)


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"bond": {"call": redemption(1.0), "conversion": {"when": "coupon_dates", "ratio": 0.5}}},
        {"bond": {"put": redemption(1.0), "maturity": 1.7}},
        {"rates": {"model": "cir", "sigma": 0.1}, "bond": {"frequency": "continuous"}},
        {"default": recovering(0.8, rest="shareholders"), "firm": {"value": 90}},
    ],
)
def test_a_firm_is_recovered_from_its_own_shares(changes):
    truth = changed(SHORT, **changes)
    fit = fit_firm(changed(truth, firm=ELSEWHERE | {"rate_correlation": 0.5}), *shares_of(truth))
    assert (fit.converged, fit.reason, fit.warning) == (True, None, None)
    assert fit.scenario.to_dict()["firm"] == pytest.approx(truth.to_dict()["firm"], rel=1e-3)
    assert fit.scenario.default == truth.default
    assert max(map(abs, fit.residuals.values())) < 0.01


def test_without_a_correlation_the_scenarios_own_is_kept():
    fit = fit_firm(changed(SHORT, firm=ELSEWHERE), *shares_of(SHORT)[:2])
    assert fit.scenario.to_dict()["firm"] == pytest.approx(SHORT.to_dict()["firm"], rel=1e-3)
    assert fit.residuals.keys() == {"equity_value", "equity_volatility"}


def test_the_money_unit_does_not_matter():
    small = fit_firm(SHORT, 40, 0.7)
    by_debt = fit_firm(SHORT, 4e9, 0.7, debt=1e10)
    by_face = fit_firm(changed(SHORT, bond={"face": 1e10}, firm={"value": 1e10}), 4e9, 0.7)
    for large in (by_debt, by_face):
        assert large.asset_value == pytest.approx(1e8 * small.asset_value, rel=1e-9)
        assert large.scenario.firm.volatility == pytest.approx(small.scenario.firm.volatility)
    assert by_debt.scenario.firm.value == pytest.approx(small.asset_value)


@pytest.mark.parametrize(
    ("shares", "words"),
    [
        ((300, 4.0), "above 150%"),
        ((40, 0.03), "Rates alone"),
        ((40, 0.7, 1.0), "beyond 0.99"),
        ((99_990, 0.3), "same money"),
    ],
)
def test_shares_that_no_firm_has_are_explained(shares, words):
    fit = fit_firm(changed(SHORT, bond={"coupon": 0}, firm={"payout": 0}), *shares)
    assert not fit.converged
    assert words in fit.reason


def test_a_second_fit_is_mentioned_when_assets_hedge_the_rate():
    hedged = changed(MERTON, rates={"sigma": 0.03}, firm={"rate_correlation": -0.9})
    truth = changed(hedged, firm={"volatility": 0.04})
    fit = fit_firm(hedged, *shares_of(truth)[:2])
    assert fit.scenario.firm.volatility == pytest.approx(0.04, rel=1e-3)
    assert "lower asset volatility" in fit.warning


@pytest.mark.parametrize(
    ("scenario", "shares", "field"),
    [
        (changed(SHORT, default=NO_DEFAULT), (40, 0.5), "default.rule"),
        (SHORT, (4e9, 0.5), "equity_value"),
        (SHORT, (math.nan, 0.5), "equity_value"),
        (SHORT, (40, 45), "equity_volatility"),
        (MERTON, (40, 0.5, 0.2), "equity_rate_correlation"),
    ],
)
def test_bad_input_is_named(scenario, shares, field):
    with pytest.raises(ScenarioError) as refusal:
        fit_firm(scenario, *shares)
    assert refusal.value.field == field


def test_progress_rises_to_one():
    shares = []
    with progress.reporting_to(shares.append):
        fit_firm(MERTON, 40, 0.7)
    assert shares == sorted(shares)
    assert len(set(shares)) > 3
    assert shares[-1] == 1


def test_shares_too_calm_for_any_assets_are_explained():
    fit = fit_firm(changed(SHORT, rates={"sigma": 0}), 100, 0.001)
    assert not fit.converged
    assert "below 0.1%" in fit.reason
