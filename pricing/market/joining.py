"""Series of different frequencies, put on the periods of the slowest."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from pricing.market.periods import (
    DAYS_A_YEAR,
    MONTHS,
    STEPS_A_YEAR,
    WEEKLY,
    Dates,
    frequency_of,
    period_of,
    steps_of,
)
from pricing.market.series import Series
from pricing.numerics.arrays import Floats, Integers

_PERIODS = (WEEKLY, *MONTHS)
# A weekend and two holidays.
_CLOSED_DAYS = np.timedelta64(4, "D")
_MEANINGS = {
    "average": "averages over each period",
    "end": "values at each period's end",
    "day": "values on the day of their date",
}


class Sampled(NamedTuple):
    periods: Integers
    values: Floats

    def at(self, periods: Integers) -> Floats:
        """NaN in a period that has no value."""
        if not self.periods.size:
            return np.full(periods.size, np.nan)
        index = np.minimum(np.searchsorted(self.periods, periods), self.periods.size - 1)
        return np.where(self.periods[index] == periods, self.values[index], np.nan)


def _slowness(frequency: str) -> int:
    return _PERIODS.index(frequency) if frequency in _PERIODS else -1


class Calendar:
    """The dates of the slowest of some named series. Faster ones take on its timing."""

    def __init__(self, series: Mapping[str, Series]) -> None:
        frequencies = {name: each.frequency for name, each in series.items()}
        lead = max(series, key=lambda name: _slowness(frequencies[name]))
        self.frequency, self._timing = frequencies[lead], series[lead].timing
        self.dates = series[lead].dates
        self.periods = period_of(self.dates, self.frequency)
        self.notes: list[str] = []
        self.warnings: list[str] = []
        for name, other in series.items():
            if self.is_faster(frequencies[name]):
                self.notes.append(
                    f"The {name} were made {self.frequency}, as {_MEANINGS[self._timing]}, to "
                    f"match the {lead}."
                )
            elif self.frequency in _PERIODS and not self._is_timed_alike(other):
                self.warnings.append(
                    f"The {self.frequency} {lead} seem to be {_MEANINGS[self._timing]}, but the "
                    f"{name} {_MEANINGS[other.timing]}. Joining monthly averages to month-end "
                    "values, or any series that are timed differently, biases slopes and "
                    "correlations toward zero. Use daily data for one of them."
                )

    def _is_timed_alike(self, other: Series) -> bool:
        if other.timing == self._timing == "day":
            return bool(np.isin(other.dates, self.dates).any())
        return other.timing == self._timing

    def is_faster(self, frequency: str) -> bool:
        return _slowness(frequency) < _slowness(self.frequency)

    def sample(self, dates: Dates, values: Floats, frequency: str) -> Sampled:
        periods = period_of(dates, self.frequency)
        if not self.is_faster(frequency):
            return Sampled(periods, values)
        step = np.timedelta64(round(DAYS_A_YEAR / STEPS_A_YEAR.get(frequency, DAYS_A_YEAR)), "D")
        if self._timing == "day":
            last = np.searchsorted(dates, self.dates, side="right") - 1
            fresh = (last >= 0) & (self.dates - dates[last] < step + _CLOSED_DAYS)
            return Sampled(self.periods[fresh], values[last[fresh]])
        distinct, first, counts = np.unique(periods, return_index=True, return_counts=True)
        last = first + counts - 1
        whole = period_of(dates[last] + step + _CLOSED_DAYS, self.frequency) > distinct
        if self._timing == "end":
            return Sampled(distinct[whole], values[last[whole]])
        whole[:-1] = True
        whole[0] &= period_of(dates[:1] - step - _CLOSED_DAYS, self.frequency)[0] < distinct[0]
        return Sampled(distinct[whole], (np.add.reduceat(values, first) / counts)[whole])

    def of(self, series: Series) -> Sampled:
        return self.sample(series.dates, series.values, series.frequency)

    def single_steps(self, present: np.ndarray) -> tuple[Integers, Integers]:
        """The indices that start and end each step between `present` dates that is not a gap."""
        index = np.flatnonzero(present)
        dates = self.dates[index]
        frequency = self.frequency if self.frequency in _PERIODS else frequency_of(dates)
        single = ~steps_of(dates, frequency)[1]
        return index[:-1][single], index[1:][single]
