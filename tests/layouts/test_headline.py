"""What the headline says of a price's accuracy."""

import pytest

from layouts import headline
from pricing.analytics.comparison import Question, Side, compare
from pricing.engines.grid import levels
from tests.reference import changed, recovering, reference

CONVERTIBLE = changed(reference("opening-endogenous"), bond={"maturity": 2})
NO_COSTS = changed(CONVERTIBLE, default=recovering(1.0))


def texts(engine, tolerance, *, is_draft=False):
    question = Question(Side(CONVERTIBLE, engine), Side(NO_COSTS, engine), False, tolerance)
    return headline.texts(compare(question), None, is_draft=is_draft)


@pytest.fixture
def no_work_to_spare(monkeypatch):
    monkeypatch.setattr(levels, "_WORK_LIMIT", 1.0)


def test_a_price_within_its_tolerance_names_its_engine_and_error_and_does_not_warn():
    found = texts("lattice", 1e-3)
    assert "Lattice, ±0.0" in found["endogenous-method"]
    assert found["endogenous-warning"] == found["exogenous-warning"] == ""


def test_a_missed_tolerance_is_a_warning_that_names_its_cause_where_one_is_known(no_work_to_spare):
    found = texts("lattice", 1e-7)
    for side in ("endogenous", "exogenous"):
        assert found[f"{side}-warning"].startswith("The tolerance of 1e-05 was missed")
    assert "costly default" in found["endogenous-warning"]
    assert "costly default" not in found["exogenous-warning"]


def test_a_draft_says_that_it_is_refining_in_place_of_a_warning(no_work_to_spare):
    found = texts("lattice", 1e-7, is_draft=True)
    assert found["endogenous-method"].endswith("refining…")
    assert found["endogenous-warning"] == ""


def test_an_estimate_that_covers_a_simulations_policy_is_not_called_a_standard_error():
    found = texts("simulation", 1e-2)
    assert "Simulation, ±" in found["endogenous-method"]
    assert "Simulation, standard error" in found["exogenous-method"]
