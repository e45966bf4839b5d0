"""Clean price and spread along one input, with everything else held, the barrier included."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pricing import limits, schedule
from pricing.analytics.risk import Surface
from pricing.arrays import Floats
from pricing.contract import Bond
from pricing.errors import ScenarioError
from pricing.result import Result, price

_MATURITY_POINTS = 14


class Curve(NamedTuple):
    """NaN marks a point that cannot be priced, or the spread of a worthless bond."""

    along: Floats
    clean_price: Floats
    host_clean_price: Floats
    spread: Floats
    converged: bool


def against_firm_value(result: Result, firm_values: Floats) -> Curve:
    return _section(result, firm_values, result.surface(firm_values, result.scenario.rates.r0))


def against_short_rate(result: Result, short_rates: Floats) -> Curve:
    return _section(result, short_rates, result.surface(result.scenario.firm.value, short_rates))


def _section(result: Result, along: Floats, surface: Surface) -> Curve:
    host = surface.host_price.ravel() - result.accrued
    return Curve(along, surface.clean_price.ravel(), host, surface.spread.ravel(), result.converged)


def sample_maturities(bond: Bond) -> Floats:
    """Maturities on the bond's own coupon dates, crowded at the short end where curves bend.

    Any others would move every default and call date, and put a sawtooth in the curve.
    """
    longest = min(max(1.5 * bond.maturity, 3.0), max(bond.maturity, 30.0))
    wanted = longest * np.linspace(0, 1, _MATURITY_POINTS + 1)[1:] ** 1.7
    if not schedule.pays_continuously(bond):
        period = schedule.period(bond)
        wanted = bond.maturity + period * np.round((wanted - bond.maturity) / period)
    is_other = np.abs(wanted - bond.maturity) > schedule.SAME_DATE
    others = wanted[is_other & (wanted >= limits.MATURITY.low)]
    return np.unique(np.append(others, bond.maturity))


def against_maturity(result: Result, engine: str, tolerance: float) -> Curve:
    """One solve for each maturity. Call and put schedules keep their start dates."""
    scenario = result.scenario
    maturities = sample_maturities(scenario.bond)
    figures, converged = np.full((3, maturities.size), np.nan), result.converged
    for n, maturity in enumerate(maturities):
        try:
            other = replace(scenario, bond=replace(scenario.bond, maturity=float(maturity)))
            point = result if other == scenario else price(other, engine, tolerance)
        except ScenarioError:
            continue
        spread = np.nan if point.spread is None else point.spread
        figures[:, n] = point.clean_price, point.host_price - point.accrued, spread
        converged &= point.converged
    return Curve(maturities, figures[0], figures[1], figures[2], converged)
