"""One coupon period of the firm's assets, in units of the money account.

Every asset earns the short rate and coupons are raised pro rata, so the mix of assets depends on
neither the rate nor the firm's value, and one set of shocks serves every starting point.
Arrays have a column for each path. Those with a row for each asset are in single precision, whose
rounding reaches a path and its hedge alike.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from pricing.model import correlations
from pricing.model.contract import Firm, FirmOfAssets, assets_of
from pricing.numerics.arrays import Floats, Integers, Singles, floats

# Near default, a point of payout costs shareholders about as much as this many of volatility.
_PAYOUT_WEIGHT = 1.2


class AssetLaw(NamedTuple):
    loadings: Singles  # of each asset's log on the assets' own normals, then on the rate's
    drifts: Singles
    payout_and_rate: Singles  # the share that each asset pays out, and its loading on the rate
    volatilities: Floats
    scores: Singles  # what each asset adds to riskiness
    years: float


class Mix(NamedTuple):
    shares: Singles
    variance: Floats  # of the total, in a year
    riskiness: Floats  # one score that tells mixes apart by their volatility and their payout

    def take(self, columns: Integers) -> Mix:
        shares = self.shares.take(columns, axis=1)
        return Mix(shares, self.variance[columns], self.riskiness[columns])


class Growth(NamedTuple):
    """The total's growth over the money account. Given the mix, `shock` is exactly normal."""

    factor: Floats
    expected: Floats
    shock: Floats
    shock_variance: Floats
    shock_on_rate: Floats  # its covariance with the rate's standard normal


def asset_law(firm: Firm, years: float) -> AssetLaw:
    assets, with_rate = assets_of(firm), firm.rate_correlation
    among = firm.asset_correlation if isinstance(firm, FirmOfAssets) else None
    unexplained = correlations.as_matrix(among or 0.0, len(assets)) - with_rate**2
    # The symmetric root exists for a singular matrix and moves smoothly with the correlations.
    sizes, axes = np.linalg.eigh(unexplained)
    root = axes * np.sqrt(np.maximum(sizes, 0.0)) @ axes.T
    volatilities, payouts = floats([(asset.volatility, asset.payout) for asset in assets]).T
    shocks = np.column_stack([root, np.full(len(assets), with_rate)])
    loadings = math.sqrt(years) * volatilities[:, None] * shocks
    drifts = -years * payouts - (loadings**2).sum(axis=1) / 2
    payout_and_rate = np.array([-np.expm1(-years * payouts), loadings[:, -1]])
    scores = volatilities / 2 + _payout_weight(volatilities, payouts) * payouts
    return AssetLaw(
        loadings=loadings.astype(np.float32),
        drifts=drifts[:, None].astype(np.float32),
        payout_and_rate=payout_and_rate.astype(np.float32),
        volatilities=volatilities,
        scores=scores.astype(np.float32),
        years=years,
    )


def _payout_weight(volatilities: Floats, payouts: Floats) -> float:
    """Where the volatile assets also pay out more, the two would cancel and hide the mix."""
    risk, income = volatilities - volatilities.mean(), payouts - payouts.mean()
    go_together = risk @ income > 0.7 * np.linalg.norm(risk) * np.linalg.norm(income)
    return _PAYOUT_WEIGHT if go_together else -_PAYOUT_WEIGHT


def mix_of(law: AssetLaw, shares: Singles) -> Mix:
    """The total's volatility sees concentration. The assets' average keeps riskiness rising
    through the least volatile mix.
    """
    exposures = law.loadings.T @ shares
    variance = np.einsum("ap,ap->p", exposures, exposures).astype(np.float64) / law.years
    return Mix(shares, variance, np.sqrt(variance) / 2 + law.scores @ shares)


def todays_mix(law: AssetLaw, firm: Firm, paths: int = 1) -> Mix:
    shares = np.array([[asset.value / firm.value] for asset in assets_of(firm)], np.float32)
    return mix_of(law, shares).take(np.zeros(paths, np.int64))


def grow(law: AssetLaw, mix: Mix, normals: Singles) -> tuple[Growth, Mix]:
    """The growth and the new mix, from a row of normals for each asset and one for the rate."""
    moves = law.loadings @ normals
    shock = np.einsum("ap,ap->p", mix.shares, moves).astype(np.float64)
    # In place, since a fresh array of this size costs as much as the arithmetic.
    moves += law.drifts
    grown = np.exp(moves, out=moves)
    grown *= mix.shares
    factor = grown.sum(axis=0)
    grown /= factor
    paid_out, on_rate = (law.payout_and_rate @ mix.shares).astype(np.float64)
    variance = law.years * mix.variance
    growth = Growth(factor.astype(np.float64), 1 - paid_out, shock, variance, on_rate)
    return growth, mix_of(law, grown)
