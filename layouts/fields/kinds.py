"""The kinds of control. One declaration draws a control, reads it, saves it and describes it.

A control holds what the user typed, in screen units: percent, or per 100 of face. Reading it gives
a value in the library's units.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import KW_ONLY, dataclass, replace
from functools import lru_cache
from typing import Any, Literal, NamedTuple

from layouts.text import MULTIPLES, money, signed
from pricing.analytics.comparison import Question
from pricing.model import limits
from pricing.model.limits import Range

Values = Mapping[str, Any]  # what each control holds, by id
Condition = Callable[[Values], bool]

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
# "1,250" is a thousand and more in some countries and one and a quarter in others.
_AMBIGUOUS_COMMA = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?")
_ABBREVIATED = re.compile(rf"(.*\d) ?({'|'.join(MULTIPLES)})", re.IGNORECASE)
_LONGEST_NUMBER = 40  # characters


class FormError(Exception):
    """Inputs that cannot be priced. `messages` has one for each control at fault."""

    def __init__(self, messages: dict[str, str]) -> None:
        super().__init__(messages)
        self.messages = messages


class Off(NamedTuple):
    """When a control does not apply. It is then disabled with the reason beside it, or hidden."""

    when: Condition
    reason: str = ""
    hides: bool = False


@dataclass(frozen=True, eq=False)
class Field:
    """What every kind declares. `id` is also the control's name in links."""

    id: str
    label: str
    help: str
    # What a link that leaves the control out means. Once released it never changes, so a new
    # control takes the value that leaves old links as they were.
    base: str
    _: KW_ONLY
    opens_on: str | None = None  # if not on `base`
    path: str = ""  # its key in the scenario, where one key holds its value as it is
    absent: object = None  # the value that stands for a scenario without that key
    part_of: str = ""  # or else the key that it shares with others, in `callbacks/form.py`
    off: tuple[Off, ...] = ()
    hint: Callable[[Question, Values], str] | None = None  # says when its effect may surprise
    caption: Literal["always", "if changed", "never"] = "always"
    has_control: bool = True  # if not, buttons set it and the browser keeps it

    @property
    def opening(self) -> Any:
        return self.from_link(self.base if self.opens_on is None else self.opens_on)

    @property
    def longest(self) -> int:
        """How much text the server takes."""
        return 200

    def why_off(self, values: Values) -> Off | None:
        return next((rule for rule in self.off if rule.when(values)), None)

    def given(self, values: Values) -> Field:
        """The control as the other controls make it."""
        return self

    def read(self, values: Values) -> Any:
        """Raises `FormError`."""
        try:
            return self.given(values).parse(values.get(self.id))
        except ValueError as error:
            raise FormError({self.id: str(error)}) from None

    def parse(self, held: object) -> Any:
        """Raises `ValueError` with the message for the user."""
        raise NotImplementedError

    def text(self, value: Any) -> str:
        """What to type for `value`."""
        return "" if value is None else str(value)

    def described(self, value: Any) -> str:
        """`value` in a caption."""
        return self.text(value)

    def to_scenario(self, value: Any, face: float) -> Any:
        return value

    def from_scenario(self, stored: Any, face: float) -> Any:
        return stored

    def to_link(self, held: object) -> str:
        return f"{held:.10g}" if isinstance(held, int | float) else str(held or "").strip()

    def from_link(self, text: str) -> Any:
        """What the control is to hold. Raises `ValueError` only if it cannot hold `text`."""
        return text


def only_if(field: Field, *held: str, reason: str = "") -> tuple[Off]:
    """Hides a control unless `field` holds one of `held`."""
    return (Off(lambda values: values.get(field.id) not in held, reason, hides=True),)


def unit_hint(name: str, below: float, words: str) -> Callable[[object, Values], str]:
    """For a number so small that it was probably typed in another unit."""

    def hint(_: object, values: Values) -> str:
        typed = _NUMBER.match(str(values.get(name)).strip().replace(",", "."))
        return words if typed and 0 < abs(float(typed[0])) < below else ""

    return hint


@dataclass(frozen=True, eq=False)
class Number(Field):
    slider: Range | None
    step: float
    allowed: Range  # in the library's units
    _: KW_ONLY
    unit: str = "%"
    scale: float = 100.0  # screen units for each of the library's
    symbol: str = ""  # what follows an underscore is a subscript
    is_whole: bool = False
    is_money: bool = False  # the scenario holds it times the face of all of the debt
    example: str = ""  # with one, the box may be left empty
    too_low: str = ""  # says why, in place of the range
    too_high: str = ""
    shock: float | None = None  # the tornado's, in screen units. With one, it can be swept
    variant: Callable[[Values], Mapping[str, Any]] | None = None  # what other controls change in it

    def given(self, values: Values) -> Number:
        changes = self.variant(values) if self.variant else {}
        return _varied(self, **changes) if changes else self

    def typed(self, values: Values) -> float | None:
        """None for a mistake, which gets its own message when the control is read."""
        with suppress(ValueError):
            return self.parse(values.get(self.id))
        return None

    def parse(self, held: object) -> float | None:
        text = "" if held is None else str(held).strip().replace("−", "-")
        text = text.removesuffix(self.unit).strip()
        if not text:
            if self.example:
                return None
            raise self._refused("The box is empty.")
        if _AMBIGUOUS_COMMA.fullmatch(text):
            raise ValueError(
                f"“{text}” can be read two ways. Use a decimal point, or leave out the comma."
            )
        digits = text.replace(",", "" if _GROUPED.fullmatch(text) else ".")
        if len(text) > _LONGEST_NUMBER or not _NUMBER.fullmatch(digits):
            raise self._refused(f"“{text[:20]}” is not a number.")
        value = rounded(float(digits) / self.scale)
        if self.too_low and value < self.allowed.low:
            raise ValueError(self.too_low)
        if self.too_high and value > self.allowed.high:
            raise ValueError(self.too_high)
        if not limits.is_within(value, self.allowed):
            raise self._refused(f"{self.shown(value)} is out of range.")
        if self.is_whole and value != round(value):
            raise self._refused(f"{self.shown(value)} is a fraction.")
        return value

    def _refused(self, cause: str) -> ValueError:
        low, high = map(self.shown, self.allowed)
        kind = "whole number" if self.is_whole else "number"
        return ValueError(f"{cause} Type a {kind} from {low} to {high}.")

    def shown(self, value: float, digits: int = 6) -> str:
        return signed(f"{value * self.scale:z,.{digits}g}") + "%" * (self.unit == "%")

    def text(self, value: float | None) -> str:
        return "" if value is None else f"{value * self.scale:z.14g}"

    def described(self, value: float | None) -> str:
        unit = f" {self.unit}" * (self.unit not in ("", "%"))
        return "" if value is None else self.shown(value) + unit

    def to_scenario(self, value: float, face: float) -> float:
        if not self.is_money:
            return value
        # The box holds a rounded ratio. A shorter amount with the same ratio is the one meant.
        short = float(f"{value * face:.12g}")
        return short if rounded(short / face) == value else rounded(value * face)

    def from_scenario(self, stored: float, face: float) -> float:
        return stored / face if self.is_money else stored


@lru_cache(maxsize=256)
def _varied(field: Number, **changes: Any) -> Number:
    return replace(field, **changes)


@dataclass(frozen=True, eq=False)
class Amount(Number):
    """Money, which may be typed as "20.8bn" or "750m"."""

    def parse(self, held: object) -> float | None:
        if not (found := _ABBREVIATED.fullmatch(str(held).strip())):
            return super().parse(held)
        return super().parse(f"{(super().parse(found[1]) or 0) * MULTIPLES[found[2].lower()]:.14g}")

    def _refused(self, cause: str) -> ValueError:
        return ValueError(f"{cause} Type a positive amount, such as 2500, 750m or 10bn.")

    def text(self, value: float | None) -> str:
        return "" if value is None else money(value, 14).replace(",", "")

    def described(self, value: float | None) -> str:
        return "" if value is None else money(value, 6)


def rounded(value: float) -> float:
    """Makes 5.1% the same 0.051 that a scenario file would hold."""
    return float(f"{value:.14g}")


@dataclass(frozen=True, eq=False)
class NumberList(Field):
    """An optional list, whose entries each hold one number for each of `parts`."""

    parts: tuple[Number, ...]
    example: str
    most: int

    @property
    def longest(self) -> int:
        return 120 * self.most

    def parse(self, held: object) -> list[tuple[Any, ...]]:
        entries = [entry for entry in str(held or "").split(";") if entry.strip()]
        if len(entries) > self.most:
            raise ValueError(f"There are {len(entries)} entries. Give {self.most} at most.")
        found = []
        for entry in entries:
            pieces, quoted = entry.split(":"), f"“{entry.strip()[:20]}”"
            if len(pieces) != len(self.parts):
                shape = ": ".join(part.label.lower() for part in self.parts)
                raise ValueError(f"{quoted} is not “{shape}”. Try {self.example}.")
            try:
                found.append(tuple(map(Number.parse, self.parts, pieces)))
            except ValueError as error:
                raise ValueError(f"In {quoted}: {error}") from None
        return found

    def text(self, value: list[tuple[float, ...]]) -> str:
        return "; ".join(": ".join(map(Number.text, self.parts, entry)) for entry in value)


@dataclass(frozen=True, eq=False)
class Text(Field):
    """Optional text, which whatever uses it checks."""

    example: str = ""
    most_letters: int | None = None  # a link's is cut to this

    def parse(self, held: object) -> str | None:
        return str(held or "").strip() or None

    def from_link(self, text: str) -> str:
        return text[: self.most_letters]


@dataclass(frozen=True, eq=False)
class Choice(Field):
    options: dict[str, str]  # the label of each value
    is_menu: bool = False  # too many options for a row of buttons

    @property
    def longest(self) -> int:
        return 80

    def parse(self, held: object) -> str:
        if isinstance(held, str) and held in self.options:
            return held
        names = list(self.options.values())
        listed = f"one of {', '.join(names)}" if len(names) < 9 else "one from the list"
        raise ValueError(f"“{str(held)[:20]}” is not a choice. Choose {listed}.")

    def described(self, value: str) -> str:
        return self.options[value]

    def to_scenario(self, value: str, face: float) -> int | str:
        return int(value) if value.isdigit() else value


@dataclass(frozen=True, eq=False)
class Checkbox(Field):
    """It holds a list of its own id while ticked, as Dash has it."""

    def parse(self, held: object) -> bool:
        return bool(held)

    def holding(self, is_ticked: bool) -> list[str]:
        return [self.id] if is_ticked else []

    def to_link(self, held: object) -> str:
        return "on" if held else "off"

    def from_link(self, text: str) -> list[str]:
        if text not in ("on", "off"):
            raise ValueError(f"“{text[:20]}” is not a choice.")
        return self.holding(text == "on")


@dataclass(frozen=True, eq=False)
class TimeSlider(Field):
    """A slider of years with no box. Its page sets its scale."""

    # Today lies before zero on the scale when the first period is short.
    _YEARS = Range(-1, limits.MATURITY.high)

    def parse(self, held: object) -> float:
        return float(held) if isinstance(held, int | float) and abs(held) < 1e6 else 0.0

    def from_link(self, text: str) -> float:
        try:
            return limits.checked_number(self.id, float(text), self._YEARS)
        except ValueError:
            raise ValueError(f"“{text[:20]}” is not a number of years.") from None
