"""Market data once it is read."""

from __future__ import annotations

import dataclasses
import datetime as dt
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from pricing.errors import ScenarioError, invalid
from pricing.market.periods import Dates, frequency_of, optional_date
from pricing.market.reading.reading import Reading
from pricing.model import limits
from pricing.model.curve import CURVE_KINDS, YieldCurve
from pricing.model.validation import DECIMALS, check_choice
from pricing.numerics.arrays import Floats

# Wider than a scenario allows. Beyond it a value is a code for "missing", or in another unit.
PLAUSIBLE_RATES = limits.Range(-0.2, 2.0)


def _store(part: object, name: str, kind: str) -> None:
    """Keep a field as a flat array of its own, with nothing missing."""
    try:
        array = np.array(getattr(part, name), dtype=kind)
    except (TypeError, ValueError):
        array = np.empty(0)
    if array.ndim != 1 or array.size == 0 or not np.isfinite(array).all():
        what = "numbers" if kind == "float64" else "dates"
        raise ScenarioError(f"{name} must be a flat list of {what}, with none missing.", name)
    object.__setattr__(part, name, array)


@dataclass(frozen=True, eq=False)
class Series:
    """Values on rising dates. Rates are decimals.

    `timing` is what a row stands for: the ``day`` of its date, or its period's ``average`` or
    ``end``. `reading` is there if the series came from a file.
    """

    dates: Dates
    values: Floats
    name: str = "series"
    timing: str = "day"
    reading: Reading | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        _store(self, "dates", "datetime64[D]")
        _store(self, "values", "float64")
        check_choice("timing", self.timing, ("day", "average", "end"))
        if self.dates.size != self.values.size or np.any(self.dates[1:] <= self.dates[:-1]):
            raise ScenarioError("dates must rise, with one for each of the values.", "dates")

    @property
    def frequency(self) -> str:
        return frequency_of(self.dates)

    @property
    def warnings(self) -> tuple[str, ...]:
        return self.reading.warnings if self.reading else ()


def between(
    series: Series, start: str | dt.date | None, end: str | dt.date | None, least: int
) -> Series:
    """The part from `start` to `end`, both included, which must hold `least` observations."""
    if not isinstance(series, Series):
        raise invalid("series", series, "it must be a Series. Use read_rates or read_prices.")
    first, last = optional_date("start", start), optional_date("end", end)
    if first and last and first > last:
        raise invalid("start", str(first), f"it must not be after the end, {last}.")
    dates = series.dates
    inside = (dates >= np.datetime64(first or dates[0])) & (
        dates <= np.datetime64(last or dates[-1])
    )
    if inside.sum() < least:
        where = " in the chosen range" if first or last else ""
        raise ScenarioError(
            f"{series.name} has {inside.sum()} observations{where}, but at least {least} are "
            f"needed. Its dates run from {dates[0]} to {dates[-1]}. Give a longer history.",
            "start" if first else "end" if last else "file",
        )
    return dataclasses.replace(series, dates=dates[inside], values=series.values[inside])


@dataclass(frozen=True, eq=False)
class ParCurve:
    """`yields` as decimals, at `tenors` in years. `dates` are all in its file.

    They are semiannual par yields, or with the `kind` ``zero``, continuously compounded zero rates.
    """

    tenors: Floats
    yields: Floats
    labels: tuple[str, ...] = ()
    date: dt.date | None = None
    dates: tuple[dt.date, ...] = field(default=(), repr=False)
    reading: Reading | None = field(default=None, repr=False)
    kind: str = "par"

    def __post_init__(self) -> None:
        check_choice("kind", self.kind, CURVE_KINDS)
        _store(self, "tenors", "float64")
        _store(self, "yields", "float64")
        if self.tenors.size != self.yields.size or np.any(np.diff(self.tenors) <= 0):
            raise ScenarioError("tenors must rise, with one for each of the yields.", "tenors")
        for tenor in self.tenors[[0, -1]]:
            limits.checked_number("tenor", float(tenor), limits.MATURITY, "It is in years.")
        for value in (self.yields.min(), self.yields.max()):
            limits.checked_number("yield", float(value), PLAUSIBLE_RATES, DECIMALS)
        if self.tenors.size < 2 or (self.kind == "par" and self.tenors[-1] <= 1):
            raise ScenarioError(
                f"The curve's tenors are {', '.join(f'{each:.3g}' for each in self.tenors[:15])} "
                "years, but it needs at least two, and a par curve one beyond the year that bill "
                "rates cover. Give a curve with notes and bonds.",
                "tenors",
            )

    def to_dict(self, kind: str | None = None) -> dict[str, Any]:
        """As a scenario's ``rates.curve``. A `kind` replaces its own, and converts nothing."""
        # Dividing 5.43 by 100 does not give the float 0.0543, which a saved file should show.
        rates = [float(f"{each:.15g}") for each in self.yields]
        curve = YieldCurve(kind or self.kind, tuple(self.tenors), tuple(rates))
        return {"kind": curve.kind, "tenors": list(curve.tenors), "rates": list(curve.rates)}
