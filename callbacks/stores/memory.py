"""The store in this process."""

from __future__ import annotations

import threading
from collections import OrderedDict

_BYTES_PER_ENTRY = 256  # the key and the bookkeeping, so that tiny entries count too


class LruStore:
    """Drops what was used longest ago, to stay within a budget in bytes.

    flask-caching's own counts entries, and a solved bond can take from kilobytes to tens of
    megabytes. Entries do not expire, since a key names both the inputs and the code.
    """

    def __init__(self, budget: int) -> None:
        self._budget, self._size = budget, 0
        self._entries: OrderedDict[str, bytes] = OrderedDict()
        self._lock = threading.Lock()

    def get(self, key: str) -> bytes | None:
        with self._lock:
            if key in self._entries:
                self._entries.move_to_end(key)
            return self._entries.get(key)

    def set(self, key: str, stored: bytes) -> None:
        if _cost(stored) > self._budget:
            return
        with self._lock:
            self._size += _cost(stored) - _cost(self._entries.pop(key, None))
            self._entries[key] = stored
            while self._size > self._budget:
                self._size -= _cost(self._entries.popitem(last=False)[1])

    def clear(self) -> None:
        with self._lock:
            self._entries.clear()
            self._size = 0


def _cost(stored: bytes | None) -> int:
    return 0 if stored is None else len(stored) + _BYTES_PER_ENTRY
