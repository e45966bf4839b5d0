"""Bad input raises one kind of error, which names the field, the cause and the way out."""

import json
import math

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from pricing import Scenario, ScenarioError
from tests.reference import changed, recovering, redemption, reference

OPENING = reference("opening-endogenous")
TWICE = {"when": "anytime", "schedule": [{"start": 3, "price": 1}, {"start": 2, "price": 1}]}
ABSENT = object()


def edited(path, value):
    data = block = OPENING.to_dict()
    *parents, last = path.split(".") if isinstance(path, str) else path
    for key in parents:
        block = block[key]
    if value is ABSENT:
        del block[last]
    else:
        block[last] = value
    return data


def refusal_of(data):
    with pytest.raises(ScenarioError) as refusal:
        Scenario.from_dict(data)
    return refusal.value


def check(error, field, cause, way_out):
    assert error.field == field
    assert str(error).startswith(field)
    assert cause in str(error)
    assert way_out in str(error)


@pytest.mark.parametrize(
    ("field", "value", "cause", "way_out"),
    [
        ("firm.volatility", 25, "is 25, but it must be from 0.001 to 1.5", "0.05 is 5%"),
        ("firm.volatility", "25%", "is '25%'", "without quotes or units"),
        ("firm.volatility", None, "must be a number", "from 0.001 to 1.5"),
        ("firm.payout", True, "is True", "must be a number"),
        ("firm.payout", math.nan, "is nan", "from 0 to 0.3"),
        ("firm.payout", ABSENT, "is missing", "Add it"),
        ("firm.value", 10**400, "is inf", "must be from"),
        ("firm.value", 0.5, "0.01 to 1000 times the face of 100", "same money"),
        ("firm.rate_correlation", 1, "is 1", "from -0.99 to 0.99"),
        ("firm.assets", [], "comes with firm.value", "Keep either"),
        ("firm", [130], "must be an object", "value, volatility"),
        ("rates", ABSENT, "is missing", "Add it"),
        ("rates.model", "hull-white", "is 'hull-white'", "'vasicek', 'cir'"),
        ("rates.kappa", -1, "is -1", "from 0 to 10"),
        ("rates.sigma", 0.3, "is 0.3", "from 0 to 0.25"),
        ("bond.face", 0, "is 0", "must be from"),
        ("bond.coupon", 8, "is 8", "as a decimal"),
        ("bond.frequency", 3, "is 3", "1, 2, 4, 12 or 'continuous'"),
        ("bond.frequency", True, "is True", "1, 2, 4, 12 or 'continuous'"),
        ("bond.maturity", 2035, "is 2035", "years from today"),
        ("bond.call.when", "american", "is 'american'", "'coupon_dates', 'anytime'"),
        ("bond.call.schedule", [], "has 0 entries", "leave out bond.call"),
        ("bond.call.schedule", 1.02, "must be a list", '[{"start": 3'),
        ("bond.conversion.ratio", 20, "from 0 to 1", "share of the firm"),
        ("default.rule", "merton", "is 'merton'", "'endogenous', 'barrier'"),
        ("default.test", "after_coupon", "has no such test", "use 'cash_flow'"),
        ("default.level", 0.6, "has no barrier", "Remove it"),
        ("default.recovery", ABSENT, "is missing", "Add"),
        ("default.recovery.of", "host", "only a barrier rule", "Use 'firm' or 'face'"),
        ("default.recovery.rate", 60, "from 0 to 1", "as a decimal"),
        ("default.recovery.rest", "lawyers", "is 'lawyers'", "'lost', 'shareholders'"),
        ("version", 2, "reads version 1", "Upgrade"),
        ("view", "3d", "must be an object", "leave it out"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_bad_entry_is_named_with_its_cause_and_a_way_out(field, value, cause, way_out):
    check(refusal_of(edited(field, value)), field, cause, way_out)


@pytest.mark.parametrize(
    ("changes", "field", "cause", "way_out"),
    [
        ({"rates": {"model": "cir", "r0": -0.01}}, "rates.r0", "cannot be negative", "Vasicek"),
        ({"rates": {"model": "cir", "theta": -0.01}}, "rates.theta", "negative", "0 or more"),
        ({"bond": {"put": redemption(102)}}, "bond.put.schedule[0].price", "is 102", "1 is par"),
        ({"bond": {"call": TWICE}}, "bond.call.schedule[1].start", "at 3", "earliest first"),
        ({"default": {"rule": "barrier"}}, "default.level", "is missing", "fraction of face"),
        (
            {"default": recovering(0.5, "face", fixed_cost=2)},
            "default.recovery.fixed_cost",
            "only to recovery of the firm",
            "Use 0",
        ),
        (
            {"rates": {"kappa": 0.05, "sigma": 0.05}, "bond": {"maturity": 30}},
            "rates.sigma",
            "discount factor exceeds 10",
            "Lower rates.sigma, raise rates.kappa or shorten bond.maturity",
        ),
    ],
)
def test_entries_that_conflict_are_named_with_a_way_out(changes, field, cause, way_out):
    with pytest.raises(ScenarioError) as refusal:
        changed(OPENING, **changes)
    check(refusal.value, field, cause, way_out)


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("firm.volatilty", "firm.volatility"),
        ("firm.correlation", "firm.rate_correlation"),
        ("rates.Kappa", "rates.kappa"),
        ("bond.callable", "bond.call"),
        ("default.recovery.fixedcost", "default.recovery.fixed_cost"),
        ("bonds", "bond"),
    ],
)
def test_an_unknown_key_is_answered_with_the_nearest_known_one(typed, meant):
    check(refusal_of(edited(typed, 1)), typed, "not a known key", f"Did you mean {meant}?")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "not valid JSON at line 1, column 1"),
        ('{\n"firm": {"value": 1,5}}', "line 2.*decimal points"),
        ("{“firm”: 1}", "straight double quotes"),
        ('{"firm": 1, "firm": 2}', "'firm' appears twice.*Keep one"),
        ('{"view": "é"}'.encode("latin-1"), "Save it as UTF-8"),
        ("[1, 2]", "must be an object with the keys firm, rates, bond, default"),
        ("[" * 100_000, "JSON"),
        ("9" * 5000, "cannot be read as JSON"),
        (None, "cannot be read as JSON"),
    ],
    ids=lambda value: ascii(value)[:20],
)
def test_a_file_that_is_no_scenario_says_what_is_wrong(text, message):
    with pytest.raises(ScenarioError, match=message):
        Scenario.from_json(text)


def test_a_view_holds_only_what_can_be_saved():
    assert "plain JSON" in str(refusal_of(edited("view", {"zoom": math.nan})))


def paths(value, path=()):
    entries = value.items() if isinstance(value, dict) else ()
    for key, entry in enumerate(value) if isinstance(value, list) else entries:
        yield (*path, key)
        yield from paths(entry, (*path, key))


PLACES = [
    *paths(OPENING.to_dict()),
    *("compare", "view", "bond.put", "default.level", "default.recovery.fixed_cost"),
]
WORDS = st.text(max_size=5) | st.sampled_from(
    ["cir", "continuous", "anytime", "barrier", "none", "host", "when", "schedule", "default"]
)
JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.floats(0, 1) | WORDS,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(WORDS, inner, max_size=3),
    max_leaves=6,
)
REPEATABLY = settings(max_examples=500, deadline=None, derandomize=True, database=None)


@REPEATABLY
@given(st.sampled_from(PLACES), JSON)
@example("rates.kappa", 5e-324)
def test_any_value_anywhere_gives_a_scenario_or_a_scenario_error(place, value):
    try:
        scenario = Scenario.from_json(json.dumps(edited(place, value)))
    except ScenarioError:
        return
    assert Scenario.from_json(scenario.to_json()) == scenario


@REPEATABLY
@given(JSON.map(json.dumps) | st.text() | st.binary())
def test_arbitrary_text_is_refused_with_a_scenario_error(text):
    with pytest.raises(ScenarioError):
        Scenario.from_json(text)
