"""A scenario's coupon periods, and the seeded shocks that drive paths through them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pricing.engines.simulation import assets, short_rate
from pricing.engines.simulation.settlement import Payment, payment_at
from pricing.model.scenario import Scenario
from pricing.numerics.arrays import Floats

# Separate streams: paths that trained the policy would flatter it.
TRAINING, PRICING = 0, 1


class Laws(NamedTuple):
    assets: assets.AssetLaw
    rate: short_rate.RateLaw


def generator(seed: int, *purpose: int) -> np.random.Generator:
    return np.random.Generator(np.random.SFC64(np.random.SeedSequence(seed, spawn_key=purpose)))


@dataclass(frozen=True)
class Market:
    scenario: Scenario
    seed: int
    dates: list[Payment]
    first: Laws
    regular: Laws

    def laws(self, n: int) -> Laws:
        """Those of the period that ends on date `n`."""
        return self.regular if n else self.first

    def step(
        self, n: int, mix: Floats, stream: int, batch: int, *, mirrored: bool = False
    ) -> tuple[assets.Growth, Floats, Floats]:
        """The assets' growth up to date `n`, their new mix, and the normals that move the rate.

        Every period of every batch has its own generator, so two scenarios with one seed share
        their random numbers even if their maturities or their numbers of substeps differ.
        If `mirrored`, the second half of the paths has the opposite shocks to the first.
        """
        laws, (count, paths) = self.laws(n), mix.shape
        rows = count + short_rate.normals_needed(laws.rate)
        shape = rows, paths // 2 if mirrored else paths
        normals = generator(self.seed, stream, batch, n).standard_normal(shape)
        if mirrored:
            normals = np.hstack([normals, -normals])
        growth, mix = assets.grow(laws.assets, mix, normals[: count + 1])
        return growth, mix, normals[count:]


def market_of(scenario: Scenario, seed: int) -> Market:
    times = scenario.schedule.coupon_dates.tolist()
    lengths = (times[0], scenario.schedule.period)
    laws = {
        years: Laws(
            assets.asset_law(scenario.firm, years), short_rate.rate_law(scenario.rate_model, years)
        )
        for years in set(lengths)
    }
    first, regular = (laws[years] for years in lengths)
    return Market(scenario, seed, [payment_at(scenario, time) for time in times], first, regular)
