"""A backward pass cut into intervals, and the payment with which an interval begins.

An interval runs back from one knot to the next, or to today.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from pricing.engines.grid.dated_exercise import DatedExercise, DateWorkspace, settle_date
from pricing.model import rights
from pricing.model.coupons import SAME_DATE
from pricing.model.decisions import Terms, on_barrier, terms_in
from pricing.model.scenario import Scenario
from pricing.model.schedule import Schedule
from pricing.numerics.arrays import Floats, Integers, floats
from pricing.numerics.jit import lean_kernel

# An interval's flags, going back in time. It begins with a payment, or with new horizons; someone
# has a choice on its first date, in the instants around that, or during it; its terms are those of
# the interval before; and it ends on a decision date, or where the next begins with a payment.
PAYS, WATCHES, DATED, AROUND, DURING, CONTINUES, REPORTS, NEXT_PAYS = range(8)
_FLAGS = 8
AFTER, ON_DATE, BEFORE = range(3)  # rows of `DatedExercise.stages`


class Knot(NamedTuple):
    """A time at which the pass stops."""

    time: float
    ends_period: bool
    new_horizons: int


class Intervals(NamedTuple):
    """What kernels need of each interval, latest first. Some arrays go on to today."""

    times: Floats  # of each knot, and today
    stages: Floats  # the terms of `DatedExercise.stages`; the last are in force throughout
    flags: Integers
    coupon: Floats  # paid on each knot, and today
    accrued: Floats  # on each knot and today, after any coupon
    accrual: Floats  # a year
    coupon_flow: float  # a year
    worth_field: int


def knots_of(schedule: Schedule, horizons: Sequence[float], stops: Sequence[float]) -> list[Knot]:
    """The ends of periods, the horizons and the stops, latest first."""
    knots = [Knot(time, True, 0) for time in schedule.end.tolist()]
    knots += [Knot(time, False, 1) for time in horizons] + [Knot(time, False, 0) for time in stops]
    merged: list[Knot] = []
    for knot in sorted(knots, reverse=True):
        if knot.time > schedule.maturity + SAME_DATE:
            continue
        if merged and merged[-1].time - knot.time <= SAME_DATE:
            twin = merged.pop()
            knot = max(knot, twin, key=lambda each: each.ends_period)._replace(
                new_horizons=knot.new_horizons + twin.new_horizons
            )
        merged.append(knot)
    return merged


def intervals_of(
    scenario: Scenario, horizons: Sequence[float], stops: Sequence[float]
) -> Intervals:
    worth_field = int(rights.keeps_cost_apart(scenario))
    return _intervals(rights.rules_of(scenario), worth_field, tuple(horizons), tuple(stops))


# Trials of many barriers share one.
@lru_cache(maxsize=32)
def _intervals(
    rules: rights.Rules, worth_field: int, horizons: tuple[float, ...], stops: tuple[float, ...]
) -> Intervals:
    schedule, table, passive = rules.schedule, rights.terms_table(rules), floats(rules.passive)
    times, ends_period, new_horizons = map(
        np.array, zip(*knots_of(schedule, horizons, stops), strict=True)
    )
    row = schedule.row_before(times)
    before = table.during[row]
    on_date = np.where(ends_period[:, None], table.at_end[row], passive)
    after = np.vstack([passive, before[:-1]])
    stages = np.stack([after, on_date, before], axis=1)
    choices = rights.has_choices(Terms(*stages.T))

    flags = np.zeros((times.size, _FLAGS), np.int64)
    flags[:, DATED], flags[:, DURING] = choices[ON_DATE], choices[BEFORE]
    flags[:, PAYS] = (ends_period & schedule.is_coupon_date[row]) | choices[ON_DATE]
    flags[:, WATCHES] = new_horizons
    flags[:, AROUND] = choices[AFTER] | choices[BEFORE]
    flags[:, CONTINUES] = (after == before).all(axis=1) & (flags[:, PAYS] == 0)
    is_reported = ends_period & schedule.is_decision_date[row]
    flags[:, REPORTS] = np.append(is_reported[1:], schedule.decision_dates[0] == 0)
    flags[:-1, NEXT_PAYS] = flags[1:, PAYS]
    return Intervals(
        np.append(times, 0.0),
        stages,
        flags,
        np.append(ends_period * schedule.coupon[row], 0.0),
        np.append(0.0, schedule.accrued_at(np.append(times[1:], 0.0))),
        schedule.accrual[row],
        schedule.coupon_flow,
        worth_field,
    )


def single_interval(
    scenario: Scenario, start: float, end: float, coupon: float, on_date: Terms
) -> Intervals:
    """A period that ends with `coupon`, and in which nobody has a choice until then."""
    passive, flags = rights.passive_terms(scenario), np.zeros((1, _FLAGS), np.int64)
    flags[0, PAYS], flags[0, DATED] = True, rights.has_choices(on_date)
    return Intervals(
        floats([end, start]),
        floats([[passive, on_date, passive]]),
        flags,
        floats([coupon, 0.0]),
        np.zeros(2),
        np.zeros(1),
        0.0,
        int(rights.default_destroys_value(scenario)),
    )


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
    coupon, accrued = intervals.coupon[interval], intervals.accrued[interval]
    for field in range(intervals.worth_field + 1):
        for j in range(fields.shape[1]):
            for i in range(fields.shape[2]):
                fields[field, j, i] += coupon
    is_around = intervals.flags[interval, AROUND] != 0
    if not (is_around or intervals.flags[interval, DATED]):
        return False
    stages = intervals.stages[interval]
    date = DatedExercise(stages, coupon, accrued, is_around, intervals.worth_field)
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
