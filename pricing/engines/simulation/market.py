"""A scenario's coupon periods, and the seeded shocks that drive paths through them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pricing.engines.simulation import assets, normals, short_rate
from pricing.engines.simulation.settlement import Payment, payment_at
from pricing.model.scenario import Scenario
from pricing.numerics.arrays import Floats, Integers

# Separate streams: paths that trained the policy would flatter it.
TRAINING, PRICING = 0, 1


class Laws(NamedTuple):
    assets: assets.AssetLaw
    rate: short_rate.RateLaw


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

    def todays_mix(self, paths: int = 1) -> assets.Mix:
        return assets.todays_mix(self.first.assets, self.scenario.firm, paths)

    def step(
        self, n: int, mix: assets.Mix, paths: Integers, stream: int, batch: int
    ) -> tuple[assets.Growth, assets.Mix, Floats]:
        """The assets' growth up to date `n`, their new mix, and the normals that move the rate.

        Every period of every path has its own numbers, so two scenarios with one seed share them
        even if their maturities, their numbers of substeps or the paths that have ended differ.
        """
        laws, count = self.laws(n), len(mix.shares)
        rows = count + short_rate.normals_needed(laws.rate)
        drawn = normals.draw(rows, paths, self.seed, stream, batch, n)
        growth, mix = assets.grow(laws.assets, mix, drawn[: count + 1])
        return growth, mix, drawn[count:].astype(np.float64)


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
