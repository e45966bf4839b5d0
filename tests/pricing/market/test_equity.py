"""Volatility and correlation from share prices."""

import numpy as np
import pytest

from pricing import ScenarioError
from pricing.market import (
    Series,
    equity_volatility,
    example_file,
    rate_correlation,
    read_prices,
    read_rates,
)
from tests.pricing.market.files import as_csv, month_starts, weekdays


@pytest.fixture(scope="module")
def prices():
    return read_prices(example_file("prices").data)


@pytest.fixture(scope="module")
def rates():
    return read_rates(example_file("rates").data)


def test_the_example_share_gives_back_its_volatility_and_correlation(prices, rates):
    found = equity_volatility(prices)
    assert found.volatility == pytest.approx(np.diff(np.log(prices.values)).std(ddof=1) * 252**0.5)
    assert abs(found.volatility - 0.45) < 2 * found.standard_error
    assert (found.last_price, found.warnings) == (40, ())
    link = rate_correlation(prices, rates)
    assert link.low < -0.2 < link.high < 0


def test_series_are_joined_on_dates_and_not_by_position():
    dates, level = weekdays(400), np.random.default_rng(0).normal(0, 0.001, 400).cumsum()
    traded, quoted = np.arange(400) % 37 > 0, np.arange(400) % 41 > 0
    prices = Series(dates[traded], np.exp(-10 * level[traded]))
    link = rate_correlation(prices, Series(dates[quoted][50:], level[quoted][50:]))
    assert link.correlation == pytest.approx(-1)
    with pytest.raises(ScenarioError, match="share 0 steps"):
        rate_correlation(prices, Series(weekdays(400, "2010-01-01"), level))


def test_monthly_closes_dated_the_first_meet_month_end_rates_and_warn_of_averages(rates):
    months = rates.dates.astype("datetime64[M]")
    ends = rates.values[np.append(months[1:] != months[:-1], True)]
    firsts = month_starts(ends.size, str(months[0]))
    rows = [*zip(firsts, np.exp(ends), strict=True), (firsts[-1] + 20, 1.1)]
    closes = read_prices(as_csv([("Date", "Close"), *rows]))
    link = rate_correlation(closes, rates)
    assert (link.correlation, link.warnings) == (pytest.approx(1), ())
    averages = read_rates(as_csv([("DATE", "GS20"), *zip(firsts, 100 * ends, strict=True)]))
    assert "monthly averages to month-end" in rate_correlation(closes, averages).warnings[0]


def test_the_adjusted_close_is_preferred_and_a_split_in_the_close_is_pointed_out(prices):
    raw = prices.values * np.where(np.arange(prices.values.size) < 500, 4, 1)
    rows = zip(prices.dates, raw, prices.values, strict=True)
    data = as_csv([("Date", "Close", "Adj Close"), *rows])
    assert equity_volatility(read_prices(data)).warnings == ()
    (warning,) = equity_volatility(read_prices(data, column="close")).warnings
    assert f"{prices.dates[500]}, which looks like an unadjusted 4-for-1 split" in warning


@pytest.mark.parametrize("early", [1, 2, -1, np.repeat([1, 0], 250)])
def test_volatility_is_the_same_whichever_days_are_the_weekend(early):
    """One day early is Sunday to Thursday. The last market changes to Monday to Friday."""
    prices = 40 * np.exp(np.cumsum(np.random.default_rng(1).normal(0, 0.02, 500)))
    usual, moved = (Series(weekdays(500) - days, prices) for days in (0, early))
    assert moved.frequency == "business daily"
    # The change of week leaves one long weekend, which is a holiday.
    assert equity_volatility(moved).volatility == equity_volatility(usual).volatility
