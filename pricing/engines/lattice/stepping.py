"""The lattice's time loop."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from pricing.arrays import Floats, Integers
from pricing.decisions import Terms, recovery_at
from pricing.engines.grid.continuous_exercise import decide_now, extend_across_fronts, find_fronts
from pricing.engines.lattice.weights import ROWS, Branching
from pricing.jit import kernel, subroutine

# Added to probabilities at each step: subnormal numbers are very slow on some processors.
_DUST = 1e-200


class Interval(NamedTuple):
    steps: int
    coupon_flow: float  # paid out during each step
    accrued_at_end: float
    accrual: float  # during each step
    has_barrier: bool
    has_choices: bool
    decides_at_end: bool
    worth_field: int


class Workspace(NamedTuple):
    fields: Floats  # two sets, which take turns as source and target
    host: Floats  # likewise
    branches: Integers
    fronts: Floats


@subroutine
def _sweep(
    weights: Floats, lattice: Branching, source: Floats, target: Floats, flow: float, ratio: float
) -> None:
    """One step for one field. `ratio` is that of neighbouring firm values."""
    rows, columns = source.shape
    flat, out = source.ravel(), target.ravel()
    for j in range(rows):
        shift = lattice.column_shift[j]
        first = min(max(1, 1 - shift), columns - 3)
        last = max(min(columns - 1, columns - 1 - shift), first + 2)
        shift = min(max(shift, 1 - first), columns - 1 - last)
        paid = flow * (1 + lattice.discount[j]) / 2
        w = weights[j]
        a0, a1, a2, b0, b1, b2 = w[0, 0], w[0, 1], w[0, 2], w[1, 0], w[1, 1], w[1, 2]
        c0, c1, c2, d0, d1, d2 = w[2, 0], w[2, 1], w[2, 2], w[3, 0], w[3, 1], w[3, 2]
        e0, e1, e2 = w[4, 0], w[4, 1], w[4, 2]
        # Unsigned indices spare numba its test for negative ones, which would stop vectorising.
        one, two, stride = np.uint64(1), np.uint64(2), np.uint64(columns)
        corner = np.uint64(lattice.first_row[j] * columns + first + shift - 1)
        start = np.uint64(j * columns + first)
        for n in range(np.uint64(last - first)):
            a = corner + n
            b = a + stride
            c = b + stride
            d = c + stride
            e = d + stride
            out[start + n] = (
                (paid + a0 * flat[a] + a1 * flat[a + one] + a2 * flat[a + two])
                + (b0 * flat[b] + b1 * flat[b + one] + b2 * flat[b + two])
                + (c0 * flat[c] + c1 * flat[c + one] + c2 * flat[c + two])
                + (d0 * flat[d] + d1 * flat[d + one] + d2 * flat[d + two])
                + (e0 * flat[e] + e1 * flat[e + one] + e2 * flat[e + two])
            )
        for i in range(first - 1, -1, -1):
            target[j, i] = target[j, i + 1] + (target[j, i + 1] - target[j, i + 2]) / ratio
        for i in range(last, columns):
            target[j, i] = target[j, i - 1] + (target[j, i - 1] - target[j, i - 2]) * ratio


@kernel
def run(
    lattice: Branching, terms: Terms, span: Interval, firm: Floats, work: Workspace, count: int
) -> int:
    """Step back across an interval. The result is in set `span.steps % 2`.

    `count` is the number of fronts known on entry; the number on exit is returned.
    """
    branches, fronts, worth_field = work.branches, work.fronts, span.worth_field
    for step in range(span.steps + 1):
        fields, host = work.fields[step % 2], work.host[step % 2]
        accrued = max(span.accrued_at_end - step * span.accrual, 0.0)
        if step > 0:
            source, later_host = work.fields[1 - step % 2], work.host[1 - step % 2]
            for field in range(fields.shape[0]):
                measure, flow = (0, span.coupon_flow) if field <= worth_field else (1, _DUST)
                _sweep(
                    lattice.weights[measure],
                    lattice,
                    source[field],
                    fields[field],
                    flow,
                    firm[1] / firm[0],
                )
            for j in range(host.size if span.has_barrier else 0):
                host[j] = span.coupon_flow * (1 + lattice.discount[j]) / 2
                for m in range(ROWS):
                    for k in range(3):
                        host[j] += lattice.weights[0, j, m, k] * later_host[lattice.first_row[j] + m]
                # A falling stencil from these nodes lands wholly on or under the barrier.
                for i in range(min(max(1 - lattice.column_shift[j], 1), firm.size)):
                    fields[0, j, i] = recovery_at(terms, firm[0], host[j])
                    for field in range(1, fields.shape[0]):
                        fields[field, j, i] = 1.0
        if not span.has_choices:
            continue
        if step > 0 or span.decides_at_end:
            decide_now(terms, accrued, firm, fields, worth_field, branches)
            count = find_fronts(terms, accrued, firm, fields, worth_field, branches, fronts)
        if step < span.steps:
            extend_across_fronts(
                terms, accrued, firm, fields, worth_field, branches, fronts[:count]
            )
    return count
