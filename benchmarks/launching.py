"""A real server and a real Chromium. The tests start theirs here too."""

from __future__ import annotations

import re
import shutil
import subprocess
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from playwright.sync_api import Browser, sync_playwright

ROOT = Path(__file__).parents[1]
_NAMES = ("chromium", "chromium-browser", "google-chrome", "chrome")
CHROMIUM = next(filter(None, map(shutil.which, _NAMES)), None)
# With no graphics card, emulating one to paint the page is the slower way.
_FLAGS = ["--disable-gpu-compositing", "--disable-gpu-rasterization"]
NO_CHROMIUM = (
    "This needs Chromium on PATH. Install it with `apt-get install chromium`, or your system's "
    "equivalent."
)


class Server(NamedTuple):
    address: str
    process_id: int


def awaited(process: subprocess.Popen[str], pattern: str) -> str:
    """The first thing that it prints which matches."""
    said = ""
    for line in process.stdout or ():
        if found := re.search(pattern, line):
            return found.group()
        said += line
    raise RuntimeError(f"{process.args!r} ended before it was ready. {said}")


@contextmanager
def serving(
    port: int = 0,
    env: Mapping[str, str] | None = None,
    options: Sequence[str] = (),
    program: Sequence[str] = ("app.py",),
    **more: Any,
) -> Iterator[Server]:
    """A dashboard on loopback that runs until the block ends. `more` goes to `Popen`."""
    here = ["--host", "127.0.0.1", "--port", str(port), "--no-browser"]
    command = [sys.executable, *program, *options, *here]
    with subprocess.Popen(
        command, cwd=ROOT, env=env, stdout=subprocess.PIPE, text=True, **more
    ) as server:
        try:
            yield Server(awaited(server, r"http://\S+"), server.pid)
        finally:
            server.terminate()


@contextmanager
def browsing() -> Iterator[Browser]:
    if CHROMIUM is None:
        raise SystemExit(NO_CHROMIUM)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=_FLAGS)
