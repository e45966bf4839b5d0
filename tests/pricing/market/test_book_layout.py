"""A book's coupon units, dates and totals. The files in faults/ are made up."""

import datetime as dt
import json
from pathlib import Path

import pytest

from pricing import Scenario, ScenarioError
from pricing.market.book_layout import read_book
from pricing.market.reading.questions import AmbiguousInput
from pricing.market.reading.rows import read_rows
from tests.pricing.market.test_book import EXAMPLE, row, table

FAULTS = Path(__file__).parent / "faults"
TODAY = "2025-12-18"
RISKLESS = {"rates.model": "vasicek", "r0": 0.03, "kappa": 0.3, "theta": 0.04, "sigma": 0.01}
RISKLESS |= {"default.rule": "none", "face": 100, "frequency": 2}


def read(source, **options):
    return read_book(read_rows(source), **options)


def book(**columns):
    count = max(len(cells) for cells in columns.values())
    usual = {} if any(name.lower().startswith("coupon") for name in columns) else {"coupon": "5%"}
    if not any(name.lower().startswith("maturity") for name in columns):
        usual["maturity"] = 5
    return table(*(RISKLESS | usual | {k: v[n] for k, v in columns.items()} for n in range(count)))


def bonds(source, **options):
    return [entry.error or entry.scenario.bond for entry in read(source, **options)[0]]


def test_a_call_in_formulas_with_no_saved_values_is_not_dropped():
    (error,) = bonds(FAULTS / "book_uncalculated_formulas.xlsx")
    assert "'call.when', a formula has no saved value" in error


def test_low_coupons_in_a_column_of_percents_are_refused_with_the_rest():
    errors = bonds(FAULTS / "book_bare_low_coupon.csv")
    assert ["holds 2.25, and so seems to be in percent" in error for error in errors] == [True] * 3


def test_one_slip_does_not_spoil_a_column_of_decimals():
    *good, bad = bonds(book(coupon=[0.05, 0.06, "0.25%", 7]))
    assert [bond.coupon for bond in good] == [0.05, 0.06, 0.0025]
    assert "Write it as a decimal" in bad


def test_bare_coupons_that_are_unusual_as_decimals_get_a_warning():
    entries, (note,) = read(book(coupon=[0.25, 0.5]))
    assert entries[0].scenario.bond.coupon == 0.25
    assert "0.5 is 50%" in note


def test_a_header_gives_the_unit_of_coupons():
    found = bonds(FAULTS / "book_coupon_percent_header.csv")
    assert [bond.coupon for bond in found] == [0.045, 0.0025]


@pytest.mark.parametrize(
    ("name", "cell"),
    [("Coupon %", 7.1), ("coupon_pct", 7.1), ("Coupon (bp)", 710), ("Coupon Rate (%)", "7.1%")],
)
def test_other_spellings_of_a_coupons_unit(name, cell):
    assert bonds(book(**{name: [cell]}))[0].coupon == 0.071


def test_decimals_under_a_percent_header_are_not_guessed():
    assert "says percent" in bonds(book(**{"Coupon (%)": [0.045, 0.06]}))[0]


def test_maturities_can_be_dates_in_any_spelling():
    found = bonds(FAULTS / "book_maturity_date.csv", settlement=TODAY)
    more = bonds(book(**{"Maturity Date": ["15/03/2030", 47557, "20300315"]}), settlement=TODAY)
    assert [bond.maturity for bond in found + more] == [dt.date(2030, 3, 15)] * 6


def test_dates_ask_for_a_settlement():
    with pytest.raises(ScenarioError, match="--settlement") as caught:
        read(FAULTS / "book_maturity_date.csv")
    assert caught.value.field == "settlement"
    in_years, dated = bonds(book(maturity=[5, "2030-03-15"]))
    assert in_years.maturity == 5
    assert "--settlement" in dated


def test_the_order_of_day_and_month_is_not_guessed():
    data = book(maturity=["01/02/2030"])
    with pytest.raises(AmbiguousInput, match="date_order"):
        read(data, settlement=TODAY)
    assert bonds(data, settlement=TODAY, date_order="dmy")[0].maturity == dt.date(2030, 2, 1)


def test_a_rows_own_settlement_wins_and_that_is_said():
    data = book(maturity=["1-Feb-76"] * 2, settlement=["19-Dec-25", ""])
    entries, (note,) = read(data, settlement=TODAY)
    assert [str(entry.scenario.settlement) for entry in entries] == ["2025-12-19", TODAY]
    assert entries[0].scenario.bond.maturity == dt.date(2076, 2, 1)
    assert "of their own" in note


def test_a_schedule_takes_dates():
    columns = {"call.when": ["anytime"], "call.schedule": ["102% from 15-Mar-24; 1@Mar 15, 2028"]}
    (bond,) = bonds(book(maturity=["2030-03-15"], **columns), settlement=TODAY)
    strikes = [(str(strike.start), strike.price) for strike in bond.call.schedule]
    assert strikes == [("2024-03-15", 1.02), ("2028-03-15", 1.0)]


def test_a_dated_issue_of_a_firm_survives_as_a_row():
    data = json.loads((EXAMPLE.parent / "mgm_2032.json").read_text())
    data["rates"] = {"model": "vasicek", "r0": 0.03, "kappa": 0.3, "theta": 0.04, "sigma": 0.01}
    debt = {"face": 100, "coupon": 0.06, "average_maturity": 7}
    data["firm"] = {"value": 300, "volatility": 0.2, "payout": 0, "rate_correlation": 0}
    data["firm"]["debt"] = debt
    data["bond"] |= {"rank": {"ahead": 0.2, "equal": 0.5}, "extra_spread": 0.007}
    data["bond"] |= {"day_count": "ACT/ACT", "accrues_from": "2024-04-09"}
    scenario = Scenario.from_dict(data)
    (entry,), notes = read(table(row(scenario)))
    assert (entry.scenario, notes) == (scenario, [])


def test_beside_times_in_years_a_settlement_column_is_only_copied():
    (entry,), _ = read(book(settlement=["T+1"], day_count=["30/360"], shares=[5], rank=["Senior"]))
    assert entry.error is None
    assert list(entry.labels) == ["settlement", "day_count", "shares", "rank"]


def test_a_total_is_skipped_and_named():
    entries, notes = read(FAULTS / "book_total_row.csv")
    assert [entry.labels["id"] for entry in entries if entry.scenario] == ["A", "B"]
    assert (len(entries), notes) == (2, ["Skipped line 4: a total."])


def test_a_bond_named_total_is_a_bond():
    assert [bond.maturity for bond in bonds(book(id=["Total", "Total SA"]))] == [5, 5]


@pytest.mark.parametrize(
    "source", [FAULTS / "list_fund_holdings.csv", b"coupon,maturity,face,frequency\n5,1,100,2"]
)
def test_a_list_of_holdings_is_sent_to_the_portfolio(source):
    with pytest.raises(ScenarioError, match="bondscope portfolio"):
        read(source)
