"""Settling every bin on a date, with care for the kinks and jumps that fall between centres."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from pricing.engines.simulation.bins import Subrows
from pricing.engines.simulation.settlement import Payment, left_after, settle
from pricing.engines.simulation.tables import COST, WORTH, Axis, Table, firm_weights, read_row
from pricing.numerics.arrays import Floats
from pricing.numerics.jit import kernel, subroutine

PLACE, HEIGHT = 0, 1
_BISECTIONS = 14
_MOST_BREAKS = 4  # in one cell
_GAUSS_POINT = 1 / math.sqrt(3)
_NUDGE = 1e-3  # of a bin


class _Cell(NamedTuple):
    """The stretch of one row from the centre `column`, at log firm value `start`, to the next."""

    date: Payment
    table: Table
    layer: int
    row: int
    column: int
    start: float
    width: float


def values_before(
    date: Payment, after: Table, axis: Axis, subrows: Subrows
) -> tuple[Floats, Floats]:
    """By layer and rate: cost and worth side by side along `axis`, and worth's largest jump."""
    if subrows.rates.size == after.rates.size:
        return _settle_bins(date, after, axis)
    layers, rows, columns, fields = after.values.shape
    values = subrows.spread @ after.values.reshape(layers, rows, -1)
    finer = after._replace(rates=subrows.rates, values=values.reshape(layers, -1, columns, fields))
    settled, cliffs = _settle_bins(date, finer, axis)
    return subrows.gather @ settled, cliffs.take(np.searchsorted(subrows.rates, after.rates), 1)


@kernel
def _settle_bins(date: Payment, table: Table, axis: Axis) -> tuple[Floats, Floats]:
    settled = np.zeros((table.levels.size, table.rates.size, 2 * axis.size))
    cliffs = np.zeros((table.levels.size, table.rates.size, 2))
    firm, columns = np.empty(axis.size), np.empty(axis.size, np.int64)
    weights = np.empty((axis.size, 4))
    for i in range(axis.size):
        firm[i] = math.exp(axis.low + i * axis.step)
        columns[i], four, _, _ = firm_weights(table.axis, math.log(left_after(date, firm[i])))
        weights[i, 0], weights[i, 1], weights[i, 2], weights[i, 3] = four
    for k in range(table.levels.size):
        for j in range(table.rates.size):
            before = -1
            for i in range(axis.size):
                four = weights[i, 0], weights[i, 1], weights[i, 2], weights[i, 3]
                cost, worth = read_row(table, k, j, columns[i], four)
                branch, cost, worth, _ = settle(date, cost, worth, firm[i])
                settled[k, j, 2 * i + COST] += cost
                settled[k, j, 2 * i + WORTH] += worth
                if i and branch != before:
                    start = axis.low + (i - 1) * axis.step
                    cell = _Cell(date, table, k, j, i - 1, start, axis.step)
                    _mend(cell, settled[k, j], cliffs[k, j])
                before = branch
    return settled, cliffs


@subroutine
def _mend(cell: _Cell, settled: Floats, cliff: Floats) -> None:
    """Adjust the two centres around a cell so that sums over centres integrate its breaks.

    Gauss's rule between the breaks replaces the trapezoid, with the Euler-Maclaurin terms that
    cutting the sum at the two centres leaves.
    """
    before, after = _nudge(cell, 0.0, -_NUDGE), _nudge(cell, 1.0, _NUDGE)
    left, right = -1 / (12 * before), 1 / (12 * after)
    _add(cell, before, left, 0.0, settled)
    _add(cell, 0.0, -5 / 12 - left, -1 / 12, settled)
    _add(cell, 1.0, -1 / 12, -5 / 12 - right, settled)
    _add(cell, 1 + after, 0.0, right, settled)
    start = beyond = 0.0
    for remaining in range(_MOST_BREAKS, -1, -1):
        end, beyond, jump = _next_break(cell, beyond) if remaining else (1.0, 1.0, 0.0)
        half = (end - start) / 2
        for place in (start + half * (1 - _GAUSS_POINT), start + half * (1 + _GAUSS_POINT)):
            _add(cell, place, half * (1 - place), half * place, settled)
        if abs(jump) > abs(cliff[HEIGHT]):
            cliff[PLACE], cliff[HEIGHT] = cell.start + end * cell.width, jump
        if end == 1.0:
            return
        start = end


@subroutine
def _nudge(cell: _Cell, centre: float, outwards: float) -> float:
    """A step for the slope at a centre. One that crossed a jump would magnify it."""
    is_smooth = _inside(cell, centre + outwards)[0] == _inside(cell, centre)[0]
    return outwards if is_smooth else -outwards


@subroutine
def _next_break(cell: _Cell, low: float) -> tuple[float, float, float]:
    """Where the branch at `low` ends, a place just beyond that, and worth's jump there."""
    high = 1.0
    own, _, below = _inside(cell, low)
    last, _, above = _inside(cell, high)
    if own == last:
        return 1.0, 1.0, 0.0
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        branch, _, worth = _inside(cell, middle)
        if branch == own:
            low, below = middle, worth
        else:
            high, above = middle, worth
    return (low + high) / 2, high, above - below


@subroutine
def _inside(cell: _Cell, place: float) -> tuple[int, float, float]:
    firm = math.exp(cell.start + place * cell.width)
    column, weights, _, _ = firm_weights(cell.table.axis, math.log(left_after(cell.date, firm)))
    cost, worth = read_row(cell.table, cell.layer, cell.row, column, weights)
    branch, cost, worth, _ = settle(cell.date, cost, worth, firm)
    return branch, cost, worth


@subroutine
def _add(cell: _Cell, place: float, to_left: float, to_right: float, settled: Floats) -> None:
    _, cost, worth = _inside(cell, place)
    for column, weight in ((2 * cell.column, to_left), (2 * cell.column + 2, to_right)):
        settled[column + COST] += weight * cost
        settled[column + WORTH] += weight * worth
