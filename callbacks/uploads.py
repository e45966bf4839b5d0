"""Reading the files that a request brings. Nothing from them is cached, logged or stored."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from dash import html

from callbacks import messages
from layouts import uploads as cards
from pricing import ScenarioError
from pricing.market import example_file

_Data = TypeVar("_Data")


class Uploads:
    """`given` holds, for each kind of file, any `name` and `data`, and any `corrections`."""

    def __init__(self, given: Mapping[str, Any]) -> None:
        self._given = given
        self.has_own = any("data" in (each or {}) for each in given.values())
        self.cards: list[html.Section] = []
        self.sources: list[tuple[str, str]] = []
        self.examples: list[str] = []

    def read(self, slot: str, reader: Callable[..., _Data], **options: Any) -> _Data | None:
        """The user's file, or else the example. None if its card has a question or an error."""
        given = self._given.get(slot) or {}
        corrections = given.get("corrections", {})
        if is_example := "data" not in given:
            _, source, content = example_file(slot)
            self.examples.append(slot)
        else:
            source, content = given["name"][:100], messages.decoded(given["data"])
        data: Any = None
        try:
            data = reader(content, **(options | corrections))
            outcome = data.reading
        except ScenarioError as error:
            outcome = error
        self.cards.append(cards.card(slot, source, corrections, outcome, is_example=is_example))
        self.sources.append((cards.NAMES[slot], source))
        found: _Data | None = data
        return found
