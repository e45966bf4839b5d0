"""Nodes in z, x and time. Each level halves every gap of the one before, and reaches further."""

from __future__ import annotations

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from pricing.engines.solution import rate_window
from pricing.model.rate_models import RateModel
from pricing.numerics.arrays import Floats, Integers, floats

# The gaps of level 0. Those in z and x are in the stretched coordinates.
_Z_GAP, _X_GAP = 0.2, 1.0
_STEP_YEARS, _FEWEST_STEPS = 0.25, 8
_LEAST_X_SCALE = 0.01  # rows are densest within at least this much of a rate
# Two stages that meet here are together of second order, and damp a jump.
_FIRST_STAGE = 1 - math.sqrt(0.5)
_TABLE = np.linspace(0, 1, 1000)  # for inverting a stretched coordinate
Focus = tuple[float, float]  # a place, and a width


class Mesh(NamedTuple):
    """Weights are those of the node below, the node itself and the node above."""

    z: Floats
    z_slope: Floats  # one over the distance between a node's neighbours, as is `x_slope`
    z_curvature: Floats
    x: Floats
    x_slope: Floats
    x_generator: Floats  # the weights of the rate's drift and diffusion
    rate_volatility: Floats


class Steps(NamedTuple):
    """Backward differences of second order, from `times[0]` back to `times[-1]`.

    A step starts from the last values plus `memory` times their last change, and so spans
    `years`, over which the curve's shift adds up to `shift`. `lead` times that change predicts
    the next.
    """

    times: Floats
    memory: Floats
    lead: Floats
    years: Floats
    shift: Floats


def deviations(level: int) -> float:
    """How many standard deviations a level's nodes cover."""
    return 4.0 + level / 2


def layer(volatility: float, payout: float, rates: RateModel, years: float) -> float:
    """The distance from the boundary within which values bend most.

    That is how far the firm diffuses in `years`, or less if its drift outruns the diffusion.
    """
    drift = max(abs(rate - payout) for rate in rates.expected_rates(years))
    drift += deviations(0) * max(rates.deviation(years), _LEAST_X_SCALE)
    return volatility / (1 / math.sqrt(years) + drift / volatility)


def distances(reach: float, foci: list[Focus], level: int) -> Floats:
    """Nodes in z."""
    return _around(foci, reach, _Z_GAP, level)


def _around(foci: list[Focus], reach: float, gap: float, level: int) -> Floats:
    """Nodes from 0 to past `reach`, densest within each focus's width of its place."""
    finest = min(width for _, width in foci)
    table = finest * np.sinh(_TABLE * math.asinh(4 * reach / finest + 4))
    stretched = sum(np.arcsinh((table - place) / width) for place, width in foci)
    return evenly_in(np.asarray(stretched), table, reach, gap, level)


def evenly_in(stretched: Floats, table: Floats, reach: float, gap: float, level: int) -> Floats:
    """Points from the start of `table` to past `reach`, evenly spaced in `stretched`."""
    gap /= 2**level
    count = math.ceil((np.interp(reach, table, stretched) - stretched[0]) / gap)
    even = stretched[0] + gap * np.arange(count + 1)
    return floats(np.interp(even, stretched, table))


@lru_cache(maxsize=32)
def rows(rates: RateModel, years: float, level: int) -> Floats:
    """Nodes in x over what a chart's rates reach in `years`, densest at both ends of its mean."""
    band = rates.band(rate_window(rates), years, deviations(level))
    width = max(rates.deviation(years) / 2, _LEAST_X_SCALE)
    ends, x0, floor = (rates.x0, float(rates.mean(rates.x0, years))), rates.x0, rates.floor
    if math.isfinite(floor):
        # Above a floor, it is the root of the distance that diffuses evenly.
        roots = [(math.sqrt(x - floor), math.sqrt(x + width - floor)) for x in ends]
        foci = [(root, wider - root) for root, wider in roots]
        return floor + _around(foci, math.sqrt(band.high - floor), _X_GAP, level) ** 2
    low = band.low - rates.discounting_pull(years, years) / 2
    above = _around([(x - x0, width) for x in ends], band.high - x0, _X_GAP, level)
    below = _around([(x0 - x, width) for x in ends], x0 - low, _X_GAP, level)
    return np.concatenate([x0 - below[:0:-1], x0 + above])


def mesh_of(z: Floats, x: Floats, rates: RateModel) -> Mesh:
    """At the outer nodes nothing diffuses, and only a drift that leads inwards counts."""
    volatility, drift, x_slope = rates.volatility(x), rates.drift(x), _slope(x)
    volatility[[0, -1]] = 0.0
    drift[0], drift[-1] = max(drift[0], 0.0), min(drift[-1], 0.0)
    generator = volatility**2 / 2 * _curvature(x)
    generator[0, 1:] -= (drift * x_slope)[1:]
    generator[2, :-1] += (drift * x_slope)[:-1]
    generator[1] = -generator[0] - generator[2]
    return Mesh(z, _slope(z), _curvature(z), x, x_slope, generator, volatility)


def _slope(nodes: Floats) -> Floats:
    padded = np.concatenate([nodes[:1], nodes, nodes[-1:]])
    return floats(1 / (padded[2:] - padded[:-2]))


def _curvature(nodes: Floats) -> Floats:
    gaps, weights = np.diff(nodes), np.zeros((3, nodes.size))
    span = (gaps[1:] + gaps[:-1]) / 2
    weights[0, 1:-1], weights[2, 1:-1] = 1 / (gaps[:-1] * span), 1 / (gaps[1:] * span)
    weights[1] = -weights[0] - weights[2]
    return weights


def even_steps(ends: Floats, rates: RateModel, level: int) -> tuple[Steps, Integers]:
    """A run of equal steps between each two of the falling `ends`, the last of which is today.

    Also returns where each run starts in the arrays, and where the last ends.
    """
    lengths, longest = -np.diff(ends), min(_STEP_YEARS, ends[0] / _FEWEST_STEPS)
    # One step cannot follow the jump of a payment, unless that is as small as a month's. Near
    # the boundary, the jump of the next payment has had least time to fade.
    fewest = 1 + (lengths > _STEP_YEARS / 2)
    fewest[-1] = _FEWEST_STEPS // 2
    counts = np.maximum(np.rint(lengths / longest).astype(np.int64), fewest) * 2**level
    starts = np.append(0, (counts + 2).cumsum())
    place = np.arange(starts[-1]) - starts[:-1].repeat(counts + 2)
    taken = np.where(place == 1, _FIRST_STAGE, np.maximum(place - 1, 0))
    times = ends[:-1].repeat(counts + 2) - (lengths / counts).repeat(counts + 2) * taken
    return _steps(times, place, rates), starts


def steps_along(times: Floats, rates: RateModel) -> Steps:
    """One run, through falling `times`."""
    staged = np.insert(times, 1, times[0] + _FIRST_STAGE * (times[1] - times[0]))
    return _steps(staged, np.arange(staged.size), rates)


def _steps(times: Floats, place: Integers, rates: RateModel) -> Steps:
    """`place` counts each time within its run. A run starts afresh, as after a payment.

    Its first step is taken in two stages, since it has no earlier change to go by.
    """
    here = np.arange(times.size - 1)
    place, now = place[:-1], times[:-1]
    before = here - 1 - (place == 2)
    lead = np.divide(now - times[1:], times[before] - now, out=np.zeros(now.size), where=place > 0)
    memory = np.where(place == 1, math.sqrt(2), lead**2 / (1 + 2 * np.abs(lead)))
    # The same differences of the shift's integral keep their order where the forward rate jumps.
    years, shift = (
        each[:-1] - each[1:] - memory * (each[before] - each[:-1])
        for each in (times, rates.shift_integral(times))
    )
    return Steps(times, memory, lead, years, shift)
