"""The progress of a long request, and cancelling it.

Both go through the cache, so it does not matter which worker hears from the browser.
"""

from __future__ import annotations

import re
from contextlib import AbstractContextManager
from time import monotonic

from flask import Flask, abort, request

from callbacks.cache import cache
from pricing import progress

_JOB = re.compile(r"[\w-]{8,64}", re.ASCII)
_SECONDS_BETWEEN_REPORTS = 0.05


class Cancelled(Exception):
    """The browser no longer wants the answer."""


def _is_named(job: object) -> bool:
    return isinstance(job, str) and _JOB.fullmatch(job) is not None


def announce(job: object, early: object) -> None:
    """The part of the answer that need not wait for the rest."""
    if _is_named(job):
        cache.set(f"early:{job}", early)


def tracking(job: object) -> AbstractContextManager[None]:
    """Publishes progress under the name that the browser made up, and raises `Cancelled`."""
    if not _is_named(job):
        return progress.reporting_to(None)
    last_report, furthest = monotonic(), 0.0

    def publish(share: float) -> None:
        nonlocal last_report, furthest
        # A stage that takes two solves counts from zero twice.
        furthest = max(furthest, float(share))
        if monotonic() - last_report >= _SECONDS_BETWEEN_REPORTS:
            last_report = monotonic()
            if cache.has(f"cancel:{job}"):
                raise Cancelled
            cache.set(f"progress:{job}", furthest)

    return progress.reporting_to(publish)


def attach(server: Flask, prefix: str) -> None:
    @server.route(f"{prefix}_jobs/<job>", methods=["GET", "DELETE"])
    def status(job: str) -> dict[str, object]:
        if not _is_named(job):
            abort(404)
        if request.method == "DELETE":
            cache.set(f"cancel:{job}", True)
        return {"share": cache.get(f"progress:{job}"), "early": cache.get(f"early:{job}")}
