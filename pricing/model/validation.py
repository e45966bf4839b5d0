"""Checks that the scenario's parts run on themselves."""

from __future__ import annotations

import difflib
from collections.abc import Sequence
from typing import Any

from pricing.errors import invalid
from pricing.model import limits

DECIMALS = "Write it as a decimal: 0.05 is 5%."
OF_FACE = "Write it as a fraction of face: 1 is par."


def check_number(part: object, field: str, allowed: limits.Range, hint: str = "") -> float:
    """Check an attribute of a frozen part and store it as a float, so that 1 equals 1.0."""
    name = field.rpartition(".")[2]
    number = limits.checked_number(field, getattr(part, name), allowed, hint)
    object.__setattr__(part, name, number)
    return number


def nearest(word: str, known: Sequence[str]) -> str:
    return difflib.get_close_matches(word[:100].lower(), known, n=1, cutoff=0.0)[0]


def is_deeper_than(depth: int, tree: object) -> bool:
    """Whether JSON's objects and lists nest more than `depth` deep. It does not recurse."""
    level: list[Any] = [[tree]]
    for _ in range(depth + 1):
        blocks = (held.values() if isinstance(held, dict) else held for held in level)
        level = [part for block in blocks for part in block if isinstance(part, dict | list)]
    return bool(level)


def check_choice(field: str, value: object, choices: Sequence[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        listed = ", ".join(map(repr, choices))
        raise invalid(field, value, f"it must be one of {listed}.")
