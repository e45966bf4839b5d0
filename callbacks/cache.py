"""The cache in front of `pricing`."""

from __future__ import annotations

import functools
import hashlib
import pickle
import threading
from collections import OrderedDict
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

from flask import Flask
from flask_caching import Cache
from flask_caching.backends.base import BaseCache

_Value = TypeVar("_Value")
_ROOT = Path(__file__).parent.parent
_BUDGET = 192 * 2**20

cache = Cache()


class RecentlyUsed(BaseCache):
    """An in-process store with a budget in bytes.

    The stock one counts entries, and a solved bond can take from kilobytes to tens of megabytes.
    Entries do not expire, since a key names both the inputs and the code.
    """

    def __init__(self, budget: int = _BUDGET, **options: Any) -> None:
        super().__init__(**options)
        self._budget, self._size = budget, 0
        self._entries: OrderedDict[str, bytes] = OrderedDict()
        self._lock = threading.Lock()

    @classmethod
    def factory(cls, app: Flask, config: Any, args: Any, kwargs: Any) -> RecentlyUsed:
        return cls()

    def has(self, key: str) -> bool:
        return key in self._entries

    def get(self, key: str) -> Any:
        with self._lock:
            if key not in self._entries:
                return None
            self._entries.move_to_end(key)
            stored = self._entries[key]
        return pickle.loads(stored)

    def set(self, key: str, value: Any, timeout: Any = None) -> bool:
        stored = pickle.dumps(value, pickle.HIGHEST_PROTOCOL)
        if len(stored) > self._budget:
            return False
        with self._lock:
            self._size += len(stored) - len(self._entries.pop(key, b""))
            self._entries[key] = stored
            while self._size > self._budget:
                self._size -= len(self._entries.popitem(last=False)[1])
        return True

    def clear(self) -> bool:
        with self._lock:
            self._entries.clear()
            self._size = 0
        return True


def attach(server: Flask) -> None:
    cache.init_app(server, {"CACHE_TYPE": f"{__name__}.{RecentlyUsed.__name__}"})


@functools.cache
def _code_version() -> bytes:
    folders = (_ROOT / name for name in ("pricing", "layouts", "callbacks"))
    sources = sorted(path for folder in folders for path in folder.rglob("*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).digest()


def key_for(*parts: str) -> str:
    return hashlib.sha256(_code_version() + "\0".join(parts).encode()).hexdigest()[:32]


def remembered(key: str, compute: Callable[[], _Value]) -> _Value:
    value = cache.get(key)
    if value is None:
        value = compute()
        cache.set(key, value)
    return cast(_Value, value)
