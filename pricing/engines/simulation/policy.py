"""Dynamic programming over the bins: the values of holding on that every decision is taken on."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from pricing import progress
from pricing.arrays import Floats, Integers
from pricing.decisions import outcome_of
from pricing.engines.simulation.settlement import Date, left_after, settle
from pricing.engines.simulation.tables import COST, WORTH, Axis, Table, read, read_row
from pricing.engines.simulation.transitions import Period, Transitions
from pricing.jit import kernel, subroutine

PLACE, HEIGHT = 0, 1
_BISECTIONS = 14
_GAUSS_POINT = (1 - 1 / math.sqrt(3)) / 2
_NUDGE = 1e-3  # of a bin


class Policy(NamedTuple):
    """`cliffs` has, for each date and rate, the log firm value and size of worth's largest jump."""

    today: Table
    tables: list[Table]
    cliffs: list[Floats]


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
        settled, jumps = _settle_bins(date, tables[-1], reached)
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
                place, height = _mend(date, table, j, axis, i - 1, settled)
                if abs(height) > abs(cliffs[j, HEIGHT]):
                    cliffs[j, PLACE], cliffs[j, HEIGHT] = place, height
            before = branch
    return settled, cliffs


@subroutine
def _mend(
    date: Date, table: Table, row: int, axis: Axis, i: int, settled: Floats
) -> tuple[float, float]:
    """Adjust centres `i` and `i + 1` so that sums over centres integrate the break between them.

    Each side of the break is integrated by Gauss's rule in place of the trapezoid, with the
    Euler-Maclaurin terms that cutting the sum there leaves. Returns worth's jump.
    """
    start, low, high = axis.low + i * axis.step, 0.0, 1.0
    left, _, below = _settled(date, table, row, start)
    _, _, above = _settled(date, table, row, start + axis.step)
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        branch, _, worth = _settled(date, table, row, start + middle * axis.step)
        if branch == left:
            low, below = middle, worth
        else:
            high, above = middle, worth
    cut, rest = (low + high) / 2, 1 - (low + high) / 2
    slope = 1 / (12 * _NUDGE)
    # Each entry is a place in the cell and its weights towards the two centres.
    for place, to_left, to_right in (
        _gauss(cut * _GAUSS_POINT, cut),
        _gauss(cut * (1 - _GAUSS_POINT), cut),
        _gauss(cut + rest * _GAUSS_POINT, rest),
        _gauss(1 - rest * _GAUSS_POINT, rest),
        (-_NUDGE, slope, 0.0),
        (0.0, -5 / 12 - slope, -1 / 12),
        (1.0, -1 / 12, -5 / 12 - slope),
        (1 + _NUDGE, 0.0, slope),
    ):
        _, cost, worth = _settled(date, table, row, start + place * axis.step)
        settled[row, 2 * i + COST] += to_left * cost
        settled[row, 2 * i + WORTH] += to_left * worth
        settled[row, 2 * i + 2 + COST] += to_right * cost
        settled[row, 2 * i + 2 + WORTH] += to_right * worth
    return start + cut * axis.step, above - below


@subroutine
def _gauss(place: float, width: float) -> tuple[float, float, float]:
    return place, width / 2 * (1 - place), width / 2 * place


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
