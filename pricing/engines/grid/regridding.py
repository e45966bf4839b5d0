"""Moving a pass from one grid to another."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from pricing.engines.grid.continuous_exercise import SMOOTH, choosers_field
from pricing.engines.grid.domain import Grid
from pricing.engines.grid.intervals import AFTER, CONTINUES, Intervals
from pricing.engines.grid.readout import extend_held, marks_of, nearest_acting
from pricing.engines.grid.state import State
from pricing.model.decisions import HOLD, branch_value, terms_in
from pricing.model.host import host_on_rows
from pricing.model.scenario import Scenario
from pricing.numerics.arrays import Floats, Integers
from pricing.numerics.interpolation import Taps, resample, taps
from pricing.numerics.jit import lean_kernel


def regrid(scenario: Scenario, state: State, grid: Grid, time: float, order: int) -> State:
    rows = taps(state.grid.rate, grid.rate, order)
    columns = taps(state.grid.log_firm, grid.log_firm, order)
    fields = np.array([resample(field, rows, columns) for field in state.fields])
    old = state.grid.firm
    if grid.firm[-1] > old[-1]:
        # A convertible goes on growing with the firm past the old grid's top.
        slope = (state.fields[..., -1] - state.fields[..., -2]) / (old[-1] - old[-2])
        slope = (slope[:, rows.first[:, None] + np.arange(order)] * rows.value).sum(axis=-1)
        first = grid.firm.searchsorted(old[-1])
        fields[..., first:] += slope[..., None] * (grid.firm[first:] - old[-1])
    # Only a barrier needs the host.
    host = np.zeros(grid.rate.size)
    if grid.has_barrier:
        host = host_on_rows(scenario, grid.rate, time)
    return State(grid, fields, state.worth_field, host)


def regrid_for_interval(
    scenario: Scenario,
    state: State,
    grid: Grid,
    order: int,
    intervals: Intervals,
    interval: int,
) -> State:
    """As `regrid`, but boundaries that go on into the interval stay where they are.

    Interpolating across a kink would move its boundary by part of a cell, and a field that is
    steep there would keep that error for many steps.
    """
    time = float(intervals.times[interval])
    if state.branches is None or len(state.fields) == 1 or not intervals.flags[interval, CONTINUES]:
        return regrid(scenario, state, grid, time, order)
    held = state.fields.copy()
    extend_held(held, state.branches, state.fronts[state.fronts[:, SMOOTH] != 0])
    moved = regrid(scenario, replace(state, fields=held), grid, time, order)
    cells = taps(state.grid.rate, grid.rate, 2), taps(state.grid.log_firm, grid.log_firm, 2)
    # The next step reaches this many old cells past a boundary, and must see no kink there.
    reach = min(2 * grid.step / state.grid.step, 2.4)
    _pay_off(
        intervals,
        interval,
        marks_of(state.branches, state.fronts),
        state.branches,
        cells,
        reach,
        grid.has_barrier,
        grid.firm,
        moved.fields,
    )
    return moved


@lean_kernel
def _pay_off(
    intervals: Intervals,
    interval: int,
    marks: np.ndarray,
    branches: Integers,
    cells: tuple[Taps, Taps],
    reach: float,
    has_barrier: bool,
    firm: Floats,
    fields: Floats,
) -> None:
    """Give the new nodes that lie inside a boundary their payoff."""
    terms, accrued = terms_in(intervals.stages[interval], AFTER), intervals.accrued[interval]
    for n in range(fields.shape[1]):
        for m in range(int(has_barrier), fields.shape[2]):
            depth, j, i = nearest_acting(marks, cells[0], cells[1], n, m)
            if depth <= 0 or branches[j, i] == HOLD:
                continue
            chooser = choosers_field(branches[j, i], terms, intervals.worth_field)[0]
            for field in range(fields.shape[0]):
                if field == chooser or depth > reach:
                    fields[field, n, m] = branch_value(
                        branches[j, i], terms, accrued, firm[m], field, intervals.worth_field
                    )
