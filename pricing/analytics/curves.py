"""Clean price and spread along one input, with everything else held, the barrier included."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pricing import engines, progress
from pricing.analytics.risk import Surface
from pricing.engines import simulation
from pricing.engines.simulation.solution import Simulated
from pricing.errors import ScenarioError
from pricing.model import limits, schedule
from pricing.model.contract import Bond
from pricing.model.host import host_value
from pricing.model.scenario import Scenario
from pricing.model.yields import yield_and_duration
from pricing.numerics.arrays import Floats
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
            with progress.stage(n / maturities.size, (n + 1) / maturities.size):
                figures[:, n], is_accurate = _point(result, other, engine, tolerance)
        except ScenarioError:
            continue
        converged &= is_accurate
        progress.report((n + 1) / maturities.size)
    progress.report(1.0)
    return Curve(maturities, figures[0], figures[1], figures[2], converged)


def _point(
    result: Result, other: Scenario, engine: str, tolerance: float
) -> tuple[list[float], bool]:
    """The clean price, the host's and the spread of `other`, and whether it met the tolerance."""
    solution, bond = result._solution, other.bond
    if other == result.scenario or not isinstance(solution, Simulated):
        point = result if other == result.scenario else price(other, engine, tolerance)
        spread = np.nan if point.spread is None else point.spread
        return [point.clean_price, point.host_price - point.accrued, spread], point.converged
    # A longer bond can bring to life a right that the engine must refuse.
    engines.able_engines(other, engines.SIMULATION)
    # Sharing the seed gives every maturity the same random numbers, and so a smooth curve.
    found = simulation.price_alone(other, tolerance, solution.seed, 1 / _MATURITY_POINTS)
    prices = np.array([found.price, host_value(bond, other.rates, other.rates.r0)])
    own_yield, host_yield = yield_and_duration(schedule.cash_flows(bond), prices)[0]
    clean = bond.face * (prices - schedule.accrued_interest(bond))
    return [*clean, own_yield - host_yield], found.standard_error <= tolerance
