"""Simulated moves between bins over one coupon period.

Growth does not depend on the firm's size, so one stratified sample of moves serves every firm
value. Each move is shared among the bins around its end by cubic weights, where rounding it to
one bin would add variance at every date.

With several assets the moves depend on the mix, which the bins do not record. As in Raymar and
Zwecher (1997), the firm's value stands in for it: training paths are sorted by value into bands,
and each band's moves start from the mixes found in it.
"""

from __future__ import annotations

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from pricing import progress
from pricing.arrays import Floats, Integers
from pricing.contract import has_several_assets
from pricing.engines.simulation import assets, short_rate
from pricing.engines.simulation.bins import Bins, bins_for
from pricing.engines.simulation.market import TRAINING, Market, generator, market_of
from pricing.engines.simulation.tables import even_weights, rate_weights
from pricing.jit import kernel
from pricing.rates import discount_factors
from pricing.scenario import Scenario

_MOVES = 16384
_MOVES_PER_BAND = 2048
_TRAINING_PATHS = 4096
# Bands narrow towards the tails, where the boundaries usually lie.
_BAND_EDGES = np.round(_TRAINING_PATHS * ndtr([-9, -2, -1.25, -0.45, 0.45, 1.4, 9])).astype(int)
# The mix drifts slowly, so moves are sampled afresh this many times in the bond's life.
_RESAMPLINGS = 5


class Moves(NamedTuple):
    """Discounted probabilities, by rate now, next rate, and shift along the firm's axis."""

    weights: Floats
    least_shift: Integers  # for each rate now


class Period(NamedTuple):
    """A band that starts at V is now near `growth` V, less `drain` for each unit of coupon sold."""

    moves: tuple[Moves, ...]
    growth: Floats
    drain: Floats


class Transitions(NamedTuple):
    market: Market
    bins: Bins
    periods: list[Period]


def transitions_of(scenario: Scenario, seed: int) -> Transitions:
    market, bins = market_of(scenario, seed), bins_for(scenario)
    mix, alone = assets.todays_mix(scenario.firm, 1), np.ones(1)
    sampler = _Sampler(scenario, market, bins, 0, _MOVES)
    periods = [Period((sampler.moves(mix),), alone, alone)]
    later = len(market.dates) - 1
    if later and has_several_assets(scenario.firm):
        periods += _banded_periods(scenario, market, bins)
    elif later:
        sampler = _Sampler(scenario, market, bins, 1, _MOVES)
        periods += later * [Period((sampler.moves(mix),), alone, alone)]
    progress.report(1.0)
    return Transitions(market, bins, periods)


def _banded_periods(scenario: Scenario, market: Market, bins: Bins) -> list[Period]:
    sampler = _Sampler(scenario, market, bins, 1, _MOVES_PER_BAND)
    count = len(market.dates)
    edges = np.unique(np.ceil(1 + (count - 1) * np.linspace(0, 1, _RESAMPLINGS + 1) ** 1.5))
    mix = assets.todays_mix(scenario.firm, _TRAINING_PATHS)
    rates = np.full(_TRAINING_PATHS, scenario.rates.r0)
    growth, drain = np.ones(_TRAINING_PATHS), np.zeros(_TRAINING_PATHS)
    periods = []
    for first, end in pairwise(edges.astype(int).tolist()):
        centres, moves = [], []
        for n in range(first, end):
            grown, mix, normals = market.step(n - 1, mix, TRAINING, 0)
            rates, integrals = short_rate.advance(market.laws(n - 1).rate, rates, normals)
            factor = grown.factor * np.exp(integrals)
            growth, drain = growth * factor, drain * factor + 1
            bands = np.split(np.argsort(growth), _BAND_EDGES[1:-1])
            middles = [band[band.size // 2] for band in bands]
            centres.append((growth[middles], np.array([drain[band].mean() for band in bands])))
            if n == (first + end - 1) // 2:
                for band in bands:
                    moves.append(sampler.moves(mix[:, np.sort(band)]))
                    progress.report(n / count)
            progress.report(n / count)
        periods += [Period(tuple(moves), *centre) for centre in centres]
    return periods


class _Sampler:
    """The shocks and the rate's moves of one period, which every band shares."""

    def __init__(self, scenario: Scenario, market: Market, bins: Bins, n: int, count: int) -> None:
        self._law, rate_law = market.laws(n)
        self._step, self._rates = (bins.later if n else bins.today).step, bins.rates
        rate_rows = short_rate.normals_needed(rate_law)
        normals = _stratified(market.seed, 1 + rate_rows + len(self._law.retained), count)
        self._main, rate_normals, self._others = np.split(normals, [1, 1 + rate_rows])
        self._rate_shock = rate_normals[:1]
        self._ends, self._integrals = np.empty((2, bins.rates.size, count))
        zeros = discount_factors(scenario.rates, bins.rates, rate_law.period.years)
        for j, rate in enumerate(bins.rates):
            self._ends[j], integrals = short_rate.advance(
                rate_law, np.full(count, rate), rate_normals
            )
            self._integrals[j] = integrals + math.log(np.exp(-integrals).mean() / zeros[j])
        self._discounts = np.exp(-self._integrals) / count
        self._rows, self._shares = _place(bins.rates, self._ends)

    def moves(self, mixes: Floats) -> Moves:
        mix = mixes[:, np.arange(self._main.size) % mixes.shape[1]]
        # The best-spread normal goes in the one direction that moves the total.
        exposures = self._law.loadings[:, :-1].T @ mix
        along = exposures / np.maximum(np.linalg.norm(exposures, axis=0), 1e-150)
        own = self._others + along * (self._main - (along * self._others).sum(axis=0))
        grown, _ = assets.grow(self._law, mix, np.vstack([own, self._rate_shock]))
        factor = grown.factor * (grown.expected.mean() / grown.factor.mean())
        shifts = (np.log(factor) + self._integrals) / self._step
        least = np.floor(shifts.min(axis=1)).astype(np.int64) - 1
        shifts -= least[:, None]
        weights = np.zeros((self._rates.size, self._rates.size, int(shifts.max()) + 3))
        _tally(weights, shifts, self._discounts, self._rows, self._shares)
        return Moves(weights, least)


def _stratified(seed: int, rows: int, count: int) -> Floats:
    """Rows of evenly spread normals, with exactly the right means and covariances."""
    quantiles = ndtri((np.arange(count) + 0.5) / count)
    # Irrational strides spread the rows that matter most evenly against each other too.
    strides = (1 / count, (math.sqrt(5) - 1) / 2, math.sqrt(2) - 1)
    orders = [(stride * np.arange(count) % 1).argsort().argsort() for stride in strides]
    shuffler = generator(seed, TRAINING)
    orders += [shuffler.permutation(count) for _ in range(rows - len(strides))]
    normals = quantiles[np.array(orders)]
    whitened: Floats = np.linalg.inv(np.linalg.cholesky(normals @ normals.T / count)) @ normals
    return whitened


@kernel
def _place(rates: Floats, ends: Floats) -> tuple[Integers, Floats]:
    rows, shares = np.empty(ends.shape, np.int64), np.empty((ends.shape[0], ends.shape[1], 4))
    for j in range(ends.shape[0]):
        for m in range(ends.shape[1]):
            rows[j, m], weights, _ = rate_weights(rates, ends[j, m])
            for n in range(4):
                shares[j, m, n] = weights[n]
    return rows, shares


@kernel
def _tally(
    weights: Floats, shifts: Floats, discounts: Floats, rows: Integers, shares: Floats
) -> None:
    for j in range(shifts.shape[0]):
        for m in range(shifts.shape[1]):
            below = max(int(shifts[j, m]), 1)
            across = even_weights(shifts[j, m] - below)
            for n in range(4):
                row, share = np.uint64(rows[j, m] + n), discounts[j, m] * shares[j, m, n]
                for i in range(4):
                    weights[j, row, np.uint64(below - 1 + i)] += share * across[i]
