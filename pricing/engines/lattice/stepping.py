"""The lattice's time loop."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from pricing.arrays import Floats, Integers
from pricing.decisions import Terms, recovery_at
from pricing.engines.grid.continuous_exercise import decide_now, extend_across_fronts, find_fronts
from pricing.engines.lattice.weights import ROWS, Branching
from pricing.jit import helper, kernel, subroutine

# Added to probabilities at each step: subnormal numbers are very slow on some processors.
_DUST = 1e-200


class Interval(NamedTuple):
    steps: int
    coupon_flow: float  # paid out during each step
    accrued_at_end: float
    accrual: float  # during each step
    has_barrier: bool
    has_choices: bool
    worth_field: int


class Workspace(NamedTuple):
    fields: Floats  # two sets, which take turns as source and target
    host: Floats  # likewise
    branches: Integers
    fronts: Floats


@helper
def _flow_value(lattice: Branching, row: int, flow: float) -> float:
    """What is paid evenly through one step, valued at its start."""
    return float(flow * (1 + lattice.discount[row]) / 2)


@subroutine
def sweep(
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
        paid = _flow_value(lattice, j, flow)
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
    """Step back across an interval, from set 0 of the fields.

    The result is in set `span.steps % 2`; if there are choices, the other set holds the values
    before the last of them. `count` fronts are known on entry, and the new count is returned.
    """
    branches, fronts, worth_field = work.branches, work.fronts, span.worth_field
    for step in range(span.steps):
        source, target = work.fields[step % 2], work.fields[1 - step % 2]
        accrued = span.accrued_at_end - step * span.accrual
        if count:
            known = fronts[:count]
            extend_across_fronts(terms, accrued, firm, source, worth_field, branches, known)
        for field in range(source.shape[0]):
            measure, flow = (0, span.coupon_flow) if field <= worth_field else (1, _DUST)
            weights = lattice.weights[measure]
            sweep(weights, lattice, source[field], target[field], flow, firm[1] / firm[0])
        if span.has_barrier:
            later_host, host = work.host[step % 2], work.host[1 - step % 2]
            touch_barrier(lattice, terms, span.coupon_flow, firm[0], later_host, host, target)
        if span.has_choices:
            if step == span.steps - 1:
                undecided, stepped = source.ravel(), target.ravel()
                for n in range(stepped.size):
                    undecided[n] = stepped[n]
            accrued = max(accrued - span.accrual, 0.0)
            decide_now(terms, accrued, firm, target, worth_field, branches)
            count = find_fronts(terms, accrued, firm, target, worth_field, branches, fronts)
    return count


@helper
def defaulted_nodes(lattice: Branching, row: int, columns: int) -> int:
    """The barrier's node and, under a falling drift, those whose stencil would pass it."""
    return int(min(max(1 - lattice.column_shift[row], 1), columns))


@helper
def touch_barrier(
    lattice: Branching,
    terms: Terms,
    flow: float,
    barrier: float,
    later_host: Floats,
    host: Floats,
    fields: Floats,
) -> None:
    """Step the host bond back too, and pay the recovery on the barrier."""
    for j in range(host.size):
        host[j] = _flow_value(lattice, j, flow)
        for m in range(ROWS):
            for k in range(3):
                host[j] += lattice.weights[0, j, m, k] * later_host[lattice.first_row[j] + m]
        for i in range(defaulted_nodes(lattice, j, fields.shape[2])):
            fields[0, j, i] = recovery_at(terms, barrier, host[j])
            for field in range(1, fields.shape[0]):
                fields[field, j, i] = 1.0
