"""A bond's hedge in what a desk can sell: a par Treasury of its maturity, and the shares."""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

from pricing.analytics import hedging
from pricing.model.curve import ParBonds, par_coupons
from pricing.model.host import host_rate_slope
from pricing.model.rate_models import RateModel
from pricing.result import DEFAULT_TOLERANCE, Result


class BondHedge(NamedTuple):
    """What to sell for each unit of the bond's face. None where shares play no part."""

    treasuries_alone: float  # their face, if the firm's value is not hedged
    treasuries: float | None  # their face beside the shares, which have rate risk of their own
    shares: float | None  # their market value


@lru_cache(maxsize=64)
def treasury_rate_slope(rates: RateModel, years: float) -> float:
    """That of a par Treasury's price per unit of face, in the short rate."""
    times, fractions = par_coupons(years)
    zeros = rates.zeros(rates.x0, times)
    values = ParBonds(years).yields(lambda each: rates.zeros(rates.x0, each)) * fractions * zeros
    values[0] += zeros[0]
    return -float(rates.affine_terms(times)[1] @ values)


def bond_hedge(result: Result) -> BondHedge:
    scenario, rates = result.scenario, result.scenario.rate_model
    treasury = treasury_rate_slope(rates, scenario.maturity)
    per_host = host_rate_slope(scenario, rates.x0).item() / treasury
    alone = hedging.hedge(result, DEFAULT_TOLERANCE, in_assets=True)
    assert alone is not None
    if not scenario.has_firm or (both := hedging.hedge(result, DEFAULT_TOLERANCE)) is None:
        return BondHedge(per_host * alone.host_bonds, None, None)
    return BondHedge(
        per_host * alone.host_bonds,
        per_host * both.host_bonds,
        both.equity_value / scenario.bond.face,
    )
