"""One pass for a bond whose value depends on the short rate alone.

Values are carried times exp(-∫(shift + extra spread)), so that only x discounts them, and one
factorisation serves a whole period. A step is the two-stage implicit Runge-Kutta of Alexander
(1977): of second order, and it damps a kink. Rights at any time bound each stage, by the splitting
of Ikonen and Toivanen (2004).
"""

from __future__ import annotations

import math
from typing import NamedTuple

from pricing.numerics.arrays import Floats, Integers
from pricing.numerics.jit import helper, lean_kernel, subroutine
from pricing.numerics.polling import poll_at

_STAGE = 1 - math.sqrt(0.5)
# Rows of the work array.
_LOWER, _PIVOT, _UPPER, _VALUE, _START, _INCOME, _SOLVED, WORK_ROWS = range(8)


class Periods(NamedTuple):
    """The columns of a `Schedule` that a pass reads."""

    start: Floats
    coupon: Floats
    accrued_at_start: Floats
    accrual: Floats
    accrued_at_end: Floats
    call_during: Floats
    put_during: Floats
    call_at_end: Floats
    put_at_end: Floats
    coupon_flow: float


class Grid(NamedTuple):
    """The finest. A coarser pass takes every second or fourth node and time."""

    x: Floats
    drift: Floats
    variance: Floats
    times: Floats  # rising
    log_discount: Floats  # of the shift and the extra spread, from today to each time
    edges: Integers  # where in `times` each period starts, and the last ends


@lean_kernel
def roll_back(grid: Grid, periods: Periods, stride: int, held: Floats, work: Floats) -> None:
    """Fills a row of `held` for today and for each period's end: after its coupon, and before any
    right on that date is used."""
    value, size, times, logs = work[_VALUE], held.shape[1], grid.times, grid.log_discount
    for j in range(size):
        held[-1, j] = 1.0
    for row in range(periods.start.size - 1, -1, -1):
        first, last = grid.edges[row], grid.edges[row + 1]
        _close_period(periods, row, held[row + 1], math.exp(logs[last]), work)
        years = _STAGE * (times[last] - times[last - stride])
        _factorise(grid, stride, size, years, work)
        for k in range(last, first, -stride):
            poll_at(k // stride, 2 * size)
            for j in range(size):
                work[_START, j] = value[j]
            within = logs[k] + _STAGE * (logs[k - stride] - logs[k])
            _stage(periods, row, times[k] - years, math.exp(within), years, size, work)
            for j in range(size):
                value[j] += math.sqrt(2) * (value[j] - work[_START, j])
            _stage(periods, row, times[k - stride], math.exp(logs[k - stride]), years, size, work)
        growth = math.exp(-logs[first])
        for j in range(size):
            held[row, j] = growth * value[j]


@subroutine
def _close_period(periods: Periods, row: int, held: Floats, discount: float, work: Floats) -> None:
    accrued, coupon, last = periods.accrued_at_end[row], periods.coupon[row], held.size - 1
    call, put = periods.call_at_end[row] + accrued, periods.put_at_end[row] + accrued
    most = periods.call_during[row] + accrued + coupon
    least = periods.put_during[row] + accrued + coupon
    for j in range(held.size):
        width = abs(held[min(j + 1, last)] - held[max(j - 1, 0)]) / 2 + 1e-300
        value = held[j] - _mean_excess(held[j] - call, width)
        value += _mean_excess(put - value, width) + coupon
        work[_VALUE, j], work[_INCOME, j] = discount * max(min(value, most), least), 0.0


@helper
def _mean_excess(gain: float, width: float) -> float:
    """The positive part, over a cell. Its error is the same wherever in the cell the kink is."""
    return max(gain, 0.0) if abs(gain) >= width / 2 else (gain + width / 2) ** 2 / (2 * width)


@subroutine
def _factorise(grid: Grid, stride: int, size: int, years: float, work: Floats) -> None:
    """At the outer nodes nothing diffuses, and only a drift that leads inwards counts."""
    x, upper = grid.x, 0.0
    for j in range(size):
        n = j * stride
        down, up = x[n] - x[max(n - stride, 0)], x[min(n + stride, x.size - 1)] - x[n]
        if j == 0:
            below, above = 0.0, max(grid.drift[n], 0.0) / up
        elif j == size - 1:
            below, above = max(-grid.drift[n], 0.0) / down, 0.0
        else:
            below = (grid.variance[n] - grid.drift[n] * up) / (down * (down + up))
            above = (grid.variance[n] + grid.drift[n] * down) / (up * (down + up))
        pivot = 1 / (1 + years * (x[n] + above + below * (1 - upper)))
        upper = years * above * pivot
        work[_LOWER, j], work[_PIVOT, j], work[_UPPER, j] = years * below * pivot, pivot, upper


@subroutine
def _stage(
    periods: Periods, row: int, time: float, discount: float, years: float, size: int, work: Floats
) -> None:
    """An implicit solve that ends at `time`. What the bounds take is income in the next one."""
    value, income, solved = work[_VALUE], work[_INCOME], work[_SOLVED]
    lower, pivot, upper = work[_LOWER], work[_PIVOT], work[_UPPER]
    accrued = periods.accrued_at_start[row] + periods.accrual[row] * (time - periods.start[row])
    most = discount * (periods.call_during[row] + accrued)
    least = discount * (periods.put_during[row] + accrued)
    paid, carried = years * discount * periods.coupon_flow, 0.0
    for j in range(size):
        solved[j] = carried = (value[j] + income[j] + paid) * pivot[j] + lower[j] * carried
    for j in range(size - 2, -1, -1):
        solved[j] = carried = solved[j] + upper[j] * carried
    for j in range(size):
        free = solved[j] - income[j]
        value[j] = max(min(free, most), least)
        income[j] = value[j] - free
