"""One issue among a firm's debt: its controls, its files and its links."""

import json

import pytest

from callbacks import control_states, files, form, links, loading
from layouts import description, fields
from layouts.fields.kinds import FormError
from layouts.presets import PRESETS
from pricing import Scenario
from pricing.market.issuers import RATINGS, typical_firm
from tests.callbacks.asking import SMALL, values
from tests.random_scenarios import random_issue

ISSUE = SMALL | {"firm_debt": "one_issue", "firm_value": 208}
TYPICAL = dict(zip(RATINGS, (name for name in PRESETS if name.startswith("typical")), strict=True))


def convertible(money=1e9, face=1000):
    """It has every key that only one issue can have. All of it is made up."""
    return {
        "firm": {"value": 20.8 * money, "volatility": 0.00926, "payout": 0.043,
                 "rate_correlation": -0.2,
                 "debt": {"face": 9.7 * money, "coupon": 0.0712, "average_maturity": 6.3}},
        "rates": {"model": "vasicek", "r0": 0.04, "kappa": 0.3, "theta": 0.05, "sigma": 0.01},
        "bond": {"face": face, "coupon": 0.0125, "frequency": 2, "maturity": 5,
                 "rank": {"ahead": 0.1, "equal": 0.65},
                 "conversion": {"when": "anytime", "shares": 12.4931 * face / 1000,
                                "share_price": 65.37},
                 "call": {"when": "anytime", "schedule": [{"start": 3, "price": 1}],
                          "trigger": 1.3}},
        "default": {"rule": "endogenous",
                    "recovery": {"of": "firm", "rate": 0.5, "fixed_cost": 0.25 * money}},
    }  # fmt: skip


def as_typed(data):
    """Without the noise of the products above."""
    return json.loads(json.dumps(data), parse_float=lambda text: float(f"{float(text):.12g}"))


def opened(data):
    return files.open_file(json.dumps(as_typed(data)).encode())


def sides(held, **options):
    question = form.read_question(held, **options)
    return question.endogenous.scenario, question.exogenous.scenario


@pytest.mark.parametrize("face", [100, 1000])
@pytest.mark.parametrize("money", [1e9, 1e3, 1, 1e12])
def test_a_file_and_its_link_give_back_the_very_same_scenario_in_any_money(money, face):
    found = opened(convertible(money, face))
    linked = links.open_link(links.query(found.values))
    assert found.problems == linked.problems == []
    saved = json.loads(files.save(linked.values))
    del saved["compare"], saved["view"]
    assert Scenario.from_dict(saved) == Scenario.from_dict(as_typed(convertible(money, face)))


@pytest.mark.parametrize("seed", range(40))
def test_the_page_holds_any_issue_as_it_is(seed):
    scenario = random_issue(seed)
    found = files.open_file(scenario.to_json().encode())
    assert found.problems == []
    held = sides(found.values, in_money=True)[scenario.default.rule == "barrier"]
    assert held.firm.value == pytest.approx(scenario.firm.value, rel=1e-13)
    assert held.schedule.parity == pytest.approx(scenario.schedule.parity, rel=1e-12)


def test_what_the_page_prices_does_not_depend_on_the_money():
    in_dollars, in_millions = (opened(convertible(*each)) for each in ((1e9, 1000), (1e3, 100)))
    assert sides(in_dollars.values) == sides(in_millions.values)
    assert sides(in_dollars.values)[0].schedule.parity == pytest.approx(12.4931 * 65.37 / 1000)


def test_a_plain_note_opens_with_nothing_of_any_other_bond_even_once_its_debt_is_switched_off():
    data = convertible()
    data["bond"] = {"face": 100, "coupon": 0.05, "frequency": 2, "maturity": 5}
    held = opened(data).values
    assert held.keys() >= fields.opening_scenario().keys()
    for share in fields.debt.SHARE.options:
        bond = sides(held | {"firm_debt": share})[0].bond
        assert bond == Scenario.from_dict(data).bond


@pytest.mark.parametrize("basis", ["firm", "face"])
@pytest.mark.parametrize("rule", [{"rule": "endogenous"}, {"rule": "barrier", "level": 0.88}])
def test_both_models_take_the_recovery_of_a_file_that_has_one_rule(rule, basis):
    found = opened(convertible() | {"default": rule | {"recovery": {"of": basis, "rate": 0.4}}})
    left, right = (side.default.recovery for side in sides(found.values))
    assert (left, left.of, left.rate, found.problems) == (right, basis, 0.4, [])


@pytest.mark.parametrize(
    ("changes", "basis"),
    [({}, "host"), ({"rank_ahead": 20}, "firm"), ({"conversion_shares": 1}, "firm")],
)
def test_a_barrier_recovers_the_host_only_for_a_bond_with_no_rank_and_no_shares(changes, basis):
    held = values(**ISSUE | changes, debt_barrier_basis="host")
    assert sides(held)[1].default.recovery.of == basis
    assert files.open_file(files.save(held).encode()) == (held, [])


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"asset_count": 3, "asset_list": "2: 20: 3; 1: 35: 0", "call": "never"},
        SMALL | {"exogenous_rule": "growing_barrier", "payout": 0},
        SMALL | {"exogenous_rule": "cash_flow", "rest": "shareholders"},
        {"endogenous_engine": "spectral", "exogenous_engine": "lattice"},
        {"conversion_shares": 2, "call_trigger": 130, "rank_ahead": 30, "debt_face": "3bn"},
    ],
)
def test_a_bond_can_be_priced_with_the_debt_on_or_off_and_a_file_keeps_what_is_hidden(changes):
    for share in fields.debt.SHARE.options:
        held = values(**changes, firm_debt=share)
        assert all((side.firm.debt is None) == (share == "all") for side in sides(held))
        assert files.open_file(files.save(held).encode()) == (held, [])


@pytest.mark.parametrize("name", PRESETS)
def test_seven_sliders_are_in_view_and_each_holds_the_presets_value(name):
    held = PRESETS[name].values
    off = fields.switched_off(held)
    shown = [field.given(held) for field in fields.MAIN if field.id not in off]
    assert len(shown) == 7
    assert all(x.slider.low <= float(held[x.id]) <= x.slider.high for x in shown)


@pytest.mark.parametrize(
    ("changes", "slider", "ends"),
    [
        ({"face": 1000, "share_price": 65}, "conversion_shares", (0, 31)),
        ({"face": 1000, "share_price": 2.5}, "conversion_shares", (0, 800)),
        ({"face": 1000, "conversion_shares": 12.5}, "share_price", (5, 160)),
        ({"volatility": 0.926}, "volatility", (0.1, 4)),
        ({"volatility": 0.926}, "firm_value", (90, 130)),
    ],
)
def test_a_sliders_range_suits_the_bond(changes, slider, ends):
    held = values(**ISSUE | changes)
    scale = control_states.arrangement(fields.INPUTS, held, {})[f"{slider}-slider"]
    assert (scale["min"], scale["max"]) == ends


@pytest.mark.parametrize("typed", ["10bn", "10 BN", "10000m", "1e10", "10,000,000,000", "0.01tn"])
def test_the_debt_may_be_typed_as_a_balance_sheet_has_it(typed):
    assert sides(values(**ISSUE, debt_face=typed), in_money=True)[0].firm.value == 20.8e9


@pytest.mark.parametrize(
    ("changes", "control", "words"),
    [
        ({"debt_face": "lots"}, "debt_face", "such as 2500, 750m or 10bn"),
        ({"debt_face": "1,250m"}, "debt_face", "two ways"),
        ({"firm_value": "20.8e9"}, "firm_value", "type 208"),
        ({"rank_ahead": 50, "rank_equal": 60}, "rank_equal", "empty this box"),
        ({"rank_ahead": 100}, "rank_equal", "Lower that"),
        ({"conversion_shares": 500}, "conversion_shares", "give the Face"),
        ({"conversion_shares": 1, "call": "anytime", "call_trigger": 1.3}, "call_trigger", "50%"),
    ],
)
def test_bad_input_gets_its_way_out_beside_a_control_in_view(changes, control, words):
    held = values(**ISSUE | changes)
    with pytest.raises(FormError) as refusal:
        form.read_question(held)
    assert words in refusal.value.messages[control]
    assert control not in fields.switched_off(held)


@pytest.mark.parametrize(
    ("path", "box"),
    [
        (("firm", "value"), "firm_value"),
        (("firm", "debt", "coupon"), "debt_coupon"),
        (("bond", "conversion", "share_price"), "share_price"),
        (("bond", "conversion", "shares"), "conversion_shares"),
        (("bond", "call", "trigger"), "call_trigger"),
        (("bond", "rank", "ahead"), "rank_ahead"),
    ],
)
def test_one_fault_in_an_issuers_file_costs_only_that_input(path, box):
    data = parent = convertible()
    for key in path[:-1]:
        parent = parent[key]
    parent[path[-1]] = "?"
    found, sound = opened(data), opened(convertible()).values
    assert [name for name, held in sound.items() if found.values[name] != held] == [box]
    assert [".".join(path) in problem for problem in found.problems] == [True]


def test_a_file_with_shares_and_no_debt_keeps_its_bond_and_gains_no_other_conversion():
    data = convertible(money=100)
    del data["firm"]["debt"]
    found = opened(data)
    bond = sides(found.values)[0].bond
    assert (bond.coupon, bond.conversion, bond.call.trigger) == (0.0125, None, None)
    assert "needs firm.debt" in found.problems[0]


@pytest.mark.parametrize("rating", RATINGS)
def test_a_typical_firms_preset_is_the_librarys_and_credits_its_source(rating):
    held = values(preset=TYPICAL[rating]) | PRESETS[TYPICAL[rating]].values
    scenario = sides(held)[0]
    firm, expected = scenario.to_dict()["firm"], typical_firm(rating)
    assert firm == expected | {"value": pytest.approx(expected["value"], abs=0.005)}
    assert "Huang, Nozawa and Shi 2025" in description.texts(scenario, held)[description.SOURCE]
    assert loading.not_held(scenario, held) == []


def test_the_line_says_what_the_bond_converts_into_and_where_it_ranks():
    held = opened(convertible()).values
    said = description.texts(sides(held)[0], held)
    assert said[description.BOND] == (
        "1.25% due in 5 years, callable after 3 years at 100 if the share is at 104.06, "
        "convertible at 80.04 a share"
    )
    assert said[description.MARKET] == (
        "One issue of a firm with assets of 20.8bn and debt of 9.7bn · Ranks behind 10% and ahead "
        "of 25% of the debt · Share at 65.37, parity 81.67"
    )
    assert said[description.SOURCE] == ""
