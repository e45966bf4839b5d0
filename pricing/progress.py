"""Telling a caller how far a long computation has come, and letting it stop the work."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar, copy_context
from typing import TypeVar

Item = TypeVar("Item")
Found = TypeVar("Found")
_listener: ContextVar[Callable[[float], object] | None] = ContextVar("listener", default=None)
_repeat: ContextVar[Callable[[], object] | None] = ContextVar("repeat", default=None)


@contextmanager
def reporting_to(callback: Callable[[float], object] | None) -> Iterator[None]:
    """Send this thread's progress to `callback`, which may raise to abandon the work.

    Each computation reports shares that rise from 0 to 1. Long work repeats the last one often.
    """
    last = 0.0

    def tell(share: float) -> None:
        nonlocal last
        last = share
        if callback is not None:
            callback(share)

    token = _repeat.set(None if callback is None else lambda: tell(last))
    try:
        with _relayed(None if callback is None else tell):
            yield
    finally:
        _repeat.reset(token)


@contextmanager
def _relayed(listener: Callable[[float], object] | None) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def poll() -> None:
    """Give the caller a chance to stop the work, without moving the share."""
    if (repeat := _repeat.get()) is not None:
        repeat()


def polling(items: Iterable[Item]) -> Iterator[Item]:
    """For a long loop of small steps."""
    for n, item in enumerate(items):
        if n % 256 == 0:
            poll()
        yield item


def report(share_done: float) -> None:
    if (callback := _listener.get()) is not None:
        callback(share_done)


def stage(start: float, end: float) -> AbstractContextManager[None]:
    """Count an inner computation's 0 to 1 as `start` to `end` of the one around it."""
    outer = _listener.get()
    if outer is None:
        return _relayed(None)
    return _relayed(lambda share: outer(min(start + share * (end - start), end)))


class _Stopped(BaseException):
    """Carries what the listener raised."""


@contextmanager
def uncounted() -> Iterator[None]:
    """The work inside does not move the share, and can be stopped even if it catches errors."""
    outer = _repeat.get()

    def repeat(_share: float) -> None:
        try:
            if outer is not None:
                outer()
        except Exception as error:
            raise _Stopped(error) from None

    try:
        with reporting_to(None if outer is None else repeat):
            yield
    except _Stopped as stopped:
        raise stopped.args[0] from None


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

    return _relayed(forward)
