"""The kind of control that is a table of two columns, which `assets/rows.js` draws."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from layouts.fields.kinds import Field, Number

Row = tuple[Any, float]


@dataclass(frozen=True, eq=False)
class Rows(Field):
    """It holds text such as "5: 101; 8: 100", which is also how a link spells it."""

    key: Field
    value: Number
    example: tuple[str, str]
    most: int
    # Whether the second column, in screen units, looks as if decimals were typed for percent.
    # A percent sign then says that it was meant.
    looks_like_decimals: Callable[[Sequence[float]], bool] = lambda column: False

    @property
    def longest(self) -> int:
        return 50 * self.most

    def is_filled(self, held: object) -> bool:
        return bool(str(held or "").strip(";: \t\n"))

    def parse(self, held: object) -> tuple[Row, ...]:
        return _parsed(self, str(held or ""))

    def is_doubtful(self, rows: Sequence[Row]) -> bool:
        return bool(rows) and self.looks_like_decimals([self.value.scale * y for _, y in rows])

    def text(self, value: Sequence[Row]) -> str:
        sign = "%" * self.is_doubtful(value)
        return "; ".join(f"{self.key.text(x)}: {self.value.text(y)}{sign}" for x, y in value)

    def described(self, value: Sequence[Row]) -> str:
        return ", ".join(f"{self.key.described(x)} at {self.value.described(y)}" for x, y in value)


# Every step of a drag sends the same rows again.
@lru_cache(maxsize=64)
def _parsed(field: Rows, text: str) -> tuple[Row, ...]:
    entries = [entry.rpartition(":") for entry in text.split(";") if entry.strip(": \t\n")]
    if len(entries) > field.most:
        raise ValueError(f"There are {len(entries)} rows. Give {field.most} at most.")
    rows = []
    for n, (key, _, value) in enumerate(entries, start=1):
        if not (key.strip() and value.strip()):
            names = f"{field.key.label.lower()} and its {field.value.label.lower()}"
            typed = (key + value).strip()[:20]
            raise ValueError(f"Row {n} needs both its {names}, but has only “{typed}”.")
        try:
            number = field.value.parse(value.strip().removesuffix("%"))
            rows.append((field.key.parse(key), number or 0.0))
        except ValueError as error:
            raise ValueError(f"Row {n}: {error}") from None
    if "%" not in text and field.is_doubtful(rows):
        least = field.value.scale * min((y for _, y in rows if y), key=abs)
        raise ValueError(
            f"{least:g} looks like a decimal, but this column is in percent. Type "
            f"{100 * least:g}, or {least:g}% if that is what you mean."
        )
    return tuple(rows)
