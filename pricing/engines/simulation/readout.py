"""Today's price over firm values and short rates.

The bins already hold it, smoothly, since every firm value and rate saw the same moves. That is
enough for one asset. With several the bins know the mix only roughly, so fresh paths from a few
anchors, on common random numbers, measure what the bins miss.
"""

from __future__ import annotations

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from pricing import progress
from pricing.engines.simulation import paths
from pricing.engines.simulation.policy import Policy, policy_for
from pricing.engines.simulation.tables import WORTH, cropped
from pricing.engines.solution import Values, firm_to_face, window
from pricing.model.decisions import HOLD
from pricing.model.scenario import Scenario
from pricing.numerics.arrays import Floats
from pricing.numerics.interpolation import resample, taps

_ANCHORS = 9
_SAFETY = 3.0
_RATE_STEP = 0.03
_WORK_NEAR_TODAY, _WORK_OVER_WINDOW = 2e6, 6e6
_FEWEST_PATHS, _MOST_PATHS = 512, 3 * paths.BATCH


class PriceGrid(NamedTuple):
    log_firm: Floats
    rates: Floats
    worth: Floats

    def read(self, firm: Floats, rate: Floats) -> Values:
        rows, columns = taps(self.rates, rate, 4), taps(self.log_firm, np.log(firm), 4)
        price = resample(self.worth, rows, columns)
        return Values(
            price,
            resample(self.worth, rows, columns, row_slope=True),
            resample(self.worth, rows, columns, column_slope=True) / firm,
            np.full(price.shape, HOLD),
        )


def from_bins(policy: Policy) -> PriceGrid:
    kept = cropped(policy.today, window(policy.transitions.market.scenario), policy.today.levels)
    return PriceGrid(kept.axis.centres, kept.rates, kept.values[0, :, :, WORTH].astype(np.float64))


def log_reach(scenario: Scenario) -> float:
    """The distance in log firm value over which the price bends."""
    return min(max(scenario.firm.volatility * math.sqrt(scenario.maturity), 0.05), 1.0)


def near_today(policy: Policy) -> PriceGrid:
    """Good for today's slopes. Only the small correction is differenced, so steps can be wide."""
    scenario = policy.transitions.market.scenario
    anchors = math.log(firm_to_face(scenario)) + log_reach(scenario) / 3 * np.array([-1.0, 1.0])
    return _corrected(policy, anchors, _WORK_NEAR_TODAY)


@lru_cache(maxsize=8)
def over_window(scenario: Scenario, seed: int) -> PriceGrid:
    with progress.stage(0.0, 0.4):
        policy = policy_for(scenario, seed)
    # Anchors crowd where the firm is worth about its face, since the mix matters most there.
    reach = log_reach(scenario)
    ends = np.arcsinh(np.log(window(scenario).firm) / reach)
    anchors = reach * np.sinh(np.linspace(ends[0], ends[1], _ANCHORS))
    with progress.stage(0.4, 1.0):
        return _corrected(policy, anchors, _WORK_OVER_WINDOW)


def _corrected(policy: Policy, anchors: Floats, work: float) -> PriceGrid:
    """The correction is a spline through `anchors` in log firm value, and linear in the rate."""
    if policy.transitions.bins.levels.size == 1:
        # The mix hardly moves, and what the bins miss is below the noise of measuring it.
        return from_bins(policy)
    # Importing this costs a tenth of a second that firms of one asset need not pay.
    from scipy.interpolate import CubicSpline

    scenario, price_grid = policy.transitions.market.scenario, from_bins(policy)
    low = max(scenario.rate_model.x0 - _RATE_STEP, window(scenario).rate.low)
    high = scenario.rate_model.x0 + _RATE_STEP
    starts = [paths.Start(math.exp(anchor), rate) for rate in (low, high) for anchor in anchors]
    affordable = int(work / (len(starts) * paths.work_per_path(policy)))
    tally = paths.run(policy, starts, min(max(affordable, _FEWEST_PATHS), _MOST_PATHS))
    # Where the paths show nothing beyond their own noise, the bins are the better estimate.
    noise, found = tally.variance.sum() / tally.paths, np.sum(tally.mean_excess**2)
    excess = max(1 - _SAFETY * noise / (found + 1e-300), 0.0) * tally.mean_excess.reshape(2, -1)
    spline = CubicSpline(anchors, excess, axis=1, bc_type="natural")
    shares = (price_grid.rates - low) / (high - low)
    missed = np.column_stack([1 - shares, shares]) @ spline(price_grid.log_firm)
    return price_grid._replace(worth=price_grid.worth + missed)
