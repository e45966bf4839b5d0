"""The regions in which a bond is defaulted on, called, converted or put."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from contourpy import contour_generator

from pricing.engines.solution import Solution
from pricing.model import rights
from pricing.model.decisions import CALL, CONVERSION, DEFAULT, FORCED_CONVERSION, OUTCOME_NAMES
from pricing.model.host import host_value
from pricing.model.scenario import Scenario
from pricing.numerics.arrays import Floats

_NEAR_FORCING = 0.97


@dataclass(frozen=True)
class Region:
    """Where one decision is taken.

    `lower` and `upper` are its outermost firm values at each short rate: NaN where it is not
    taken at that rate, and the edge of the range where it carries on beyond. `outlines` are
    closed curves of (firm value, short rate) points; one inside another is a hole.
    """

    lower: Floats
    upper: Floats
    outlines: list[Floats]


@dataclass(frozen=True)
class Boundaries:
    """The regions on one decision date.

    Keys of `regions` are ``default``, ``call``, ``forced_conversion`` (a call that holders
    answer by converting), ``conversion`` and ``put``. Elsewhere the bond is held.
    """

    time: float
    short_rates: Floats
    host_prices: Floats  # at each short rate, after that date's coupon
    regions: dict[str, Region]


def boundaries(
    scenario: Scenario, solution: Solution, time: float, firm: Floats, x: Floats
) -> Boundaries:
    face, rate = scenario.bond.face, scenario.rate_model.short_rates(x, time)
    fields = region_fields(scenario, solution, time, firm / scenario.debt_face, x)
    mesh = np.array(np.meshgrid(firm, rate))
    regions = {
        OUTCOME_NAMES[outcome]: _region(field, mesh)
        for outcome, field in sorted(fields.items())
        if (field > 0).any()
    }
    return Boundaries(time, rate, face * host_value(scenario, x, time), regions)


def region_fields(
    scenario: Scenario, solution: Solution, time: float, firm: Floats, x: Floats
) -> dict[int, Floats]:
    """The solution's, except where a tie leaves them to rounding error.

    With a call and a conversion both open at any time, the bond is worth exactly its shares
    wherever those exceed the call price. Waiting, converting and calling then all tie, so all of
    that is shown as forced conversion, and the call's region runs up to it.
    """
    fields, schedule = solution.regions(time, firm, x), scenario.schedule
    if scenario.firm.debt or time >= scenario.maturity:
        return fields
    terms = rights.terms_at(scenario, time, anytime=True)
    if not (terms.may_convert and terms.ratio and terms.call_price < math.inf):
        return fields
    forcing = (terms.call_price + schedule.accrued_at(time).item()) / terms.ratio
    above = np.tile(100 * (firm - forcing), (x.size, 1))
    kept = {outcome: np.minimum(field, -above) for outcome, field in fields.items()}
    if CALL in fields:
        kept[CALL] = np.minimum(np.maximum.accumulate(fields[CALL], axis=1), -above)
    if DEFAULT in fields:
        kept[DEFAULT], above = fields[DEFAULT], np.minimum(above, -fields[DEFAULT])
    # A conversion that only the tie's edge holds up is a sliver of the same error.
    if CONVERSION in kept and not (kept[CONVERSION][:, firm < _NEAR_FORCING * forcing] > 0).any():
        del kept[CONVERSION]
    return kept | {FORCED_CONVERSION: above}


def _region(field: Floats, mesh: Floats) -> Region:
    # Only the rectangle around the region is traced.
    inside, firm = field > 0, mesh[0, 0]
    rows, columns = np.flatnonzero(inside.any(axis=1)), np.flatnonzero(inside.any(axis=0))
    box = np.s_[max(rows[0] - 1, 0) : rows[-1] + 2, max(columns[0] - 1, 0) : columns[-1] + 2]
    tracer = contour_generator(mesh[0][box], mesh[1][box], field[box], fill_type="OuterOffset")
    points, offsets = tracer.filled(0.0, np.inf)[:2]
    outlines = [
        ring
        for polygon, starts in zip(points, offsets, strict=True)
        for ring in np.split(np.asarray(polygon), np.asarray(starts)[1:-1])
    ]
    return Region(*edges(field, firm), outlines)


def edges(field: Floats, firm: Floats) -> tuple[Floats, Floats]:
    """On each row, the lowest and highest firm values at which `field` is positive."""
    return _first_edge(field, firm), _first_edge(field[:, ::-1], firm[::-1])


def _first_edge(field: Floats, firm: Floats) -> Floats:
    """On each row, the firm value at which `field` first turns positive."""
    inside = field > 0
    entry = inside.argmax(axis=1)
    before, rows = np.maximum(entry - 1, 0), np.arange(len(field))
    outer, inner = field[rows, before], field[rows, entry]
    share = np.divide(outer, outer - inner, out=np.zeros_like(outer), where=entry > 0)
    return np.where(inside.any(axis=1), firm[before] + share * (firm[entry] - firm[before]), np.nan)
