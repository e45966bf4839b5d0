"""From a slider's move to painted 2-D charts, in Chromium."""

from __future__ import annotations

import statistics
from collections.abc import Iterator

from playwright.sync_api import Page

from benchmarks.launching import browsing, serving
from benchmarks.report import Race, Side
from benchmarks.timing import Effort
from layouts.pages import compare

# The page's own clock runs from the key press until the frame after the last chart is redrawn.
_WATCH = """ids => {
    const plots = ids.map(id => document.querySelector(`#${id} .js-plotly-plot`));
    const drawn = plots.map(plot => new Promise(done => plot.once("plotly_afterplot", done)));
    const pressed = new Promise(done => addEventListener("keydown", done, { capture: true, once: true }));
    window.timed = Promise.all([pressed, ...drawn]).then(([key]) => new Promise(done =>
        requestAnimationFrame(() => setTimeout(() => done(performance.now() - key.timeStamp)))));
}"""  # noqa: E501
# Long enough for the surfaces, which are painted last, not to delay the next move.
_REST_MS = 700


def _rest(page: Page) -> None:
    page.wait_for_function("document.body.dataset.state === 'idle'", timeout=120_000)
    page.wait_for_timeout(_REST_MS)


def _move(page: Page, key: str) -> float:
    page.evaluate(_WATCH, [*compare.CURVES, *compare.MAPS])
    page.keyboard.press(key)
    seconds = float(page.evaluate("window.timed")) / 1000
    _rest(page)
    return seconds


def rows(effort: Effort) -> Iterator[Race]:
    with browsing() as browser, serving() as server:
        page = browser.new_page(viewport={"width": 1440, "height": 900})
        page.goto(server.address)
        _rest(page)
        page.locator("#volatility-slider").get_by_role("slider").focus()
        # One step to a new value, one back to the last, and one on to the new one again.
        keys = ("ArrowRight", "ArrowLeft", "ArrowRight")
        moves = [[_move(page, key) for key in keys] for _ in range(effort.rounds + 1)][1:]
    uncached = statistics.median(first for first, *_ in moves)
    cached = statistics.median(seconds for _, *again in moves for seconds in again)
    yield Race(
        Side("Slider move to painted 2-D charts, in Chromium", uncached),
        Side("The same, with its answer cached", cached),
        target=1 / 2,
    )
