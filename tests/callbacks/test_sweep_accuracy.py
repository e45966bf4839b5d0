"""A sensitivity chart is solved on coarse grids. Its numbers must be as good as it says."""

import re
from dataclasses import replace

import numpy as np
import pytest

from callbacks import form
from layouts.figures.sweeps import OUTPUTS
from layouts.presets import PRESETS
from pricing.analytics import outputs
from pricing.analytics.comparison import compare
from tests.callbacks.asking import SMALL, Answer, ask, values

ANYTIME = SMALL | {"conversion_ratio": 0, "call": "anytime", "call_start": 1, "recovery": 100}
ISSUE = dict(PRESETS["typical_high_yield"].values) | {"maturity": 4}


def stated_error(answer):
    subtitle = answer.figures()["sweep-left"]["layout"]["meta"]["subtitle"]
    return float(re.search(r"Good to about ±([\d.]*\d)", subtitle)[1])


@pytest.mark.parametrize(
    ("bond", "output", "across", "barrier"),
    [
        (SMALL, "price", "payout", "held"),
        (SMALL, "duration", "volatility", "solved"),
        (SMALL, "probability", "firm_value", "held"),
        (SMALL, "boundary", "coupon", "held"),
        (ANYTIME, "spread", "volatility", "held"),
        (ANYTIME, "price", "kappa", "held"),
        (ISSUE, "duration", "correlation", "solved"),
        (ISSUE, "price", "volatility", "held"),
    ],
)
def test_a_curve_is_within_its_stated_error_of_accurate_prices(bond, output, across, barrier):
    swept = {"output": output, "across": across, "sweep_barrier": barrier}
    answer, today = ask(**bond, page="sensitivities", **swept), compare(question(bond))
    lines = {side: answer.line("sweep-left", side.title()) for side in today.results}
    compared = 0
    for n, x in list(enumerate(lines["endogenous"]["x"]))[1::5]:
        moved = question(bond | {across: x})
        if barrier == "held":
            moved = outputs.holding_match(moved, today)
        for side, exact in outputs.readings(compare(moved), output).items():
            if np.isfinite(exact.value):
                expected, compared = OUTPUTS[output].scale * exact.value, compared + 1
                assert lines[side]["y"][n] == pytest.approx(expected, abs=stated_error(answer))
    assert compared >= 6


def question(bond):
    return replace(form.read_question(values(**bond)), tolerance=1e-4)


def test_a_curve_passes_through_todays_price_and_is_smooth_where_it_barely_moves():
    line = ask(**ANYTIME, page="sensitivities", across="correlation").line(
        "sweep-left", "Endogenous"
    )
    today = compare(question(ANYTIME)).endogenous
    x, y = np.array(line["x"]), np.array(line["y"])
    correlation = today.scenario.firm.rate_correlation
    assert np.interp(correlation, x, y) == pytest.approx(today.clean_price, abs=1e-4)
    ripple = y - np.polyval(np.polyfit(x, y, 4), x)
    assert np.abs(ripple).max() < 0.005 * np.ptp(y)


@pytest.mark.parametrize("kind", ["curves", "heat_map", "tornado"])
def test_every_kind_of_chart_comes_first_as_a_draft_that_claims_no_accuracy(kind):
    draft = Answer(values(**SMALL, page="sensitivities", sweep=kind, coupon=7.37), settled=False)
    assert draft.reply["draft"]
    assert "Good to" not in draft.figures()["sweep-left"]["layout"]["meta"]["subtitle"]
