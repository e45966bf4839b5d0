"""The kinds of control that hold a date or a tenor."""

from __future__ import annotations

import datetime as dt
import re
from dataclasses import dataclass

from layouts.fields.kinds import Field, Number
from layouts.text import day, years
from pricing.market.reading import tenors
from pricing.market.reading.dates import readings
from pricing.model import limits

_EXAMPLE = "Type one such as 15 Apr 2032 or 2032-04-15."
_FULL_YEAR = re.compile(r"(?<!\d)(\d{4}|\d{8})(?!\d)")
_DAY_MONTH_YEAR = re.compile(r"\d{8}|\d+\D+\d+\D+\d|^(?=.*[^\W\d]{3})\D*\d+\D+\d")
_YEARS = re.compile(r"([-−]?(?:\d{1,3}(?:[.,]\d*)?|[.,]\d+)(?:e-\d+)?) ?(?:y|yrs?|years?)?", re.I)


@dataclass(frozen=True, eq=False)
class Date(Field):
    """A day in any spelling that leaves no doubt."""

    is_optional: bool = False
    or_years: Number | None = None  # reads a bare number, as years from settlement

    def parse(self, held: object) -> dt.date | float | None:
        text = " ".join(str("" if held is None else held).split())
        if not text:
            if self.is_optional:
                return None
            raise ValueError(f"A date is needed. {_EXAMPLE}")
        if self.or_years and (number := _YEARS.fullmatch(text)):
            return self.or_years.parse(number[1])
        quoted = f"“{text[:30]}”"
        # The file reader would take a month for its first day, and 32 for 1932.
        if not (_FULL_YEAR.search(text) and _DAY_MONTH_YEAR.search(text)):
            raise ValueError(f"{quoted} needs a day, a month and a year of four digits. {_EXAMPLE}")
        match sorted(set(readings(text).values())):
            case [date]:
                return date
            case [first, second]:
                raise ValueError(
                    f"{quoted} can be read two ways. Type {day(first)} or {day(second)}."
                )
        raise ValueError(f"{quoted} is not a date that exists. {_EXAMPLE}")

    def text(self, value: dt.date | float | str | None) -> str:
        return f"{value:.14g}" if isinstance(value, int | float) else super().text(value)

    def described(self, value: dt.date | float | None) -> str:
        if value is None:
            return ""
        return day(value) if isinstance(value, dt.date) else years(value)

    def to_scenario(self, value: dt.date | float, face: float) -> str | float:
        return value.isoformat() if isinstance(value, dt.date) else value


@dataclass(frozen=True, eq=False)
class Tenor(Field):
    """A term such as "3 Mo" or "10y", read as years. A bare number is years."""

    def parse(self, held: object) -> float:
        text = " ".join(str(held or "").split())
        if (tenor := tenors.typed_tenor(text)) is None:
            raise ValueError(f"“{text[:20]}” is not a tenor. Type 3 Mo or 10 Yr, say.")
        if not limits.is_within(tenor, limits.MATURITY):
            longest = years(limits.MATURITY.high)
            raise ValueError(f"“{text[:20]}” is not from a day to {longest}. Months need Mo.")
        return tenor

    def text(self, value: float) -> str:
        months = round(12 * value, 1)
        is_in_months = value < 1 and abs(months - 12 * value) < 1e-12
        return f"{months:g} Mo" if is_in_months else f"{value:.14g} Yr"

    def described(self, value: float) -> str:
        return tenors.label(value)
