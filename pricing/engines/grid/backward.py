"""One backward pass from maturity to today."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from pricing import progress
from pricing.engines.grid import policy
from pricing.engines.grid.intervals import WATCHES, Intervals, intervals_of
from pricing.engines.grid.regridding import regrid_for_interval
from pricing.engines.grid.state import Run, Scheme, State
from pricing.model.scenario import Scenario


@dataclass(frozen=True)
class Pass:
    today: State
    snapshots: list[policy.Snapshot]  # one for each decision date, earliest first


def roll_back(
    scenario: Scenario, scheme: Scheme, horizons: Sequence[float] = (), *, record: bool = False
) -> Pass:
    """Solve on one grid. The probability fields come out in falling order of horizon."""
    intervals = intervals_of(scenario, horizons, scheme.extra_stops)
    grid, worth_field = scheme.grid_for(scenario.maturity), intervals.worth_field
    face = np.ones((worth_field + 1, grid.rate.size, grid.firm.size))
    state = State(grid, face, worth_field, np.ones(grid.rate.size))
    recorder = policy.Recorder(scenario, intervals, state) if record else None
    for run in _runs(intervals, scheme):
        progress.poll()
        time = float(intervals.times[run.first])
        grid = scheme.grid_for(time)
        if grid is not state.grid:
            order = scheme.interpolation_order
            state = regrid_for_interval(scenario, state, grid, order, intervals, run.first)
        if new_horizons := intervals.flags[run.first, WATCHES]:
            never = np.zeros((new_horizons, *state.fields.shape[1:]))
            state.fields = np.concatenate([state.fields, never])
        history = recorder.history_for(grid, run) if recorder else policy.NO_HISTORY
        scheme.advance(state, intervals, run, history)
    return Pass(state, recorder.snapshots[::-1] if recorder else [])


def _runs(intervals: Intervals, scheme: Scheme) -> Iterator[Run]:
    """Intervals go to a kernel together, until the grid changes or a field is added."""
    first, grid, watches = 0, None, intervals.flags[:, WATCHES].tolist()
    for interval, time in enumerate(intervals.times[:-1].tolist()):
        own = scheme.grid_for(time)
        if own is not grid or watches[interval]:
            if interval:
                yield Run(first, interval)
            first, grid = interval, own
    yield Run(first, len(watches))
