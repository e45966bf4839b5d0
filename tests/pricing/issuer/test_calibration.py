"""From shares and a quote to a firm, its credit curve and a hedge."""

import math

import numpy as np
import pytest

from pricing import ScenarioError, credit_curve, price
from pricing.analytics import hedging
from pricing.market import Quote, analyse_bond, fit_firm, implied_by, typical_firm
from tests.reference import REAL_BONDS, changed, recovering, redemption, reference

CALLABLE, SOFT_CALL = "issue-high-yield-callable", "issue-convertible-soft-call"


def cases(of):
    return [name for name, case in REAL_BONDS.items() if case["of"] == of]


def check(name, found):
    for figure, expected in REAL_BONDS[name]["expect"].items():
        assert getattr(found, figure) == pytest.approx(expected["value"], abs=expected["within"])


@pytest.mark.parametrize("name", cases("credit_curve"))
def test_a_credit_curve_has_its_reference_figures(name):
    curve = credit_curve(reference(name), **REAL_BONDS[name]["given"])
    check(name, curve)
    assert curve.converged


@pytest.mark.parametrize("name", cases("fit_firm"))
def test_shares_give_the_reference_firm(name):
    fit = fit_firm(reference(name), **REAL_BONDS[name]["given"])
    check(name, fit.scenario.firm)
    assert fit.converged


def test_a_credit_curve_ignores_the_bonds_rights_but_not_its_rank():
    straight = reference("issue-high-yield-straight")
    curve = credit_curve(straight, [2, straight.maturity], sharpe_ratio=0)
    assert curve.risk_neutral[1] == pytest.approx(price(straight).default_probability, abs=2e-4)
    assert curve.real_world == pytest.approx(curve.risk_neutral)
    called, senior = (credit_curve(reference(name), [2]) for name in (CALLABLE, "issue-senior"))
    assert called.risk_neutral[0] == senior.risk_neutral[0] == pytest.approx(curve.risk_neutral[0])
    assert senior.cds_spread[0] < 0.6 * called.cds_spread[0]


def test_a_swap_that_insures_a_par_floater_costs_its_spread():
    # At a constant rate, a bond whose continuous coupon is the rate plus the premium is at par.
    scenario = reference("leland-high-yield-price", bond={"rank": {"ahead": 0.2, "equal": 0.8}})
    premium = credit_curve(scenario, [scenario.maturity]).cds_spread.item()
    bond = {"coupon": scenario.rates.r0 + premium, "frequency": "continuous"}
    assert price(changed(scenario, bond=bond)).dirty_price == pytest.approx(100, abs=0.01)


def test_a_firm_in_default_has_no_premium():
    curve = credit_curve(reference("issue-distressed-short"))
    assert (curve.risk_neutral == 1).all()
    assert np.isnan(curve.cds_spread).all()


def shares_of(scenario):
    firm, rate = np.array([scenario.firm.value]), np.array([scenario.short_rate])
    value, per_rate, per_firm = (
        each.item() for each in hedging.issuers_equity(scenario, firm, rate, 1e-5)[0]
    )
    own, rho = (
        per_firm * firm.item() * scenario.firm.volatility / value,
        scenario.firm.rate_correlation,
    )
    by_rate = per_rate * scenario.rates.sigma / value
    total = math.sqrt(own**2 + 2 * rho * own * by_rate + by_rate**2)
    return value, total, (rho * own + by_rate) / total


@pytest.mark.parametrize(
    ("value", "volatility", "payout"), [(20.8, 0.3, 0.043), (14, 0.12, 0.06), (300, 0.5, 0.01)]
)
def test_a_known_firm_is_recovered_from_its_shares_and_dividends(value, volatility, payout):
    debt = {"face": 1e10, "coupon": 0.07, "average_maturity": 7}
    firm = {"value": value * 1e9, "volatility": volatility, "payout": payout, "debt": debt}
    known = reference(CALLABLE, firm=firm)
    unknown = changed(
        known, firm={"value": 1e10, "volatility": 0.9, "payout": 0, "rate_correlation": 0.5}
    )
    fit = fit_firm(unknown, *shares_of(known), dividends=payout * value * 1e9 - 0.07e10)
    assert fit.converged
    found = fit.scenario.firm
    assert (found.value, found.volatility, found.payout) == pytest.approx(
        (value * 1e9, volatility, payout), rel=2e-3
    )
    assert found.rate_correlation == pytest.approx(-0.2, abs=2e-3)
    assert (fit.asset_value, found.debt) == (found.value, known.firm.debt)


def test_a_bank_has_assets_that_move_by_under_one_percent():
    merton = {"coupon": 0, "maturity": 1, "face": 95}
    scenario = reference(
        "leland-bank-price",
        firm={"debt": None, "payout": 0},
        bond=merton,
        rates={"r0": 0, "theta": 0},
    )
    fit = fit_firm(scenario, 5, 0.18)
    assert fit.converged
    # Default is so remote that equity is the assets less 95.
    assert fit.scenario.firm.volatility == pytest.approx(0.18 * 5 / 100, rel=2e-3)


def test_a_fit_that_fails_says_why():
    scenario = reference(CALLABLE)
    assert "Dividends and coupons" in fit_firm(scenario, 100, 0.4, dividends=500).reason
    with pytest.raises(ScenarioError, match="Leave debt out"):
        fit_firm(scenario, 100, 0.4, debt=5000)


@pytest.mark.parametrize(
    ("unknown", "changes", "value"),
    [
        ("extra_spread", {"bond": {"extra_spread": 0.0123}}, 0.0123),
        ("volatility", {"firm": {"volatility": 0.21}}, 0.21),
        ("firm_value", {"firm": {"value": 150}}, 150),
    ],
)
def test_a_quote_gives_back_the_input_that_made_it(unknown, changes, value):
    quote = Quote("clean_price", price(reference(CALLABLE, **changes)).clean_price)
    (found,) = implied_by(reference(CALLABLE), quote, unknown).solutions
    assert found.value == pytest.approx(value, rel=1e-3)


def test_with_no_default_the_implied_extra_spread_is_the_z_spread():
    scenario = reference("issue-senior", default={"rule": "none"})
    (found,) = implied_by(scenario, Quote("clean_price", 97), "extra_spread").solutions
    assert found.value == pytest.approx(found.result.z_spread, abs=1e-8)


@pytest.fixture(scope="module")
def analysis():
    return analyse_bond(reference(CALLABLE), clean_price=95)


def test_both_theories_are_at_the_quote_and_the_spread_adds_up(analysis):
    assert analysis.converged
    assert (analysis.endogenous.clean_price, analysis.barrier.clean_price) == pytest.approx(
        (95, 95), abs=0.01
    )
    total, *parts = analysis.spread
    assert min(parts) > 0
    assert sum(parts) == pytest.approx(total) == analysis.quote.z_spread
    fixed, barrier, endogenous = analysis.durations.values()
    assert fixed > barrier > endogenous > 0


def test_the_hedge_leaves_little_of_a_move_in_rates_and_in_the_firm(analysis):
    scenario, hedge = analysis.endogenous.scenario, analysis.hedges["endogenous"]
    firms, rates = np.array([208, 207.0]), scenario.short_rate + np.array([0, 0.001])
    bond = analysis.endogenous.surface(firms, rates).dirty_price / 100
    equity = hedging.equity(analysis.endogenous, firms, rates, 1e-4).value
    terms = {
        "coupon": 0.0425,
        "call": None,
        "accrues_from": None,
        "first_coupon": None,
        "extra_spread": 0,
    }
    host = price(changed(scenario, bond=terms, default={"rule": "none"})).surface(firms, rates)
    treasury = host.dirty_price / 100
    book = bond - hedge.treasuries * treasury - hedge.shares * equity / equity[0, 0]
    assert np.abs(book - book[0, 0]).max() < 0.02 * np.abs(bond - bond[0, 0]).max()
    alone = (bond - hedge.treasuries_alone * treasury)[:, 0]
    assert abs(alone[1] - alone[0]) < 0.02 * abs(bond[1, 0] - bond[0, 0])


def test_shares_fall_all_the_way_before_default(analysis):
    half, whole = analysis.share_falls[1], analysis.share_falls[-1]
    scenario = analysis.endogenous.scenario
    fallen = changed(scenario, firm={"value": 208 * (1 - half.asset_fall)})
    assert shares_of(fallen)[0] / shares_of(scenario)[0] == pytest.approx(0.5, abs=1e-3)
    assert half.clean_price == pytest.approx(price(fallen).clean_price, abs=0.01)
    assert (whole.share_fall, whole.asset_fall) == (1, analysis.asset_fall)
    assert whole.clean_price == pytest.approx(0.5 * analysis.credit.default_boundary, abs=0.01)


def test_a_typical_firms_value_comes_from_the_quote():
    scenario = reference(
        CALLABLE, firm=typical_firm("high_yield", 5e9), bond={"extra_spread": 0.007}
    )
    found = analyse_bond(scenario, clean_price=90, solve_for="firm_value", horizons=[1])
    assert (found.solved_for, found.spread.rest) == ("firm_value", 0.007)
    assert price(found.endogenous.scenario).clean_price == pytest.approx(90, abs=0.01)
    tight = analyse_bond(scenario, clean_price=113, solve_for="firm_value", horizons=[1])
    assert tight.solved_for == "extra_spread"
    assert "fixes no value of the firm" in tight.notes[0]


def test_a_convertible_has_a_parity_a_floor_and_a_delta():
    found = analyse_bond(reference(SOFT_CALL), clean_price=112, horizons=[1])
    figures, result = found.convertible, found.endogenous
    assert (figures.parity, figures.premium) == pytest.approx((81.25, 112 / 81.25 - 1))
    assert 70 < figures.bond_floor < 85
    firms, rate = np.array([398, 400, 402.0]), np.array([result.scenario.short_rate])
    equity = hedging.equity(result, firms, rate, 1e-4).value[0]
    prices = result.surface(firms, rate).dirty_price[0]
    assert figures.delta == pytest.approx(
        np.ptp(prices) / (81.25 * np.ptp(equity) / equity[1]), abs=1e-3
    )


@pytest.mark.parametrize(
    ("name", "changes", "quote", "unknown", "said"),
    [
        ("issue-distressed-short", {}, 50, "extra_spread", "in default already"),
        (
            CALLABLE,
            {"bond": {"call": redemption(1, 0, "anytime")}},
            100,
            "extra_spread",
            "can call it today",
        ),
        (
            CALLABLE,
            {"bond": {"put": redemption(1, 0, "anytime")}},
            100,
            "firm_value",
            "can put the bond today",
        ),
        (SOFT_CALL, {}, 75, "extra_spread", "can convert the bond today"),
        (CALLABLE, {}, 300, "extra_spread", "Nothing gives a clean price of 300"),
        (CALLABLE, {"default": recovering(0.8)}, 30, "firm_value", "below what it would recover"),
    ],
)
def test_a_quote_with_no_answer_gets_a_sentence_and_its_street_figures(
    name, changes, quote, unknown, said
):
    found = analyse_bond(reference(name, **changes), clean_price=quote, solve_for=unknown)
    assert said in found.reason
    assert (found.endogenous, found.quote.clean_price) == (None, quote)


def test_with_default_remote_a_callables_duration_is_the_same_at_a_fixed_spread():
    bond = {"maturity": "2054-04-15", "coupon": 0.075}
    scenario = reference(
        CALLABLE,
        firm={"value": 5e4, "volatility": 0.1, "payout": 0},
        bond=bond,
        rates={"kappa": 0.2},
    )
    found = analyse_bond(scenario, clean_price=103, horizons=[1])
    assert found.durations["fixed_spread"] == pytest.approx(found.durations["endogenous"], abs=0.02)
    hedges = [found.hedges[name].treasuries_alone for name in ("fixed_spread", "endogenous")]
    assert hedges[0] == pytest.approx(hedges[1], rel=0.005)


@pytest.mark.parametrize(
    ("bond", "quote", "said"),
    [
        ({"maturity": "2024-12-15", "coupon": 0.0525}, 99.3, "far from the typical firm's"),
        ({"rank": {"equal": 0.3}, "coupon": 0.06}, 98, "would recover its whole face"),
    ],
)
def test_a_bond_that_says_little_of_its_issuer_says_so(bond, quote, said):
    scenario = reference(
        "issue-high-yield-straight", firm=typical_firm("BBB"), bond=bond | {"extra_spread": 0.007}
    )
    found = analyse_bond(scenario, clean_price=quote, solve_for="firm_value", horizons=[1])
    assert said in " ".join(found.notes)


def test_thin_equity_fits_with_a_warning_or_says_what_to_check():
    def fit(equity, volatility, debt):
        firm = {"value": debt, "debt": {"face": debt, "coupon": 0.06, "average_maturity": 7}}
        return fit_firm(reference(CALLABLE, firm=firm), equity, volatility, 0, dividends=0)

    leveraged, bank = fit(1000, 0.6, 8000), fit(5, 0.18, 95)
    assert leveraged.converged
    assert "hedge with the shares too" in leveraged.warning
    assert "check those three" in bank.reason
