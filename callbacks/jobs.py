"""The progress of a long request, and stopping it.

Both go through the cache, so it does not matter which worker hears from the browser.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager
from time import monotonic

from flask import Flask, abort, request

from callbacks import disconnects, turns
from callbacks.cache import job_status
from pricing import progress

_JOB = re.compile(r"[\w-]{8,64}", re.ASCII)
_SECONDS_BETWEEN_REPORTS = 0.05
LONGEST_MINUTES = 5


class Cancelled(Exception):
    """The browser no longer wants the answer."""


class OutOfTime(Exception):
    """The request has had its share of the server."""


def _is_named(job: object) -> bool:
    return isinstance(job, str) and _JOB.fullmatch(job) is not None


def announce(job: object, early: object) -> None:
    """The part of the answer that need not wait for the rest."""
    if _is_named(job):
        job_status.set(f"early:{job}", early)


def supersede(job: object, number: int | None) -> None:
    """A tab names each job after itself and the request's number, and wants only the latest."""
    if number and _is_named(job) and str(job).endswith(ending := f"-{number}"):
        job_status.set(f"cancel:{str(job).removesuffix(ending)}-{number - 1}", True)


@contextmanager
def tracking(job: object) -> Iterator[None]:
    """Publishes progress under the name that the browser made up, and pauses or stops the work.

    The work inside raises `Cancelled`, `OutOfTime` or `turns.Busy`.
    """
    last_report, furthest, is_named = monotonic(), 0.0, _is_named(job)
    deadline, is_gone = last_report + 60 * LONGEST_MINUTES, disconnects.watcher()

    def check_wanted() -> None:
        nonlocal last_report
        if (now := monotonic()) > deadline:
            raise OutOfTime
        if now - last_report >= _SECONDS_BETWEEN_REPORTS:
            last_report = now
            if is_gone() or (is_named and job_status.has(f"cancel:{job}")):
                raise Cancelled
            if is_named:
                job_status.set(f"progress:{job}", furthest)

    def listen(share: float) -> None:
        nonlocal furthest
        # A stage that takes two solves counts from zero twice.
        furthest = max(furthest, float(share))
        check_wanted()
        turn.pause_if_due()

    with turns.taking_turns(check_wanted) as turn, progress.reporting_to(listen):
        yield


def attach(server: Flask) -> None:
    @server.route("/_jobs/<job>", methods=["GET", "DELETE"])
    def status(job: str) -> dict[str, object]:
        if not _is_named(job):
            abort(404)
        if request.method == "DELETE":
            job_status.set(f"cancel:{job}", True)
        return {"share": job_status.get(f"progress:{job}"), "early": job_status.get(f"early:{job}")}
