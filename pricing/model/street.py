"""Yields as the street quotes them: compounded at the coupon's frequency, on the bond's day count.

Within the last coupon period interest is simple. A continuous coupon compounds continuously.
"""

from __future__ import annotations

import datetime as dt
import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from pricing.model.contract import CONTINUOUS, Bond
from pricing.model.coupons import SAME_DATE, Coupons
from pricing.model.curve import ParBonds
from pricing.model.dates import DAYS_A_YEAR, years_to
from pricing.model.scenario import Scenario
from pricing.model.schedule import NO_CALL, CashFlows, continuous_cash_flows, resolve
from pricing.model.yields import moments, yield_of
from pricing.numerics.arrays import Floats

_CALL_NOTICE = 30 / DAYS_A_YEAR


class Risk(NamedTuple):
    modified_duration: float
    convexity: float


class Payments(NamedTuple):
    """What one unit of face pays until it is redeemed, timed by the day count."""

    flows: CashFlows
    compounding: float  # years between compoundings; zero if continuous

    def _continuous(self, rate: float) -> float:
        return math.log1p(rate * self.compounding) / self.compounding if self.compounding else rate

    def price_at(self, rate: float) -> float:
        return float(self.flows.amounts @ np.exp(-self._continuous(rate) * self.flows.times))

    def yield_at(self, price: float) -> float | None:
        """None if the price is nothing, or the yield is beyond any float."""
        if math.isnan(rate := yield_of(*self.flows, float(price))):
            return None
        if not self.compounding:
            return rate
        growth = rate * self.compounding
        return math.expm1(growth) / self.compounding if growth < 300 else None

    def risk_at(self, rate: float) -> Risk:
        mean, square = moments(*self.flows, float(self._continuous(rate)))
        growth = 1 + rate * self.compounding
        return Risk(mean / growth, (square + self.compounding * mean) / growth**2)


def payments(scenario: Scenario, until: float | None = None, price: float = 1.0) -> Payments:
    """To maturity, or to a redemption at the time `until` for `price` and accrued interest."""
    return payments_of(scenario.bond, scenario.schedule.coupons, until, price)


def payments_of(
    bond: Bond, coupons: Coupons, until: float | None = None, price: float = 1.0
) -> Payments:
    rate, until = bond.coupon, float(coupons.times[-1]) if until is None else until
    if bond.frequency == CONTINUOUS:
        times, amounts = continuous_cash_flows(rate, until)
        return Payments(CashFlows(np.append(times, until), np.append(amounts, price)), 0.0)
    times, fractions = _timed(coupons, until)
    amounts = rate * fractions
    amounts[-1] += price
    # One compounding, at the only payment, is simple interest.
    compounding = float(times[0]) if times.size == 1 else 1 / int(bond.frequency)
    return Payments(CashFlows(times, amounts), compounding)


@lru_cache(maxsize=2**12)
def _timed(coupons: Coupons, until: float) -> tuple[Floats, Floats]:
    """Each payment's time by the day count, and the part of a year that it pays for."""
    fractions = coupons.fractions[: coupons.times.searchsorted(until + SAME_DATE, "right")]
    if not fractions.size or until > coupons.times[fractions.size - 1] + SAME_DATE:
        fractions = np.append(fractions, coupons.accrued_fraction(until))
    # Counting from the period's start keeps a settlement on a 31st from gaining a day.
    times = np.maximum(fractions.cumsum() - coupons.accrued_today, 0.0)
    if times[-1] < SAME_DATE:
        # From a 30th to a 31st, 30/360 counts no day.
        times[-1] = until
    return times, fractions


def street_yield(scenario: Scenario, dirty_price: float) -> float | None:
    """The yield to maturity of a price in the money of face."""
    return payments(scenario).yield_at(dirty_price / scenario.bond.face)


def calls_for_yield(bond: Bond, settlement: dt.date | None) -> list[tuple[float, float]]:
    """The time and the price of the first chance to call at each step, earliest first."""
    if bond.call is None:
        return []
    schedule, found = resolve(bond, settlement), {}
    for strike in bond.call.schedule if "call" in schedule.live_rights else ():
        start = years_to(strike.start, settlement)
        if "call" in schedule.anytime_rights:
            time = start if start > SAME_DATE else _CALL_NOTICE
            if time < schedule.maturity - SAME_DATE:
                found[time] = float(schedule.call_during[schedule.row_after(time)])
        else:
            is_chance = (schedule.call_at_end < NO_CALL) & (schedule.end > start - SAME_DATE)
            for row in np.flatnonzero(is_chance)[:1]:
                found[float(schedule.end[row])] = float(schedule.call_at_end[row])
    return sorted(found.items())


def par_yield(scenario: Scenario, years: float) -> float:
    """The riskless one: on a straight line between quoted par yields, or else from the zeros."""
    curve, rates = scenario.rates.curve, scenario.rate_model
    if curve and curve.kind == "par":
        return float(np.interp(years, curve.tenors, curve.rates))
    return float(ParBonds(years).yields(lambda times: rates.zeros(rates.x0, times))[0])


def make_whole_price(scenario: Scenario) -> float | None:
    """Today's, clean and in the money of face. None if there is no such call, or it has ended."""
    call, schedule = scenario.bond.call, scenario.schedule
    if call is None or call.make_whole_spread is None:
        return None
    until, price = schedule.maturity, 1.0
    if call.schedule and (start := scenario.years_to(call.schedule[0].start)) < until - SAME_DATE:
        until, price = start, call.schedule[0].price
    if until <= SAME_DATE:
        return None
    dirty = payments(scenario, until, price).price_at(
        par_yield(scenario, until) + call.make_whole_spread
    )
    return scenario.bond.face * max(dirty - schedule.accrued, 1.0)
