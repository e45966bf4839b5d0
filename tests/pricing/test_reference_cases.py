"""One table of independently computed values, run through every engine."""

from functools import cache

import pytest

from pricing import engines, price
from tests.reference import PRICES, reference

GRID_ACCURACY = 1e-4  # of face
LONGEST_ON_SLIDER = 30  # years; beyond it a result may doubt itself
ON_GRIDS = [
    (name, engine)
    for name in PRICES
    for engine in ("spectral", "lattice")
    if engines.refusal(engine, reference(name)) is None
]
COSINE_SERIES = [name for name, case in PRICES.items() if case["origin"] == "cosine series"]


@cache
def priced(name, engine):
    return price(reference(name), engine)


def check(name, result, allowances):
    """`allowances` replace the case's own tolerances."""
    misses = []
    for figure, expected in PRICES[name]["expect"].items():
        computed, within = getattr(result, figure), allowances.get(figure, expected["within"])
        if computed is None or not abs(computed - expected["value"]) <= within:
            misses.append(f"{figure}: expected {expected['value']} ± {within}, computed {computed}")
    assert not misses, "\n".join([f"{name} on {result.engine}", *misses, result.scenario.to_json()])
    if result.scenario.maturity <= LONGEST_ON_SLIDER:
        assert result.converged, f"{name} on {result.engine}: error {result.error_estimate}"


@pytest.mark.parametrize("name", PRICES)
def test_a_reference_bond_has_its_reference_figures(name):
    check(name, priced(name, "auto"), {})


@pytest.mark.parametrize(("name", "engine"), ON_GRIDS)
def test_every_grid_that_can_price_a_reference_bond_agrees(name, engine):
    automatic = priced(name, "auto")
    result = automatic if automatic.engine == engine else priced(name, engine)
    money = GRID_ACCURACY * result.scenario.bond.face
    floors = {
        "dirty_price": money,
        "spread": money / (result.dirty_price * result.modified_duration),
    }
    expect = PRICES[name]["expect"]
    assert result.engine == engine
    check(name, result, {k: max(v, expect[k]["within"]) for k, v in floors.items() if k in expect})


@pytest.mark.parametrize("name", COSINE_SERIES)
def test_a_straight_bond_can_be_priced_to_six_decimals(name):
    check(name, price(reference(name), "spectral", tolerance=1e-8), {"dirty_price": 1e-6})


def test_the_table_exercises_both_grids():
    # An engine that refused too much would otherwise drop out of the tests above unseen.
    assert len(COSINE_SERIES) >= 4
    assert ("opening-endogenous", "spectral") in ON_GRIDS
    on_lattice = {name for name, engine in ON_GRIDS if engine == "lattice"}
    elsewhere = {name for name in PRICES if "schoebel" in name or reference(name).firm.debt}
    assert set(PRICES) - on_lattice == elsewhere
