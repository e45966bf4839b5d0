import base64
import csv
import io
import json
import logging

import numpy as np
import openpyxl
import plotly.graph_objects as go
import pytest

from app import server
from callbacks import jobs
from callbacks.cache import cache, job_status
from callbacks.portfolio import inputs, reply
from layouts import shell
from pricing import progress
from pricing.market import analyse_portfolio
from pricing.market.portfolio_example import example_holdings
from tests.callbacks.asking import Answer, act

THEORIES = ("fixed_spread", "barrier", "endogenous")
HEADER = "Name,Sector,Rating,Coupon (%),Maturity,Price,Par Value"
# All made up.
BONDS = f"""Holdings as of,2025-03-03
{HEADER},Call Date,Call Price,Equity Market Value,Share Volatility (%),Total Debt,Frequency,Risk
Quillon Rail,Transport,BBB,5.25,2031-06-15,96.5,2000000,,,,,,1,7
Marrow Foods,Consumer,B,7.5,2030-02-01,97,1000000,2027-02-01,102,,,,2,8
Tessel Power,Utilities,BB,6,2029-09-15,98,1500000,,,900,45,1000,2,9
Cash,,,,,100,50000,,,,,,,
"""
CURVE = "Date,3 Mo,2 Yr,10 Yr,30 Yr\n2025-03-03,4.3,4.0,4.2,4.5\n"
CURVE_BLOCK = {"kind": "par", "tenors": [0.25, 2, 10, 30], "rates": [0.043, 0.04, 0.042, 0.045]}
HOSTILE = ("<img src=x onerror=alert(1)>", "=1+1", '@SUM(A1) #14569b & "so"')


def file(text, name="list.csv", **corrections):
    data = base64.b64encode(text.encode()).decode()
    return {"name": name, "data": data, "corrections": corrections}


def message(holdings=None, curve=None, draft=False, job=None, **typed):
    given = {"holdings": holdings, "holdings_curve": curve}
    files = {slot: file(x) if isinstance(x, str) else x for slot, x in given.items() if x}
    inputs = {f"portfolio_{name}": text for name, text in typed.items()}
    return {"files": files, "inputs": inputs, "draft": draft, "job": job}


class Page(Answer):
    def __init__(self, *files, **more):
        self.reply = server.test_client().post(reply.ROUTE, json=message(*files, **more)).json
        assert "status" not in self.reply
        self.props = json.loads(self.reply["panel"])
        self.rows = self.reply.get("table", {}).get("rows")

    def download(self, kind):
        return base64.b64decode(self.reply["downloads"][kind]["data"])

    def your_bond(self, line):
        opening = self.reply["opening"]
        held = opening["shared"] | opening["rows"][str(line)] | {"page": "your_bond"}
        return Answer(shell.opening_values() | held)


def hostile_list():
    text = io.StringIO()
    rows = [[x, x, x, 5, f"203{n}-06-15", 96, 1000] for n, x in enumerate(HOSTILE)]
    csv.writer(text).writerows([[*HEADER.split(","), HOSTILE[0]], *([*row, 1] for row in rows)])
    return text.getvalue()


def test_the_page_opens_on_a_labelled_example_and_prices_it_once(monkeypatch):
    page = Page()
    assert "made up" in page.text("portfolio-heading")
    assert page.number("portfolio-priced") == len(page.rows) == 60
    assert page.text("portfolio-cautions") == ""
    assert all(row["endogenous"] > 0 for row in page.rows)
    assert {"fitted", "typical AA", "typical high yield"} <= {row["firm"] for row in page.rows}
    for figure in page.figures().values():
        go.Figure(figure)
    monkeypatch.setattr(reply, "analyse_portfolio", None)
    assert Page(draft=True).reply == page.reply


def test_the_template_is_the_example():
    assert act("save_example", "holdings")["download"]["text"] == example_holdings().decode()


def test_the_page_shows_the_library_s_figures():
    page = Page(BONDS, CURVE, non_default="40")
    expected = analyse_portfolio(BONDS.encode(), curve=CURVE_BLOCK, non_default_spread=0.004)
    totals = expected.totals()
    assert page.number("portfolio-yield") == round(100 * totals.yield_to_maturity, 2)
    assert page.number("portfolio-oas") == round(1e4 * totals.oas)
    for theory, dots in zip(THEORIES, page.figures()["portfolio-durations"]["data"], strict=True):
        assert page.number(f"portfolio-{theory}-duration") == round(totals.durations[theory], 2)
        assert f"{totals.hedges[theory]:,.0f}" in page.text("portfolio-risk")
        each = [row.figures[f"{theory}_duration"] for row in expected.rows]
        assert dots["y"] == pytest.approx(each, abs=5e-4)
        assert [row[theory] for row in page.rows] == pytest.approx(each, abs=1e-6)
    assert page.download("csv").decode("utf-8-sig") == expected.to_csv()
    assert all(name in page.text("portfolio-totals") for name in ("Transport", "BBB"))


@pytest.mark.parametrize("row", range(3), ids=["annual", "callable", "fitted"])
def test_a_row_has_the_same_figures_in_your_bond(row):
    page = Page(BONDS, CURVE, non_default="40")
    shown = page.rows[row]
    bond = page.your_bond(shown["line"])
    assert bond.number("your-yield-to-maturity") == round(shown["yield"], 3)
    assert bond.number("your-oas") == round(shown["oas"])
    for theory in THEORIES:
        assert bond.number(f"your-{theory}-duration") == pytest.approx(shown[theory], abs=0.02)


def test_a_list_is_never_priced_on_the_example_s_curve_or_date():
    page = Page(BONDS, draft=True)
    assert "draft" not in page.reply
    assert "Settles 4 Mar 2025. Curve: none" in page.text("portfolio-heading")
    assert "need the Treasury curve" in page.text("portfolio-risk")
    assert {row["oas"] for row in page.rows} == {None}
    assert "your_curve" not in page.reply["opening"]["shared"]
    undated = BONDS.split("\n", 1)[1]
    assert Page(undated).props["portfolio-answer"]["hidden"]
    assert Page(undated).text("portfolio-problems").startswith("Settlement. The file states no")
    assert len(Page(undated, settlement="4 Mar 2025").rows) == 3


def test_a_curve_that_is_not_of_the_list_s_day_is_warned_of():
    stale = Page(BONDS, CURVE.replace("2025", "2024"), draft=True)
    assert "3 Mar 2024" in stale.text("portfolio-cautions")
    assert "flat curve at 4%" in Page(BONDS, flat_curve="4", draft=True).text("portfolio-cautions")


def test_a_draft_has_the_street_figures_and_no_downloads():
    draft, whole = Page(BONDS, CURVE, draft=True), Page(BONDS, CURVE)
    assert draft.reply["draft"] == "Pricing default for 3 bonds"
    assert "downloads" not in draft.reply
    assert draft.text("portfolio-yield") == whole.text("portfolio-yield")


def test_the_boxes_give_the_conventions_of_rows_that_have_none():
    text = f"{HEADER}\nA,,,5,2031-06-15,96,1000\n"
    page = Page(text, settlement="2025-03-04", frequency="1", day_count="ACT/360")
    opened = page.reply["opening"]["rows"]["2"]
    assert (opened["your_frequency"], opened["your_day_count"]) == ("1", "ACT/360")
    slip = Page(text, settlement="3/4/2025", non_default="lots")
    assert "two ways" in slip.text("portfolio-problems")
    assert "mistaken" in slip.props["portfolio_non_default-field"]["className"]


def test_the_page_accounts_for_every_row_and_column():
    page = Page(BONDS + "Broken Co,,,5,on 2031-02-30,96,1000\n")
    said = page.text("portfolio-reading")
    for words in ("“Coupon (%)”", "Line 6: ", "“Risk”", "Line 7: ", "'on 2031-02-30'", "30/360"):
        assert words in said
    assert "1 of 4 bonds could not be priced" in page.text("portfolio-cautions")
    assert page.rows[-1]["failed"]
    assert page.reply["opening"]["rows"]["7"] is None


def test_a_doubt_is_asked_with_a_menu_whose_answer_settles_it():
    text = f"{HEADER}\nA,,,5,03/04/2031,96,1000\n"
    asked = Page(text, settlement="2025-03-04")
    menu = asked.element("portfolio-problems").find(".//select")
    assert (menu.get("data-slot"), menu.get("data-option")) == ("holdings", "date_order")
    answered = Page(file(text, date_order="dmy"), settlement="2025-03-04")
    assert answered.rows[0]["maturity"] == "2031-04-03"
    assert answered.element("portfolio-reading").find(".//*[@data-option='date_order']") is not None


@pytest.mark.parametrize(
    ("files", "lead"), [(("nonsense",), "Holdings."), ((BONDS, "nonsense"), "Yield curve.")]
)
def test_a_bad_file_gets_its_message_and_no_figures(files, lead):
    page = Page(*files)
    assert page.text("portfolio-problems").startswith(lead)
    assert page.props["portfolio-answer"]["hidden"]
    assert page.reply.keys() == {"panel"}


@pytest.mark.parametrize(
    "rows",
    [
        "A,x,,5,2020-06-15,96,1000\nB,y,,5,2021-06-15,96,1000",
        "A,x,,5,2031-06-15,96,1000\nB,y,,5,2031-06-15,96,-1000",
        "A,x,,5,2031-06-15,96,\nB,y,,5,2032-06-15,96,",
        "A,x,,5,2031-06-15,96,0\nB,y,,5,2032-06-15,96,0",
        "A,x,,5,2031-06-15,96,-1000",
    ],
    ids=["all matured", "nets to nothing", "no sizes", "sizes of zero", "one short"],
)
def test_an_odd_list_is_answered_without_nonsense(rows):
    page = Page(f"{HEADER}\n{rows}\n", CURVE, settlement="2025-03-04")
    for name in page.props:
        if "innerHTML" in page.props[name]:
            assert not {"nan", "inf", "None"} & set(page.text(name).split())


def test_ratings_are_totalled_best_first():
    ratings = ["Aa2", "A+", "A", "BBB+", "Baa3", "BB", "B-", "CCC", "NR"]
    rows = "".join(f"X,,{x},5,2031-06-15,96,{1000 + n}\n" for n, x in enumerate(ratings))
    totals = Page(f"{HEADER}\n{rows}", settlement="2025-03-04").element("portfolio-totals")
    assert [each.text for each in totals.findall(".//tbody/tr/th")] == [*ratings, "All"]


def test_a_crowd_gets_a_panel_for_each_theory_and_an_outlier_does_not_set_the_axis(monkeypatch):
    monkeypatch.setattr("layouts.figures.portfolio._FEW", 10)
    rows = "".join(f"X,,,5,2027-06-15,{price},1000\n" for price in [*np.arange(98, 101, 0.2), 75])
    chart = Page(f"{HEADER}\n{rows}", CURVE, settlement="2025-03-04").figures()[
        "portfolio-durations"
    ]
    assert [dots.xaxis for dots in go.Figure(chart).data] == ["x", "x2", "x3"]
    assert chart["layout"]["xaxis"]["range"][1] < 300
    assert chart["layout"]["meta"]["subtitle"].endswith("1 bond beyond the axis")


def test_a_user_s_text_stays_text():
    page = Page(file(hostile_list(), HOSTILE[0]), CURVE, settlement="2025-03-04")
    assert all(text in page.text("portfolio-totals") for text in HOSTILE)
    assert HOSTILE[0] in page.text("portfolio-heading")
    assert "<img" not in json.dumps(page.props)
    rows = list(csv.DictReader(io.StringIO(page.download("csv").decode("utf-8-sig"))))
    assert rows[1]["Name"] == "'=1+1"
    sheet = openpyxl.load_workbook(io.BytesIO(page.download("xlsx")))["Bonds"]
    assert [(cell.value, cell.data_type) for cell in sheet["B"][1:]] == [(x, "s") for x in HOSTILE]


def test_nothing_of_a_user_s_list_is_cached_or_put_in_a_job_s_status(monkeypatch):
    stored = []
    monkeypatch.setattr(jobs, "_SECONDS_BETWEEN_REPORTS", 0)
    for store in (cache, job_status):
        monkeypatch.setattr(store, "set", lambda key, value: stored.append((key, type(value))))
    for draft in (True, False):
        Page(BONDS, CURVE, draft=draft, job="a-job-of-mine")
    assert set(stored) == {("progress:a-job-of-mine", float)}


def test_a_failure_is_logged_without_the_file_s_words(monkeypatch, caplog):
    def fail(holdings, **_):
        raise KeyError(holdings.bonds[0].name)

    monkeypatch.setattr(reply, "analyse_portfolio", fail)
    with caplog.at_level(logging.ERROR):
        assert "failed on this list" in reply.answer(message(BONDS))["status"]
    assert "KeyError" in caplog.text
    assert "Quillon" not in caplog.text


def test_cancelling_stops_the_pricing(monkeypatch):
    def cancelled_midway(*arguments, **options):
        progress.report(0.1)
        server.test_client().delete("/_jobs/a-job-to-stop")
        return analyse_portfolio(*arguments, **options)

    monkeypatch.setattr(jobs, "_SECONDS_BETWEEN_REPORTS", 0)
    monkeypatch.setattr(reply, "analyse_portfolio", cancelled_midway)
    assert reply.answer(message(BONDS, CURVE, job="a-job-to-stop")) == {"status": "Cancelled."}


def test_a_list_that_is_too_long_or_too_slow_is_sent_to_the_command(monkeypatch):
    monkeypatch.setattr(inputs, "MOST_BONDS", 2)
    assert "bondscope portfolio" in Page(BONDS).text("portfolio-problems")
    monkeypatch.undo()
    monkeypatch.setattr(jobs, "LONGEST_MINUTES", -1)
    assert "bondscope portfolio" in reply.answer(message(BONDS, CURVE))["status"]


@pytest.mark.parametrize(
    "sent",
    [
        {"files": {"rates": file("")}},
        {"files": {"holdings": {"corrections": {}}}},
        {"files": {"holdings": file(BONDS) | {"data": "?"}}},
        {"files": {"holdings": file(BONDS, settlement="2025-03-04")}},
        {"inputs": {"portfolio_settlement": [1]}},
    ],
)
def test_a_message_that_the_page_would_not_send_is_refused(sent):
    assert "Reload the page" in reply.answer(sent)["status"]


def test_the_route_is_guarded_and_only_the_community_grid_is_served():
    client = server.test_client()
    assert client.post(reply.ROUTE, data="{}").status_code == 415
    assert client.post(reply.ROUTE, json={"x": [0] * 60_000}).status_code == 413
    assert b"ag_grid.min" not in client.get("/").data
    for name, is_served in (("async-community.js", True), ("async-enterprise.js", False)):
        with client.get(f"/_grid/{name}") as sent:
            assert (sent.mimetype == "text/javascript") == is_served
