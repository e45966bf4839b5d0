"""The page fetches and draws only what is needed, in Chromium."""

from benchmarks.launching import serving
from tests.browser.driver import Dashboard

SURFACE = "endogenous-duration-chart"
FETCHED = "performance.getEntries().filter(e => e.transferSize).map(e => [e.name, e.transferSize])"
HEIGHTS = f"document.querySelector('#{SURFACE} .js-plotly-plot').data[0].z[0].join()"


def test_a_first_visit_is_small_and_the_next_fetches_no_file_again(browser):
    with serving(options=["--url-prefix", "/bonds/"]) as (address, _):
        tab = Dashboard(browser, address).open("?page=learn")
        assert not [url for url in tab.requests if "plotly" in url or "_grid/" in url]
        tab.press("Compare")
        tab.look_at("price-curve")
        assert 1e6 < sum(size for _, size in tab.page.evaluate(FETCHED)) < 2.2e6
        tab.open().look_at("price-curve")
        assert [url for url, _ in tab.page.evaluate(FETCHED) if ".js" in url or ".css" in url] == []
        assert tab.errors == []
        tab.page.close()


def test_a_chart_off_screen_waits_until_it_is_seen_or_printed(dashboard):
    page = dashboard.page
    dashboard.look_at(SURFACE)
    for volatility, reveal in ((40, lambda: dashboard.look_at(SURFACE)), (55, page.pdf)):
        before = page.evaluate(HEIGHTS)
        page.evaluate("scrollTo(0, 0)")
        dashboard.type("volatility", volatility)
        assert page.evaluate(HEIGHTS) == before
        reveal()
        assert page.evaluate(HEIGHTS) != before


def test_a_step_changes_the_slider_and_its_box_and_runs_no_callback_in_dash(curves):
    curves.page.evaluate("""() => {
        const [store] = dash_stores, before = store.getState().callbacks.completed;
        window.callbacksRun = () => store.getState().callbacks.completed - before;
        window.changes = 0;
        store.subscribe(() => window.changes++);
    }""")
    with curves.updating():
        curves.page.get_by_role("slider", name="Firm volatility").press("ArrowRight")
    assert curves.value("volatility") == "25.5"
    assert curves.page.evaluate("callbacksRun()") == 0
    assert 0 < curves.page.evaluate("changes") < 10


def test_a_slider_follows_its_box_and_leaves_alone_a_value_beyond_its_end(curves):
    thumb = curves.page.get_by_role("slider", name="Firm volatility")
    for typed, shown in (("31,25", "31.25"), ("120", "80")):
        curves.type("volatility", typed)
        assert (thumb.get_attribute("aria-valuenow"), curves.value("volatility")) == (shown, typed)
    curves.press("Reset")
    assert thumb.get_attribute("aria-valuenow") == "25"
