"""The shapes that a paper describes, checked on the computed data.

Each builder takes a panel's key and names of lines; with no name it takes every line that is not
a reference. `over` keeps a stretch of the horizontal axis and `slack` forgives numerical noise,
both in the units shown. Gaps are skipped, and a shape with too few points to show it fails.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from pricing.exhibits.computed import Panel, Series, Verdict
from pricing.numerics.arrays import Floats

Panels = Mapping[str, Panel]
Shape = Callable[[Panels], bool]
Span = tuple[float, float]
_EVERYWHERE = (-math.inf, math.inf)


@dataclass(frozen=True)
class Claim:
    """`fails_because` marks a claim that is known not to hold, and is shown beside it."""

    text: str
    shape: Shape
    fails_because: str = ""

    def verdict(self, panels: Panels) -> Verdict:
        holds = bool(self.shape(panels))
        note = self.fails_because or "The recomputed values do not show this."
        return Verdict(self.text, holds, "" if holds else note)


def rises(panel: str, *lines: str, over: Span = _EVERYWHERE, slack: float = 0.0) -> Shape:
    """From left to right it never drops by more than `slack`, and gains more than that."""
    return _each(panel, lines, over, lambda y: _climbs(y, slack))


def falls(panel: str, *lines: str, over: Span = _EVERYWHERE, slack: float = 0.0) -> Shape:
    return _each(panel, lines, over, lambda y: _climbs(-y, slack))


def humped(panel: str, *lines: str, over: Span = _EVERYWHERE, slack: float = 0.0) -> Shape:
    """It rises to one peak, then falls."""
    return _each(panel, lines, over, lambda y: _has_one_peak(y, slack))


def u_shaped(panel: str, *lines: str, over: Span = _EVERYWHERE, slack: float = 0.0) -> Shape:
    return _each(panel, lines, over, lambda y: _has_one_peak(-y, slack))


def stays_between(
    panel: str,
    *lines: str,
    low: float = -math.inf,
    high: float = math.inf,
    over: Span = _EVERYWHERE,
) -> Shape:
    return _each(panel, lines, over, lambda y: low <= y.min() and y.max() <= high)


def dips_below(panel: str, *lines: str, level: float, over: Span = _EVERYWHERE) -> Shape:
    return _each(panel, lines, over, lambda y: y.min() < level)


def ordered(panel: str, *lines: str, over: Span = _EVERYWHERE, slack: float = 0.0) -> Shape:
    """Highest first: each line is nowhere below the next, and somewhere above it."""

    def shape(panels: Panels) -> bool:
        chosen = _chosen(panels[panel], lines)
        gaps = [_stretch(upper.x, upper.y - lower.y, over) for upper, lower in pairwise(chosen)]
        return bool(gaps) and all(
            gap.size and gap.min() >= -slack and gap.max() > slack for gap in gaps
        )

    return shape


def converges(panel: str, *lines: str, within: float, over: Span = _EVERYWHERE) -> Shape:
    """On the largest grid it is `within` of its limit, and closer than on the smallest."""

    def approaches(series: Series) -> bool:
        if series.limit is None:
            raise ValueError(f"Panel {panel} is not a convergence plot.")
        errors = _stretch(series.x, np.abs(series.y - series.limit), over)
        return bool(errors.size and errors[-1] <= within and errors[-1] < errors[0])

    return lambda panels: all(map(approaches, _chosen(panels[panel], lines)))


def all_of(*shapes: Shape) -> Shape:
    return lambda panels: all(shape(panels) for shape in shapes)


def _chosen(panel: Panel, names: tuple[str, ...]) -> list[Series]:
    return [panel[name] for name in names] or [s for s in panel.series if s.role != "reference"]


def _stretch(x: Floats, y: Floats, over: Span) -> Floats:
    kept = np.isfinite(y) & (over[0] - 1e-9 <= x) & (x <= over[1] + 1e-9)
    return y[kept][np.argsort(x[kept], kind="stable")]


def _each(panel: str, lines: tuple[str, ...], over: Span, test: Callable[[Floats], bool]) -> Shape:
    def shape(panels: Panels) -> bool:
        stretches = [_stretch(s.x, s.y, over) for s in _chosen(panels[panel], lines)]
        return bool(stretches) and all(y.size and test(y) for y in stretches)

    return shape


def _climbs(y: Floats, slack: float) -> bool:
    return bool((np.maximum.accumulate(y) - y).max() <= slack and y[-1] - y[0] > slack)


def _has_one_peak(y: Floats, slack: float) -> bool:
    peak = int(y.argmax())
    return _climbs(y[: peak + 1], slack) and _climbs(-y[peak:], slack)
