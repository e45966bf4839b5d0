"""The Portfolio page, from a dropped file to one of its bonds."""

import io

import openpyxl
import pytest

from pricing.market.portfolio_example import example_holdings, simulated_holdings
from tests.browser.driver import Dashboard
from tests.callbacks.test_portfolio import BONDS, CURVE, HEADER, HOSTILE, THEORIES, hostile_list

_DRAGGED = """([name, text]) => {
    const dragged = new DataTransfer();
    dragged.items.add(new File([text], name));
    return dragged;
}"""


class Portfolio(Dashboard):
    def drop(self, text, on="#portfolio-heading", name="list.csv", until="done"):
        dragged = self.page.evaluate_handle(_DRAGGED, [name, text])
        with self.page.expect_request("**/_portfolio"):
            self.page.dispatch_event(on, "drop", {"dataTransfer": dragged})
        self.until(until)

    def drop_curve(self, until="done"):
        self.drop(CURVE, "[data-drop=holdings_curve]", "curve.csv", until)

    def fill(self, name, text):
        self.page.fill(f"#portfolio_{name}", text)
        self.page.press(f"#portfolio_{name}", "Enter")
        self.until("done")

    def until(self, state):
        self.page.wait_for_selector(f"#portfolio[data-state={state}]")

    def cell(self, row, column):
        return self.page.locator(f"#portfolio-grid [row-index='{row}'] [col-id={column}]")

    def shows(self, row, name):
        self.cell(row, "name").get_by_text(name, exact=True).wait_for()

    @property
    def pricings(self):
        return sum(url.endswith("_portfolio") for url in self.requests)


@pytest.fixture
def opened(browser, address):
    """A tab of its own, since the page keeps its files for as long as the tab lasts."""
    tab = Portfolio(browser, address, 1366, 768).open("?page=portfolio")
    yield tab
    assert tab.errors == []
    assert [url for url in tab.requests if not url.startswith((address, "blob:", "data:"))] == []
    tab.page.close()


def test_a_dropped_list_is_priced_and_its_rows_open_in_your_bond(opened):
    tab, page = opened, opened.page
    assert "Example" in tab.text("portfolio-heading")
    assert tab.downloaded(tab.button("Template")) == example_holdings()
    tab.drop(BONDS)
    assert "Example" not in tab.text("portfolio-heading")
    assert "need the Treasury curve" in tab.text("portfolio-risk")
    tab.drop_curve()
    tab.until_chart("portfolio-durations", "plot.data.map(dots => dots.x.length) == '3,3,3'")
    pricings, whole = tab.pricings, tab.text("portfolio-risk")

    page.locator("#portfolio-totals").get_by_role("button", name="Rating").click()
    assert "BBB" in tab.text("portfolio-totals")
    assert "Transport" not in tab.text("portfolio-totals")
    page.locator("#portfolio-grid .ag-header-cell[col-id=yield]").get_by_text("Yield").click()
    tab.shows(0, "Marrow Foods")

    def opens(row, gesture):
        expected = [float(tab.cell(row, theory).inner_text()) for theory in THEORIES]
        with tab.updating():
            gesture()
        found = [tab.number(f"your-{theory}-duration") for theory in THEORIES]
        assert found == pytest.approx(expected, abs=0.02)
        with tab.updating():
            page.go_back()
        tab.shows(0, "Marrow Foods")

    opens(0, tab.cell(0, "price").click)
    page.keyboard.press("ArrowDown")  # The focus is back where it was.
    opens(1, lambda: page.keyboard.press("Enter"))

    header, spread = page.locator(".ag-header-cell[col-id=oas]"), tab.cell(1, "oas").inner_text()
    header.press("Control+Enter")
    page.wait_for_timeout(1000)  # The grid closes a menu whose icon has gone, but not at once.
    page.locator(".ag-filter input").first.fill(spread)
    page.locator("#portfolio-count").get_by_text("2 of 3").wait_for()
    page.keyboard.press("Escape")
    page.fill("#portfolio-search", "tessel")
    tab.shows(0, "Tessel Power")
    assert tab.text("portfolio-count") == "1 of 3"
    assert "Quillon Rail" in tab.downloaded(tab.button("Download CSV")).decode("utf-8-sig")
    book = openpyxl.load_workbook(io.BytesIO(tab.downloaded(tab.button("Download xlsx"))))
    assert book["Bonds"].max_row == 4
    report = tab.report()
    assert "Rate risk and Treasury hedge" in report
    assert "curve.csv" in report
    assert (tab.pricings, tab.text("portfolio-risk")) == (pricings, whole)
    tab.drop(BONDS.replace("Tessel", "Other"))
    tab.shows(2, "Quillon Rail")  # Another list is not filtered.


def test_a_bad_file_a_question_and_hostile_text(opened):
    tab, page = opened, opened.page
    tab.drop("nonsense")
    assert page.locator("#portfolio-problems [role=alert]").is_visible()
    assert not page.locator("#portfolio-answer").is_visible()

    tab.drop(f"{HEADER}\nA,,,5,03/04/2031,96,1000\n")
    with page.expect_request("**/_portfolio"):
        page.select_option("#portfolio-problems select", "dmy")
    tab.until("done")
    assert "Settlement" in tab.text("portfolio-problems")
    tab.fill("settlement", "4 Mar 2025")
    tab.cell(0, "maturity").get_by_text("3 Apr 2031").wait_for()

    tab.button("Dark theme").click()
    tab.drop(hostile_list(), name=HOSTILE[0])
    for row, text in enumerate(HOSTILE):
        tab.shows(row, text)
        tab.until_chart("portfolio-durations", "plot.data[0].x.length === 3")
        tab.chart("portfolio-durations", f"Plotly.Fx.hover(plot, [{{pointNumber: {row}}}])")
        page.locator("#portfolio-durations .hovertext").filter(has_text=text).wait_for()
    with tab.updating():
        tab.cell(0, "name").click()
    assert HOSTILE[0] in tab.text("notice")
    assert page.locator("img").count() == 0


def test_a_long_list_shows_its_street_figures_and_progress_and_can_be_cancelled(opened):
    tab, page = opened, opened.page
    tab.drop(simulated_holdings(1500, 1, callable_share=0.5).decode())
    tab.drop_curve(until="refining")
    page.wait_for_function("document.querySelector('#portfolio-work progress').value > 0")
    with page.expect_request(lambda sent: sent.method == "DELETE"):
        page.locator("#portfolio-work").get_by_role("button", name="Cancel").click()
    assert tab.text("portfolio-status") == "Cancelled. These are the street figures alone."
    assert tab.number("portfolio-priced") == 1500
    assert not page.get_by_role("button", name="Download CSV").is_visible()


def test_compare_loads_nothing_of_the_portfolio_and_the_tabs_fit(browser, address):
    tab = Dashboard(browser, address, 1366, 768).open("?surface_style=contour")
    assert [url for url in tab.requests if "grid" in url and "/assets/" not in url] == []
    assert not any(url.endswith("_portfolio") for url in tab.requests)
    tabs, tools = (tab.page.locator(x).bounding_box() for x in ("nav", ".top-bar .tools"))
    assert tabs["height"] < 2 * tools["height"]
    assert tabs["x"] + tabs["width"] < tools["x"]
    tab.page.close()
