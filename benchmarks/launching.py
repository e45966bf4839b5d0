"""A real server and a real Chromium. The browser tests start theirs here too."""

from __future__ import annotations

import re
import shutil
import subprocess
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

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


@contextmanager
def serving(port: int = 0, env: Mapping[str, str] | None = None) -> Iterator[Server]:
    """A dashboard that runs until the block ends."""
    command = [sys.executable, "app.py", "--port", str(port), "--no-browser"]
    with subprocess.Popen(command, cwd=ROOT, env=env, stdout=subprocess.PIPE, text=True) as server:
        try:
            announced = server.stdout and re.search(r"http://\S+", server.stdout.readline())
            if not announced:
                raise RuntimeError("The dashboard did not start.")
            yield Server(announced.group(), server.pid)
        finally:
            server.terminate()


@contextmanager
def browsing() -> Iterator[Browser]:
    if CHROMIUM is None:
        raise SystemExit(NO_CHROMIUM)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=_FLAGS)
