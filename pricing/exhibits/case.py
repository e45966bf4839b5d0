"""One point of an exhibit: a scenario with changes, priced at most once."""

from __future__ import annotations

import copy
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

from pricing.engines import AUTO
from pricing.model.scenario import Scenario
from pricing.numerics.lazy import lazy
from pricing.result import DEFAULT_TOLERANCE, Result, price

# Keys are dotted paths into the scenario, such as "rates.r0" or "bond.call"; None removes a block.
# Any other key is a setting: "engine", "tolerance", "grid_size", or one that a measure reads.
Changes = Mapping[str, Any]

_BLOCKS = ("firm", "rates", "bond", "default", "compare", "view")
T = TypeVar("T")


def changed(scenario: Scenario, changes: Changes) -> Scenario:
    """Whole blocks are replaced before the fields inside them. Settings are left out."""
    data = scenario.to_dict()
    for path in sorted(changes, key=lambda path: path.count(".")):
        *parents, name = path.split(".")
        if path.partition(".")[0] not in _BLOCKS:
            continue
        block = data
        for parent in parents:
            # A removed block takes its fields with it, so a line can opt out of a sweep.
            block = {} if block.setdefault(parent, {}) is None else block[parent]
        block[name] = copy.deepcopy(changes[path])
    return Scenario.from_dict(data)


@dataclass(frozen=True, eq=False)
class Case:
    """Cases derived from one another share their solves."""

    base: Scenario
    changes: Changes = field(default_factory=dict)
    # The changes of the cases that were read although their solve missed its tolerance.
    missed: list[Changes] = field(default_factory=list)
    _memo: dict[Hashable, Any] = field(default_factory=dict)

    def but(self, *changes: Changes) -> Case:
        """This case with further changes. Of two changes to one key, the later wins."""
        merged = dict(self.changes)
        for more in changes:
            merged.update(more)
        return replace(self, changes=merged)

    @lazy
    def scenario(self) -> Scenario:
        return changed(self.base, self.changes)

    @property
    def engine(self) -> str:
        return str(self.changes.get("engine", AUTO))

    @property
    def tolerance(self) -> float:
        return float(self.changes.get("tolerance", DEFAULT_TOLERANCE))

    def result(self) -> Result:
        size = self.changes.get("grid_size")
        result = self.shared(price, self.scenario, self.engine, self.tolerance, grid_size=size)
        # A grid of a stated size is asked for its error, not for an accuracy.
        self.record(converged=result.converged or size is not None)
        return result

    def shared(self, function: Callable[..., T], *args: Hashable, **options: Hashable) -> T:
        """Call `function` once for each set of arguments in the whole exhibit."""
        key = (function, args, tuple(sorted(options.items())))
        if key not in self._memo:
            self._memo[key] = function(*args, **options)
        value: T = self._memo[key]
        return value

    def record(self, *, converged: bool) -> None:
        """A measure that solves without `result` says here whether it met its tolerance."""
        if not converged:
            self.missed.append(self.changes)
