"""One level's pass for the bond: a linear equation on a known boundary, bounded by its rights."""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from pricing import progress
from pricing.engines.issuer import exercise, scheme
from pricing.engines.issuer.fields import Field
from pricing.engines.issuer.mesh import Steps, even_steps
from pricing.engines.issuer.nodes import Nodes
from pricing.engines.issuer.period import Period, Runs, roll_back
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
    period_ends: list[Snapshot]  # earliest first, if they were asked for


def solve_bond(
    scenario: Scenario, level: int, horizons: tuple[float, ...] = (), *, record: bool = False
) -> Pass:
    """With the probability of default by each of the falling `horizons`, or else a `record`."""
    schedule = scenario.schedule
    nodes = Nodes(scenario, level, scenario.maturity, with_shares=schedule.is_convertible)
    mesh, (steps, runs, accrued) = nodes.mesh, _runs(schedule, scenario.rate_model, horizons, level)
    boundaries, recoveries = nodes.on_boundary(steps.times)
    claims, work = scheme.claims(mesh, 1 + len(horizons)), scheme.workspace(mesh)
    count, shape = runs.coupon.size, (mesh.z.size, mesh.x.size)
    held, scratch = np.empty((count * record, *shape)), np.empty((exercise.WORK_FIELDS, *shape))
    claims[0, NOW], claims[0, INCOME] = 1.0, schedule.coupon_flow
    rights, parities = exercise.rights_during(scenario, 0), [np.zeros(shape)] * (count + 1)
    flows = schedule.coupon_flow, scenario.bond.extra_spread
    # Shares are valued a period at a time, since a whole life of them can take gigabytes.
    at_once = 1 if schedule.is_convertible else count
    for first in range(0, count, at_once):
        progress.poll()
        span = first, min(first + at_once, count)
        within = slice(runs.starts[span[0]], runs.starts[span[1]])
        parity = nodes.parities(steps.times[within], boundaries[within])
        life = Period(boundaries, recoveries, accrued, parity, rights, *flows)
        roll_back(mesh, steps, nodes.issuer.assets, runs, span, life, claims, held, work, scratch)
        if schedule.is_convertible:
            parities[first if record else 0], parities[-1] = parity[0].copy(), parity[-1].copy()
    if schedule.converts_anytime:
        _continue_past_forcing(claims[0, NOW], parities[-1], work.ending)
    price, *defaults = (Field(mesh.z, mesh.x, boundaries[-1], each[NOW].copy()) for each in claims)
    ends = [
        Snapshot(Field(mesh.z, mesh.x, boundaries[start], values), parity)
        for start, values, parity in zip(runs.starts, held, parities, strict=False)
    ]
    return Pass(Snapshot(price, parities[-1]), defaults, ends[::-1])


def _continue_past_forcing(values: Floats, parity: Floats, ending: Floats) -> None:
    """Where a call forces conversion today, so that no reading nearby spans the kink.

    A reading past it is raised to parity.
    """
    for j in np.flatnonzero((ending >= 3) & (ending < len(values))).tolist():
        i = int(ending[j])
        slope = (values[i - 1, j] - values[i - 2, j]) / (parity[i - 1, j] - parity[i - 2, j])
        values[i:, j] = values[i - 1, j] + slope * (parity[i:, j] - parity[i - 1, j])


@lru_cache(maxsize=32)
def _runs(
    schedule: Schedule, rates: RateModel, horizons: tuple[float, ...], level: int
) -> tuple[Steps, Runs, Floats]:
    """And the interest accrued at each of the steps' times. A horizon divides its period."""
    inside = [each for each in horizons if np.abs(schedule.end - each).min() > SAME_DATE]
    ends = np.unique([0.0, *schedule.end, *inside])[::-1]
    (steps, starts), rows = even_steps(ends, rates, level), schedule.row_before(ends[:-1])
    runs = Runs(
        starts,
        (floats(horizons)[:, None] >= ends[:-1] - SAME_DATE).sum(axis=0),
        ends[:-1] >= schedule.end[rows] - SAME_DATE,
        np.append(schedule.coupon[:-1], 0.0)[rows],
        float(schedule.coupon[-1]),
        schedule.accrued_at_end[rows],
        schedule.call_during[rows],
        schedule.put_during[rows],
        schedule.call_at_end[rows],
        schedule.put_at_end[rows],
        exercise.converts_at_end(schedule)[rows],
    )
    return steps, runs, schedule.accrued_in(rows.repeat(np.diff(starts)), steps.times)
