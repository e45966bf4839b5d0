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

from pricing.arrays import Floats, Integers
from pricing.decisions import DEFAULT, HOLD, Terms, decide, outcome_of, settlement
from pricing.engines.grid.domain import Grid
from pricing.jit import helper, kernel

_PROBE = 0.02  # of a cell, to measure the direction of a boundary


class Quadrature(NamedTuple):
    order: int  # nodes that share each correction; 2 never overshoots
    bisections: int
    rows_only: bool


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


def exercise(
    terms: Terms, grid: Grid, held: Floats, worth_field: int, quadrature: Quadrature
) -> Floats:
    """The fields just before a date, from the values of holding on, coupon included."""
    settled = held.copy()
    branches = np.empty(held.shape[1:], np.int64)
    _settle_nodes(terms, grid.firm, settled, worth_field, branches)
    scratch = np.empty((2, max(quadrature.order, 4)))
    blend = _blend_polynomials(quadrature.order)
    _blend_boundaries(
        terms, grid.firm, held, worth_field, branches, quadrature, blend, scratch, settled
    )
    return settled


@helper
def branch_value(
    branch: int, terms: Terms, accrued: float, firm: float, field: int, worth_field: int
) -> float:
    """What a branch that ends the bond puts in a field."""
    if field > worth_field:
        return 1.0 if outcome_of(branch) == DEFAULT else 0.0
    return settlement(branch, terms, accrued, firm, field == worth_field)


@kernel
def _settle_nodes(
    terms: Terms, firm: Floats, fields: Floats, worth_field: int, branches: Integers
) -> None:
    settle_nodes(terms, 0.0, firm, fields, worth_field, branches)


@helper
def settle_nodes(
    terms: Terms, accrued: float, firm: Floats, fields: Floats, worth_field: int, branches: Integers
) -> None:
    """Decide at every node, in place."""
    for j in range(fields.shape[1]):
        if worth_field == 0:
            for i in range(firm.size):
                value = fields[0, j, i]
                branches[j, i], _, fields[0, j, i], _ = decide(
                    terms, accrued, value, value, firm[i]
                )
        else:
            for i in range(firm.size):
                branches[j, i], fields[0, j, i], fields[1, j, i], _ = decide(
                    terms, accrued, fields[0, j, i], fields[1, j, i], firm[i]
                )
        for field in range(worth_field + 1, fields.shape[0]):
            for i in range(firm.size):
                ended = 1.0 if outcome_of(branches[j, i]) == DEFAULT else 0.0
                fields[field, j, i] = fields[field, j, i] if branches[j, i] == HOLD else ended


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


@kernel
def _blend_boundaries(
    terms: Terms,
    firm: Floats,
    held: Floats,
    worth_field: int,
    branches: Integers,
    quadrature: Quadrature,
    blend: Floats,
    newton: Floats,
    settled: Floats,
) -> None:
    rows, columns = branches.shape
    step = math.log(firm[1] / firm[0])
    for dj in range(1 if quadrature.rows_only else 2):
        di = 1 - dj
        for j in range(rows - dj):
            for i in range(columns - di):
                near, last = branches[j, i], branches[j + dj, i + di]
                if near == last:
                    continue
                offset = _fit_line(held, worth_field, j, i, dj, newton)
                start = 0.0
                # Several boundaries can share a cell.
                for _ in range(4):
                    low, high, far = start, 1.0, last
                    low_slack = high_slack = -1.0
                    for _ in range(quadrature.bisections):
                        at = (low + high) / 2
                        cost, worth = _along_line(newton, offset + at)
                        value = firm[i] * math.exp(step * at * di)
                        branch, _, _, slack = decide(terms, 0.0, cost, worth, value)
                        if branch == near:
                            low, low_slack = at, slack
                        else:
                            high, high_slack, far = at, slack, branch
                    at = (low + high) / 2
                    if low_slack > 0 and high_slack > 0:
                        at = low + (high - low) * low_slack / (low_slack + high_slack)

                    weight = 1.0
                    if outcome_of(near) != outcome_of(far) and not quadrature.rows_only:
                        cost, worth = _along_line(newton, offset + at)
                        value = firm[i] * math.exp(step * at * di)
                        along = total = 1e-300
                        for by_rate in range(2):
                            slack = decide(
                                terms,
                                0.0,
                                cost + _PROBE * _cell_slope(held[0], j, i, dj, at, by_rate),
                                worth
                                + _PROBE * _cell_slope(held[worth_field], j, i, dj, at, by_rate),
                                value * (1 + _PROBE * step * (1 - by_rate)),
                            )[3]
                            # A slack far beyond the probe's reach means that this probe ran
                            # exactly along the boundary, and so met a tie.
                            slack = slack if slack < 5 * _PROBE * max(step * value, 0.1) else 0.0
                            total += slack**2
                            along += slack**2 if by_rate == dj else 0.0
                        weight = along / total

                    for n in range(quadrature.order):
                        away = n + 1 - quadrature.order // 2
                        row, column = j + dj * away, i + di * away
                        if not (0 <= row < rows and 0 <= column < columns):
                            continue
                        share = 0.0
                        for power in range(quadrature.order, -1, -1):
                            share = share * at + blend[n, power]
                        for field in range(held.shape[0]):
                            for side in range(2):
                                branch = far if side else near
                                amount = held[field, row, column]
                                if branch != HOLD:
                                    amount = branch_value(
                                        branch, terms, 0.0, firm[column], field, worth_field
                                    )
                                settled[field, row, column] += (
                                    (2 * side - 1) * weight * share * amount
                                )
                    if far == last:
                        break
                    start, near = high, far
