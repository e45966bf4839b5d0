"""The server's time for one Compare update, through Flask and Dash but without a socket."""

from __future__ import annotations

import json
from collections.abc import Iterator
from time import perf_counter
from typing import Any

from werkzeug.test import EnvironBuilder, run_wsgi_app

from app import server
from benchmarks import bonds, papers
from benchmarks.classroom_servers import envelope
from benchmarks.report import Race, Side
from benchmarks.timing import Effort, forget, medians
from callbacks import form
from callbacks.cache import cache
from layouts import shell
from layouts.fields.kinds import Values
from pricing import price

PATH = "_dash-update-component"
# The opening bond between two coupons, on a made-up curve with the Treasury's thirteen tenors.
DATED = {
    "terms": "dates",
    "settlement": "2024-06-26",
    "maturity_date": "2034-06-15",
    "call_dates": "2026-06-15: 100",
    "curve": "1 Mo: 4.05; 2 Mo: 4.1; 3 Mo: 4.12; 4 Mo: 4.1; 6 Mo: 4.2; 1 Yr: 4.3; 2 Yr: 4.55; "
    "3 Yr: 4.7; 5 Yr: 4.95; 7 Yr: 5.1; 10 Yr: 5.25; 20 Yr: 5.55; 30 Yr: 5.5",
}


def request_body(values: Values, *, settled: bool = True) -> bytes:
    """What the browser sends. Once the inputs have `settled`, it takes no draft."""
    message = {"number": 1, "job": "benchmark-1", "values": values, "files": {}, "slow": False}
    return json.dumps(envelope(shell.REPLY, message | {"settled": settled})).encode()


def checked_reply(response: bytes, *, settled: bool = True) -> dict[str, Any]:
    reply: dict[str, Any] = json.loads(response)["response"][shell.REPLY]["data"]
    if reply["status"] or (settled and reply["draft"]):
        raise RuntimeError(reply["status"] or "The server answered with a draft.")
    return reply


def _update(values: Values, *, settled: bool = True) -> tuple[float, dict[str, Any]]:
    body = request_body(values, settled=settled)
    request = EnvironBuilder(
        f"/{PATH}", method="POST", data=body, content_type="application/json"
    ).get_environ()
    started = perf_counter()
    response = b"".join(run_wsgi_app(server, request, buffered=True)[0])
    return perf_counter() - started, checked_reply(response, settled=settled)


def empty_cache() -> None:
    with server.app_context():
        cache.clear()


def uncached_seconds(values: Values, *, settled: bool = True) -> float:
    forget()
    empty_cache()
    return _update(values, settled=settled)[0]


def reply_to(values: Values) -> dict[str, Any]:
    return _update(values)[1]


def price_drawn(values: Values) -> float:
    figure = json.loads(reply_to(values)["panels"]["curves"])["price-curve"]["figure"]
    return float(next(dot for dot in figure["data"] if dot.get("name") == "Today")["y"][0])


def rows(effort: Effort) -> Iterator[Race]:
    values, bond = shell.opening_values(), bonds.reference("opening-endogenous")
    baseline, its_error = papers.one_pass("binomial", bond, 400)
    # Each cached update follows an uncached one, which has filled the cache.
    uncached, cached, dated, theirs = medians(
        effort,
        lambda: uncached_seconds(values),
        lambda: _update(values)[0],
        lambda: uncached_seconds(values | DATED),
        baseline,
    )
    error = price_drawn(values) - bond.price
    finer = price(form.read_question(values | DATED).endogenous.scenario, tolerance=1e-6)
    dated_error = price_drawn(values | DATED) - finer.clean_price
    yield Race(
        Side("Compare update at the opening bond, prices matched, uncached", uncached, error),
        Side("`binomial`, 400 steps, one price of that bond", theirs, its_error),
        target=5,
        tolerance=0.01,
    )
    yield Race(
        Side("The same update with dates and a par curve, uncached", dated, dated_error),
        Side("In years, with no curve", uncached, error),
        target=1 / 1.5,
        tolerance=0.01,
    )
    yield Race(
        Side("The opening update, cached", cached, error), Side("Uncached", uncached, error), 20
    )
