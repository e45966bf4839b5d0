import csv
import datetime as dt
import io

import numpy as np
import pytest
import QuantLib as ql

from pricing.market import portfolio_example as example
from tests.manual import ROOT


def bonds(*arguments, **options):
    lines = example.simulated_holdings(*arguments, **options).decode().splitlines()[3:]
    rows = csv.DictReader(io.StringIO("\n".join(lines)))
    return [row for row in rows if row["Asset Class"] == "Fixed Income"]


def maturity(row):
    return dt.datetime.strptime(row["Maturity"], "%b %d, %Y").date()


def test_the_example_file_is_the_one_that_the_page_opens_on():
    saved = (ROOT / "examples" / "holdings.csv").read_text(encoding="utf-8")
    assert saved == example.example_holdings().decode()


@pytest.mark.parametrize("share", [0, 0.25])
def test_a_list_has_the_count_and_the_callable_share_asked_for(share):
    rows = bonds(400, 1, callable_share=share)
    assert len({row["ID"] for row in rows}) == 400
    assert sum(bool(row["Call Date"]) for row in rows) == 400 * share
    years = [(maturity(row) - example.SETTLEMENT).days / 365.25 for row in rows]
    assert 1 <= min(years) < 2 < 28 < max(years) <= 30


def test_a_lower_rating_pays_a_wider_spread_by_quantlib():
    today, days, spreads = ql.Date.from_date(example.SETTLEMENT), ql.Thirty360(ql.Thirty360.USA), {}
    for row in bonds(200, 2):
        end = ql.Date.from_date(maturity(row))
        dates = ql.MakeSchedule(end - ql.Period(31, ql.Years), end, ql.Period(ql.Semiannual))
        bond = ql.FixedRateBond(0, 100, dates, [float(row["Coupon (%)"]) / 100], days)
        price = ql.BondPrice(float(row["Price"]), ql.BondPrice.Clean)
        rate = bond.bondYield(price, days, ql.Compounded, ql.Semiannual, today)
        riskless = np.interp((end - today) / 365.25, example.TENORS, example.PAR_YIELDS)
        spreads.setdefault(row["Rating"], []).append(1e4 * (rate - riskless))
        worth = float(row["Par Value"].replace(",", "")) / 100
        worth *= float(row["Price"]) + bond.accruedAmount(today)
        assert float(row["Market Value"].replace(",", "")) == pytest.approx(worth, abs=0.01)
    medians = [np.median(spreads[rating]) for rating in ("AA", "A", "BBB", "BB", "B")]
    assert medians == sorted(medians)
    assert 30 < medians[0] < 80 < 250 < medians[-1] < 500
