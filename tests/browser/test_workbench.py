"""Links, files, downloads, lessons and long work, in Chromium."""

import csv
import io
import json
import struct
from xml.etree import ElementTree

import pytest
from playwright.sync_api import expect

from layouts.lessons import LESSONS
from pricing import Scenario, exhibits, market, price
from tests.browser.driver import Dashboard
from tests.serving.sending import assert_links_are_taken_up_to_their_limit

FIGURES = [
    f"{side}-{name}" for side in ("endogenous", "exogenous") for name in ("price", "duration")
]
TITLE = '=1+1, "<img src=x>" & <b>'


def figures(dashboard):
    return [
        *map(dashboard.text, FIGURES),
        dashboard.chart("price-curve", "plot.data.map(t => t.y)"),
    ]


def test_a_link_or_a_file_shows_another_user_the_same_view_and_neither_moves_the_other(
    curves, browser, address
):
    curves.press("Pin")
    curves.choose("rate_model", "CIR")
    curves.drag("volatility-slider", 0.4)
    curves.choose("curve_axis", "Short rate")
    curves.page.wait_for_url("**curve_axis=rate**")
    mine = figures(curves)
    saved = curves.downloaded(curves.button("Save scenario"))
    assert f"{price(Scenario.from_json(saved)).clean_price:.2f}" == mine[0]

    other = Dashboard(browser, curves.page.url).open().curves_only()
    assert figures(other) == mine
    assert other.value("rate_volatility") == "10"
    other.press("Distressed")
    assert figures(other) != mine == figures(curves)

    with other.updating(), other.page.expect_file_chooser() as picker:
        other.button("Open scenario").click()
        picker.value.set_files({"name": "a.json", "mimeType": "text/plain", "buffer": saved})
    assert figures(other) == mine
    assert json.loads(other.downloaded(other.button("Save scenario"))) == json.loads(saved)
    with other.updating():
        other.page.go_back()
    assert other.value("firm_value") == "80"
    other.page.close()


def test_one_process_opens_the_longest_link_and_explains_a_longer_one(address):
    assert_links_are_taken_up_to_their_limit(address)


def download(dashboard, chart, kind, size="For a page", charts="This chart", caption="Full"):
    frame = dashboard.page.locator(f"figure:has(#{chart})")
    frame.hover()
    frame.get_by_role("button", name="Download").click()
    dialog = dashboard.page.get_by_role("dialog")
    dialog.get_by_label("Your own title").fill(TITLE)
    for choice in (size, charts, caption):
        dialog.get_by_label(choice).check()
    return dashboard.downloaded(dialog.get_by_role("button", name=kind))


def table_of(content):
    rows = list(csv.reader(io.StringIO(content.decode("utf-8-sig"))))
    about = {row[0]: row[1] for row in rows if row[0].startswith("#")}
    return about, [row for row in rows if not row[0].startswith("#")]


def test_each_download_is_a_valid_file_with_the_numbers_on_screen(dashboard, browser):
    dashboard.button("Dark theme").click()
    about, (header, *rows) = table_of(download(dashboard, "price-curve", "CSV"))
    assert header == ["Series", "Firm value (per 100 of debt)", "Clean price (per 100)"]
    assert (about["# Title"], about["# Firm volatility"]) == (f"'{TITLE}", "25%")
    today = next(float(y) for name, x, y in rows if (name, x) == ("Endogenous", "130"))
    assert f"{today:.2f}" == dashboard.text("endogenous-price")

    _, (header, *rows) = table_of(download(dashboard, "exogenous-duration-chart", "CSV"))
    assert header[2] == "Duration (years)"
    drawn = dashboard.chart("exogenous-duration-chart", "plot.data[0].z.flat()")
    assert [float(row[2]) for row in rows] == drawn

    png = download(dashboard, "endogenous-map", "PNG", "For a slide")
    assert (png[:4], struct.unpack(">II", png[16:24])) == (b"\x89PNG", (3840, 2160))

    svg = download(dashboard, "spread-curve", "SVG")
    words = "".join(ElementTree.fromstring(svg).itertext()).replace("\u00a0", " ")
    for expected in (TITLE, "Spread against firm value", "Exogenous", "Recovery: 60%"):
        assert expected in words
    assert b"fill: rgb(255, 255, 255)" in svg

    dashboard.settle()
    report = browser.new_page(offline=True)
    report.set_content(dashboard.report())
    assert report.locator("h1").inner_text() == TITLE
    assert [report.locator(f"#{name}").inner_text() for name in FIGURES] == figures(dashboard)[:-1]
    assert report.evaluate("[...document.images].map(each => each.naturalWidth > 0)") == [True] * 6
    assert report.locator("script, link").count() == 0
    report.close()


def test_every_lesson_runs_to_its_end(tab):
    tab.visit("?page=learn")
    # Drawing the other charts would take most of this test's time.
    tab.style("figure:not([data-pointed]) { display: none }")
    for lesson in LESSONS.values():
        tab.press(lesson.title)
        for n, step in enumerate(lesson.steps, start=1):
            expect(tab.page.locator("#lesson-bar")).to_contain_text(f"step {n} of")
            expect(
                tab.page.locator(f"[data-pointed] #{step.chart} .main-svg").first
            ).to_be_visible()
            tab.press("Finish" if n == len(lesson.steps) else "Next")
        assert tab.text("lesson-bar") == ""


def test_a_firm_of_several_assets_shows_its_progress_and_can_be_cancelled(tab):
    tab.visit("?page=sensitivities&sweep=tornado&maturity=1&call=never&conversion_ratio=0")
    tab.control("asset_count").fill("40")
    tab.page.wait_for_function(
        "document.querySelector('[data-working=true] #work progress')?.value > 0"
    )
    tab.button("Cancel").click()
    expect(tab.page.locator("#status")).to_contain_text("Cancelled")
    assert tab.chart("sweep-left", "plot.data.length") == 2
    tab.type("asset_count", 1)
    assert tab.text("status") == ""


def test_an_exhibit_opens_in_the_dashboard(tab):
    tab.visit("?page=papers&exhibit=schoebel-figure-2")
    tab.page.get_by_text("Child (2016)").first.click()
    with tab.updating():
        tab.page.locator("[data-subject='exhibit=child-table-7']").click()
    assert "printed" in tab.text("exhibit-findings")
    bond = exhibits.find("child-table-7").dashboard_scenario
    expected = 100 * price(bond).clean_price / bond.bond.face
    tab.curves_only().press("Open in the dashboard")
    assert tab.number("exogenous-price") == pytest.approx(expected, abs=0.01)


def test_a_users_rate_history_is_previewed_corrected_fitted_and_used(tab, tmp_path):
    tab.curves_only().visit("?page=market&surface_style=contour")
    fit = market.fit_rates(market.read_rates(market.example_file("rates").data))
    rows = (
        f"{day};{100 * rate:.2f}"
        for day, rate in zip(fit.series.dates, fit.series.values, strict=True)
    )
    path = tmp_path / "zinsen.csv"
    path.write_text("\n".join(["Tag;Zins", *rows]).replace(".", ","), encoding="utf-16")
    with tab.updating(), tab.page.expect_file_chooser() as picker:
        tab.button("Choose your file").click()
        picker.value.set_files(path)
    assert "Zins · percent" in tab.text("market-files")
    for unit in ("decimal", "percent"):
        with tab.updating():
            tab.page.get_by_label("Unit").select_option(unit)
        assert ("Correct the unit" in tab.text("market-files")) == (unit == "decimal")
    tab.press("Use in the dashboard")
    assert float(tab.value("kappa")) == pytest.approx(fit.kappa, rel=1e-4)
    assert tab.page.locator("#endogenous-price").is_visible()
