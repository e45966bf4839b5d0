"""A Redis and a dashboard of our own on loopback, each of which ends with its block."""

from __future__ import annotations

import os
import re
import signal
import socket
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from callbacks.wiring import QUESTIONS

_APP = Path(__file__).parents[1] / "app.py"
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


def _awaited(process: subprocess.Popen[str], pattern: str) -> str:
    said = ""
    for line in process.stdout or ():
        if found := re.search(pattern, line):
            return found.group()
        said += line
    raise RuntimeError(f"{process.args!r} ended before it was ready. {said}")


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
            _awaited(process, "Ready to accept connections")
            yield process
        finally:
            process.kill()  # It may be frozen, and has nothing to save.


@contextmanager
def dashboard(options: Sequence[str], variables: Mapping[str, str], **more: Any) -> Iterator[str]:
    """The address of one with `--workers` among its options. `more` goes to `Popen`."""
    here = ["--host", "127.0.0.1", "--port", "0", "--no-browser"]
    command, environment = [sys.executable, str(_APP), *options, *here], {**os.environ, **variables}
    with subprocess.Popen(
        command, env=environment, stdout=subprocess.PIPE, text=True, **more
    ) as process:
        try:
            yield _awaited(process, r"http://\S+")
        finally:
            process.send_signal(signal.SIGINT)
