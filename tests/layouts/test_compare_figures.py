"""What the Compare page draws and says away from its opening bond."""

from itertools import combinations, pairwise

import numpy as np
import pytest
from scipy.stats import norm

from callbacks import form
from layouts import headline
from layouts.figures import curves
from layouts.figures.duration import difference_figures, duration_figures
from layouts.figures.regions import region_figure
from layouts.presets import PRESETS, STRAIGHT, scenario_with
from pricing.analytics import outputs
from pricing.analytics.comparison import compare
from pricing.analytics.curves import against_firm_value


def compared(**changes):
    return compare(form.read_question(scenario_with(changes)))


def said(found):
    return headline.texts(found, None, is_draft=False)


def test_a_small_gap_in_duration_is_no_other_hedge_but_one_in_default_probability_is_said():
    found = compare(form.read_question(PRESETS["convertible"].values))
    left, right = found.results.values()
    assert 0.02 < abs(left.effective_duration - right.effective_duration) < 0.1
    texts = said(found)
    assert texts["verdict"] == "Same price and hedge."
    odds = f"{right.default_probability:.0%} against {left.default_probability:.0%}"
    assert odds in texts["verdict-detail"]
    assert texts["endogenous-probability-label"] == "Risk-neutral default, 5 yr"


@pytest.mark.parametrize(
    ("at", "slider", "other", "words"),
    [
        ({"recovery": 10}, "recovery", 40, "Recovery has no effect below 45%"),
        ({"rate_volatility": 0}, "correlation", 0.9, "Correlation has no effect"),
        ({"kappa": 0}, "theta", 12, "long-run rate has no effect"),
        ({"volatility": 5}, "recovery", 100, "too remote for Recovery"),
        ({"conversion_ratio": 0.02}, "conversion_ratio", 0.01, "too far from making conversion"),
    ],
)
def test_a_slider_that_does_nothing_is_explained(at, slider, other, words):
    here, there = compared(**at), compared(**at | {slider: other})
    assert here.endogenous.dirty_price == pytest.approx(there.endogenous.dirty_price, abs=0.02)
    assert words in said(here)["endogenous-remark"]
    assert words not in said(compared())["endogenous-remark"]


def test_holders_who_convert_are_not_said_to_recover_nothing():
    assert said(compared(recovery=0))["endogenous-method"].startswith("Recovers 45% of firm")


def test_with_both_rights_at_any_time_nothing_is_held_between_the_call_and_conversion():
    for result in compared(call="anytime", conversion="anytime").results.values():
        regions = result.boundaries(3).regions
        assert "conversion" not in regions
        np.testing.assert_allclose(regions["forced_conversion"].lower, 100 / 0.45, atol=0.01)
        called = regions["call"].upper[np.isfinite(regions["call"].upper)]
        assert np.median(called) == pytest.approx(100 / 0.45, abs=0.01)


@pytest.mark.parametrize("ratio", [0.3, 0.45, 0.7, 0.9])
def test_every_wide_region_is_named_and_no_two_names_meet(ratio):
    result = compared(conversion_ratio=ratio).endogenous
    labels = region_figure("endogenous", result, 3, "rate")["layout"]["annotations"]
    assert {"Default", "Call", "Today"} <= {each["text"] for each in labels}

    def box(label):
        """In pixels of a plot of 290 by 190, which holds 290 of firm value and 10 points."""
        lines = label["text"].split("<br>")
        size = np.array([6 * max(map(len, lines)), 13 * len(lines)])
        place = label.get("ax", label["x"]), 19 * label.get("ay", label["y"])
        return np.add(place, (0, label.get("yshift", 0))), size[
            :: -1 if label.get("textangle") else 1
        ]

    for (first, its_size), (second, other_size) in combinations(map(box, labels), 2):
        assert (np.abs(first - second) >= (its_size + other_size) / 2).any()


def spread_axis(found):
    firm = curves.firm_values(found)
    lines = {side: against_firm_value(result, firm) for side, result in found.results.items()}
    return curves.spread_figure(found, lines, {}, "firm")["layout"]["yaxis"]["range"]


def test_the_spread_axis_neither_chases_a_wipeout_nor_drops_the_positive_spreads():
    wipeout = {"exogenous_recovery": 0, "firm_value": 80, "volatility": 12, "payout": 5}
    assert spread_axis(compared(**STRAIGHT, **wipeout, recovery=100, match_by="barrier"))[1] < 3000
    low, high = spread_axis(compared(firm_value=480, call="never"))
    assert low < -500
    assert high > 500


def test_a_surface_has_no_teeth_along_a_boundary_that_is_crossed_today():
    mesh = duration_figures(compared(frequency="continuous"), "surface")[0]["data"][0]
    on_edge = mesh["z"][:, 0]
    assert np.ptp(mesh["x"][:, 0]) > 1
    bends = [abs(after - before) for before, after in pairwise(np.diff(on_edge))]
    assert max(bends) < 0.03 * np.ptp(mesh["z"])


def test_the_difference_is_one_models_surface_less_the_others():
    found = compared()
    mesh = difference_figures(found, "contour")[0]["data"][0]
    left, right = (
        each.surface(mesh["x"][9], mesh["y"][7] / 100) for each in found.results.values()
    )
    expected = (right.effective_duration - left.effective_duration).item()
    assert mesh["z"][7, 9] == pytest.approx(expected, abs=0.002)


def test_equity_beside_a_zero_at_a_constant_rate_is_black_and_scholes_call():
    flat = {"rate_volatility": 0, "theta": 4, "coupon": 0, "payout": 0, "maturity": 5}
    result = compared(**STRAIGHT, **flat, recovery=100).endogenous
    width = 0.25 * 5**0.5
    d1 = (np.log(1.3) + 0.04 * 5) / width + width / 2
    call = 130 * norm.cdf(d1) - 100 * np.exp(-0.2) * norm.cdf(d1 - width)
    assert outputs.reading(result, "equity").value == pytest.approx(call, abs=1e-6)
    assert outputs.reading(result, "equity_delta").value == pytest.approx(norm.cdf(d1), abs=1e-6)
