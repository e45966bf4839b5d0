"""The Market data page."""

import base64
import json
import re

import plotly.graph_objects as go
import pytest

from callbacks import form
from callbacks.cache import cache
from callbacks.request import solved
from pricing import market
from tests.callbacks.asking import CURVE, SMALL, Answer, values
from tests.pricing.market.files import month_ends
from tests.pricing.market.test_regression import table, term_market

RATES = market.example_file("rates").data


def ask(files=None, **changes):
    return Answer(values(**SMALL | changes, page="market"), files=files)


def upload(content, **corrections):
    return {
        "name": "mine.csv",
        "data": base64.b64encode(content).decode(),
        "corrections": corrections,
    }


def offered(answer):
    """What each "Use in the dashboard" would set."""
    found = re.findall(r'"data-subject": ("\{.*?\}")', json.dumps(answer.props["market-result"]))
    return [json.loads(json.loads(subject)) for subject in found]


@pytest.mark.parametrize("fit", ["history", "curve", "quote", "regression"])
def test_every_fit_works_at_once_on_data_that_is_labelled_as_simulated(fit):
    answer = ask(fit=fit)
    assert all(go.Figure(figure).data for figure in answer.figures().values())
    assert answer.figures()
    assert fit == "quote" or "Simulated" in answer.text("market-files")


@pytest.mark.parametrize(("fit", "slot"), [("history", "rates"), ("curve", "curve")])
def test_only_a_fit_to_the_users_own_file_can_be_used_in_the_dashboard(fit, slot):
    assert offered(ask(fit=fit)) == []
    assert len(offered(ask({slot: upload(market.example_file(slot).data)}, fit=fit))) == 1


def test_a_model_fitted_to_a_curve_replaces_the_side_panels_curve():
    content = market.example_file("curve").data
    (fitted,) = offered(ask({"curve": upload(content)}, fit="curve"))
    rates = form.read_question(values(**CURVE) | fitted).endogenous.scenario.rates
    expected = market.fit_curve(market.read_curve(content), rates.sigma).rates
    assert rates.curve is None
    assert (rates.kappa, rates.theta) == pytest.approx((expected.kappa, expected.theta), rel=1e-5)


def test_a_fitted_history_reaches_the_scenario():
    (changes,) = offered(ask({"rates": upload(RATES)}, fit_model="cir", fit_from="2015-01-01"))
    fit = market.fit_rates(market.read_rates(RATES), "cir", start="2015-01-01")
    rates = form.read_question(values() | changes).endogenous.scenario.rates
    assert rates.model == "cir"
    for name in ("r0", "kappa", "theta", "sigma"):
        assert getattr(rates, name) == pytest.approx(getattr(fit, name), rel=1e-5)


@pytest.mark.parametrize(
    ("unknown", "side"),
    [("volatility", "endogenous"), ("firm_value", "exogenous"), ("barrier", "exogenous")],
)
def test_using_an_implied_input_prices_the_bond_at_its_quote(unknown, side):
    answer = ask(
        fit="quote", unknown=unknown, quote_model=side, quoted_as="spread", quote_spread=700
    )
    result = solved(form.read_question(values(**SMALL) | offered(answer)[0])).results[side]
    assert result.spread == pytest.approx(0.07, abs=1e-4)


@pytest.mark.parametrize("unknown", ["volatility", "firm_value", "barrier"])
def test_an_input_is_implied_for_one_issue_among_a_firms_debt(unknown):
    issue = {"firm_debt": "one_issue", "debt_face": "10bn", "firm_value": 200, "recovery": 40}
    (changes,) = offered(ask(fit="quote", unknown=unknown, quote_price=95, **issue))
    results = solved(form.read_question(values(**SMALL | issue) | changes)).results
    side = "exogenous" if unknown == "barrier" else "endogenous"
    assert results[side].clean_price == pytest.approx(95, abs=0.01)


def test_a_quote_that_nothing_gives_is_explained_and_cannot_be_used():
    answer = ask(fit="quote", quote_price=150)
    assert offered(answer) == []
    assert "150" in answer.text("market-result")


def test_an_ambiguous_file_is_asked_about_and_then_read_as_answered():
    rows = [f"0{1 + n % 9}/0{1 + n // 9}/2020,{5 + (-1) ** n * n / 50:.2f}%" for n in range(9)]
    content = "\n".join(["Date,Rate", *rows]).encode()
    asked = ask({"rates": upload(content)})
    assert "date_order" in json.dumps(asked.props["market-files"])
    assert (asked.figures(), offered(asked)) == ({}, [])
    order = market.reading.dates.DATE_ORDERS[0]
    assert "rows used 9" in ask({"rates": upload(content, date_order=order)}).text("market-files")


def test_a_users_file_is_never_fitted_together_with_an_example():
    answer = ask({"rates": upload(RATES)}, fit="regression", regressors="own_files")
    assert "still the simulated example" in answer.text("market-result")
    assert offered(answer) == []


def test_the_regression_is_by_rating_when_asked():
    answer = ask({"spreads": {"corrections": {"group_column": "Rating"}}}, fit="regression")
    assert set(answer.line("market-right", "Estimate")["y"]) == {"A", "BBB", "BB"}


def test_an_upload_leaves_nothing_on_the_server(monkeypatch):
    example, stored = ask(), []
    monkeypatch.setattr(cache, "set", lambda key, value: stored.append(key))
    mine = ask({"rates": upload(b"\n".join(RATES.splitlines()[:2000]))})
    assert mine.text("market-result") != example.text("market-result")
    assert stored == []
    assert ask().props == example.props


def on_term(files=None, **changes):
    return ask(files, fit="regression", equation="term", **changes)


@pytest.mark.parametrize("regressors", ["same_file", "own_files"])
def test_on_the_term_slope_the_models_hold_firm_value_fixed(regressors):
    answer = on_term(regressors=regressors)
    result = solved(form.read_question(values(**SMALL))).results["endogenous"]
    assert answer.line("market-right", "Endogenous")["x"] == [
        pytest.approx(result.spread_rate_slope)
    ]
    assert "ΔTERM" in answer.text("market-result")
    assert "Simulated: a daily 30-year yield" in answer.text("market-result")


def test_the_long_yield_is_the_longest_tenor_of_a_rate_history_unless_another_is_named():
    dates, (spread, bill, long) = month_ends(40), term_market(40)
    curves = table("Date,3 Mo,10 Yr,30 Yr", dates, 100 * bill, 50 * (bill + long), 100 * long)
    files = {
        "spreads": upload(table("date,spread (bp)", dates, 1e4 * spread)),
        "rates": upload(curves, column="3 Mo"),
    }
    answer = on_term(files, regressors="own_files")
    assert re.search("−0.200 .* −0.100 .*“30 Yr”", answer.text("market-result"))
    assert "columns left out 1" in answer.text("market-files")
    answer = on_term(files, regressors="own_files", long_column="10 yr")
    assert re.search("−0.200 .*t = .* −0.200 .*“10 Yr”", answer.text("market-result"))
    answer = on_term(files, regressors="own_files", long_column="20 Yr")
    assert "no column is called “20 Yr”" in answer.text("market-result")


def test_one_file_can_hold_several_ratings_and_both_yields():
    dates, (spread, bill, long) = month_ends(40), term_market(40)
    rows = [
        (day, rating, size * 1e4 * s, 100 * b, 100 * y)
        for rating, size in (("A", 1), ("BB", 3))
        for day, s, b, y in zip(dates, spread, bill, long, strict=True)
    ]
    data = table("date,rating,spread (bp),DGS3MO,DGS30", *zip(*rows, strict=True))
    answer = on_term({"spreads": upload(data, rate_column="DGS3MO", group_column="rating")})
    assert list(answer.line("market-right", "Estimate")["x"]) == pytest.approx([-0.2, -0.6])


def test_a_users_spreads_never_meet_the_simulated_long_yield():
    answer = on_term({"spreads": upload(market.example_file("spreads").data)})
    assert "needs a long yield" in answer.text("market-result")
    assert answer.figures() == {}
