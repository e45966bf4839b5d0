"""A bond's terms, resolved once into a table of periods. Amounts are per unit of face."""

from __future__ import annotations

import datetime as dt
import math
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from pricing.errors import invalid
from pricing.model import limits
from pricing.model.contract import CONTINUOUS, Bond, Conversion, Redemption
from pricing.model.coupons import SAME_DATE, Coupons, even_coupons
from pricing.model.dates import years_to
from pricing.numerics.arrays import Flags, Floats, Integers, floats
from pricing.numerics.lazy import lazy

# A continuous coupon has a decision at every instant; boundaries are kept this many times.
_CONTINUOUS_REPORTS = 20
_GAUSS_NODES, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(10)
# Panels shrink towards today, where a distressed yield puts all of the weight.
_PANEL_EDGES = np.concatenate([[0.0], 3.0 ** np.arange(-8, -1), [0.3, 0.6, 1.0]])
NO_CALL, NO_PUT = math.inf, -math.inf


class CashFlows(NamedTuple):
    times: Floats
    amounts: Floats


@dataclass(frozen=True, eq=False)
class Schedule:
    """A row for each period in which nothing changes, earliest first.

    A period ends on a coupon date, or where a strike starts. Interest accrues
    linearly within it. Strikes are clean, and are `NO_CALL` or `NO_PUT` where there is no right.
    """

    start: Floats
    end: Floats
    is_coupon_date: Flags  # of the end, as is the next. Maturity is always one.
    is_decision_date: Flags
    coupon: Floats  # paid at the end
    accrued_at_start: Floats  # after any coupon, as is the next
    accrued_at_end: Floats
    call_during: Floats
    put_during: Floats
    call_at_end: Floats
    put_at_end: Floats
    coupons: Coupons  # or, if they are continuous, the dates on which boundaries are reported
    pays_continuously: bool
    coupon_flow: float  # a year, of a continuous coupon
    conversion_ratio: float  # of the firm
    parity: float  # today's value of a conversion into shares
    converts_anytime: bool

    @lazy
    def maturity(self) -> float:
        return float(self.end[-1])

    @property
    def is_convertible(self) -> bool:
        return self.conversion_ratio > 0 or self.parity > 0

    @property
    def period(self) -> float:
        """The longest regular time between coupon dates."""
        return self.coupons.period

    @lazy
    def decision_period(self) -> float:
        """The period, or a part of it where listed dates outnumber the coupons."""
        return self.period / (int(self.is_decision_date.sum()) // self.coupons.times.size)

    @lazy
    def coupon_dates(self) -> Floats:
        return self.end[self.is_coupon_date]

    @lazy
    def decision_dates(self) -> Floats:
        """The times at which boundaries are reported. Today is one if anyone can act today."""
        today = [0.0] * (self.pays_continuously or bool(self.anytime_rights))
        return np.append(today, self.end[self.is_decision_date])

    @lazy
    def anytime_rights(self) -> frozenset[str]:
        """Those of `live_rights` that can be used at any time."""
        return _rights(self.call_during, self.put_during, self.converts_anytime)

    @lazy
    def live_rights(self) -> frozenset[str]:
        """Which of ``call``, ``put`` and ``conversion`` can be used before the bond matures."""
        dated = _rights(self.call_at_end, self.put_at_end, self.is_convertible)
        return dated | self.anytime_rights

    def row_after(self, time: ArrayLike) -> Integers:
        """The period that is running just after `time`; the last, at maturity."""
        return self.end[:-1].searchsorted(floats(time) + SAME_DATE)

    def row_before(self, time: ArrayLike) -> Integers:
        """The period that is running just before `time`, and so one that ends then."""
        return self.end[:-1].searchsorted(floats(time) - SAME_DATE)

    def coupon_on(self, time: float) -> float:
        row = self.row_before(time)
        return float(self.coupon[row]) if abs(self.end[row] - time) <= SAME_DATE else 0.0

    @lazy
    def accrual(self) -> Floats:
        """The interest that accrues in each period, a year."""
        earned = self.accrued_at_end + self.coupon - self.accrued_at_start
        return earned / (self.end - self.start)

    def accrued_at(self, times: ArrayLike) -> Floats:
        """Interest accrued at each time, just after any coupon paid then."""
        accrued = self.accrued_in(self.row_after(times), times)
        return np.where(floats(times) < self.maturity - SAME_DATE, accrued, 0.0)

    def accrued_in(self, row: int | Integers, times: ArrayLike) -> Floats:
        """Interest accrued within a period, at whose end the coupon is still unpaid."""
        elapsed = np.maximum(floats(times) - self.start[row], 0.0)
        return floats(self.accrued_at_start[row] + self.accrual[row] * elapsed)

    @property
    def accrued(self) -> float:
        """Today's accrued interest."""
        return float(self.accrued_at_start[0])

    @lazy
    def cash_flows(self) -> CashFlows:
        return self.cash_flows_after(0.0)

    def cash_flows_after(self, time: float) -> CashFlows:
        """The promised payments after `time`, timed from then."""
        remaining = self.maturity - time
        if self.pays_continuously:
            times, amounts = continuous_cash_flows(self.coupon_flow, remaining)
        else:
            times = self.end - time
            amounts = np.where(times > SAME_DATE, self.coupon, 0.0)
        paid = amounts > 0
        return CashFlows(np.append(times[paid], remaining), np.append(amounts[paid], 1.0))


def continuous_cash_flows(coupon: float, years: float) -> CashFlows:
    """As a quadrature rule, so that one sum values either kind of coupon."""
    edges = years * _PANEL_EDGES
    half = np.diff(edges)[:, None] / 2
    times = (edges[:-1, None] + half * (1 + _GAUSS_NODES)).ravel()
    return CashFlows(times, coupon * (half * _GAUSS_WEIGHTS).ravel())


def _rights(calls: Floats, puts: Floats, converts: bool) -> frozenset[str]:
    found = {"call": calls.min() < NO_CALL, "put": puts.max() > NO_PUT, "conversion": converts}
    return frozenset(name for name, is_live in found.items() if is_live)


class _Strikes(NamedTuple):
    when: str
    starts: Floats
    prices: Floats  # the first stands for no right, before any start

    def in_force(self, times: Floats) -> Floats:
        return self.prices[self.starts.searchsorted(times + SAME_DATE)]

    def during(self, start: Floats) -> Floats:
        return np.where(self.when == "anytime", self.in_force(start), self.prices[0])

    def at_end(self, end: Floats, is_coupon_date: Flags) -> Floats:
        """Nothing is called or put at maturity."""
        if self.when == "dates":
            is_open = self.starts.searchsorted(end + SAME_DATE) > self.starts.searchsorted(
                end - SAME_DATE
            )
        else:
            is_open = is_coupon_date & (self.when == "coupon_dates")
        return np.where(is_open & (end < end[-1]), self.in_force(end), self.prices[0])


def _style(bond: Bond, when: str) -> str:
    """With a continuous coupon, every instant is a coupon date."""
    return "anytime" if bond.frequency == CONTINUOUS and when == "coupon_dates" else when


def _strikes(bond: Bond, name: str, no_right: float, settlement: dt.date | None) -> _Strikes:
    right: Redemption | None = getattr(bond, name)
    entries, field = right.schedule if right else (), f"bond.{name}.schedule[{{}}].start"
    starts = [years_to(each.start, settlement, field.format(n)) for n, each in enumerate(entries)]
    for n, (earlier, later) in enumerate(pairwise(starts), start=1):
        if later <= earlier:
            before = entries[n - 1].start
            shown = f"on {before}" if isinstance(before, dt.date) else f"at {before:g}"
            rule = f"the entry before it starts {shown}. List each start once, earliest first."
            raise invalid(field.format(n), entries[n].start, rule)
    prices = floats([no_right, *(each.price for each in entries)])
    return _Strikes(_style(bond, right.when) if right else "", floats(starts), prices)


def coupons_of(bond: Bond, settlement: dt.date | None) -> Coupons:
    """All that a street yield needs of `resolve`, at a fraction of its cost."""
    years = years_to(bond.maturity, settlement, "bond.maturity")
    if years <= 0:
        rule = f"it must be after settlement, {settlement}. Correct one of the two."
        raise invalid("bond.maturity", bond.maturity, rule)
    # A century bond has its leap days too.
    if years > limits.MATURITY.high * 366 / 365:
        rule = f"that is over {limits.MATURITY.high:g} years after settlement. Check the year."
        raise invalid("bond.maturity", bond.maturity, rule)
    if bond.frequency == CONTINUOUS:
        return even_coupons(years, years / _CONTINUOUS_REPORTS)
    if settlement and isinstance(bond.maturity, dt.date):
        from pricing.model.day_counts import dated_coupons

        return dated_coupons(bond, bond.maturity, settlement)
    return even_coupons(years, 1 / int(bond.frequency))


def _ends(coupon_times: Floats, rights: tuple[_Strikes, ...]) -> Floats:
    """The coupon dates, and each start of a right that falls between them."""
    ends = coupon_times
    for right in rights:
        for start in right.starts.tolist() if right.when != "coupon_dates" else ():
            is_inside = SAME_DATE < start < ends[-1] - 2 * SAME_DATE
            if is_inside and np.abs(ends - start).min() > SAME_DATE:
                ends = np.insert(ends, ends.searchsorted(start), start)
    return ends


@lru_cache(maxsize=256)
def resolve(bond: Bond, settlement: dt.date | None) -> Schedule:
    """Raises `ScenarioError` for dates that do not fit together."""
    coupons, is_continuous = coupons_of(bond, settlement), bond.frequency == CONTINUOUS
    call, put = (
        _strikes(bond, "call", NO_CALL, settlement),
        _strikes(bond, "put", NO_PUT, settlement),
    )
    end = _ends(coupons.times, (call, put))
    start, paid = np.append(0.0, end[:-1]), end.searchsorted(coupons.times)
    rate = 0.0 if is_continuous else bond.coupon
    is_regular, coupon = np.zeros(end.size, np.bool_), np.zeros(end.size)
    is_regular[paid], coupon[paid] = True, rate * coupons.fractions
    accrued = np.zeros(end.size + 1)
    for row in np.flatnonzero(np.append(True, ~is_regular)).tolist():
        accrued[row] = rate * coupons.accrued_fraction(float(start[row]))
    is_coupon_date = end == end[-1] if is_continuous else is_regular
    call_at_end, put_at_end = (right.at_end(end, is_coupon_date) for right in (call, put))
    conversion = bond.conversion or Conversion("coupon_dates", 0.0)
    ratio = conversion.ratio or 0.0
    parity = (conversion.shares or 0.0) * (conversion.share_price or 0.0) / bond.face
    return Schedule(
        start=start,
        end=end,
        is_coupon_date=is_coupon_date,
        is_decision_date=is_regular | (call_at_end < NO_CALL) | (put_at_end > NO_PUT),
        coupon=coupon,
        accrued_at_start=accrued[:-1],
        accrued_at_end=accrued[1:],
        call_during=call.during(start),
        put_during=put.during(start),
        call_at_end=call_at_end,
        put_at_end=put_at_end,
        coupons=coupons,
        pays_continuously=is_continuous,
        coupon_flow=bond.coupon - rate,
        conversion_ratio=ratio,
        parity=parity,
        converts_anytime=ratio + parity > 0 and _style(bond, conversion.when) == "anytime",
    )
