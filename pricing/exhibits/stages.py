"""Reporting an exhibit's progress as its panels, lines and points are done."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from contextvars import copy_context
from typing import TypeVar

from pricing import progress

Item = TypeVar("Item")
Found = TypeVar("Found")


def in_stages(items: Sequence[Item], work: Callable[[Item], Found]) -> list[Found]:
    """Each item counts as an equal share of the work."""
    found = []
    for n, item in enumerate(items):
        with progress.stage(n / len(items), (n + 1) / len(items)):
            found.append(work(item))
        progress.report((n + 1) / len(items))
    return found


def never_backwards() -> AbstractContextManager[None]:
    """Hold the highest share so far: a point that takes two solves counts from zero twice."""
    outside, highest = copy_context(), 0.0

    def forward(share: float) -> None:
        nonlocal highest
        highest = max(highest, share)
        outside.run(progress.report, highest)

    return progress.reporting_to(forward)
