"""One level's pass for the bond: a linear equation on a known boundary, bounded by its rights."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from pricing.engines.issuer import exercise, scheme
from pricing.engines.issuer.fields import Field
from pricing.engines.issuer.mesh import Steps, step_times, steps_through
from pricing.engines.issuer.nodes import Nodes
from pricing.engines.issuer.period import Period, march
from pricing.engines.issuer.scheme import INCOME, NOW
from pricing.model.coupons import SAME_DATE
from pricing.model.rate_models import RateModel
from pricing.model.scenario import Scenario
from pricing.model.schedule import Schedule
from pricing.numerics.arrays import Floats, floats


class Snapshot(NamedTuple):
    """The bond today, or at a period's end: after its coupon, before any dated right is used."""

    held: Field
    parity: Floats


class Pass(NamedTuple):
    today: Snapshot
    default_probabilities: list[Field]


def solve_bond(
    scenario: Scenario,
    level: int,
    horizons: tuple[float, ...] = (),
    on_period_end: Callable[[int, Snapshot], None] | None = None,
) -> Pass:
    """With the probability of default by each of the falling `horizons`."""
    schedule = scenario.schedule
    nodes = Nodes(scenario, level, scenario.maturity, with_shares=schedule.is_convertible)
    mesh, runs = nodes.mesh, _runs(schedule, scenario.rate_model, horizons, level)
    boundaries, recoveries = nodes.on_boundary(np.concatenate([steps.times for steps in runs]))
    claims, work, first = scheme.claims(mesh, 1 + len(horizons)), scheme.workspace(mesh), 0
    bond, no_shares = claims[0], np.zeros((1, mesh.z.size, mesh.x.size))
    bond[NOW], bond[INCOME] = 1.0, schedule.coupon_flow
    for steps in runs:
        end, span = steps.times[0], slice(first, first := first + steps.times.size)
        row = int(schedule.row_before(end))
        period = Period(
            boundaries[span],
            recoveries[span],
            schedule.accrued_in(row, steps.times),
            nodes.parities(steps.times, boundaries[span]),
            exercise.rights_during(scenario, row),
            schedule.coupon_flow,
            scenario.bond.extra_spread,
        )
        parity = period.parity if schedule.is_convertible else no_shares
        chances = claims[1 : 1 + sum(horizon >= end - SAME_DATE for horizon in horizons)]
        if end >= schedule.end[row] - SAME_DATE:
            held = _close_period(scenario, row, period, parity[0], bond, chances)
            if on_period_end:
                held_field = Field(mesh.z, mesh.x, period.log_boundary[0], held)
                on_period_end(row, Snapshot(held_field, parity[0].copy()))
        if not period.rights.is_any:
            bond[INCOME], chances[:, INCOME] = schedule.coupon_flow, 0.0
        march(mesh, steps, nodes.issuer.assets, period, bond, chances, work)
    if schedule.converts_anytime:
        _continue_past_forcing(bond[NOW], parity[-1], work.ending)
    price, *defaults = (Field(mesh.z, mesh.x, boundaries[-1], each[NOW].copy()) for each in claims)
    return Pass(Snapshot(price, parity[-1].copy()), defaults)


def _continue_past_forcing(values: Floats, parity: Floats, ending: Floats) -> None:
    """Where a call forces conversion today, so that no reading nearby spans the kink.

    A reading past it is raised to parity.
    """
    for j in np.flatnonzero((ending >= 3) & (ending < len(values))).tolist():
        i = int(ending[j])
        slope = (values[i - 1, j] - values[i - 2, j]) / (parity[i - 1, j] - parity[i - 2, j])
        values[i:, j] = values[i - 1, j] + slope * (parity[i:, j] - parity[i - 1, j])


def _close_period(
    scenario: Scenario, row: int, period: Period, parity: Floats, bond: Floats, chances: Floats
) -> Floats:
    """Go back across a period's last day, in place. Returns the value of holding on after it."""
    schedule, dated = scenario.schedule, exercise.rights_at_end(scenario, row)
    # The last coupon is part of the value held, and converting gives it up.
    last_coupon = schedule.coupon[row] * (row == schedule.end.size - 1)
    value = held = bond[NOW] + last_coupon
    if dated.is_any:
        accrued = schedule.accrued_at_end[row]
        value, alive = exercise.exercised(dated, accrued, held, parity, averaged=True)
        chances[:, NOW] *= alive
    value = value + (schedule.coupon[row] - last_coupon)
    if period.rights.is_any:
        accrued = period.accrued[0]
        value, _ = exercise.exercised(period.rights, accrued, value, parity, averaged=False)
    bond[NOW] = value
    return floats(held)


@lru_cache(maxsize=32)
def _runs(
    schedule: Schedule, rates: RateModel, horizons: tuple[float, ...], level: int
) -> list[Steps]:
    """The steps of each period, latest first. A horizon divides its period."""
    inside = [each for each in horizons if np.abs(schedule.end - each).min() > SAME_DATE]
    ends = np.unique([0.0, *schedule.end, *inside])[::-1].tolist()
    runs = [step_times(start, end, schedule.maturity, level) for end, start in pairwise(ends)]
    return steps_through(runs, rates)
