"""The optimal policy on each decision date, kept so that it can be drawn at any resolution."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import distance_transform_edt, gaussian_filter

from pricing import decisions
from pricing.arrays import Floats, Integers
from pricing.engines.grid.continuous_exercise import COLUMN, COLUMN_STEP, OFFSET, ROW, ROW_STEP
from pricing.engines.grid.interpolation import resample, taps
from pricing.engines.grid.state import State
from pricing.engines.solution import Window

_MARGIN_NODES = 4
_DEEPEST = 2.5  # cells


@dataclass(frozen=True)
class Snapshot:
    log_firm: Floats
    rate: Floats
    terms: decisions.Terms  # of the dated rights
    held: Floats | None  # cost and worth before the dated decisions, if there are any
    outcomes: Integers | None  # of the anytime decisions, if there are any
    fronts: Floats


def _covering(nodes: Floats, low: float, high: float) -> slice:
    first, last = np.searchsorted(nodes, [low, high])
    return slice(max(int(first) - _MARGIN_NODES, 0), int(last) + _MARGIN_NODES)


def snapshot(state: State, terms: decisions.Terms, coupon: float, view: Window) -> Snapshot:
    grid = state.grid
    rows, columns = _covering(grid.rate, *view.rate), _covering(grid.firm, *view.firm)
    held = outcomes = None
    if decisions.has_choices(terms):
        held = state.fields[: state.worth_field + 1, rows, columns] + coupon
    if state.branches is not None:
        outcomes = (state.branches[rows, columns] & decisions.OUTCOME_MASK).astype(np.int8)
    fronts = state.fronts.copy()
    fronts[:, ROW] -= rows.start
    fronts[:, COLUMN] -= columns.start
    return Snapshot(grid.log_firm[columns], grid.rate[rows], terms, held, outcomes, fronts)


def nodes_along_fronts(
    fronts: Floats, away: int, shape: tuple[int, ...]
) -> tuple[np.ndarray, Integers, Integers]:
    """The nodes `away` steps from each front towards holding: which exist, and where."""
    rows = (fronts[:, ROW] + away * fronts[:, ROW_STEP]).astype(int)
    columns = (fronts[:, COLUMN] + away * fronts[:, COLUMN_STEP]).astype(int)
    exists = (rows >= 0) & (rows < shape[0]) & (columns >= 0) & (columns < shape[1])
    return exists, np.clip(rows, 0, shape[0] - 1), np.clip(columns, 0, shape[1] - 1)


def exercise_depth(exercised: np.ndarray, fronts: Floats) -> Floats:
    """How many cells each node lies inside the anytime boundary; negative where it is held."""
    depth = np.where(exercised, _DEEPEST, -_DEEPEST)
    for away in (-2, 3, -1, 2, 1, 0):
        exists, rows, columns = nodes_along_fronts(fronts, away, depth.shape)
        agrees = exists & (exercised[rows, columns] == (away <= 0))
        depth[rows[agrees], columns[agrees]] = (fronts[:, OFFSET] - away)[agrees]
    return np.clip(depth, -_DEEPEST, _DEEPEST)


def nearest_outcome(outcomes: Integers) -> Integers:
    """At each node, the outcome of the nearest node that does not hold."""
    nearest = distance_transform_edt(
        outcomes == decisions.HOLD, return_distances=False, return_indices=True
    )
    return np.asarray(outcomes[tuple(nearest)])


def regions(kept: Snapshot, firm: Floats, rate: Floats) -> dict[int, Floats]:
    """A field for each outcome that is positive where it is chosen."""
    rows, columns = taps(kept.rate, rate, 4), taps(kept.log_firm, np.log(firm), 4)
    found: dict[int, Floats] = {}
    if kept.outcomes is not None and kept.outcomes.any():
        # The fronts are located one line at a time; a light blur irons out their scatter.
        depth = gaussian_filter(exercise_depth(kept.outcomes > 0, kept.fronts), 0.8, mode="nearest")
        inside, owner = resample(depth, rows, columns), nearest_outcome(kept.outcomes)
        for outcome in np.unique(owner):
            owned = gaussian_filter(np.where(owner == outcome, 4.0, -4.0), 0.8, mode="nearest")
            found[int(outcome)] = np.minimum(inside, resample(owned, rows, columns))
    if kept.held is not None:
        cost, worth = (resample(kept.held[side], rows, columns) for side in (0, -1))
        outcomes, _, slack = decisions.decide_everywhere(kept.terms, 0.0, cost, worth, firm)
        acts = np.where(outcomes != decisions.HOLD, slack, -slack)
        # A dated decision is taken on the values that the anytime ones leave, so it prevails.
        found = {outcome: np.minimum(field, -100 * acts) for outcome, field in found.items()}
        for outcome in np.unique(outcomes[outcomes != decisions.HOLD]):
            dated = 100 * np.where(outcomes == outcome, slack, -slack)
            found[int(outcome)] = np.maximum(dated, found.get(int(outcome), dated))
    return found
