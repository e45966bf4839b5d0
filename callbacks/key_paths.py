"""Places in a scenario, named as the library names them: ``bond.call.schedule[1].price``."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

ABSENT = object()
_KEY = re.compile(r"\[(\d+)\]|([^.\[]+)")


def keys_of(path: str) -> list[Any]:
    return [name or int(index) for index, name in _KEY.findall(path)]


def at(tree: Any, keys: Sequence[Any]) -> Any:
    try:
        for key in keys:
            tree = tree[key]
    except (KeyError, IndexError, TypeError):
        return ABSENT
    return tree


def put(tree: dict[str, Any], path: str, value: object) -> None:
    """Makes the objects on the way. `path` has no index."""
    *parents, last = path.split(".")
    for key in parents:
        tree = tree.setdefault(key, {})
    tree[last] = value
