"""The store in Redis. Whatever goes wrong with it, the result is a miss.

Entries are pickles, and loading a pickle can run code. So Redis is not trusted: each entry is
signed together with its key, and one whose signature is wrong is never handed on.
"""

from __future__ import annotations

import hmac
import logging
import threading
from time import monotonic
from typing import Any

import redis
from redis.backoff import NoBackoff
from redis.retry import Retry

_TIMEOUT_SECONDS = 0.25
_SECONDS_BETWEEN_TRIES = 5.0
_LARGEST_ENTRY = 8 * 2**20  # More would hold up every other user of Redis.
_SIGNATURE_BYTES = 32
_log = logging.getLogger(__name__)


class RedisStore:
    def __init__(self, url: str, secret: bytes) -> None:
        """Connects on first use. Raises `ValueError` or `TypeError` for a bad `url`."""
        self._client = redis.Redis.from_url(
            url,
            socket_timeout=_TIMEOUT_SECONDS,
            socket_connect_timeout=_TIMEOUT_SECONDS,
            retry=Retry(NoBackoff(), 0),
            protocol=2,
        )
        # An unknown option in the address would otherwise fail every request instead.
        pool = self._client.connection_pool
        pool.connection_class(**pool.connection_kwargs)
        self._secret = secret
        self._next_try: float | None = None  # set while Redis is not answering
        self._lock = threading.Lock()

    def get(self, key: str) -> bytes | None:
        entry = self._ask("GET", self._name(key))
        if not isinstance(entry, bytes):
            return None
        signature, stored = entry[:_SIGNATURE_BYTES], entry[_SIGNATURE_BYTES:]
        return stored if hmac.compare_digest(signature, self._signature(key, stored)) else None

    def set(self, key: str, stored: bytes, seconds: int) -> None:
        if len(stored) <= _LARGEST_ENTRY:
            self._ask("SET", self._name(key), self._signature(key, stored) + stored, "EX", seconds)

    def _name(self, key: str) -> str:
        # Servers with different secrets would otherwise overwrite each other's entries.
        return "bondscope:" + hmac.digest(self._secret, b"name " + key.encode(), "sha256").hex()

    def _signature(self, key: str, stored: bytes) -> bytes:
        own_secret = hmac.digest(self._secret, b"sign " + key.encode(), "sha256")
        return hmac.digest(own_secret, stored, "sha256")

    def _ask(self, *command: object) -> object:
        if not self._may_try():
            return None
        client: Any = self._client
        try:
            answer = client.execute_command(*command)
        except redis.ResponseError:  # It is full, or holds something else there, but is alive.
            answer = None
        except (redis.RedisError, OSError, ValueError) as error:
            if self._next_try is None:
                _log.warning("Redis is not answering, so this worker caches alone: %s", error)
            self._next_try = monotonic() + _SECONDS_BETWEEN_TRIES
            return None
        if self._next_try is not None:
            self._next_try = None
            _log.warning("Redis is answering again.")
        return answer

    def _may_try(self) -> bool:
        """While Redis is down, one call now and then waits for it, and the others do not."""
        with self._lock:
            if (next_try := self._next_try) is None:
                return True
            if is_due := monotonic() >= next_try:
                self._next_try = monotonic() + _SECONDS_BETWEEN_TRIES
            return is_due
