"""Doing a piece of work once for all the threads that want it at the same time."""

from __future__ import annotations

import pickle
import threading
from collections.abc import Callable
from contextvars import copy_context
from dataclasses import dataclass, field
from typing import TypeVar, cast

from callbacks import turns
from pricing import progress

_Value = TypeVar("_Value")
_POLL_SECONDS = 0.1


@dataclass
class _Call:
    leader: turns.Turn | None
    began: float  # the CPU time that the leader had used
    ended: threading.Event = field(default_factory=threading.Event)
    share: float = 0.0
    has_waiters: bool = False
    outcome: bytes | None = None  # Pickled, so that no two threads hold the same object.


_in_flight: dict[str, _Call] = {}
_lock = threading.Lock()


def run(key: str, compute: Callable[[], _Value]) -> _Value:
    """The first caller computes, and the others wait for a copy.

    An exception stays with the caller that met it, since it may be that user's cancelling.
    One of those waiting then takes over.
    """
    while True:
        turn = turns.current()
        own = _Call(turn, turn.look() if turn else 0.0)
        with _lock:
            call = _in_flight.setdefault(key, own)
            call.has_waiters = call is not own
        if call is own:
            return _compute_for_all(key, call, compute)
        with turns.following(call.leader, call.began):
            while not call.ended.wait(_POLL_SECONDS):
                progress.report(call.share)  # This is also where a waiter can be cancelled.
        if call.outcome is not None:
            return cast(_Value, pickle.loads(call.outcome))


def _compute_for_all(key: str, call: _Call, compute: Callable[[], _Value]) -> _Value:
    outside = copy_context()

    def report(share: float) -> None:
        call.share = share
        outside.run(progress.report, share)

    try:
        try:
            with progress.reporting_to(report):
                value = compute()
        finally:
            with _lock:
                del _in_flight[key]
        if call.has_waiters:
            call.outcome = pickle.dumps(value, pickle.HIGHEST_PROTOCOL)
        return value
    finally:
        call.ended.set()
