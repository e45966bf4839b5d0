"""What a backward pass carries, and what an engine must do with it."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from pricing.arrays import Floats, Integers
from pricing.decisions import Terms
from pricing.engines.grid.continuous_exercise import FRONT_WIDTH
from pricing.engines.grid.dated_exercise import Quadrature
from pricing.engines.grid.domain import Grid


@dataclass
class State:
    grid: Grid
    fields: Floats  # cost, then worth if it differs, then default probabilities
    worth_field: int
    host: Floats  # the host bond on each rate row
    # Under continuous exercise, the latest decisions and their boundaries.
    undecided: Floats | None = None  # the fields before them
    branches: Integers | None = None
    fronts: Floats = field(default_factory=lambda: np.empty((0, FRONT_WIDTH)))


class Scheme(Protocol):
    """An engine at one level of refinement."""

    quadrature: Quadrature
    interpolation_order: int
    convergence: float  # the factor by which one level can be trusted to cut the error
    extra_stops: list[float]  # times at which the scheme wants to change its grid

    def grid_for(self, time: float) -> Grid:
        """The grid for decisions at `time` and the steps before it. Ask from maturity backwards."""

    def work(self) -> float:
        """A rough count of nanoseconds for one field, which bounds refinement."""

    def advance(self, state: State, start: float, end: float, terms: Terms) -> None:
        """Carry `state` back from `end` to `start`, with the anytime rights in `terms`."""
