"""Fresh paths that follow a policy: the price, its standard error and the defaults.

Each path subtracts the gains of a hedge read off the policy's tables. Every gain has a mean of
exactly zero, so a poor table can add noise to the price but no bias.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pricing import progress
from pricing.arrays import Floats, Integers
from pricing.decisions import DEFAULT, HOLD, outcome_of
from pricing.engines.simulation import short_rate
from pricing.engines.simulation.assets import Growth, todays_mix
from pricing.engines.simulation.market import PRICING, Market
from pricing.engines.simulation.policy import HEIGHT, PLACE, Policy
from pricing.engines.simulation.settlement import Date, left_after, settle
from pricing.engines.simulation.short_rate import RateLaw, local_volatility
from pricing.engines.simulation.tables import Held, Table, read, row_below
from pricing.jit import helper, kernel

BATCH = 4096
# Columns of a path's state. A path whose bond has ended has a discount factor of zero.
_FIRM, _LOG_FIRM, _DISCOUNT, _PAID, _WORTH, _SLOPE, _CURVATURE, _RATE_SLOPE = range(8)
_CLIFF_REACH = 4.0  # standard deviations
_LEAST_DECAY = 0.1


class _RateMove(NamedTuple):
    starts: Floats
    shocks: Floats
    ends: Floats
    integrals: Floats


@dataclass(frozen=True)
class Tally:
    """Sums over paths, by starting rate. Payoffs are measured from the table's value."""

    paths: int
    excess: Floats
    squares: Floats
    defaults: Integers  # by starting rate and date

    @classmethod
    def empty(cls, starts: int, dates: int) -> Tally:
        return cls(0, np.zeros(starts), np.zeros(starts), np.zeros((starts, dates), np.int64))

    def __add__(self, other: Tally) -> Tally:
        return Tally(
            self.paths + other.paths,
            self.excess + other.excess,
            self.squares + other.squares,
            self.defaults + other.defaults,
        )

    @property
    def mean_excess(self) -> Floats:
        return self.excess / self.paths

    @property
    def variance(self) -> Floats:
        """Of one path's payoff."""
        return np.maximum(self.squares - self.excess**2 / self.paths, 0.0) / (self.paths - 1)


def work_per_path(market: Market) -> float:
    """In units of one date of a path with one asset and Vasicek rates."""
    laws = market.regular
    return len(market.dates) * (0.92 + 0.08 * (len(laws.assets.retained) + laws.rate.substeps))


def table_value(policy: Policy, firm: float, rate: float) -> float:
    return float(_start(policy.today, firm, rate, 1)[0, _WORTH])


def run(market: Market, policy: Policy, firm: float, rates: Sequence[float], paths: int) -> Tally:
    """`paths` paths from `firm` at each of `rates`, all on the same random numbers."""
    total = Tally.empty(len(rates), len(market.dates))
    for batch, done in enumerate(range(0, paths, BATCH)):
        size = min(BATCH, paths - done)
        with progress.stage(done / paths, (done + size) / paths):
            total += run_batch(market, policy, firm, rates, batch, size)
    return total


def run_batch(
    market: Market, policy: Policy, firm: float, rates: Sequence[float], batch: int, size: int
) -> Tally:
    mix, count = todays_mix(market.scenario.firm, size), len(market.dates)
    states = [_start(policy.today, firm, rate, size) for rate in rates]
    expected = np.array([state[:1, _WORTH] for state in states])
    levels = [np.full(size, rate) for rate in rates]
    defaults = np.zeros((len(rates), count), np.int64)
    for n, date in enumerate(market.dates):
        growth, mix, normals = market.step(n, mix, PRICING, batch)
        law, outstanding = market.laws(n).rate, 0
        for k, state in enumerate(states):
            move = _RateMove(levels[k], normals[0], *short_rate.advance(law, levels[k], normals))
            _hedge(state, growth, move, law, policy.today.rates, policy.cliffs[n])
            defaults[k, n], held = _pay(state, growth.factor, move, date, policy.tables[n])
            levels[k], outstanding = move.ends, outstanding + held
        if not outstanding:
            break
        progress.report(n / count)
    progress.report(1.0)
    # Whatever is still held after the last coupon is repaid.
    excess = np.array([state[:, _PAID] + state[:, _DISCOUNT] for state in states]) - expected
    return Tally(size, excess.sum(axis=1), (excess**2).sum(axis=1), defaults)


@helper
def _hold(state: Floats, p: int, firm: float, log_firm: float, held: Held) -> None:
    state[p, _FIRM], state[p, _LOG_FIRM], state[p, _WORTH] = firm, log_firm, held.worth
    state[p, _SLOPE], state[p, _CURVATURE] = held.slope, held.curvature
    state[p, _RATE_SLOPE] = held.rate_slope


@kernel
def _start(table: Table, firm: float, rate: float, size: int) -> Floats:
    state, held = np.zeros((size, 8)), read(table, math.log(firm), rate)
    for p in range(size):
        state[p, _DISCOUNT] = 1.0
        _hold(state, p, firm, math.log(firm), held)
    return state


@kernel
def _pay(
    state: Floats, factors: Floats, move: _RateMove, date: Date, table: Table
) -> tuple[int, int]:
    """Take each path to the date and settle it. Returns how many default and how many go on."""
    defaults = outstanding = 0
    for p in range(state.shape[0]):
        if state[p, _DISCOUNT] == 0.0:
            continue
        interest = math.exp(move.integrals[p])
        firm, discount = state[p, _FIRM] * factors[p] * interest, state[p, _DISCOUNT] / interest
        left = left_after(date, firm)
        log_left = math.log(left)
        held = read(table, log_left, move.ends[p])
        branch, _, worth, _ = settle(date, held.cost, held.worth, firm)
        if outcome_of(branch) == HOLD:
            state[p, _PAID] += discount * date.coupon
            state[p, _DISCOUNT] = discount
            _hold(state, p, left, log_left, held)
            outstanding += 1
        else:
            state[p, _PAID] += discount * worth
            state[p, _DISCOUNT] = 0.0
            defaults += outcome_of(branch) == DEFAULT
    return defaults, outstanding


@kernel
def _hedge(
    state: Floats, growth: Growth, move: _RateMove, law: RateLaw, rates: Floats, cliffs: Floats
) -> None:
    """Subtract one period's gains from the firm's growth, its square, the rate and the cliff."""
    means, root = law.period, math.sqrt(law.period.years)
    has_cliffs = False
    for j in range(rates.size):
        has_cliffs |= abs(cliffs[j, HEIGHT]) > 1e-4
    for p in range(state.shape[0]):
        if state[p, _DISCOUNT] == 0.0:
            continue
        rate, slope, variance = move.starts[p], state[p, _SLOPE], growth.shock_variance[p]
        mean_end, mean_integral = means.pull + means.decay * rate, means.area + means.loading * rate
        # The part of the bond that moves with the firm grows as fast as it is discounted.
        lent = state[p, _WORTH] - slope
        end_slope = (state[p, _RATE_SLOPE] + means.loading * lent) / max(means.decay, _LEAST_DECAY)
        gain = (
            slope * (growth.factor[p] / growth.expected[p] - 1)
            + (state[p, _CURVATURE] - slope) / 2 * (growth.shock[p] ** 2 - variance)
            + end_slope * (move.ends[p] - mean_end)
            - lent * (move.integrals[p] - mean_integral)
        )
        if has_cliffs:
            place, tilt, height = _cliff_at(rates, cliffs, mean_end)
            # The rate's shock moves the firm through its integral, and the cliff through its end.
            load = local_volatility(law, rate) * (means.loading_area - tilt * means.loading) / root
            spread = variance + load * (2 * growth.shock_on_rate[p] + load)
            drift = mean_integral + math.log(growth.expected[p]) - variance / 2
            gap = place - state[p, _LOG_FIRM] - drift
            if gap * gap < _CLIFF_REACH**2 * spread:
                deviation = math.sqrt(spread)
                normal = (growth.shock[p] + load * move.shocks[p]) / deviation
                gain += height * math.exp(-mean_integral) * _step_left(normal, gap / deviation)
        state[p, _PAID] -= state[p, _DISCOUNT] * gain


@helper
def _cliff_at(rates: Floats, cliffs: Floats, rate: float) -> tuple[float, float, float]:
    """The cliff's log firm value, that value's slope in the rate, and the cliff's height."""
    j = row_below(rates, rate)
    gap = rates[j + 1] - rates[j]
    share = min(max((rate - rates[j]) / gap, 0.0), 1.0)
    rise = cliffs[j + 1, PLACE] - cliffs[j, PLACE]
    height = (1 - share) * cliffs[j, HEIGHT] + share * cliffs[j + 1, HEIGHT]
    is_one_cliff = cliffs[j, HEIGHT] * cliffs[j + 1, HEIGHT] > 0
    return cliffs[j, PLACE] + share * rise, rise / gap, height if is_one_cliff else 0.0


@helper
def _step_left(normal: float, edge: float) -> float:
    """A unit step at `edge`, less its mean and the two Hermite terms that are hedged already."""
    density = math.exp(-edge * edge / 2) / math.sqrt(2 * math.pi)
    hedged = math.erfc(edge / math.sqrt(2)) / 2 + density * (normal + edge * (normal**2 - 1) / 2)
    return (1.0 if normal > edge else 0.0) - hedged
