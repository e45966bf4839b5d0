"""The Your bond page, against the library. Every bond and issuer here is made up."""

import base64
import json
from types import SimpleNamespace

import plotly.graph_objects as go
import pytest

from callbacks import files, links
from callbacks.your_bond.inputs import Inputs
from layouts import shell
from layouts.lessons import STEPS
from layouts.your_bond import example
from layouts.your_bond import fields as f
from pricing import Scenario, market
from tests.callbacks.asking import Answer, act, values

TERMS = {"coupon": "7", "maturity_date": "15 Mar 2029", "settlement": "26 Jun 2024"}
NOTE = TERMS | {"call_dates": "15 Mar 2026: 103.5; 15 Mar 2027: 100", "price": "98"}
ISSUER = {"market_value": "4bn", "share_volatility": "45", "debt": "5000"}
CONVERTIBLE = TERMS | ISSUER | {"coupon": "1.25", "conversion_rate": "12.5", "share_price": "65"}
CONVERTIBLE |= {"call_dates": "15 Mar 2027: 100", "soft_call": "130", "price": "101"}
# A convertible holds the typical firm's value, which this debt is too short and dear for.
PAST_ITS_BOUNDARY = CONVERTIBLE | {"market_value": "", "rating": "high_yield", "recovery": "10"}
PAST_ITS_BOUNDARY |= {"debt_maturity": "0.25", "debt_coupon": "20"}
CURVES = "Date,3 Mo,2 Yr,10 Yr\n06/27/2024,5.5,4.7,4.3\n06/25/2024,5.4,4.6,4.2\n"


def held(typed):
    own = {f"your_{name}": text for name, text in typed.items()}
    assert own.keys() <= shell.FIELDS.keys()
    return values(page="your_bond") | own


def ask(typed, **message):
    answer = Answer(held(typed), **message)
    assert answer.status == ""
    return answer


def look(answer, name):
    return answer.props[f"your_{name}-field"]["className"]


def on_compare(answer):
    changes = json.loads(answer.element("your-open").find("button").get("data-subject"))
    return Answer(values(surface_style="contour") | changes)


def note_in_the_library(firm, **bond):
    strikes = [{"start": "2026-03-15", "price": 1.035}, {"start": "2027-03-15", "price": 1.0}]
    terms = {"face": 100, "coupon": 0.07, "frequency": 2, "maturity": "2029-03-15"}
    flat = {"kind": "par", "tenors": [0.5, 30], "rates": [0.04, 0.04]}
    return Scenario.from_dict(
        {
            "settlement": "2024-06-26",
            "firm": firm,
            "rates": {"model": "vasicek", "kappa": 0.05, "sigma": 0.01, "curve": flat},
            "bond": terms | {"call": {"when": "anytime", "schedule": strikes}} | bond,
            "default": {"rule": "endogenous", "recovery": {"of": "firm", "rate": 0.5}},
        }
    )


def assert_shows(answer, analysis):
    for name, duration in analysis.durations.items():
        assert answer.number(f"your-{name}-duration") == pytest.approx(duration, abs=0.006)
    parts = {name: answer.number(f"your-spread-{name}") for name in ("options", "default", "rest")}
    assert sum(parts.values()) == answer.number("your-spread-total")
    for name, shown in parts.items():
        assert shown == pytest.approx(1e4 * getattr(analysis.spread, name), abs=1.5)
    for name, chances in (("Risk-neutral", "risk_neutral"), ("Real-world", "real_world")):
        drawn = answer.line("your-default-chart", name)["y"][1:]
        assert drawn == pytest.approx(100 * getattr(analysis.credit, chances), abs=0.01)
    assert answer.element("your-failure") is None


def test_it_opens_on_a_labelled_example_with_a_whole_answer():
    answer = ask({})
    assert "made up" in answer.text("your-heading")
    assert list(answer.caption) == ["An example, partly made up", "Assumed"]
    assert "made up" in on_compare(answer).text("description-source")
    assert min(answer.number(f"your-spread-{part}") for part in ("options", "default", "rest")) > 0
    assert len([go.Figure(figure) for figure in answer.figures().values()]) == 3


def test_neither_the_example_nor_the_side_panel_reaches_a_users_bond():
    stated = Inputs(held(TERMS))
    assert stated.read.keys() - stated.assumed.keys() == {f.COUPON, f.MATURITY, f.SETTLEMENT}
    assert not stated.terms.schedule.live_rights
    other = {"volatility": "nonsense", "kappa": "2", "recovery": "10", "curve": "5 Yr: 9"}
    assert Inputs(held(TERMS) | other).terms == stated.terms
    assert Answer(held(TERMS) | other).status == ""


def test_a_link_to_the_example_holds_none_of_its_inputs():
    assert links.query(links.base_values() | {"page": "your_bond"}) == "v=1&page=your_bond"
    assert example.shown(links.open_link("page=your_bond&your_coupon=5").values)[f.CALLS.id] == ""


def test_a_blank_page_names_what_it_needs_and_settles_on_the_day_that_it_was_started():
    answer = ask({"started_on": "2025-02-03"})
    assert answer.text("your-next") == "Still needed: Coupon, Maturity, Clean price."
    assert answer.props["your_settlement"]["placeholder"] == "3 Feb 2025"
    assert look(answer, "settlement") == "field assumed"
    assert (answer.text("your-street"), answer.figures()) == ("", {})


def test_the_street_figures_come_in_a_draft_before_the_model_is_run(monkeypatch):
    monkeypatch.setattr(market, "analyse_bond", None)
    answer = ask(NOTE | {"price": "", "yield": "7.25"}, settled=False)
    scenario = note_in_the_library(market.typical_firm("A"))
    expected = market.analyse_quote(scenario, yield_to_maturity=0.0725)
    assert answer.reply["draft"]
    assert answer.number("your-clean-price") == round(expected.clean_price, 3)
    assert answer.number("your-oas") == round(1e4 * expected.oas)
    assert "flat curve at 4%" in answer.text("your-street")


def test_a_yield_of_hundreds_of_percent_is_taken_only_for_a_bond_days_from_maturity():
    typed = NOTE | {"price": "", "yield": "290", "call_dates": ""}
    short = ask(typed | {"maturity_date": "10 Jul 2024"}, settled=False)
    assert 89 < short.number("your-clean-price") < 91
    assert "no usable price" in ask(typed, settled=False).text("your_yield-note")


def test_with_no_share_data_a_typical_firm_stands_in_and_the_page_says_so():
    answer = ask(NOTE | {"rating": "high_yield", "market_value": "4000"})
    scenario = note_in_the_library(market.typical_firm("high_yield"), extra_spread=0.007)
    assert_shows(answer, market.analyse_bond(scenario, clean_price=98, solve_for="firm_value"))
    assert "typical high-yield firm stands in" in answer.text("your-stand-in")
    assert "share volatility and total debt" in answer.text("your-issuer-note")


def test_with_share_data_the_answer_is_that_of_the_fitted_firm():
    typed = {"debt_coupon": "6.5", "dividends": "80", "debt_ahead": "1bn", "debt_behind": "500"}
    answer = ask(NOTE | ISSUER | typed)
    firm = market.typical_firm("BBB", 5e9)
    firm["debt"]["coupon"] = 0.065
    scenario = note_in_the_library(firm, rank={"ahead": 0.2, "equal": 0.7})
    fit = market.fit_firm(scenario, 4e9, 0.45, 0.0, dividends=8e7)
    assert_shows(answer, market.analyse_bond(fit.scenario, clean_price=98))
    assert answer.element("your-stand-in") is None


def test_the_shares_correlation_is_assumed_unless_that_of_the_assets_is_typed():
    assumed, typed = ask(ISSUER), ask(ISSUER | {"correlation": "0.3"})
    assert look(assumed, "share_correlation") == "field assumed"
    assert "with rates of −0." in assumed.text("your-issuer-note")
    assert look(typed, "share_correlation") == "field"
    assert "with rates of 0.30" in typed.text("your-issuer-note")
    assert "The shares imply" in ask(ISSUER | {"rate_volatility": "0"}).text("your-issuer-note")


def test_the_issuer_alone_gives_its_firm_and_its_credit_curve():
    answer = ask(ISSUER)
    assert "The shares imply assets of" in answer.text("your-issuer-note")
    assert answer.figures().keys() == {"your-default-chart", "your-cds-chart"}
    assert answer.text("your-model") == answer.text("your-open") == ""


def test_every_input_that_was_not_typed_is_marked_as_assumed_and_can_be_typed_over():
    answer, inputs = ask(NOTE), Inputs(held(NOTE))
    untyped = [x for x in inputs.read if x.id.removeprefix("your_") not in NOTE]
    assert {f.RATING, f.FLAT_CURVE, f.RECOVERY, f.KAPPA, f.NON_DEFAULT} < set(untyped)
    for field in untyped:
        assert answer.props[f"{field.id}-field"] == {"hidden": False, "className": "field assumed"}
        assert field.label in answer.text("your-assumed")
    changed = ask(NOTE | {"recovery": "30"})
    assert look(changed, "recovery") == "field"
    assert "Recovery" not in changed.text("your-assumed")
    assert changed.text("your-credit") != answer.text("your-credit")


def test_a_convertible_shows_its_parity_premium_floor_and_delta():
    answer = ask(CONVERTIBLE)
    assert answer.number("your-parity") == 81.25
    assert answer.number("your-premium") == round(100 * (101 / 81.25 - 1), 1)
    assert 0 < answer.number("your-bond-floor") < 101
    assert 0 < answer.number("your-delta") < 1.5
    assert "The conversion price is 80.00" in answer.text("your-terms-note")


def test_a_convertible_has_street_figures_while_it_awaits_its_share_price():
    answer = ask(CONVERTIBLE | {"share_price": ""}, settled=False)
    assert answer.text("your-next") == "Still needed: Share price."
    assert answer.number("your-clean-price") == 101


@pytest.mark.parametrize(
    "typed", [NOTE, NOTE | ISSUER | {"rate_model": "cir", "debt_ahead": "2000"}, CONVERTIBLE]
)
def test_compare_opens_at_the_quoted_price_under_both_theories(typed):
    compare = on_compare(ask(typed))
    assert ("A typical firm" in compare.text("description-source")) == (typed is NOTE)
    for side in ("endogenous", "exogenous"):
        assert compare.number(f"{side}-price") == pytest.approx(float(typed["price"]), abs=0.011)


@pytest.mark.parametrize(
    ("typed", "words"),
    [
        (NOTE | ISSUER | {"price": "0.5"}, "Nothing gives"),
        (NOTE | {"price": "10"}, "in default already"),
        (PAST_ITS_BOUNDARY, "in default already"),
        (
            NOTE | ISSUER | {"share_volatility": "900"},
            "No firm fits. Assets would need",
        ),
    ],
)
def test_where_the_model_has_no_answer_a_sentence_says_why_and_the_rest_is_kept(typed, words):
    answer = ask(typed)
    assert words in answer.text("your-failure")
    assert answer.number("your-clean-price") == float(typed["price"])
    assert answer.text("your-open") == ""
    assert "decimal" not in answer.text("your-failure")
    assert links.open_link(answer.reply["link"]).values == links.base_values() | held(typed)


@pytest.mark.parametrize(
    ("typed", "at_fault", "words"),
    [
        ({"maturity_date": "04/05/2032"}, "maturity_date", "two ways"),
        ({"maturity_date": "15 Mar 2020"}, "maturity_date", "26 Jun 2024"),
        ({"call_dates": "15 Mar 2027: 100; 15 Mar 2026: 103"}, "call_dates", "Row 2"),
        ({"yield": "7"}, "yield", "empty the other"),
        ({"soft_call": "130"}, "conversion_rate", "needs a conversion rate"),
        ({"soft_call": "130", "conversion_rate": "10", "call_dates": ""}, "call_dates", "a row"),
        ({"conversion_rate": "1250", "share_price": "650"}, "conversion_rate", "Check"),
        ({"debt_ahead": "100"}, "debt", "Give the total"),
        ({"debt": "100", "debt_ahead": "60", "debt_behind": "40"}, "debt_behind", "less than"),
        ({"market_value": "lots"}, "market_value", "in millions"),
        (ISSUER | {"market_value": "4000000000"}, "market_value", "in millions"),
        ({"rate_volatility": "25", "kappa": "0"}, "rate_volatility", "Lower the rate volatility"),
    ],
)
def test_a_mistake_is_explained_beside_its_box(typed, at_fault, words):
    answer = ask(NOTE | typed)
    assert look(answer, at_fault) == "field invalid"
    assert words in answer.text(f"your_{at_fault}-note")
    assert "To correct" in answer.text("your-next")
    assert answer.text("your-model") == ""


def test_a_mistake_about_the_issuer_leaves_the_street_figures():
    assert ask(NOTE | {"debt": "-5"}).number("your-clean-price") == 98


@pytest.mark.parametrize("typed", ["12500", "12.5bn", "$12.5 BN", "12,500", "12,500.0", "12500m"])
def test_money_is_in_millions_unless_it_says_otherwise(typed):
    assert f.DEBT.parse(typed) == 12.5e9


def test_an_amount_with_a_comma_is_read_back():
    answer = ask({"debt": "12,500", "market_value": "12,5", "dividends": "1,250bn"})
    assert answer.text("your_debt-note") == "Read as 12.5bn."
    assert answer.text("your_market_value-note") == "Read as 12.5m."
    assert "two ways" in answer.text("your_dividends-note")


def test_the_inputs_outlast_a_lesson_an_exhibit_a_preset_and_another_bonds_file():
    mine = held(NOTE)
    other = base64.b64encode(files.save(values()).encode()).decode()
    asked = {"lesson": next(iter(STEPS)), "open_exhibit": "", "preset": "", "open_file": other}
    for name, subject in asked.items():
        assert not act(name, subject, mine)["values"].keys() & {field.id for field in f.ALL}
    saved = base64.b64encode(files.save(mine).encode()).decode()
    assert act("open_file", saved)["values"] == mine
    assert "Open on Compare" in act("save", held=mine)["notice"][0]


def test_a_curve_file_gives_this_page_the_curve_of_its_own_settlement_date():
    subject = f",{base64.b64encode(CURVES.encode()).decode()}"
    assert act("open_your_curve", subject, held(TERMS))["values"] == {
        "your_curve": "3 Mo: 5.4; 2 Yr: 4.6; 10 Yr: 4.2",
        "your_curve_kind": "par",
        "your_curve_as_of": "2024-06-25",
    }


def read_share_files(typed=TERMS, name="mine.csv", **contents):
    lines = (f"your_{x},{name},,{base64.b64encode(data).decode()}" for x, data in contents.items())
    outcome = act("read_share_files", "\n".join(lines), held(typed))
    (card,) = json.loads(outcome["panel"]).values()
    return SimpleNamespace(values=outcome["values"], card=card["innerHTML"])


def test_price_and_rate_files_fill_in_the_volatility_and_the_correlation():
    prices, rates = (market.example_file(kind).data for kind in ("prices", "rates"))
    series, start = market.read_prices(prices), "2023-01-01"
    volatility = market.equity_volatility(series, start=start).volatility
    link = market.rate_correlation(series, market.read_rates(rates), start=start)
    assert read_share_files({"history_start": start}, prices=prices, rates=rates).values == {
        "your_share_volatility": f"{100 * volatility:.1f}",
        "your_share_correlation": f"{link.correlation:.2f}",
    }
    assert read_share_files(prices=prices).values.keys() == {"your_share_volatility"}


def test_a_price_file_that_cannot_be_used_says_why_and_changes_no_box():
    short = b"Date,Close\n2024-01-02,10\n2024-01-03,11\n2024-01-04,12\n"
    found = read_share_files(name="%3Cb%3Emine", prices=short)
    assert found.values == {}
    assert "Give a longer history" in found.card
    assert "&lt;b&gt;mine" in found.card


def test_a_released_link_to_the_shares_tab_fits_its_issuer_here():
    outcome = act("open_link", "?v=1&page=market&fit=shares&market_cap=80&equity_volatility=40")
    assert "now the Issuer part of Your bond" in outcome["notice"][-1]
    read = Inputs(outcome["values"]).read
    assert [read[field] for field in f.SHARE_DATA] == [80e6, 0.4, 100e6]
    assert "The shares imply assets of" in Answer(outcome["values"]).text("your-issuer-note")


def test_the_shares_tabs_own_example_does_not_pass_for_a_users_issuer():
    opened = links.open_link("?v=1&page=market&fit=shares").values
    assert (opened["page"], example.is_untouched(opened)) == ("your_bond", True)
    assert links.open_link("?v=1&fit=shares").problems == []


def test_the_page_is_one_component_and_no_input_of_a_callback():
    page = shell.PAGES[f.PAGE_ID]
    assert [part.children for part in page.content] == [None]
    assert not {field.id for field in page.fields} & set(shell.controls_with_values())
