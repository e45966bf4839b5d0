"""Every root of a costly function, found with the help of a cheap approximation."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import NamedTuple

from scipy.optimize import brentq, minimize_scalar

from pricing import progress

_POLISH_STEPS = 14
_TURN_STEPS = 8
# Two prices shown to the tolerance should read the same, so aim well inside it.
_AIM = 0.03


class Approximation(NamedTuple):
    value: float
    error: float  # a generous bound on its error


class Root(NamedTuple):
    at: float
    flat: tuple[float, float] | None = None  # the stretch over which the function stays at zero


@dataclass(frozen=True)
class Finder:
    """Both functions should remember their values. Within `tolerance` of zero counts as zero."""

    approximate: Callable[[float], Approximation]
    exact: Callable[[float], float]
    tolerance: float

    def scan(self, points: list[float]) -> dict[float, float]:
        """The function at `points` and its turning points, exactly where its sign is in doubt."""
        for n, point in enumerate(points):
            with progress.stage(0.5 * n / len(points), 0.5 * (n + 1) / len(points)):
                self.approximate(point)
                progress.report(1.0)
        with progress.stage(0.5, 0.5):
            points = sorted({*points, *self._turns(points)})
        curve = {}
        for n, point in enumerate(points, start=len(points)):
            with progress.stage(0.5 * n / len(points), 0.5 * (n + 1) / len(points)):
                value, error = self.approximate(point)
                curve[point] = value if abs(value) > error + self.tolerance else self.exact(point)
                progress.report(1.0)
        return curve

    def _turns(self, points: list[float]) -> Iterator[float]:
        """Two roots can hide between neighbouring points, on either side of a turning point."""
        for around in zip(points, points[1:], points[2:], strict=False):
            before, middle, after = map(self.approximate, around)
            rise, fall = middle.value - before.value, middle.value - after.value
            if rise * fall > 0 and max(abs(rise), abs(fall)) > middle.error + self.tolerance:
                yield self._turn(around[0], around[2], -1.0 if rise > 0 else 1.0)

    def _turn(self, low: float, high: float, side: float) -> float:
        found = minimize_scalar(
            lambda point: side * self.approximate(float(point)).value,
            bounds=(low, high),
            method="bounded",
            options={"xatol": 0.01 * (high - low), "maxiter": _TURN_STEPS},
        )
        return float(found.x)

    def roots(self, curve: dict[float, float]) -> list[Root]:
        """Each crossing, touch and flat stretch of a scanned curve. A jump is a crossing too."""

        def side(point: float) -> int:
            return (curve[point] > self.tolerance) - (curve[point] < -self.tolerance)

        runs = [(sign, list(run)) for sign, run in groupby(sorted(curve), side)]
        found = []
        for n, (sign, run) in enumerate(runs):
            before = runs[n - 1][1][-1] if n else None
            after = runs[n + 1][1][0] if n + 1 < len(runs) else None
            with progress.stage(n / len(runs), (n + 1) / len(runs)):
                if sign == 0:
                    found.append(self._at_zero(curve, run, before, after))
                elif after is not None and side(after) == -sign:
                    found.append(Root(self._crossing(curve, run[-1], after)))
        return found

    def _at_zero(
        self, curve: dict[float, float], run: list[float], before: float | None, after: float | None
    ) -> Root:
        def edge(inside: float, outside: float | None) -> float:
            if outside is None:
                return inside
            level = self.tolerance if curve[outside] > 0 else -self.tolerance
            return self._crossing(curve, min(inside, outside), max(inside, outside), level)

        best = min(run, key=lambda point: abs(curve[point]))
        if len(run) > 1:
            return Root(best, (edge(run[0], before), edge(run[-1], after)))
        for low, high in pairwise(point for point in (before, best, after) if point is not None):
            if abs(curve[best]) > _AIM * self.tolerance and curve[low] * curve[high] < 0:
                return Root(self._crossing(curve, low, high))
        return Root(best)

    def _crossing(
        self, curve: dict[float, float], low: float, high: float, level: float = 0.0
    ) -> float:
        """Secant steps on the exact function from the approximate root, kept inside the bracket."""
        width, rises = high - low, curve[high] > curve[low]

        def rough(point: float) -> float:
            return (curve[point] if point in curve else self.approximate(point).value) - level

        with progress.stage(0.0, 0.0):
            point = float(brentq(rough, low, high, xtol=1e-3 * width, disp=False))
            left, right = max(point - 0.02 * width, low), min(point + 0.02 * width, high)
            slope = (rough(right) - rough(left)) / (right - left)
        gaps: dict[float, float] = {}
        for step in range(_POLISH_STEPS):
            with progress.stage(1 - 0.6**step, 1 - 0.6 ** (step + 1)):
                gap = self.exact(point) - level
                progress.report(1.0)
            if gaps:
                last = next(reversed(gaps))
                slope = (gap - gaps[last]) / (point - last)
            gaps[point] = gap
            if abs(gap) <= self.tolerance * (_AIM if step < 3 else 0.5):
                break
            low, high = (low, point) if (gap > 0) == rises else (point, high)
            following = point - gap / slope if slope else point
            point = following if low < following < high else (low + high) / 2
            if point in gaps:
                break
        return min(gaps, key=lambda point: abs(gaps[point]))
