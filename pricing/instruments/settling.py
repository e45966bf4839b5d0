"""Refining a lattice until every price that it gives has settled."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from pricing.engines.grid.levels import error_bound
from pricing.numerics.arrays import Floats, floats

_FEWEST_LEVELS = 3
# The most work that one pass may take, in the units of `Scheme.work`.
_WORK_LIMIT = 1.5e9


class Prices(NamedTuple):
    """Prices and their likely errors, per unit of face."""

    prices: Floats
    errors: Floats


def settle(
    prices_at: Callable[[int], Floats],
    work_at: Callable[[int], float],
    tolerance: float,
    convergence: Floats,
    *,
    extrapolates: bool = False,
) -> Prices:
    """`convergence` is the factor by which a level can be trusted to cut each price's error."""
    # Extrapolation uses up one level.
    history = [prices_at(level) for level in range(_FEWEST_LEVELS + extrapolates)]
    while True:
        by_price = np.transpose(history).tolist()
        errors = floats(
            [
                error_bound(own, (1.0, 1 / cut))
                for own, cut in zip(by_price, convergence, strict=True)
            ]
        )
        if errors.max() <= tolerance or work_at(len(history)) > _WORK_LIMIT:
            return Prices(history[-1], errors)
        history.append(prices_at(len(history)))
