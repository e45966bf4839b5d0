"""Against QuantLib, on the cheapest of its grids that reliably meets the same tolerance.

Its errors oscillate, so a coarse grid can be right by luck. A grid counts only if the next finer
ones are within the tolerance too. Its instruments and curves are built outside the timing.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import product

import numpy as np
import QuantLib as ql

from benchmarks import bonds
from benchmarks.bonds import Known
from benchmarks.report import Race, Side
from benchmarks.timing import Effort, medians, uncached
from pricing import Scenario, price
from pricing.market import analyse_quote

Grid = tuple[int, ...]
Pricer = Callable[[Grid], float]

# On a 30/360 count with no holidays, QuantLib's dates are whole years apart.
_TODAY, _COUNT = ql.Date(15, 1, 2001), ql.Thirty360(ql.Thirty360.BondBasis)
# Multiples of ten put a step on every coupon date.
_TREE_STEPS = sorted({10 * round(1.15**n) for n in range(50)})
_TIME_STEPS = (2, 3, 4, 5, 7, 10, 14, 20, 28, 40, 56, 80)
_FIRM_NODES = (10, 14, 20, 28, 40, 56, 80, 112, 160, 224, 320)
_RATE_NODES = (3, 4, 5, 7, 10, 14, 20, 28, 40)
_VARIANCE_NODES = 3


def cheapest(
    pricer: Pricer, bond: Known, tolerance: float, ladders: Sequence[Sequence[int]], finer: int
) -> Grid:
    """The grid of fewest nodes that is within `tolerance`, as are all up to `finer` rungs above."""
    is_within = cache(lambda grid: abs(pricer(grid) - bond.price) <= tolerance)
    runs = [[sizes[n : n + finer + 1] for n in range(len(sizes) - finer)] for sizes in ladders]
    for above in sorted(product(*runs), key=lambda each: math.prod(run[0] for run in each)):
        if all(map(is_within, product(*above))):
            return tuple(run[0] for run in above)
    raise RuntimeError(f"No grid of QuantLib's is reliably within {tolerance}.")


def _flat(rate: float) -> ql.YieldTermStructureHandle:
    return ql.YieldTermStructureHandle(ql.FlatForward(_TODAY, rate, _COUNT))


def _vasicek(scenario: Scenario) -> ql.Vasicek:
    rates = scenario.rates
    return ql.Vasicek(rates.r0, rates.kappa, rates.theta, rates.sigma)


def _tree(scenario: Scenario) -> Pricer:
    """For annual coupons, and a call at par on each from the third year."""
    ql.Settings.instance().evaluationDate = _TODAY
    terms = scenario.bond
    dates = [_TODAY + ql.Period(year, ql.Years) for year in range(round(scenario.maturity) + 1)]
    par = ql.BondPrice(100, ql.BondPrice.Clean)
    calls = [ql.Callability(par, ql.Callability.Call, date) for date in dates[3:-1]]
    bond = ql.CallableFixedRateBond(
        0, terms.face, ql.Schedule(dates), [terms.coupon], _COUNT, ql.Unadjusted, 100, _TODAY, calls
    )
    # The engine reads only dates from this curve.
    model, calendar = _vasicek(scenario), _flat(0.0)

    def pricer(grid: Grid) -> float:
        bond.setPricingEngine(ql.TreeCallableFixedRateBondEngine(model, *grid, calendar))
        return float(bond.NPV())

    return pricer


def _finite_differences(scenario: Scenario) -> Pricer:
    """A riskless zero less a put on the firm. Hull-White on Vasicek's own curve is Vasicek."""
    ql.Settings.instance().evaluationDate = _TODAY
    firm, rates, terms = scenario.firm, scenario.rates, scenario.bond
    months, model = range(round(12 * scenario.maturity) + 13), _vasicek(scenario)
    zeros = [model.discountBond(0, month / 12, rates.r0) for month in months]
    dates = [_TODAY + ql.Period(month, ql.Months) for month in months]
    curve = ql.YieldTermStructureHandle(ql.NaturalLogCubicDiscountCurve(dates, zeros, _COUNT))
    value, variance = ql.QuoteHandle(ql.SimpleQuote(firm.value)), firm.volatility**2
    frozen = ql.HestonModel(
        ql.HestonProcess(curve, _flat(firm.payout), value, variance, 1.0, variance, 1e-4, 0.0)
    )
    short_rate, end = ql.HullWhiteProcess(curve, rates.kappa, rates.sigma), months[-13]
    put = ql.VanillaOption(
        ql.PlainVanillaPayoff(ql.Option.Put, terms.face), ql.EuropeanExercise(dates[end])
    )

    def pricer(grid: Grid) -> float:
        steps, firm_nodes, rate_nodes, controlled = grid
        sizes = steps, firm_nodes, _VARIANCE_NODES, rate_nodes
        put.setPricingEngine(
            ql.FdHestonHullWhiteVanillaEngine(
                frozen, short_rate, firm.rate_correlation, *sizes, 0, bool(controlled)
            )
        )
        return float(terms.face * zeros[end] - put.NPV())

    return pricer


def bermudan(effort: Effort) -> Iterator[Race]:
    bond, tolerance = bonds.reference("riskless-bermudan"), 0.005

    def work() -> float:
        return price(bond.scenario, tolerance=tolerance / 100).dirty_price

    tree = _tree(bond.scenario)
    # It passes from 160 to 250 steps and fails from 290 to 440, so look as far as fourfold.
    grid = cheapest(tree, bond, tolerance, [_TREE_STEPS], finer=10)
    ours, theirs = medians(effort, uncached(work), uncached(lambda: tree(grid)))
    name = f"QuantLib's `TreeCallableFixedRateBondEngine`, {grid[0]} steps"
    yield Race(
        Side("Riskless Bermudan callable, to 0.005", ours, work() - bond.price),
        Side(name, theirs, tree(grid) - bond.price),
        target=8,
        tolerance=tolerance,
    )


def _weekly_calls(scenario: Scenario, clean_price: float) -> Pricer:
    """The OAS, in basis points, of a semiannual 30/360 note that is callable at any time."""
    terms, settlement, curve = scenario.bond, scenario.settlement, scenario.rates.curve
    assert terms.call is not None
    assert curve is not None
    today, year = ql.Date.from_date(settlement), ql.Actual365Fixed()
    ql.Settings.instance().evaluationDate = today
    days = np.round(365 * np.array([0, *curve.tenors]))
    zeros = np.exp(-curve.integrals(days / 365)).tolist()
    discounts = ql.DiscountCurve([today + int(day) for day in days], zeros, year)
    handle = ql.YieldTermStructureHandle(discounts)
    start, first, end = map(
        ql.Date.from_date, (terms.accrues_from, terms.first_coupon, terms.maturity)
    )
    unmoved = ql.NullCalendar(), ql.Unadjusted, ql.Unadjusted, ql.DateGeneration.Backward, False
    schedule = ql.Schedule(start, end, ql.Period(ql.Semiannual), *unmoved, first)
    strikes = {ql.Date.from_date(each.start): 100 * each.price for each in terms.call.schedule}
    # QuantLib moves a call within a week before a coupon onto it, so weeks count from each coupon.
    weeks = [day + 7 * n for day in list(schedule)[:-1] if day >= min(strikes) for n in range(25)]
    prices = [strikes[max(each for each in strikes if each <= day)] for day in weeks]
    calls = [
        ql.Callability(ql.BondPrice(strike, ql.BondPrice.Clean), ql.Callability.Call, day)
        for day, strike in zip(weeks, prices, strict=True)
    ]
    bond = ql.CallableFixedRateBond(
        0, 100, schedule, [terms.coupon], _COUNT, ql.Unadjusted, 100, start, calls
    )
    model = ql.HullWhite(handle, scenario.rates.kappa, scenario.rates.sigma)

    def pricer(grid: Grid) -> float:
        bond.setPricingEngine(ql.TreeCallableFixedRateBondEngine(model, *grid))
        continuous = year, ql.Continuous, ql.NoFrequency
        return 1e4 * float(bond.OAS(clean_price, handle, *continuous, today, 1e-6))

    return pricer


def oas(effort: Effort) -> Iterator[Race]:
    scenario, clean_price, spread = bonds.mgm_quote()
    known, tolerance = Known(scenario, 1e4 * spread), 0.5

    def work() -> float:
        return 1e4 * (analyse_quote(scenario, clean_price=clean_price).oas or math.nan)

    tree = _weekly_calls(scenario, clean_price)
    grid = cheapest(tree, known, tolerance, [_TREE_STEPS], finer=3)
    ours, theirs = medians(effort, uncached(work), uncached(lambda: tree(grid)))
    yield Race(
        Side("OAS of the MGM note, to 0.5 bp (errors in bp)", ours, work() - known.price),
        Side(f"QuantLib's `OAS`, weekly calls, {grid[0]} steps", theirs, tree(grid) - known.price),
        target=20,
        tolerance=tolerance,
    )


def zero(effort: Effort) -> Iterator[Race]:
    bond, tolerance = bonds.five_year_zero(), 0.01

    def work() -> float:
        return price(bond.scenario, "lattice", tolerance / 100).dirty_price

    solver, ladders = _finite_differences(bond.scenario), (_TIME_STEPS, _FIRM_NODES, _RATE_NODES)
    # Its control variate needs fewer nodes but a second solve, so the clock chooses.
    plain, controlled = (
        (*cheapest(lambda grid, on=on: solver((*grid, on)), bond, tolerance, ladders, 1), on)  # type: ignore[misc]
        for on in (0, 1)
    )
    timers = (uncached(lambda: solver(plain)), uncached(lambda: solver(controlled)))
    ours, *times = medians(effort, uncached(work), *timers)
    theirs, grid = min(zip(times, (plain, controlled), strict=True))
    name = (
        f"QuantLib's `FdHestonHullWhiteVanillaEngine`, {grid[0]} steps on {grid[1]} × {grid[2]} "
        f"nodes{', control variate' * grid[3]}; it carries an unused third axis of "
        f"{_VARIANCE_NODES} nodes"
    )
    yield Race(
        Side("Five-year zero under Vasicek on `lattice`, to 0.01", ours, work() - bond.price),
        Side(name, theirs, solver(grid) - bond.price),
        target=30,
        tolerance=tolerance,
    )
