"""What a simulated class needs besides a dashboard: a Redis of its own, and ways to ask."""

from __future__ import annotations

import http.client
import json
import socket
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any
from urllib.parse import urlsplit

from benchmarks.launching import awaited
from callbacks.wiring import QUESTIONS

REDIS_OPTIONS = ("--save", "", "--maxmemory", "512mb", "--maxmemory-policy", "allkeys-lru")


def envelope(output: str, message: object) -> dict[str, Any]:
    """What Dash's script would post."""
    question = QUESTIONS[f"{output}.data"]
    return {
        "output": f"{output}.data",
        "outputs": {"id": output, "property": "data"},
        "inputs": [{"id": question, "property": "data", "value": message}],
        "changedPropIds": [f"{question}.data"],
    }


class Posted:
    """A request in flight, whose connection can be closed as a tab's would be."""

    def __init__(self, url: str, body: object = None, method: str = "POST") -> None:
        _, host, path, query, _ = urlsplit(url)
        data = None if body is None else json.dumps(body)
        self._connection = http.client.HTTPConnection(host, timeout=120)
        target = f"{path}?{query}" if query else path
        self._connection.request(method, target, data, {"Content-Type": "application/json"})

    def answer(self) -> Any:
        try:
            return json.load(self._connection.getresponse())
        finally:
            self._connection.close()

    def close(self) -> None:
        with suppress(OSError):
            if connected := self._connection.sock:
                connected.shutdown(socket.SHUT_RDWR)  # This also wakes a thread in `answer`.
        self._connection.close()


def load_of(address: str) -> dict[str, int]:
    """The counts of `/health`, over all workers."""
    workers = Posted(f"{address}health?load", method="GET").answer()["workers"]
    counts = {name: sum(each[name] for each in workers) for name in ("running", "waiting", "slow")}
    return counts | {"workers": len(workers)}


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return int(probe.getsockname()[1])


@contextmanager
def redis_server(
    port: int, options: Sequence[str] = REDIS_OPTIONS
) -> Iterator[subprocess.Popen[str]]:
    command = ["redis-server", *options, "--bind", "127.0.0.1", "--port", str(port)]
    with (
        tempfile.TemporaryDirectory() as folder,
        subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as process,
    ):
        try:
            awaited(process, "Ready to accept connections")
            yield process
        finally:
            process.kill()  # It may be frozen, and has nothing to save.
