"""Engines refuse what they cannot price, and `auto` picks one that can."""

import re

import pytest

from pricing import ScenarioError, price
from tests.reference import recovering, redemption, reference

SHORT = {"maturity": 1}
ZERO, GROWING = "wong-hodges-exhibit2-face70", "schoebel-kappa-not-one"
REFUSALS = [
    ("closed_form", "default on coupons", reference("ten-year", bond=SHORT)),
    ("closed_form", "conversion", reference("convertible", bond=SHORT)),
    ("closed_form", "constant barrier", reference("longstaff-schwartz-1y")),
    ("closed_form", "CIR", reference(ZERO, rates={"model": "cir"})),
    ("closed_form", "shareholders", reference(ZERO, default=recovering(0.8, rest="shareholders"))),
    ("spectral", "barrier", reference("longstaff-schwartz-1y")),
    ("spectral", "barrier", reference(GROWING)),
    ("spectral", "CIR", reference("cir-feller-violated", bond=SHORT)),
    ("spectral", "continuous", reference("ten-year", bond=SHORT | {"frequency": "continuous"})),
    (
        "spectral",
        "between coupon dates",
        reference("ten-year", bond=SHORT | {"call": redemption(1, when="anytime")}),
    ),
    ("lattice", "growing barrier", reference(GROWING)),
]


@pytest.mark.parametrize(("engine", "cause", "scenario"), REFUSALS)
def test_an_engine_that_cannot_price_a_bond_names_one_that_can(engine, cause, scenario):
    with pytest.raises(ScenarioError, match=cause) as refusal:
        price(scenario, engine)
    assert refusal.value.field == "engine"
    offered = re.search(r"Use '(\w+)'", str(refusal.value))[1]
    assert price(scenario, offered, tolerance=1e-3).engine == offered


@pytest.mark.parametrize(
    ("need", "changes"),
    [
        ("a straight bond", {"bond": {"call": redemption(1)}}),
        ("Vasicek rates", {"rates": {"model": "cir"}}),
        ("no payout", {"firm": {"payout": 0.01}}),
        ("recovery of the host bond", {"default": recovering(0.5, "face")}),
    ],
)
def test_a_growing_barrier_needs_the_assumptions_of_its_formula(need, changes):
    with pytest.raises(ScenarioError, match=f"needs {need}.*constant barrier") as refusal:
        price(reference(GROWING, **changes))
    assert refusal.value.field == "default.rule"


@pytest.mark.parametrize("name", [ZERO, GROWING, "child-table4-base"])
def test_a_bond_with_an_exact_formula_is_priced_by_it(name):
    result = price(reference(name))
    assert (result.engine, result.error_estimate) == ("closed_form", 0)


def test_a_call_that_starts_at_maturity_is_no_call():
    idle = price(reference(ZERO, bond={"call": redemption(0.5, start=1)}))
    assert idle.to_dict() == price(reference(ZERO)).to_dict()


def test_an_unknown_engine_is_answered_with_the_known_ones():
    with pytest.raises(ScenarioError, match=r"engine is 'tree'.*'spectral', 'lattice'"):
        price(reference(ZERO), "tree")


@pytest.mark.parametrize("tolerance", [0, -1e-4, 1, float("nan"), "1e-4", None])
def test_a_tolerance_is_a_small_fraction_of_face(tolerance):
    with pytest.raises(ScenarioError, match=r"tolerance is .* from 1e-12 to 0.1"):
        price(reference(ZERO), tolerance=tolerance)


def test_a_dictionary_must_become_a_scenario_before_it_is_priced():
    with pytest.raises(ScenarioError, match=r"Scenario\.from_dict"):
        price(reference(ZERO).to_dict())
