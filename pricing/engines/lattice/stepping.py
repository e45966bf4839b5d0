"""The lattice's time loop."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from pricing.engines.grid.choices import Instant, Moment, Waiting, plan_payoffs, update_payoffs
from pricing.engines.grid.continuous_exercise import (
    FRONT_WIDTH,
    decide_now,
    extend_across_fronts,
    find_fronts,
)
from pricing.engines.grid.dated_exercise import DateWorkspace
from pricing.engines.grid.intervals import (
    AFTER,
    BEFORE,
    CONTINUES,
    DURING,
    NEXT_PAYS,
    PAYS,
    REPORTS,
    WATCHES,
    Intervals,
    pay,
    restart_barrier,
)
from pricing.engines.grid.pins import release_pins, restart_put
from pricing.engines.grid.policy import keep_held, keep_marks
from pricing.engines.grid.state import History, State
from pricing.engines.lattice.weights import ROWS, STENCIL, Branching, Moments, weigh
from pricing.model.decisions import Terms, on_barrier, terms_in
from pricing.numerics.arrays import Floats, Integers
from pricing.numerics.jit import helper, lean_kernel, subroutine
from pricing.numerics.lanes import (
    WIDTH,
    Lanes,
    aligned,
    from_above,
    from_below,
    in_registers,
    load,
    store,
)
from pricing.numerics.polling import poll_at

# Added to probabilities at each step: subnormal numbers are very slow on some processors.
_DUST = 1e-200


class StepPlan(NamedTuple):
    """How the intervals from `first` on are crossed, with a count and a length for each."""

    first: int
    counts: Integers
    lengths: Integers  # which of `Moments`' lengths its steps have
    shifts: Floats  # for each step, the integral of the rate's shift; empty without a curve
    has_barrier: bool
    known_fronts: int


class Workspace(NamedTuple):
    fields: Floats  # two sets, which take turns as source and target
    host: Floats
    later_host: Floats
    on_barrier: Floats
    fronts: Floats


def workspace(state: State, spare_fields: int = 0) -> Workspace:
    count, rows, columns = state.fields.shape
    fields = aligned((2, count + spare_fields, rows, columns))
    fields[0, :count] = state.fields
    fronts = np.empty((4 * (rows + columns), FRONT_WIDTH))
    fronts[: len(state.fronts)] = state.fronts
    return Workspace(fields, state.host.copy(), np.empty(rows), np.empty(rows), fronts)


@helper
def _flow_value(discount: float, flow: float) -> float:
    """What is paid evenly through one step, valued at its start."""
    return flow * (1 + discount) / 2


@helper
def _along_rate(source: Floats, corner: int, w: tuple[float, ...]) -> Lanes:
    """For eight columns, their sums over five rows with the weights for down, level and up."""
    stride = source.shape[1]
    a, b, c = load(source, corner), load(source, corner + stride), load(source, corner + 2 * stride)
    d, e = load(source, corner + 3 * stride), load(source, corner + 4 * stride)
    return (
        w[0] * a + w[3] * b + w[6] * c + w[9] * d + w[12] * e,
        w[1] * a + w[4] * b + w[7] * c + w[10] * d + w[13] * e,
        w[2] * a + w[5] * b + w[8] * c + w[11] * d + w[14] * e,
    )


@subroutine
def sweep(
    weights: Floats, lattice: Branching, source: Floats, target: Floats, flow: float, ratio: float
) -> None:
    """One step for one field. `ratio` is that of neighbouring firm values."""
    rows, columns = source.shape
    for j in range(rows):
        paid, w = _flow_value(lattice.discount[j], flow), in_registers(weights[j], STENCIL)
        corner, last = lattice.first_row[j] * columns, columns - WIDTH
        down, level, up = _along_rate(source, corner, w)
        level = level + from_below(down, down)
        for i in range(0, last, WIDTH):
            ahead = _along_rate(source, corner + i + WIDTH, w)
            store(target, j * columns + i, (level + paid) + from_above(up, ahead[2]))
            down, level, up = ahead[0], ahead[1] + from_below(down, ahead[0]), ahead[2]
        store(target, j * columns + last, (level + paid) + from_above(up, up))
    # Apart from the loop above, which would stall on reading back what it has just written.
    inverse, widest = 1 / ratio, columns - 4
    for j in range(rows):
        row, shift = target[j], min(max(lattice.column_shift[j], -widest), widest)
        if shift == 0:
            row[0] = row[1] + (row[1] - row[2]) * inverse
            row[-1] = row[-2] + (row[-2] - row[-3]) * ratio
            continue
        first, stop = max(1, 1 - shift), min(columns - 1, columns - 1 - shift)
        for i in range(first, stop) if shift > 0 else range(stop - 1, first - 1, -1):
            row[i] = row[i + shift]
        for i in range(first - 1, -1, -1):
            row[i] = row[i + 1] + (row[i + 1] - row[i + 2]) * inverse
        for i in range(stop, columns):
            row[i] = row[i - 1] + (row[i - 1] - row[i - 2]) * ratio


@helper
def _moment(
    terms: Terms,
    accrued: float,
    firm: Floats,
    worth_field: int,
    scratch: DateWorkspace,
    lattice: Branching,
) -> Moment:
    return Moment(
        terms, accrued, firm, worth_field, scratch.payoffs, lattice.discount, lattice.mixing
    )


@lean_kernel
def march(
    moments: Moments,
    lattice: Branching,
    intervals: Intervals,
    plan: StepPlan,
    firm: Floats,
    scratch: DateWorkspace,
    work: Workspace,
    history: History,
    fronts: Floats | None,
) -> tuple[int, int]:
    """Step back from set 0 of the fields. Returns the result's set and the count of fronts.

    With no room for `fronts`, all decisions must be on dates. numba then leaves the rest out,
    which shortens the wait for a first chart.
    """
    worth_field, branches = intervals.worth_field, scratch.branches
    # One field alone has no kink on its own boundary.
    extends = work.fields.shape[1] > 1
    current, count, taken, weighed = 0, plan.known_fronts, 0, -1
    for slot in range(plan.counts.size):
        interval, steps, length = plan.first + slot, plan.counts[slot], plan.lengths[slot]
        years = (intervals.times[interval] - intervals.times[interval + 1]) / steps
        coupon_flow, accrual = intervals.coupon_flow * years, intervals.accrual[interval] * years
        waiting = Waiting(lattice.discount, moments.firm_kept[length], coupon_flow, accrual)
        flags, terms = intervals.flags[interval], terms_in(intervals.stages[interval], BEFORE)
        accrued = intervals.accrued[interval + 1] + steps * accrual
        if flags[PAYS]:
            current ^= pay(
                intervals, interval, firm, scratch, work.fields[current], work.fields[1 - current]
            )
            for j in range(work.host.size):
                work.host[j] += intervals.coupon[interval]
        if fronts is not None:
            if flags[PAYS]:
                moment = _moment(terms, accrued, firm, worth_field, scratch, lattice)
                restart_put(moment, work.fields[current], branches)
            elif not flags[CONTINUES]:
                after = terms_in(intervals.stages[interval], AFTER)
                release_pins(after, terms, accrued, firm, work.fields[current], branches)
        count = count if flags[CONTINUES] else 0
        if plan.has_barrier and (flags[WATCHES] or not flags[CONTINUES]):
            restart_barrier(
                intervals.stages[interval], accrued, firm[0], work.host, work.fields[current]
            )
        records = flags[REPORTS] and history.held.shape[0] > 0
        for left in range(steps - 1, -1, -1):
            if plan.shifts.size or length != weighed:
                weigh(moments, length, plan.shifts[taken] if plan.shifts.size else 0.0, lattice)
            poll_at(taken, work.fields[0].size)
            taken, weighed = taken + 1, length
            source, target, current = work.fields[current], work.fields[1 - current], 1 - current
            accrued = intervals.accrued[interval + 1] + left * accrual
            if fronts is not None and count and extends:
                later, known = accrued + accrual, fronts[:count]
                extend_across_fronts(terms, later, firm, source, worth_field, branches, known)
            for field in range(source.shape[0]):
                measure, flow = (0, coupon_flow) if field <= worth_field else (1, _DUST)
                weights = lattice.weights[measure]
                sweep(weights, lattice, source[field], target[field], flow, firm[1] / firm[0])
            now = Instant(terms, accrued, 0.0, 0)
            if plan.has_barrier:
                touch_barrier(lattice, now, coupon_flow, firm[0], work, target)
            if fronts is None or not flags[DURING]:
                continue
            if left == 0 and flags[NEXT_PAYS]:
                # These decisions will be taken again, together with those on the date.
                if not records:
                    break
                for node in range(0, target.size, WIDTH):
                    store(source, node, load(target, node))
                current = 1 - current
            if left == steps - 1:
                plan_payoffs(now, left, waiting, firm, scratch.payoffs)
            elif accrual:
                update_payoffs(now, left / (steps - 1), waiting, firm, scratch.payoffs)
            moment = _moment(terms, accrued, firm, worth_field, scratch, lattice)
            decide_now(moment, target, branches)
            # The barrier's node is already decided, and by itself marks no region.
            for j in range(branches.shape[0] if plan.has_barrier else 0):
                target[0, j, 0], branches[j, 0] = work.on_barrier[j], branches[j, 1]
            if extends or left == 0:
                count = find_fronts(moment, target, branches, fronts)
        if records:
            decided = work.fields[current ^ (flags[DURING] & flags[NEXT_PAYS])]
            keep_held(history, slot, decided, intervals.coupon[interval + 1])
            if fronts is not None and flags[DURING]:
                keep_marks(history, slot, branches, fronts[:count])
    return current, count


@helper
def defaulted_nodes(lattice: Branching, row: int, columns: int) -> int:
    """The barrier's node and, under a falling drift, those whose stencil would pass it."""
    return int(min(max(1 - lattice.column_shift[row], 1), columns))


@helper
def touch_barrier(
    lattice: Branching, now: Instant, flow: float, barrier: float, work: Workspace, fields: Floats
) -> None:
    """Step the host bond back too, and pay the recovery on the barrier."""
    for j in range(work.host.size):
        work.later_host[j] = work.host[j]
    for j in range(work.host.size):
        host = discount = 0.0
        for m in range(ROWS):
            discount += lattice.row_weights[j, m]
            host += lattice.row_weights[j, m] * work.later_host[np.uint64(lattice.first_row[j] + m)]
        work.host[j] = host = host + _flow_value(discount, flow)
        work.on_barrier[j], defaulted = on_barrier(now.terms, now.accrued, barrier, host)
        for field in range(fields.shape[0]):
            for i in range(defaulted_nodes(lattice, j, fields.shape[2])):
                fields[field, j, i] = defaulted if field else work.on_barrier[j]
