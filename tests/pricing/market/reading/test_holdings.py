"""Lists of holdings: their layouts, columns and rows. Every figure here is made up."""

import csv
import datetime as dt
import io
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from pricing import ScenarioError, progress
from pricing.market.holdings import Terms
from pricing.market.reading.holdings import read_holdings
from pricing.market.reading.questions import AmbiguousInput
from tests.pricing.market.files import as_csv, download
from tests.pricing.market.reading.lists import BOND, TODAY, bond, listing, read, terms

FUND = Path(__file__).parents[1] / "faults" / "list_fund_holdings.csv"
ALPHA = Terms(0.045, dt.date(2030, 3, 15), 98.5, 2, "30/360")
BETA = Terms(0.05, dt.date(2076, 2, 1), 90.25, 2, "30/360")
LAYOUTS = {
    "ishares": """Some Bond ETF
Fund Holdings as of,"Dec 17, 2025"
Inception Date,"Jul 22, 2002"
Shares Outstanding,"1,000,000.00"
Stock,"-"
Bond,"-"
Cash,"-"
Other,"-"
\xa0
Name,Sector,Asset Class,Market Value,Weight (%),Notional Value,Par Value,Price,Maturity,Coupon (%)
ALPHA,Energy,Fixed Income,"1,993,250.00",1,"1,993,250.00","2,000,000.00",98.5,"Mar 15, 2030",4.5
USD CASH,Cash and/or Derivatives,Cash,"5,000.00",1,"5,000.00","5,000.00",100,-,0
BETA,Electric,Fixed Income,"921,527.78",1,"921,527.78","1,000,000.00",90.25,"Feb 01, 2076",5
"Figures as of Jan 1, 2020 are, of course, not these. Some legal text, """
    + "and more of it, " * 20
    + '"',
    "spdr": """Fund Name:,Some Bond ETF
Holdings:,As of 17-Dec-2025

Name,Identifier,SEDOL,Weight,Coupon,Par Value,Market Value,Local Currency,Maturity
ALPHA SR UNSECURED 03/30 4.5,US000000AA00,-,60,4.5,2000000,1970000,USD,03/15/2030
SSI US GOV MONEY MARKET CLASS,000000ZZ0,-,1,3.9,5000,5000,USD,12/31/2030
BETA 1ST MORTGAGE 02/76 5,US000000AB00,-,39,5,1000000,902500,USD,02/01/2076
US DOLLAR,999USDZ92,-,0,0,10,10,USD,-
Past performance is no guide, to anything, at all.""",
    "vanguard": """Holdings details
"Some Bond Fund, as of 12/17/2025"
Equity
,SEDOL,HOLDINGS,TICKER,% OF FUNDS*,SUB-INDUSTRY,MARKET VALUE,SHARES
Fixed income
,SEDOL,HOLDINGS,COUPON/YIELD,% OF FUNDS*,MATURITY,FACE AMOUNT,MARKET VALUE*
,B000001,Alpha Inc.,4.500%,60%,03/15/2030,"$2,000,000","$1,970,000"
,B000002,Beta Co.,5.000%,39%,02/01/2076,"$1,000,000","$902,500"
Short-term reserves
,SEDOL,HOLDINGS,COUPON/YIELD,% OF FUNDS*,MATURITY,FACE AMOUNT,MARKET VALUE*
,---,Some Market Liquidity Fund,3.9%,1%,---,$50,"$5,000"
""",
    "invesco": """Fund Ticker,Security Identifier,Name,CouponRate,MaturityDate,Next_Call_Date,\
Shares/Par Value,MarketValue,PercentageOfFund,PositionDate
XYZ,000000AA0,Alpha Inc,4.5,03/15/2030,,"2,000,000","1,970,000.00",60,12/17/2025
XYZ,000000AB0,Beta Co,5,02/01/2076,,"1,000,000","902,500.00",39,12/17/2025
XYZ,CASHUSD00,Cash/Receivables/Payables,0,,,"5,000","5,000.00",1,12/17/2025""",
    "bloomberg": """Security\tCPN\tCPN_FREQ\tMATURITY\tPX_LAST\tPosition\tNXT_CALL_DT\tSETTLE_DT
ABS 4 1/2 03/15/30\t4 1/2\t2\t3/15/2030\t98-16\t2000000\t#N/A Field Not Applicable\t12/18/2025
CBT 5 02/01/76\t5\t2\t2/1/2076\t90-08\t1000000\t#N/A N/A\t12/18/2025""",
    "snake_case": """bond_id,maturity_date,coupon_rate,clean_price,face_value,quantity,as_of_date
A,2030-03-15,0.045,98.5,1000,2000,2025-12-17
B,2076-02-01,0.05,90.25,1000,1000,2025-12-17""",
    "custodian": """Valuation date: 17.12.2025
Security;Coupon;Maturity;Cost;Market;Nominal
Description;Rate;Date;Price;Price;(000s)
Corporate bonds;;;;;
Alpha;4,500;15.03.30;101,000;98,500;2.000
Beta;5,000;01.02.76;99,000;90,250;1.000
Total corporate bonds;4,667;;;95,750;3.000
;;;;;3.000""",
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_gives_the_same_two_bonds(layout):
    found = read_holdings(LAYOUTS[layout].encode())
    assert [(b.error or b.terms, b.par, b.notes) for b in found.bonds] == [
        (ALPHA, 2e6, ()),
        (BETA, 1e6, ()),
    ]
    assert str(found.settlement) == TODAY
    assert "not understood" not in [each.reason for each in found.skipped]


def test_a_funds_cash_and_footer_are_skipped_and_its_other_figures_named():
    found = read_holdings(FUND, TODAY)
    assert [(b.line, b.id, b.sector, b.market_value) for b in found.bonds] == [
        (3, "000000AA0", "Industrial", 1_998_000),
        (4, "000000AB8", "Electric", 920_000),
    ]
    assert found.bonds[0].terms == ALPHA
    assert found.skipped == ((2, "cash or a money-market fund"), (6, "a heading or a footnote"))
    assert [each.name for each in found.unused_columns] == ["Duration", "YTM (%)", "Mod. Duration"]
    assert list(found.columns.values())[:3] == ["Name", "Sector", "Asset Class"]


def workbook(rows, epoch=None):
    book, packed = openpyxl.Workbook(), io.BytesIO()
    book.epoch = epoch or book.epoch
    for cells in rows:
        book.active.append(cells)
    for (cell,) in book.active.iter_rows(min_col=2, max_col=2):
        cell.number_format = "0.00%"
    book.save(packed)
    return packed.getvalue()


@pytest.mark.parametrize(
    ("maturity", "epoch"),
    [(dt.date(2030, 3, 15), None), (47557, None), (47557 - 1462, CALENDAR_MAC_1904)],
)
def test_a_workbook_has_percent_cells_and_serial_dates(maturity, epoch):
    rows = [["Name", "Coupon (%)", "Maturity", "Price"], ["A", 0.045, maturity, 98.5]]
    assert read_holdings(workbook(rows, epoch), TODAY).bonds[0].terms == ALPHA


def test_a_formula_with_no_saved_value_spoils_its_row():
    rows = [[*BOND, "Call Date"], ["A", 0.045, 47557, 98.5, "=C2-90"], ["B", 0.045, 47557, 98.5]]
    bad, good = read_holdings(workbook(rows), TODAY).bonds
    assert "'Call Date', a formula has no saved value" in bad.error
    assert good.terms == ALPHA


@pytest.mark.parametrize("spelling", ["{0.day}-{0:%b-%y}", "{0:%d/%m/%Y}", "{0:%m/%d/%y}"])
def test_a_real_fund_saved_again_reads_the_same(spelling):
    path = download("ishares_lqd_holdings.csv")
    rows = list(csv.reader(io.StringIO(path.read_text("utf-8-sig"))))
    for row in rows[1:]:
        for n in (17, 25):
            if row[n][:1].isalpha():
                row[n] = spelling.format(dt.datetime.strptime(row[n], "%b %d, %Y"))
        row[:] = [cell.translate({44: 46, 46: 44}) if cell[:1].isdigit() else cell for cell in row]
    clean, again = (
        [(b.terms, b.par) for b in read_holdings(source, TODAY).bonds]
        for source in (path, as_csv(rows, ";"))
    )
    assert len(clean) == 3002
    assert all(each for each, _ in clean)
    assert again == clean


NEAR_NAMES = {
    "Coupon": ["Coupon Frequency", "Next Coupon Date", "Coupon Income", "FX Rate"],
    "Maturity": ["Yield to Maturity", "Years to Maturity", "Maturity (Years)", "Maturity Value"],
    "Price": ["Call Price", "Cost Price", "Price Change", "Issue Price", "Yield to Worst"],
}


@pytest.mark.parametrize(
    ("name", "near"), [(name, near) for name in NEAR_NAMES for near in NEAR_NAMES[name]]
)
def test_a_near_name_is_never_taken(name, near):
    assert (
        read_holdings(b"%s,%s" % (near.encode(), listing().replace(b"\n", b"\n2,", 1)), TODAY)
        .bonds[0]
        .terms
        == ALPHA
    )
    with pytest.raises(ScenarioError, match=f"No column is named as the {name.lower()}"):
        read({near: "2"}, without=[name])


def test_a_weight_or_an_issuers_value_is_not_a_size():
    row = {"Weight": 3, "Market Value (%)": 3, "% of Par": 2, "Market Cap": 9e9}
    found = read(row | {"Amount Outstanding": 5e8})
    assert (found.bonds[0].par, found.bonds[0].market_value) == (None, None)
    assert len(found.unused_columns) == 5
    assert bond(row, size_column="weight").market_value == 3


def test_a_column_with_an_unknown_name_is_asked_for():
    with pytest.raises(AmbiguousInput) as caught:
        read({"Wert": "98.5"}, without=["Price"])
    assert (caught.value.option, caught.value.choices) == ("price_column", ("Wert",))
    assert terms({"Wert": "98.5"}, without=["Price"], price_column="Wert") == ALPHA


def test_two_columns_of_one_name_that_differ_are_asked_about():
    data = b"Coupon,Maturity,Price,Price\n4.5,2030-03-15,97,98.5"
    with pytest.raises(AmbiguousInput) as caught:
        read_holdings(data, TODAY)
    assert read_holdings(data, TODAY, price_column=caught.value.choices[1]).bonds[0].terms == ALPHA


@pytest.mark.parametrize(
    ("title", "settlement"),
    [
        ("Holdings as of 3 July 2025", "2025-07-07"),
        ("As at 19/12/2025", "2025-12-22"),
        ("Yield as of 30-Nov-25\nHoldings as of 17-Dec-25", TODAY),
        ("As of 2025-12-17\nSettlement date,2025-12-19", "2025-12-19"),
    ],
)
def test_settlement_is_as_stated_or_a_business_day_after_the_holdings(title, settlement):
    found = read_holdings(f"{title}\n".encode() + listing())
    assert str(found.settlement) == settlement
    assert f"Settlement is on {settlement}" in found.notes[0]


def test_the_argument_wins_and_a_far_one_is_warned_of():
    found = read_holdings(LAYOUTS["ishares"].encode(), "2026-03-02")
    assert found.settlement == dt.date(2026, 3, 2)
    assert "is dated 'Dec 17, 2025'" in found.warnings[0]


@pytest.mark.parametrize(
    "data",
    [
        listing(),
        b"Inception Date,2002-07-22\n" + listing(),
        listing({"Settle Date": "2021-05-04"}, {"Settle Date": "2023-01-09"}),
    ],
)
def test_a_list_with_no_date_of_its_own_needs_a_settlement(data):
    with pytest.raises(ScenarioError) as caught:
        read_holdings(data)
    assert caught.value.field == "settlement"


def test_the_order_of_dates_comes_from_any_column_or_is_asked():
    row = {"Maturity": "01/02/2030"}
    with pytest.raises(AmbiguousInput, match="date_order"):
        read(row)
    assert terms(row, date_order="mdy").maturity == dt.date(2030, 1, 2)
    assert terms(row | {"Dated Date": "20/01/2020"}).maturity == dt.date(2030, 2, 1)
    with pytest.raises(ScenarioError, match="one order"):
        read({"Maturity": "15/03/2030"}, {"Maturity": "03/15/2030"})


def test_a_year_of_two_digits_lies_ahead():
    rows = ({"Maturity": cell} for cell in ("1-Feb-46", "1-Feb-99", "15-Sep-15", "1-Dec-25"))
    *living, matured = read(*rows).bonds
    assert [each.terms.maturity.year for each in living] == [2046, 2099, 2115]
    assert "not 2015" in living[2].notes[0]
    assert "matured on 2025-12-01" in matured.error


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        ({"Name": "Total", "Maturity": ""}, "a total"),
        ({"Name": "Energy Subtotal", "Maturity": "", "Coupon": "", "Price": ""}, "a total"),
        ({"Name": "Total Capital Goods", "Maturity": "7.2"}, "a total"),
        ({"Name": "Weighted Average"}, "a total"),
        ({"Name": "CASH COLLATERAL USD", "Maturity": "", "Coupon": "0"}, "cash"),
        ({"Name": "Net Other Assets", "Maturity": "-", "Coupon": "-"}, "cash"),
        ({"Name": "US 10YR NOTE (CBT) MAR26"}, "a derivative"),
        ({"Name": "CDX.NA.IG.45"}, "a derivative"),
        ({"Name": "CDS ALPHA INC"}, "a derivative"),
        ({"Name": "Broker Cash", "Maturity": "", "Price": "1.00"}, "cash"),
        ({"Name": "XYZ", "Asset Class": "Interest Rate Swap"}, "a derivative"),
        ({"Asset Class": "Equity", "Maturity": "-"}, "a share"),
        ({name: name for name in BOND}, "repeats the header"),
    ],
)
def test_a_row_that_is_no_bond_is_skipped_with_its_reason(row, reason):
    found = read({}, row, {})
    assert [each.line for each in found.bonds] == [2, 4]
    assert [(each.line, each.reason[: len(reason)]) for each in found.skipped] == [(3, reason)]


@pytest.mark.parametrize(
    "name",
    [
        *("TOTALENERGIES CAPITAL SA", "TOTAL CAPITAL INTL SA", "TOTAL SYSTEM SERVICES INC"),
        *("FIRSTCASH INC", "CASH AMERICA INTL INC", "DOLLAR GENERAL CORP", "FORWARD AIR CORP"),
        *("VAR ENERGI ASA", "POOL CORP", "BLACKSTONE MORTGAGE TRUST INC", "CPI PROPERTY GROUP"),
        *("ALPHA NON-CONVERTIBLE DEBENTURE", "Perpetual Ltd", "TotalEnergies", "FirstCash"),
        *("Dollar Tree", "Cash America"),
    ],
)
def test_a_name_alone_never_loses_a_bond(name):
    good, bad = read({"Name": name}, {"Name": name, "Maturity": ""}).bonds
    assert (good.terms, good.notes) == (ALPHA, ())
    assert "no maturity" in bad.error


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ({"Price": "-"}, "no price. Fill in 'Price'"),
        ({"Price": "0"}, "clean price of 0"),
        ({"Price": "#REF!"}, "not a price"),
        ({"Coupon": ""}, "no coupon"),
        ({"Coupon": "450"}, "450% a year"),
        ({"Maturity": "2025-12-18"}, "matured"),
        ({"Maturity": "1946-02-01"}, "wrong century"),
        ({"Maturity": "Perpetual"}, "perpetual"),
        ({"Maturity": "2030-02-30"}, "not a full date"),
        ({"Maturity": "Mar 2030"}, "not a full date"),
        ({"Maturity": "2030"}, "not a full date"),
        ({"Par": "lots"}, "no amount"),
        ({"Frequency": "weekly"}, "one of 1, 2, 4, 12"),
        ({"Day Count": "BUS/252"}, "one of 30/360"),
        ({"Call Date": "soon"}, "not a full date"),
        ({"Call Schedule": "102 in a year"}, "must list dates and prices"),
    ],
)
def test_a_bad_row_has_its_error_and_spoils_no_other(row, words):
    before, bad, after = read({}, row, {}).bonds
    assert before.terms == after.terms == ALPHA
    assert bad.terms is None
    assert words in bad.error


def test_amounts_left_as_text_keep_their_own_decimal_mark():
    data = b"Coupon;Maturity;Price;Par\n4,5;2030-03-15;98,5;2,000.00\n4,5;2030-03-15;98,5;3,000"
    assert [(b.terms, b.par) for b in read_holdings(data, TODAY).bonds] == [
        (ALPHA, 2e3),
        (ALPHA, 3e3),
    ]


def test_a_comma_outside_quotes_spoils_its_row():
    found = read_holdings(listing() + b"BETA, INC,5,2030-03-15,98\n", TODAY)
    assert "Put quotes" in found.bonds[1].error


def test_a_second_table_is_never_read_under_the_first_ones_header():
    with pytest.raises(ScenarioError, match="Line 3 starts a second table"):
        read_holdings(listing() + b"Name,Price,Maturity,Coupon\nB,9,2030-03-15,8\n", TODAY)
    found = read_holdings(listing() + b"Name,Shares,Sector,Price\nB,9,Energy,8\n", TODAY)
    assert [each.line for each in found.skipped] == [3, 4]
    assert "Line 3 starts a table" in found.warnings[0]


def test_a_list_over_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr("pricing.market.reading.cells.MAX_BONDS", 2)
    with pytest.raises(ScenarioError, match="the limit is 2 rows"):
        read({}, {}, {})


def test_reading_reports_its_progress():
    shares = []
    with progress.reporting_to(shares.append):
        read(*[{}] * 300)
    assert shares == sorted(shares)
    assert len(set(shares)) > 100
    assert shares[-1] == 1


ROWS = list(csv.reader(io.StringIO(FUND.read_text())))
ROWS[0] += ["Call Schedule", "Call Date", "Call Price", "First Coupon", "Rating", "Settlement"]
ROWS[0] += ["Market Cap", "Volatility", "Debt", "Frequency", "Currency"]
ODD_NUMBERS = ["", "0", "-5", "1e99", "1e-99", "5%", "99999"]
ODD_DATES = ["2199-12-31", "1700-01-01", "29-Feb-00", "2026-03-15", "1/2/26", "2027-03-15@101"]
ODD_CELLS = st.sampled_from([*ODD_NUMBERS, *ODD_DATES, "@", "Total", "Dirty Price", "YTM"])


@settings(max_examples=150, deadline=None)
@given(st.lists(st.tuples(st.integers(0, 3), st.integers(0, 24), ODD_CELLS | st.text(max_size=6))))
def test_any_damage_gives_a_message_or_accounts_for_every_row(changes):
    rows = [row + [""] * (25 - len(row)) for row in ROWS[:4]]
    for line, column, cell in changes:
        rows[line][column] = "".join(filter(str.isprintable, cell))
    try:
        found = read_holdings(as_csv(rows), TODAY)
    except ScenarioError:
        return
    assert len(found.bonds) + len(found.skipped) == 3
    assert all((each.terms is None) != (each.error is None) for each in found.bonds)
