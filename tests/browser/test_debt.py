"""One issue among a firm's debt, in Chromium."""

import csv
import io
import json

import pytest
from playwright.sync_api import expect

from pricing import Scenario, match_barrier, price
from tests.browser.test_compare import assert_shows
from tests.reference import changed, reference


def test_switching_the_debt_on_prices_one_issue_and_switching_it_off_restores_the_bond(curves):
    before = curves.text("endogenous-price")
    curves.choose("firm_debt", "One issue")
    expect(curves.page.locator("#conversion_ratio")).to_be_hidden()
    curves.type("debt_face", "10bn")
    curves.type("firm_value", 208)
    curves.drag("rank_ahead-slider", 0.4)
    assert "assets of 20.8bn and debt of 10bn" in curves.text("description")

    ahead = float(curves.value("rank_ahead")) / 100
    issue = changed(
        reference("opening-endogenous"),
        firm={"value": 208, "debt": {"face": 100, "coupon": 0.06, "average_maturity": 7}},
        bond={"conversion": None, "rank": {"ahead": ahead, "equal": 1 - ahead}},
    )
    assert_shows(curves, "endogenous", left := price(issue))
    barrier = changed(issue, default={"rule": "barrier", "level": 0.9})
    assert_shows(curves, "exogenous", match_barrier(barrier, left.dirty_price).result)

    curves.choose("firm_debt", "All of the debt")
    curves.type("firm_value", 130)
    assert curves.text("endogenous-price") == before


def test_a_convertibles_seventh_slider_is_its_shares_and_a_saved_file_has_them(curves):
    curves.press("Soft-call convertible")
    assert "20 days of 30" in curves.page.locator("#call_trigger-note").text_content()
    slider, note = (curves.control(f"conversion_shares-{part}") for part in ("slider", "note"))
    assert note.inner_text() == "For each 1,000 of face."
    assert note.bounding_box()["y"] > slider.bounding_box()["y"]
    curves.drag("conversion_shares-slider", 0.2)
    saved = json.loads(curves.downloaded(curves.button("Save scenario")))
    shares = saved["bond"]["conversion"]["shares"]
    assert shares == float(curves.value("conversion_shares")) == pytest.approx(0.2 * 31, abs=0.5)
    assert (saved["firm"]["value"], saved["bond"]["call"]["trigger"]) == (8e9, 1.3)
    found = price(Scenario.from_dict(saved), tolerance=float(saved["view"].get("tolerance", 1e-4)))
    assert curves.number("endogenous-price") == pytest.approx(found.clean_price / 10, abs=0.00501)


def test_the_table_of_a_surface_that_ends_on_the_boundary_has_one_firm_value_a_row(tab):
    tab.visit("?firm_debt=one_issue&firm_value=208")
    chart = tab.page.locator("figure:has(#endogenous-duration-chart)")
    chart.hover()
    chart.get_by_role("button", name="Download").click()
    text = tab.downloaded(tab.page.get_by_role("button", name="Data as CSV")).decode("utf-8-sig")
    header, *rows = (row for row in csv.reader(io.StringIO(text)) if not row[0].startswith("#"))
    assert header == ["Firm value (per 100 of debt)", "Short rate (%)", "Duration (years)"]
    assert {len(row) for row in rows} == {3}
    assert max(float(row[0]) for row in rows) == 400
