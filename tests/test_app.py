"""The command line."""

import json

import pytest

from app import main, server
from pricing import price
from pricing.numerics.jit import kernels_await_compiling
from pricing.warm_up import warm_up
from tests.reference import reference


@pytest.fixture
def saved(tmp_path):
    path = tmp_path / "bond.json"
    path.write_text(reference("opening-endogenous").to_json(), encoding="utf-16")
    return str(path)


def test_price_prints_the_librarys_figures(saved, capsys):
    expected = price(reference("opening-endogenous")).to_dict()
    assert main(["price", saved, "--json"]) == 0
    assert json.loads(capsys.readouterr().out) == expected
    assert main(["price", saved]) == 0
    printed = dict(line.split() for line in capsys.readouterr().out.splitlines())
    assert printed.keys() == expected.keys()
    assert float(printed["clean_price"]) == pytest.approx(expected["clean_price"])


def test_price_warns_of_a_missed_tolerance(saved, capsys):
    assert main(["price", saved, "--engine", "numeraire", "--grid-size", "4"]) == 0
    assert "missed its tolerance" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("more", "words"),
    [(["--engine", "closed_form"], "Use 'spectral'"), (["--tolerance", "5"], "fraction of face")],
)
def test_price_refuses_with_the_way_out(saved, capsys, more, words):
    assert main(["price", saved, *more]) == 2
    assert words in capsys.readouterr().err


def test_a_missing_file_is_named(tmp_path, capsys):
    assert main(["price", str(tmp_path / "absent.json")]) == 2
    assert "absent.json" in capsys.readouterr().err


@pytest.mark.parametrize("is_first", [True, False])
def test_only_a_first_start_says_that_it_is_compiling(monkeypatch, is_first):
    monkeypatch.setattr("serving.dashboard.kernels_await_compiling", lambda: is_first)
    assert ("compiling" in server.test_client().get("/_dash-layout").text) == is_first


def test_warming_up_leaves_nothing_to_compile():
    warm_up()
    assert not kernels_await_compiling()
