"""Today's values anywhere in the window, from the nodes of one pass."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from pricing import decisions, schedule
from pricing.arrays import Floats, Integers
from pricing.engines.grid import policy
from pricing.engines.grid.interpolation import resample, taps
from pricing.engines.grid.state import State
from pricing.engines.solution import Values, choose
from pricing.scenario import Scenario

_EXTENSION_DEPTH = 4


@dataclass(frozen=True)
class Sheet:
    """The values of holding on today. Under continuous exercise, also where nobody does."""

    log_firm: Floats
    rate: Floats
    order: int
    fields: Floats  # worth, then default probabilities
    depth: Floats | None = None
    owner: Integers | None = None

    @classmethod
    def of(cls, state: State, order: int) -> Sheet:
        grid, fields = state.grid, state.fields[state.worth_field :].copy()
        if state.branches is None or not state.branches[:, 1:].any():
            return cls(grid.log_firm, grid.rate, order, fields)
        outcomes = (state.branches & decisions.OUTCOME_MASK).astype(np.int8)
        exercised = outcomes != decisions.HOLD
        _extend(fields, exercised, state.fronts)
        depth = policy.exercise_depth(exercised, state.fronts)
        return cls(grid.log_firm, grid.rate, order, fields, depth, policy.nearest_outcome(outcomes))

    def probabilities(self, firm: Floats, rate: Floats) -> Floats:
        rows = taps(self.rate, rate, self.order)
        columns = taps(self.log_firm, np.log(firm), self.order)
        return np.array([resample(field, rows, columns) for field in self.fields[1:]])

    def held(self, firm: Floats, rate: Floats) -> Values:
        """The value of holding on, with the outcome that the lattice chose nearby."""
        log_firm, worth = np.log(firm), self.fields[0]
        rows, columns = taps(self.rate, rate, self.order), taps(self.log_firm, log_firm, self.order)
        price = resample(worth, rows, columns)
        outcome = np.full(price.shape, decisions.HOLD)
        if self.depth is not None and self.owner is not None:
            near_rows, near_columns = taps(self.rate, rate, 2), taps(self.log_firm, log_firm, 2)
            nearest = [near.first + near.value.argmax(axis=1) for near in (near_rows, near_columns)]
            inside = resample(self.depth, near_rows, near_columns) > 0
            outcome = np.where(inside, self.owner[np.ix_(*nearest)], outcome)
        return Values(
            price,
            resample(worth, rows, columns, row_slope=True),
            resample(worth, rows, columns, column_slope=True) / firm,
            outcome,
        )


def _extend(fields: Floats, exercised: np.ndarray, fronts: Floats) -> None:
    """Continue the held values smoothly past each front, so that no stencil spans a kink."""
    shape = exercised.shape
    held = [policy.nodes_along_fronts(fronts, away, shape) for away in (1, 2, 3)]
    first, second, third = (fields[:, rows, columns] for _, rows, columns in held)
    exists, rows, columns = held[2]
    curvature = np.where(exists & ~exercised[rows, columns], first - 2 * second + third, 0.0)
    for steps in range(_EXTENSION_DEPTH, 0, -1):
        exists, rows, columns = policy.nodes_along_fronts(fronts, 1 - steps, shape)
        wanted = exists & exercised[rows, columns]
        extended = first + steps * (first - second) + steps * (steps + 1) / 2 * curvature
        fields[:, rows[wanted], columns[wanted]] = extended[:, wanted]


def exercise_today(scenario: Scenario, held: Values, firm: Floats) -> Values:
    """Replace the held values by the exact payoff wherever someone acts today."""
    terms = decisions.terms_at(scenario, 0.0, anytime=True)
    if not decisions.has_choices(terms):
        return held
    accrued = schedule.accrued_interest(scenario.bond)
    by_issuer = np.isin(held.outcome, [decisions.CALL, decisions.FORCED_CONVERSION])
    by_issuer |= (held.outcome == decisions.DEFAULT) & terms.may_default
    by_holders = (held.outcome != decisions.HOLD) & ~by_issuer
    # An extreme holding value makes the rules pick the payoff that the lattice picked. Elsewhere
    # they only keep the interpolated price within its bounds.
    cost = np.where(by_issuer, 1e300, held.price)
    worth = np.where(by_holders, -1e300, held.price)
    outcome, price, _ = decisions.decide_everywhere(terms, accrued, cost, worth, firm)
    bump = 1e-7
    lower = decisions.decide_everywhere(terms, accrued, cost, worth, firm * (1 - bump))[1]
    slope = np.clip((price - lower) / (bump * firm), 0.0, 1.0)
    return choose(outcome != decisions.HOLD, Values(price, 0 * price, slope, outcome), held)
