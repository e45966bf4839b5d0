"""What a simulated class needs besides a dashboard: a Redis of its own, and Dash's envelope."""

from __future__ import annotations

import socket
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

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
