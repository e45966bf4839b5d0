"""The optimal policy on each decision date, kept so that it can be drawn at any resolution."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from pricing.engines.grid.continuous_exercise import OFFSET, node_along
from pricing.engines.grid.domain import Grid
from pricing.engines.grid.intervals import DATED, DURING, NEXT_PAYS, ON_DATE, REPORTS, Intervals
from pricing.engines.grid.state import History, Run, State
from pricing.engines.solution import window
from pricing.model import decisions, rights
from pricing.model.scenario import Scenario
from pricing.numerics.arrays import Floats, Integers
from pricing.numerics.interpolation import resample, taps
from pricing.numerics.jit import lean_kernel

_MARGIN_NODES = 4
_DEEPEST = 2.5  # cells
# Past this many nodes over all dates, only some rows and columns are kept.
_MOST_NODES = 1.2e6
OUTCOME, DEPTH = range(2)
NO_HISTORY = History(0, 0, 1, np.empty((0, 0, 0, 0)), np.empty((0, 0, 0, 0), np.float32))


class Snapshot(NamedTuple):
    log_firm: Floats
    rate: Floats
    terms: Floats  # those of the dated rights, as a row
    held: Floats | None  # as in `History`
    marks: np.ndarray | None


def _covering(nodes: Floats, low: float, high: float, stride: int = 1) -> slice:
    first, last = nodes.searchsorted((low, high)).tolist()
    margin = _MARGIN_NODES * stride
    return slice(max(first - margin, 0), min(last + margin, nodes.size), stride)


class Recorder:
    """Hands out room for a pass to fill, and keeps a snapshot for each date, latest first."""

    def __init__(self, scenario: Scenario, intervals: Intervals, at_maturity: State) -> None:
        self._intervals, self._view = intervals, window(scenario)
        rows, columns = self._nodes(at_maturity.grid)
        held = at_maturity.fields[:, rows, columns] + intervals.coupon[0]
        grid = at_maturity.grid
        self.snapshots = [
            Snapshot(
                grid.log_firm[columns], grid.rate[rows], intervals.stages[0, ON_DATE], held, None
            )
        ]

    def _nodes(self, grid: Grid) -> tuple[slice, slice]:
        axes = (grid.rate, *self._view.rate), (grid.firm, *self._view.firm)
        rows, columns = (_covering(*axis) for axis in axes)
        count = (
            (rows.stop - rows.start) * (columns.stop - columns.start) * len(self._intervals.flags)
        )
        if count <= _MOST_NODES:
            return rows, columns
        stride = min(math.ceil(math.sqrt(count / _MOST_NODES)), (rows.stop - rows.start) // 8 + 1)
        return _covering(*axes[0], stride), _covering(*axes[1], stride)

    def history_for(self, grid: Grid, run: Run) -> History:
        intervals, flags = self._intervals, self._intervals.flags[run.first : run.stop]
        reports, during = flags[:, REPORTS], flags[:, DURING]
        if not reports.any():
            return NO_HISTORY
        rows, columns = self._nodes(grid)
        log_firm, rate = grid.log_firm[columns], grid.rate[rows]
        # An interval is recorded at its earlier end, on the next one's knot. Today has none.
        following = np.minimum(np.arange(run.first, run.stop) + 1, len(intervals.flags) - 1)
        terms, dated = intervals.stages[following, ON_DATE], flags[:, NEXT_PAYS]
        dated = (dated & intervals.flags[following, DATED]).tolist()
        sides = (intervals.worth_field + 1) * any(dated)
        held = np.empty((len(terms), sides, rate.size, log_firm.size))
        marks = np.empty((len(terms), 2 * during.any(), rate.size, log_firm.size), np.float32)
        self.snapshots += [
            Snapshot(
                log_firm,
                rate,
                terms[n],
                held[n] if dated[n] else None,
                marks[n] if is_anytime else None,
            )
            for n, (is_reported, is_anytime) in enumerate(
                zip(reports.tolist(), during.tolist(), strict=True)
            )
            if is_reported
        ]
        return History(rows.start, columns.start, rows.step, held, marks)


@lean_kernel
def keep_held(history: History, slot: int, fields: Floats, coupon: float) -> None:
    row, column, stride, held, _ = history
    for field in range(held.shape[1]):
        for j in range(held.shape[2]):
            line = fields[field, row + j * stride]
            for i in range(held.shape[3]):
                held[slot, field, j, i] = line[np.uint64(column + i * stride)] + coupon


@lean_kernel
def keep_marks(history: History, slot: int, branches: Integers, fronts: Floats) -> None:
    """Each node's outcome, and how many cells it lies inside the boundary: negative if held."""
    row, column, stride, _, marks = history
    rows, columns = marks.shape[2:]
    for j in range(rows):
        line = branches[row + j * stride]
        for i in range(columns):
            branch = line[np.uint64(column + i * stride)]
            marks[slot, OUTCOME, j, i] = decisions.outcome_of(branch)
            marks[slot, DEPTH, j, i] = _DEEPEST if branch else -_DEEPEST
    # The nearest nodes come last, so that they keep the depth from their own front.
    for away in (-2, 3, -1, 2, 1, 0):
        for n in range(fronts.shape[0]):
            j, i = node_along(fronts, n, away)
            j, i = j - row, i - column
            if stride > 1:
                j, i = (-1, -1) if j % stride or i % stride else (j // stride, i // stride)
            is_kept = 0 <= j < rows and 0 <= i < columns
            if is_kept and (marks[slot, OUTCOME, j, i] != decisions.HOLD) == (away <= 0):
                marks[slot, DEPTH, j, i] = min(max(fronts[n, OFFSET] - away, -_DEEPEST), _DEEPEST)


def regions(kept: Snapshot, firm: Floats, rate: Floats) -> dict[int, Floats]:
    """A field for each outcome that is positive where it is chosen."""
    rows, columns = taps(kept.rate, rate, 4), taps(kept.log_firm, np.log(firm), 4)
    found: dict[int, Floats] = {}
    if kept.marks is not None and kept.marks[OUTCOME].any():
        # Only rights at any time need this import, which is slow.
        from scipy.ndimage import distance_transform_edt, gaussian_filter

        # The fronts are located one line at a time; a light blur irons out their scatter.
        inside = resample(gaussian_filter(kept.marks[DEPTH], 0.8, mode="nearest"), rows, columns)
        is_held = kept.marks[OUTCOME] == decisions.HOLD
        nearest = distance_transform_edt(is_held, return_distances=False, return_indices=True)
        owner = kept.marks[OUTCOME][tuple(nearest)]
        for outcome in np.unique(owner):
            owned = gaussian_filter(np.where(owner == outcome, 4.0, -4.0), 0.8, mode="nearest")
            found[int(outcome)] = np.minimum(inside, resample(owned, rows, columns))
    if kept.held is not None:
        sides = [resample(side, rows, columns) for side in kept.held]
        outcomes, _, slack = decisions.decide_everywhere(
            rights.terms_of(kept.terms), 0.0, sides[0], sides[-1], firm
        )
        slack *= 100
        if found:
            # A dated decision is taken on the values that the anytime ones leave, so it prevails.
            holds = np.where(outcomes == decisions.HOLD, slack, -slack)
            found = {outcome: np.minimum(field, holds) for outcome, field in found.items()}
        for outcome in decisions.OUTCOME_NAMES:
            if (chosen := outcomes == outcome).any():
                dated = np.where(chosen, slack, -slack)
                found[outcome] = np.maximum(dated, found[outcome]) if outcome in found else dated
    return found
