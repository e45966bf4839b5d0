"""What the lessons say is so."""

import re

import pytest

from callbacks import form, lessons
from callbacks.request import solved
from layouts.lessons import STEPS
from pricing import price
from pricing.analytics import hedging
from tests.callbacks.asking import Answer
from tests.reference import NO_DEFAULT, changed


def numbers(step):
    """The computed ones, which alone have decimals."""
    text = lessons.text_at(step).replace("−", "-")
    return [float(found) for found in re.findall(r"-?\d+\.\d+", text)]


def bonds(step):
    return solved(form.read_question(lessons.values_at(step)))


@pytest.mark.parametrize("step", STEPS)
def test_a_step_points_at_a_chart_that_it_shows_with_prices_matched(step):
    answer = Answer(lessons.values_at(step), settled=False)
    assert answer.reply["focus"] in answer.figures()
    assert lessons.text_at(step) in answer.text("lesson-bar")
    assert bonds(step).is_matched


def test_risk_moves_value_from_holders_to_shareholders():
    bond_before, bond, equity_before, equity = numbers("equity-2")
    assert bond_before - bond == pytest.approx(equity - equity_before, abs=0.02)
    assert bond < bond_before
    assert numbers("equity-3")[0] > 5
    assert numbers("equity-4")[0] < 80


def test_low_rates_bring_default_sooner_and_a_weak_firms_duration_is_short():
    at_high_rates, at_low_rates = numbers("falling_rates-1")
    weak, strong = numbers("falling_rates-4")
    assert at_low_rates > at_high_rates + 5
    assert 0 <= weak < strong / 5


def test_one_model_sells_host_bonds_and_the_other_buys_them():
    endogenous, exogenous = numbers("opposite_hedges-2")
    assert endogenous > 0 > exogenous
    results = bonds("opposite_hedges-3").results.values()
    sells, buys = (hedging.hedge(each, 1e-4, in_assets=True).host_bonds for each in results)
    assert sells > 0 > buys


def test_call_and_default_each_put_the_other_off():
    without_call, with_call = numbers("call_and_default-2")
    assert with_call < without_call
    riskless = changed(bonds("call_and_default-3").endogenous.scenario, default=NO_DEFAULT)
    found = price(riskless).boundaries(3)
    assert found.regions["call"].lower[found.short_rates <= 0.02].max() <= 10
    at_low_rates, at_high_rates = numbers("call_and_default-3")
    assert 100 < at_low_rates < at_high_rates
    steps = hedging.waterfall(hedging.variants(bonds("call_and_default-4").endogenous, 1e-4))
    assert steps["interaction"] > 0


def test_spreads_widen_with_correlation():
    assert bonds("correlation-2").endogenous.spread > 1.5 * bonds("correlation-1").endogenous.spread


def test_a_lesson_says_when_the_user_has_left_its_bond():
    strayed = Answer(lessons.values_at("equity-1") | {"volatility": "30"})
    assert "Restore this step" in strayed.text("lesson-bar")
    assert "Restore this step" not in Answer(lessons.values_at("equity-1")).text("lesson-bar")
