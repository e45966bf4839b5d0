"""Bytes become the same cells however they were saved."""

import datetime as dt
import io
import pickle
import zipfile

import openpyxl
import pytest

from pricing import ScenarioError
from pricing.market.reading.cells import MAX_BYTES
from pricing.market.reading.numbers import find_decimal_mark, is_missing, parse_number
from pricing.market.reading.questions import AmbiguousInput
from pricing.market.reading.rows import read_rows

CELLS = [["név", "rate"], ["a", "4,5"], ["b", "5,25"]]


def saved(book):
    book.save(stream := io.BytesIO())
    return stream.getvalue()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize(("separator", "ending"), [(";", "\r\n"), ("\t", "\n"), ("|", "\r")])
def test_encodings_separators_and_line_endings_give_the_same_cells(encoding, separator, ending):
    data = ending.join(separator.join(row) for row in CELLS).encode(encoding)
    assert [row.cells for row in read_rows(data).rows] == CELLS


def test_a_semicolon_in_most_rows_is_no_separator_unless_the_header_has_one():
    assert read_rows(b"id,a,b,calls\n" + b"x,1,2,102% from 3; 100% from 6\n" * 5).separator == ","
    assert read_rows(b"By A, B, C, D\na;b;c\n" + b"1,5;2,5;3,5\n" * 5).separator == ";"


def test_rows_keep_their_line_numbers_past_blank_lines_and_broken_cells():
    rows = read_rows(b'sep=,\n"two\nlines",b\n\n,\n1, 2\n').rows
    assert rows == [(2, ["two\nlines", "b"]), (6, ["1", "2"])]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b" \n", "empty"),
        (b'a,b\n1,"2\n3,4\n5,6\n', "Line 2 opens a quotation"),
        (b"<!DOCTYPE html>\n<html>", "web page"),
        (b"\xd0\xcf\x11\xe0", "xls"),
        (b"PK\x03\x04 cut short", "not a readable xlsx"),
        ("no/such/file.csv", "cannot be read"),
    ],
)
def test_a_file_that_is_no_table_is_refused_with_the_cause(data, cause):
    with pytest.raises(ScenarioError, match=cause):
        read_rows(data)


def test_the_size_limit_holds_for_text_and_for_an_unpacked_workbook():
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as z:
        z.writestr("xl/worksheets/sheet1.xml", large := b" " * (MAX_BYTES + 1))
    for data in (large, stream.getvalue()):
        with pytest.raises(ScenarioError, match="25 MB"):
            read_rows(data)
    understated = stream.getvalue().replace(len(large).to_bytes(4, "little"), b"\x10\0\0\0")
    with pytest.raises(ScenarioError, match="not a readable xlsx"):
        read_rows(understated)


def test_a_vast_sparse_sheet_is_refused(monkeypatch):
    monkeypatch.setattr("pricing.market.reading.cells.MAX_CELLS", 100_000)
    book = openpyxl.Workbook()
    for row in range(1, 20):
        book.active.cell(row, 16384, 1)
    with pytest.raises(ScenarioError, match="100,000 cells"):
        read_rows(saved(book))


def test_a_workbook_keeps_dates_and_percent_formats_and_asks_between_two_tables():
    book = openpyxl.Workbook()
    book.active.append(["Notes on the series"])
    page = book.create_sheet("Daily")
    page.append([dt.date(2024, 1, 2), 0.0525, 1.234])
    page["B1"].number_format = "0.00%"
    cells = read_rows(saved(book)).rows[0].cells
    assert cells == ["2024-01-02", "5.25%", "1.234"]
    assert parse_number(cells[2], ",").value == 1.234
    book.copy_worksheet(page)
    with pytest.raises(AmbiguousInput) as asked:
        read_rows(saved(book))
    assert pickle.loads(pickle.dumps(asked.value)).choices == ("Daily", "Daily Copy")
    assert read_rows(saved(book), sheet="Daily").name == "Daily"


@pytest.mark.parametrize(
    ("cell", "mark", "value"),
    [
        ("$1,234.50", ".", 1234.5),
        ("1.234,5 €", ",", 1234.5),
        ("1\u202f234,5", ",", 1234.5),
        ("−0,25 %", ",", -0.0025),
        ("(1.5)", ".", -1.5),
        ("125 bp", ".", 0.0125),
        ("4.1E-02", ".", 0.041),
        (".5", ".", 0.5),
    ],
)
def test_numbers_are_read_with_their_signs(cell, mark, value):
    assert parse_number(cell, mark).scaled == pytest.approx(value)


@pytest.mark.parametrize("cell", ["4,5", "1.2.3", "inf", "1e300", "1_0", "--1", "2024-01", "."])
def test_what_is_not_a_number_is_not_read_as_one(cell):
    assert parse_number(cell) is None


def test_missing_marks_are_known():
    assert all(map(is_missing, ["", ".", "ND", "N/A", "#N/A", "null", "NaN", "-", "n.a."]))
    assert not any(map(is_missing, ["0", "A", "4.o7"]))


def test_the_decimal_mark_comes_from_evidence_or_from_the_user():
    assert find_decimal_mark(["1,234", "1,5"], ";") == ","
    assert find_decimal_mark(["1,234", "0.125"], ";") == "."
    assert find_decimal_mark(["1.234"], ",") == "."
    for cells in (["1.234", "2.500"], ["1,234"], ["1.5", "1,5"]):
        with pytest.raises(AmbiguousInput) as asked:
            find_decimal_mark(cells, ";")
        assert asked.value.option == "decimal_mark"
