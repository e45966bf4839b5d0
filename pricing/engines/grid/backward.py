"""One backward pass from maturity to today."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from pricing.engines.grid import policy
from pricing.engines.grid.intervals import Timeline, timeline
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
    line = timeline(scenario, horizons, scheme.extra_stops)
    grid, worth_field = scheme.grid_for(scenario.bond.maturity), line.intervals.worth_field
    face = np.ones((worth_field + 1, grid.rate.size, grid.firm.size))
    state = State(grid, face, worth_field, np.ones(grid.rate.size))
    recorder = policy.Recorder(scenario, line, state) if record else None
    for run in _runs(line, scheme):
        knot = line.knots[run.first]
        grid = scheme.grid_for(knot.time)
        if grid is not state.grid:
            order = scheme.interpolation_order
            state = regrid_for_interval(
                scenario, state, grid, knot.time, order, line.intervals, run.first
            )
        if knot.new_horizons:
            never = np.zeros((knot.new_horizons, *state.fields.shape[1:]))
            state.fields = np.concatenate([state.fields, never])
        history = recorder.history_for(grid, run) if recorder else policy.NO_HISTORY
        scheme.advance(state, line.intervals, run, history)
    return Pass(state, recorder.snapshots[::-1] if recorder else [])


def _runs(line: Timeline, scheme: Scheme) -> Iterator[Run]:
    """Intervals that are alike go to a kernel together."""
    first, length, grid = 0, 0.0, None
    for interval, (knot, start) in enumerate(zip(line.knots, line.starts, strict=True)):
        own = scheme.grid_for(knot.time)
        if own is not grid or knot.new_horizons or abs(knot.time - start - length) > 1e-12:
            if interval:
                yield Run(first, interval, length)
            first, length, grid = interval, knot.time - start, own
    yield Run(first, len(line.knots), length)
