"""A backward pass cut into intervals, and the payment with which an interval begins.

An interval runs back from one knot to the next, or to today.
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from pricing.engines.grid.dated_exercise import DatedExercise, DateWorkspace, settle_date
from pricing.model import decisions, schedule
from pricing.model.contract import Bond, Redemption
from pricing.model.decisions import on_barrier, terms_in
from pricing.model.scenario import Scenario
from pricing.numerics.arrays import Floats, Integers
from pricing.numerics.jit import lean_kernel

# An interval's flags, going back in time. It begins with a payment, or with new horizons; someone
# has a choice on its first date, in the instants around that, or during it; its terms are those of
# the interval before; and it ends on a decision date, or where the next begins with a payment.
PAYS, WATCHES, DATED, AROUND, DURING, CONTINUES, REPORTS, NEXT_PAYS = range(8)
_FLAGS = 8
AFTER, BEFORE = 0, 2  # rows of `DatedExercise.stages`


class Knot(NamedTuple):
    """A time at which the pass stops."""

    time: float
    ends_period: bool
    new_horizons: int


class Intervals(NamedTuple):
    """What kernels need of each interval, latest first."""

    stages: Floats  # the terms of `DatedExercise.stages`; the last are in force throughout
    flags: Integers
    accrued: Floats  # at its earlier end
    coupon: float
    worth_field: int


class Timeline(NamedTuple):
    knots: list[Knot]
    starts: list[float]
    dated: list[decisions.Terms]  # on each knot, and today
    intervals: Intervals


def knots_of(bond: Bond, horizons: Sequence[float], stops: Sequence[float]) -> list[Knot]:
    """Period ends, starts of anytime strikes and horizons, latest first."""
    knots = [Knot(time, True, 0) for time in schedule.period_ends(bond).tolist()]
    extra = [(horizon, 1) for horizon in horizons] + [(stop, 0) for stop in stops]
    for right in schedule.live_rights(bond).values():
        if isinstance(right, Redemption) and schedule.is_anytime(bond, right):
            extra += [(s.start, 0) for s in right.schedule if s.start > schedule.SAME_DATE]
    merged: list[Knot] = []
    for knot in sorted(knots + [Knot(time, False, count) for time, count in extra], reverse=True):
        if knot.time > bond.maturity + schedule.SAME_DATE:
            continue
        if merged and merged[-1].time - knot.time <= schedule.SAME_DATE:
            twin = merged.pop()
            knot = max(knot, twin, key=lambda each: each.ends_period)._replace(
                new_horizons=knot.new_horizons + twin.new_horizons
            )
        merged.append(knot)
    return merged


def timeline(scenario: Scenario, horizons: Sequence[float], stops: Sequence[float]) -> Timeline:
    """Trials of many barriers share one, so it is kept under everything but the level."""
    return _timeline(_WithoutLevel(scenario), tuple(horizons), tuple(stops))


class _WithoutLevel:
    def __init__(self, scenario: Scenario) -> None:
        default, self.scenario = scenario.default, scenario
        self._key = scenario.bond, scenario.firm.payout, default.rule, default.recovery

    def __hash__(self) -> int:
        return hash(self._key)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _WithoutLevel) and self._key == other._key


@lru_cache(maxsize=32)
def _timeline(
    key: _WithoutLevel, horizons: tuple[float, ...], stops: tuple[float, ...]
) -> Timeline:
    scenario, bond = key.scenario, key.scenario.bond
    knots = knots_of(bond, horizons, stops)
    times = [*(knot.time for knot in knots), 0.0]
    # Terms change only where a strike starts, and at maturity.
    changes = sorted({0.0, *(s.start for r in (bond.call, bond.put) if r for s in r.schedule)})
    changes = [time for time in changes if time < bond.maturity - schedule.SAME_DATE]
    terms = [
        decisions.terms_at(scenario, t, anytime=kind) for t in changes for kind in (False, True)
    ]
    terms += [
        decisions.terms_at(scenario, times[0], anytime=False),
        decisions.passive_terms(scenario),
    ]
    regimes = 2 * np.array([bisect_right(changes, t + schedule.SAME_DATE) - 1 for t in times])
    before, on_date = regimes[1:] + 1, np.append(len(terms) - 2, regimes[1:-1])
    after = np.append(len(terms) - 1, before[:-1])
    has_choices = np.array([decisions.has_choices(each) for each in terms])

    has_dates = not schedule.pays_continuously(bond)
    flags = np.zeros((len(knots), _FLAGS), np.int64)
    flags[:, PAYS] = [knot.ends_period and has_dates for knot in knots]
    flags[0, PAYS] = True
    flags[:, WATCHES] = [knot.new_horizons for knot in knots]
    flags[:, DATED], flags[:, DURING] = has_choices[on_date], has_choices[before]
    flags[:, AROUND] = has_choices[after] | has_choices[before]
    flags[:, CONTINUES] = (after == before) & (flags[:, PAYS] == 0)
    reports_today = schedule.decision_dates(bond)[0] == 0
    flags[:, REPORTS] = [*(knot.ends_period for knot in knots[1:]), reports_today]
    flags[:-1, NEXT_PAYS] = flags[1:, PAYS]
    intervals = Intervals(
        np.array(terms)[np.array([after, on_date, before]).T].copy(),
        flags,
        np.array([schedule.accrued_interest(bond, time) for time in times[1:]]),
        schedule.coupon_payment(bond),
        int(decisions.keeps_cost_apart(scenario)),
    )
    return Timeline(knots, times[1:], [*(terms[n] for n in on_date.tolist()), terms[-1]], intervals)


def single_interval(scenario: Scenario, coupon: float, on_date: decisions.Terms) -> Intervals:
    """A period that ends with `coupon`, and in which nobody has a choice until then."""
    passive, flags = decisions.passive_terms(scenario), np.zeros((1, _FLAGS), np.int64)
    flags[0, PAYS], flags[0, DATED] = True, decisions.has_choices(on_date)
    worth_field = int(decisions.default_destroys_value(scenario))
    stages = np.array([[passive, on_date, passive]])
    return Intervals(stages, flags, np.zeros(1), float(coupon), worth_field)


@lean_kernel
def pay(
    intervals: Intervals,
    interval: int,
    firm: Floats,
    scratch: DateWorkspace,
    fields: Floats,
    spare: Floats,
) -> bool:
    """Add the coupon and take the date's decisions. Returns whether the result is in `spare`."""
    for field in range(intervals.worth_field + 1):
        for j in range(fields.shape[1]):
            for i in range(fields.shape[2]):
                fields[field, j, i] += intervals.coupon
    is_around = intervals.flags[interval, AROUND] != 0
    if not (is_around or intervals.flags[interval, DATED]):
        return False
    date = DatedExercise(
        intervals.stages[interval], intervals.coupon, is_around, intervals.worth_field
    )
    settle_date(date, firm, fields, scratch, spare)
    return True


@lean_kernel
def restart_barrier(
    stages: Floats, accrued: float, barrier: float, host: Floats, fields: Floats
) -> None:
    """Set the barrier's node, where a payment, a horizon or new terms make the values jump.

    The density vanishes on the barrier, so by Euler-Maclaurin the nodes miss a twelfth of the
    jump, which belongs on the first node above.
    """
    terms = terms_in(stages, BEFORE)
    for j in range(fields.shape[1]):
        worth, defaulted = on_barrier(terms, accrued, barrier, host[j])
        for field in range(fields.shape[0]):
            value = defaulted if field else worth
            fields[field, j, 1] += (fields[field, j, 0] - value) / 12
            fields[field, j, 0] = value
