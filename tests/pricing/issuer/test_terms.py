"""What goes with `firm.debt`, and what is refused."""

import pytest

from pricing import BondOption, Scenario, ScenarioError, credit_curve, price, price_instrument
from tests.reference import NO_DEFAULT, recovering, redemption, reference

PLAIN, SOFT_CALL = "issue-high-yield-straight", "issue-convertible-soft-call"
SHARES = {"when": "anytime", "shares": 1.25, "share_price": 65}
TRIGGERED = redemption(1) | {"trigger": 1.3}
SOLE, BARRIER = {"debt": None}, {"rule": "barrier", "level": 0.8}


@pytest.mark.parametrize(
    ("changes", "field", "way_out"),
    [
        (
            {"bond": {"conversion": {"when": "anytime", "ratio": 0.2}}},
            "bond.conversion.ratio",
            "Give shares",
        ),
        ({"bond": {"conversion": SHARES | {"ratio": 0.2}}}, "bond.conversion.ratio", "Keep shares"),
        (
            {"bond": {"conversion": SHARES | {"share_price": None}}},
            "bond.conversion.share_price",
            "price of one",
        ),
        (
            {"bond": {"conversion": SHARES | {"shares": 1e7}}},
            "bond.conversion.shares",
            "for that face",
        ),
        (
            {"bond": {"conversion": SHARES}, "default": NO_DEFAULT},
            "default.rule",
            "Use 'endogenous'",
        ),
        (
            {"bond": {"conversion": SHARES}, "firm": SOLE},
            "bond.conversion.shares",
            "needs firm.debt",
        ),
        ({"bond": {"rank": {"equal": 0.5}}, "firm": SOLE}, "bond.rank", "needs firm.debt"),
        ({"bond": {"call": TRIGGERED}, "firm": SOLE}, "bond.call.trigger", "needs firm.debt"),
        ({"bond": {"call": TRIGGERED}}, "bond.call.trigger", "Add bond.conversion"),
        ({"bond": {"put": TRIGGERED}}, "bond.put.trigger", "Move it"),
        ({"bond": {"call": TRIGGERED | {"trigger": 130}}}, "bond.call.trigger", "1.3 is 130%"),
        ({"bond": {"rank": {"ahead": 0.3}}}, "bond.rank.equal", "at most 0.7"),
        ({"bond": {"rank": {"equal": 0}}}, "bond.rank.equal", "own class"),
        ({"default": recovering(0.5, rest="shareholders")}, "default.recovery.rest", "Use 'lost'"),
        ({"default": {"rule": "cash_flow"}}, "default.rule", "Use 'endogenous'"),
        ({"default": BARRIER | {"rule": "growing_barrier"}}, "default.rule", "Use 'endogenous'"),
        (
            {"default": BARRIER | recovering(0.4, "host"), "bond": {"rank": {"equal": 0.5}}},
            "default.recovery.of",
            "Use 'firm'",
        ),
        (
            {"default": BARRIER | recovering(0.4, "host"), "bond": {"conversion": SHARES}},
            "default.recovery.of",
            "Use 'firm'",
        ),
        ({"firm": {"value": 2e10}}, "firm.value", "same money"),
        (
            {"firm": {"debt": {"face": 100, "coupon": 7, "average_maturity": 7}}},
            "firm.debt.coupon",
            "0.05 is 5%",
        ),
        ({"firm": {"debt": {"face": 100, "coupon": 0.07}}}, "firm.debt.average_maturity", "Add it"),
        ({"firm": {"debt": 100}}, "firm.debt", "face, coupon, average_maturity"),
    ],
)
def test_a_term_with_no_meaning_is_refused_with_a_way_out(changes, field, way_out):
    with pytest.raises(ScenarioError, match=way_out) as caught:
        reference(PLAIN, **changes)
    assert caught.value.field == field


def test_a_firm_of_several_assets_has_no_rolled_over_debt():
    data = reference(PLAIN).to_dict()
    assets = [{key: data["firm"].pop(key) for key in ("value", "volatility", "payout")}] * 2
    data["firm"] |= {"assets": assets, "asset_correlation": 0.5}
    with pytest.raises(ScenarioError, match="Give one value"):
        Scenario.from_dict(data)


@pytest.mark.parametrize("engine", ["closed_form", "spectral", "lattice", "simulation", "binomial"])
def test_the_other_engines_name_the_one_that_can(engine):
    with pytest.raises(ScenarioError, match=r"among a firm's debt\. Use 'issuer'"):
        price(reference("leland-bank-price"), engine)


def test_options_and_credit_curves_say_what_they_need():
    with pytest.raises(ScenarioError, match=r"firm\.debt gives one bond among"):
        price_instrument(reference("leland-bank-price"), BondOption("put", 1, 1))
    with pytest.raises(ScenarioError, match=r"firm\.debt is missing"):
        credit_curve(reference(PLAIN, firm=SOLE))
    with pytest.raises(ScenarioError, match="horizons is 0"):
        credit_curve(reference(PLAIN), [0, 1])


def test_every_new_term_survives_a_file():
    scenario = reference(SOFT_CALL, bond={"rank": {"ahead": 0.2, "equal": 0.5}})
    assert Scenario.from_json(scenario.to_json()) == scenario
    assert "ratio" not in scenario.to_dict()["bond"]["conversion"]
