"""The probability of default by each date, from the price's paths and mirrored pairs of others.

The hedges that quieten a price do nothing for a count of defaults, so the others carry none.
When a path defaults its mirror image seldom does, which saves paths.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from pricing import progress
from pricing.engines.simulation import payoffs
from pricing.engines.simulation.estimate import Estimate, Goal, most_paths, today
from pricing.engines.simulation.paths import BATCH, walk
from pricing.engines.simulation.payoffs import DEFAULTED
from pricing.engines.simulation.policy import Policy
from pricing.numerics.arrays import Floats

# The standard error of a default probability, which is shown to a tenth of a point.
_TIMES_THE_TOLERANCE, _FINEST = 5.0, 5e-4


class Defaults(NamedTuple):
    shares: Floats  # of paths in default by each date
    standard_error: float  # on the date where it is largest


def default_shares(policy: Policy, priced: Estimate, goal: Goal) -> Defaults:
    """Adds to the price's paths until the error is met on every date, or the work is spent."""
    error = max(_TIMES_THE_TOLERANCE * goal.tolerance, _FINEST)
    most, found = most_paths(policy, goal), pooled(priced)
    counts, paths, done = np.zeros((2, len(policy.tables))), 0, 0.0
    while found.standard_error > error and paths < most:
        planned = (priced.paths + paths) * (found.standard_error / error) ** 2 - priced.paths
        after = done + (1 - done) * min(BATCH / (min(planned, most) - paths), 1.0)
        with progress.stage(done, after):
            counts += _counted(policy, (priced.paths + paths) // BATCH)
        paths, done = paths + BATCH, after
        found = pooled(priced, paths, *counts)
    progress.report(1.0)
    return found


def pooled(
    priced: Estimate, paths: int = 0, defaults: Floats | int = 0, with_mirror: Floats | int = 0
) -> Defaults:
    """The price's own count, with that of `paths` more in mirrored pairs."""
    total = priced.paths + paths
    shares = (priced.paths * priced.defaulted + defaults) / total
    variances = total * shares * (1 - shares) + with_mirror - paths * shares**2
    return Defaults(shares, math.sqrt(max(variances.max(), 0.0)) / total)


def _counted(policy: Policy, batch: int) -> Floats:
    """By each date: the paths in default, and those of them whose mirror image is too."""
    market, start = policy.transitions.market, today(policy)
    state, counts = payoffs.start(policy.today, *start, BATCH), np.zeros((2, len(market.dates)))
    pairs = np.arange(-BATCH // 2, BATCH // 2)
    for n, (step,) in enumerate(walk(market, [start], [state], batch, pairs)):
        if payoffs.pay(state, step, market.dates[n], policy.tables[n]):
            defaulted = state[:, DEFAULTED]
            counts[:, n:] = [[defaulted.sum()], [(defaulted * defaulted[::-1]).sum()]]
    return counts
