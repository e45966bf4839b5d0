"""Today's price over firm values and short rates.

The bins already hold it, smoothly, since every firm value and rate saw the same moves. That is
enough for one asset. With several, the bins know the mix only roughly and only for one starting
value, so a few anchors each get their own policy and fresh paths on common random numbers.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from pricing import progress
from pricing.arrays import Floats
from pricing.decisions import HOLD
from pricing.engines.grid.interpolation import resample, taps
from pricing.engines.simulation import paths
from pricing.engines.simulation.policy import Policy, train
from pricing.engines.simulation.tables import WORTH, Table, cropped
from pricing.engines.simulation.transitions import Transitions, transitions_of
from pricing.engines.solution import Values, firm_to_face, window
from pricing.scenario import Scenario

_ANCHORS = 10
_WORK_NEAR_TODAY, _WORK_OVER_WINDOW = 3e6, 6e6
_FEWEST_PATHS, _MOST_PATHS = 512, 4 * paths.BATCH


class Sheet(NamedTuple):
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


def from_bins(scenario: Scenario, today: Table) -> Sheet:
    kept = cropped(today, window(scenario))
    return Sheet(kept.axis.centres, kept.rates, kept.values[..., WORTH].astype(np.float64))


def log_reach(scenario: Scenario) -> float:
    """The distance in log firm value over which the price bends."""
    return min(max(scenario.firm.volatility * math.sqrt(scenario.bond.maturity), 0.05), 1.0)


def near_today(transitions: Transitions, policy: Policy) -> Sheet:
    """Good for today's slopes. Only the small correction is differenced, so steps can be wide."""
    scenario = transitions.market.scenario
    today, step = math.log(firm_to_face(scenario)), log_reach(scenario) / 3
    anchors = today + step * np.array([-1.0, 0.0, 1.0])
    return _anchored(transitions, anchors, [None, policy, None], _WORK_NEAR_TODAY)


@lru_cache(maxsize=8)
def over_window(scenario: Scenario, seed: int) -> Sheet:
    with progress.stage(0.0, 0.2):
        transitions = transitions_of(scenario, seed)
    # Anchors crowd where the firm is worth about its face, since the mix matters most there.
    reach = log_reach(scenario)
    ends = np.arcsinh(np.log(window(scenario).firm) / reach)
    anchors = reach * np.sinh(np.linspace(ends[0], ends[1], _ANCHORS))
    with progress.stage(0.2, 1.0):
        return _anchored(transitions, anchors, [None] * _ANCHORS, _WORK_OVER_WINDOW)


def _anchored(
    transitions: Transitions, anchors: Floats, trained: Sequence[Policy | None], work: float
) -> Sheet:
    # Importing this costs a tenth of a second that firms of one asset need not pay.
    from scipy.interpolate import CubicSpline

    market, scenario = transitions.market, transitions.market.scenario
    view = window(scenario).rate
    rates = [max(scenario.rates.r0 - 0.03, view.low), scenario.rates.r0 + 0.03]
    affordable = work / (anchors.size * len(rates) * paths.work_per_path(market))
    count = min(max(int(affordable), _FEWEST_PATHS), _MOST_PATHS)
    corrected = []
    for n, (anchor, known) in enumerate(zip(anchors, trained, strict=True)):
        firm = math.exp(anchor)
        with progress.stage(n / anchors.size, (n + 0.3) / anchors.size):
            policy = known or train(transitions, firm)
        with progress.stage((n + 0.3) / anchors.size, (n + 1) / anchors.size):
            low, high = paths.run(market, policy, firm, rates, count).mean_excess
        sheet = from_bins(scenario, policy.today)
        excess = low + (high - low) * (sheet.rates - rates[0]) / (rates[1] - rates[0])
        corrected.append(sheet.worth + excess[:, None])
    shares = CubicSpline(anchors, np.eye(anchors.size), bc_type="natural")(sheet.log_firm)
    return sheet._replace(worth=np.einsum("ia,aji->ji", shares, np.array(corrected)))
