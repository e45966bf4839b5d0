"""The margin at which a floating-rate note is worth par.

A margin raises the price until the default that it invites outweighs it. A coarse grid finds the
first crossing of par on the way up, and accurate prices then move it into place.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from itertools import pairwise

from scipy.optimize import brentq, minimize_scalar

from pricing.engines.solution import todays_point
from pricing.instruments.floater import Floater
from pricing.instruments.terms import MARGIN, FloatingRateNote
from pricing.instruments.underlying import is_host
from pricing.model.scenario import Scenario

_RISING = (0.0, 0.015, 0.04, 0.08, 0.16, 0.3, MARGIN.high)
_FALLING = (0.0, -0.02, -0.07, MARGIN.low)
# A coarse price this far below par may hide an accurate one that reaches it.
_COARSE_ERROR = 3e-3
_CORRECTIONS = 6


def par_margin(
    scenario: Scenario, note: FloatingRateNote, tolerance: float
) -> tuple[Floater, float, float] | None:
    """The note at par, its dirty price, and that price's error or distance from par."""
    firm = todays_point(scenario)[0]

    def floater(margin: float) -> Floater:
        return Floater(scenario, replace(note, margin=margin))

    @cache
    def excess_at(level: int, margin: float) -> float:
        trial = floater(margin)
        if is_host(scenario):
            return trial.host_price - trial.accrued - 1
        return trial.prices_at(firm, tolerance, level).item() - trial.accrued - 1

    coarse_excess = partial(excess_at, 0)
    margin = _first_crossing(coarse_excess, 0.0)
    if margin is None:
        margin = _first_crossing(coarse_excess, -_COARSE_ERROR)
    if margin is not None:
        # One finer grid removes most of the coarse one's error, for less than an accurate price.
        closer = _first_crossing(coarse_excess, coarse_excess(margin) - excess_at(2, margin))
        margin = margin if closer is None else closer
    for remaining in range(_CORRECTIONS, -1, -1):
        if margin is None:
            break
        trial = floater(margin)
        price, error = (each.item() for each in trial.value(firm, tolerance))
        excess = price - trial.accrued - 1
        if abs(excess) <= tolerance / 2 or not remaining:
            return trial, price, max(error, abs(excess))
        margin = _first_crossing(coarse_excess, coarse_excess(margin) - excess)
    return None


def _first_crossing(excess: Callable[[float], float], target: float) -> float | None:
    def gap(margin: float) -> float:
        return excess(margin) - target

    ladder = _FALLING if gap(0.0) > 0 else _RISING
    for near, far in pairwise(ladder):
        if gap(near) * gap(far) <= 0:
            return float(brentq(gap, near, far, xtol=1e-6))
    # The peak may pass the target between two rungs.
    best = max(range(len(ladder)), key=lambda n: gap(ladder[n]))
    if ladder is _FALLING or best == 0:
        return None
    low, high = ladder[best - 1], ladder[min(best + 1, len(ladder) - 1)]
    peak = minimize_scalar(lambda m: -gap(m), bounds=(low, high), options={"xatol": 5e-3}).x
    return float(brentq(gap, low, peak, xtol=1e-6)) if gap(peak) >= 0 else None
