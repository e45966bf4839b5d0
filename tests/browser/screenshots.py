"""Redraws the pictures in the docs: ``make screenshots [ARGS=FOLDER]``."""

import sys
from pathlib import Path

from benchmarks.launching import ROOT, browsing, serving
from tests.browser.driver import Dashboard

# Each picture's address, window and colour scheme.
PICTURES = {
    "compare": ("", (1920, 1080), "light"),
    "pinned": ("?volatility=35&pin.volatility=25", (1440, 900), "light"),
    "sensitivities": (
        "?page=sensitivities&output=duration&across=firm_value&family=recovery",
        (1440, 900),
        "light",
    ),
    "hedging": ("?page=hedging", (1440, 900), "dark"),
    "market": ("?page=market", (1440, 900), "light"),
    "papers": ("?page=papers&exhibit=acharya-carpenter-figure-5", (1440, 900), "light"),
}


def main(folder=ROOT / "docs" / "images"):
    with serving() as (address, _), browsing() as browser:
        for name, (query, window, scheme) in PICTURES.items():
            dashboard = Dashboard(browser, address, *window)
            dashboard.page.emulate_media(color_scheme=scheme)
            dashboard.open(query).page.wait_for_timeout(3000)
            dashboard.page.screenshot(path=Path(folder, f"{name}.png"))
            dashboard.page.close()


if __name__ == "__main__":
    main(*sys.argv[1:])
