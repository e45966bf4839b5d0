"""The match under the hand, a lesson on a projector, and what a report takes away."""

import struct
from xml.etree import ElementTree

import numpy as np
import pytest
from playwright.sync_api import expect

from callbacks import form
from layouts import fields
from layouts.lessons import LESSONS
from pricing import price
from tests.browser.test_workbench import download, table_of

OPENING = "?v=1&match_by=recovery&surface_style=contour"
BOND = form.read_question(fields.opening_scenario()).endogenous.scenario
SLIDERS = ["volatility", "correlation", "kappa", "theta", "rate_volatility", "recovery"]


def box(tab, selector):
    return tab.page.locator(selector).bounding_box()


@pytest.mark.parametrize("name", [*SLIDERS, "conversion_ratio"])
def test_at_both_ends_of_a_slider_prices_match_and_nothing_has_shifted(tab, name):
    tab.curves_only().visit(OPENING)
    places = [box(tab, each) for each in ("#price-curve", "#matching")]
    for end in ("Home", "End"):
        with tab.updating():
            tab.control(f"{name}-slider").get_by_role("slider").press(end)
        assert tab.number("exogenous-price") == pytest.approx(
            tab.number("endogenous-price"), abs=0.011
        )
        assert "not matched" not in tab.text("verdict")
        assert [box(tab, each) for each in ("#price-curve", "#matching")] == places


def test_back_undoes_a_whole_drag(tab):
    tab.curves_only().visit(OPENING)
    before = tab.text("endogenous-price")
    move = tab.grab("volatility-slider")
    for share in (0.4, 0.5, 0.6):
        with tab.updating():
            move(share)
    tab.page.mouse.up()
    tab.page.wait_for_url("**volatility=50**")
    with tab.updating():
        tab.page.go_back()
    assert (tab.value("volatility"), tab.text("endogenous-price")) == ("25", before)


def test_keys_step_through_a_lesson_and_leave_a_slider_its_arrows(tab):
    tab.curves_only().visit("?page=learn")
    tab.press(LESSONS["equity"].title)
    for key, step in (("ArrowRight", 2), ("PageDown", 3), ("ArrowLeft", 2), ("PageUp", 1)):
        with tab.updating():
            tab.page.keyboard.press(key)
        assert f"step {step} of" in tab.text("lesson-bar")
    thumb = tab.control("volatility-slider").get_by_role("slider")
    for key, step, volatility in (("ArrowRight", 1, "26"), ("PageDown", 2, "45")):
        with tab.updating():
            thumb.press(key)
        assert f"step {step} of" in tab.text("lesson-bar")
        assert float(tab.value("volatility")) == pytest.approx(float(volatility), abs=0.5)


@pytest.mark.parametrize("present", [False, True])
def test_on_a_projector_each_steps_chart_is_wholly_under_the_bar(tab, present):
    tab.page.set_viewport_size({"width": 1366, "height": 768})
    tab.visit("?page=learn")
    tab.page.evaluate(f"document.documentElement.dataset.present = '{'on' if present else 'off'}'")
    tab.style(".js-plotly-plot { display: none }")
    try:
        for name in ("equity", "opposite_hedges", "high_yield"):
            tab.press(LESSONS[name].title)
            for _ in LESSONS[name].steps:
                tab.page.wait_for_timeout(300)
                chart, bar = box(tab, "[data-pointed]"), box(tab, "#lesson-bar")
                assert bar["y"] + bar["height"] <= chart["y"] <= 768 - chart["height"]
                with tab.updating():
                    tab.page.keyboard.press("PageDown")
    finally:
        tab.page.evaluate("document.documentElement.dataset.present = 'off'")


def test_an_enlarged_chart_fills_the_screen_and_follows_its_slider(tab):
    tab.curves_only().visit(OPENING)
    frame = tab.page.locator("figure:has(#spread-curve)")
    frame.hover()
    frame.get_by_role("button", name="Enlarge").click()
    tab.until_chart("spread-curve", "plot.layout.width > 1000 && plot.layout.height > 800")
    before = tab.chart("spread-curve", "plot.data[0].y")
    tab.drag("volatility-slider", 0.6)
    assert tab.chart("spread-curve", "plot.data[0].y") != before
    tab.page.keyboard.press("Escape")
    tab.until_chart("spread-curve", "plot.layout.width < 600")


def test_play_runs_the_paths_to_maturity(tab):
    tab.style(".curves figure, .surfaces figure { display: none }")
    tab.visit(f"{OPENING}&map_axis=time&map_time=8.5")
    tab.button("Play").click()
    tab.until_chart("endogenous-map", "plot.layout.shapes[0].x0 === 10")
    expect(tab.page.locator("#play")).to_have_text("Play")


def test_on_a_phone_the_figures_come_before_the_controls(tab):
    tab.page.set_viewport_size({"width": 390, "height": 800})
    tab.curves_only().visit(OPENING)
    assert box(tab, "#endogenous-price")["y"] < 400
    assert box(tab, "#spread-curve")["y"] < box(tab, "#volatility-field")["y"]
    assert tab.page.evaluate("document.documentElement.scrollWidth") == 390


def test_a_maps_table_is_its_boundary_at_each_rate(tab):
    tab.visit(OPENING)
    _, (header, *rows) = table_of(download(tab, "endogenous-map", "CSV"))
    columns = dict(zip(header, zip(*rows, strict=True), strict=True))
    expected = price(BOND).boundaries(3)
    for title, values in (
        ("Short rate (%)", 100 * expected.short_rates),
        ("Default below a firm value of", expected.regions["default"].upper),
        ("Call above a firm value of", expected.regions["call"].lower),
    ):
        np.testing.assert_allclose(np.array(columns[title], float), values, atol=0.001)
    assert float(columns["Default below a firm value of"][0]) == pytest.approx(88.17, abs=0.02)


def test_a_table_downloads_as_numbers(tab):
    tab.visit("?page=hedging")
    button = tab.page.locator("#hedging-endogenous-table").get_by_role("button", name="CSV")
    about, (header, *rows) = table_of(tab.downloaded(button))
    found = {name: cells[-1] for name, *cells in rows}
    result = price(BOND)
    assert (header[-1], about["# Recovery"]) == ("This bond", "60%")
    assert float(found["Price"]) == pytest.approx(result.clean_price, abs=0.005)
    slope = next(value for name, value in found.items() if "slope" in name)
    assert float(slope) == pytest.approx(result.spread_rate_slope, abs=0.005)


def test_a_papers_printed_values_download_in_a_column_of_their_own(tab):
    tab.visit("?page=papers&exhibit=acharya-carpenter-table-1")
    button = tab.page.locator("#exhibit-findings").get_by_role("button", name="CSV").first
    _, (header, first, *_) = table_of(tab.downloaded(button))
    spread = next(n for n, title in enumerate(header) if title.startswith("Spread"))
    assert header[spread + 1] == f"{header[spread]}, printed"
    assert (float(first[spread]), first[spread + 1]) == (pytest.approx(714.6, abs=0.6), "720")


def test_a_pair_is_one_picture_with_the_caption_that_was_chosen(tab):
    tab.curves_only().visit(OPENING)
    words = {}
    for caption in ("Full", "Short", "None"):
        svg = download(tab, "spread-curve", "SVG", charts="Both", caption=caption)
        words[caption] = "".join(ElementTree.fromstring(svg).itertext()).replace("\u00a0", " ")
        assert "Price against firm value" in words[caption]
        assert "Spread against firm value" in words[caption]
    for text, kept in (("Payout", [True, False, False]), ("Recovery: 60%", [True, True, False])):
        assert [text in each for each in words.values()] == kept
    png = download(tab, "price-curve", "PNG", charts="Both")
    assert struct.unpack(">II", png[16:24]) == (3300, 1380)


def test_a_picture_goes_to_the_clipboard(tab):
    tab.page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    tab.curves_only().visit(OPENING)
    frame = tab.page.locator("figure:has(#price-curve)")
    frame.hover()
    frame.get_by_role("button", name="Download").click()
    tab.page.get_by_label("For a page").check()
    tab.page.get_by_label("This chart").check()
    tab.page.get_by_role("button", name="Copy picture").click()
    expect(tab.page.locator("#notice")).to_have_text("The picture is copied.")
    size = tab.page.evaluate("""async () => {
        const [item] = await navigator.clipboard.read();
        const { width, height } = await createImageBitmap(await item.getType('image/png'));
        return [width, height];
    }""")
    assert size == [2280, 1440]


def test_a_report_of_two_pages_opens_with_the_terms_once(tab, browser):
    tab.visit(OPENING)
    shown = tab.text("endogenous-price")
    report = browser.new_page(offline=True)
    report.set_content(tab.report("Hedging"))
    text = report.locator("body").inner_text()
    assert text.index("8% due in 10 years") < text.index("Firm volatility") < text.index(shown)
    assert text.count("Firm volatility") == 1
    assert report.locator("article > h2").all_inner_texts() == ["Compare", "Hedging"]
    assert shown in report.locator("#hedging-endogenous-table").inner_text()
    assert tab.page.locator("#endogenous-price").is_visible()
    report.close()
