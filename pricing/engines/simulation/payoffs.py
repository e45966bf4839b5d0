"""What each path pays its holders, less the gains of a hedge read off the policy's tables.

Every gain has a mean of exactly zero, so a poor table can add noise to the price but no bias.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from pricing.engines.simulation.assets import Growth
from pricing.engines.simulation.breaks import HEIGHT, PLACE
from pricing.engines.simulation.settlement import Payment, left_after, settle
from pricing.engines.simulation.short_rate import RateLaw, local_volatility
from pricing.engines.simulation.tables import Held, Table, bin_below, read
from pricing.model.decisions import DEFAULT, HOLD, outcome_of
from pricing.numerics.arrays import Floats, Integers
from pricing.numerics.jit import helper, kernel, lean_kernel

# Columns of a path's state. A path whose bond has ended has a discount factor of zero.
DISCOUNT, PAID, HELD, DEFAULTED = range(4)
_FIRM, _LOG_FIRM, _SLOPE, _CURVATURE, _RATE_SLOPE, _LEVEL_SLOPE = range(4, 10)
_LARGEST_FIRM = 1e200  # an unbounded CIR rate can compound past any float
_CLIFF_REACH = 4.0  # standard deviations
_LOWEST_CLIFF = 1e-4
# A rate that forgets its start leaves today's slope no guide to the next date's.
_LEAST_DECAY = 0.1


class RateMove(NamedTuple):
    starts: Floats
    shocks: Floats
    ends: Floats
    integrals: Floats


class MixMove(NamedTuple):
    """Riskiness at both ends."""

    starts: Floats
    ends: Floats


class Step(NamedTuple):
    """Its arrays have an entry for each of `paths`, which are rows of the state."""

    paths: Integers
    growth: Growth
    rate: RateMove
    mix: MixMove


@helper
def _hold(state: Floats, p: int, firm: float, log_firm: float, held: Held) -> None:
    state[p, _FIRM], state[p, _LOG_FIRM], state[p, HELD] = firm, log_firm, held.worth
    state[p, _SLOPE], state[p, _CURVATURE] = held.slope, held.curvature
    state[p, _RATE_SLOPE], state[p, _LEVEL_SLOPE] = held.rate_slope, held.level_slope


@kernel
def start(table: Table, firm: float, rate: float, size: int) -> Floats:
    state, held = np.zeros((size, 10)), read(table, math.log(firm), rate, 0.0)
    for p in range(size):
        state[p, DISCOUNT] = 1.0
        _hold(state, p, firm, math.log(firm), held)
    return state


@lean_kernel
def pay(state: Floats, step: Step, date: Payment, table: Table) -> int:
    """Take each path to the date and settle it. Returns how many default."""
    paths, growth, move, mix = step
    defaults = 0
    for i in range(paths.size):
        p = paths[i]
        if state[p, DISCOUNT] == 0.0:
            continue
        interest = math.exp(move.integrals[i])
        firm = min(state[p, _FIRM] * growth.factor[i] * interest, _LARGEST_FIRM)
        discount, left = state[p, DISCOUNT] / interest, left_after(date, firm)
        log_left = math.log(left)
        held = read(table, log_left, move.ends[i], mix.ends[i])
        branch, _, worth, _ = settle(date, held.cost, held.worth, firm)
        if outcome_of(branch) == HOLD:
            state[p, PAID] += discount * date.coupon
            state[p, DISCOUNT] = discount
            _hold(state, p, left, log_left, held)
        else:
            state[p, PAID] += discount * worth
            state[p, DISCOUNT] = 0.0
            if outcome_of(branch) == DEFAULT:
                state[p, DEFAULTED] = 1.0
                defaults += 1
    return defaults


@lean_kernel
def hedge(
    state: Floats, step: Step, leans: Floats, law: RateLaw, table: Table, cliffs: Floats
) -> None:
    """Subtract one period's gains from the firm's growth, its square, the rate and the cliff.

    `leans` is how far each path's riskiness was likely to move with the total's shock.
    """
    paths, growth, move, mix = step
    means, root = law.period, math.sqrt(law.period.years)
    has_cliffs = False
    for k in range(cliffs.shape[0]):
        for j in range(cliffs.shape[1]):
            has_cliffs |= abs(cliffs[k, j, HEIGHT]) > _LOWEST_CLIFF
    for i in range(paths.size):
        p = paths[i]
        if state[p, DISCOUNT] == 0.0:
            continue
        rate, slope, variance = move.starts[i], state[p, _SLOPE], growth.shock_variance[i]
        mean_end, mean_integral = means.pull + means.decay * rate, means.area + means.loading * rate
        # The part of the bond that moves with the firm grows as fast as it is discounted.
        lent = state[p, HELD] - slope
        end_slope = (state[p, _RATE_SLOPE] + means.loading * lent) / max(means.decay, _LEAST_DECAY)
        gain = (
            slope * (growth.factor[i] / growth.expected[i] - 1)
            + (state[p, _CURVATURE] - slope) / 2 * (growth.shock[i] ** 2 - variance)
            + state[p, _LEVEL_SLOPE] * leans[i] * growth.shock[i]
            + end_slope * (move.ends[i] - mean_end)
            - lent * (move.integrals[i] - mean_integral)
        )
        if has_cliffs:
            place, by_rate, by_level, height = _cliff_at(table, cliffs, mean_end, mix.starts[i])
            # Shocks move the cliff as well as the firm: through the mix, and the rate's end.
            own = 1 - by_level * leans[i]
            load = (
                local_volatility(law, rate) * (means.loading_area - by_rate * means.loading) / root
            )
            spread = own * (own * variance + 2 * load * growth.shock_on_rate[i]) + load * load
            drift = mean_integral + math.log(growth.expected[i]) - variance / 2
            gap = place - state[p, _LOG_FIRM] - drift
            if gap * gap < _CLIFF_REACH**2 * spread:
                deviation = math.sqrt(spread)
                normal = (own * growth.shock[i] + load * move.shocks[i]) / deviation
                gain += height * math.exp(-mean_integral) * _step_left(normal, gap / deviation)
        state[p, PAID] -= state[p, DISCOUNT] * gain


@helper
def _between(centres: Floats, point: float) -> tuple[int, int, float, float]:
    """The centres around `point`, the share of the way between them, and one over their gap."""
    if centres.size == 1:
        return 0, 0, 0.0, 0.0
    j = bin_below(centres, point)
    per_gap = 1 / (centres[j + 1] - centres[j])
    return j, j + 1, min(max((point - centres[j]) * per_gap, 0.0), 1.0), per_gap


@helper
def _cliff_at(
    table: Table, cliffs: Floats, rate: float, level: float
) -> tuple[float, float, float, float]:
    """The cliff's log firm value, that value's slopes in the rate and the level, and its height."""
    j, next_j, rate_share, per_rate = _between(table.rates, rate)
    k, next_k, level_share, per_level = _between(table.levels, level)
    place, height = cliffs[k, j, PLACE], cliffs[k, j, HEIGHT]
    if height * cliffs[k, next_j, HEIGHT] <= 0 or height * cliffs[next_k, j, HEIGHT] <= 0:
        return 0.0, 0.0, 0.0, 0.0
    by_rate, by_level = cliffs[k, next_j, PLACE] - place, cliffs[next_k, j, PLACE] - place
    height += rate_share * (cliffs[k, next_j, HEIGHT] - height)
    height += level_share * (cliffs[next_k, j, HEIGHT] - cliffs[k, j, HEIGHT])
    place += rate_share * by_rate + level_share * by_level
    return place, by_rate * per_rate, by_level * per_level, height


@helper
def _step_left(normal: float, edge: float) -> float:
    """A unit step at `edge`, less its mean and the two Hermite terms that are hedged already."""
    density = math.exp(-edge * edge / 2) / math.sqrt(2 * math.pi)
    hedged = math.erfc(edge / math.sqrt(2)) / 2 + density * (normal + edge * (normal**2 - 1) / 2)
    return (1.0 if normal > edge else 0.0) - hedged
