"""The terms, prices and sizes in a list of holdings. Every figure here is made up."""

import datetime as dt

import pytest

from pricing import ScenarioError
from pricing.market.reading.questions import AmbiguousInput
from tests.pricing.market.reading.lists import bond, read, terms

ACCRUED = 4.5 * 93 / 360  # from 15 September to 18 December


def coupons(cells, name="Coupon", **options):
    found = read(*({name: c} for c in cells), without={"Coupon"} - {name}, **options)
    return [each.error or each.terms.coupon for each in found.bonds]


def test_a_column_of_coupons_has_one_unit():
    assert coupons(["2.25", "0.25", "0.125", "0"]) == [0.0225, 0.0025, 0.00125, 0]
    assert coupons(["0.045", "0.00125", "0.12"]) == [0.045, 0.00125, 0.12]
    assert coupons(["4.5%", "0.045", "4½%", "Zero"]) == [0.045, 0.045, 0.045, 0]
    assert coupons(["0.125"], "Coupon (%)") == [0.00125]
    assert coupons(["450"], "Coupon (bp)") == [0.045]


def test_a_coupon_unlike_its_column_is_refused_or_noted():
    assert "450% a year" in coupons(["0.04", "0.05", "0.06", "4.5"])[3]
    odd = read(*({"Coupon": cell} for cell in (4, 5, 6, 0.045))).bonds[3]
    assert "read as 0.045%" in odd.notes[0]


@pytest.mark.parametrize(
    ("cells", "name"), [([0.125], "Coupon"), ([0.045, 5], "Coupon"), ([0.045], "Coupon (%)")]
)
def test_an_unclear_unit_of_coupons_is_asked(cells, name):
    with pytest.raises(AmbiguousInput, match="coupon_unit"):
        coupons(cells, name)
    assert coupons(cells, name, coupon_unit="decimal")[0] == cells[0]


@pytest.mark.parametrize(
    ("cell", "price"),
    [("99-16", 99.5), ("99-16+", 99.515625), ("99-162", 99.5078125), ("99 1/4", 99.25)],
)
def test_prices_in_thirty_seconds(cell, price):
    assert terms({"Price": cell}).clean_price == price


@pytest.mark.parametrize(("cell", "unit"), [("0.985", "per_1"), ("985", "per_1000")])
def test_a_price_that_is_not_per_100_is_proved_or_asked(cell, unit):
    with pytest.raises(AmbiguousInput, match=unit):
        read({"Price": cell})
    assert terms({"Price": cell}, price_unit=unit).clean_price == 98.5
    assert terms({"Price": cell, "Par": 2000, "Market Value": 1970}).clean_price == 98.5


def test_a_dirty_price_loses_its_accrued_interest():
    row = {"Price (Dirty)": 99.0 + ACCRUED}
    assert terms(row, without=["Price"]).clean_price == pytest.approx(99.0)
    assert terms(row).clean_price == 98.5


def test_a_yield_to_maturity_gives_a_price_and_another_yield_is_refused_by_name():
    row = {"Maturity": "2027-12-18", "Coupon": 4, "YTM": 6}
    expected = sum(2 / 1.03**n for n in range(1, 5)) + 100 / 1.03**4
    assert terms(row, without=["Price"]).clean_price == pytest.approx(expected)
    with pytest.raises(ScenarioError, match="'Yield to Worst' gives none"):
        read({"Yield to Worst": 6}, without=["Price"])


def test_a_price_from_market_value_warns_of_accrued_interest():
    row = {"Par": 2000, "Market Value": 1970}
    found = read(row, without=["Price"])
    assert found.bonds[0].terms.clean_price == 98.5
    assert "exclude accrued interest" in found.warnings[0]
    dirty = terms(row, without=["Price"], accrued_interest="included")
    assert dirty.clean_price == pytest.approx(98.5 - ACCRUED)
    with pytest.raises(ScenarioError, match="gives about"):
        read({"Quantity": 2, "Market Value": 1970}, without=["Price"])


def test_a_quantity_that_counts_bonds_gives_way_to_the_market_value():
    found = read({"Quantity": 2, "Market Value": 1970})
    assert (found.bonds[0].par, found.bonds[0].market_value) == (None, 1970)
    assert "units differ" in found.warnings[0]


def test_a_price_at_odds_with_its_market_value_is_noted():
    row = {"Par": 2000, "Market Value": 1970}
    good, _, odd = read(row, row, row | {"Price": 0.985}).bonds
    assert good.notes == ()
    assert "98.5 per 100 of par, but the price is 0.985" in odd.notes[0]


def test_one_currency_typed_in_several_ways_is_one():
    rows = ({"Currency": code} for code in ("USD", "usd.", "\uff35\uff33\uff24"))
    assert {bond.currency for bond in read(*rows).bonds} == {"USD"}


def test_several_currencies_are_warned_of_and_sized_in_one():
    home = {"Currency": "USD", "Par": 2000, "Market Value": 1970}
    rows = home, home, {"Currency": "EUR", "Par": 2000, "Market Value": 2300}
    found = read(*rows)
    assert "2 bonds in USD, 1 bond in EUR" in found.warnings[0]
    assert [each.par for each in found.bonds] == [2000, 2000, None]
    assert "give no price" in read(*rows, without=["Price"]).bonds[2].error


def test_a_price_converted_into_the_funds_currency_is_refused():
    row = {"Currency": "USD", "Market Currency": "EUR", "Par": 2000, "Market Value": 2300}
    assert "converted into USD" in bond(row | {"Price": 114}).error
    assert terms(row).clean_price == 98.5


def test_a_rows_cell_beats_the_argument_which_beats_the_default():
    rows = {}, {"Name": "US TREASURY N/B"}, {"Frequency": "Quarterly", "Day Count": "Actual/360"}

    def conventions(**options):
        return [(b.terms.frequency, b.terms.day_count) for b in read(*rows, **options).bonds]

    assert conventions() == [(2, "30/360"), (2, "ACT/ACT"), (4, "ACT/360")]
    given = conventions(frequency=1, day_count="30E/360")
    assert given == [(1, "30E/360"), (1, "30E/360"), (4, "ACT/360")]
    with pytest.raises(ScenarioError, match="frequency is 3"):
        conventions(frequency=3)


def test_only_a_us_treasury_counts_actual_days():
    rows = {"CUSIP": "91282CAA0"}, {"Name": "SMURFIT KAPPA TREASURY"}
    assert [each.terms.day_count for each in read(*rows).bonds] == ["ACT/ACT", "30/360"]


@pytest.mark.parametrize(
    ("row", "start", "first"),
    [
        ({"Accrual Date": "2025-11-03"}, "2025-11-03", None),
        ({"Accrual Date": "2025-09-15"}, None, None),
        ({"Accrual Date": "2025-08-01"}, None, None),
        ({"Dated Date": "2025-08-01", "First Coupon": "2026-03-15"}, "2025-08-01", "2026-03-15"),
        ({"Dated Date": "2025-08-01", "First Coupon": "2025-09-15"}, None, None),
        ({"Issue Date": "2025-11-03"}, None, None),
    ],
)
def test_a_first_period_is_set_only_when_it_is_sure(row, start, first):
    found = terms(row)
    expected = [each and dt.date.fromisoformat(each) for each in (start, first)]
    assert [found.accrues_from, found.first_coupon] == expected


@pytest.mark.parametrize(("days", "first"), [(137, dt.date(2026, 3, 15)), (93, None), (0, None)])
def test_the_interest_in_a_market_value_shows_a_long_first_period(days, first):
    row = {"Accrual Date": "2025-08-01", "Par": 100, "Market Value": 98.5 + 4.5 * days / 360}
    assert terms(row).first_coupon == first


@pytest.mark.parametrize(
    "row",
    [
        {"Call Date 2": "2028-03-15", "Call Date 1": "2027-03-15"}
        | {"Call Price 1": 102.25, "Call Price 2": 100},
        {"Next Call Date": "15-Mar-27", "Next Call Price": "1.0225", "Par Call Date": "15-Mar-28"},
        {"Call Schedule": "2027-03-15 @ 102.25; 2028-03-15 @ 100"},
        {"Call Schedule": "102.25% from Mar 15, 2027, par from Mar 15, 2028"},
        {"Call Schedule": "03/15/2027:102.25|03/15/2028:100|03/15/2030:100"},
    ],
)
def test_calls_come_in_pairs_of_columns_or_in_one_cell(row):
    assert terms(row).calls == ((dt.date(2027, 3, 15), 102.25), (dt.date(2028, 3, 15), 100.0))


def test_a_call_that_has_begun_stays_in_force():
    found = terms({"Calls": "1-Jan-23@103; 1-Jan-24@102; 1-Jan-27@100", "Call Type": "Bermudan"})
    assert [(date.year, price) for date, price in found.calls] == [(2024, 102), (2027, 100)]
    assert found.call_style == "coupon_dates"


@pytest.mark.parametrize(
    ("row", "prices", "words"),
    [
        ({"Call Date": "2027-03-15"}, [100], "taken as at par"),
        ({"Call Date": "2031-03-15", "Call Price": 100}, [], "follows maturity"),
        ({"Call Date": "2020-03-15", "Call Type": "Make Whole"}, [], "never used"),
        ({"Callable": "Y"}, [], "no call date"),
    ],
)
def test_an_incomplete_call_is_noted(row, prices, words):
    found = bond(row)
    assert [price for _, price in found.terms.calls] == prices
    assert words in found.notes[0]


@pytest.mark.parametrize(
    "row",
    [
        {"Market Cap ($bn)": 12.5, "Equity Vol (%)": 30, "Total Debt ($mm)": "4,000.0"},
        {"issuer_market_value": 12.5e9, "share_volatility": 0.3, "issuer_debt": 4e9},
        {"CUR_MKT_CAP": "12.5B", "VOLATILITY_260D": "30%", "Debt (000s)": 4e6},
    ],
)
def test_an_issuers_figures_follow_the_units_in_their_headers(row):
    found = bond(row | {"Market Value": 1970})
    assert (found.terms.issuer, found.market_value) == ((12.5e9, 0.3, 4e9), 1970)


@pytest.mark.parametrize(("debt", "words"), [(4000, "one unit"), ("", "Fill in 'Debt'")])
def test_a_doubtful_issuer_is_left_out_with_a_note(debt, words):
    whole = {"Market Cap": 12.5e9, "Volatility": 0.3, "Debt": 4e9}
    _, found = read(whole, whole | {"Debt": debt}).bonds
    assert found.terms.issuer is None
    assert words in found.notes[0]


def test_an_issuer_needs_all_three_columns():
    assert "share volatility or debt" in read({"Market Cap": 9e9}).warnings[0]


@pytest.mark.parametrize(
    ("cells", "grade"),
    [
        (["AAA", "Aa3", "AA-"], "AA"),
        (["A+", "A2", "A- *-", "(P)A3"], "A"),
        (["BBB-", "Baa1", "bbb+u", "A-/Baa1", "NR/Baa2"], "BBB"),
        (["BB+", "Ba1", "B2", "Caa1", "CCC"], "high_yield"),
        (["NR", "N/A", "WR", "", "A-1+", "Agency"], None),
    ],
)
def test_ratings_fall_into_classes(cells, grade):
    assert {b.terms.rating_class for b in read(*({"Rating": c} for c in cells)).bonds} == {grade}


def test_three_agencies_give_the_middle_rating():
    found = bond({"S&P": "A-", "Moody's Rating": "Ba1", "RTG_FITCH": "BBB"})
    assert (found.rating, found.terms.rating_class) == ("BBB", "BBB")


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ({"Name": "ALPHA INC FRN"}, "floating-rate"),
        ({"Coupon": "SOFR + 1.2"}, "floating-rate"),
        ({"Coupon Type": "Floating", "Next Reset Date": "2026-01-15"}, "floating-rate"),
        ({"Name": "TII 0 1/8 01/15/30"}, "inflation-linked"),
        ({"Index Ratio": "1.21"}, "inflation-linked"),
        ({"Sector": "MBS Pass-Through"}, "asset-backed"),
        ({"Name": "ALPHA AUTO OWNER TRUST 2024-1"}, "asset-backed"),
        ({"Is Convertible": "Y"}, "convertible"),
        ({"Conversion Price": "45.2"}, "convertible"),
    ],
)
def test_a_bond_whose_figures_would_mean_nothing_is_an_error(row, words):
    plain, flagged = read({}, row).bonds
    assert (plain.error, plain.notes) == (None, ())
    assert words in flagged.error


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ({"Name": "ALPHA BANK (FXD-FRN) MTN"}, "resets later"),
        ({"Name": "ALPHA (FXD-"}, "resets later"),
        ({"Coupon Type": "Fixed to Floating", "Security Type": "FRN"}, "resets later"),
        ({"CPN_TYP": "VARIABLE"}, "resets"),
        ({"Name": "ALPHA LLC PIK"}, "pay in kind"),
        ({"MTY_TYP": "CALL/SINK"}, "instalments"),
        ({"Factor": "0.82"}, "instalments"),
        ({"Put Date": "2028-03-15"}, "without the put"),
    ],
)
def test_a_bond_whose_figures_are_approximate_has_a_note(row, words):
    found = bond(row)
    assert found.error is None
    assert words in found.notes[0]
