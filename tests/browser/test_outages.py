"""A server that is lost, or that drops or refuses a request, in Chromium."""

import pytest
from playwright.sync_api import expect

from benchmarks.launching import serving
from pricing import price
from tests.browser.driver import Dashboard
from tests.browser.test_compare import assert_shows
from tests.reference import reference

# How the death of a worker reaches the browser.
DEATHS = {
    "reset": lambda route: route.abort("connectionreset"),
    "behind a proxy": lambda route: route.fulfill(status=502, body="<h1>Bad Gateway</h1>"),
    "in mid-reply": lambda route: route.fulfill(content_type="application/json", body='{"mul'),
}
RECORD_MESSAGES = """() => {
    const box = document.getElementById('messages'), said = window.said = [];
    new MutationObserver(() => said.push(box.textContent)).observe(box, { childList: true, subtree: true });
}"""  # noqa: E501


@pytest.fixture
def failing(curves):
    """Makes the next messages fail, and returns the list of those that did."""

    def fail(how, times):
        met = []
        curves.page.evaluate(RECORD_MESSAGES)
        curves.page.route(
            "**/_dash-update-component*", lambda route: met.append(route) or how(route), times=times
        )
        return met

    yield fail
    curves.page.unroute_all()
    curves.errors.clear()  # The browser logs a failed request.


def has_said(dashboard, words):
    return any(words in text for text in dashboard.page.evaluate("said"))


def assert_shows_volatility(dashboard, volatility):
    moved = price(reference("opening-endogenous", firm={"volatility": volatility}))
    assert_shows(dashboard, "endogenous", moved)
    assert dashboard.text("status") == ""


def test_the_page_says_when_the_server_is_lost_and_carries_on_when_it_is_back(browser):
    with serving() as (address, _):
        dashboard = Dashboard(browser, address).open("?surface_style=contour").curves_only()
    dashboard.control("volatility").fill("30")
    expect(dashboard.page.locator("#status")).to_contain_text("not answering", timeout=30_000)
    with serving(port=address.split(":")[-1].strip("/")):
        dashboard.settle(after=2)
        assert_shows_volatility(dashboard, 0.3)
    dashboard.page.close()


@pytest.mark.parametrize("death", DEATHS)
def test_a_dropped_request_is_announced_and_sent_again(curves, failing, death):
    failing(DEATHS[death], times=1)
    curves.type("volatility", 30)
    assert has_said(curves, "dropped the request")
    assert_shows_volatility(curves, 0.3)


def test_a_request_that_kills_every_worker_is_sent_only_three_times(curves, failing):
    met = failing(DEATHS["reset"], times=3)
    curves.type("volatility", 30)
    assert "keeps dropping" in curves.text("status")
    assert len(met) == 3
    curves.press("Try again")
    assert_shows_volatility(curves, 0.3)


def test_a_dropped_press_of_a_button_is_announced_and_sent_again(curves, failing):
    failing(DEATHS["reset"], times=1)
    curves.press("Distressed")
    assert has_said(curves, "dropped the request")
    assert (curves.value("firm_value"), curves.text("notice")) == ("80", "")


def test_a_refused_request_shows_the_reason_until_it_is_put_right(curves):
    curves.type("asset_list", 50_001 * ",")
    assert "50,000 items" in curves.text("status")
    curves.type("asset_list", "")
    assert curves.text("status") == ""
    curves.errors.clear()
