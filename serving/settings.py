"""What the environment says about the shared cache and the address."""

from __future__ import annotations

import os
import re
import secrets
from typing import TYPE_CHECKING

from serving import CannotServe

if TYPE_CHECKING:  # The redis package is optional.
    from callbacks.stores.redis_store import RedisStore

REDIS_URL, SECRET = "BONDSCOPE_REDIS_URL", "BONDSCOPE_CACHE_SECRET"
URL_PREFIX = "BONDSCOPE_URL_PREFIX"
INSTALL_EXTRA = "From Bondscope's folder, run: pip install '.[serve]'"
_SHORTEST_SECRET = 32
_SEGMENT = re.compile(r"[\w~-][\w.~-]*", re.ASCII)


def url_prefix(given: str | None) -> str:
    """With a slash at each end."""
    text = os.environ.get(URL_PREFIX, "") if given is None else given
    segments = [segment for segment in text.split("/") if segment]
    if not all(map(_SEGMENT.fullmatch, segments)):
        raise CannotServe(
            f"the URL prefix is {text!r}, but it must be a path of letters, digits and dashes, "
            "such as /bonds/."
        )
    return "/".join(["", *segments, ""])


def shared_store() -> RedisStore | None:
    if not (url := os.environ.get(REDIS_URL)):
        return None
    try:
        from callbacks.stores.redis_store import RedisStore
    except ModuleNotFoundError:
        message = f"{REDIS_URL} is set, but the redis package is not installed. {INSTALL_EXTRA}"
        raise CannotServe(message) from None
    # Workers are forked later, so they all inherit one that is made up here.
    secret = os.environ.get(SECRET) or secrets.token_hex()
    if len(secret) < _SHORTEST_SECRET:
        raise CannotServe(
            f"{SECRET} has {len(secret)} characters, which could be guessed. Use "
            f"{_SHORTEST_SECRET} or more at random, or leave it unset on a single machine."
        )
    try:
        return RedisStore(url, os.fsencode(secret))
    except (ValueError, TypeError):  # The address may hold a password, so it is not repeated.
        message = f"{REDIS_URL} is not a Redis address. Write it as redis://127.0.0.1:6379/0."
        raise CannotServe(message) from None
