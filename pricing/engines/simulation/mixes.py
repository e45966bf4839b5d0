"""Layers of bins for the firm's mix of assets.

Two firms of one value but different mixes have different prospects, and with bankruptcy costs a
policy that cannot tell them apart misprices the bond at first order. So where the mix can matter,
the bins on value and rate are repeated in layers along one score of it, `Mix.riskiness`.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from pricing import progress
from pricing.engines.simulation.market import TRAINING, Market
from pricing.model.contract import has_several_assets
from pricing.numerics.arrays import Floats, Singles

_TRAINING_PATHS = 2048
_DATES_POOLED = 16
_MIXES_PER_LAYER = 512
_TAIL = 0.003
# How far the score must range, as a share of its assets' volatility, to earn more layers.
_RANGE_FOR_FOUR, _RANGE_FOR_SEVEN = 0.04, 0.4
_MOST_DATES_FOR_SEVEN = 130


class Layers(NamedTuple):
    levels: Floats  # of riskiness
    mixes: list[Singles]  # for each level, the shares of the training paths nearest to it


def layers_for(market: Market) -> Layers:
    law, (today, _, start) = market.regular.assets, market.todays_mix()
    if len(market.dates) == 1 or not has_several_assets(market.scenario.firm):
        return Layers(start, [today])
    pool, scores = _pooled_mixes(market)
    low, high = np.quantile(scores, [_TAIL, 1 - _TAIL])
    low, high = min(low, start.item()), max(high, start.item())
    spread = (high - low) / float(law.volatilities @ today[:, 0])
    if spread < _RANGE_FOR_FOUR:
        return Layers(start, [pool])
    count = 7 if spread > _RANGE_FOR_SEVEN and len(market.dates) <= _MOST_DATES_FOR_SEVEN else 4
    # Even steps keep the cubics steady, and quantiles follow the paths.
    inner = np.quantile(scores, np.linspace(0, 1, count)[1:-1])
    levels = 0.6 * np.linspace(low, high, count) + 0.4 * np.concatenate([[low], inner, [high]])
    nearest = (np.argsort(np.abs(scores - level))[:_MIXES_PER_LAYER] for level in levels)
    return Layers(levels, [pool[:, chosen] for chosen in nearest])


def _pooled_mixes(market: Market) -> tuple[Singles, Floats]:
    """Training paths' shares and riskiness on dates spread over the bond's life, in no order."""
    count = len(market.dates) - 1
    wanted = set(np.linspace(0, count - 1, _DATES_POOLED).round().astype(int).tolist())
    mix, pool = market.todays_mix(_TRAINING_PATHS), []
    for n in range(count):
        _, mix, _ = market.step(n, mix, np.arange(_TRAINING_PATHS), TRAINING, 0)
        if n in wanted:
            pool.append(mix)
        progress.report(n / count)
    shares = np.stack([each.shares for each in pool], axis=2).reshape(len(mix.shares), -1)
    return shares, np.stack([each.riskiness for each in pool], axis=1).ravel()
