"""A bond's rate risk at a given price, under both rules of default, with no search.

One pass prices every firm value, so the one that gives the price is read off it. Under a barrier
the price depends on the firm's distance from it and, linearly, on the recovery there. So two passes
price every barrier too. With a call that linearity holds to first order.

Refinement stops when the slopes in the rate have settled. That is sooner than a price settles,
since an error in the price only moves the point at which they are read.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pricing.engines.issuer import solutions
from pricing.engines.issuer.solution import IssueSolution
from pricing.model.scenario import Scenario
from pricing.numerics.arrays import Floats, floats

_LAST_LEVEL = 3
_SECOND_BARRIER = 0.9  # times the first
_JUST_ALIVE = 1e-9  # in z
_WITHIN_CELL = np.linspace(0, 1, 17)
# The price and its slope in the rate, at each z.
_Profile = Callable[[Floats], Floats]


class RateRisk(NamedTuple):
    """Slopes of the price per unit of face in the short rate, with the firm's value held."""

    endogenous: float
    barrier: float
    firm: float  # per unit of the debt; infinite if the price leaves nothing for default
    is_matched: bool  # False if no barrier gives the price at `firm`, so that a value was implied
    error: float = 0.0  # of either slope


class _Point(NamedTuple):
    distance: float  # z
    rate_slope: float


def rate_risk(scenario: Scenario, dirty: float, tolerance: float) -> RateRisk | None:
    """For an endogenous scenario with no shares and a recovery of the firm.

    Its firm's value only places the nodes. None if the bond is worth more than `dirty` even on the
    default boundary. `tolerance` is that of a slope.
    """
    endogenous, x = solutions(scenario), floats([scenario.rate_model.x0])
    first = endogenous(1).price.boundary(x).item()
    on_first, on_second = (
        solutions(_under_barrier(scenario, first, scale)) for scale in (1, _SECOND_BARRIER)
    )

    def at(level: int) -> RateRisk | None:
        solution = endogenous(level)
        if (point := _point(solution.price.z, _profile(solution), dirty)) is None:
            return None
        firm = solution.price.boundary(x).item() * math.exp(point.distance)
        if firm == math.inf:
            return RateRisk(point.rate_slope, point.rate_slope, firm, True)
        nodes, fixed = on_first(level).price.z, _profile(on_first(level))
        near, other = (_profile(each(0)) for each in (on_first, on_second))

        def any_barrier(z: Floats) -> Floats:
            weight = (firm * np.exp(-z) / first - 1) / (_SECOND_BARRIER - 1)
            return floats(fixed(z) + weight * (other(z) - near(z)))

        matched = _point(nodes, any_barrier, dirty)
        barrier = matched or _point(nodes, fixed, dirty)
        return barrier and RateRisk(point.rate_slope, barrier.rate_slope, firm, bool(matched))

    before = at(0)
    for level in range(1, _LAST_LEVEL + 1):
        if (found := at(level)) is None:
            return None
        error = max(abs(found[n] - before[n]) for n in range(2)) if before else math.inf
        # Level 1 has a quarter of the error of level 0, even before it is extrapolated.
        if (error := error / (4 if level == 1 else 1)) <= tolerance:
            break
        before = found
    return found and found._replace(error=error)


def _under_barrier(scenario: Scenario, level: float, scale: float) -> Scenario:
    """The firm is scaled with the barrier, so that the nodes stay the same."""
    return replace(
        scenario,
        firm=replace(scenario.firm, value=scale * scenario.firm.value),
        default=replace(scenario.default, rule="barrier", level=scale * level),
    )


def _profile(solution: IssueSolution) -> _Profile:
    x = floats([solution.scenario.rate_model.x0])
    boundary = solution.price.boundary(x)
    return lambda z: np.concatenate(solution.values(boundary * np.exp(z), x)[:2])


def _point(nodes: Floats, profile: _Profile, dirty: float) -> _Point | None:
    """The furthest from default at which the price is `dirty`. None if it is always higher."""
    z = nodes + _JUST_ALIVE
    prices, slopes = profile(z)
    if prices[-1] <= dirty:
        return _Point(math.inf, float(slopes[-1]))
    if not (below := np.flatnonzero(prices < dirty)).size:
        return None
    z = z[below[-1]] + _WITHIN_CELL * (z[below[-1] + 1] - z[below[-1]])
    prices, slopes = profile(z)
    return _Point(*(float(np.interp(dirty, prices, each)) for each in (z, slopes)))
