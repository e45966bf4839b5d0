"""Telling a caller how far a long computation has come, and letting it stop the work."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar, copy_context
from typing import TypeVar

Item = TypeVar("Item")
Found = TypeVar("Found")
_listener: ContextVar[Callable[[float], object] | None] = ContextVar("listener", default=None)


@contextmanager
def reporting_to(callback: Callable[[float], object] | None) -> Iterator[None]:
    """Send this thread's progress to `callback`, which may raise to abandon the work.

    Each computation reports shares that rise from 0 to 1.
    """
    token = _listener.set(callback)
    try:
        yield
    finally:
        _listener.reset(token)


def report(share_done: float) -> None:
    if (callback := _listener.get()) is not None:
        callback(share_done)


def stage(start: float, end: float) -> AbstractContextManager[None]:
    """Count an inner computation's 0 to 1 as `start` to `end` of the one around it."""
    outer = _listener.get()
    if outer is None:
        return reporting_to(None)
    return reporting_to(lambda share: outer(min(start + share * (end - start), end)))


def in_stages(items: Sequence[Item], work: Callable[[Item], Found]) -> list[Found]:
    """Each item counts as an equal share of the work."""
    found = []
    for n, item in enumerate(items):
        with stage(n / len(items), (n + 1) / len(items)):
            found.append(work(item))
        report((n + 1) / len(items))
    return found


def never_backwards() -> AbstractContextManager[None]:
    """Hold the highest share so far: a point that takes two solves counts from zero twice."""
    outside, highest = copy_context(), 0.0

    def forward(share: float) -> None:
        nonlocal highest
        highest = max(highest, share)
        outside.run(report, highest)

    return reporting_to(forward)
