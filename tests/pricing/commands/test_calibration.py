"""`fit-firm` and `implied`."""

import json

import pytest

from app import main
from pricing import Scenario
from tests.pricing.market.issuer import MERTON, merton_equity

EQUITY, VOLATILITY = merton_equity(120, 0.28)


@pytest.fixture
def saved(tmp_path):
    (tmp_path / "bond.json").write_text(MERTON.to_json())
    return str(tmp_path / "bond.json")


def test_fit_firm_prints_a_scenario_that_can_be_read_back(saved, capsys):
    shares = ["--equity-value", str(EQUITY * 1e6), "--equity-volatility", str(VOLATILITY)]
    assert main(["fit-firm", saved, *shares, "--debt", "1e8", "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert printed["asset_value"] == pytest.approx(1.2e8, rel=1e-4)
    assert Scenario.from_dict(printed["scenario"]).firm.value == pytest.approx(120, rel=1e-4)


def test_implied_prints_the_same_solution_as_text_and_as_json(saved, capsys):
    command = ["implied", "firm-value", saved, "--clean-price", str(120 - EQUITY)]
    assert main(command) == 0
    printed = dict(line.split() for line in capsys.readouterr().out.splitlines())
    assert main([*command, "--json"]) == 0
    (only,) = json.loads(capsys.readouterr().out)["solutions"]
    assert [float(printed["firm_value"]), only["value"]] == pytest.approx([120, 120], rel=1e-4)


def test_no_answer_is_a_failure_with_its_reason(saved, capsys):
    assert main(["implied", "volatility", saved, "--spread", "-0.01", "--compounding", "2"]) == 1
    assert "No asset volatility" in capsys.readouterr().err
    assert main(["fit-firm", saved, "--equity-value", "300", "--equity-volatility", "5"]) == 1
    assert "above 150%" in capsys.readouterr().err
