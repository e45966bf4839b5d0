"""Timing work that is warm but remembers no answer."""

from __future__ import annotations

import inspect
import statistics
import sys
from collections.abc import Callable
from time import perf_counter
from typing import NamedTuple

Timer = Callable[[], float]  # does the work once, and returns its seconds


class Effort(NamedTuple):
    rounds: int
    scenarios: int
    scenarios_for_memory: int
    bonds: int


FULL, QUICK = Effort(9, 200, 2000, 3000), Effort(3, 10, 10, 50)
# Quick work is repeated within a round for about this long, to steady its median.
_SECONDS_A_ROUND, _MOST_A_ROUND = 0.1, 25


def forget() -> None:
    """Empty the project's functools caches. One that takes no argument only holds a constant."""
    for name, module in list(sys.modules.items()):
        if name.partition(".")[0] in ("pricing", "layouts", "callbacks"):
            for found in list(vars(module).values()):
                if hasattr(type(found), "cache_clear") and inspect.signature(found).parameters:
                    found.cache_clear()


def uncached(work: Callable[[], object]) -> Timer:
    def seconds() -> float:
        forget()
        started = perf_counter()
        work()
        return perf_counter() - started

    return seconds


def medians(effort: Effort, *timers: Timer) -> list[float]:
    """The timers take turns, so that a change in the machine's load falls on all alike."""
    warming = [timer() for timer in timers]
    times: list[list[float]] = [[] for _ in timers]
    for _ in range(effort.rounds):
        for timer, first, found in zip(timers, warming, times, strict=True):
            count = min(max(round(_SECONDS_A_ROUND / first), 1), _MOST_A_ROUND)
            found += [timer() for _ in range(count)]
    return [statistics.median(found) for found in times]
