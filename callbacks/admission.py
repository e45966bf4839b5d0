"""A queue for requests that take too much memory to be read all at once."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from callbacks.turns import Busy
from pricing import progress

_POLL_SECONDS = 0.1


class AdmissionQueue:
    """Unlike a semaphore, it keeps the order of arrival, and a wait can be cancelled."""

    def __init__(self, at_once: int, most_waiting: int = 4) -> None:
        self._at_once, self._most = at_once, at_once + most_waiting
        self._tickets: list[object] = []
        self._changed = threading.Condition()

    @contextmanager
    def admitted(self) -> Iterator[None]:
        """Raises `Busy` if the queue is full."""
        ticket = object()
        with self._changed:
            if len(self._tickets) >= self._most:
                raise Busy
            self._tickets.append(ticket)
        try:
            while not self._starts(ticket):
                progress.poll()
            yield
        finally:
            with self._changed:
                self._tickets.remove(ticket)
                self._changed.notify_all()

    def _starts(self, ticket: object) -> bool:
        with self._changed:
            return self._changed.wait_for(
                lambda: ticket in self._tickets[: self._at_once], _POLL_SECONDS
            )
