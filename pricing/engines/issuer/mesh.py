"""Nodes in z, x and time. Each level halves every gap of the one before, and reaches further."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from pricing.engines.solution import rate_window
from pricing.model.rate_models import RateModel
from pricing.numerics.arrays import Floats, floats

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


def step_times(start: float, end: float, life: float, level: int) -> Floats:
    """From `end` back to `start`, for a claim that lasts `life`."""
    longest = min(_STEP_YEARS, life / _FEWEST_STEPS)
    # One step cannot follow the jump of a payment, unless that is as small as a month's. Near
    # the boundary, the jump of the next payment has had least time to fade.
    fewest = _FEWEST_STEPS // 2 if start == 0 else 1 + (end - start > _STEP_YEARS / 2)
    count = max(round((end - start) / longest), fewest) * 2**level
    return floats(end + (start - end) / count * np.arange(count + 1))


def steps_through(runs: list[Floats], rates: RateModel) -> list[Steps]:
    """The steps along each run of falling times. A run starts afresh, as after a payment.

    Its first step is taken in two stages, since it has no earlier change to go by.
    """
    staged = [
        np.concatenate([[run[0], run[0] + _FIRST_STAGE * (run[1] - run[0])], run[1:]])
        for run in runs
    ]
    times, sizes = np.concatenate(staged), [run.size for run in staged]
    starts = np.cumsum([0, *sizes])
    here = np.arange(times.size)
    place = here - np.repeat(starts[:-1], sizes)
    after, before = np.minimum(here + 1, here[-1]), here - 1 - (place == 2)
    lead = np.divide(
        times - times[after], times[before] - times, out=np.zeros(times.size), where=place > 0
    )
    memory = np.where(place == 1, math.sqrt(2), lead**2 / (1 + 2 * np.abs(lead)))
    # The same differences of the shift's integral keep their order where the forward rate jumps.
    years, shift = (
        each - each[after] - memory * (each[before] - each)
        for each in (times, rates.shift_integral(times))
    )
    return [
        Steps(run, *(each[start : start + run.size - 1] for each in (memory, lead, years, shift)))
        for run, start in zip(staged, starts.tolist(), strict=False)
    ]
