"""In Chromium: the bytes of a visit, and the time from a slider's step to painted flat charts."""

from __future__ import annotations

import statistics
from collections.abc import Iterator

from playwright.sync_api import Page

from benchmarks.launching import browsing, serving
from benchmarks.report import Limit, Race, Side
from benchmarks.timing import Effort
from layouts.pages import compare

_CHARTS = [*compare.CURVES, *compare.MAPS]
# The page's own clock runs from a key press until the frame after the last chart is redrawn.
_WATCH = """ids => {
    const plots = ids.map(id => document.querySelector(`#${id} .js-plotly-plot`));
    const drawn = plots.map(plot => new Promise(done => plot.once("plotly_afterplot", done)));
    const pressed = new Promise(done => addEventListener("keydown", done, { capture: true, once: true }));
    window.timed = Promise.all([pressed, ...drawn]).then(([key]) => new Promise(done =>
        requestAnimationFrame(() => setTimeout(() => done(performance.now() - key.timeStamp)))));
}"""  # noqa: E501
# Keeps the last two figures that each chart was given.
_RECORD = """() => {
    const react = window.reactAlone = Plotly.react;
    Plotly.react = (plot, ...figure) => {
        plot.given = [plot.given?.at(-1), JSON.stringify(figure)];
        return react(plot, ...figure);
    };
}"""
# Has the next key press do nothing but draw one of those two.
_ALONE = """([ids, which]) => {
    const plots = ids.map(id => document.querySelector(`#${id} .js-plotly-plot`));
    const figures = plots.map(plot => JSON.parse(plot.given[which]));
    addEventListener("keydown", () => plots.forEach((plot, n) => reactAlone(plot, ...figures[n])), { once: true });
}"""  # noqa: E501
_FETCHED = """performance.getEntries().filter(entry => entry.transferSize)
    .map(entry => [entry.name, entry.transferSize])"""
_REST_MS = 500


def _rest(page: Page) -> None:
    page.wait_for_function("document.body.dataset.state === 'idle'", timeout=120_000)
    page.wait_for_timeout(_REST_MS)


def _timed(page: Page, key: str) -> float:
    page.evaluate(_WATCH, _CHARTS)
    page.keyboard.press(key)
    seconds = float(page.evaluate("window.timed")) / 1000
    _rest(page)
    return seconds


def _alone(page: Page, which: int) -> float:
    page.evaluate(_ALONE, [_CHARTS, which])
    return _timed(page, "Shift")


def _round(page: Page) -> tuple[float, float, float]:
    """A step to a new value; Plotly alone on the same change; and that step again, now cached."""
    uncached = _timed(page, "ArrowRight")
    _alone(page, 0)
    alone = _alone(page, 1)
    _timed(page, "ArrowLeft")
    return uncached, alone, _timed(page, "ArrowRight")


def _visit(page: Page, address: str) -> list[tuple[str, int]]:
    """What came over the network, and its bytes."""
    page.goto("about:blank")
    page.goto(address)
    _rest(page)
    page.wait_for_selector(f"#{_CHARTS[-1]} .js-plotly-plot", timeout=120_000)
    return list(page.evaluate(_FETCHED))


def rows(effort: Effort) -> Iterator[Race | Limit]:
    with browsing() as browser, serving() as server:
        page = browser.new_page(viewport={"width": 1440, "height": 900})
        first, second = (_visit(page, server.address) for _ in range(2))
        page.evaluate(_RECORD)
        page.locator("#volatility-slider").get_by_role("slider").focus()
        _timed(page, "ArrowRight")
        rounds = [_round(page) for _ in range(effort.rounds + 1)][1:]
    uncached, alone, cached = map(statistics.median, zip(*rounds, strict=True))
    plotly = Side("`Plotly.react` alone on the same four figures", alone)
    yield Race(Side("A slider's step to painted flat charts, uncached", uncached), plotly, 1 / 1.6)
    yield Race(Side("The same step, with its answer cached", cached), plotly, 1 / 1.6)
    sent, resent = (sum(size for _, size in visit) for visit in (first, second))
    yield Limit("Bytes of a first visit", sent / 1e6, 2.2, " MB", f"{len(first)} requests")
    again = sum(size for address, size in second if "/_files/" in address)
    detail = f"the page and its first answer take {(resent - again) / 1e3:.0f} kB"
    yield Limit("Scripts and styles fetched again on the next", again / 1e6, 0, " MB", detail)
