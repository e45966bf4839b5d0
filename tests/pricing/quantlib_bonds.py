"""A dated scenario's bond and curve, built in QuantLib from the terms as they are written."""

from contextlib import contextmanager

import numpy as np
import QuantLib as ql

from pricing import Scenario
from tests.random_scenarios import random_curve, random_dates

ACT_365 = ql.Actual365Fixed()
day = ql.Date.from_date


@contextmanager
def today_being(scenario):
    settings = ql.Settings.instance()
    before, settings.evaluationDate = settings.evaluationDate, day(scenario.settlement)
    try:
        yield
    finally:
        settings.evaluationDate = before


def riskless_bond(seed, years=(0.1, 30)):
    """Its curve is of zero rates on whole days, as QuantLib's must be."""
    rng = np.random.default_rng(seed)
    frequency = int(rng.choice([1, 2, 2, 4, 12]))
    settlement, terms = random_dates(rng, rng.uniform(*years), frequency)
    curve = random_curve(rng)
    curve |= {"kind": "zero", "tenors": np.round(365 * np.array(curve["tenors"])) / 365}
    kappa, sigma = rng.uniform(0.02, 0.3), rng.uniform(0.003, 0.015)
    coupon = round(rng.uniform(0.005, 0.1), 4)
    return Scenario.from_dict(
        {
            "settlement": settlement,
            "rates": {"model": "vasicek", "kappa": kappa, "sigma": sigma, "curve": curve},
            "bond": {"face": 100, "coupon": coupon, "frequency": frequency, **terms},
            "default": {"rule": "none"},
        }
    )


def curve_of(scenario):
    given, today = scenario.rates.curve, day(scenario.settlement)
    dates = [today, *(today + round(365 * tenor) for tenor in given.tenors)]
    zeros = np.exp(-np.multiply(given.tenors, given.rates))
    curve = ql.DiscountCurve(dates, [1.0, *zeros], ACT_365)
    curve.enableExtrapolation()
    return ql.YieldTermStructureHandle(curve)


def schedule_and_counter(scenario):
    bond = scenario.bond
    start = day(bond.accrues_from) if bond.accrues_from else day(scenario.settlement) - 800
    schedule = ql.Schedule(
        start,
        day(bond.maturity),
        ql.Period(12 // bond.frequency, ql.Months),
        ql.NullCalendar(),
        ql.Unadjusted,
        ql.Unadjusted,
        ql.DateGeneration.Backward,
        True,
        day(bond.first_coupon) if bond.first_coupon else ql.Date(),
    )
    counter = {
        "30/360": ql.Thirty360(ql.Thirty360.USA),
        "30E/360": ql.Thirty360(ql.Thirty360.European),
        "ACT/ACT": ql.ActualActual(ql.ActualActual.ISMA, schedule),
        "ACT/365": ACT_365,
        "ACT/360": ql.Actual360(),
    }
    return schedule, counter[bond.day_count or "30/360"]


def pays_level_coupons(scenario):
    """QuantLib counts even a regular period's days, which under 30/360 differ around February."""
    schedule, counter = schedule_and_counter(scenario)
    dates = [each for each in schedule if each > day(scenario.settlement) - 366]
    return "30" not in counter.name() or not any(
        d.month() == 2 and d.dayOfMonth() > 27 for d in dates
    )


def bond_of(scenario):
    schedule, counter = schedule_and_counter(scenario)
    bond = ql.FixedRateBond(0, 100, schedule, [scenario.bond.coupon], counter, ql.Unadjusted)
    bond.setPricingEngine(ql.DiscountingBondEngine(curve_of(scenario)))
    return bond


def hull_white(scenario):
    return ql.HullWhite(curve_of(scenario), scenario.rates.kappa, scenario.rates.sigma)


def on_tree(scenario, steps):
    """The dirty price of a bond whose call and put are on listed dates."""
    chances = ql.CallabilitySchedule()
    for kind, right in (
        (ql.Callability.Call, scenario.bond.call),
        (ql.Callability.Put, scenario.bond.put),
    ):
        for strike in right.schedule if right else ():
            clean = ql.BondPrice(100 * strike.price, ql.BondPrice.Clean)
            chances.append(ql.Callability(clean, kind, day(strike.start)))
    schedule, counter = schedule_and_counter(scenario)
    terms = schedule, [scenario.bond.coupon], counter, ql.Unadjusted, 100, schedule[0], chances
    bond = ql.CallableFixedRateBond(0, 100, *terms)
    bond.setPricingEngine(ql.TreeCallableFixedRateBondEngine(hull_white(scenario), steps))
    return bond.dirtyPrice()
