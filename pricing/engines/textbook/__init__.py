"""The papers' methods as printed: for teaching, and as baselines for the fast engines."""

from __future__ import annotations

from typing import Protocol

from pricing.engines.solution import Solution
from pricing.engines.textbook import binomial, chebyshev, numeraire
from pricing.model.scenario import Scenario


class TextbookEngine(Protocol):
    def refusal(self, scenario: Scenario) -> str | None: ...

    def solve(self, scenario: Scenario, grid_size: int | None) -> Solution: ...

    def value(self, scenario: Scenario, grid_size: int) -> float:
        """The dirty price per unit of face from one pass, with no error estimate or slopes."""

    def sizes(self, scenario: Scenario) -> list[int]:
        """Rising grid sizes for a chart of error against time. The last takes about 2 seconds."""


ENGINES: dict[str, TextbookEngine] = {
    "chebyshev": chebyshev,
    "binomial": binomial,
    "numeraire": numeraire,
}
