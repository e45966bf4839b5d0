"""Server time of one Compare update, through Flask and Dash but without a socket.

Run it with ``python -m benchmarks.compare_update``.
"""

from __future__ import annotations

import statistics
from collections.abc import Mapping
from time import perf_counter

from app import server
from callbacks.cache import cache
from layouts import shell
from pricing.warm_up import warm_up

_REPEATS = 21


def update_seconds(values: Mapping[str, object]) -> float:
    request = {"id": "request", "property": "data", "value": {"values": values, "settled": True}}
    body = {
        "output": "reply.data",
        "outputs": {"id": "reply", "property": "data"},
        "inputs": [request],
        "changedPropIds": ["request.data"],
    }
    started = perf_counter()
    response = server.test_client().post("/_dash-update-component", json=body)
    elapsed = perf_counter() - started
    if status := response.get_json()["response"]["reply"]["data"]["status"]:
        raise RuntimeError(status)
    return elapsed


def main() -> None:
    warm_up()
    values = shell.opening_values()
    update_seconds(values)
    uncached, cached = [], []
    for _ in range(_REPEATS):
        with server.app_context():
            cache.clear()
        uncached.append(update_seconds(values))
        cached.append(update_seconds(values))
    print(f"Compare update at the opening bond, prices matched; median of {_REPEATS}")
    for name, times in (("uncached", uncached), ("cached", cached)):
        print(f"  {name:<9}{1000 * statistics.median(times):7.1f} ms")


if __name__ == "__main__":
    main()
