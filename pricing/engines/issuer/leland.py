"""The firm's debt, per unit of its face, and its value when the rate is constant.

The debt D is discounted at r + m and receives c + m a year; the bankruptcy cost K is discounted at
r. At default D is the recovery R and K is V - R. Equity is V - D - K. Shareholders default where
its slope in V vanishes. This is Leland (1998), with no tax.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from pricing.engines.issuer.scheme import Assets
from pricing.model import decisions, rights
from pricing.model.contract import PARI_PASSU
from pricing.model.decisions import Terms
from pricing.model.scenario import Scenario
from pricing.numerics.arrays import Floats, floats

DEBT, COST = range(2)
_LOWEST_BARRIER = 1e-9


class Issuer(NamedTuple):
    """All that the firm's solve depends on."""

    assets: Assets
    coupon: float
    rollover: float  # m
    recovery: Terms
    log_barrier: float  # NaN where shareholders choose


def issuer_of(scenario: Scenario) -> Issuer:
    firm, level = scenario.firm, scenario.default.level
    assert firm.debt is not None
    return Issuer(
        Assets(firm.volatility, firm.payout, firm.rate_correlation),
        firm.debt.coupon,
        1 / firm.debt.average_maturity,
        rights.passive_terms(scenario),
        math.nan if level is None else math.log(max(level, _LOWEST_BARRIER)),
    )


def recovered(recovery: Terms, firm: Floats) -> Floats:
    """What all of the debt gets at default."""
    flat = decisions.recovery_everywhere(recovery, firm.flatten(), np.zeros(1))
    return flat.reshape(firm.shape)


def bond_recovery(scenario: Scenario, firm: Floats, host: Floats | float) -> Floats:
    """What the bond gets at default, when the firm is worth `firm` and the host bond `host`."""
    terms, rank = rights.passive_terms(scenario), scenario.bond.rank or PARI_PASSU
    of_firm = np.clip((recovered(terms, firm) - rank.ahead) / rank.equal, 0.0, 1.0)
    return of_firm + terms.host_share * host


def at_constant_rates(issuer: Issuer, rates: Floats, z: Floats) -> tuple[Floats, Floats]:
    """Leland's log boundary for each rate, and his D and K."""
    volatility, payout, _ = issuer.assets
    drift, discounts = rates - payout - volatility**2 / 2, floats([rates + issuer.rollover, rates])
    for_debt, for_cost = powers = (
        drift + np.sqrt(drift**2 + 2 * discounts * volatility**2)
    ) / volatility**2
    riskless = (issuer.coupon + issuer.rollover) / discounts[DEBT]
    boundary = np.full(rates.size, math.exp(issuer.log_barrier))
    if math.isnan(issuer.log_barrier):
        # Equity's slope at the boundary is linear in V and R, and R is one of three lines in V.
        terms, owed, excess = issuer.recovery, for_debt * riskless, for_debt - for_cost
        salvaged = (owed + excess * terms.fixed_cost) / (
            1 + for_cost + excess * terms.salvage_share
        )
        capped = (owed - excess * min(terms.recovery_cap, 1.0)) / (1 + for_cost)
        boundary = np.minimum(salvaged, owed / (1 + for_cost))
        boundary = np.where(terms.salvage_share * boundary > terms.recovery_cap, capped, boundary)
    recovery, decay = recovered(issuer.recovery, boundary), np.exp(-powers[:, None] * z[:, None])
    debt = riskless + (recovery - riskless) * decay[DEBT]
    return np.log(boundary), floats([debt, (boundary - recovery) * decay[COST]])
