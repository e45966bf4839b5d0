"""A real term sheet and a curve, entered in Chromium."""

import pytest
from playwright.sync_api import expect

from pricing import Scenario, match_barrier, price
from pricing.model.street import street_yield
from tests.browser.test_compare import assert_shows
from tests.reference import changed, reference

# Made-up yields, laid out as the US Treasury's file is.
MADE_UP_CURVES = b"""Date,"3 Mo","1 Yr","5 Yr","10 Yr","30 Yr"
06/27/2024,5.00,4.70,4.10,4.15,4.30
06/25/2024,5.40,5.05,4.30,4.20,4.40
"""
# The terms are those of MGM Resorts' 6.5% notes of 2032. The firm is made up.
CALLS = {"2027-04-15": 1.0325, "2028-04-15": 1.01625, "2029-04-15": 1.0}
MGM = {
    "settlement": "2024-06-26",
    "firm": {"value": 220, "volatility": 0.25, "payout": 0.03, "rate_correlation": -0.2},
    "rates": {
        "model": "vasicek", "kappa": 0.05, "sigma": 0.01,
        "curve": {"kind": "par", "tenors": [0.25, 1, 5, 10, 30],
                  "rates": [0.054, 0.0505, 0.043, 0.042, 0.044]},
    },
    "bond": {
        "face": 100, "coupon": 0.065, "frequency": 2, "maturity": "2032-04-15",
        "accrues_from": "2024-04-09", "first_coupon": "2024-10-15",
        "call": {"when": "anytime", "make_whole_spread": 0.005,
                 "schedule": [{"start": start, "price": paid} for start, paid in CALLS.items()]},
    },
    "default": {"rule": "endogenous", "recovery": {"of": "firm", "rate": 0.6}},
}  # fmt: skip


def test_a_term_sheet_and_a_curve_file_give_the_librarys_figures(curves):
    page = curves.page
    for name, typed in (("conversion_ratio", 0), ("kappa", 0.05), ("rate_volatility", 1)):
        curves.control(name).fill(str(typed))
    curves.type("firm_value", 220)
    with curves.updating(), page.expect_file_chooser() as picker:
        curves.control("curve-field").get_by_role("button", name="Open a file").click()
        picker.value.set_files({"name": "a.csv", "mimeType": "text/csv", "buffer": MADE_UP_CURVES})
    curves.choose("terms", "Dates")
    expect(curves.control("settlement")).to_have_value("2024-06-27")
    curves.type("settlement", "26 Jun 2024")
    assert "25 Jun 2024: the latest on or before settlement" in curves.text("notice")
    curves.control("coupon").fill("6.5")
    curves.type("maturity_date", "April 15, 2032")
    curves.control("accrues_from").fill("2024-04-09")
    curves.type("first_coupon", "15/10/2024")
    curves.type("make_whole_spread", 50)
    with curves.updating():
        for n, (start, paid) in enumerate(CALLS.items(), start=1):
            page.locator(".side").get_by_label(f"Call schedule: date {n}").fill(start)
            page.locator(".side").get_by_label(f"Call schedule: price {n}").fill(f"{100 * paid:g}")
        page.keyboard.press("Enter")
    curves.choose("call", "Any time")

    assert curves.text("description-bond") == "6.5% of 15 Apr 2032, callable from 2027 at 103.25"
    left = price(scenario := Scenario.from_dict(MGM))
    barrier = Scenario.from_dict(
        MGM | {"default": reference("opening-barrier").to_dict()["default"]}
    )
    assert_shows(curves, "endogenous", left)
    assert_shows(curves, "exogenous", match_barrier(barrier, left.dirty_price).result)
    assert (
        curves.text("endogenous-yield") == f"{100 * street_yield(scenario, left.dirty_price):.2f}"
    )
    assert f"make-whole price is {left.make_whole_price:.2f}" in curves.text("endogenous-remark")
    assert curves.chart("curve-chart", "plot.data[1].y") == [5.4, 5.05, 4.3, 4.2, 4.4]

    assert page.locator("#theta").is_hidden()
    curves.drag("curve_shift-slider", 0.75)
    curve, shift = MGM["rates"]["curve"], float(curves.value("curve_shift")) / 1e4
    higher = curve | {"rates": [rate + shift for rate in curve["rates"]]}
    assert shift > 0
    assert_shows(curves, "endogenous", price(changed(scenario, rates={"curve": higher})))


def paste(box, text):
    box.evaluate(
        """(box, text) => {
            const clipboardData = new DataTransfer();
            clipboardData.setData("text/plain", text);
            box.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true }));
        }""",
        text,
    )


def cells(dashboard, name):
    return dashboard.control(name).locator("input").evaluate_all("all => all.map(x => x.value)")


@pytest.fixture
def dated(tab):
    terms = "terms=dates&settlement=2024-06-26&maturity_date=2027-04-15&call_dates=2025-04-15:101"
    return tab.curves_only().visit(f"?{terms}&conversion_ratio=0&surface_style=contour")


def test_pasted_rows_fill_a_schedule_and_a_mistake_in_them_loses_nothing(dated):
    box = dated.control("call_dates").locator("input").first
    with dated.updating():
        paste(box, "Date\tPrice\r\nApril 15, 2025   103.250%\r\n04/05/2026\t101\r\n")
    assert cells(dated, "call_dates") == ["April 15, 2025", "103.250%", "04/05/2026", "101", "", ""]
    assert "Row 2: “04/05/2026” can be read two ways" in dated.text("call_dates-note")
    with dated.updating():
        dated.page.locator(".side").get_by_label("Call schedule: date 2").fill("5 Apr 2026")
    assert dated.text("status") == ""
    assert "at 103.25" in dated.text("description-bond")


def test_the_heading_of_a_pasted_curve_gives_the_unit_of_its_tenors(dated):
    with dated.updating():
        paste(dated.control("curve").locator("input").first, "Days\tYield\n73\t5\n730\t4.5\n")
    assert cells(dated, "curve")[:4] == ["2.4 Mo", "5", "2 Yr", "4.5"]


def test_a_pasted_curve_asks_for_a_unit_that_is_unclear_and_can_be_removed(dated):
    paste(dated.control("curve").locator("input").first, "1y\t5y\t10y\n0.05\t0.045\t0.04\n")
    dated.press("decimal")
    assert cells(dated, "curve")[:6] == ["1 Yr", "5", "5 Yr", "4.5", "10 Yr", "4"]
    dated.press("Remove")
    assert cells(dated, "curve") == ["", ""]
    assert dated.page.locator("#theta").is_visible()
