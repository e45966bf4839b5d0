"""Doing a piece of work once for all the threads that want it at the same time."""

from __future__ import annotations

import pickle
import threading
from collections.abc import Callable
from contextvars import copy_context
from dataclasses import dataclass, field
from typing import TypeVar, cast

from pricing import progress

_Value = TypeVar("_Value")
_SECONDS_BETWEEN_LOOKS = 0.1


@dataclass
class _Flight:
    ended: threading.Event = field(default_factory=threading.Event)
    share: float = 0.0
    is_followed: bool = False
    outcome: bytes | None = None  # Pickled, so that no two threads hold the same object.


_flights: dict[str, _Flight] = {}
_lock = threading.Lock()


def once(key: str, compute: Callable[[], _Value]) -> _Value:
    """The first caller computes, and the others wait for a copy.

    An exception stays with the caller that met it, since it may be that user's cancelling.
    One of those waiting then takes over.
    """
    while True:
        own = _Flight()
        with _lock:
            flight = _flights.setdefault(key, own)
            flight.is_followed = flight is not own
        if flight is own:
            return _lead(key, flight, compute)
        while not flight.ended.wait(_SECONDS_BETWEEN_LOOKS):
            progress.report(flight.share)  # This is also where a follower can be cancelled.
        if flight.outcome is not None:
            return cast(_Value, pickle.loads(flight.outcome))


def _lead(key: str, flight: _Flight, compute: Callable[[], _Value]) -> _Value:
    outside = copy_context()

    def report(share: float) -> None:
        flight.share = share
        outside.run(progress.report, share)

    try:
        try:
            with progress.reporting_to(report):
                value = compute()
        finally:
            with _lock:
                del _flights[key]
        if flight.is_followed:
            flight.outcome = pickle.dumps(value, pickle.HIGHEST_PROTOCOL)
        return value
    finally:
        flight.ended.set()
