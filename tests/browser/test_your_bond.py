"""From a term sheet to the answer, in Chromium. Every bond and issuer here is made up."""

from pathlib import Path

import pytest
from playwright.sync_api import expect

from pricing import market
from tests.browser.driver import Dashboard

CURVES = b"Date,3 Mo,2 Yr,10 Yr\n06/27/2024,5.5,4.7,4.3\n06/25/2024,5.4,4.6,4.2\n"
AUDIT = Path(__file__).with_name("audit.js").read_text(encoding="utf-8")
_TYPED = """[...document.querySelectorAll('#your-inputs :is(input, select)')]
    .map(box => box.value).filter(Boolean)"""


@pytest.fixture
def example(tab):
    return tab.curves_only().visit("?page=your_bond&surface_style=contour")


@pytest.fixture
def blank(example):
    example.press("Start blank")
    return example


def fill(dashboard, typed):
    """By label, and moving on with Tab."""
    with dashboard.updating():
        for label, text in typed.items():
            box = dashboard.page.locator("#your-inputs").get_by_label(label, exact=True)
            box.fill(text)
            box.press("Tab")


def open_file(dashboard, button, content):
    with dashboard.updating(), dashboard.page.expect_file_chooser() as picker:
        dashboard.button(button).click()
        picker.value.set_files({"name": "mine.csv", "mimeType": "text/csv", "buffer": content})


def assert_compare_has_it_at(dashboard, price):
    durations = [dashboard.number(f"your-{name}-duration") for name in ("endogenous", "barrier")]
    dashboard.press("Open on Compare")
    for side, duration in zip(("endogenous", "exogenous"), durations, strict=True):
        assert dashboard.number(f"{side}-price") == pytest.approx(price, abs=0.011)
        assert dashboard.number(f"{side}-duration") == pytest.approx(duration, abs=0.011)


def test_a_callable_note_goes_from_a_blank_page_to_its_answer(blank, browser):
    page = blank.page
    assert page.evaluate(_TYPED) == []
    open_file(blank, "Curve file", CURVES)
    fill(blank, {"Coupon": "7", "Maturity": "March 15, 2031", "Settlement": "26 Jun 2024"})
    expect(page.locator("#your-curve-note")).to_contain_text("25 Jun 2024")
    fill(blank, {"Call schedule: date 1": "15 Mar 2027", "Call schedule: price 1": "103.5"})
    fill(blank, {"Call schedule: date 2": "15 Mar 2028", "Call schedule: price 2": "100"})
    fill(blank, {"Make-whole call": "50", "Or its yield": "7.5"})
    assert blank.number("your-yield-to-maturity") == 7.5
    assert "typical BBB firm" in blank.text("your-stand-in")

    fill(blank, {"Clean price": "98", "Equity market value": "4000", "Total debt": "5bn"})
    open_file(blank, "Price file", market.example_file("prices").data)
    assert (blank.value("your_yield"), blank.value("your_share_volatility")[:2]) == ("", "44")
    assert page.locator("#your-stand-in").count() == 0
    assert blank.number("your-endogenous-duration") < blank.number("your-fixed_spread-duration")
    blank.until_chart("your-default-chart", "plot.data.length === 2")
    assert page.evaluate(AUDIT) == []

    typed, answer = page.evaluate(_TYPED), blank.text("your-model")
    assert_compare_has_it_at(blank, 98)
    blank.press("Your bond")
    page.wait_for_url("**page=your_bond**")
    for each in (blank, reloaded := Dashboard(browser, page.url).open()):
        assert (each.page.evaluate(_TYPED), each.text("your-model")) == (typed, answer)
    reloaded.page.close()


def test_a_convertible_goes_from_a_blank_page_to_its_answer(blank):
    fill(blank, {"Coupon": "1.25", "Maturity": "2029-03-15", "Settlement": "2024-06-26"})
    fill(blank, {"Call schedule: date 1": "2027-03-20", "Call schedule: price 1": "100"})
    blank.page.locator("#your-inputs").get_by_text("Convertible", exact=True).click()
    fill(blank, {"Shares per 1,000": "12.5", "Soft call at": "130", "Clean price": "103"})
    blank.page.locator("#your-next").get_by_role("button", name="Share price").click()
    with blank.updating():
        blank.page.keyboard.type("65\n")
    fill(blank, {"Equity market value": "6bn", "Share volatility": "45", "Total debt": "2000"})
    assert (blank.number("your-parity"), blank.number("your-premium")) == (81.25, 26.8)
    assert 60 < blank.number("your-bond-floor") < 100
    assert 0.3 < blank.number("your-delta") < 1
    assert_compare_has_it_at(blank, 103)


def test_the_example_stays_labelled_when_edited_and_goes_once_it_is_another_bond(example):
    fill(example, {"Clean price": "97"})
    assert "made up. You have changed it" in example.text("your-heading")
    assert example.value("your_market_value") != ""
    fill(example, {"Coupon": "4"})
    assert example.page.evaluate(_TYPED) == ["4", "97"]
    assert "Example" not in example.text("your-heading")
    with example.updating():
        example.page.go_back()
    assert (example.value("your_coupon"), example.value("your_price")) == ("6.5", "97")


def test_an_edited_call_schedule_keeps_none_of_the_examples_rows(example):
    with example.updating():
        example.page.get_by_role("textbox", name="Call schedule: price 1").fill("104")
        example.page.keyboard.press("Tab")
    fill(example, {"Coupon": "4"})
    cells = example.page.locator("#your_call_dates input").all()
    assert [cell.input_value() for cell in cells] == ["15 Apr 2027", "104", "", ""]


def test_the_report_has_the_answer_and_says_what_was_assumed(example, browser):
    report = browser.new_page(offline=True)
    report.set_content(example.report())
    assert report.locator("#your-spread-total").inner_text() == example.text("your-spread-total")
    assumed = report.locator(".inputs").filter(has_text="Assumed")
    assert assumed.locator("div").filter(has_text="Recovery").locator("dd").inner_text() == "50%"
    assert (report.locator("img").count(), report.locator("input").count()) == (2, 0)
    report.close()
