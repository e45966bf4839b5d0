"""Fresh paths that follow a policy, in batches so that memory does not grow with their number."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pricing import progress
from pricing.engines.simulation import payoffs, short_rate
from pricing.engines.simulation.market import PRICING, Market
from pricing.engines.simulation.payoffs import DISCOUNT, HELD, PAID, MixMove, RateMove, Step
from pricing.engines.simulation.policy import Policy
from pricing.numerics.arrays import Floats, Integers

BATCH = 4096
# Sifting out the paths that have ended copies the others, so it waits for a tenth of them.
_HELD_WHEN_SIFTED = 0.9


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
    draws = len(market.regular.assets.volatilities) + market.regular.rate.substeps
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
    states = [payoffs.start(policy.today, *start, size) for start in starts]
    expected = np.array([state[:1, HELD] for state in states])
    defaults = np.zeros((len(starts), len(market.dates)), np.int64)
    for n, steps in enumerate(walk(market, starts, states, batch, np.arange(size))):
        table, levels = policy.tables[n], steps[0].mix.starts
        leans = np.interp(levels, bins.levels, regular.leans) if n else first.leans.repeat(size)
        for k, (state, step) in enumerate(zip(states, steps, strict=True)):
            payoffs.hedge(state, step, leans, market.laws(n).rate, table, policy.cliffs[n])
            defaults[k, n] = payoffs.pay(state, step, market.dates[n], table)
    # Whatever is still held after the last coupon is repaid.
    excess = np.array([state[:, PAID] + state[:, DISCOUNT] for state in states]) - expected
    return Tally(size, excess.sum(axis=1), (excess**2).sum(axis=1), defaults)


def walk(
    market: Market, starts: Sequence[Start], states: list[Floats], batch: int, paths: Integers
) -> Iterator[list[Step]]:
    """Date by date, the step from each start, for the caller to apply to that start's state.

    Paths on which the bond has ended from every start are left behind.
    """
    mix = market.todays_mix(paths.size)
    rates = {start.rate: np.full(paths.size, start.rate) for start in starts}
    for n in range(len(market.dates)):
        law, levels = market.laws(n).rate, mix.riskiness
        growth, mix, normals = market.step(n, mix, paths, PRICING, batch)
        moves = {
            today: RateMove(now, normals[0], *short_rate.advance(law, now, normals))
            for today, now in rates.items()
        }
        shift = MixMove(levels, mix.riskiness)
        yield [Step(paths, growth, moves[start.rate], shift) for start in starts]
        held = np.flatnonzero(sum(state[paths, DISCOUNT] for state in states))
        if not held.size:
            break
        rates = {today: move.ends for today, move in moves.items()}
        if held.size < _HELD_WHEN_SIFTED * paths.size:
            paths, mix = paths[held], mix.take(held)
            rates = {today: now[held] for today, now in rates.items()}
        progress.report(n / len(market.dates))
    progress.report(1.0)
