"""Redraws the pictures in the docs: ``make screenshots [ARGS=FOLDER]``."""

import sys
from pathlib import Path

from benchmarks.launching import ROOT, browsing, serving
from tests.browser.driver import Dashboard

# MGM Resorts' 6.5% notes of 2032, with a made-up firm and curve.
TERMS = (
    "?terms=dates&settlement=2024-06-26&maturity_date=2032-04-15&coupon=6.5&call=anytime"
    "&call_dates=2027-04-15: 103.25; 2028-04-15: 101.625; 2029-04-15: 100&make_whole_spread=50"
    "&accrues_from=2024-04-09&first_coupon=2024-10-15&conversion_ratio=0&firm_value=200&kappa=0.05"
    "&rate_volatility=1&curve=3 Mo: 5.4; 1 Yr: 5; 2 Yr: 4.6; 5 Yr: 4.3; 10 Yr: 4.2; 30 Yr: 4.4"
)
_TO_TOP_OF_GROUPS = "field => { field.scrollIntoView(); scrollTo(0, 0) }"
# Each picture's address, window and colour scheme.
PICTURES = {
    "compare": ("", (1920, 1080), "light"),
    "your-bond": ("?page=your_bond", (1440, 1080), "light"),
    "portfolio": ("?page=portfolio", (1440, 1300), "light"),
    "terms": (TERMS, (1440, 1240), "light"),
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
            dashboard.open(query)
            if query == TERMS:
                dashboard.control("terms-field").evaluate(_TO_TOP_OF_GROUPS)
            dashboard.page.wait_for_timeout(3000)
            dashboard.page.screenshot(path=Path(folder, f"{name}.png"))
            dashboard.page.close()


if __name__ == "__main__":
    main(*sys.argv[1:])
