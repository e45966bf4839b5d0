"""Links and files: nothing is lost, and damage is named."""

import base64
import json

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from callbacks import files, form, links, loading, messages
from layouts import fields, shell
from layouts.presets import PRESETS
from pricing import Scenario, ScenarioError, exhibits
from tests.callbacks.asking import CURVE, DATED, act, values
from tests.random_scenarios import random_scenario
from tests.reference import reference

ELABORATE = values(
    volatility=31.5, rate_model="cir", rate_volatility=12, face=2.5e8, call_steps="5: 101; 8: 100",
    put_price=85, fixed_cost=3, exogenous_recovery=45, match=[], barrier=70, tolerance="1e-3",
    endogenous_engine="lattice", page="sensitivities", across="kappa", title="R&D = 5% <b>é",
) | {"map_time": 4.5, "pinned": PRESETS["high_yield"].values, "preset": "distressed"}  # fmt: skip
REAL = values(
    **DATED | CURVE | {"call": "anytime"}, call_dates="15 Apr 2025: 103.25; 2.5: 100",
    day_count="ACT/ACT", accrues_from="2024-04-09", make_whole_spread=50, extra_spread=75,
    curve_shift=-25, curve_as_of="2024-06-25", theta=3,
)  # fmt: skip
REAL["pinned"] = fields.scenario_in(REAL | {"curve": "", "settlement": "2024-07-01"})
VIEWS = [values(), ELABORATE, REAL, *(values() | preset.values for preset in PRESETS.values())]
PROPERTY = settings(deadline=None, derandomize=True, suppress_health_check=list(HealthCheck))


def opened(data):
    return files.open_file(json.dumps(data).encode())


@pytest.mark.parametrize("held", VIEWS)
def test_a_link_and_a_file_each_give_back_the_whole_view(held):
    assert links.open_link(links.query(held)) == (held, [])
    assert files.open_file(files.save(held).encode()) == (held, [])


def test_a_link_holds_only_what_differs_in_readable_words():
    found = links.query(values(volatility=30, page="hedging"))
    assert found == "v=1&volatility=30&match_by=recovery&page=hedging"


def test_a_version_1_link_means_the_same_bond_whatever_the_page_opens_on(monkeypatch):
    monkeypatch.setattr(shell, "opening_values", lambda: pytest.fail("A link read the opening."))
    question = form.read_question(links.open_link("?v=1&volatility=30").values)
    assert question.endogenous.scenario == reference("opening-endogenous", firm={"volatility": 0.3})
    assert (question.match, question.exogenous.scenario.default.level) == (True, 0.95)


def test_a_damaged_link_keeps_what_is_valid_and_names_the_rest():
    found = links.open_link("v=1&volatility=40&kappa=fast&page=nowhere&colour=red&pin.theta=900")
    assert (found.values["volatility"], found.values["kappa"]) == ("40", "0.3")
    assert found.values["pinned"]["volatility"] == "40"
    names = ("kappa", "page", "colour", "pin.theta")
    assert all(name in problem for name, problem in zip(names, found.problems, strict=True))


@PROPERTY
@given(st.lists(st.tuples(st.sampled_from([*shell.opening_values(), "pin.kappa"]), st.text())))
def test_any_link_opens_as_a_view_that_makes_a_sound_link(pairs):
    found = links.open_link("&".join(f"{name}={text}" for name, text in pairs))
    assert links.open_link(links.query(found.values)).problems == []


@pytest.mark.parametrize(("own", "pinned"), [";%", "−é", "😀😁"])
def test_no_filling_of_the_boxes_makes_a_link_too_long_to_open(own, pinned):
    def fullest(name, character):
        most = shell.FIELDS[name].longest
        texts = (character * (most // size) for size in (1, 3, 6, 9, 12))
        return next(text for text in texts if messages._value(name, text) == text)

    names = shell.opening_values().keys() - {"match", "pinned"}
    held, earlier = ({name: fullest(name, each) for name in names} for each in (own, pinned))
    link = links.query(messages.checked_request({"values": held | {"pinned": earlier}})["values"])
    assert 1_000_000 < len(link) <= links.LONGEST_LINK


def test_a_saved_file_is_the_scenario_that_the_price_command_reads():
    saved = Scenario.from_json(files.save(ELABORATE))
    assert (saved.firm.value, saved.bond.face) == (3.25e8, 2.5e8)
    assert saved.default.recovery.fixed_cost == 7.5e6
    assert [step.price for step in saved.bond.call.schedule] == [1.0, 1.01, 1.0]


def test_an_edit_by_hand_prevails_over_the_saved_view():
    data = json.loads(files.save(values(volatility="30,0")))
    data["firm"]["volatility"] = 0.5
    assert opened(data).values["volatility"] == "50"


@pytest.mark.parametrize("seed", range(40))
def test_the_page_holds_any_scenario_as_it_is(seed):
    scenario = random_scenario(seed)
    held = loading.values_for(scenario)
    question = form.read_question(held, in_money=True)
    side = question.endogenous if scenario.default.rule == "endogenous" else question.exogenous
    assert side.scenario.firm.value == pytest.approx(scenario.firm.value, rel=1e-12)
    assert side.scenario.default.level == pytest.approx(
        0 if scenario.default.rule == "none" else scenario.default.level
    )
    assert loading.not_held(scenario, held) == []


def test_what_the_page_cannot_hold_is_named():
    assets = [{"value": 50, "volatility": 0.2, "payout": 0}] * 3
    matrix = [[1, 0.2, 0.4], [0.2, 1, 0.6], [0.4, 0.6, 1]]
    firm = {"assets": assets, "asset_correlation": matrix, "rate_correlation": 0}
    found = opened(reference("opening-endogenous").to_dict() | {"firm": firm})
    assert found.values["asset_correlation"] == "0.4"
    assert ["firm.asset_correlation" in problem for problem in found.problems] == [True]


@pytest.mark.parametrize(
    "exhibit", [each for paper in exhibits.papers() for each in paper.exhibits], ids=lambda e: e.id
)
def test_every_exhibit_opens_in_the_dashboard_whole(exhibit):
    outcome = act("open_exhibit", held=values(page="papers", exhibit=exhibit.id))
    assert outcome["values"]["page"] == "compare"
    assert form.read_question(outcome["values"]).endogenous.scenario.rates.model
    # Where the exhibit solves for its barrier, the solved one replaces the first guess.
    solves = exhibit.dashboard_scenario.to_dict().get("compare", {}).get("match", False)
    changed = loading.not_held(exhibit.dashboard_scenario, outcome["values"])
    assert changed == ["compare.default.level"] * solves


def test_a_damaged_file_keeps_what_is_valid_and_names_the_rest():
    data = json.loads(files.save(ELABORATE))
    data["firm"] |= {"value": "big", "colour": "red"}
    data["bond"]["call"]["schedule"][2]["price"] = -1
    data["compare"]["default"]["level"] = None
    del data["rates"]["kappa"]
    found = opened(data)
    for name in (
        "firm.value",
        "firm.colour",
        "schedule[2].price",
        "rates.kappa",
        "compare.default",
    ):
        assert any(name in problem for problem in found.problems), name
    kept = ("volatility", "face", "rate_model", "exogenous_recovery", "fixed_cost", "title")
    assert [found.values[name] for name in kept] == [ELABORATE[name] for name in kept]
    assert (found.values["call_steps"], found.values["firm_value"]) == ("5: 101", "130")


def test_a_value_that_only_looks_like_the_right_one_is_replaced():
    data = json.loads(files.save(values(volatility=40)))
    data["bond"]["call"]["schedule"][0]["price"] = True
    data["compare"]["default"]["level"] = float("inf")
    found = opened(data)
    assert (found.values["volatility"], len(found.problems)) == ("40", 2)


@pytest.mark.parametrize(
    ("content", "words"),
    [(b'{"firm": {', "line 1"), (b"[1]", "no firm"), (b"", "not valid"), (b" " * 2**21, "1 MB")],
    ids=["cut short", "other JSON", "empty", "huge"],
)
def test_a_file_with_nothing_to_keep_changes_nothing(content, words):
    outcome = act("open_file", base64.b64encode(content).decode())
    assert "values" not in outcome
    assert words in outcome["notice"][1]


def paths(tree):
    for key in tree if isinstance(tree, dict) else range(len(tree)):
        yield (key,)
        if isinstance(tree[key], dict | list):
            yield from ((key, *rest) for rest in paths(tree[key]))


_JSON = st.recursive(
    st.none() | st.booleans() | st.floats() | st.integers() | st.text(max_size=5),
    lambda inner: (
        st.lists(inner, max_size=2) | st.dictionaries(st.text(max_size=3), inner, max_size=2)
    ),
    max_leaves=4,
)


@PROPERTY
@given(st.data(), _JSON)
def test_one_fault_anywhere_in_a_file_never_loses_the_rest(data, junk):
    tree = parent = json.loads(files.save(ELABORATE))
    *steps, last = path = data.draw(st.sampled_from(list(paths(tree))))
    for step in steps:
        parent = parent[step]
    parent[last] = junk
    try:
        found = opened(tree).values
    except ScenarioError as error:
        pytest.fail(f"{path}: {error}")
    assert path[0] == "rates" or found["rate_volatility"] == "12"
    assert path[0] == "firm" or found["volatility"] == "31.5"


def test_bad_input_is_neither_saved_nor_pinned():
    for name in ("save", "pin"):
        assert act(name, held=values(kappa="?")) == {
            "notice": ["First correct: Reversion speed."],
            "number": None,
        }
