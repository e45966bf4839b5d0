"""Whose turn it is to compute, so that quick requests pass slow ones.

Nobody can tell beforehand which a request is, so it is quick until it has used `_QUICK` of CPU
time. Quick ones run one at a time: eight at once fight for the interpreter, and take twice the CPU
time of eight in a row. Slow ones share what is left. Both run in slices, and are paused where they
poll `pricing.progress`. A request that computes nothing takes no turn.
"""

from __future__ import annotations

import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from time import monotonic, thread_time
from typing import NamedTuple

# In seconds.
_SLICE, _QUICK = 0.1, 0.5
_STEP_ASIDE = 0.3  # how long quick requests may keep every slow one paused
_OVERDUE = 0.5  # Work that cannot pause, such as compiling, holds up no one for longer.
_LONG = 2.0  # of CPU time, by which a solve's grids may be large
_LONG_WAIT = 1.0
_POLL_SECONDS = 0.05

SLOW_AT_ONCE = min(max((os.cpu_count() or 1) // 2, 2), 8)
MOST_LONG = 8  # Paused work keeps its memory, so any more wait for one of these to end.
# Each holds one of the server's threads, and some must be left for all that takes no turn.
MOST_SLOW, MOST_REQUESTS = 40, 64


class Busy(Exception):
    """There is no room to wait. Its text is for the user."""

    def __init__(self) -> None:
        super().__init__("The server is too busy for this just now. Try again in a minute.")


class Load(NamedTuple):
    saturated: bool
    running: int
    waiting: int
    slow: int  # of those running or waiting


class Turn:
    """One request's place. `check_wanted` may raise, to give it up."""

    def __init__(self, check_wanted: Callable[[], None]) -> None:
        self._check_wanted, self._cpu_at_start = check_wanted, thread_time()
        self.arrived = self.since = monotonic()  # `since` it last started to run or to wait
        self.used = 0.0  # CPU time, at the last look
        self.slice_end = _SLICE  # the `used` at which it must next give way
        self.is_running = self.is_slow = self.is_long = self.is_following = False
        self.is_owed = False  # whether its slice goes on in spite of quick requests
        self.awaited_from: list[float] = []  # `used` at the start of each part that others await

    @property
    def spent(self) -> float:
        """Whoever waits for a part of its work is not charged for what came before."""
        return self.used - max(self.awaited_from, default=0.0)

    def look(self) -> float:
        self.used = thread_time() - self._cpu_at_start
        return self.used

    def take(self) -> None:
        while not (self.is_running or _queue.starts(self)):
            self._check_wanted()

    def pause_if_due(self) -> None:
        """Cheap enough to call at every poll."""
        elapsed = monotonic() - self.since
        if self.is_following:
            _queue.join(self, is_slow=elapsed > _LONG_WAIT)
        elif (elapsed > _SLICE and self.look() > self.slice_end) or (
            self.is_slow and _queue.has_quick and not self.is_owed
        ):
            _queue.pause(self)
            _queue.join(self, is_slow=self.look() > _QUICK)
            self.take()


class _Queue:
    def __init__(self) -> None:
        self._turns: list[Turn] = []
        self._changed = threading.Condition()
        self._owed_at = 0.0  # when slow requests are next owed a slice
        self.has_quick = False

    def join(self, turn: Turn, *, is_slow: bool = False) -> None:
        with self._changed:
            if turn not in self._turns:
                if len(self._turns) >= MOST_REQUESTS:
                    raise Busy
                self._turns.append(turn)
                # A slow one that comes back from waiting for another's work needs a place again.
                is_slow, turn.is_slow = is_slow or turn.is_slow, False
            if is_slow and not turn.is_slow:
                if sum(each.is_slow for each in self._turns) >= MOST_SLOW:
                    raise Busy
                turn.is_slow = True

    def pause(self, turn: Turn) -> None:
        with self._changed:
            now = monotonic()
            if turn.is_running and turn.is_slow and now - turn.since > _SLICE:
                self._owed_at = now + _STEP_ASIDE
            turn.is_running, turn.since = False, now
            self._changed.notify_all()

    def leave(self, turn: Turn) -> None:
        with self._changed:
            if turn in self._turns:
                self._turns.remove(turn)
                self._changed.notify_all()

    def starts(self, turn: Turn) -> bool:
        with self._changed:
            self.join(turn)
            if not self._changed.wait_for(lambda: turn in self._next(), _POLL_SECONDS):
                return False
            turn.is_running, turn.since = True, monotonic()
            # A slow slice goes by the clock, since others share the core.
            turn.slice_end = 0.0 if turn.is_slow else turn.used + _SLICE
            turn.is_long |= turn.spent > _LONG
            turn.is_owed = turn.is_slow and self.has_quick
            if turn.is_owed:
                self._owed_at = turn.since + _SLICE + _STEP_ASIDE
            self._changed.notify_all()
            return True

    def _next(self) -> list[Turn]:
        """The quick request and the slow one that may start now, if any may."""
        now, quick, slow = monotonic(), list[Turn](), list[Turn]()
        for each in self._turns:
            if not (each.is_following or (each.is_running and now - each.since > _OVERDUE)):
                (slow if each.is_slow else quick).append(each)
        self.has_quick = bool(quick)
        found = []
        if quick and not any(each.is_running for each in quick):
            # Whoever has had over half of an equal share goes behind a newcomer.
            found.append(min(quick, key=lambda each: each.arrived + 2 * len(quick) * each.spent))
        room = int(now >= self._owed_at) if quick else SLOW_AT_ONCE
        if sum(each.is_running for each in slow) < room:
            is_full = sum(each.is_long for each in self._turns) >= MOST_LONG
            able = [
                each
                for each in slow
                if not each.is_running and (each.is_long or each.spent <= _LONG or not is_full)
            ]
            # The least used goes first, but nobody is passed for ever.
            found += sorted(able, key=lambda each: each.since + min(each.spent, _LONG))[:1]
        return found

    def load(self) -> Load:
        with self._changed:
            turns, now = self._turns, monotonic()
            computing = [each for each in turns if not each.is_following]
            running, slow = (sum(x.is_running for x in turns), sum(x.is_slow for x in turns))
            is_saturated = (
                sum(each.is_slow for each in computing) > SLOW_AT_ONCE
                or any(not x.is_running and now - x.since > _LONG_WAIT for x in computing)
                or slow >= MOST_SLOW
            )
            return Load(is_saturated, running, len(turns) - running, slow)


_queue = _Queue()
_turn: ContextVar[Turn | None] = ContextVar("turn", default=None)
load, current = _queue.load, _turn.get


@contextmanager
def taking_turns(check_wanted: Callable[[], None]) -> Iterator[Turn]:
    token = _turn.set(turn := Turn(check_wanted))
    try:
        yield turn
    finally:
        _turn.reset(token)
        _queue.leave(turn)


def take() -> None:
    """Before computing. Work that does not call this takes turns once it has proved slow."""
    if turn := current():
        turn.take()


@contextmanager
def following(leader: Turn | None, began: float) -> Iterator[None]:
    """While waiting for work that `leader` started when it had used `began`."""
    if (turn := current()) is None:
        yield
        return
    awaited = leader.awaited_from if leader else []
    awaited.append(began)
    turn.is_following, turn.is_long = True, False  # The leader may need that place.
    _queue.pause(turn)
    try:
        yield
    finally:
        awaited.remove(began)
    # Until it computes again, it is like a request that has only read the cache.
    _queue.leave(turn)
    turn.is_following = False
