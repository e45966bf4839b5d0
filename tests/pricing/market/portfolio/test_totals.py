"""A list's totals, its hedge, and its files."""

import csv
import io
import json

import numpy as np
import openpyxl
import pytest

from pricing import Scenario, price
from pricing.model.curve import YieldCurve
from tests.pricing.market.portfolio.lists import CURVE, analysed, durations, scenario_of

HEADER = "Name,Sector,Rating,Coupon (%),Maturity,Price,Par Value"
BONDS = (
    "A,Energy,A,5,2027-03-15,99,3000000",
    "B,Utilities,BBB,6,2034-09-01,98,1000000",
    "C,Energy,BB,8,2052-01-15,101,500000",
)


@pytest.fixture(scope="module")
def portfolio():
    return analysed(HEADER, *BONDS)


def test_means_are_weighted_by_market_value_with_accrued_interest(portfolio):
    totals, rows = portfolio.totals(), portfolio.rows
    accrued = np.array([5 * 101, 6 * 115, 8 * 161]) / 360
    values = np.array([3e4, 1e4, 5e3]) * (np.array([99, 98, 101]) + accrued)
    assert (totals.bonds, totals.par, totals.modelled_share) == (3, 4.5e6, 1)
    assert totals.market_value == pytest.approx(values.sum())
    means = np.average([durations(row) for row in rows], axis=0, weights=values)
    assert list(totals.durations.values()) == pytest.approx(means)
    assert totals.dv01 == pytest.approx(1e-4 * totals.modified_duration * values.sum())


def treasury_change(tenor, move):
    """Per unit of face, in the par Treasury's price, when the short rate moves."""
    coupon = float(YieldCurve(**CURVE).par_yields(tenor)[0])
    bond = {"face": 1, "coupon": coupon, "frequency": 2, "maturity": tenor}
    rates = {"model": "vasicek", "kappa": 0.05, "sigma": 0.01, "curve": CURVE}
    result = price(Scenario.from_dict({"rates": rates, "bond": bond, "default": {"rule": "none"}}))
    return change(result, move)


def change(result, move):
    scenario = result.scenario
    rates = scenario.short_rate + np.array([-move, move]) / 2
    return np.diff(result.surface([scenario.firm.value], rates).dirty_price[:, 0]).item()


def test_the_endogenous_hedge_offsets_a_move_of_rates_in_that_model(portfolio):
    loss, move = 0.0, 1e-4
    for row in portfolio.rows:
        data = scenario_of(row).to_dict()
        data["firm"]["value"] = 100 / row.figures["leverage"]
        result = price(Scenario.from_dict(data))
        assert result.clean_price == pytest.approx(row.figures["clean_price"], abs=0.03)
        loss += row.figures["par"] / 100 * change(result, move)
    totals = portfolio.totals()
    assert totals.hedges["endogenous"] * treasury_change(10, move) == pytest.approx(loss, rel=2e-3)
    ladder = {tenor: face for tenor, face in totals.hedge_ladders["endogenous"].items() if face}
    assert list(ladder) == [3, 10, 30]
    hedged = sum(face * treasury_change(tenor, move) for tenor, face in ladder.items())
    assert hedged == pytest.approx(loss, rel=2e-3)
    assert totals.hedges["endogenous"] < totals.hedges["fixed_spread"]


def test_groups_add_up_to_the_whole_and_come_largest_first(portfolio):
    groups, whole = portfolio.totals_by("sector"), portfolio.totals()
    assert {name: each.bonds for name, each in groups.items()} == {"Energy": 2, "Utilities": 1}
    assert next(iter(groups)) == "Energy"
    assert sum(each.hedges["barrier"] for each in groups.values()) == pytest.approx(
        whole.hedges["barrier"]
    )


def test_a_short_position_offsets_a_long_one():
    totals = analysed(HEADER, BONDS[0], BONDS[0].replace(",3000000", ",-3000000")).totals()
    assert (totals.market_value, totals.dv01, totals.hedges["barrier"]) == (0, 0, 0)
    assert totals.yield_to_maturity is None


def test_a_list_with_no_sizes_is_weighted_equally_and_has_no_amounts():
    found = analysed(*(line.rpartition(",")[0] for line in (HEADER, *BONDS)))
    totals = found.totals()
    assert (totals.market_value, totals.dv01, totals.hedges) == (None, None, {})
    assert totals.oas == pytest.approx(np.mean([row.figures["oas"] for row in found.rows]))


def test_a_market_value_serves_as_the_size():
    (row,) = analysed("Coupon (%),Maturity,Price,Market Value", "6,2030-06-26,80,400000").rows
    assert row.figures["par"] == pytest.approx(500_000)


def test_a_bond_with_no_size_is_named():
    found = analysed(HEADER, BONDS[0], BONDS[1].removesuffix("1000000"), curve=None)
    assert "1 of 2 bonds have no size" in found.warnings[-1]
    assert found.totals().par == 3e6


def test_a_users_text_stays_text_and_keeps_its_column_in_every_format():
    name = "=HYPERLINK(A1)"
    found = analysed(f"{HEADER},notes", BONDS[0].replace("A,", f"{name},", 1) + ",mine")
    (record,) = json.loads(json.dumps(found.to_records(), allow_nan=False))
    assert (record["Name"], record["input.notes"]) == (name, "mine")
    (written,) = csv.DictReader(io.StringIO(found.to_csv()))
    assert written["Name"] == f"'{name}"
    book = openpyxl.load_workbook(io.BytesIO(found.to_xlsx()))
    assert book.sheetnames == ["Bonds", "Totals", "Notes"]
    cells = {head.value: cell for head, cell in zip(*book["Bonds"].iter_rows(), strict=True)}
    assert (cells["Name"].value, cells["Name"].data_type) == (name, "s")
    assert cells["maturity"].is_date
    assert cells["endogenous_duration"].value == pytest.approx(record["endogenous_duration"])
