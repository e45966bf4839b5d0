"""Fresh paths that follow a policy, in batches so that memory does not grow with their number."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pricing import progress
from pricing.engines.simulation import payoffs, short_rate
from pricing.engines.simulation.assets import riskiness, todays_mix
from pricing.engines.simulation.market import PRICING
from pricing.engines.simulation.payoffs import DISCOUNT, HELD, PAID, MixMove, RateMove, Step
from pricing.engines.simulation.policy import Policy
from pricing.numerics.arrays import Floats, Integers

BATCH = 4096


class Start(NamedTuple):
    firm: float
    rate: float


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


def work_per_path(policy: Policy) -> float:
    """In units of one date of a path with one asset and Vasicek rates."""
    market, bins, _, _ = policy.transitions
    draws = len(market.regular.assets.retained) + market.regular.rate.substeps
    return len(market.dates) * (0.92 + 0.08 * draws + (bins.levels.size > 1))


def table_value(policy: Policy, start: Start) -> float:
    return float(payoffs.start(policy.today, *start, 1)[0, HELD])


def run(policy: Policy, starts: Sequence[Start], paths: int) -> Tally:
    """`paths` paths from each start, all on the same random numbers."""
    total = Tally.empty(len(starts), len(policy.tables))
    for batch, done in enumerate(range(0, paths, BATCH)):
        size = min(BATCH, paths - done)
        with progress.stage(done / paths, (done + size) / paths):
            total += run_batch(policy, starts, batch, size)
    return total


def run_batch(policy: Policy, starts: Sequence[Start], batch: int, size: int) -> Tally:
    market, bins, first, regular = policy.transitions
    mix, count = todays_mix(market.scenario.firm, size), len(market.dates)
    states = [payoffs.start(policy.today, *start, size) for start in starts]
    expected = np.array([state[:1, HELD] for state in states])
    rates = {start.rate: np.full(size, start.rate) for start in starts}
    levels, leans = riskiness(market.first.assets, mix), np.full(size, first.leans[0])
    defaults = np.zeros((len(starts), count), np.int64)
    for n, (date, table) in enumerate(zip(market.dates, policy.tables, strict=True)):
        growth, mix, normals = market.step(n, mix, PRICING, batch)
        laws, outstanding, shift = market.laws(n), 0, MixMove(levels, leans, levels)
        if bins.levels.size > 1:
            levels = riskiness(laws.assets, mix)
            leans, shift = (
                np.interp(levels, bins.levels, regular.leans),
                shift._replace(ends=levels),
            )
        moves = {
            today: RateMove(now, normals[0], *short_rate.advance(laws.rate, now, normals))
            for today, now in rates.items()
        }
        for k, (start, state) in enumerate(zip(starts, states, strict=True)):
            step = Step(growth, moves[start.rate], shift)
            payoffs.hedge(state, step, laws.rate, table, policy.cliffs[n])
            defaults[k, n], held = payoffs.pay(state, step, date, table)
            outstanding += held
        if not outstanding:
            break
        rates = {today: move.ends for today, move in moves.items()}
        progress.report(n / count)
    progress.report(1.0)
    # Whatever is still held after the last coupon is repaid.
    excess = np.array([state[:, PAID] + state[:, DISCOUNT] for state in states]) - expected
    return Tally(size, excess.sum(axis=1), (excess**2).sum(axis=1), defaults)
