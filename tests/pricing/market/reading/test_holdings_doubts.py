"""What a list shows in other words, or in passing, is used or warned of. Figures are made up."""

import datetime as dt

import pytest

from pricing import ScenarioError
from pricing.market import AmbiguousInput, analyse_portfolio, read_curve, read_rates
from pricing.market.reading.holdings import read_holdings

HEADER = "Name,Coupon,Maturity,Price,Par"
ALPHA, BETA = "Alpha Inc,4.5,2030-03-15,98.5,2000000", "Beta Inc,5.5,2034-03-15,101,1000000"


def read(*lines, settlement="2025-12-18"):
    return read_holdings("\n".join(lines).encode(), settlement)


def priced(*lines, **options):
    return analyse_portfolio("\n".join(lines).encode(), "2025-12-18", **options)


@pytest.mark.parametrize(
    "name",
    [
        *("Total Corporate Bonds", "Total Fixed Income", "Total Portfolio", "Total (2 bonds)"),
        *("Corporate Bonds Total", "Subtotal - Industrials", "Weighted average", "Grand total"),
        *("Total Energy", "Total", ""),
    ],
)
@pytest.mark.parametrize("is_last", [True, False])
def test_a_total_with_an_average_coupon_maturity_and_price_is_no_bond(name, is_last):
    total = f"{name},4.83,2031-07-15,99.3,3000000"
    found = read(HEADER, *([ALPHA, BETA, total] if is_last else [total, ALPHA, BETA]))
    assert [bond.name for bond in found.bonds] == ["Alpha Inc", "Beta Inc"]
    assert [reason for _, reason in found.skipped] == ["a total"]


def test_a_total_can_stand_in_the_column_of_identifiers():
    found = read(f"CUSIP,{HEADER}", f"000000AA0,{ALPHA}", "Total,,4.5,2030-03-15,98.5,2000000")
    assert len(found.bonds) == 1


def test_an_issuer_named_total_that_is_no_sum_is_a_bond_with_a_warning():
    found = read(HEADER, ALPHA, BETA, "Total System Services,4.8,2026-04-01,99.3,700000")
    assert len(found.bonds) == 3
    assert "Remove it if it is a total" in found.warnings[0]


@pytest.mark.parametrize("coupons", [("0.0", "0.01", "0.125"), ("0.1", "0.005")])
def test_coupons_from_the_years_of_zero_rates_are_asked_about(coupons):
    with pytest.raises(AmbiguousInput, match="coupon_unit"):
        read(HEADER, *(f"A,{coupon},2031-02-15,89,1000" for coupon in coupons))


def test_a_yield_far_from_the_lists_own_is_warned_of():
    found = priced(f"{HEADER},YTM (%)", f"{ALPHA},4.9", f"{BETA},2.65")
    assert (found.rows[0].notes, "own yield is 2.65%" in found.rows[1].notes[0]) == ((), True)
    assert "1 of 2 bonds have a yield far from the list's own" in found.warnings[0]


@pytest.mark.parametrize("name", ["Earliest Call Date", "Optional Redemption Date"])
def test_call_dates_are_found_under_other_names(name):
    (bond,) = read(f"{HEADER},{name}", f"{ALPHA},2028-03-15").bonds
    assert bond.terms.calls == ((dt.date(2028, 3, 15), 100),)


def test_a_column_of_dates_that_is_not_read_is_named_and_one_of_calls_is_warned_of():
    found = read(f"{HEADER},Call,Bought on,Yield to Call", f"{ALPHA},2028-03-15,2021-01-04,4.1")
    assert [name for name, _ in found.unused_columns] == ["Call", "Bought on", "Yield to Call"]
    (warning,) = found.warnings
    assert "'Call' is not read" in warning


@pytest.mark.parametrize(("name", "short"), [("Long/Short", "Short"), ("Side", "S")])
@pytest.mark.parametrize("size", ["2000000", "-2000000"])
def test_a_position_marked_as_short_offsets_a_long_one(name, short, size):
    sold = ALPHA.replace("2000000", size)
    assert priced(f"{HEADER},{name}", f"{ALPHA},Long", f"{sold},{short}").totals().dv01 == 0


@pytest.mark.parametrize(
    ("name", "plain", "marked"),
    [
        ("Fixed/Floating", "Fixed", "Floating"),
        ("Coupon Kind", "Fixed", "Floating"),
        ("Reference Rate", "", "SOFR"),
        ("Coupon Type", "Fixed", "Adjustable"),
        ("Is Default", "N", "Y"),
    ],
)
def test_a_bond_that_is_not_plain_is_flagged_whatever_the_column_is_called(name, plain, marked):
    first, second = read(f"{HEADER},{name}", f"{ALPHA},{plain}", f"{BETA},{marked}").bonds
    assert (first.error, first.notes) == (None, ())
    assert " marks " in (second.error or second.notes[0])


@pytest.mark.parametrize("kind", ["Treasury Bill", "Commercial Paper", "Zero Coupon"])
def test_a_discount_rate_in_the_column_of_coupons_is_no_coupon(kind):
    (row,) = priced(f"{HEADER},Asset Type", f"A,3.6,2026-06-18,98.2,1000,{kind}").rows
    assert row.figures["yield_to_maturity"] == pytest.approx(2 * 1.8 / 98.2)
    assert "no coupon" in row.notes[0]


def test_the_date_of_something_else_is_not_the_lists():
    lines = HEADER, ALPHA, "Ratings as of 2025-06-30"
    assert read("Holdings 2025-12-17", *lines, settlement=None).settlement == dt.date(2025, 12, 18)
    with pytest.raises(ScenarioError, match="states no settlement date"):
        read(*lines, settlement=None)


def test_a_settlement_date_beside_a_trade_date_is_doubted():
    found = read(
        f"{HEADER},Trade Date,Settle Date", f"{ALPHA},2021-03-10,2021-03-12", settlement=None
    )
    assert "may be that of a purchase" in found.warnings[0]


def test_a_count_of_bonds_needs_their_denomination():
    header, row = HEADER.replace("Par", "Number of Bonds"), ALPHA.replace("2000000", "25")
    assert "denomination" in read(header, row).warnings[0]
    found = read(f"{header},Face Value", f"{row},1000")
    assert (found.bonds[0].par, found.warnings) == (25_000, ())


def test_a_skipped_row_with_a_bonds_terms_is_warned_of():
    found = read(HEADER, ALPHA, "IRS 8 03/31/35,8,2035-03-31,101.5,1000")
    assert "line 3, is taken as a derivative" in found.warnings[0]


def test_a_treasury_note_that_is_classed_as_cash_is_a_bond():
    note = "US Treasury Note,4.25,2026-01-31,100.05,1000,Cash Equivalents"
    assert len(read(f"{HEADER},Sector", f"{ALPHA},Energy", note).bonds) == 2


def test_the_ticker_t_alone_does_not_settle_the_day_count():
    (bond,) = read(HEADER, "T 4 1/4 08/15/35,4.25,2035-08-15,100.5,1000").bonds
    assert "both AT&T and the Treasury" in bond.notes[0]


def test_a_german_forward_curve_is_refused_by_name():
    with pytest.raises(ScenarioError, match="forward rates"):
        read_curve(b"Laufzeit;Terminzins\n1Y;2,1\n2Y;2,3\n5Y;2,6\n")


def test_yahoos_bill_rate_is_converted_like_freds():
    days = "".join(f"2024-03-{day:02},5.{day:02}\n" for day in (*range(4, 9), *range(11, 16)))
    yahoo, fred = (read_rates(f"Date,{name}\n{days}".encode()) for name in ("^IRX", "DTB3"))
    assert list(yahoo.values) == list(fred.values)
    assert yahoo.values[0] > 0.051
