"""A firm's assets are read, totalled and refused as a whole."""

import re

import numpy as np
import pytest

from pricing import Scenario, ScenarioError, price
from tests.pricing.engines.simulation.firms import asset, castillo, made_of
from tests.reference import reference

THREE = [asset(50, 0.2)] * 3


def matrix(first, second, third):
    return [[1, first, second], [first, 1, third], [second, third, 1]]


@pytest.mark.parametrize("correlation", [0.5, -0.5, 1, matrix(0.2, -0.3, 0.4), matrix(1, 0, 0)])
def test_a_firm_of_several_assets_reads_back_the_same(correlation):
    scenario = castillo(firm={"assets": THREE, "asset_correlation": correlation})
    assert scenario.to_dict()["firm"] == {
        "assets": THREE,
        "asset_correlation": correlation,
        "rate_correlation": 0,
    }
    assert Scenario.from_json(scenario.to_json()) == scenario
    assert hash(Scenario.from_json(scenario.to_json())) == hash(scenario)


def test_a_firm_has_the_value_volatility_and_payout_of_its_total():
    assets = [asset(90, 0.1, 0.04), asset(30, 0.4)]
    firm = castillo(firm={"assets": assets, "asset_correlation": 0}).firm
    assert (firm.value, firm.volatility, firm.payout) == pytest.approx((120, 0.125, 0.03))


def test_the_cash_flow_test_is_before_the_coupon_unless_stated():
    assert castillo() == castillo(default={"test": "before_coupon"})


@pytest.mark.parametrize("name", ["ten-year", "child-table4-base", "longstaff-schwartz-1y"])
def test_one_asset_in_a_list_is_the_plain_firm(name):
    plain = reference(name)
    listed = made_of(plain, [asset(plain.firm.value, plain.firm.volatility, plain.firm.payout)])
    assert Scenario.from_json(listed.to_json()) == listed
    assert price(listed, tolerance=1e-3).to_dict() == price(plain, tolerance=1e-3).to_dict()


@pytest.mark.parametrize(
    ("firm", "field", "message"),
    [
        ({"assets": []}, "assets", "has 0 entries.*from 1 to 50"),
        ({"assets": THREE * 17}, "assets", "has 51 entries"),
        ({"assets": 4}, "assets", "must be a list such as"),
        ({"assets": [asset(0.1, 0.2)] * 2}, "assets", "add up to 0.2.*same money"),
        ({"assets": [asset(50, 0.2), asset(50, 20)]}, "assets[1].volatility", "as a decimal"),
        ({"assets": [asset(50, 0.2) | {"vol": 1}]}, "assets[0].vol", "not a known key"),
        ({"correlation": 0.3}, "correlation", "Did you mean"),
        ({"asset_correlation": None}, "asset_correlation", "is missing"),
        ({"asset_correlation": "0.5"}, "asset_correlation", "must be a number"),
        ({"asset_correlation": 50}, "asset_correlation", "from -0.3333 to 1"),
        ({"asset_correlation": -0.4}, "asset_correlation", "4 assets cannot.*from -0.3333 to 1"),
        ({"rate_correlation": 0.9}, "asset_correlation", "0.7467 to 1.*from -0.7905 to 0.7905"),
        ({"asset_correlation": matrix(0, 0, 0)}, "asset_correlation", "not 4 rows of 4"),
        ({"asset_correlation": np.full((4, 4), 0.5)}, "asset_correlation[0][0]", "diagonal"),
        ({"asset_correlation": np.tri(4)}, "asset_correlation[1][0]", "symmetric"),
        ({"asset_correlation": 2 * np.eye(4)}, "asset_correlation[0][0]", "from -1 to 1"),
        (
            {"assets": THREE, "asset_correlation": matrix(0.8, 0.8, 0)},
            "asset_correlation[2][1]",
            "from 0.28 to 1,",
        ),
        ({"asset_correlation": np.eye(4), "rate_correlation": 0.6}, "rate_correlation", "to 0.5"),
    ],
    ids=lambda value: str(value)[:25],
)
def test_a_bad_firm_is_named_with_a_way_out(firm, field, message):
    with pytest.raises(ScenarioError, match=message) as refusal:
        castillo(firm=firm)
    assert refusal.value.field == f"firm.{field}"


@pytest.mark.parametrize("seed", range(40))
def test_a_matrix_is_refused_exactly_when_no_assets_and_rate_could_have_it(seed):
    rng = np.random.default_rng(seed)
    upper, with_rate = np.triu(rng.uniform(-0.5, 0.8, (4, 4)), 1), rng.uniform(-0.8, 0.8)
    among = np.eye(4) + upper + upper.T
    firm = {"asset_correlation": among.tolist(), "rate_correlation": with_rate}
    joint = np.block([[among, np.full((4, 1), with_rate)], [np.full((1, 4), with_rate), 1]])
    if np.linalg.eigvalsh(joint).min() >= 0:
        assert castillo(firm=firm).firm.value == 150
        return
    with pytest.raises(ScenarioError, match=r"Use a value from \S+ to") as refusal:
        castillo(firm=firm)
    if refusal.value.field == "firm.rate_correlation":
        offered = float(re.search(r"from (\S+) to", str(refusal.value))[1])
        assert castillo(firm=firm | {"rate_correlation": offered}).firm.value == 150
