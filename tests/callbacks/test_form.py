"""Reading the controls, and what they say about bad input."""

import json

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from callbacks import form
from layouts import fields
from layouts.fields.kinds import FormError
from pricing import Scenario
from tests.callbacks.asking import SMALL, act, ask, values
from tests.manual import ROOT
from tests.reference import reference


def test_the_page_opens_on_the_reference_bond_which_is_also_the_example():
    opening = form.read_question(values()).endogenous.scenario
    example = (ROOT / "examples" / "callable_convertible.json").read_text(encoding="utf-8")
    assert opening == reference("opening-endogenous") == Scenario.from_dict(json.loads(example))


@pytest.mark.parametrize("typed", ["5.1", " 5.1 ", "5,1", "5.1%", "+5.1", "51e-1", 5.1])
def test_a_number_may_be_typed_in_any_usual_way(typed):
    assert form.read_question(values() | {"theta": typed}).endogenous.scenario.rates.theta == 0.051


@pytest.mark.parametrize(
    ("changes", "control", "words"),
    [
        ({"volatility": ""}, "volatility", "empty. Type a number from 0.1% to 150%"),
        ({"volatility": "high"}, "volatility", "not a number"),
        ({"kappa": "nan"}, "kappa", "not a number"),
        ({"correlation": 1}, "correlation", "out of range. Type a number from −0.99 to 0.99"),
        ({"firm_value": "1,250"}, "firm_value", "two ways"),
        ({"rate_model": "cir", "short_rate": -1}, "short_rate", "or the Vasicek model"),
        ({"rate_volatility": 9, "kappa": 0, "maturity": 30}, "rate_volatility", "shorten"),
        ({"endogenous_engine": "closed_form"}, "endogenous_engine", "Choose Spectral or Auto"),
        ({"exogenous_engine": "spectral"}, "exogenous_engine", "Choose Lattice or Auto"),
        ({"call_steps": "5"}, "call_steps", "needs both its year and its price"),
        ({"call_steps": "1: 101"}, "call_steps", "after Callable from"),
        ({"asset_count": 2.5}, "asset_count", "whole number"),
        ({"asset_count": 5, "asset_correlation": -0.4}, "asset_correlation", "-0.2"),
        ({"asset_count": 2, "call": "anytime"}, "asset_count", "use one asset"),
        ({"page": "instruments", "option_expiry": 11}, "option_expiry", "matures in 10 years"),
        (SMALL | {"page": "instruments", "instrument": "floater", "frequency": "continuous"},
         "frequency", "Use 1, 2, 4 or 12"),
        ({"page": "sensitivities", "across": "put_price"}, "across", "Put is Never"),
        ({"page": "sensitivities", "family": "volatility"}, "family", "Choose another"),
    ],
)  # fmt: skip
def test_bad_input_gets_its_message_and_leaves_the_charts_alone(changes, control, words):
    answer = ask(**changes)
    assert words in answer.text(f"{control}-note")
    state = answer.props[f"{control}-field"]
    assert (state["disabled"], state["className"]) == (False, "field invalid")
    assert not state.get("hidden")
    assert "until you correct" in answer.status
    assert answer.figures() == {}


@pytest.mark.parametrize("changes", [{}, SMALL, SMALL | {"exogenous_rule": "cash_flow"}])
def test_every_disabled_control_says_why(changes):
    answer = ask(**changes, tolerance="1e-3")
    names = [field.id for field in fields.INPUTS if field.has_control]
    disabled = [name for name in names if answer.props[f"{name}-field"]["disabled"]]
    assert ("barrier" if "exogenous_rule" in changes else "exogenous_recovery") in disabled
    assert all(answer.text(f"{name}-note") for name in disabled)


def test_commas_group_thousands_where_they_cannot_be_decimal_marks():
    assert (
        form.read_question(values(face="2,500,000"), in_money=True).endogenous.scenario.bond.face
        == 2.5e6
    )


def test_a_mistake_in_a_control_that_is_off_holds_nothing_up():
    assert ask(put_price="?").status == ""


def test_switching_the_rate_model_and_back_restores_the_volatility():
    cir = act("rescale_sigma", held=values(rate_model="cir"))["values"]
    assert cir == {"rate_volatility": "10"}
    assert act("rescale_sigma", held=values(**cir))["values"] == {"rate_volatility": "2"}


_ANYTHING = st.none() | st.booleans() | st.floats() | st.text(max_size=12) | st.lists(st.integers())


@settings(deadline=None, derandomize=True, suppress_health_check=list(HealthCheck))
@given(st.dictionaries(st.sampled_from(list(fields.opening_scenario())), _ANYTHING, max_size=3))
def test_whatever_a_browser_sends_is_a_question_or_a_message_beside_a_control(sent):
    try:
        found = form.read_question(values() | sent).endogenous.scenario
    except FormError as error:
        found = error.messages
    assert isinstance(found, Scenario) or found.keys() <= fields.opening_scenario().keys()
