"""Dynamic programming over the bins: the values of holding on that every decision is taken on."""

from __future__ import annotations

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from pricing import progress
from pricing.engines.simulation.breaks import values_before
from pricing.engines.simulation.settlement import Payment, left_after, settle
from pricing.engines.simulation.tables import Axis, Table, read
from pricing.engines.simulation.transitions import Moves, Transitions, transitions_of
from pricing.model.decisions import outcome_of
from pricing.model.scenario import Scenario
from pricing.numerics.arrays import Floats, Integers
from pricing.numerics.jit import kernel


class Policy(NamedTuple):
    """`cliffs` has, by date, layer and rate, the place and size of worth's largest jump."""

    transitions: Transitions
    today: Table
    tables: list[Table]
    cliffs: list[Floats]


@lru_cache(maxsize=2)
def policy_for(scenario: Scenario, seed: int) -> Policy:
    """A policy is too large to keep with its result, which may ask for it again to count defaults
    or to draw. Those of a comparison's two sides are kept here.
    """
    return train(scenario, seed)


def train(scenario: Scenario, seed: int, widening: float = 1.0) -> Policy:
    """`widening` multiplies the usual width of the bins on firm value."""
    with progress.stage(0.0, 0.3):
        transitions = transitions_of(scenario, seed, widening)
    with progress.stage(0.3, 1.0):
        return _work_back(transitions)


def _work_back(transitions: Transitions) -> Policy:
    market, bins, first, regular = transitions
    principal = np.ones((bins.levels.size, bins.rates.size, 4, 2), np.float32)
    tables, cliffs = [Table(Axis(0.0, 1.0, 4), bins.levels, bins.rates, principal)], []
    for n, date in reversed(list(enumerate(market.dates))):
        axis, period = (bins.later, regular) if n else (bins.today, first)
        midway = _reached(axis, period.between_rates)
        reached = _reached(midway, [period.between_layers])
        settled, jumps = values_before(date, tables[-1], reached, bins.subrows)
        by_rate = np.ascontiguousarray(settled.swapaxes(0, 1))
        moved = [_expected(period.between_layers, rows, reached, midway) for rows in by_rate]
        held = [
            _expected(moves, rows, midway, axis)
            for moves, rows in zip(period.between_rates, np.stack(moved, axis=1), strict=True)
        ]
        values = np.array(held, np.float32).reshape(len(held), bins.rates.size, axis.size, 2)
        tables.append(Table(axis, bins.levels[: len(held)], bins.rates, values))
        cliffs.append(jumps)
        progress.report(1 - n / len(market.dates))
    return Policy(transitions, tables.pop(), tables[::-1], cliffs[::-1])


def _reached(axis: Axis, moves: list[Moves]) -> Axis:
    least = min(int(each.least_shift.min()) for each in moves)
    most = max(int(each.least_shift.max()) + each.weights.shape[2] for each in moves)
    return Axis(axis.low + least * axis.step, axis.step, axis.size + most - least)


def _expected(moves: Moves, later: Floats, reached: Axis, axis: Axis) -> Floats:
    """The mean of `later`, which lies along `reached`, over the moves from each bin of `axis`."""
    starts = moves.least_shift + round((axis.low - reached.low) / axis.step)
    return _weighted_sums(moves.weights, starts, later, 2 * axis.size)


@kernel
def _weighted_sums(weights: Floats, starts: Integers, later: Floats, length: int) -> Floats:
    sums = np.zeros((weights.shape[0], length))
    for j in range(weights.shape[0]):
        for row in range(weights.shape[1]):
            for shift in range(weights.shape[2]):
                weight, start = weights[j, row, shift], np.uint64(2 * (starts[j] + shift))
                if weight != 0.0:
                    for i in range(length):
                        sums[j, i] += weight * later[row, start + np.uint64(i)]
    return sums


@kernel
def outcomes_on(date: Payment, table: Table, firm: Floats, rate: Floats) -> tuple[Integers, Floats]:
    """The outcome and its slack at every rate (row) and firm value (column)."""
    outcomes, slack = np.empty((rate.size, firm.size), np.int64), np.empty((rate.size, firm.size))
    for j in range(rate.size):
        for i in range(firm.size):
            held = read(table, math.log(left_after(date, firm[i])), rate[j], table.levels[0])
            branch, _, _, slack[j, i] = settle(date, held.cost, held.worth, firm[i])
            outcomes[j, i] = outcome_of(branch)
    return outcomes, slack
