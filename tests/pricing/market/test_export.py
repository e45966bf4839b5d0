"""A user's text stays text in CSV and in a workbook."""

import csv
import datetime as dt
import io
import zipfile

import openpyxl
import pytest

from pricing import ScenarioError
from pricing.market import export
from pricing.market.reading.rows import read_rows

FORMULAS = ["=1+1", "+1+1", "-1+1", "@SUM(1)", " =1+1", "\t=1+1", "\r=1+1", "{=1+1}"]
HIDDEN = ["a\r=1+1", "a\n=1+1", "a;=1+1;", "a; =1+1", 'a;"=1+1"', "a\t=1+1\t", "a,=1+1"]
ODD = ["007", "1e5", "http://example.com", "<r>&</r>", "a\x00\x0b\uffffb", "_x0041_", "#N/A"]


def split(text, separator=","):
    return list(csv.reader(io.StringIO(text, newline=""), delimiter=separator))


@pytest.mark.parametrize("text", FORMULAS + HIDDEN)
def test_no_csv_cell_is_a_formula_whichever_separator_is_expected(text):
    written = export.to_csv([{"line": 2, text: text, "price": 99.5}])
    assert [row[1].replace("'", "") for row in split(written)] == [text, text]
    for separator in ",;\t":
        cells = [cell for row in split(written, separator) for cell in row]
        assert not any(cell.lstrip(' "').startswith(tuple("=+-@")) for cell in cells)


def test_csv_leaves_harmless_values_as_they_are():
    record = {"a": "-0.5", "b": "-", "c": 'A; "B"', "d": -0.1, "e": True, "f": dt.date(2030, 3, 15)}
    assert export.to_csv([record, {"g": 1}]) == (
        'a,b,c,d,e,f,g\n-0.5,-,"A; ""B""",-0.1,true,2030-03-15,\n,,,,,,1\n'
    )


def test_a_repeated_long_note_is_stored_once_in_a_workbook_and_bounded_in_csv():
    records = [{"note": "x" * 30_000}] * 4000
    assert len(read_rows(export.to_xlsx({"Bonds": records})).rows) == 4001
    with pytest.raises(ScenarioError, match="Save it as xlsx"):
        export.to_csv(records)


def test_a_table_too_large_for_a_workbook_is_sent_to_csv():
    with pytest.raises(ScenarioError, match="Save it as CSV"):
        export.to_xlsx({"Bonds": [dict.fromkeys(map(str, range(100)))] * 25_000})


def test_any_text_comes_back_from_a_workbook_as_the_same_text():
    texts = FORMULAS + HIDDEN + ODD
    data = export.to_xlsx({"Bonds": [{"=name": text} for text in texts]})
    assert [row.cells for row in read_rows(data).rows] == [[t.strip()] for t in ["=name", *texts]]
    sheet = openpyxl.load_workbook(io.BytesIO(data)).active
    assert {cell.data_type for cell in sheet["A"]} == {"s"}
    assert b"hyperlink" not in zipfile.ZipFile(io.BytesIO(data)).read("xl/worksheets/sheet1.xml")


def test_text_that_a_cell_cannot_hold_is_cut_or_replaced_visibly():
    data = export.to_xlsx({"Bonds": [{"long": "😀" * 20_000, "broken": "a\ud800"}]})
    assert read_rows(data).rows[1].cells == ["😀" * 16_383 + "…", "a\ufffd"]


def test_a_workbook_has_real_numbers_and_dates_under_a_frozen_header():
    record = {"name": "n" * 30, "price": 99.5, "due": dt.date(2030, 3, 15), "ok": True, "oas": None}
    data = export.to_xlsx({"Bonds": [record, {"price": float("nan")}], "Empty": []})
    book = openpyxl.load_workbook(io.BytesIO(data))
    sheet = book["Bonds"]
    assert book.sheetnames == ["Bonds", "Empty"]
    assert [cell.value for cell in sheet[2]] == [
        "n" * 30,
        99.5,
        dt.datetime(2030, 3, 15),
        True,
        None,
    ]
    assert sheet["B3"].value == "nan"
    assert sheet.freeze_panes == "A2"
    assert sheet.column_dimensions["A"].width > 30 > sheet.column_dimensions["B"].width > 10
