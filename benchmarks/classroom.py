"""A class dragging sliders on one server, with gunicorn and Redis.

Run it with ``python -m benchmarks.classroom [USERS [SECONDS [WORKERS]]]``.

Each user drags a slider for a second and a half, lets go, waits for the final picture, and at once
starts on another. Requests follow the rules of `assets/gate.js`. Afterwards every reply is compared
with what this process computes from that user's values, with an empty cache.

One user in six is on a slow bond instead: each changes the coupon, and waits for the finished
charts. Last, on the idle server, slow requests are given up and timed until their work stops.
"""

from __future__ import annotations

import hashlib
import json
import os
import random
import sys
import threading
import urllib.request
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import dataclass
from time import perf_counter, sleep
from typing import Any

import numpy as np

from app import server
from benchmarks.classroom_servers import envelope, free_port, load_of, redis_server
from benchmarks.classroom_stopping import stopping_times
from benchmarks.launching import serving
from callbacks import reply
from callbacks.cache import cache
from layouts import fields, shell

_DRAG_SECONDS, _FRAME_SECONDS = 1.5, 1 / 60
# As in gate.js.
_FIRST_POLL_SECONDS, _POLL_SECONDS, _PATIENCE_SECONDS = 0.6, 0.3, 1.5
_CACHED_MS, _SLOW_MS = 40, 400
_ONE_SLOW_IN, _STOPS, _PROBE_SECONDS = 6, 5, 0.5
SLOW_BOND = {"call": "anytime", "maturity": "30"}  # With the opening bond's other terms, seconds.
_DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))


@dataclass(frozen=True)
class Exchange:
    message: dict[str, Any]
    seconds: float
    number: int
    status: str
    is_draft: bool
    work_ms: float
    digest: str | None  # None if the work was cancelled


def _digest(answer: Mapping[str, Any]) -> str | None:
    shown = json.dumps([answer.get(part) for part in ("link", "caption", "panels")], sort_keys=True)
    return hashlib.sha256(shown.encode()).hexdigest() if answer["panels"] else None


def fetch(url: str, body: object = None, method: str | None = None) -> Any:
    data = None if body is None else json.dumps(body).encode()
    request = urllib.request.Request(url, data, {"Content-Type": "application/json"}, method=method)
    with _DIRECT.open(request, timeout=330) as response:
        return json.load(response)


class User:
    def __init__(self, seat: int, address: str, values: Mapping[str, Any]) -> None:
        self._seat, self._address, self._values = seat, address, dict(values)
        self._random, self._is_slow = random.Random(seat), False
        self._sent: list[Future[Exchange]] = []
        self.dropped: set[int] = set()  # the numbers of the requests that it cancelled
        self.waits: list[float] = []  # from letting go to the final picture

    @property
    def exchanges(self) -> list[Exchange]:
        return [each.result() for each in self._sent]

    def work(self, seconds: float) -> None:
        end = perf_counter() + seconds
        with ThreadPoolExecutor(6) as self._connections:  # as many as a browser opens
            while perf_counter() < end:
                self._drag(min(_DRAG_SECONDS, seconds))

    def _drag(self, seconds: float) -> None:
        field = self._random.choice([x for x in fields.MAIN if not x.why_off(self._values)])
        start, release = float(self._values[field.id]), perf_counter() + seconds
        target = self._random.uniform(*(field.slider or (start, start)))

        def move() -> bool:
            """Whether the thumb is now somewhere else."""
            left = max(release - perf_counter(), 0) / seconds
            place = f"{field.step * round((target + left * (start - target)) / field.step):z.6g}"
            has_moved, self._values[field.id] = place != self._values[field.id], place
            return bool(has_moved)

        last = None
        while True:
            is_released = perf_counter() >= release
            if move() or last is None:
                last = self._ask(move, is_settled=False)
            elif is_released:
                break
            else:
                sleep(_FRAME_SECONDS)
        if last.is_draft:
            self._ask(move, is_settled=True)
        self.waits.append(perf_counter() - release)

    def _ask(self, move: Callable[[], bool], *, is_settled: bool) -> Exchange | None:
        """None if the values had moved on by the end, so that another request is due."""
        number, started, is_outdated = len(self._sent), perf_counter(), False
        job = f"seat-{self._seat:03}-{number}"
        message = {"number": number, "job": job, "values": dict(self._values)}
        message |= {"settled": is_settled, "slow": self._is_slow}
        self._sent.append(flight := self._connections.submit(self._post, message))
        pause = _FIRST_POLL_SECONDS
        while not wait([flight], pause).done:
            fetch(f"{self._address}_jobs/{job}")
            pause, is_outdated = _POLL_SECONDS, move() or is_outdated
            if is_outdated and perf_counter() - started > _PATIENCE_SECONDS:
                self.dropped.add(number)
                fetch(f"{self._address}_jobs/{job}", method="DELETE")
                return None
        answered = flight.result()
        if not answered.is_draft and answered.work_ms > _CACHED_MS:
            self._is_slow = answered.work_ms > _SLOW_MS
        return None if is_outdated else answered

    def _post(self, message: dict[str, Any]) -> Exchange:
        started = perf_counter()
        body = fetch(f"{self._address}_dash-update-component", envelope(shell.REPLY, message))
        seconds, answer = perf_counter() - started, body["response"][shell.REPLY]["data"]
        facts = (answer["number"], answer["status"], bool(answer.get("draft")))
        return Exchange(message, seconds, *facts, answer.get("work_ms", 0), _digest(answer))


class SlowUser(User):
    def _drag(self, seconds: float) -> None:
        started = perf_counter()
        self._values["coupon"] = f"{self._random.uniform(5, 9):.3f}"
        self._ask(lambda: False, is_settled=True)
        self.waits.append(perf_counter() - started)


def hold_class(
    address: str, count: int, seconds: float, values: Mapping[str, Any], slow: int = 0
) -> list[User]:
    """`slow` of the users are on slow bonds. Raises if any request fails."""
    users = [
        SlowUser(seat, address, {**values, **SLOW_BOND})
        if seat < slow
        else User(seat, address, values)
        for seat in range(count)
    ]
    with ThreadPoolExecutor(count) as room:
        list(room.map(lambda user: user.work(seconds), users))
    return users


@contextmanager
def probing(address: str, values: Mapping[str, Any]) -> Iterator[dict[str, list[float]]]:
    """Times what should never wait, again and again until the block ends."""
    cached = envelope(shell.REPLY, {"values": values, "settled": True})
    asks: dict[str, Callable[[], object]] = {
        "A cached answer": lambda: fetch(f"{address}_dash-update-component", cached),
        "/health": lambda: load_of(address),
    }
    times: dict[str, list[float]] = {name: [] for name in asks}
    ended = threading.Event()

    def probe() -> None:
        while True:
            for name, ask in asks.items():
                started = perf_counter()
                ask()
                times[name].append(perf_counter() - started)
            if ended.wait(_PROBE_SECONDS):
                return

    asks["A cached answer"]()
    with ThreadPoolExecutor(1) as thread:
        probed = thread.submit(probe)
        try:
            yield times
        finally:
            ended.set()
        probed.result()


def faults(users: list[User]) -> list[str]:
    expected: dict[str, str | None] = {}

    def right_digest(values: Mapping[str, Any], is_draft: bool) -> str | None:
        message = {"values": values, "settled": not is_draft, "slow": is_draft}
        if (key := repr(message)) not in expected:
            with server.app_context():
                cache.clear()
                expected[key] = _digest(reply.answer(message))
        return expected[key]

    found = []
    for user in users:
        for each in user.exchanges:
            job, values = each.message["job"], each.message["values"]
            if each.status or each.number != each.message["number"]:
                found.append(f"{job} got reply {each.number}: {each.status}")
            elif each.digest is None and each.number in user.dropped:
                continue
            elif each.digest != right_digest(values, each.is_draft):
                found.append(f"{job} did not get the answer to its own values: {values}")
    return found


def report(everyone: list[User], others: Mapping[str, list[float]]) -> str:
    users = [user for user in everyone if not isinstance(user, SlowUser)]
    slow = [seconds for user in everyone if user not in users for seconds in user.waits]
    drawn = [each for user in users for each in user.exchanges if each.number not in user.dropped]
    dropped, drafts = sum(len(user.dropped) for user in users), sum(x.is_draft for x in drawn)
    lines = [
        f"{len(drawn)} replies drawn, {drafts} of them drafts; {dropped} dropped for newer values",
        f"{'seconds':<26}{'median':>8}{'95%':>8}{'longest':>9}",
    ]
    for name, times in (
        ("Request to reply", [each.seconds for each in drawn]),
        ("Release to final picture", [seconds for user in users for seconds in user.waits]),
        *([(f"A slow bond ({len(slow)} priced)", slow)] if slow else []),
        *others.items(),
    ):
        median, high, longest = np.percentile(times, (50, 95, 100))
        lines.append(f"{name:<26}{median:>8.2f}{high:>8.2f}{longest:>9.2f}")
    return "\n".join(lines)


def main() -> int:
    given = [int(word) for word in sys.argv[1:4]]
    count, seconds, workers = given + [30, 60, 2][len(given) :]
    port = free_port()
    env = os.environ | {"BONDSCOPE_REDIS_URL": f"redis://127.0.0.1:{port}"}
    with redis_server(port), serving(env=env, options=["--workers", str(workers)]) as (address, _):
        opening, slow = shell.opening_values(), count // _ONE_SLOW_IN
        with probing(address, opening) as probes:
            users = hold_class(address, count, seconds, opening, slow)
        stops = stopping_times(address, opening | SLOW_BOND, min(_STOPS, seconds))
    print(f"{count} users, {slow} of them on slow bonds, for {seconds} s on {workers} workers")
    print(report(users, probes | {f"{way} to stop": x for way, x in stops.items()}), flush=True)
    found = faults(users)
    print(*found[:10], f"{len(found)} errors or wrong answers", sep="\n")
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
