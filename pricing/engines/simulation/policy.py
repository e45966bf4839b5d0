"""Dynamic programming over the bins: the values of holding on that every decision is taken on."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from pricing import progress
from pricing.arrays import Floats, Integers
from pricing.decisions import outcome_of
from pricing.engines.simulation.bins import Subrows
from pricing.engines.simulation.settlement import Date, left_after, settle
from pricing.engines.simulation.tables import COST, WORTH, Axis, Table, read, read_row
from pricing.engines.simulation.transitions import Period, Transitions
from pricing.jit import kernel, subroutine

PLACE, HEIGHT = 0, 1
_BISECTIONS = 14
_MOST_BREAKS = 4  # in one cell
_GAUSS_POINT = 1 / math.sqrt(3)
_NUDGE = 1e-3  # of a bin


class Policy(NamedTuple):
    """`cliffs` has, for each date and rate, the log firm value and size of worth's largest jump."""

    today: Table
    tables: list[Table]
    cliffs: list[Floats]


class _Cell(NamedTuple):
    """The stretch of one row from the centre `column`, at log firm value `start`, to the next."""

    date: Date
    table: Table
    row: int
    column: int
    start: float
    width: float


def train(transitions: Transitions, firm: float) -> Policy:
    """The policy of a firm worth `firm` today, which says what mix each later value implies."""
    market, bins, periods = transitions
    principal = np.ones((bins.rates.size, 4, 2), np.float32)
    tables, cliffs = [Table(Axis(0.0, 1.0, 4), bins.rates, principal)], []
    for n in reversed(range(len(periods))):
        axis, period, date = bins.later if n else bins.today, periods[n], market.dates[n]
        least = min(int(moves.least_shift.min()) for moves in period.moves)
        most = max(int(moves.least_shift.max()) + moves.weights.shape[2] for moves in period.moves)
        reached = Axis(axis.low + least * axis.step, axis.step, axis.size + most - least)
        settled, jumps = _before(date, tables[-1], reached, bins.subrows)
        held = np.zeros((bins.rates.size, axis.size, 2))
        shares = _band_shares(period, axis, firm, date.sold)
        for moves, share in zip(period.moves, shares, strict=True):
            if (used := np.flatnonzero(share)).size:
                span = int(used[0]), int(used[-1]) + 1
                _add_expected(held, moves.weights, moves.least_shift - least, settled, share, span)
        tables.append(Table(axis, bins.rates, held.astype(np.float32)))
        cliffs.append(jumps)
        progress.report(1 - n / len(periods))
    return Policy(tables.pop(), tables[::-1], cliffs[::-1])


def _before(date: Date, after: Table, axis: Axis, subrows: Subrows) -> tuple[Floats, Floats]:
    if subrows.rates.size == after.rates.size:
        return _settle_bins(date, after, axis)
    finer = Table(after.axis, subrows.rates, np.tensordot(subrows.spread, after.values, 1))
    settled, cliffs = _settle_bins(date, finer, axis)
    return subrows.gather @ settled, cliffs[np.searchsorted(subrows.rates, after.rates)]


def _band_shares(period: Period, axis: Axis, firm: float, sold: float) -> list[Floats]:
    """How much each band's moves count at each firm value."""
    if len(period.moves) == 1:
        return [np.ones(axis.size)]
    centres = np.log(np.maximum(period.growth * firm - period.drain * sold, 1e-9))
    centres = np.sort(centres) + 1e-9 * np.arange(centres.size)
    return [np.interp(axis.centres, centres, band) for band in np.eye(centres.size)]


@kernel
def _add_expected(
    held: Floats,
    weights: Floats,
    starts: Integers,
    settled: Floats,
    share: Floats,
    span: tuple[int, int],
) -> None:
    first, count = span[0], span[1] - span[0]
    total = np.empty(2 * count)
    for j in range(weights.shape[0]):
        for i in range(2 * count):
            total[i] = 0.0
        for row in range(weights.shape[1]):
            for shift in range(weights.shape[2]):
                weight, start = weights[j, row, shift], np.uint64(2 * (first + starts[j] + shift))
                if weight != 0.0:
                    for i in range(2 * count):
                        total[i] += weight * settled[row, start + np.uint64(i)]
        for i in range(count):
            held[j, first + i, COST] += share[first + i] * total[2 * i + COST]
            held[j, first + i, WORTH] += share[first + i] * total[2 * i + WORTH]


@subroutine
def _settled(date: Date, table: Table, row: int, log_firm: float) -> tuple[int, float, float]:
    firm = math.exp(log_firm)
    log_left = math.log(left_after(date, firm)) if date.sold else log_firm
    cost, worth = read_row(table, row, log_left)
    branch, cost, worth, _ = settle(date, cost, worth, firm)
    return branch, cost, worth


@kernel
def _settle_bins(date: Date, table: Table, axis: Axis) -> tuple[Floats, Floats]:
    """Cost and worth just before a date, side by side along each row, and the cliffs."""
    settled = np.zeros((table.rates.size, 2 * axis.size))
    cliffs = np.zeros((table.rates.size, 2))
    for j in range(table.rates.size):
        before = -1
        for i in range(axis.size):
            log_firm = axis.low + i * axis.step
            branch, cost, worth = _settled(date, table, j, log_firm)
            settled[j, 2 * i + COST] += cost
            settled[j, 2 * i + WORTH] += worth
            if i and branch != before:
                cell = _Cell(date, table, j, i - 1, log_firm - axis.step, axis.step)
                _mend(cell, settled, cliffs)
            before = branch
    return settled, cliffs


@subroutine
def _mend(cell: _Cell, settled: Floats, cliffs: Floats) -> None:
    """Adjust the two centres around a cell so that sums over centres integrate its breaks.

    Gauss's rule between the breaks replaces the trapezoid, with the Euler-Maclaurin terms that
    cutting the sum at the two centres leaves.
    """
    slope = 1 / (12 * _NUDGE)
    _add(cell, -_NUDGE, slope, 0.0, settled)
    _add(cell, 0.0, -5 / 12 - slope, -1 / 12, settled)
    _add(cell, 1.0, -1 / 12, -5 / 12 - slope, settled)
    _add(cell, 1 + _NUDGE, 0.0, slope, settled)
    start = beyond = 0.0
    for remaining in range(_MOST_BREAKS, -1, -1):
        end, beyond, jump = _next_break(cell, beyond) if remaining else (1.0, 1.0, 0.0)
        half = (end - start) / 2
        for place in (start + half * (1 - _GAUSS_POINT), start + half * (1 + _GAUSS_POINT)):
            _add(cell, place, half * (1 - place), half * place, settled)
        if abs(jump) > abs(cliffs[cell.row, HEIGHT]):
            cliffs[cell.row, PLACE], cliffs[cell.row, HEIGHT] = cell.start + end * cell.width, jump
        if end == 1.0:
            return
        start = end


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
    return _settled(cell.date, cell.table, cell.row, cell.start + place * cell.width)


@subroutine
def _add(cell: _Cell, place: float, to_left: float, to_right: float, settled: Floats) -> None:
    _, cost, worth = _inside(cell, place)
    for column, weight in ((2 * cell.column, to_left), (2 * cell.column + 2, to_right)):
        settled[cell.row, column + COST] += weight * cost
        settled[cell.row, column + WORTH] += weight * worth


@kernel
def outcomes_on(date: Date, table: Table, firm: Floats, rate: Floats) -> tuple[Integers, Floats]:
    """The outcome and its slack at every rate (row) and firm value (column)."""
    outcomes, slack = np.empty((rate.size, firm.size), np.int64), np.empty((rate.size, firm.size))
    for j in range(rate.size):
        for i in range(firm.size):
            held = read(table, math.log(left_after(date, firm[i])), rate[j])
            branch, _, _, slack[j, i] = settle(date, held.cost, held.worth, firm[i])
            outcomes[j, i] = outcome_of(branch)
    return outcomes, slack
