"""Today's curve in the side panel: from a file, typed, shifted and shared. All are made up."""

import json
import math

import pytest

from callbacks import files, form
from layouts import fields
from pricing import Scenario
from tests.callbacks.asking import CURVE, DATED, SMALL, act, ask, open_curve, values

HISTORY = "Date,3 Mo,2 Yr,10 Yr\n06/28/2024,5.1,4.1,4.0\n06/25/2024,5.4,4.6,4.2\n"


def curve_of(**changes):
    return form.read_question(values(**changes)).endogenous.scenario.rates.curve


@pytest.mark.parametrize(
    ("changes", "date", "words"),
    [
        (DATED, "2024-06-25", "of 25 Jun 2024: the latest on or before settlement"),
        ({}, "2024-06-28", "of 28 Jun 2024: the file's latest"),
        (DATED | {"settlement": "2020-01-06"}, "2024-06-28", "the file's latest"),
    ],
)
def test_a_file_of_many_dates_gives_the_curve_for_settlement_and_says_which(changes, date, words):
    outcome = open_curve(HISTORY, **changes)
    assert outcome["values"]["curve_as_of"] == date
    assert words in outcome["notice"][0]
    assert (outcome["values"]["curve"] == CURVE["curve"]) == (date == "2024-06-25")


def test_a_curve_far_from_settlement_says_so_for_as_long_as_it_is_used():
    note = ask(**DATED, **CURVE, curve_as_of="2024-05-27").text("curve-note")
    assert "27 May 2024, 30 days before settlement" in note


def test_a_file_that_can_be_read_two_ways_is_a_question_whose_answer_opens_it():
    pasted = "Tenor\tZero rate\n1y\t0.05\n5y\t0.1\n10y\t0.2"
    question = open_curve(pasted)
    assert "values" not in question
    assert [answer["unit"] for answer in question["answers"]] == ["decimal", "percent"]
    held = open_curve(pasted, corrections={"unit": "percent"})["values"]
    curve = curve_of(**held)
    assert (curve.kind, curve.rates) == ("zero", (0.0005, 0.001, 0.002))


def test_a_zero_curve_states_its_compounding_and_offers_the_others():
    pasted = "Tenor\tZero rate\tBid size\n1y\t5\t10\n10y\t4\t20"
    outcome = open_curve(pasted)
    assert "continuous, by assumption" in outcome["notice"][-1]
    assert "'Bid size': not chosen" in outcome["notice"][-1]
    answer = {"compounding": outcome["answers"][0]["compounding"]}
    curve = curve_of(**open_curve(pasted, corrections=answer)["values"])
    assert curve.rates == pytest.approx((math.log(1.05), math.log(1.04)))


def test_a_file_that_is_no_curve_changes_nothing():
    outcome = open_curve("Date,Close\n2024-06-25,101.5\n2024-06-26,102\n", **CURVE)
    assert "values" not in outcome
    assert "not a par curve" in outcome["notice"][1]


@pytest.mark.parametrize(
    ("typed", "words"),
    [
        ("1: 4; 10: 4.5; 5: 4.2", "Row 3"),
        ("1: 0.0543; 10: 0.042", "Type 4.2, or 0.042%"),
        ("1: 543", "Row 1: 543% is out of range"),
        ("1-3y: 4", "not a tenor"),
        ("360: 4", "Months need Mo"),
        ("1: 4; 10: ", "Row 2 needs both"),
    ],
)
def test_a_bad_curve_gets_a_message_that_names_its_row_or_its_unit(typed, words):
    answer = ask(curve=typed)
    assert words in answer.text("curve-note")
    assert answer.figures() == {}


def test_with_a_curve_the_shift_takes_the_place_of_theta_among_seven_sliders():
    for changes, gone in ((SMALL, "curve_shift"), (SMALL | CURVE, "theta")):
        props = ask(**changes).props
        hidden = [x.id for x in fields.MAIN if props[f"{x.id}-field"].get("hidden")]
        assert hidden == [gone, "conversion_shares"]
    assert curve_of(**CURVE, curve_shift=-50).rates == (0.049, 0.041, 0.037)


def test_a_saved_file_holds_the_curve_as_priced_and_an_edit_to_it_prevails_over_the_shift():
    data = json.loads(files.save(values(**CURVE, curve_shift=100)))
    assert Scenario.from_dict(data).rates.curve.rates == (0.064, 0.056, 0.052)
    data["rates"]["curve"]["rates"][0] = 0.07
    held = files.open_file(json.dumps(data).encode()).values
    assert (held["curve"], held["curve_shift"]) == ("3 Mo: 7; 2 Yr: 5.6; 10 Yr: 5.2", "0")


def test_the_chart_the_caption_and_the_description_show_the_shifted_curve():
    answer = ask(**SMALL, **CURVE, curve_shift=25)
    assert answer.line("curve-chart", "Given")["y"] == [5.65, 4.85, 4.45]
    assert answer.text("description-market") == "Par curve, shifted +25 bp"
    said = dict(answer.caption["Inputs, per 100 of face"])
    assert said["Today's curve"] == "3 Mo at 5.4%, 2 Yr at 4.6%, 10 Yr at 4.2%"
    assert said["Curve shift"] == "25 bp"
    assert not said.keys() & {"Long-run rate", "Short rate today"}


@pytest.mark.parametrize(
    ("name", "subject"), [("preset", "high_yield"), ("lesson", "equity-1"), ("open_exhibit", "")]
)
def test_no_date_or_curve_leaks_into_a_preset_a_lesson_or_an_exhibit(name, subject):
    held = values(**DATED, **CURVE, extra_spread=80, make_whole_spread=20)
    assert form.read_question(held | act(name, subject, held)["values"]) == form.read_question(
        values() | act(name, subject)["values"]
    )
