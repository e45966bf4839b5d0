"""The progress of a long request, and stopping it.

Both go through the cache, so it does not matter which worker hears from the browser.
"""

from __future__ import annotations

import re
from contextlib import AbstractContextManager
from time import monotonic

from flask import Flask, abort, request

from callbacks.cache import job_status
from pricing import progress

_JOB = re.compile(r"[\w-]{8,64}", re.ASCII)
_SECONDS_BETWEEN_REPORTS = 0.05
LONGEST_MINUTES = 5


class Cancelled(Exception):
    """The browser no longer wants the answer."""


class OutOfTime(Exception):
    """The request has had its share of the server. Its tab may be long closed."""


def _is_named(job: object) -> bool:
    return isinstance(job, str) and _JOB.fullmatch(job) is not None


def announce(job: object, early: object) -> None:
    """The part of the answer that need not wait for the rest."""
    if _is_named(job):
        job_status.set(f"early:{job}", early)


def tracking(job: object) -> AbstractContextManager[None]:
    """Publishes progress under the name that the browser made up, and stops the work.

    The work inside raises `Cancelled` or `OutOfTime`.
    """
    last_report, furthest, is_named = monotonic(), 0.0, _is_named(job)
    deadline = last_report + 60 * LONGEST_MINUTES

    def publish(share: float) -> None:
        nonlocal last_report, furthest
        # A stage that takes two solves counts from zero twice.
        furthest = max(furthest, float(share))
        if (now := monotonic()) > deadline:
            raise OutOfTime
        if is_named and now - last_report >= _SECONDS_BETWEEN_REPORTS:
            last_report = now
            if job_status.has(f"cancel:{job}"):
                raise Cancelled
            job_status.set(f"progress:{job}", furthest)

    return progress.reporting_to(publish)


def attach(server: Flask) -> None:
    @server.route("/_jobs/<job>", methods=["GET", "DELETE"])
    def status(job: str) -> dict[str, object]:
        if not _is_named(job):
            abort(404)
        if request.method == "DELETE":
            job_status.set(f"cancel:{job}", True)
        return {"share": job_status.get(f"progress:{job}"), "early": job_status.get(f"early:{job}")}
