"""Dated files give the clean file's values, or a message that names the cause."""

import contextlib
import datetime as dt
import io
import math

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pricing import ScenarioError
from pricing.market import (
    AmbiguousInput,
    example_file,
    read_curve,
    read_prices,
    read_rates,
    read_spreads,
)
from tests.pricing.market.files import as_csv

DAYS = [dt.date(2024, 1, day) for day in (11, 12, 16)]
SPELLINGS = [
    "%Y-%m-%d",
    "%m/%d/%Y",
    "%d/%m/%Y",
    "%d.%m.%Y",
    "%d/%m/%y",
    "%Y%m%d",
    "%d %b %y",
    "%B %d, %Y",
    "%Y-%m-%dT00:00:00-05:00",
    "%a, %d-%b-%Y",
]
SEARCH = settings(max_examples=40, deadline=None, derandomize=True, database=None)


@pytest.mark.parametrize(
    "text",
    [
        "DATE,DGS20\n2024-01-11,4.25\n2024-01-12,4.5\n2024-01-15,.\n2024-01-16,4.75",
        '"Series Description","Yield, 20-year"\n"Unit:","Percent:_Per_Year"\n"Multiplier:","1"\n'
        '"Time Period","RIFLGFCY20_N.B"\n2024-01-10,ND\n2024-01-11,4.25\n'
        "2024-01-12,4.5\n2024-01-16,4.75",
        ";BBK01;BBK01_FLAGS\nEinheit;Prozent;\nStand vom;17.01.2024 12:00;\n11.01.2024;4,25;\n"
        "12.01.2024;4,5;\n13.01.2024;.;Kein Wert\n16.01.2024;4,75;\n;Quelle: Bank",
        "Rates as of,2024-01-17\n\n,Date,Rate\n0,11 Jan 24,4.25%\n"
        "1,12 Jan 24,4.5%\n2,16 Jan 24,4.75%",
        "Date,Rate (bp)\n45302,425\n45303,450\n45303,450\n45307,475",
        '"rate"\n"2024-01-11",4.25\n"2024-01-12",4.5\n"2024-01-16",4.75',
        "date;rate\n2024-01-11;4,250\ndate;rate\n2024-01-12;4,500\n2024-01-16;4,750",
        "2024-01-16  4.75\n2024-01-12  4.5\n2024-01-11  4.25",
        '"date,rate"\n"2024-01-11,4.25"\n"2024-01-12,4.5"\n"2024-01-16,4.75"',
    ],
)
def test_every_layout_of_rates_gives_the_same_series(text):
    series = read_rates(text.encode())
    assert (series.dates.tolist(), series.values.tolist()) == (DAYS, [0.0425, 0.045, 0.0475])
    assert series.warnings == ()


@pytest.mark.parametrize(
    ("text", "column"),
    [
        (
            "Date,Close,Adj Close,Volume\n2024-01-11,9,1200.5,20240115\n2024-01-12,9,1201,20240116",
            "Adj Close",
        ),
        (
            "Price,Close,High\nTicker,ABC,ABC\nDate,,\n2024-01-11,1200.5,9\n2024-01-12,1201,9",
            "Close",
        ),
        (
            'Date, Close/Last, Open\n01/16/2024, N/A, $9\n01/12/2024, "$1,201", $9\n'
            "01/11/2024, $1200.50, $9",
            "Close/Last",
        ),
    ],
)
def test_every_layout_of_prices_gives_the_same_series(text, column):
    series = read_prices(text.encode())
    assert (series.dates.tolist(), series.values.tolist()) == (DAYS[:2], [1200.5, 1201])
    assert series.reading.column == column


@pytest.mark.parametrize(
    ("text", "option", "answer", "last"),
    [
        ("d,r\n01/02/2024,4.1\n01/03/2024,4.2", "date_order", "dmy", ("2024-03-01", 0.042)),
        ("d,r\n2024-01-02,0.04\n2024-01-03,0.05", "unit", "percent", ("2024-01-03", 0.0005)),
        ("d,r\n2024-01-02,410\n2024-01-03,420", "unit", "bp", ("2024-01-03", 0.042)),
        ("d;bp\n2024-01-02;1.125\n2024-01-03;1.250", "decimal_mark", ",", ("2024-01-03", 0.125)),
        ("d,a,b\n2024-01-02,4.1,5.1\n2024-01-03,4.2,5.2", "column", "b", ("2024-01-03", 0.052)),
        ("d,r\n2024-01-02,4.1\n2024-01-02,4.3", "duplicates", "mean", ("2024-01-02", 0.042)),
        ("d,id,r\n2024-01-02,A,4.1\n2024-01-02,B,4.3", "where", "id=B", ("2024-01-02", 0.043)),
        (
            "date,date,r\n2024-01-02,2024-01-03,4\n2024-01-03,2024-01-04,5",
            "date_column",
            "date column 2",
            ("2024-01-04", 0.05),
        ),
    ],
)
def test_a_doubt_is_asked_and_its_answer_is_taken(text, option, answer, last):
    with pytest.raises(AmbiguousInput) as asked:
        read_rates(text.encode())
    assert (asked.value.option, answer in asked.value.choices) == (option, True)
    series = read_rates(text.encode(), **{option: answer})
    assert (str(series.dates[-1]), series.values[-1]) == (last[0], pytest.approx(last[1]))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("d,r\n2024-01-02,4,1\n2024-01-03,4,2", "Line 2 has 3 cells"),
        ("d,r\n13/01/2024,4.1\n01/14/2024,4.2", "line 3 cannot be day first"),
        ("d,r\n2024-11-01,4.1\n2024-12-01,4.1\n13/01/2024,4.2", "swapped"),
        ("d,r\n2024-01-02,4.1\n2024-01-03,-999", "Line 3 has '-999'"),
        ("d,r\n2024-01-02,$4.1\n2024-01-03,$4.2", "money"),
        ("d,a\n2024-01-02,4.1\nd,b\n2024-01-03,4.2", "Line 3 starts a second table"),
        ("date,rate", "no data"),
        ("r\n4.1\n4.2\n4.3", "No column holds dates"),
    ],
)
def test_a_file_that_would_be_misread_is_refused_with_the_cause(text, cause):
    with pytest.raises(ScenarioError, match=cause):
        read_rates(text.encode())


def test_the_preview_accounts_for_every_row():
    data = b"Title\ndate,r\n2024-01-02,4.1\n2024-01-03,ND\n2024-01-04,4.o\n"
    data += b"2024-02-30,4\n2024-01-05,4.2\nEnd"
    reading = read_rates(data).reading
    assert (reading.unit, reading.rows_used, reading.last_date) == (
        "percent",
        2,
        dt.date(2024, 1, 5),
    )
    assert [line for line, _ in reading.skipped] == [4, 5, 6, 8]
    assert reading.first_rows[0] == (3, "2024-01-02", "4.1", 0.041)
    assert reading.warnings == (
        "Skipped 2 rows that could not be read. Line 5: '4.o' is not a number.",
    )


def as_workbook(rows):
    book = openpyxl.Workbook()
    book.active.append(["A title"])
    book.active.append(rows[0])
    for day, *cells in rows[1:]:
        book.active.append(
            [dt.date.fromisoformat(day), *(c if c.isalpha() else float(c) for c in cells)]
        )
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def as_european(rows):
    body = [
        [f"{dt.date.fromisoformat(day):%d/%m/%Y}", *(c.replace(".", ",") for c in cells)]
        for day, *cells in rows[1:]
    ]
    return b"\xef\xbb\xbf" + as_csv([rows[0], *body[::-1]], ";", "\r\n")


@pytest.mark.parametrize("save", [as_workbook, as_european])
@pytest.mark.parametrize(
    ("kind", "read", "figures"),
    [
        ("rates", read_rates, "values"),
        ("prices", read_prices, "values"),
        ("curve", read_curve, "yields"),
        ("spreads", read_spreads, "values"),
    ],
)
def test_a_spreadsheets_saving_of_each_kind_of_file_changes_nothing(kind, read, figures, save):
    rows = [line.split(",") for line in example_file(kind).data.decode().splitlines()[1:40]]
    clean, saved = read(as_csv(rows)), read(save(rows))
    assert list(saved.dates) == list(clean.dates)
    assert getattr(saved, figures).tolist() == getattr(clean, figures).tolist()


@SEARCH
@given(
    history=st.dictionaries(
        st.dates(dt.date(1970, 1, 1), dt.date(2025, 1, 1)),
        st.integers(-500, 20000),
        min_size=2,
        max_size=12,
    ),
    spelling=st.sampled_from(SPELLINGS),
    separator=st.sampled_from(",;\t|"),
    mark=st.sampled_from(".,"),
    sign=st.sampled_from(["", "%", " %"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    title=st.sampled_from([[], [["Taux d'intérêt, by day"], []]]),
    newest_first=st.booleans(),
)
def test_any_saving_gives_the_true_values_once_its_questions_are_answered(
    history, spelling, separator, mark, sign, encoding, title, newest_first
):
    days = sorted(history)
    rows = [
        (f"{day:{spelling}}", f"{history[day] / 1000}{sign}".replace(".", mark)) for day in days
    ]
    data = as_csv([*title, ("Date", "Rate"), *rows[:: -1 if newest_first else 1]], separator)
    truth = {
        "unit": "percent",
        "decimal_mark": mark,
        "date_order": "mdy" if spelling[1] == "m" else "dmy",
    }
    answers = {}
    while True:
        try:
            series = read_rates(data.decode().encode(encoding), **answers)
            break
        except AmbiguousInput as doubt:
            assert doubt.option not in answers  # noqa: PT017
            answers[doubt.option] = truth[doubt.option]
    assert series.dates.tolist() == days
    assert series.values == pytest.approx([history[day] / 1e5 for day in days])


CELLS = [
    "",
    "date",
    "2024-01-02",
    "2024-01-03",
    "01/02/03",
    "4.1",
    "1,5",
    "0",
    "5Y",
    "3M",
    "ND",
    '"',
    "spread",
    "5%",
]


@SEARCH
@given(st.lists(st.lists(st.sampled_from(CELLS), max_size=4), max_size=6), st.sampled_from(",;"))
def test_a_jumble_is_read_or_refused_but_never_crashes(rows, separator):
    data = "\n".join(separator.join(row) for row in rows).encode()
    for read in (read_rates, read_prices, read_curve, read_spreads):
        with contextlib.suppress(ScenarioError):
            assert read(data).reading.rows_used > 0


@pytest.mark.parametrize(
    ("top", "days"),
    [
        ("DATE,DTB3", 91),
        ("DATE,TB6MS", 182),
        ("DATE,DTB4WK", 28),
        ("Date,52 WEEKS BANK DISCOUNT", 364),
        ("Title,3-month Treasury bill secondary market rate\nTime Period,X", 91),
        ("Time Period,RIFSGFSM03_N.B", 91),
    ],
)
def test_a_history_of_bills_discounts_becomes_continuous_rates(top, days):
    data = f"{top}\n2024-01-02,5.2\n2024-01-03,15.5".encode()
    expected = [-math.log(1 - d * days / 360) * 365 / days for d in (0.052, 0.155)]
    series = read_rates(data)
    assert (series.values.tolist(), series.warnings) == (pytest.approx(expected, abs=5e-5), ())
    assert read_rates(data, basis="yield").values.tolist() == [0.052, 0.155]


@pytest.mark.parametrize(
    ("name", "warns"),
    [("DGS3MO", 0), ("13 WEEKS COUPON EQUIVALENT", 0), ("Discount rate", 0), ("3M T-bill", 1)],
)
def test_a_rate_that_is_not_said_to_be_a_bills_discount_is_not_converted(name, warns):
    data = f"Date,{name}\n2024-01-02,5.2\n2024-01-03,5.3".encode()
    assert (read_rates(data).values[0], len(read_rates(data).warnings)) == (0.052, warns)
    assert read_rates(data, basis="discount").values[0] == pytest.approx(0.05307, abs=1e-5)


def test_day_numbers_in_a_workbook_that_counts_from_1904_give_the_right_dates():
    book = openpyxl.Workbook()
    book.epoch = dt.datetime(1904, 1, 1)
    book.active.append(["Date", "Rate"])
    for day in DAYS:
        book.active.append([(day - book.epoch.date()).days, 4.25])
    book.save(stream := io.BytesIO())
    assert read_rates(stream.getvalue()).dates.tolist() == DAYS
