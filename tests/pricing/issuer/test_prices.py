"""One bond among a firm's debt, against formulas, the lattice and its own economics."""

import pickle

import numpy as np
import pytest

from pricing import ScenarioError, credit_curve, match_barrier, price
from pricing.analytics import hedging
from pricing.analytics.key_rates import key_rate_risk
from pricing.engines.issuer.firm import solve_firm
from tests.pricing.issuer import closed_forms
from tests.pricing.issuer.typical import typical_figures
from tests.reference import NO_DEFAULT, changed, recovering, redemption, reference

STRAIGHT, CALLABLE = "issue-high-yield-straight", "issue-high-yield-callable"
CONVERTIBLE, SOFT_CALL = "issue-convertible", "issue-convertible-soft-call"
TOLERANCE = 0.01


def debt(coupon, average_maturity, face=100):
    return {"debt": {"face": face, "coupon": coupon, "average_maturity": average_maturity}}


@pytest.mark.parametrize(
    ("firm", "default"),
    [
        ({}, recovering(0)),
        ({}, recovering(1)),
        ({}, recovering(0.7, fixed_cost=15)),
        ({}, recovering(0.7, fixed_cost=200)),
        ({}, recovering(0.4, "face")),
        ({}, recovering(1, "face")),
        ({"volatility": 0.9, "payout": 0} | debt(0.02, 30), {}),
        ({"volatility": 0.1, "payout": 0.12, "value": 260} | debt(0.09, 0.5), {}),
        ({"volatility": 0.00926, "value": 103} | debt(0.04, 3), recovering(0.95)),
    ],
)
def test_at_a_constant_rate_the_boundary_and_the_price_are_lelands(firm, default):
    scenario = reference("leland-high-yield-price", firm=firm, default=default)
    result = price(scenario)
    assert result.converged
    assert result.dirty_price == pytest.approx(closed_forms.straight_bond(scenario), abs=TOLERANCE)
    boundary = credit_curve(scenario, [1]).default_boundary
    assert boundary == pytest.approx(closed_forms.boundary(scenario), abs=0.03)


def test_the_distressed_reference_firm_is_below_its_boundary():
    # Another solver read this firm on the boundary, not below it: 58.8837 is its recovery there.
    scenario = reference("issue-distressed-short")
    assert 0.55 * credit_curve(scenario, [1]).default_boundary == pytest.approx(58.8837, abs=0.011)
    result = price(scenario)
    assert (result.decision_today, result.default_probability) == ("default", 1)
    for rate in (0.03, 0.042, 0.055):
        constant = {"curve": None, "r0": rate, "theta": rate, "sigma": 0}
        assert closed_forms.boundary(changed(scenario, rates=constant)) > scenario.firm.value


@pytest.mark.parametrize(
    ("bond", "recovery", "rates"),
    [
        ({}, recovering(0.5, "host"), {}),
        ({"call": redemption(1.02, 2, "anytime")}, recovering(0.4, "face"), {}),
        ({"call": redemption(1.03, 0, "anytime"), "coupon": 0.075}, recovering(0.5), {}),
        ({"call": redemption(1.0, 1), "put": redemption(0.85, 3)}, recovering(0.5), {}),
        ({"frequency": "continuous", "extra_spread": 0.01}, recovering(0.5), {}),
        (
            {"put": redemption(0.9, 4, "dates")},
            recovering(0.5),
            {"model": "cir", "r0": 0.04, "theta": 0.05, "kappa": 0.3, "sigma": 0.08},
        ),
    ],
)
def test_under_a_barrier_the_lattice_gives_the_same_bond_the_same_figures(bond, recovery, rates):
    # The barrier is high enough that the firm can always pay a put.
    default = {"rule": "barrier", "level": 1.0} | recovery
    issue = reference(STRAIGHT, bond=bond, default=default, rates=rates)
    ours, sole = price(issue), price(changed(issue, firm={"debt": None}), "lattice", 2e-5)
    assert ours.engine == "issuer"
    assert ours.dirty_price == pytest.approx(sole.dirty_price, abs=TOLERANCE)
    assert ours.effective_duration == pytest.approx(sole.effective_duration, abs=0.02)
    assert ours.firm_delta == pytest.approx(sole.firm_delta, abs=0.002)
    horizons = [0, 1.7, 4, 100]
    assert ours.default_probabilities(horizons) == pytest.approx(
        sole.default_probabilities(horizons), abs=0.005
    )


@pytest.mark.parametrize(
    ("parity", "trigger"), [(0.8, 1.3), (1.1, 1.3), (1.28, 1.3), (0.7, None), (0.99, None)]
)
def test_a_call_that_forces_conversion_is_a_barrier_option(parity, trigger):
    # So little debt that the shares are the firm.
    firm = {"value": 1e5, "volatility": 0.35, "payout": 0} | debt(0, 100)
    conversion = {"when": "anytime", "shares": parity, "share_price": 100}
    call = redemption(1, 0, "anytime") | {"trigger": trigger}
    bond = {"coupon": 0, "maturity": 4, "conversion": conversion, "call": call}
    default = {"rule": "barrier", "level": 0.1}
    result = price(reference("leland-high-yield-price", firm=firm, bond=bond, default=default))
    exact = closed_forms.soft_called_zero(parity, trigger or 1, 0.045, 0.35, 4)
    assert result.dirty_price == pytest.approx(exact, abs=5 * TOLERANCE)
    assert price(result.scenario, tolerance=1e-5).dirty_price == pytest.approx(exact, abs=0.005)


@pytest.mark.parametrize("rule", [{}, {"rule": "barrier", "level": 0.9}])
def test_a_senior_bond_is_worth_most_and_the_classes_add_up_to_the_whole(rule):
    ranks = [{"ahead": 0, "equal": 0.3}, None, {"ahead": 0.3, "equal": 0.7}]
    senior, equal, junior = (
        price(reference(STRAIGHT, bond={"rank": rank}, default=rule)).surface().dirty_price
        for rank in ranks
    )
    assert (senior >= equal - 1e-4).all()
    assert (equal >= junior - 1e-4).all()
    assert (senior - junior).max() > 10
    assert 0.3 * senior + 0.7 * junior == pytest.approx(equal, abs=TOLERANCE)


@pytest.mark.parametrize("name", [CONVERTIBLE, SOFT_CALL, "issue-convertible-barrier"])
def test_a_convertible_is_worth_at_least_its_shares_and_its_floor(name):
    scenario = reference(name, firm={"payout": 0.05})
    result = price(scenario)
    surface = result.surface()
    floor = price(changed(scenario, bond={"conversion": None, "call": None})).surface()
    equity = hedging.equity(result, surface.firm_values, surface.short_rates, 1e-4).value
    today = hedging.equity(result, np.array([400.0]), np.array([scenario.short_rate]), 1e-4).value
    assert (surface.dirty_price >= 1.25 * 65 * equity / today - TOLERANCE).all()
    assert (surface.dirty_price >= floor.dirty_price - TOLERANCE).all()


def test_holders_convert_early_to_get_a_large_dividend():
    scenario = reference(CONVERTIBLE, firm={"payout": 0.15}, bond={"coupon": 0})
    assert price(scenario).decision_today is None
    assert "conversion" in price(scenario).boundaries(1).regions
    dear = price(
        changed(
            scenario, bond={"conversion": {"when": "anytime", "shares": 1.25, "share_price": 120}}
        )
    )
    assert (dear.decision_today, dear.dirty_price) == ("conversion", pytest.approx(150))


def test_a_trigger_protects_holders_and_no_shares_means_no_call():
    def worth(**bond):
        return price(reference(SOFT_CALL, bond=bond)).dirty_price

    hard = redemption(1, "2027-09-07", "anytime")
    assert worth(call=hard) + 1 < worth() < worth(call=None) - 1
    none = {"when": "anytime", "shares": 0, "share_price": 65}
    assert worth(conversion=none, coupon=0.1) == pytest.approx(
        worth(conversion=None, call=None, coupon=0.1)
    )


def test_a_bond_past_its_trigger_is_worth_its_shares_beyond_doubt():
    conversion = {"when": "anytime", "shares": 1.31, "share_price": 100}
    call = redemption(1, 0, "anytime") | {"trigger": 1.3}
    result = price(reference(SOFT_CALL, bond={"conversion": conversion, "call": call}))
    assert (result.dirty_price, result.decision_today) == (pytest.approx(131), "forced_conversion")
    assert result.converged


def test_a_put_is_always_paid():
    result = price(
        reference(
            STRAIGHT, firm={"value": 90}, bond={"put": redemption(1, 0, "anytime"), "coupon": 0.02}
        )
    )
    assert (result.clean_price, result.decision_today) == (pytest.approx(100), "put")
    assert result.default_probability == 0


@pytest.mark.parametrize("unit", [1e-6, 1e8])
def test_nothing_depends_on_the_unit_of_money(unit):
    def priced(firm_unit, face):
        firm = {"value": 400 * firm_unit} | debt(0.04, 5, 100 * firm_unit)
        conversion = {"when": "anytime", "shares": 1.25 * face / 100, "share_price": 65}
        default = recovering(0.5, fixed_cost=5 * firm_unit)
        return price(
            reference(
                SOFT_CALL, firm=firm, bond={"face": face, "conversion": conversion}, default=default
            )
        )

    usual, other = priced(1, 100), priced(unit, 1000)
    assert other.dirty_price == pytest.approx(10 * usual.dirty_price, rel=1e-7)
    assert other.effective_duration == pytest.approx(usual.effective_duration, rel=1e-5)
    assert other.firm_delta * unit == pytest.approx(10 * usual.firm_delta, rel=1e-5)
    edges = [each.boundaries(1).regions["default"].upper for each in (usual, other)]
    assert edges[1] == pytest.approx(unit * edges[0], rel=1e-7)
    hedges = [hedging.hedge(each, 1e-4) for each in (usual, other)]
    assert hedges[1].equity_value == pytest.approx(10 * hedges[0].equity_value, rel=1e-5)


def test_with_no_default_the_debt_and_the_rank_change_nothing():
    issue = reference(
        "issue-senior", firm={"value": 2e10} | debt(0.07, 7, 1e10), default=NO_DEFAULT
    )
    assert price(issue).dirty_price == pytest.approx(price(issue).host_price)


@pytest.mark.parametrize(
    ("block", "key", "values"),
    [
        ("firm", "volatility", np.linspace(0.2, 0.4, 13)),
        ("firm", "rate_correlation", np.linspace(-0.6, 0.6, 13)),
        ("rates", "kappa", np.linspace(0.1, 0.22, 13)),
        ("rates", "sigma", np.linspace(0.008, 0.02, 13)),
    ],
)
def test_prices_boundaries_and_durations_are_smooth_in_a_slider(block, key, values):
    results = [price(reference(CALLABLE, **{block: {key: float(each)}})) for each in values]

    def roughness(figures):
        return np.abs(np.diff(figures, 4, axis=0)).max() / 6

    assert roughness([each.dirty_price for each in results]) < 0.002
    assert roughness([each.boundaries(0).regions["default"].upper[50] for each in results]) < 0.01
    firms, rates = np.linspace(130, 300, 8), np.linspace(0.02, 0.08, 4)
    assert roughness([each.surface(firms, rates).effective_duration for each in results]) < 0.005


def test_duration_falls_smoothly_to_zero_on_a_call_boundary():
    result = price(
        reference(STRAIGHT, bond={"call": redemption(1.03, 0, "anytime"), "coupon": 0.075})
    )
    durations = result.surface(np.linspace(260, 400, 141), [0.025, 0.04]).effective_duration
    assert (durations[:, 0] > 0.3).all()
    assert (durations[:, -1] == 0).all()
    assert -0.03 < np.diff(durations).min() <= np.diff(durations).max() < 0.005


def test_a_second_bond_reuses_the_firms_solve():
    price(reference(STRAIGHT))
    misses = solve_firm.cache_info().misses
    price(
        reference(
            STRAIGHT, firm={"value": 250}, bond={"maturity": "2039-01-15", "rank": {"equal": 0.5}}
        )
    )
    assert solve_firm.cache_info().misses == misses


@pytest.mark.parametrize(
    ("rating", "spread", "durations"),
    [
        ("AA", 3, [6.0, 6.0, 5.9]),
        ("A", 28, [6.0, 5.6, 5.5]),
        ("BBB", 96, [5.9, 4.8, 4.5]),
        ("high_yield", 416, [5.5, 3.0, 2.3]),
    ],
)
def test_typical_firms_have_the_figures_of_an_independent_coarse_solver(rating, spread, durations):
    found = typical_figures(rating)
    assert 1e4 * found[0] == pytest.approx(spread, abs=2)
    assert found[1] == pytest.approx(durations, abs=0.07)


@pytest.mark.parametrize(
    ("name", "firm"), [(CALLABLE, {}), (SOFT_CALL, {}), (SOFT_CALL, {"volatility": 0.05})]
)
def test_a_barrier_can_be_matched_to_the_price(name, firm):
    scenario = reference(name, firm=firm)
    target = price(scenario).dirty_price
    found = match_barrier(changed(scenario, default={"rule": "barrier", "level": 0.5}), target)
    assert found.result.dirty_price == pytest.approx(target, abs=TOLERANCE)


@pytest.mark.parametrize("name", [CALLABLE, SOFT_CALL])
def test_where_rates_do_not_revert_key_rates_add_up_to_the_duration(name):
    result = price(reference(name, rates={"kappa": 0}))
    total = sum(key_rate_risk(result).durations.values())
    assert total == pytest.approx(result.effective_duration, abs=0.03)


def test_a_firm_too_steady_to_solve_says_that_its_price_is_unsure():
    bank = {"value": 103.5, "volatility": 0.001, "payout": 0.04} | debt(0.04, 3)
    result = price(reference(STRAIGHT, firm=bank, default=recovering(0.9), rates={"kappa": 0.5}))
    assert 90 < result.dirty_price < result.host_price
    assert not result.converged


def test_a_convertible_needs_equity_for_its_share_price_to_follow():
    scenario = reference(
        CONVERTIBLE,
        firm={"value": 40, "volatility": 0.05},
        default={"rule": "barrier", "level": 0.1},
    )
    with pytest.raises(ScenarioError, match="equity is worth nothing today"):
        price(scenario)


def test_a_result_is_the_same_after_the_cache_has_stored_it():
    result = price(reference(SOFT_CALL))
    stored = pickle.loads(pickle.dumps(result))
    assert (stored.surface().dirty_price == result.surface().dirty_price).all()
    assert list(stored.boundaries(4).regions) == ["default", "forced_conversion"]


@pytest.mark.parametrize("engine", ["spectral", "lattice"])
@pytest.mark.parametrize("volatility", [0.001, 0.00926])
def test_a_banks_sole_debt_is_mertons_at_the_lowest_volatilities(engine, volatility):
    firm = {"debt": None, "value": 96.5, "volatility": volatility, "payout": 0}
    bond, rates = {"coupon": 0, "maturity": 1}, {"sigma": 0.01}
    scenario = reference("leland-bank-price", firm=firm, bond=bond, rates=rates)
    exact, found = price(scenario, "closed_form"), price(scenario, engine)
    assert exact.default_probability > 0.1
    assert abs(found.dirty_price - exact.dirty_price) <= max(TOLERANCE, found.error_estimate)


def test_a_soft_call_takes_from_the_conversion_in_the_waterfall():
    result = price(reference(SOFT_CALL))
    steps = hedging.waterfall(hedging.variants(result, 1e-4))
    assert list(steps) == ["default", "conversion", "call"]
    assert steps["call"] == pytest.approx(result.dirty_price - 118.7501, abs=TOLERANCE)
    assert sum(steps.values()) == pytest.approx(result.dirty_price - result.host_price)
