"""What a benchmark finds, and the Markdown tables that show it."""

from __future__ import annotations

import os
import platform
import re
from collections.abc import Iterable
from importlib.metadata import version
from itertools import groupby
from pathlib import Path
from typing import NamedTuple


class Side(NamedTuple):
    name: str
    seconds: float
    error: float | None = None  # per 100 of face

    def cells(self) -> list[str]:
        error = "–" if self.error is None else f"{abs(self.error):.2g}"
        return [self.name, duration(self.seconds), error]


class Race(NamedTuple):
    """`target` is how many times faster ours must be; below 1, it may be that much slower."""

    ours: Side
    baseline: Side
    target: float
    tolerance: float | None = None  # a side that misses it has not done the work

    def cells(self) -> list[str]:
        ratio = self.baseline.seconds / self.ours.seconds
        is_accurate = self.tolerance is None or abs(self.ours.error or 0.0) <= self.tolerance
        if self.target < 1:
            ratios = [f"{figure(1 / ratio)}× slower", f"at most {1 / self.target:g}×"]
        else:
            ratios = [f"{figure(ratio)}× faster", f"{self.target:g}×"]
        verdict = _verdict(ratio >= self.target) if is_accurate else "no: too inexact"
        return [*self.ours.cells(), *self.baseline.cells(), *ratios, verdict]


class Limit(NamedTuple):
    name: str
    found: float
    most: float
    unit: str
    detail: str = ""

    def cells(self) -> list[str]:
        found, most = figure(self.found) + self.unit, f"{self.most:g}{self.unit}"
        return [self.name, self.detail, found, most, _verdict(self.found <= self.most)]


class Share(NamedTuple):
    name: str
    updates: float  # a second
    bare_updates: float

    def cells(self) -> list[str]:
        rates = [f"{figure(each / 1e6)} million" for each in (self.updates, self.bare_updates)]
        return [self.name, *rates, f"{self.updates / self.bare_updates:.0%}"]


Row = Race | Limit | Share
_HEADINGS: dict[type, list[str]] = {
    Race: ["Work", "Time", "Error", "Baseline", "Time", "Error", "Ratio", "Target", "Met"],
    Limit: ["Measure", "From", "Found", "Limit", "Met"],
    Share: ["Work", "Node updates a second", "A bare stencil's", "Share"],
}


def _verdict(is_met: bool) -> str:
    return "yes" if is_met else "no"


def figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def duration(seconds: float) -> str:
    return f"{figure(seconds)} s" if seconds >= 1 else f"{figure(1000 * seconds)} ms"


def print_tables(rows: Iterable[Row]) -> None:
    """Each row is printed as soon as it is measured."""
    for kind, alike in groupby(rows, type):
        print()
        _print_row(_HEADINGS[kind])
        _print_row(["---"] * len(_HEADINGS[kind]))
        for row in alike:
            _print_row(row.cells())


def _print_row(cells: list[str]) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)


def hardware() -> str:
    described = Path("/proc/cpuinfo")
    model = described.exists() and re.search(r"model name\s*: (.*)", described.read_text())
    processor = model[1] if model else platform.processor() or platform.machine()
    packages = ", ".join(f"{name} {version(name)}" for name in ("NumPy", "numba", "QuantLib"))
    return (
        f"{processor}, {os.cpu_count()} logical cores, {platform.system()}; "
        f"Python {platform.python_version()}, {packages}. Errors are per 100 of face."
    )
