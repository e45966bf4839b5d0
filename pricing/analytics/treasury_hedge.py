"""A bond's hedge in what a desk can sell: a par Treasury of its maturity, and the shares."""

from __future__ import annotations

from typing import NamedTuple

from pricing.analytics import hedging
from pricing.model.curve import ParBonds, par_coupons
from pricing.model.host import host_rate_slope
from pricing.model.scenario import Scenario
from pricing.model.schedule import CashFlows
from pricing.result import DEFAULT_TOLERANCE, Result


class BondHedge(NamedTuple):
    """What to sell for each unit of the bond's face. None where shares play no part."""

    treasuries_alone: float  # their face, if the firm's value is not hedged
    treasuries: float | None  # their face beside the shares, which have rate risk of their own
    shares: float | None  # their market value


def _treasury(scenario: Scenario) -> CashFlows:
    """Its payments, each at its value today."""
    rates, (times, fractions) = scenario.rate_model, par_coupons(scenario.maturity)
    zeros = rates.zeros(rates.x0, times)
    coupon = ParBonds(scenario.maturity).yields(lambda years: rates.zeros(rates.x0, years))
    values = coupon * fractions * zeros
    values[0] += zeros[0]
    return CashFlows(times, values)


def bond_hedge(result: Result) -> BondHedge:
    scenario, rates = result.scenario, result.scenario.rate_model
    times, values = _treasury(scenario)
    per_host = -host_rate_slope(scenario, rates.x0).item() / float(
        rates.affine_terms(times)[1] @ values
    )
    alone = hedging.hedge(result, DEFAULT_TOLERANCE, in_assets=True)
    assert alone is not None
    if not scenario.has_firm or (both := hedging.hedge(result, DEFAULT_TOLERANCE)) is None:
        return BondHedge(per_host * alone.host_bonds, None, None)
    return BondHedge(
        per_host * alone.host_bonds,
        per_host * both.host_bonds,
        both.equity_value / scenario.bond.face,
    )
