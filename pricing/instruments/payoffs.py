"""What options pay, sampled so that their kinks integrate accurately."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from pricing.instruments.terms import BondOption, Option, SpreadPut
from pricing.model.scenario import Scenario
from pricing.numerics.arrays import Floats, floats
from pricing.numerics.interpolation import interpolation_matrix

_SAMPLES_A_CELL = 4


def signs(options: Sequence[Option]) -> Floats:
    return floats([1 if isinstance(o, BondOption) and o.kind == "call" else -1 for o in options])


def dirty_strikes(
    scenario: Scenario, options: Sequence[Option], times: Floats, rate: Floats
) -> Floats:
    """By time, option and rate, for times in one coupon period."""
    strikes = np.empty((times.size, len(options), rate.size))
    accrued = scenario.schedule.accrued_at(times)
    if any(isinstance(option, SpreadPut) for option in options):
        waits, amounts = np.stack(
            [scenario.schedule.cash_flows_after(time) for time in times], axis=1
        )
        riskless = (scenario.rate_model.zeros(rate, waits) * amounts).transpose(1, 0, 2)
    for n, option in enumerate(options):
        if isinstance(option, SpreadPut):
            strikes[:, n] = (riskless @ np.exp(-option.spread * waits)[..., None])[..., 0]
        else:
            strikes[:, n] = (option.strike + accrued)[:, None]
    return strikes


def payoff(sign: Floats, strikes: Floats, worth: Floats) -> Floats:
    """By option, rate and firm value, from strikes by option and rate."""
    return np.maximum(sign[:, None, None] * (worth - strikes[..., None]), 0.0)


class Sampling(NamedTuple):
    """Points between the nodes of one axis."""

    spread: Floats  # interpolates from the nodes to the points
    gather: Floats  # its transpose, scaled to an average
    round_trip: Floats


@lru_cache(maxsize=16)
def sampling(count: int) -> Sampling:
    points = (np.arange((count - 1) * _SAMPLES_A_CELL) + 0.5) / _SAMPLES_A_CELL
    spread = interpolation_matrix(np.arange(float(count)), points, 4)
    gather = spread.T / _SAMPLES_A_CELL
    return Sampling(spread, gather, gather @ spread)


def smoothed(at_nodes: Floats, between: Floats) -> Floats:
    """Node values that integrate against a smooth density as the finer samples `between` do.

    What interpolation misses, which is nothing away from a kink, is shared among the nodes nearby.
    `between` is finer along firm values, and may be along rates.
    """
    columns = sampling(at_nodes.shape[-1])
    found, expected = between @ columns.gather.T, at_nodes @ columns.round_trip
    if found.shape != at_nodes.shape:
        rows = sampling(at_nodes.shape[-2])
        found, expected = rows.gather @ found, rows.round_trip @ expected
    return at_nodes + found - expected
