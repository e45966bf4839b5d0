"""The numbers that a paper prints."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pricing.exhibits.computed import Check, Quantity, rounding


class Differs(NamedTuple):
    """A printed value that is known to lie outside its allowance, and why."""

    value: float
    note: str


@dataclass(frozen=True)
class Printed:
    """One line's printed values, in the units shown and to `decimals` places.

    `values` has an entry for each point, None where nothing is printed; or it is keyed by the
    input's value. `within` defaults to rounding. A wider one needs a `note`, which gives the
    reason and never a recomputed number.
    """

    values: Sequence[float | Differs | None] | Mapping[float, float | Differs]
    decimals: int
    within: float | None = None
    note: str = ""

    def by_position(self, inputs: Sequence[float]) -> dict[int, float | Differs]:
        if isinstance(self.values, Mapping):
            return {_position(at, inputs): value for at, value in self.values.items()}
        pairs = zip(range(len(inputs)), self.values, strict=True)
        return {n: value for n, value in pairs if value is not None}

    def check(self, label: str, quantity: Quantity, entry: float | Differs, found: float) -> Check:
        value, note = entry if isinstance(entry, Differs) else (entry, self.note)
        return Check(
            label=label,
            quantity=quantity,
            printed=value,
            printed_decimals=self.decimals,
            recomputed=found if math.isfinite(found) else None,
            allowance=rounding(self.decimals) if self.within is None else self.within,
            expected_within=not isinstance(entry, Differs),
            note="" if abs(found - value) <= rounding(self.decimals) else note,
        )


def _position(value: float, inputs: Sequence[float]) -> int:
    matches = np.flatnonzero(np.isclose(inputs, value, rtol=1e-9, atol=1e-12))
    if not matches.size:
        raise ValueError(f"A value is printed at {value}, which the panel does not compute.")
    return int(matches[0])
