"""Simulated moves between bins over one coupon period.

Growth does not depend on the firm's size, so one stratified sample of moves serves every firm
value and date. Each move is shared among the bins around its end by cubic weights, where rounding
it to one bin would add variance at every date. A period is two independent moves in turn: the
rate's, with the growth that it explains, and the assets' own.
"""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from pricing import progress
from pricing.engines.simulation import assets, short_rate
from pricing.engines.simulation.bins import Bins, bins_for
from pricing.engines.simulation.market import TRAINING, Market, market_of
from pricing.engines.simulation.mixes import layers_for
from pricing.engines.simulation.tables import cubic_weights, even_weights
from pricing.model.contract import Default
from pricing.model.scenario import Scenario
from pricing.numerics.arrays import Floats, Integers, Singles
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


class _Layer(NamedTuple):
    """The assets' moves over one period, from one layer's mixes."""

    own_growth: Floats  # in logs, without the part that the rate's shock explains
    on_rate: float  # the total's loading on that shock
    next_levels: Floats
    lean: float


def transitions_of(scenario: Scenario, seed: int, widening: float = 1.0) -> Transitions:
    market = market_of(scenario, seed)
    with progress.stage(0.0, 0.8):
        # Assets move alike under any rule of default, so a comparison's sides share this sample.
        levels, today, later = _asset_moves(replace(scenario, default=Default("none")), seed)
    bins = bins_for(scenario, levels, widening)
    rate_moves = _rate_moves(market, market.first.rate, bins.rates)
    first = regular = _period(bins, bins.today.step, [today], rate_moves)
    if later:
        if market.regular is not market.first:
            rate_moves = _rate_moves(market, market.regular.rate, bins.rates)
        regular = _period(bins, bins.later.step, later, rate_moves)
    return Transitions(market, bins, first, regular)


@lru_cache(maxsize=2)
def _asset_moves(scenario: Scenario, seed: int) -> tuple[Floats, _Layer, list[_Layer]]:
    """The layers' levels, the moves from today's mix, and those from each layer on later dates."""
    market, later = market_of(scenario, seed), []
    with progress.stage(0.0, 0.4):
        levels, mixes = layers_for(market)
    rows = len(market.first.assets.volatilities) + 2
    normals, today = _stratified(seed, rows, _MANY_MOVES).astype(np.float32), market.todays_mix()
    for level, shares in zip(levels, mixes, strict=True) if len(market.dates) > 1 else ():
        later.append(_layer(market.regular.assets, shares, level, normals))
        progress.report(0.4 + 0.6 * len(later) / levels.size)
    return levels, _layer(market.first.assets, today.shares, today.riskiness[0], normals), later


def _layer(law: assets.AssetLaw, shares: Singles, level: float, normals: Singles) -> _Layer:
    in_turn = np.arange(_MANY_MOVES) % shares.shape[1]
    mix = assets.mix_of(law, shares).take(in_turn)
    grown, next_mix = assets.grow(law, mix, _turned(normals, law, mix.shares))
    rise, variance = next_mix.riskiness - mix.riskiness, grown.shock_variance.mean() + 1e-100
    # Shrinking the total's growth makes room for the part that the rate's shock explains.
    on_rate = grown.shock_on_rate.mean()
    own = math.sqrt(max(1 - on_rate**2 / variance, 0.0)) * np.log(grown.factor)
    own_growth = _centred(own) + math.log(grown.expected.mean())
    return _Layer(own_growth, on_rate, level + rise, np.mean(rise * grown.shock) / variance)


def _period(
    bins: Bins, step: float, layers: list[_Layer], rate_moves: tuple[Floats, Floats, Floats]
) -> Period:
    shocks, ends, integrals = rate_moves
    discounts = np.exp(-integrals) / shocks.size
    between_rates = [
        _tallied(bins.rates, ends, (_centred(each.on_rate * shocks) + integrals) / step, discounts)
        for each in layers
    ]
    own_growth, _, next_levels, leans = map(np.array, zip(*layers, strict=True))
    equal = np.full(own_growth.shape, 1 / _MANY_MOVES)
    return Period(
        _tallied(bins.levels, next_levels, own_growth / step, equal), between_rates, leans
    )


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


def _turned(normals: Singles, law: assets.AssetLaw, shares: Singles) -> Singles:
    """The later rows of `normals`, with the first put in the direction that moves the total."""
    along: Singles = law.loadings.T @ shares
    along /= np.maximum(np.sqrt(np.einsum("ap,ap->p", along, along)), 1e-15)
    along *= normals[0] - np.einsum("ap,ap->p", along, normals[1:])
    along += normals[1:]
    return along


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
    even = _even_rows()[count][:rows]
    shuffler = np.random.Generator(
        np.random.SFC64(np.random.SeedSequence(seed, spawn_key=[TRAINING]))
    )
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
