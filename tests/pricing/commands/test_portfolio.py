"""`bondscope portfolio`."""

import csv
import json
from pathlib import Path

import pytest

from app import main
from pricing.commands.portfolio import _CORRECTIONS
from pricing.market import analyse_portfolio
from pricing.market.reading.holdings import HoldingsCorrections

LIST = """Name,Asset Class,Coupon (%),Maturity,Price,Par Value,Weight
Some cash,Cash,,,1,5000,1
Alpha,Fixed Income,4.5,2030-03-15,93,2000000,66
Beta,Fixed Income,5,2046-02-01,85.25,1000000,33
"""
# Made-up yields, in the layout of the Treasury's download.
CURVES = """Date,"3 Mo","2 Yr","10 Yr"
07/01/2024,5.50,4.90,4.60
06/25/2024,5.40,4.70,4.20
"""


@pytest.fixture
def run(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def command(words="--settlement 2024-06-26", text=LIST, status=0):
        Path("list.csv").write_text(text)
        Path("curve.csv").write_text(CURVES)
        assert main(["portfolio", "list.csv", *words.split()]) == status
        return capsys.readouterr()

    return command


def test_json_is_a_list_of_the_librarys_rows_on_the_curve_of_the_settlement_date(run):
    said = run("--settlement 2024-06-26 --curve curve.csv --json")
    curve = {"kind": "par", "tenors": [0.25, 2, 10], "rates": [0.054, 0.047, 0.042]}
    expected = analyse_portfolio(LIST.encode(), "2024-06-26", curve=curve)
    assert json.loads(said.out) == expected.to_records()
    assert f"Endogenous duration {expected.totals().durations['endogenous']:.2f}" in said.err


def test_it_says_what_it_skipped_and_did_not_use(run):
    said = run()
    assert [row["Name"] for row in csv.DictReader(said.out.splitlines())] == ["Alpha", "Beta"]
    assert "Skipped 1 " in said.err
    assert "not priced on: 'Weight'" in said.err


def test_flags_replace_the_default_conventions(run):
    rows = json.loads(run("--settlement 2024-06-26 --frequency 1 --day-count ACT/365 --json").out)
    assert rows[0]["accrued"] == pytest.approx(4.5 * 103 / 365)


def test_with_no_date_anywhere_it_names_the_flag(run):
    assert "--settlement" in run("", status=2).err


def test_a_bad_row_is_written_with_its_error_and_sets_the_status(run):
    said = run("--settlement 2024-06-26 --output out.csv", LIST.replace("85.25", "n/a"), status=1)
    first, second = csv.DictReader(Path("out.csv").read_text(encoding="utf-8-sig").splitlines())
    assert (bool(first["dv01"]), bool(second["error"])) == (True, True)
    assert "1 of 2 bonds could not be priced" in said.err


def test_every_question_of_the_reader_has_a_flag():
    assert _CORRECTIONS.keys() == HoldingsCorrections.__annotations__.keys()
