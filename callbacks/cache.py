"""The cache in front of `pricing`."""

from __future__ import annotations

import functools
import hashlib
import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar, cast

import dash
import numpy
import scipy
from flask import Flask
from flask_caching import Cache

from callbacks import single_flight, turns
from callbacks.stores.tiered import TieredCache

if TYPE_CHECKING:  # The redis package is optional.
    from callbacks.stores.redis_store import RedisStore

_Value = TypeVar("_Value")
_ROOT = Path(__file__).parent.parent
# Of 600 MB, a process that has compiled the kernels takes 360, and a large solve over 100.
_BUDGET, _STATUS_BUDGET = 64 * 2**20, 4 * 2**20
_SECONDS_IN_REDIS, _STATUS_SECONDS_IN_REDIS = 3600, 300

cache = Cache()  # Results, which never change.
job_status = Cache()  # How jobs are going. Only one worker gives an entry more than one value.


def attach(server: Flask, shared: RedisStore | None) -> None:
    for each, options in (
        (cache, {"budget": _BUDGET, "seconds": _SECONDS_IN_REDIS}),
        (
            job_status,
            {"budget": _STATUS_BUDGET, "seconds": _STATUS_SECONDS_IN_REDIS, "is_changing": True},
        ),
    ):
        backend = f"{TieredCache.__module__}.{TieredCache.__name__}"
        each.init_app(
            server, {"CACHE_TYPE": backend, "CACHE_OPTIONS": {"shared": shared, **options}}
        )


@functools.cache
def _code_version() -> bytes:
    folders = (_ROOT / name for name in ("pricing", "layouts", "callbacks"))
    sources = sorted(path for folder in folders for path in folder.rglob("*.py"))
    # Machines that share a Redis must be able to load each other's pickles.
    versions = (sys.version_info[:2], numpy.__version__, scipy.__version__, dash.__version__)
    code = b"".join(path.read_bytes() for path in sources)
    return hashlib.sha256(code + repr(versions).encode()).digest()


def key_for(*parts: str) -> str:
    return hashlib.sha256(_code_version() + "\0".join(parts).encode()).hexdigest()[:32]


def cached(key: str, compute: Callable[[], _Value]) -> _Value:
    value = cache.get(key)
    if value is None:
        return single_flight.run(key, lambda: _computed(key, compute))
    return cast(_Value, value)


def _computed(key: str, compute: Callable[[], _Value]) -> _Value:
    value = cache.get(key)  # Another thread may have finished it since the first look.
    if value is None:
        turns.take()
        value = compute()
        cache.set(key, value)
    return cast(_Value, value)
