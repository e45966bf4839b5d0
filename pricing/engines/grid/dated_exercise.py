"""Decisions on one date, sampled so that their kinks and jumps integrate accurately.

The next backward step sums node values against a smooth density. Sampling a jump gets that sum
wrong at first order in the grid step. So wherever two neighbours take different branches, the
boundary is found between them, and nearby nodes get a blend of both branches. The blend is the
exact integral, up to the boundary, of a local interpolating polynomial.

Rows cannot see a boundary that runs along them, as a call boundary does. Columns are therefore
corrected too, and the two corrections are weighted by the direction of the boundary and by how
many cells the next steps spread over along each axis.

`fields` is indexed by field, rate and firm value. Cost comes first, then worth if it differs,
then default probabilities; `worth_field` says where worth is.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Polynomial

from pricing.engines.grid.choices import Instant, Waiting, choose, fill_payoffs, payoff_tables
from pricing.model.decisions import HOLD, branch_line, decide, outcome_of, terms_in
from pricing.numerics.arrays import Floats, Integers
from pricing.numerics.jit import as_int, helper, lean_kernel
from pricing.numerics.lanes import WIDTH, bits, load, lowest_bit, store

_PROBE = 1e-3  # of the last bracket around a boundary, to measure its direction
_STAGE_SHIFT = 12
CROSSING_WIDTH = 7
_NO_CROSSINGS = np.empty((0, CROSSING_WIDTH))


class DatedExercise(NamedTuple):
    """A date's decisions. Rights usable at any time also act in the instants on either side."""

    stages: Floats  # the terms just after, on, and just before the date, a row for each
    coupon: float
    accrued: float  # just after the date; the strikes on it include theirs
    has_anytime_rights: bool
    worth_field: int


class Quadrature(NamedTuple):
    # Nodes that share each correction. With 2 it is a true average, which cannot overshoot and
    # so cannot trigger a decision in the steps that follow.
    order: int
    bisections: int
    # From 1, if a step spreads over as many rows as columns, to 0, if rows alone are corrected.
    rate_spread: float


class DateWorkspace(NamedTuple):
    """A quadrature's settings, with the memory that it works in."""

    blend: Floats
    bisections: int
    rate_spread: float
    newton: Floats
    payoffs: Floats
    branches: Integers
    crossings: Floats


class _Crossing(NamedTuple):
    row: int
    column: int
    by_rate: int
    near: int  # the branch on each side
    far: int
    at: float
    weight: float


class _Beside(NamedTuple):
    """A point so close to a boundary that its slack is that boundary's own margin."""

    cost: float
    worth: float
    firm: float
    slack: float
    firm_slope: float  # per cell
    probe: float  # in cells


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


_BLENDS = {order: _blend_polynomials(order) for order in (2, 4, 6, 10)}


def date_workspace(
    quadrature: Quadrature, shape: tuple[int, ...], crossings: Floats = _NO_CROSSINGS
) -> DateWorkspace:
    """For fields of `shape`. Rows of `crossings` are filled with the first that are found."""
    order, bisections, rate_spread = quadrature
    newton, branches = np.empty((2, max(order, 4))), np.zeros(shape[-2:], np.int32)
    blend = _BLENDS[order]
    return DateWorkspace(
        blend, bisections, rate_spread, newton, payoff_tables(shape[-1]), branches, crossings
    )


@helper
def _stages(date: DatedExercise) -> range:
    return range(3) if date.has_anytime_rights else range(1, 2)


@helper
def _instant(date: DatedExercise, stage: int) -> Instant:
    paid = date.coupon if stage == 0 else 0.0
    accrued = 0.0 if stage == 1 else date.accrued + date.coupon - paid
    return Instant(terms_in(date.stages, stage), accrued, paid, stage << _STAGE_SHIFT)


@helper
def _decide_date(date: DatedExercise, cost: float, worth: float, firm: float) -> tuple[int, float]:
    """The branch, tagged with its stage, and the slack. An earlier instant overrides a later."""
    chosen, least_slack = HOLD, math.inf
    for stage in _stages(date):
        terms, accrued, paid, tag = _instant(date, stage)
        branch, cost, worth, slack = decide(terms, accrued, cost - paid, worth - paid, firm)
        cost, worth, least_slack = cost + paid, worth + paid, min(least_slack, slack)
        if branch != HOLD:
            chosen = branch + tag
    return chosen, least_slack


@helper
def staged_line(date: DatedExercise, branch: int, field: int) -> tuple[float, float, float]:
    """What a branch gives: a fixed amount, a share of the firm, a share of the value held."""
    if branch == HOLD:
        return 0.0, 0.0, 1.0
    terms, accrued, paid, _ = _instant(date, branch >> _STAGE_SHIFT)
    fixed, share = branch_line(branch, terms, accrued, field, date.worth_field)
    return fixed + (paid if field <= date.worth_field else 0.0), share, 0.0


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
    date: DatedExercise,
    held: Floats,
    edge: tuple[int, int, int],
    at: float,
    beside: _Beside,
    spread: float,
) -> float:
    """An edge's share of the variance across the boundary that crosses it."""
    j, i, dj = edge
    along = total = 1e-300
    for by_rate in range(2):
        slack = _decide_date(
            date,
            beside.cost + beside.probe * _cell_slope(held[0], j, i, dj, at, by_rate),
            beside.worth
            + beside.probe * _cell_slope(held[date.worth_field], j, i, dj, at, by_rate),
            beside.firm + beside.probe * beside.firm_slope * (1 - by_rate),
        )[1]
        variance = (slack - beside.slack) ** 2 * (spread if by_rate else 1.0)
        total += variance
        along += variance if by_rate == dj else 0.0
    return along / total


@helper
def _spread_correction(
    date: DatedExercise,
    firm: Floats,
    held: Floats,
    crossing: _Crossing,
    blend: Floats,
    settled: Floats,
) -> None:
    j, i, dj, near, far, at, weight = crossing
    order = blend.shape[0]
    for field in range(held.shape[0]):
        beyond, before = staged_line(date, far, field), staged_line(date, near, field)
        fixed, per_firm, kept = beyond[0] - before[0], beyond[1] - before[1], beyond[2] - before[2]
        for n in range(order):
            away = n + 1 - order // 2
            row, column = j + dj * away, i + (1 - dj) * away
            if not (0 <= row < held.shape[1] and 0 <= column < held.shape[2]):
                continue
            share = 0.0
            for power in range(order, -1, -1):
                share = share * at + blend[n, power]
            jump = fixed + per_firm * firm[column] + kept * held[field, row, column]
            if order == 2:
                # A true average reads the branches at the centroid of the part of the cell it adds.
                other_row, other = row + dj * (1 - 2 * n), column + (1 - dj) * (1 - 2 * n)
                there = fixed + per_firm * firm[other] + kept * held[field, other_row, other]
                jump += (there - jump) * ((1 + 2 * at) / 3 if n == 0 else 1 - 2 * at / 3)
            settled[field, row, column] += weight * share * jump


@helper
def _correct_edge(
    date: DatedExercise,
    firm: Floats,
    held: Floats,
    edge: tuple[int, int, int],
    scratch: DateWorkspace,
    settled: Floats,
    count: int,
) -> int:
    """Find the boundaries between two neighbours that differ. Several can share a cell."""
    j, i, dj = edge
    near, last = as_int(scratch.branches[j, i]), as_int(scratch.branches[j + dj, i + 1 - dj])
    offset = _fit_line(held, date.worth_field, j, i, dj, scratch.newton)
    start, start_value = 0.0, firm[i]
    for _ in range(4):
        low, high, far, low_slack, high_slack = start, 1.0, last, -1.0, -1.0
        low_value, high_value = start_value, firm[i + 1 - dj]
        for _ in range(scratch.bisections):
            at, value = (low + high) / 2, math.sqrt(low_value * high_value)
            cost, worth = _along_line(scratch.newton, offset + at)
            branch, slack = _decide_date(date, cost, worth, value)
            if branch == near:
                low, low_value, low_slack = at, value, slack
            else:
                high, high_value, high_slack, far = at, value, slack, branch
        part = low_slack / (low_slack + high_slack) if min(low_slack, high_slack) > 0 else 0.5
        at, weight = low + (high - low) * part, 1.0
        # Between pieces of one payoff the boundary is a fixed firm value.
        one_payoff = outcome_of(near) == outcome_of(far) and near ^ far < 1 << _STAGE_SHIFT
        if scratch.rate_spread and not one_payoff:
            is_low = high_slack < 0 or 0 < low_slack < high_slack
            cost, worth = _along_line(scratch.newton, offset + (low if is_low else high))
            value, slack = (low_value, low_slack) if is_low else (high_value, high_slack)
            slope = value * (firm[2] - firm[0]) / (2 * firm[1])
            beside = _Beside(cost, worth, value, slack, slope, _PROBE * (high - low))
            weight = _direction_weight(date, held, edge, at, beside, scratch.rate_spread)
        crossing = _Crossing(j, i, dj, near, far, at, weight)
        _spread_correction(date, firm, held, crossing, scratch.blend, settled)
        if count < scratch.crossings.shape[0]:
            entry = scratch.crossings[count]
            entry[0], entry[1], entry[2], entry[3], entry[4], entry[5], entry[6] = crossing
            count += 1
        if far == last:
            break
        start, start_value, near = high, high_value, far
    return count


@lean_kernel
def settle_date(
    date: DatedExercise, firm: Floats, held: Floats, scratch: DateWorkspace, settled: Floats
) -> int:
    """Fill `settled` with the fields just before a date, from the values of holding on.

    Those include the coupon. Returns how many crossings `scratch` has kept.
    """
    branches, (rows, columns) = scratch.branches, scratch.branches.shape
    for node in range(0, held.size, WIDTH):
        store(settled, node, load(held, node))
    for node in range(0, branches.size, WIDTH):
        store(branches, node, HOLD)
    on_a_date = Waiting(firm[:0], 1.0, 0.0, 0.0)
    for stage in _stages(date):
        if fill_payoffs(_instant(date, stage), on_a_date, firm, scratch.payoffs):
            choose(scratch.payoffs, on_a_date.discount, settled, date.worth_field, branches)

    count = as_int(0)
    for dj in range(2 if scratch.rate_spread else 1):
        width, stride = columns - 1 + dj, columns if dj else 1
        for j in range(rows - dj):
            for first in range(0, width, WIDTH):
                # The last vector steps back to stay inside the row.
                start = min(first, width - WIDTH)
                node = j * columns + start
                here, there = load(branches, node), load(branches, node + stride)
                found = bits((here < there) | (here > there)) >> (first - start)
                while found:
                    edge = j, first + lowest_bit(found), dj
                    found &= found - 1
                    count = _correct_edge(date, firm, held, edge, scratch, settled, count)
    return count
