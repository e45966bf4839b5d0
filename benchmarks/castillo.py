"""The simulation engine against Castillo's (2004) own method, at the same standard error.

The paper's first 50,000 paths place 50 × 10 equally likely bins on firm value and the short rate.
Its next 500,000 count the moves between bins, and the bond is valued backwards over them. Paths
take one step a year, the cheapest reading of the paper.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from benchmarks import bonds
from benchmarks.report import Race, Side
from benchmarks.timing import Effort, medians, uncached
from pricing import Scenario, price
from pricing.model import correlations
from pricing.model.contract import FirmOfAssets
from pricing.numerics.arrays import Floats, Integers

_PLACING_PATHS, _COUNTING_PATHS = 50_000, 500_000
_FIRM_BINS, _RATE_BINS = 50, 10
_BINS = _FIRM_BINS * _RATE_BINS
# Arrays of this many paths stay in the processor's cache, which makes NumPy much faster.
_BATCH = 10_000


def _paths(scenario: Scenario, count: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """By year and path: the firm's value once the coupon is taken out, and the short rate."""
    firm, rates = scenario.firm, scenario.rates
    assert isinstance(firm, FirmOfAssets)
    volatility = np.array([[asset.volatility] for asset in firm.assets])
    among = correlations.as_matrix(firm.asset_correlation or 0.0, len(firm.assets))
    loadings, years = volatility * np.linalg.cholesky(among), round(scenario.maturity)
    totals, short_rates = np.empty((2, years, count))
    for first in range(0, count, _BATCH):
        batch = slice(first, first + _BATCH)
        assets = np.repeat([[asset.value] for asset in firm.assets], _BATCH, axis=1)
        rate = np.full(_BATCH, rates.r0)
        for year in range(years):
            normals = rng.standard_normal((len(assets) + 1, _BATCH))
            assets *= np.exp(loadings @ normals[1:] + (rate - volatility**2 / 2))
            before = assets.sum(axis=0)
            after = np.maximum(before - scenario.bond.face * scenario.bond.coupon, 1e-9)
            assets *= after / before
            shock = rates.sigma * np.sqrt(rate) * normals[0]
            rate = np.maximum(rate + rates.kappa * (rates.theta - rate) + shock, 0.0)
            totals[year, batch], short_rates[year, batch] = after, rate
    return totals, short_rates


def _binned(placing: tuple[Floats, Floats], firm: Floats, rate: Floats) -> Integers:
    order = placing[0].argsort().reshape(_FIRM_BINS, -1)
    rates = np.sort(placing[1][order], axis=1).reshape(_FIRM_BINS, _RATE_BINS, -1)
    # Counting the borders passed is several times quicker than a binary search.
    columns = np.zeros(firm.size, np.uint8)
    for border in placing[0][order[1:, 0]]:
        columns += firm >= border
    column, rows = columns.astype(np.int64), np.zeros(firm.size, np.uint8)
    for borders in rates[:, 1:, 0].T:
        rows += rate >= borders.take(column)
    return _RATE_BINS * column + rows


def paper_price(scenario: Scenario, seed: int = 0) -> float:
    rng, bond = np.random.Generator(np.random.SFC64(seed)), scenario.bond
    placing = zip(*_paths(scenario, _PLACING_PATHS, rng), strict=True)
    firm, rate = _paths(scenario, _COUNTING_PATHS, rng)
    bins = [_binned(*year) for year in zip(placing, firm, rate, strict=True)]
    counts = [np.maximum(np.bincount(each, minlength=_BINS), 1) for each in bins]

    def mean(values: Floats, year: int) -> Floats:
        return np.bincount(bins[year], values[year], _BINS) / counts[year]

    coupon, assets = bond.face * bond.coupon, mean(firm, -1)
    worth = np.where(assets >= bond.face + coupon, bond.face + coupon, assets)
    for year, following in reversed(list(pairwise(range(len(bins))))):
        moves = np.bincount(_BINS * bins[year] + bins[following], minlength=_BINS**2)
        held = np.exp(-mean(rate, year)) * (moves.reshape(_BINS, _BINS) @ worth) / counts[year]
        assets = mean(firm, year)
        worth = np.where(assets >= coupon, coupon + held, assets)
    return math.exp(-scenario.short_rate) * float(counts[0] @ worth) / _COUNTING_PATHS


def paper_standard_error(scenario: Scenario) -> float:
    """That of the mean of its paths' own payoffs. The paper gives none, so this is not timed."""
    firm, rate = _paths(scenario, _COUNTING_PATHS, np.random.default_rng(0))
    bond, worth = scenario.bond, np.full(_COUNTING_PATHS, scenario.bond.face)
    coupon = bond.face * bond.coupon
    for year in reversed(range(len(firm))):
        due = coupon + bond.face * (year == len(firm) - 1)
        discount = np.exp(-(rate[year - 1] if year else scenario.short_rate))
        worth = discount * np.where(firm[year] >= due, coupon + worth, firm[year])
    return float(worth.std()) / math.sqrt(_COUNTING_PATHS)


def rows(effort: Effort) -> Iterator[Race]:
    scenario = bonds.castillo()
    error = paper_standard_error(scenario)

    def work() -> tuple[float, float]:
        result = price(scenario, "simulation", error / scenario.bond.face)
        return result.dirty_price, result.error_estimate

    ours, theirs = medians(effort, uncached(work), uncached(lambda: paper_price(scenario)))
    (our_price, our_error), their_price = work(), paper_price(scenario)
    yield Race(
        Side(
            f"Castillo's bond on `simulation` ({our_price:.2f}; standard errors)", ours, our_error
        ),
        Side(f"The paper's 50,000 + 500,000 paths in NumPy ({their_price:.2f})", theirs, error),
        target=10,
        tolerance=error,
    )
