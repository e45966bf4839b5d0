"""One backward pass from maturity to today."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pricing import decisions, schedule
from pricing.arrays import Floats
from pricing.contract import Redemption
from pricing.engines.grid import dated_exercise
from pricing.engines.grid.domain import Grid
from pricing.engines.grid.interpolation import resample, taps
from pricing.engines.grid.policy import Snapshot, snapshot
from pricing.engines.grid.state import Scheme, State
from pricing.engines.solution import window
from pricing.host import host_value
from pricing.scenario import Scenario


class Knot(NamedTuple):
    """A time at which the pass stops."""

    time: float
    ends_period: bool
    new_horizons: int


@dataclass(frozen=True)
class Pass:
    today: State
    snapshots: list[Snapshot]  # one for each decision date, earliest first


def roll_back(
    scenario: Scenario, scheme: Scheme, horizons: Sequence[float] = (), *, record: bool = False
) -> Pass:
    """Solve on one grid. The probability fields come out in falling order of horizon."""
    bond, view = scenario.bond, window(scenario)
    knots = knots_of(scenario, horizons, scheme.extra_stops)
    grid = scheme.grid_for(bond.maturity)
    worth_field = int(decisions.default_destroys_value(scenario))
    face = np.ones((worth_field + 1, grid.rate.size, grid.firm.size))
    state = State(grid, face, worth_field, np.ones(grid.rate.size))
    snapshots = []
    coupon, after = schedule.coupon_payment(bond), decisions.passive_terms(scenario)
    for knot, start in zip(knots, [*(knot.time for knot in knots[1:]), 0.0], strict=True):
        is_paid = knot is knots[0] or (knot.ends_period and not schedule.pays_continuously(bond))
        on_date = decisions.terms_at(scenario, knot.time, anytime=False)
        before = decisions.terms_at(scenario, start, anytime=True)
        if record and knot.ends_period:
            snapshots.append(snapshot(state, on_date, coupon, view))
        if is_paid:
            # The decisions just after the date are taken again, together with those on it.
            held = state.fields if state.undecided is None else state.undecided
            state = State(state.grid, held, worth_field, state.host)
        grid = scheme.grid_for(knot.time)
        if grid is not state.grid:
            state = regrid(scenario, state, grid, knot.time, scheme.interpolation_order)
        if knot.new_horizons:
            never = np.zeros((knot.new_horizons, *state.fields.shape[1:]))
            state.fields = np.concatenate([state.fields, never])
        if is_paid:
            state.fields[: worth_field + 1] += coupon
            state.host = state.host + coupon
            anytime = decisions.has_choices(after) or decisions.has_choices(before)
            if anytime or decisions.has_choices(on_date):
                date = dated_exercise.Date((after, on_date, before), coupon, anytime, worth_field)
                state.fields = dated_exercise.exercise(
                    date, state.grid.firm, state.fields, scheme.quadrature
                )
        if state.grid.has_barrier and (is_paid or knot.new_horizons):
            restart_barrier(scenario, state)
        scheme.advance(state, start, knot.time, before)
        after = before
    if record and schedule.decision_dates(bond)[0] == 0:
        snapshots.append(snapshot(state, decisions.passive_terms(scenario), 0.0, view))
    return Pass(state, snapshots[::-1])


def knots_of(scenario: Scenario, horizons: Sequence[float], stops: Sequence[float]) -> list[Knot]:
    """Period ends, starts of anytime strikes and horizons, latest first."""
    bond = scenario.bond
    knots = [Knot(float(time), True, 0) for time in schedule.period_ends(bond)]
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


def regrid(scenario: Scenario, state: State, grid: Grid, time: float, order: int) -> State:
    rows = taps(state.grid.rate, grid.rate, order)
    columns = taps(state.grid.log_firm, grid.log_firm, order)
    fields = np.stack([resample(field, rows, columns) for field in state.fields])
    return State(
        grid, fields, state.worth_field, host_value(scenario.bond, scenario.rates, grid.rate, time)
    )


def restart_barrier(scenario: Scenario, state: State) -> None:
    """Put the recovery on the barrier, where a payment or a horizon makes the values jump.

    The density vanishes on the barrier, so by Euler-Maclaurin the nodes miss a twelfth of the
    jump, which belongs on the first node above. Continuous exercise would clip that overshoot.
    """
    on_barrier: Floats = np.ones(state.fields.shape[:2])
    terms = decisions.passive_terms(scenario)
    on_barrier[0] = decisions.recovery_everywhere(terms, state.grid.firm[:1], state.host)[:, 0]
    if not decisions.decides_continuously(scenario):
        state.fields[:, :, 1] += (state.fields[:, :, 0] - on_barrier) / 12
    state.fields[:, :, 0] = on_barrier
