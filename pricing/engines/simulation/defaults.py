"""The probability of default by each date, from mirrored pairs of paths.

The hedges that quieten a price do nothing for a count of defaults, so these paths carry none.
When a path defaults its mirror image seldom does, which saves paths as well as random numbers.
"""

from __future__ import annotations

import numpy as np

from pricing import progress
from pricing.engines.simulation import payoffs, short_rate
from pricing.engines.simulation.assets import riskiness, todays_mix
from pricing.engines.simulation.estimate import FEWEST_PATHS, Goal, most_paths
from pricing.engines.simulation.market import PRICING
from pricing.engines.simulation.paths import BATCH
from pricing.engines.simulation.payoffs import DEFAULTED, MixMove, RateMove, Step
from pricing.engines.simulation.policy import Policy
from pricing.engines.solution import firm_to_face
from pricing.numerics.arrays import Floats

# The standard error of a default probability, which is shown to a tenth of a point.
_TIMES_THE_TOLERANCE, _FINEST = 5.0, 5e-4


def default_shares(policy: Policy, goal: Goal) -> Floats:
    """Runs until the standard error is met on every date, or the work is spent."""
    error = max(_TIMES_THE_TOLERANCE * goal.tolerance, _FINEST)
    planned = most = most_paths(policy, goal)
    counts, paths, done = np.zeros((2, len(policy.tables))), 0, 0.0
    while paths < planned:
        after = done + (1 - done) * min(BATCH / (planned - paths), 1.0)
        with progress.stage(done, after):
            counts += _counted(policy, paths // BATCH)
        paths += BATCH
        share, with_mirror = counts / paths
        variance = float(np.max(share + with_mirror - 2 * share**2))
        planned, done = min(max(variance / error**2, FEWEST_PATHS), most), after
    progress.report(1.0)
    return np.asarray(counts[0] / paths)


def _counted(policy: Policy, batch: int) -> Floats:
    """By each date: the paths in default, and those of them whose mirror image is too."""
    market, bins, _, _ = policy.transitions
    scenario, counts = market.scenario, np.zeros((2, len(market.dates)))
    mix, rates = todays_mix(scenario.firm, BATCH), np.full(BATCH, scenario.rate_model.x0)
    state = payoffs.start(policy.today, firm_to_face(scenario), scenario.rate_model.x0, BATCH)
    levels = riskiness(market.first.assets, mix)
    for n, (date, table) in enumerate(zip(market.dates, policy.tables, strict=True)):
        growth, mix, normals = market.step(n, mix, PRICING, batch, mirrored=True)
        laws = market.laws(n)
        if bins.levels.size > 1:
            levels = riskiness(laws.assets, mix)
        move = RateMove(rates, normals[0], *short_rate.advance(laws.rate, rates, normals))
        # Only a hedge reads where the mix came from.
        step = Step(growth, move, MixMove(levels, levels, levels))
        outstanding = payoffs.pay(state, step, date, table)[1]
        paths, mirrors = state[:, DEFAULTED].reshape(2, -1)
        counts[:, n:] = [[paths.sum() + mirrors.sum()], [2 * paths @ mirrors]]
        if not outstanding:
            break
        rates = move.ends
        progress.report(n / len(market.dates))
    return counts
