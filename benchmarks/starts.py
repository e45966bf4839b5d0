"""From starting the server to the first chart, in a browser that is already open."""

from __future__ import annotations

import os
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Mapping
from time import perf_counter

from playwright.sync_api import Browser

from benchmarks.launching import ROOT, browsing, serving
from benchmarks.report import Limit
from benchmarks.timing import Effort

_WARM_UP = "from pricing.warm_up import warm_up; warm_up()"


def _seconds(browser: Browser, env: Mapping[str, str]) -> float:
    with browser.new_page(viewport={"width": 1440, "height": 900}) as page:
        started = perf_counter()
        with serving(env=env) as server:
            page.goto(server.address, wait_until="commit")
            page.wait_for_function("document.querySelector('#price-curve .js-line')", timeout=3e5)
            return perf_counter() - started


def rows(effort: Effort) -> Iterator[Limit]:
    with browsing() as browser, tempfile.TemporaryDirectory() as kernels:
        env = {**os.environ, "NUMBA_CACHE_DIR": kernels}
        # An installed package has its bytecode, whatever this shell says.
        env.pop("PYTHONDONTWRITEBYTECODE", None)
        first = _seconds(browser, env)
        yield Limit("First start to first chart", first, 30, " s", "one start, no compiled kernels")
        # Left running, the first server goes on to compile the other pages' kernels.
        subprocess.run([sys.executable, "-c", _WARM_UP], cwd=ROOT, env=env, check=True)
        later = [_seconds(browser, env) for _ in range(min(effort.rounds, 5))]
    detail = f"median of {len(later)}"
    yield Limit("Later start to first chart", statistics.median(later), 5, " s", detail)
