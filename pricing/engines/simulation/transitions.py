"""Simulated moves between bins over one coupon period.

Growth does not depend on the firm's size, so one stratified sample of moves serves every firm
value and date. Each move is shared among the bins around its end by cubic weights, where rounding
it to one bin would add variance at every date. A period is two independent moves in turn: the
rate's, with the growth that it explains, and the assets' own.
"""

from __future__ import annotations

import math
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from pricing import progress
from pricing.engines.simulation import assets, short_rate
from pricing.engines.simulation.bins import Bins, bins_for
from pricing.engines.simulation.market import TRAINING, Market, generator, market_of
from pricing.engines.simulation.mixes import layers_for
from pricing.engines.simulation.tables import cubic_weights, even_weights
from pricing.model.scenario import Scenario
from pricing.numerics.arrays import Floats, Integers
from pricing.numerics.jit import kernel

# Fibonacci numbers, at which golden-ratio strides are most even.
_MANY_MOVES, _FEW_MOVES = 17711, 4181
_AROUND = np.array([-1e-4, 0.0, 1e-4])  # years


class Moves(NamedTuple):
    """Weights by bin now, next bin, and shift along the firm's axis."""

    weights: Floats
    least_shift: Integers  # for each bin now


class Period(NamedTuple):
    between_layers: Moves  # probabilities
    between_rates: list[Moves]  # discounted probabilities, for each layer
    leans: Floats  # for each layer, how far riskiness moves with the total's shock


class Transitions(NamedTuple):
    market: Market
    bins: Bins
    first: Period  # from today's mix, as its only layer
    regular: Period


class _Sample(NamedTuple):
    """The assets' normals, and the rate's moves from each of its bins."""

    normals: Floats
    rate_shocks: Floats
    ends: Floats
    integrals: Floats


def transitions_of(scenario: Scenario, seed: int, widening: float = 1.0) -> Transitions:
    market = market_of(scenario, seed)
    with progress.stage(0.0, 0.3):
        layers = layers_for(market)
    bins = bins_for(scenario, layers.levels, widening)
    normals = _stratified(seed, len(market.first.assets.retained) + 2, _MANY_MOVES)
    sample = _Sample(normals, *_rate_moves(market, market.first.rate, bins.rates))
    with progress.stage(0.3, 0.4):
        first = regular = _period(market, bins, 0, [assets.todays_mix(scenario.firm, 1)], sample)
    if len(market.dates) > 1:
        if market.regular is not market.first:
            sample = _Sample(normals, *_rate_moves(market, market.regular.rate, bins.rates))
        with progress.stage(0.4, 1.0):
            regular = _period(market, bins, 1, layers.mixes, sample)
    return Transitions(market, bins, first, regular)


def _period(market: Market, bins: Bins, n: int, layers: list[Floats], sample: _Sample) -> Period:
    asset_law = market.laws(n).assets
    step = (bins.later if n else bins.today).step
    normals, rate_shocks, ends, integrals = sample
    discounts = np.exp(-integrals) / rate_shocks.size
    own_growth, next_levels, leans, between_rates = [], [], [], []
    for layer, mixes in enumerate(layers):
        mix = mixes.take(np.arange(_MANY_MOVES) % mixes.shape[1], axis=1)
        grown, next_mix = assets.grow(asset_law, mix, _turned(normals, asset_law, mix))
        before, after = (assets.riskiness(asset_law, each) for each in (mix, next_mix))
        next_levels.append(after - before + bins.levels[layer] if n else after)
        variance = grown.shock_variance.mean() + 1e-100
        leans.append(np.mean((after - before) * grown.shock) / variance)
        # Shrinking the total's growth makes room for the part that the rate's shock explains.
        on_rate = grown.shock_on_rate.mean()
        own = math.sqrt(max(1 - on_rate**2 / variance, 0.0)) * np.log(grown.factor)
        own_growth.append(_centred(own) + math.log(grown.expected.mean()))
        shifts = (_centred(on_rate * rate_shocks) + integrals) / step
        between_rates.append(_tallied(bins.rates, ends, shifts, discounts))
        progress.report((layer + 1) / len(layers))
    shifts = np.array(own_growth) / step
    equal = np.full(shifts.shape, 1 / _MANY_MOVES)
    between_layers = _tallied(bins.levels, np.array(next_levels), shifts, equal)
    return Period(between_layers, between_rates, np.array(leans))


def _rate_moves(
    market: Market, law: short_rate.RateLaw, rates: Floats
) -> tuple[Floats, Floats, Floats]:
    """The shocks and, from each rate, the ends and the integrals.

    They are set to give the zero's price and the forward rate exactly: every date reuses the
    sample, so its errors would add up.
    """
    model, years = market.scenario.rate_model, law.period.years
    # A CIR rate that lingers at zero makes its moves in rare leaps.
    count = _MANY_MOVES if model.reaches_floor else _FEW_MOVES
    normals = _stratified(market.seed, short_rate.normals_needed(law), count)
    moves = [short_rate.advance(law, np.full(count, rate), normals) for rate in rates]
    ends = np.array([end for end, _ in moves])
    log_weights = np.array([_centred(-integral) for _, integral in moves])
    sooner, log_zeros, later = np.log(model.zeros(rates, years + _AROUND)).T
    if law.substeps:
        forwards = np.maximum(sooner - later, 0.0) / np.ptp(_AROUND)
        sampled = (np.exp(log_weights) * ends).mean(axis=1)
        ends *= np.divide(forwards, sampled, out=np.ones_like(rates), where=sampled > 0)[:, None]
    return normals[0], ends, -log_weights - log_zeros[:, None]


def _centred(logs: Floats) -> Floats:
    """Shifted so that their exponentials average one."""
    return logs - math.log(np.exp(logs).mean())


def _turned(normals: Floats, law: assets.AssetLaw, mix: Floats) -> Floats:
    """The later rows of `normals`, with the first put in the direction that moves the total."""
    exposures = law.loadings.T @ mix
    along = exposures / np.maximum(np.linalg.norm(exposures, axis=0), 1e-150)
    turned: Floats = normals[1:] + along * (normals[0] - (along * normals[1:]).sum(axis=0))
    return turned


@cache
def _even_rows() -> dict[int, Floats]:
    """Irrational strides spread the three rows that matter most evenly against each other."""

    def rows(count: int) -> Floats:
        strides = np.array([[1 / count], [(math.sqrt(5) - 1) / 2], [math.sqrt(2) - 1]])
        ranks = (strides * np.arange(count) % 1).argsort().argsort()
        return np.asarray(ndtri((ranks + 0.5) / count))

    return {count: rows(count) for count in (_MANY_MOVES, _FEW_MOVES)}


def _stratified(seed: int, rows: int, count: int) -> Floats:
    """Rows of evenly spread normals, with exactly the right means and covariances."""
    even, shuffler = _even_rows()[count][:rows], generator(seed, TRAINING)
    normals = np.array([*even, *(shuffler.permutation(even[0]) for _ in range(rows - len(even)))])
    whitened: Floats = np.linalg.inv(np.linalg.cholesky(normals @ normals.T / count)) @ normals
    return whitened


def _tallied(centres: Floats, ends: Floats, shifts: Floats, masses: Floats) -> Moves:
    """Each argument but `centres` has a row for each starting bin and a column for each move."""
    least = np.floor(shifts.min(axis=1)).astype(np.int64) - 1
    places = shifts - least[:, None]
    weights = np.zeros((len(shifts), centres.size, int(places.max()) + 3))
    _tally(weights, centres, ends, places, masses)
    return Moves(weights, least)


@kernel
def _tally(weights: Floats, centres: Floats, ends: Floats, places: Floats, masses: Floats) -> None:
    for j in range(places.shape[0]):
        for m in range(places.shape[1]):
            below = max(int(places[j, m]), 1)
            across = even_weights(places[j, m] - below)
            first, shares, _ = cubic_weights(centres, ends[j, m])
            for n in range(min(centres.size, 4)):
                row, share = np.uint64(first + n), masses[j, m] * shares[n]
                for i in range(4):
                    weights[j, row, np.uint64(below - 1 + i)] += share * across[i]
