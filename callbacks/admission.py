"""A queue for work that must not all run at once."""

from __future__ import annotations

import threading
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from time import monotonic

from pricing import progress

_POLL_SECONDS = 0.1


class AdmissionQueue:
    """Unlike a semaphore, it keeps the order of arrival, and a wait can be cancelled.

    Nothing else starts during the first `head_start` seconds of a piece of work. So short ones
    run one after another, and a long one does not hold up the queue.
    """

    def __init__(self, at_once: int, head_start: float = 0.0) -> None:
        self._at_once, self._head_start = at_once, head_start
        self._waiting: deque[object] = deque()
        self._started_at: dict[object, float] = {}
        self._changed = threading.Condition()

    @contextmanager
    def admitted(self) -> Iterator[None]:
        ticket = object()
        with self._changed:
            self._waiting.append(ticket)
        try:
            while not self._starts(ticket):
                progress.report(0.0)
            yield
        finally:
            with self._changed:
                if self._started_at.pop(ticket, None) is None:
                    self._waiting.remove(ticket)
                self._changed.notify_all()

    def _starts(self, ticket: object) -> bool:
        with self._changed:
            if not self._changed.wait_for(lambda: self._is_due(ticket), _POLL_SECONDS):
                return False
            self._started_at[self._waiting.popleft()] = monotonic()
            self._changed.notify_all()
            return True

    def _is_due(self, ticket: object) -> bool:
        starts = self._started_at.values()
        return (
            self._waiting[0] is ticket
            and len(starts) < self._at_once
            and all(monotonic() - start >= self._head_start for start in starts)
        )
