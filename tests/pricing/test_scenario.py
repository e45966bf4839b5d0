"""A scenario survives being saved and read."""

import json
from dataclasses import FrozenInstanceError

import numpy as np
import pytest

from pricing import Scenario, price
from tests.random_scenarios import random_scenario
from tests.reference import CASES, changed, recovering, reference

OPENING = reference("opening-endogenous")
BLOCKS = {
    "compare": {"default": CASES["opening-barrier"]["scenario"]["default"], "match": True},
    "view": {"against": "maturité", "camera": [1.5, -2, None]},
}


def reordered(value):
    if isinstance(value, dict):
        return {key: reordered(value[key]) for key in reversed(value)}
    return value


@pytest.mark.parametrize("seed", range(25))
def test_a_saved_scenario_reads_back_the_same(seed):
    scenario = random_scenario(seed)
    again = Scenario.from_json(scenario.to_json())
    assert again == scenario == Scenario.from_dict(scenario.to_dict())
    assert hash(again) == hash(scenario)


def test_a_scenario_is_written_as_it_was_given():
    for case in CASES.values():
        assert reference(case["id"]).to_dict() == {"version": 1, **case["scenario"]}


def test_equal_scenarios_have_the_same_text_however_they_were_spelled():
    plain = changed(OPENING, firm={"payout": 0}).to_dict() | BLOCKS
    odd = reordered(plain)
    odd["firm"] |= {"value": np.int64(130), "payout": -0.0}
    odd["bond"] |= {"frequency": 2.0, "face": 100, "put": None}
    odd["default"] |= recovering(np.float64(0.6), fixed_cost=0, rest="lost")
    del odd["version"]
    assert Scenario.from_dict(odd).to_json() == Scenario.from_dict(plain).to_json()


def test_the_smallest_change_makes_another_scenario():
    other = changed(OPENING, rates={"r0": np.nextafter(0.04, 1)})
    assert other != OPENING
    assert other.to_json() != OPENING.to_json()


def test_the_dashboards_blocks_are_kept_and_do_not_move_the_price():
    scenario = Scenario.from_dict(OPENING.to_dict() | BLOCKS)
    saved = json.loads(scenario.to_json())
    assert {name: saved[name] for name in BLOCKS} == BLOCKS
    assert price(scenario).dirty_price == price(OPENING).dirty_price


def test_a_scenario_cannot_be_changed_once_made():
    data = OPENING.to_dict() | {"view": {"time": 1}}
    scenario = Scenario.from_dict(data)
    text = scenario.to_json()
    assert data == json.loads(text)
    data["view"]["time"] = data["bond"]["call"]["schedule"][0]["price"] = 2
    scenario.to_dict()["view"]["time"] = 3
    with pytest.raises(FrozenInstanceError):
        scenario.firm.value = 1
    assert scenario.to_json() == text


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_a_file_is_read_in_any_unicode_encoding(encoding):
    data = OPENING.to_dict() | BLOCKS
    text = json.dumps(data, ensure_ascii=False, indent=1).replace("\n", "\r\n")
    assert Scenario.from_json(text.encode(encoding)) == Scenario.from_dict(data)


def test_text_may_start_with_a_byte_order_mark():
    assert Scenario.from_json("\ufeff" + OPENING.to_json()) == OPENING


@pytest.mark.parametrize(
    "changes",
    [
        {"rates": {"kappa": 0, "sigma": 0}},
        {"rates": {"r0": -0.05, "theta": -0.05}},
        {"rates": {"model": "cir", "r0": 0, "theta": 0.01, "sigma": 1}},
        {"firm": {"value": 1, "volatility": 1.5, "rate_correlation": -0.99}},
        {"firm": {"value": 1e5, "volatility": 0.01, "payout": 0.3}},
        {"bond": {"maturity": 1 / 366, "coupon": 0.5}},
    ],
)
def test_a_bond_at_the_edge_of_the_ranges_is_an_ordinary_one(changes):
    scenario = changed(reference("ten-year", bond={"maturity": 2}), **changes)
    result = price(scenario)
    assert 0 < result.dirty_price <= min(scenario.firm.value, result.host_price) * (1 + 1e-12)
    assert result.converged
