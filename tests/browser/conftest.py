import os

import pytest

from tests.browser.driver import CHROMIUM, NO_CHROMIUM, Dashboard, browsing, serving


@pytest.fixture(scope="package")
def browser():
    if CHROMIUM is None:
        (pytest.fail if os.environ.get("BONDSCOPE_REQUIRE_BROWSER") else pytest.skip)(NO_CHROMIUM)
    with browsing() as launched:
        yield launched


@pytest.fixture(scope="package")
def address(browser):
    with serving() as found:
        yield found


@pytest.fixture
def tab(browser, address):
    """An empty tab. Whatever a test does in it must stay on the server and raise no error."""
    opened = Dashboard(browser, address)
    yield opened
    opened.page.close()
    assert opened.errors == []
    assert [url for url in opened.requests if not url.startswith((address, "blob:", "data:"))] == []


@pytest.fixture
def dashboard(tab):
    """Without a graphics card, contours paint far sooner than surfaces."""
    return tab.open("?surface_style=contour")
