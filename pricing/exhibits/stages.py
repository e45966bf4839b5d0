"""Work done in equal stages."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TypeVar

Item = TypeVar("Item")
Found = TypeVar("Found")


def in_stages(items: Sequence[Item], work: Callable[[Item], Found]) -> list[Found]:
    return [work(item) for item in items]
