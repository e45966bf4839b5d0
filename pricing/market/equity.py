"""What a history of share prices says: its volatility, and its correlation with rates."""

from __future__ import annotations

import datetime as dt
import math
from dataclasses import dataclass, field

import numpy as np

from pricing.errors import ScenarioError
from pricing.market.joining import Calendar
from pricing.market.periods import Dates, steps_of
from pricing.market.series import Series, between
from pricing.numerics.arrays import Floats

_LEAST_OBSERVATIONS = 10
_SPLITS = (1.5, 2, 3, 4, 5, 6, 7, 8, 10, 15, 20, 25, 30, 40, 50, 100)
_NORMAL_95 = 1.959964
_MEDIAN_TO_DEVIATION = 1.4826


@dataclass(frozen=True, eq=False)
class EquityVolatility:
    """The volatility of log returns, as a decimal a year."""

    volatility: float
    standard_error: float
    last_price: float
    observations: int
    warnings: tuple[str, ...]
    series: Series = field(repr=False)


@dataclass(frozen=True, eq=False)
class RateCorrelation:
    """The correlation of log returns with changes in the rate, and its 95% interval."""

    correlation: float
    low: float
    high: float
    observations: int
    frequency: str
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    dates: Dates = field(repr=False)
    returns: Floats = field(repr=False)
    rate_changes: Floats = field(repr=False)


def equity_volatility(
    prices: Series, *, start: str | dt.date | None = None, end: str | dt.date | None = None
) -> EquityVolatility:
    """The annualised volatility of `prices`. A gap counts at its length."""
    prices = between(prices, start, end, _LEAST_OBSERVATIONS)
    warnings = price_warnings(prices)
    returns, years = np.diff(np.log(prices.values)), steps_of(prices.dates, prices.frequency)[0]
    surprises = returns - years * returns.sum() / years.sum()
    volatility = math.sqrt(np.sum(surprises**2 / years) / (returns.size - 1))
    if prices.timing == "average":
        warnings.append("Prices averaged over each period understate volatility by about 18%.")
    error = volatility / math.sqrt(2 * (returns.size - 1))
    last = float(prices.values[-1])
    return EquityVolatility(volatility, error, last, prices.values.size, tuple(warnings), prices)


def rate_correlation(
    prices: Series,
    rates: Series,
    *,
    start: str | dt.date | None = None,
    end: str | dt.date | None = None,
) -> RateCorrelation:
    """The correlation over the periods that both series cover. Steps across gaps are left out."""
    prices, rates = (between(each, start, end, _LEAST_OBSERVATIONS) for each in (prices, rates))
    warnings = [*price_warnings(prices), *rates.warnings]
    calendar = Calendar({"share prices": prices, "rates": rates})
    price, rate = (calendar.of(each).at(calendar.periods) for each in (prices, rates))
    before, after = calendar.single_steps(~np.isnan(price + rate))
    if after.size < _LEAST_OBSERVATIONS:
        raise ScenarioError(
            f"The prices ({prices.dates[0]} to {prices.dates[-1]}) and the rates "
            f"({rates.dates[0]} to {rates.dates[-1]}) share {after.size} steps, but at least "
            f"{_LEAST_OBSERVATIONS} are needed. Give histories of the same dates.",
            "file",
        )
    returns, changes = np.log(price[after] / price[before]), rate[after] - rate[before]
    for name, moves in (("prices", returns), ("rates", changes)):
        if np.ptp(moves) < 1e-14:
            message = f"The {name} do not vary on the shared dates, so they have no correlation."
            raise ScenarioError(f"{message} Choose other dates.", "file")
    correlation = float(np.corrcoef(returns, changes)[0, 1])
    # Fisher's transformation.
    width = math.tanh(_NORMAL_95 / math.sqrt(after.size - 3))
    low, high = ((correlation + w) / (1 + correlation * w) for w in (-width, width))
    return RateCorrelation(
        correlation,
        low,
        high,
        after.size,
        calendar.frequency,
        tuple(calendar.notes),
        (*warnings, *calendar.warnings),
        calendar.dates[after],
        returns,
        changes,
    )


def price_warnings(prices: Series) -> list[str]:
    """Refuses a price that is not positive, and warns of a jump that looks like a split."""
    if prices.values.min() <= 0:
        message = f"{prices.name} falls to {prices.values.min():g}, but prices must be above zero."
        raise ScenarioError(f"{message} Give share prices, not returns.", "column")
    returns = np.diff(np.log(prices.values))
    usual = _MEDIAN_TO_DEVIATION * np.median(np.abs(returns))
    warnings = list(prices.warnings)
    for at in np.flatnonzero(np.abs(returns) > max(5 * usual, math.log(1.4)))[:3]:
        misses = np.abs(np.log(_SPLITS) - abs(returns[at]))
        cause = "an unadjusted split or a mistyped price"
        if misses.min() < 0.03 + 2 * usual:
            ratio = f"{_SPLITS[misses.argmin()]:g}"
            terms = f"{ratio}-for-1" if returns[at] < 0 else f"1-for-{ratio}"
            cause = f"an unadjusted {terms} split"
        warnings.append(
            f"The price goes from {prices.values[at]:g} to {prices.values[at + 1]:g} on "
            f"{prices.dates[at + 1]}, which looks like {cause}. If so, use adjusted prices."
        )
    return warnings
