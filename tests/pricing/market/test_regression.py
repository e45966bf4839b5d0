"""The regression of spreads on rates and equity, and the slopes that a model predicts."""

import numpy as np
import pytest
from scipy import optimize, stats

from pricing import Scenario, ScenarioError, price
from pricing.market import (
    AmbiguousInput,
    Series,
    clean_trace,
    example_file,
    predicted_slopes,
    read_rates,
    read_spreads,
    regress_spreads,
)
from tests.pricing.market.files import as_csv, month_ends, month_starts, weekdays
from tests.pricing.market.trace.reports import STANDARD, report, write


def market(count, noise=0.0):
    """Spreads, rates and prices with b = -0.3 and c = -0.01."""
    random = np.random.default_rng(0)
    rate = 0.05 + random.normal(0, 0.001, count).cumsum()
    share = 50 * np.exp(random.normal(0, 0.03, count).cumsum())
    changes = -0.3 * np.diff(rate) - 0.01 * (share[1:] / share[:-1] - 1)
    return 0.02 + np.append(0, changes + random.normal(0, noise, count - 1)).cumsum(), rate, share


def table(header, *columns):
    return as_csv([header.split(","), *zip(*columns, strict=True)])


def slopes(found):
    return found.groups[0].b.value, found.groups[0].c.value


def test_the_regression_matches_scipys_least_squares():
    spread, rate, share = market(60, noise=0.0005)
    data = table("date,spread (bp),treasury,stock", month_ends(60), 1e4 * spread, 100 * rate, share)
    (found,) = regress_spreads(read_spreads(data)).groups
    causes, changes = [np.diff(rate), share[1:] / share[:-1] - 1], np.diff(spread)
    values, covariance = optimize.curve_fit(
        lambda x, a, b, c: a + b * x[0] + c * x[1], causes, changes, method="trf", gtol=1e-15
    )
    errors = np.sqrt(np.diag(covariance))
    expected = [values, errors, values / errors, *stats.t.interval(0.95, 56, values, errors)]
    assert pytest.approx(np.array(expected), rel=1e-5) == np.array([found.a, found.b, found.c]).T
    assert found.r_squared == pytest.approx(stats.pearsonr(found.fitted, changes).statistic ** 2)


def test_each_example_rating_gives_back_its_slopes():
    found = regress_spreads(read_spreads(example_file("spreads").data, group_column="rating"))
    known = {"A": (-0.15, -0.003), "BBB": (-0.35, -0.007), "BB": (-0.7, -0.015)}
    assert ([group.group for group in found.groups], found.warnings) == (list(known), ())
    for group in found.groups:
        for slope, truth in zip((group.b, group.c), known[group.group], strict=True):
            assert abs(slope.value - truth) < 3 * slope.standard_error


def test_a_column_of_returns_gives_the_slopes_that_prices_do():
    spread, rate, share = market(40)
    returns = 100 * (share / np.roll(share, 1) - 1)
    data = table("date,spread,treasury,equity", month_ends(40), 100 * spread, 100 * rate, returns)
    assert slopes(regress_spreads(read_spreads(data))) == pytest.approx((-0.3, -0.01))


def test_yields_of_bonds_that_come_and_go_are_differenced_bond_by_bond():
    (spread, rate, share), dates = market(120), weekdays(120)
    rows = [
        (dates[n], cusip, 99.5, 100 * (spread[n] + rate[n] + extra))
        for n in range(120)
        for cusip, extra, trades in (
            ("00001AA1", 0, n < 70),
            ("123456789", 0.03, n > 60 or (n > 30 and n % 7)),
        )
        if trades
    ]
    spreads = read_spreads(as_csv([("date", "cusip", "price", "yield"), *rows]))
    found = regress_spreads(spreads, Series(dates, rate), Series(dates, share))
    assert slopes(found) == pytest.approx((-0.3, -0.01))
    with pytest.raises(AmbiguousInput, match="riskless rate"):
        regress_spreads(spreads)


def test_the_trace_cleaners_daily_yields_feed_the_regression(tmp_path):
    pytest.importorskip("duckdb")
    (spread, rate, share), dates = market(30), weekdays(30, "2010-03-01")
    trades = [report("kept", n, day=dates[n], rate=100 * (spread + rate)[n]) for n in range(30)]
    source = write(tmp_path / "in.csv", STANDARD, {"00001AAA1": trades})
    clean_trace(source, tmp_path / "out.csv", daily=(daily := tmp_path / "daily.csv"))
    found = regress_spreads(read_spreads(daily), Series(dates, rate), Series(dates, share))
    assert slopes(found) == pytest.approx((-0.3, -0.01))


def test_a_change_across_missing_months_is_left_out():
    (spread, rate, share), kept = market(40), np.r_[0:15, 25:40]
    columns = (each[kept] for each in (month_ends(40), 100 * spread, 100 * rate, share))
    found = regress_spreads(read_spreads(table("date,spread,treasury,share price", *columns)))
    assert (found.groups[0].observations, slopes(found)) == (28, pytest.approx((-0.3, -0.01)))


def test_monthly_averages_warn_beside_month_ends_but_not_beside_daily_data():
    spread, rate, share = market(40)
    averages = read_spreads(table("date,spread", month_starts(40), 100 * spread))
    found = regress_spreads(
        averages,
        Series(month_starts(40), rate, timing="average"),
        Series(month_ends(40), share, timing="end"),
    )
    assert len(found.warnings) == 1
    assert "monthly averages to month-end values" in found.warnings[0]
    days = np.arange("2001-01-01", "2004-05-01", dtype="datetime64[D]")
    month = (days.astype("datetime64[M]") - np.datetime64("2001-01")).astype(int)
    place = np.arange(days.size)
    wobble = 1e-4 * (place - (np.bincount(month, place) / np.bincount(month))[month])
    daily = regress_spreads(
        averages, Series(days, rate[month] + wobble), Series(days, share[month])
    )
    assert (slopes(daily), daily.warnings) == (pytest.approx((-0.3, -0.01)), ())
    with pytest.raises(ScenarioError, match="all series share"):
        regress_spreads(averages, Series(days + 5000, rate[month]), Series(days, share[month]))


def test_the_predicted_slopes_explain_the_spread_of_a_repriced_bond():
    def priced(value, r0):
        result = price(
            Scenario.from_dict(
                {
                    "firm": {
                        "value": value,
                        "volatility": 0.25,
                        "payout": 0,
                        "rate_correlation": -0.2,
                    },
                    "rates": {
                        "model": "vasicek",
                        "r0": r0,
                        "kappa": 0.4,
                        "theta": 0.05,
                        "sigma": 0.015,
                    },
                    "bond": {"face": 100, "coupon": 0, "frequency": 1, "maturity": 5},
                    "default": {"rule": "endogenous", "recovery": {"of": "firm", "rate": 1}},
                }
            )
        )
        host_yield, equity = result.yield_to_maturity - result.spread, value - result.dirty_price
        return result, np.array([result.spread, host_yield, np.log(equity)])

    result = priced(130, 0.04)[0]
    found = predicted_slopes(result)
    for value, rate in ((0.1, 0), (0, 1e-4)):
        spread, y, i = priced(130 + value, 0.04 + rate)[1] - priced(130 - value, 0.04 - rate)[1]
        assert spread == pytest.approx(found.b * y + found.c * i, rel=1e-4)
    assert found.b_fixed_firm == pytest.approx(spread / y, rel=1e-4)


def term_market(count, noise=0.0):
    """Spreads, bill yields and long yields, with b = -0.2 and c = -0.1."""
    random = np.random.default_rng(1)
    bill = 0.04 + random.normal(0, 0.002, count).cumsum()
    long = 0.04 + 0.4 * bill + random.normal(0, 0.001, count).cumsum()
    return 0.03 - 0.2 * bill - 0.1 * (long - bill) + random.normal(0, noise, count), bill, long


def spreads_alone(dates, spread):
    return read_spreads(table("date,spread (bp)", dates, 1e4 * spread))


def test_the_regression_on_the_term_slope_matches_scipys_least_squares():
    dates, (spread, bill, long) = month_ends(60), term_market(60, noise=0.0003)
    rates, long_rates = (Series(dates, each, timing="end") for each in (bill, long))
    (found,) = regress_spreads(spreads_alone(dates, spread), rates, long_rates=long_rates).groups
    causes = [np.diff(bill), np.diff(long - bill)]
    values, covariance = optimize.curve_fit(
        lambda x, a, b, c: a + b * x[0] + c * x[1],
        causes,
        np.diff(spread),
        method="trf",
        gtol=1e-15,
    )
    errors = np.sqrt(np.diag(covariance))
    expected = [values, errors, values / errors, *stats.t.interval(0.95, 56, values, errors)]
    assert pytest.approx(np.array(expected), rel=1e-5) == np.array([found.a, found.b, found.c]).T
    assert (found.equity_returns, found.term_changes) == (None, pytest.approx(causes[1]))


def test_the_term_slope_ignores_the_files_equity_and_takes_its_rate_as_the_bill():
    dates, (spread, bill, long) = month_ends(40), term_market(40)
    header = "date,spread (bp),treasury,stock"
    spreads = read_spreads(table(header, dates, 1e4 * spread, 100 * bill, market(40)[2]))
    found = regress_spreads(spreads, long_rates=Series(dates, long, timing="end"))
    assert slopes(found) == pytest.approx((-0.2, -0.1))


def test_daily_yields_are_sampled_at_month_ends_and_a_gap_in_the_long_yield_is_left_out():
    days, (spread, bill, long) = weekdays(800), term_market(800)
    months = days.astype("datetime64[M]")
    ends = np.flatnonzero(months[1:] != months[:-1])
    quoted = (months < months[ends[10]]) | (months > months[ends[14]])
    long_rates = Series(days[quoted], long[quoted])
    spreads = spreads_alone(days[ends], spread[ends])
    found = regress_spreads(spreads, Series(days, bill), long_rates=long_rates)
    assert slopes(found) == pytest.approx((-0.2, -0.1))
    assert found.groups[0].observations == ends.size - 1 - 6


def test_a_yield_is_taken_over_its_own_treasury_and_over_the_bill_only_with_a_warning():
    dates, (spread, bill, long) = month_ends(40), term_market(40)
    rates, long_rates = (Series(dates, each, timing="end") for each in (bill, long))
    matched = (bill + long) / 2
    data = table("date,yield,treasury", dates, 100 * (matched + spread), 100 * matched)
    found = regress_spreads(read_spreads(data), rates, long_rates=long_rates)
    assert (slopes(found), found.warnings) == (pytest.approx((-0.2, -0.1)), ())
    found = regress_spreads(read_spreads(data, rate_column=""), rates, long_rates=long_rates)
    assert slopes(found) == pytest.approx((-0.2, 0.4))
    assert "less the bill's" in found.warnings[0]


def test_the_term_slope_refuses_an_equity_and_a_curve_that_only_shifts_and_doubts_a_note():
    dates, (spread, bill, long) = month_ends(40), term_market(40)
    spreads, rates = spreads_alone(dates, spread), Series(dates, bill, "DGS10", "end")
    long_rates = Series(dates, long, timing="end")
    with pytest.raises(ScenarioError, match="not both"):
        regress_spreads(spreads, rates, rates, long_rates=long_rates)
    with pytest.raises(ScenarioError, match="the rate and the term slope move apart"):
        regress_spreads(spreads, rates, long_rates=Series(dates, bill + 0.01))
    assert "takes a bill's" in regress_spreads(spreads, rates, long_rates=long_rates).warnings[0]


def test_the_example_spreads_do_not_depend_on_the_example_long_yield():
    spreads = read_spreads(example_file("spreads").data, group_column="rating")
    found = regress_spreads(spreads, long_rates=read_rates(example_file("long_rates").data))
    assert [group.c.low < 0 < group.c.high for group in found.groups] == [True] * 3
