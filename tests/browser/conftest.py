import os

import pytest

from benchmarks.launching import CHROMIUM, NO_CHROMIUM, browsing, serving
from tests.browser.driver import Dashboard


@pytest.fixture(scope="package")
def browser():
    if CHROMIUM is None:
        (pytest.fail if os.environ.get("BONDSCOPE_REQUIRE_BROWSER") else pytest.skip)(NO_CHROMIUM)
    with browsing() as launched:
        yield launched


@pytest.fixture(scope="package")
def address(browser):
    with serving() as server:
        yield server.address


@pytest.fixture(scope="package")
def shared_tab(browser, address):
    return Dashboard(browser, address).open("?page=learn")


@pytest.fixture
def tab(shared_tab, address):
    """Whatever a test does in it must stay on the server and raise no error."""
    opened = shared_tab
    yield opened
    opened.tidy()
    errors, opened.errors[:] = opened.errors[:], []
    assert errors == []
    assert [url for url in opened.requests if not url.startswith((address, "blob:", "data:"))] == []


@pytest.fixture
def dashboard(tab):
    """Without a graphics card, contours paint far sooner than surfaces."""
    return tab.visit("?surface_style=contour")


@pytest.fixture
def curves(tab):
    """The opening page without its maps and surfaces."""
    return tab.curves_only().visit("?surface_style=contour")
