"""Engines refuse what they cannot price, and `auto` picks one that can."""

import re

import pytest

from pricing import ScenarioError, longstaff_schwartz_1995, match_barrier, price
from pricing.engines import ENGINE_NAMES, able_engines
from tests.pricing.engines.simulation.firms import ENDOGENOUS, castillo
from tests.random_scenarios import random_scenario
from tests.reference import changed, recovering, redemption, reference

SHORT = {"maturity": 1}
ZERO, GROWING = "wong-hodges-exhibit2-face70", "schoebel-kappa-not-one"
SEVERAL = castillo(bond=SHORT, default=ENDOGENOUS, rates={"model": "vasicek", "sigma": 0.01})
CASH_FLOW = reference(ZERO, default={"rule": "cash_flow"})
ONE_ASSET_ENGINES = [name for name in ENGINE_NAMES if name not in ("auto", "simulation")]
BARRIER = {"rule": "barrier", "level": 0.5}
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
    ("simulation", "barrier", reference("longstaff-schwartz-1y")),
    ("simulation", "continuous", reference("ten-year", bond=SHORT | {"frequency": "continuous"})),
    (
        "simulation",
        "between coupon dates",
        reference("ten-year", bond=SHORT | {"put": redemption(1, when="anytime")}),
    ),
    *((engine, "several assets", SEVERAL) for engine in ONE_ASSET_ENGINES),
    *((engine, "cash_flow", CASH_FLOW) for engine in ONE_ASSET_ENGINES),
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


def test_auto_hands_a_bond_that_is_slow_on_the_lattice_to_the_spectral_engine():
    long_and_wild = random_scenario(11196)
    result, rough = price(long_and_wild), price(long_and_wild, "lattice", 1e-3)
    assert (result.engine, result.converged) == ("spectral", True)
    assert result.dirty_price == pytest.approx(rough.dirty_price, abs=rough.error_estimate)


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


@pytest.mark.parametrize("scenario", [SEVERAL, CASH_FLOW], ids=["several", "cash_flow"])
@pytest.mark.parametrize(
    ("bond", "field", "way_out"),
    [
        ({"frequency": "continuous"}, "bond.frequency", "1, 2, 4 or 12"),
        ({"call": redemption(1, when="anytime")}, "bond.call.when", "'coupon_dates'"),
        ({"conversion": {"when": "anytime", "ratio": 0.3}}, "bond.conversion.when", "coupon_dates"),
    ],
)
def test_a_bond_that_no_engine_can_price_is_told_what_to_change(scenario, bond, field, way_out):
    with pytest.raises(ScenarioError, match=f"needs the simulation engine.*{way_out}") as refusal:
        price(changed(scenario, bond=bond))
    assert refusal.value.field == field


@pytest.mark.parametrize("use", [price, lambda s: match_barrier(s, 90), longstaff_schwartz_1995])
def test_a_barrier_needs_a_firm_of_one_asset(use):
    with pytest.raises(ScenarioError, match=r"several assets.*the firm one"):
        use(changed(SEVERAL, default=BARRIER | recovering(0.5, "host")))


def test_auto_leaves_to_the_grids_what_they_can_price():
    result = price(reference("cir-feller-violated", bond=SHORT), tolerance=1e-3, seed=1)
    assert result.engine == "lattice"
    assert able_engines(result.scenario, "auto") == ["lattice"]


@pytest.mark.parametrize(
    ("option", "value"),
    [
        *(("seed", value) for value in (-1, 0.5, True, "1", 2**32, float("nan"))),
        *(("paths", value) for value in (0, 999, 1e9, float("inf"), 10**400)),
    ],
    ids=lambda value: str(value)[:10],
)
def test_seeds_and_paths_are_whole_numbers_in_range(option, value):
    with pytest.raises(ScenarioError, match=f"{option} is .* a whole number from"):
        price(SEVERAL, **{option: value})


def test_an_engine_without_random_numbers_takes_no_seed():
    with pytest.raises(ScenarioError, match=r"seed is 1.*use 'simulation'"):
        price(reference(ZERO), "lattice", seed=1)
