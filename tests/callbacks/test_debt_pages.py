"""What each page shows of one issue among a firm's debt, against the library."""

import numpy as np
import plotly.graph_objects as go
import pytest

from callbacks import form
from layouts.presets import PRESETS
from pricing import credit_curve, price
from pricing.analytics.hedging import hedge
from pricing.analytics.outputs import issuers_boundary
from tests.callbacks.asking import DATED, Answer, values
from tests.callbacks.test_debt import ISSUE, convertible, opened
from tests.reference import changed

SHARES = {"conversion_shares": 12.5, "face": 1000, "share_price": 65, "tolerance": "1e-3"}
SOFT_CALL = SHARES | {"call": "anytime", "call_start": 1, "call_trigger": 130}
BANK = {"volatility": 0.926, "firm_value": 108, "recovery": 90, "debt_coupon": 4, "payout": 3.5}
JUNIOR = {"rank_ahead": 60, "firm_value": 120}
SWEEP = {"page": "sensitivities", "tolerance": "1e-3"}


def ask(**changes):
    return Answer(values(**ISSUE | changes))


def scenario(**changes):
    return form.read_question(values(**ISSUE | changes)).endogenous.scenario


@pytest.mark.parametrize(
    "changes",
    [
        {"curve_axis": "maturity", "map_axis": "host"},
        BANK | {"surface_style": "contour"},
        SOFT_CALL | {"curve_axis": "rate"},
        DATED | JUNIOR | {"rate_model": "cir", "rate_volatility": 8},
        {"firm_value": 50},
        {"firm_value": 1, "barrier": 0, "match": [], "surface_style": "contour"},
        SOFT_CALL | {"firm_value": 50},
        SWEEP | {"across": "debt_maturity", "output": "boundary"},
        SWEEP | SHARES | {"sweep": "tornado"},
        BANK | {"page": "hedging", "tolerance": "1e-3"},
        SOFT_CALL | {"page": "hedging", "firm_value": 50},
        {"page": "convergence"},
    ],
    ids=str,
)
def test_every_view_of_an_issue_is_a_valid_figure_even_beside_a_bond_that_is_all_the_debt(changes):
    answer = Answer(values(**ISSUE | changes) | {"pinned": PRESETS["distressed"].values})
    assert answer.status == ""
    assert answer.figures()
    assert all(go.Figure(figure).layout.title.text for figure in answer.figures().values())


def test_a_file_in_dollars_shows_the_librarys_price_per_100_and_its_boundary_per_100_of_debt():
    data = convertible()
    data["firm"]["volatility"] = 0.3
    del data["bond"]["call"], data["bond"]["conversion"]
    held = opened(data).values
    answer, in_dollars = Answer(held), form.read_question(held, in_money=True).endogenous.scenario
    assert answer.text("endogenous-price") == f"{price(in_dollars).clean_price / 10:.2f}"
    boundary = 100 * credit_curve(in_dollars).default_boundary / 9.7e9
    assert float(answer.text("endogenous-rule").split()[4]) == pytest.approx(boundary, abs=0.03)
    assert answer.text("firm_value-note") == "Per 100 of debt: assets of 20.8bn against 9.7bn."
    inputs = answer.caption["Inputs, per 100 of face, and firm values per 100 of debt"]
    for pair in (["Total debt", "9.7bn"], ["Debt ranking equally", "65%"]):
        assert pair in inputs


def test_a_preset_claims_only_the_real_data_that_it_still_has():
    held = values(preset="typical_bbb") | PRESETS["typical_bbb"].values
    (_, whole), (_, edited) = (
        Answer(held | changes).caption["Data"][0] for changes in ({}, {"volatility": "30"})
    )
    assert "Huang" in whole
    assert ("Huang" in edited, "Treasury curve" in edited) == (False, True)


def test_a_firm_past_its_boundary_gets_a_sentence_and_the_price_of_its_recovery():
    answer = ask(firm_value=50)
    assert answer.text("verdict") == "The firm is already past its default boundary."
    assert "Holders recover 30.00" in answer.text("endogenous-remark")
    assert "already past" in ask(firm_value=50, page="hedging").text("hedging-endogenous-table")


def test_a_negative_duration_is_explained_on_each_page_that_shows_one():
    why = "higher rates make it grow faster and cheapen its debt"
    answer = ask(**JUNIOR)
    assert answer.number("endogenous-duration") < 0
    assert why in answer.text("endogenous-remark")
    assert "Negative" in answer.figures()["endogenous-duration-chart"]["layout"]["meta"]["subtitle"]
    assert why in ask(**JUNIOR, page="hedging").text("hedging-endogenous-table")
    assert why in ask(**JUNIOR | SWEEP, output="duration").text("sweep-barrier-note")


def test_the_duration_surface_ends_on_the_boundary_at_every_rate():
    mesh = ask().figures()["endogenous-duration-chart"]["data"][0]
    boundaries = issuers_boundary(price(scenario()), np.array(mesh["y"]) / 100)
    assert np.array(mesh["x"])[:, 0] == pytest.approx(boundaries, abs=1e-3)
    assert np.ptp(boundaries) > 5


def test_the_year_slider_starts_today_since_the_firm_can_default_at_any_time():
    answer = Answer(values(**ISSUE) | {"map_time": 0})
    assert answer.props["map_time"]["min"] == 0
    assert answer.figures()["endogenous-map"]["layout"]["meta"]["title"].endswith("today")


def test_a_banks_charts_show_the_firm_values_near_its_boundary():
    for chart in ("price-curve", "endogenous-map"):
        assert ask(**BANK).figures()[chart]["layout"]["xaxis"]["range"] == [80, 130]


def test_a_barrier_that_leaves_a_convertibles_shares_worthless_is_refused_beside_the_barrier():
    answer = ask(**SHARES, firm_value=80, barrier=10, match=[], debt_coupon=12)
    assert "Raise the barrier" in answer.text("barrier-note")
    assert answer.props["barrier-field"]["disabled"] is False


def test_a_sweep_of_the_shares_counts_them_for_the_bonds_own_face():
    line = ask(**SHARES | SWEEP, across="conversion_shares").line("sweep-left", "Endogenous")
    terms = {"when": "coupon_dates", "shares": line["x"][-1] / 10, "share_price": 65}
    expected = price(changed(scenario(), bond={"conversion": terms}), tolerance=1e-3)
    assert line["y"][-1] == pytest.approx(expected.clean_price, abs=1e-3)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"across": "conversion_ratio"}, "use Shares per bond"),
        ({"across": "debt_coupon", "firm_debt": "all"}, "One issue"),
        ({"across": "rank_ahead", "debt_barrier_basis": "host"}, "host bond"),
    ],
)
def test_a_sweep_of_an_input_that_does_not_apply_says_why(changes, words):
    assert words in ask(**SWEEP | changes).text("across-note")


def test_hedging_gives_the_shares_to_sell_or_says_why_the_barrier_has_none():
    answer = ask(page="hedging", debt_barrier_basis="host")
    shares = hedge(price(scenario()), 1e-4).equity_value
    assert f"sell equity 0.0 {shares:.1f}" in answer.text("hedging-endogenous-table")
    assert "does not say what equity is worth" in answer.text("hedging-exogenous-table")


def test_hedging_counts_a_soft_call_with_the_conversion():
    answer = ask(**SOFT_CALL, page="hedging")
    assert "Pure callable" not in answer.text("hedging-endogenous-table")
    chart = answer.figures()["hedging-endogenous-waterfall"]
    assert "soft call" in chart["layout"]["meta"]["subtitle"]


def test_the_instruments_page_says_why_it_cannot_price_an_issue_and_what_to_choose():
    answer = ask(page="instruments")
    assert "choose All of the debt" in answer.text("instrument-refusal")
    assert answer.props["instrument-results"]["hidden"]
