"""The scale of a slider that steps through a bond's decision dates."""

from __future__ import annotations

import datetime as dt
import math
from typing import Any

import numpy as np

from layouts.figures.style import round_step
from pricing import Scenario
from pricing.numerics.arrays import Floats

_MOST_MARKS = 5


def _step(scenario: Scenario) -> float:
    """A coupon period, unless listed dates fall between the coupons."""
    schedule = scenario.schedule
    later = np.count_nonzero(scenario.decision_dates)
    return schedule.period if later <= schedule.coupon_dates.size else scenario.maturity / later


def _stops(scenario: Scenario) -> Floats:
    """Even steps, one for each date. Today's lies before zero when the first period is short."""
    count = scenario.decision_dates.size
    return scenario.maturity - _step(scenario) * np.arange(count - 1, -1, -1.0)


def date_at(scenario: Scenario, position: float) -> float:
    """The decision date, in years, whose stop is nearest."""
    return float(scenario.decision_dates[np.abs(_stops(scenario) - position).argmin()])


def _marks(scenario: Scenario) -> dict[float, str]:
    """The label of each time."""
    first, last = float(scenario.decision_dates[0]), scenario.maturity
    start, end = scenario.date_at(first), scenario.date_at(last)
    gap = round_step(last, _MOST_MARKS)
    if start is None or end is None:
        years = gap * np.arange(math.ceil(first / gap), int(last / gap + 1e-9) + 1)
        return {year: f"{year:g}" for year in years}
    whole = [year for year in range(start.year + 1, end.year + 1) if year % math.ceil(gap) == 0]
    if len(whole) < 2:
        return {first: f"{start:%b %Y}", last: f"{end:%b %Y}"}
    return {scenario.years_to(dt.date(year, 1, 1)): str(year) for year in whole}


def slider_props(scenario: Scenario) -> dict[str, Any]:
    dates, stops = scenario.decision_dates, _stops(scenario)
    is_off = stops.size == 1
    return {
        "min": 0.0 if is_off else float(stops[0]),
        "max": scenario.maturity,
        "step": _step(scenario),
        "marks": {f"{np.interp(x, dates, stops):g}": text for x, text in _marks(scenario).items()},
        "disabled": is_off,
    }
