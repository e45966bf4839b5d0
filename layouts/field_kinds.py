"""The kinds of input. Each is described once, for both drawing it and reading it.

Numbers here are as they appear on screen: in percent, or per 100 of face.
"""

from __future__ import annotations

from dataclasses import dataclass

from layouts.text import signed
from pricing.model.limits import Range


@dataclass(frozen=True)
class Number:
    id: str
    label: str
    help: str
    start: float
    slider: Range | None
    step: float
    allowed: Range  # in the library's units
    unit: str = "%"
    scale: float = 100.0  # screen units for each of the library's
    symbol: str = ""  # what follows an underscore is a subscript
    is_whole: bool = False

    @property
    def opening(self) -> str:
        return f"{self.start:g}"

    def shown(self, value: float, digits: int = 6) -> str:
        return signed(f"{value * self.scale:z,.{digits}g}") + "%" * (self.unit == "%")

    def text(self, value: float) -> str:
        """What to type for `value`, which is in the library's units."""
        return f"{value * self.scale:z.14g}"


@dataclass(frozen=True)
class Numbers:
    """An optional list, whose entries each hold one number for each of `parts`."""

    id: str
    label: str
    help: str
    parts: tuple[Number, ...]
    example: str
    most: int
    opening: str = ""

    def text(self, entries: list[tuple[float, ...]]) -> str:
        return "; ".join(": ".join(map(Number.text, self.parts, entry)) for entry in entries)


@dataclass(frozen=True)
class Words:
    """Optional text, which whatever uses it checks."""

    id: str
    label: str
    help: str
    example: str
    opening: str = ""


@dataclass(frozen=True, eq=False)
class Choice:
    id: str
    label: str
    help: str
    options: dict[str, str]  # the label of each value
    start_index: int = 0
    is_menu: bool = False  # too many options for a row of buttons

    @property
    def opening(self) -> str:
        return list(self.options)[self.start_index]


Field = Number | Numbers | Words | Choice
