"""Decisions on one date, sampled so that their kinks and jumps integrate accurately.

The next backward step sums node values against a smooth density. Sampling a jump gets that sum
wrong at first order in the grid step. So wherever two neighbours take different branches, the
boundary is found between them, and nearby nodes get a blend of both branches. The blend is the
exact integral, up to the boundary, of a local interpolating polynomial.

Rows cannot see a boundary that runs along them, as a call boundary does. Columns are therefore
corrected too, and the two corrections are weighted by the direction of the boundary.

`fields` is indexed by field, rate and firm value. Cost comes first, then worth if it differs,
then default probabilities; `worth_field` says where worth is.
"""

from __future__ import annotations

import math
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Polynomial
from numpy.polynomial.polynomial import polyval

from pricing.arrays import Floats, Integers
from pricing.decisions import HOLD, Terms, branch_value, decide, outcome_of
from pricing.jit import helper, kernel, subroutine

_PROBE = 0.02  # of a cell, to measure the direction of a boundary
_STAGE_SHIFT = 12
# A crossing is an edge (row, column, direction), the branch on each side, a position and a weight.
_NO_CROSSINGS = np.empty((0, 7))


class Date(NamedTuple):
    """A coupon date. Rights usable at any time also act in the instants on either side of it."""

    stages: tuple[Terms, Terms, Terms]  # just after, on, and just before the date
    coupon: float
    has_anytime_rights: bool
    worth_field: int


class Quadrature(NamedTuple):
    # Nodes that share each correction. With 2 it is a true average, which cannot overshoot and
    # so cannot trigger a decision in the steps that follow.
    order: int
    bisections: int
    rows_only: bool


class Ending(NamedTuple):
    """A branch that ends the bond: its share of each node, and what holders get, linear in V."""

    share: Floats
    fixed: float
    per_firm: float


@cache
def _blend_polynomials(order: int) -> Floats:
    """Row n: the far branch's extra share at node n + 1 - order/2, in the crossing's position."""
    nodes = np.arange(order) + 1 - order // 2
    table = np.zeros((order, order + 1))
    later_cells = 0.0
    for n, node in enumerate(nodes):
        basis = Polynomial.fromroots(np.delete(nodes, n))
        integral = (basis / basis(node)).integ()
        later_cells += integral(1.0)
        table[n] = (later_cells - float(node >= 1) - integral).coef
    return table


def exercise(date: Date, firm: Floats, held: Floats, quadrature: Quadrature) -> Floats:
    """The fields just before a date, from the values of holding on, coupon included."""
    return _settle(date, firm, held, quadrature, _NO_CROSSINGS)[0]


def endings(
    date: Date, firm: Floats, held: Floats, quadrature: Quadrature
) -> tuple[Floats, list[Ending]]:
    """As `exercise`, with each way in which the bond ends, for claims that settle when it does."""
    room = np.empty((8 * held[0].size, _NO_CROSSINGS.shape[1]))
    settled, branches, crossings = _settle(date, firm, held, quadrature, room)
    j, i, dj, near, far = crossings[:, :5].T.astype(np.int64)
    at, weight = crossings[:, 5:].T
    blend = weight * polyval(at, _blend_polynomials(quadrature.order).T)
    away = np.arange(quadrature.order)[:, None] + 1 - quadrature.order // 2
    rows, columns = j + dj * away, i + (1 - dj) * away
    inside = (rows >= 0) & (rows < held.shape[1]) & (columns >= 0) & (columns < held.shape[2])
    found = []
    for branch in sorted({int(branches[0, 0]), *near.tolist(), *far.tolist()} - {HOLD}):
        share = (branches == branch).astype(np.float64)
        gained = blend * ((far == branch).astype(np.float64) - (near == branch))
        np.add.at(share, (rows[inside], columns[inside]), gained[inside])
        found.append(Ending(share, *_worth_line(date, branch)))
    return settled, found


def _settle(
    date: Date, firm: Floats, held: Floats, quadrature: Quadrature, crossings: Floats
) -> tuple[Floats, Integers, Floats]:
    settled = held.copy()
    branches = np.empty(held.shape[1:], np.int64)
    newton = np.empty((2, max(quadrature.order, 4)))
    blend = _blend_polynomials(quadrature.order)
    count = _exercise(date, firm, held, quadrature, blend, newton, branches, settled, crossings)
    return settled, branches, crossings[:count]


@kernel
def _worth_line(date: Date, branch: int) -> tuple[float, float]:
    fixed = _staged_value(date, branch, 0.0, date.worth_field, 0.0)
    return fixed, _staged_value(date, branch, 1.0, date.worth_field, 0.0) - fixed


@subroutine
def _decide_date(date: Date, cost: float, worth: float, firm: float) -> tuple[int, float]:
    """The branch, tagged with its stage, and the slack. An earlier instant overrides a later."""
    chosen, least_slack = HOLD, math.inf
    for stage in range(3) if date.has_anytime_rights else range(1, 2):
        paid, accrued = _paid_and_accrued(date, stage)
        branch, cost, worth, slack = decide(
            date.stages[stage], accrued, cost - paid, worth - paid, firm
        )
        cost, worth, least_slack = cost + paid, worth + paid, min(least_slack, slack)
        if branch != HOLD:
            chosen = branch | stage << _STAGE_SHIFT
    return chosen, least_slack


@helper
def _paid_and_accrued(date: Date, stage: int) -> tuple[float, float]:
    return (date.coupon if stage == 0 else 0.0), (date.coupon if stage == 2 else 0.0)


@subroutine
def _staged_value(date: Date, branch: int, firm: float, field: int, held: float) -> float:
    if branch == HOLD:
        return held
    stage = branch >> _STAGE_SHIFT
    paid, accrued = _paid_and_accrued(date, stage)
    value = branch_value(branch, date.stages[stage], accrued, firm, field, date.worth_field)
    return value + (paid if field <= date.worth_field else 0.0)


@helper
def _fit_line(held: Floats, worth_field: int, j: int, i: int, dj: int, newton: Floats) -> int:
    """Newton coefficients of cost and worth along a row (dj = 0) or a column (dj = 1).

    Returns the position of node (j, i) among the nodes fitted.
    """
    order = newton.shape[1]
    at, count = (j, held.shape[1]) if dj else (i, held.shape[2])
    offset = at - min(max(at + 1 - order // 2, 0), count - order)
    for side in range(2):
        for m in range(order):
            away = m - offset
            newton[side, m] = held[side * worth_field, j + dj * away, i + (1 - dj) * away]
        for level in range(1, order):
            for m in range(order - 1, level - 1, -1):
                newton[side, m] = (newton[side, m] - newton[side, m - 1]) / level
    return offset


@helper
def _along_line(newton: Floats, position: float) -> tuple[float, float]:
    cost = worth = 0.0
    for m in range(newton.shape[1] - 1, -1, -1):
        cost = cost * (position - m) + newton[0, m]
        worth = worth * (position - m) + newton[1, m]
    return cost, worth


@helper
def _cell_slope(field: Floats, j: int, i: int, dj: int, at: float, by_rate: int) -> float:
    """The change per cell in one direction, `at` of the way along an edge from (j, i)."""
    slope = 0.0
    for end in range(2):
        row, column = j + dj * end, i + (1 - dj) * end
        row_up, row_down = min(row + by_rate, field.shape[0] - 1), max(row - by_rate, 0)
        right, left = min(column + 1 - by_rate, field.shape[1] - 1), max(column - 1 + by_rate, 0)
        change = field[row_up, right] - field[row_down, left]
        slope += (at if end else 1 - at) * change / (row_up - row_down + right - left)
    return slope


@helper
def _direction_weight(
    date: Date, held: Floats, edge: tuple[int, int, int], at: float, point: tuple[float, ...]
) -> float:
    """The squared cosine between an edge and the normal of the boundary that crosses it."""
    j, i, dj = edge
    cost, worth, firm, step = point
    along = total = 1e-300
    for by_rate in range(2):
        slack = _decide_date(
            date,
            cost + _PROBE * _cell_slope(held[0], j, i, dj, at, by_rate),
            worth + _PROBE * _cell_slope(held[date.worth_field], j, i, dj, at, by_rate),
            firm * (1 + _PROBE * step * (1 - by_rate)),
        )[1]
        # A slack beyond the probe's reach belongs to another boundary: this probe met a tie,
        # because it ran exactly along its own.
        if slack < 5 * _PROBE * max(step * firm, 0.1):
            total += slack**2
            along += slack**2 if by_rate == dj else 0.0
    return along / total


@helper
def _spread_correction(
    date: Date,
    firm: Floats,
    held: Floats,
    edge: tuple[int, int, int],
    sides: tuple[int, int],
    at: float,
    weight: float,
    blend: Floats,
    settled: Floats,
) -> None:
    j, i, dj = edge
    order = blend.shape[0]
    for n in range(order):
        away = n + 1 - order // 2
        row, column = j + dj * away, i + (1 - dj) * away
        if not (0 <= row < held.shape[1] and 0 <= column < held.shape[2]):
            continue
        share = 0.0
        for power in range(order, -1, -1):
            share = share * at + blend[n, power]
        # A true average reads the branches at the centroid of the part of the cell it adds.
        pull = 0.0 if order > 2 else (1 + 2 * at) / 3 if n == 0 else 1 - 2 * at / 3
        for end in range(2 if order == 2 else 1):
            source_row = row + end * dj * (1 - 2 * n)
            source = column + end * (1 - dj) * (1 - 2 * n)
            for field in range(held.shape[0]):
                kept = held[field, source_row, source]
                jump = _staged_value(date, sides[1], firm[source], field, kept)
                jump -= _staged_value(date, sides[0], firm[source], field, kept)
                settled[field, row, column] += weight * share * (pull if end else 1 - pull) * jump


@kernel
def _exercise(
    date: Date,
    firm: Floats,
    held: Floats,
    quadrature: Quadrature,
    blend: Floats,
    newton: Floats,
    branches: Integers,
    settled: Floats,
    crossings: Floats,
) -> int:
    """Fills `crossings` while it has room, and returns how many it holds."""
    rows, columns = branches.shape
    count = 0
    for j in range(rows):
        for i in range(columns):
            branch = _decide_date(date, held[0, j, i], held[date.worth_field, j, i], firm[i])[0]
            branches[j, i] = branch
            for field in range(0 if branch == HOLD else held.shape[0]):
                settled[field, j, i] = _staged_value(date, branch, firm[i], field, 0.0)

    step = math.log(firm[1] / firm[0])
    for dj in range(1 if quadrature.rows_only else 2):
        di = 1 - dj
        for j in range(rows - dj):
            for i in range(columns - di):
                near, last = branches[j, i], branches[j + dj, i + di]
                if near == last:
                    continue
                offset, start = _fit_line(held, date.worth_field, j, i, dj, newton), 0.0
                # Several boundaries can share a cell.
                for _ in range(4):
                    low, high, far, low_slack, high_slack = start, 1.0, last, -1.0, -1.0
                    for _ in range(quadrature.bisections):
                        at = (low + high) / 2
                        cost, worth = _along_line(newton, offset + at)
                        value = firm[i] * math.exp(step * at * di)
                        branch, slack = _decide_date(date, cost, worth, value)
                        if branch == near:
                            low, low_slack = at, slack
                        else:
                            high, high_slack, far = at, slack, branch
                    at = (low + high) / 2
                    if low_slack > 0 and high_slack > 0:
                        at = low + (high - low) * low_slack / (low_slack + high_slack)
                    edge, weight = (j, i, dj), 1.0
                    # Between pieces of one payoff the boundary is a fixed firm value.
                    one_payoff = (
                        outcome_of(near) == outcome_of(far) and near ^ far < 1 << _STAGE_SHIFT
                    )
                    if not (one_payoff or quadrature.rows_only):
                        cost, worth = _along_line(newton, offset + at)
                        point = (cost, worth, firm[i] * math.exp(step * at * di), step)
                        weight = _direction_weight(date, held, edge, at, point)
                    _spread_correction(
                        date, firm, held, edge, (near, far), at, weight, blend, settled
                    )
                    if count < crossings.shape[0]:
                        entry = crossings[count]
                        entry[0], entry[1], entry[2], entry[3], entry[4] = j, i, dj, near, far
                        entry[5], entry[6] = at, weight
                        count += 1
                    if far == last:
                        break
                    start, near = high, far
    return count
