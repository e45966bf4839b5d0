"""Clean price and spread along one input, with everything else held, the barrier included."""

from __future__ import annotations

import datetime as dt
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pricing import engines, progress
from pricing.analytics.risk import Surface
from pricing.engines import simulation
from pricing.engines.simulation.solution import Simulated
from pricing.errors import ScenarioError
from pricing.model import limits
from pricing.model.coupons import SAME_DATE
from pricing.model.dates import Time
from pricing.model.host import host_value
from pricing.model.scenario import Scenario
from pricing.model.yields import yield_and_duration
from pricing.numerics.arrays import Floats, floats
from pricing.result import Result, price

_MATURITY_POINTS = 14


class PriceCurve(NamedTuple):
    """NaN marks a point that cannot be priced, or the spread of a worthless bond."""

    along: Floats
    clean_price: Floats
    host_clean_price: Floats
    spread: Floats
    converged: bool


def against_firm_value(result: Result, firm_values: Floats) -> PriceCurve:
    return _section(result, firm_values, result.surface(firm_values, result.scenario.short_rate))


def against_short_rate(result: Result, short_rates: Floats) -> PriceCurve:
    return _section(result, short_rates, result.surface(result.scenario.firm.value, short_rates))


def _section(result: Result, along: Floats, surface: Surface) -> PriceCurve:
    host = surface.host_price.ravel() - result.accrued
    return PriceCurve(
        along, surface.clean_price.ravel(), host, surface.spread.ravel(), result.converged
    )


def maturities_near(scenario: Scenario, years: Floats) -> list[Time]:
    """The nearest maturities on the bond's own coupon dates, rising and without repeats.

    Any others would move every default and call date, and put a sawtooth in a curve.
    """
    bond, own = scenario.bond, scenario.maturity
    if scenario.schedule.pays_continuously:
        others = np.where(np.abs(years - own) > SAME_DATE, years, own)
        return [bond.maturity if each == own else each for each in np.unique(others).tolist()]
    frequency, earliest = int(bond.frequency), bond.first_coupon or scenario.date_at(0.0)
    periods = np.unique(np.round((years - own) * frequency)).astype(int).tolist()
    if not (earliest and isinstance(bond.maturity, dt.date)):
        return [each for n in periods if (each := own + n / frequency) >= limits.MATURITY.low]
    from pricing.model.day_counts import months_from

    dates = [months_from(bond.maturity, n * 12 // frequency) for n in periods]
    return [date for date in dates if date >= earliest and scenario.years_to(date) > 0]


def sample_maturities(scenario: Scenario) -> list[Time]:
    """The bond's own, and others that crowd at the short end, where curves bend."""
    own = scenario.maturity
    longest = min(max(1.5 * own, 3.0), max(own, 30.0))
    wanted = longest * np.linspace(0, 1, _MATURITY_POINTS + 1)[1:] ** 1.7
    return maturities_near(scenario, np.append(wanted, own))


def against_maturity(result: Result, engine: str, tolerance: float) -> PriceCurve:
    """One solve for each maturity. Call and put schedules keep their start dates."""
    scenario = result.scenario
    maturities = sample_maturities(scenario)
    figures, converged = np.full((3, len(maturities)), np.nan), result.converged
    for n, maturity in enumerate(maturities):
        try:
            other = replace(scenario, bond=replace(scenario.bond, maturity=maturity))
            with progress.stage(n / len(maturities), (n + 1) / len(maturities)):
                figures[:, n], is_accurate = _point(result, other, engine, tolerance)
        except ScenarioError:
            continue
        converged &= is_accurate
        progress.report((n + 1) / len(maturities))
    progress.report(1.0)
    return PriceCurve(
        floats([*map(scenario.years_to, maturities)]), figures[0], figures[1], figures[2], converged
    )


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
    prices = np.array([found.price, host_value(other, other.rate_model.x0)])
    own_yield, host_yield = yield_and_duration(other.schedule.cash_flows, prices)[0]
    clean = bond.face * (prices - other.schedule.accrued)
    return [*clean, own_yield - host_yield], found.standard_error <= tolerance
