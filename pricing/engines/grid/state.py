"""What a backward pass carries, and what an engine must do with it."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

import numpy as np

from pricing.engines.grid.continuous_exercise import FRONT_WIDTH
from pricing.engines.grid.domain import Grid
from pricing.engines.grid.intervals import Intervals
from pricing.numerics.arrays import Floats, Integers


@dataclass
class State:
    grid: Grid
    fields: Floats  # cost, then worth if it differs, then default probabilities
    worth_field: int
    host: Floats  # the host bond on each rate row
    # Under continuous exercise, the latest decisions and their boundaries.
    branches: Integers | None = None
    fronts: Floats = field(default_factory=lambda: np.empty((0, FRONT_WIDTH)))


class Run(NamedTuple):
    """Consecutive intervals on one grid."""

    first: int
    stop: int


class History(NamedTuple):
    """Room to keep, for each interval of a run, every `stride`th node from a corner."""

    row: int
    column: int
    stride: int
    held: Floats  # cost and worth before the dated decisions; no fields if there are none
    marks: np.ndarray  # the outcome and depth of the anytime decisions; likewise


class Scheme(Protocol):
    """An engine at one level of refinement."""

    interpolation_order: int
    change_weights: tuple[
        float, ...
    ]  # each of the last changes, times its weight, bounds the error
    is_uneven: bool  # whether levels may rest on a plateau, and then move again
    is_erratic: bool  # whether errors may grow from date to date, and so not fall with the level
    extrapolation: float  # the share of the last change that finer levels are expected to add
    extra_stops: list[float]  # times at which the scheme wants to change its grid

    def grid_for(self, time: float) -> Grid:
        """The grid for decisions at `time` and the steps before it.

        Ask about each time first from maturity backwards.
        """

    def work(self) -> float:
        """A rough count of nanoseconds for one pass, which bounds refinement."""

    def advance(self, state: State, intervals: Intervals, run: Run, history: History) -> None:
        """Carry `state` back through a run, and record each interval that reports."""
