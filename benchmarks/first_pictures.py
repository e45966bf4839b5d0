"""The server's time to the first reply that draws a page, be it a draft or the answer."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import partial

from app import server
from benchmarks import bonds, papers, update
from benchmarks.report import Limit, duration
from benchmarks.sensitivities import NOTE
from benchmarks.timing import Effort, Timer, medians, uncached
from callbacks.portfolio import reply as portfolio
from layouts import shell
from layouts.fields.kinds import Values
from layouts.presets import PRESETS

_BONDS = {preset.name: preset.values for preset in PRESETS.values()} | {"The callable note": NOTE}
_REFUSED = {("instruments", PRESETS["several_assets"].name)}  # Instruments need one asset.


def _timer(page: str, bond: Values) -> Timer:
    values = {**shell.opening_values(), **bond, shell.PAGE: page}
    return partial(update.uncached_seconds, values, settled=False)


def _portfolio_draft() -> None:
    update.empty_cache()
    asked = {"job": "benchmark-1", "files": {}, "inputs": {}, "draft": True}
    if status := server.test_client().post(portfolio.ROUTE, json=asked).get_json().get("status"):
        raise RuntimeError(status)


def _slowest(effort: Effort, name: str, cases: Mapping[str, Timer]) -> Limit:
    baseline, _ = papers.one_pass("binomial", bonds.reference("opening-endogenous"), 400)
    unit, *times = medians(effort._replace(rounds=effort.rounds // 3), baseline, *cases.values())
    seconds, slowest = max(zip(times, cases, strict=True))
    detail = f"{slowest}: {duration(seconds)}, against {duration(unit)}"
    return Limit(
        f"Slowest first picture of {shell.PAGES[name].name}", seconds / unit, 3, " B", detail
    )


def rows(effort: Effort) -> Iterator[Limit]:
    for name, page in shell.PAGES.items():
        if page.prices:
            timers = {k: _timer(name, x) for k, x in _BONDS.items() if (name, k) not in _REFUSED}
            yield _slowest(effort, name, timers)
    # These show no bond of the side panel. Learn computes nothing.
    yield _slowest(effort, "your_bond", {"The example": _timer("your_bond", {})})
    yield _slowest(effort, "portfolio", {"The example": uncached(_portfolio_draft)})
    yield _slowest(effort, "papers", {"The first exhibit": _timer("papers", {})})
