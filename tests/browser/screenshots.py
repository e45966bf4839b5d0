"""Redraws the pictures in the docs: ``make screenshots``."""

from tests.browser.driver import ROOT, Dashboard, browsing, serving


def main():
    with serving() as address, browsing() as browser:
        dashboard = Dashboard(browser, address, 1920, 1080).open()
        dashboard.until_chart("exogenous-duration-chart", "plot._fullLayout.scene?._scene")
        dashboard.page.wait_for_timeout(1500)
        dashboard.page.screenshot(path=ROOT / "docs" / "images" / "compare.png")


if __name__ == "__main__":
    main()
