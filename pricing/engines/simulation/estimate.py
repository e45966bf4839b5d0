"""How many fresh paths to run, and what they find."""

from __future__ import annotations

import math
from typing import NamedTuple

from pricing import progress
from pricing.engines.simulation import paths
from pricing.engines.simulation.paths import BATCH, Tally
from pricing.engines.simulation.policy import Policy, train
from pricing.engines.solution import firm_to_face
from pricing.model import rights
from pricing.numerics.arrays import Floats

# A cap on work, not on time, keeps results repeatable. It is a few seconds on one core, and
# grows up to tenfold as the tolerance tightens.
_WORK, _WORK_IS_FOR_TOLERANCE, _MOST_EXTRA_WORK = 2e7, 1e-4, 10.0
# Fewer paths than this would give too rough an idea of their own error.
_FEWEST_PATHS = 2 * BATCH
_OTHER_BINS = 1.25  # times as wide


class Goal(NamedTuple):
    """Run paths until the standard error is within the tolerance, or the work is spent."""

    tolerance: float
    work: float


class Estimate(NamedTuple):
    price: float
    standard_error: float
    paths: int
    defaulted: Floats  # the share of paths in default by each date


def goal_for(tolerance: float) -> Goal:
    extra = min(max(_WORK_IS_FOR_TOLERANCE / tolerance, 1.0), _MOST_EXTRA_WORK)
    return Goal(tolerance, extra * _WORK)


def most_paths(policy: Policy, goal: Goal) -> float:
    return max(goal.work / paths.work_per_path(policy), _FEWEST_PATHS)


def estimate_price(policy: Policy, goal: Goal | int) -> Estimate:
    """`goal` may be a number of paths."""
    start = today(policy)
    if isinstance(goal, Goal):
        tally = _run_to(goal, policy, start)
    else:
        tally = paths.run(policy, [start], goal)
    return Estimate(
        paths.table_value(policy, start) + tally.mean_excess.item(),
        math.sqrt(tally.variance.item() / tally.paths),
        tally.paths,
        tally.defaults[0].cumsum() / tally.paths,
    )


def policy_error(policy: Policy) -> float:
    """How far other bins move the price, where small errors in the policy can grow."""
    market, start = policy.transitions.market, today(policy)
    if not rights.holders_may_forestall_default(market.scenario):
        return 0.0
    other = train(market.scenario, market.seed, _OTHER_BINS)
    return abs(paths.table_value(other, start) - paths.table_value(policy, start))


def today(policy: Policy) -> paths.Start:
    scenario = policy.transitions.market.scenario
    return paths.Start(firm_to_face(scenario), scenario.rate_model.x0)


def _run_to(goal: Goal, policy: Policy, start: paths.Start) -> Tally:
    planned = most = most_paths(policy, goal)
    tally, done = Tally.empty(1, len(policy.tables)), 0.0
    while tally.paths < planned:
        after = done + (1 - done) * min(BATCH / (planned - tally.paths), 1.0)
        with progress.stage(done, after):
            tally += paths.run_batch(policy, [start], tally.paths // BATCH, BATCH)
        needed = float(tally.variance.item()) / goal.tolerance**2
        planned, done = min(max(needed, _FEWEST_PATHS), most), after
    progress.report(1.0)
    return tally
