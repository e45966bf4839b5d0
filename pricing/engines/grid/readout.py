"""Today's values anywhere in the window, from the nodes of one pass."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from pricing.engines.grid import policy
from pricing.engines.grid.continuous_exercise import holds, node_along
from pricing.engines.grid.state import State
from pricing.engines.solution import Values, choose
from pricing.model import decisions, rights
from pricing.model.scenario import Scenario
from pricing.numerics.arrays import Floats, Integers
from pricing.numerics.interpolation import Taps, resample, taps
from pricing.numerics.jit import helper, lean_kernel

_EXTENSION_DEPTH = 4


@dataclass(frozen=True)
class HeldValues:
    """The values of holding on today. Under continuous exercise, also where nobody does."""

    log_firm: Floats
    rate: Floats
    order: int
    fields: Floats  # worth, then default probabilities
    marks: np.ndarray | None = None  # as in `History`

    @classmethod
    def of(cls, state: State, order: int) -> HeldValues:
        grid, fields = state.grid, state.fields[state.worth_field :].copy()
        if state.branches is None:
            return cls(grid.log_firm, grid.rate, order, fields)
        extend_held(fields, state.branches, state.fronts)
        return cls(grid.log_firm, grid.rate, order, fields, marks_of(state.branches, state.fronts))

    def probabilities(self, firm: Floats, rate: Floats) -> Floats:
        rows = taps(self.rate, rate, self.order)
        columns = taps(self.log_firm, np.log(firm), self.order)
        return np.array([resample(field, rows, columns) for field in self.fields[1:]])

    def held(self, firm: Floats, rate: Floats) -> Values:
        """The value of holding on, with the outcome that the lattice chose nearby."""
        log_firm, worth = np.log(firm), self.fields[0]
        rows, columns = taps(self.rate, rate, self.order), taps(self.log_firm, log_firm, self.order)
        return Values(
            resample(worth, rows, columns),
            resample(worth, rows, columns, row_slope=True),
            resample(worth, rows, columns, column_slope=True) / firm,
            self._outcomes(log_firm, rate),
        )

    def _outcomes(self, log_firm: Floats, rate: Floats) -> Integers:
        outcomes = np.zeros((rate.size, log_firm.size), np.int64)
        if self.marks is not None:
            _read_marks(
                self.marks, taps(self.rate, rate, 2), taps(self.log_firm, log_firm, 2), outcomes
            )
        return outcomes


def marks_of(branches: Integers, fronts: Floats) -> np.ndarray:
    """`History.marks` for one instant, on every node."""
    marks = np.empty((2, *branches.shape), np.float32)
    policy.keep_marks(policy.NO_HISTORY._replace(marks=marks[None]), 0, branches, fronts)
    return marks


@helper
def nearest_acting(
    marks: np.ndarray, rows: Taps, columns: Taps, n: int, m: int
) -> tuple[float, int, int]:
    """A point's depth inside a boundary, and the nearest corner of its cell that does not hold."""
    depth, nearest, row, column = 0.0, -1.0, rows.first[n], columns.first[m]
    for corner in range(4):
        j, i = rows.first[n] + (corner >> 1), columns.first[m] + (corner & 1)
        weight = rows.value[n, corner >> 1] * columns.value[m, corner & 1]
        depth += weight * marks[policy.DEPTH, j, i]
        if marks[policy.OUTCOME, j, i] != decisions.HOLD and weight > nearest:
            nearest, row, column = weight, j, i
    return depth, row, column


@lean_kernel
def _read_marks(marks: np.ndarray, rows: Taps, columns: Taps, outcomes: Integers) -> None:
    for n in range(outcomes.shape[0]):
        for m in range(outcomes.shape[1]):
            depth, j, i = nearest_acting(marks, rows, columns, n, m)
            outcomes[n, m] = int(marks[policy.OUTCOME, j, i]) if depth > 0 else decisions.HOLD


@lean_kernel
def extend_held(fields: Floats, branches: Integers, fronts: Floats) -> None:
    """Continue the held values smoothly past each front, so that no stencil spans a kink."""
    rows, columns = branches.shape
    for steps in range(_EXTENSION_DEPTH, 0, -1):
        for n in range(fronts.shape[0]):
            j, i = node_along(fronts, n, 1 - steps)
            if not (0 <= j < rows and 0 <= i < columns and branches[j, i] != decisions.HOLD):
                continue
            near, middle, far = (
                node_along(fronts, n, 1),
                node_along(fronts, n, 2),
                node_along(fronts, n, 3),
            )
            for field in range(fields.shape[0]):
                values = fields[field]
                change = values[near] - values[middle]
                bend = change - values[middle] + values[far] if holds(branches, *far) else 0.0
                values[j, i] = values[near] + steps * change + steps * (steps + 1) / 2 * bend


def exercise_today(scenario: Scenario, held: Values, firm: Floats) -> Values:
    """Replace the held values by the exact payoff wherever someone acts today."""
    if not rights.decides_continuously(scenario):
        return held
    terms = rights.terms_at(scenario, 0.0, anytime=True)
    accrued = scenario.schedule.accrued
    by_issuer = (held.outcome == decisions.CALL) | (held.outcome == decisions.FORCED_CONVERSION)
    by_issuer |= (held.outcome == decisions.DEFAULT) & terms.may_default
    by_holders = (held.outcome != decisions.HOLD) & ~by_issuer
    # An extreme holding value makes the rules pick the payoff that the lattice picked. Elsewhere
    # they only keep the interpolated price within its bounds.
    cost = np.where(by_issuer, 1e300, held.price)
    worth = np.where(by_holders, -1e300, held.price)
    outcome, price, _ = decisions.decide_everywhere(terms, accrued, cost, worth, firm)
    if not outcome.any():
        return held._replace(outcome=outcome)
    bump = 1e-7
    lower = decisions.decide_everywhere(terms, accrued, cost, worth, firm * (1 - bump))[1]
    slope = np.clip((price - lower) / (bump * firm), 0.0, 1.0)
    return choose(outcome != decisions.HOLD, Values(price, 0 * price, slope, outcome), held)
