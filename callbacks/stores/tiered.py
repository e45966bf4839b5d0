"""The flask-caching backend: this process first, and then Redis if there is one."""

from __future__ import annotations

import pickle
from typing import TYPE_CHECKING, Any

from flask import Flask
from flask_caching.backends.base import BaseCache

from callbacks.stores.memory import LruStore

if TYPE_CHECKING:  # The redis package is optional.
    from callbacks.stores.redis_store import RedisStore


class TieredCache(BaseCache):
    """With `is_changing`, what another worker wrote is never copied here, to go stale."""

    def __init__(
        self, budget: int, shared: RedisStore | None, seconds: int, *, is_changing: bool = False
    ) -> None:
        super().__init__()
        self._own, self._shared = LruStore(budget), shared
        self._seconds, self._is_changing = seconds, is_changing

    @classmethod
    def factory(cls, app: Flask, config: Any, args: Any, kwargs: Any) -> TieredCache:
        return cls(**config["CACHE_OPTIONS"])

    def _stored(self, key: str) -> bytes | None:
        stored = self._own.get(key)
        if stored is None and self._shared:
            stored = self._shared.get(key)
            if stored is not None and not self._is_changing:
                self._own.set(key, stored)
        return stored

    def has(self, key: str) -> bool:
        return self._stored(key) is not None

    def get(self, key: str) -> Any:
        stored = self._stored(key)
        return None if stored is None else pickle.loads(stored)

    def set(self, key: str, value: Any, timeout: Any = None) -> bool:
        stored = pickle.dumps(value, pickle.HIGHEST_PROTOCOL)
        self._own.set(key, stored)
        if self._shared:
            self._shared.set(key, stored, self._seconds)
        return True

    def clear(self) -> bool:
        """Forget what this process holds. Redis is not this worker's to empty."""
        self._own.clear()
        return True
