"""The papers' methods as printed: for teaching, and as baselines for the fast engines."""

from __future__ import annotations

from typing import Protocol

from pricing.engines.solution import Solution
from pricing.scenario import Scenario


class TextbookEngine(Protocol):
    def refusal(self, scenario: Scenario) -> str | None: ...

    def solve(self, scenario: Scenario, grid_size: int | None) -> Solution: ...


ENGINES: dict[str, TextbookEngine] = {}
