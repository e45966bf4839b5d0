"""A bond in dates: what can be typed, switching from years, and what the pages make of it."""

import datetime as dt

import pytest

from callbacks import curves, files, form, loading
from layouts import description, fields, time_scale
from layouts.fields.kinds import FormError
from layouts.fields.terms import SETTLEMENT
from pricing import Scenario, price
from pricing.analytics.key_rates import key_rate_risk
from pricing.model.street import street_yield
from tests.callbacks.asking import CURVE, DATED, act, ask, values
from tests.manual import ROOT
from tests.reference import changed

CALLABLE = DATED | {"call": "coupon_dates", "call_dates": "2025-04-15: 102; 2026-04-15: 101"}


def scenario(**changes):
    return form.read_question(values(**changes)).endogenous.scenario


def switch(held, to):
    held = held | {"terms": to}
    return held | act("switch_terms", "2024-06-26", held)["values"]


@pytest.mark.parametrize(
    "typed",
    ["2032-04-15", "15 Apr 2032", " April 15, 2032 ", "15/04/2032", "4/15/2032", "20320415"],
)
def test_a_date_may_be_spelled_in_any_way_that_leaves_no_doubt(typed):
    assert SETTLEMENT.parse(typed) == dt.date(2032, 4, 15)


@pytest.mark.parametrize(
    ("changes", "control", "words"),
    [
        ({"settlement": ""}, "settlement", "A date is needed"),
        ({"maturity_date": "2031-02-29"}, "maturity_date", "not a date that exists"),
        ({"maturity_date": "04/05/2032"}, "maturity_date", "Type 5 Apr 2032 or 4 May 2032"),
        ({"maturity_date": "15 Apr 32"}, "maturity_date", "a year of four digits"),
        ({"maturity_date": "Apr 2032"}, "maturity_date", "needs a day"),
        ({"maturity_date": "2032"}, "maturity_date", "needs a day"),
        ({"maturity_date": "2024-01-15"}, "maturity_date", "26 Jun 2024"),
        ({"accrues_from": "2024-04-09", "first_coupon": "2025-04-10"},
         "first_coupon", "15 Apr 2025"),
        ({"accrues_from": "2024-07-01"}, "accrues_from", "ettlement"),
        ({"call": "anytime"}, "call_dates", "set Call to Never"),
        (CALLABLE | {"call_dates": "2025-04-15: 1.02"}, "call_dates", "Type 102, or 1.02%"),
        (CALLABLE | {"call_dates": "2025-04-15: 102; 2026-04-31: 101"}, "call_dates", "Row 2"),
        (CALLABLE | {"call_dates": "2026-04-15: 102; 2025-04-15: 101"}, "call_dates", "Row 2"),
        ({"asset_count": 2}, "asset_count", "date"),
        ({"page": "sensitivities", "across": "put_price"}, "across", "Put is Never"),
    ],
)  # fmt: skip
def test_bad_terms_get_a_message_in_the_pages_words_beside_a_control_in_view(
    changes, control, words
):
    answer = ask(**DATED | changes)
    note = answer.text(f"{control}-note")
    assert words in note
    assert "bond." not in note.removesuffix(".")
    assert not answer.props[f"{control}-field"].get("hidden")
    assert answer.figures() == {}


def test_a_coupon_typed_as_a_decimal_is_priced_with_a_word_on_its_unit():
    assert "type 6.5" in ask(**DATED, coupon=0.065).text("coupon-note")


def test_switching_to_dates_keeps_the_calls_on_coupon_dates_and_the_price_within_a_nickel():
    dated = switch(values(call_steps="5: 99"), "dates")
    assert (dated["settlement"], dated["maturity_date"]) == ("2024-06-26", "2034-06-26")
    assert dated["call_dates"] == "2026-06-26: 100; 2029-06-26: 99"
    before, after = (
        price(scenario(**held)) for held in ({"call_steps": "5: 99"}, as_changes(dated))
    )
    assert after.clean_price == pytest.approx(before.clean_price, abs=0.05)


def as_changes(held):
    return {name: value for name, value in held.items() if value != values()[name]}


@pytest.mark.parametrize(
    ("changes", "other"),
    [
        ({"maturity": "8.151", "call_steps": "5,1: 99"}, "dates"),
        (CALLABLE | {"call_dates": "1 Feb 2023: 103; 31 Aug 2025: 101"}, "years"),
    ],
)
def test_switching_there_and_back_loses_nothing_that_was_typed(changes, other):
    held = values(**changes)
    back = switch(switch(held, other), held["terms"])
    in_view = held.keys() - fields.switched_off(held).keys()
    assert {name: back[name] for name in in_view} == {name: held[name] for name in in_view}


def test_an_edit_in_years_carries_over_to_dates_and_leaves_the_other_terms():
    in_years = switch(values(**CALLABLE), "years")
    assert (in_years["call_price"], in_years["call_steps"]) == ("102", "1.8027: 101")
    back = switch(in_years | {"maturity": "5"}, "dates")
    assert (back["maturity_date"], back["call_dates"]) == ("2029-06-26", CALLABLE["call_dates"])


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({}, "8% due in 10 years, callable after 2 years at 100, convertible into 45% of the firm"),
        (CALLABLE | {"call_dates": "2026-04-15: 103.25", "coupon": 6.5},
         "6.5% of 15 Apr 2027, callable from 2026 at 103.25"),
        (CALLABLE | {"settlement": "2026-05-01", "call": "anytime"},
         "8% of 15 Apr 2027, callable now at 101"),
        (CALLABLE | {"call": "dates"},
         "8% of 15 Apr 2027, callable on 15 Apr 2025 at 102 and on 1 later date"),
        (DATED | {"make_whole_spread": 25, "coupon": 0},
         "Zero coupon of 15 Apr 2027, make-whole call at +25 bp"),
    ],
)  # fmt: skip
def test_one_line_says_what_is_being_priced(changes, words):
    assert description.bond(scenario(**changes)) == words


def test_the_headline_has_the_street_yield_and_says_when_the_price_is_above_the_make_whole():
    changes = DATED | CURVE | {"firm_value": 500, "make_whole_spread": 150}
    answer, result = ask(**changes), price(scenario(**changes))
    assert answer.text("endogenous-yield") == (
        f"{100 * street_yield(result.scenario, result.dirty_price):.2f}"
    )
    assert f"{result.make_whole_price:.2f}" in answer.text("endogenous-remark")
    assert "above it" in answer.text("endogenous-remark")
    assert "above it" not in ask(**changes | {"firm_value": 130}).text("endogenous-remark")


def test_the_maps_slider_reaches_every_date_and_the_map_names_it():
    changes = CALLABLE | {"call": "dates", "call_dates": "2024-09-02: 102; 2024-09-09: 101"}
    bond = scenario(**changes)
    scale = time_scale.slider_props(bond)
    dates = list(bond.schedule.decision_dates)
    stops = [scale["min"] + n * scale["step"] for n in range(len(dates))]
    assert [time_scale.date_at(bond, stop) for stop in stops] == dates
    title = ask(**changes).figures()["endogenous-map"]["layout"]["meta"]["title"]
    assert title == "Endogenous: decisions at maturity"


def test_a_tornado_moves_a_dated_maturity_and_a_whole_call_schedule():
    tornado = {"page": "sensitivities", "sweep": "tornado", "exogenous_engine": "lattice"}
    bars = ask(**CALLABLE | tornado).line("sweep-left", "Input raised")
    drawn = {label.partition(",")[0]: x for label, x in zip(bars["y"], bars["x"], strict=True)}
    today = price(scenario(**CALLABLE)).clean_price
    for label, moved in (
        ("Maturity", {"maturity_date": "2028-04-15"}),
        ("Callable from", {"call_dates": "2026-04-15: 102; 2027-04-15: 101"}),
        ("Call price", {"call_dates": "2025-04-15: 104; 2026-04-15: 103"}),
    ):
        change = price(scenario(**CALLABLE | moved)).clean_price - today
        assert drawn[label] == pytest.approx(change, abs=1e-3), label


def test_hedging_shows_the_librarys_dv01_and_key_rate_durations():
    answer = ask(**DATED, **CURVE, page="hedging")
    risk = key_rate_risk(price(scenario(**DATED, **CURVE)))
    assert f"DV01 {risk.dv01:.4f}" in answer.text("hedging-key-rate-table")
    bars = answer.line("hedging-key-rate-chart", "Endogenous")
    assert bars["x"] == ["2 years", "5 years", "10 years", "30 years"]
    assert bars["y"] == pytest.approx(list(risk.durations.values()), abs=1e-4)


@pytest.mark.parametrize(
    ("changes", "words"),
    [(DATED, "Years"), (CURVE, "curve"), ({"extra_spread": 50}, "Extra spread")],
)
def test_the_instruments_page_says_what_it_cannot_price_and_shows_no_figures(changes, words):
    answer = ask(**changes, page="instruments")
    assert words in answer.text("instrument-refusal")
    assert answer.props["instrument-results"]["hidden"]


_PAR = {"kind": "par", "tenors": [1 / 12, 7 / 365, 2, 30], "rates": [0.05, 0.051, 0.04, 0.045]}
_PAR["tenors"].sort()
_TINY = {"kind": "zero", "tenors": [1, 10], "rates": [-0.001, 0.002]}
_HULL_WHITE = {"model": "vasicek", "kappa": 0.05, "sigma": 0.01}
_NOTE = {"face": 1000, "coupon": 0.065, "frequency": 2, "maturity": "2032-04-15"}
_STEPS = [{"start": "2023-04-15", "price": 1.03}, {"start": 4.5, "price": 1.0}]


@pytest.mark.parametrize(
    ("rates", "bond"),
    [
        (_HULL_WHITE | {"curve": _PAR},
         {"day_count": "30/360", "accrues_from": "2024-04-09", "first_coupon": "2024-10-15",
          "call": {"when": "anytime", "schedule": _STEPS, "make_whole_spread": 0.0}}),
        (_HULL_WHITE | {"curve": _TINY},
         {"day_count": "ACT/360", "extra_spread": -0.01, "call": {"make_whole_spread": 0.005}}),
        ({"model": "cir", "r0": 0.03, "theta": 0.05, "kappa": 0.2, "sigma": 0.1, "curve": _PAR},
         {"maturity": 7.25, "put": {"when": "dates", "schedule": [{"start": 2, "price": 0.05}]}}),
    ],
)  # fmt: skip
def test_a_file_with_no_firm_opens_and_is_saved_again_with_the_same_terms_and_rates(rates, bond):
    data = {"settlement": "2024-06-26", "rates": rates, "bond": _NOTE | bond}
    given = Scenario.from_dict(data | {"default": {"rule": "none"}})
    found = files.open_file(given.to_json().encode())
    assert ["no firm" in problem for problem in found.problems] == [False, True]
    saved = Scenario.from_json(files.save(found.values))
    assert loading.not_held(given, found.values) == []
    assert saved.rates.curve.tenors == pytest.approx(given.rates.curve.tenors, rel=1e-13)
    riskless = Scenario.from_dict(saved.to_dict() | {"default": {"rule": "none"}})
    assert price(riskless, tolerance=1e-3).dirty_price == pytest.approx(
        price(given, tolerance=1e-3).dirty_price, rel=1e-9
    )


@pytest.mark.parametrize(
    ("good", "bad", "box"),
    [
        ("2024-06-26", "06/07/2024", "settlement"),
        ("2024-06-26", "2032-06-01", "maturity_date"),
        ("2032-04-15", "2032-04-31", "maturity_date"),
        ("2024-10-15", "2024-10-01", "first_coupon"),
        ("2028-04-15", "2028-02-30", "call_dates"),
        ("20, 30]", "20, 13]", "curve"),
    ],
)
def test_a_file_with_a_bad_date_or_curve_needs_only_that_box_corrected(good, bad, box):
    text = (ROOT / "examples" / "mgm_2032.json").read_text(encoding="utf-8")
    found = files.open_file(text.replace(good, bad).encode())
    assert len(found.problems) == 1
    with pytest.raises(FormError) as refusal:
        form.read_question(found.values)
    assert list(refusal.value.messages) == [box]
    typed, meant = ("13:", "30:") if box == "curve" else (bad, good)
    mended = {k: v.replace(typed, meant) for k, v in found.values.items() if isinstance(v, str)}
    scenario = form.read_question(found.values | mended).endogenous.scenario
    assert loading.not_held(Scenario.from_json(text), found.values | mended) == []
    assert scenario.settlement.isoformat() == "2024-06-26"


def test_the_line_names_a_make_whole_call_only_while_it_lasts():
    note = Scenario.from_json((ROOT / "examples" / "mgm_2032.json").read_bytes())
    call = note.to_dict()["bond"]["call"] | {"when": "dates"}
    ended = changed(note, settlement="2030-01-01", bond={"call": call})
    assert description.bond(ended) == "6.5% of 15 Apr 2032"
    assert "make-whole" in description.bond(changed(ended, bond={"call": call | {"schedule": []}}))


def test_a_curve_that_follows_settlement_keeps_the_kind_and_the_shift_that_were_set():
    content = (ROOT / "examples" / "curve.csv").read_bytes()
    found = curves.opened(content, {}, values(curve_kind="zero", curve_shift=25), again=True)
    assert (found["values"]["curve_kind"], found["values"]["curve_shift"]) == ("zero", "25")
    assert "as zero rates" in found["notice"][0]
