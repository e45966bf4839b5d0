"""One coupon period of the firm's assets, in units of the money account.

Every asset earns the short rate and coupons are raised pro rata, so the mix of assets depends on
neither the rate nor the firm's value, and one set of shocks serves every starting point.
Arrays have a column for each path.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from pricing.model import correlations
from pricing.model.contract import Firm, FirmOfAssets, assets_of
from pricing.numerics.arrays import Floats, floats

# Near default, a point of payout costs shareholders about as much as this many of volatility.
_PAYOUT_WEIGHT = 1.2


class AssetLaw(NamedTuple):
    loadings: Floats  # of each asset's log on the assets' own normals, then on the rate's
    drifts: Floats
    retained: Floats  # each asset's expected growth: what its payout leaves
    volatilities: Floats
    scores: Floats  # what each asset adds to `riskiness`
    years: float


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
    retained = np.exp(-years * payouts)
    scores = volatilities / 2 + _payout_weight(volatilities, payouts) * payouts
    return AssetLaw(loadings, drifts[:, None], retained, volatilities, scores, years)


def _payout_weight(volatilities: Floats, payouts: Floats) -> float:
    """Where the volatile assets also pay out more, the two would cancel and hide the mix."""
    risk, income = volatilities - volatilities.mean(), payouts - payouts.mean()
    go_together = risk @ income > 0.7 * np.linalg.norm(risk) * np.linalg.norm(income)
    return _PAYOUT_WEIGHT if go_together else -_PAYOUT_WEIGHT


def riskiness(law: AssetLaw, mix: Floats) -> Floats:
    """One score that tells mixes apart by their volatility and their payout.

    The total's volatility sees concentration. The assets' average keeps the score rising through
    the least volatile mix.
    """
    exposures = law.loadings.T @ mix
    total: Floats = np.sqrt(np.einsum("ap,ap->p", exposures, exposures) / law.years)
    return total / 2 + law.scores @ mix


def todays_mix(firm: Firm, paths: int) -> Floats:
    shares = floats([asset.value / firm.value for asset in assets_of(firm)])
    return np.repeat(shares[:, None], paths, axis=1)


def grow(law: AssetLaw, mix: Floats, normals: Floats) -> tuple[Growth, Floats]:
    """The growth and the new mix, from a row of normals for each asset and one for the rate."""
    moves, exposures = law.loadings @ normals, law.loadings.T @ mix
    grown = mix * np.exp(moves + law.drifts)
    factor = grown.sum(axis=0)
    shock, variance = np.einsum("ap,ap->p", mix, moves), np.einsum("ap,ap->p", exposures, exposures)
    return Growth(factor, law.retained @ mix, shock, variance, exposures[-1]), grown / factor
