"""Workbooks as other programs write them, and files that are small but costly to read."""

import datetime as dt
import io
import tracemalloc
import zipfile

import openpyxl
import pytest
import xlsxwriter

from benchmarks.workbooks import row, shared, workbook
from pricing import ScenarioError, progress
from pricing.market.reading.cells import UNCALCULATED, Row
from pricing.market.reading.headers import read_header
from pricing.market.reading.rows import read_rows
from tests.pricing.market.reading.test_rows import saved

NOTE = f"<si><t>{'A long note. ' * 2500}</t></si>"


def cells(data):
    return [each.cells for each in read_rows(data).rows]


@pytest.mark.parametrize(
    ("cell", "text"),
    [
        ("<c><f>1+1</f><v/></c>", UNCALCULATED),
        ('<c><f t="shared" si="0"/></c>', UNCALCULATED),
        ('<c t="str"><f>A1</f></c>', UNCALCULATED),
        ('<c t="str"><f>""</f><v></v></c>', ""),
        ("<c><f>1-1</f><v>0</v></c>", "0"),
        ('<c t="e"><f>1/0</f><v>#DIV/0!</v></c>', "#DIV/0!"),
        ('<c t="b"><v>1</v></c>', "True"),
        ('<c t="d"><v>2024-01-02T00:00:00</v></c>', "2024-01-02"),
        ("<x:c><x:v>4.0999999999999996</x:v></x:c>", "4.1"),
        (shared(0), "東京 a\rb_x0041_"),
    ],
)
def test_a_cell_is_read_as_it_was_saved(cell, text):
    runs = "<r><t> 東京 </t></r><r><t>a_x000D_b_x005F_x0041_\u200b</t></r>"
    strings = f"<si>{runs}<rPh><t>トウキョウ</t></rPh></si>"
    assert cells(workbook(row(cell, 7), strings=strings)) == [[text, "7"]]


def test_a_row_of_formulas_without_values_is_kept_and_named():
    book = openpyxl.Workbook()
    book.active.append(["rate"])
    book.active.append(["=1+1"])
    sheet = read_rows(saved(book))
    assert sheet.rows[1] == (2, [UNCALCULATED])
    assert "In row 2, a formula has no saved value" in sheet.notes[0]


@pytest.mark.parametrize(("second", "expected"), [(0, [UNCALCULATED] * 2), (4, ["0", "4"])])
def test_the_zeros_of_a_program_that_cannot_calculate_are_not_values(second, expected):
    with xlsxwriter.Workbook(stream := io.BytesIO(), {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        sheet.write_formula("A1", "=2-2")
        sheet.write_formula("B1", "=2+2", None, second)
    assert cells(stream.getvalue()) == [expected]


@pytest.mark.parametrize("year", [1899, 1904])
def test_a_serial_number_counts_from_the_workbooks_own_epoch(year):
    book, day = openpyxl.Workbook(), dt.date(2024, 1, 2)
    book.epoch = epoch = dt.datetime(1904, 1, 1) if year == 1904 else book.epoch
    book.active.append([day, (day - epoch.date()).days])
    sheet = read_rows(saved(book))
    formatted, serial = sheet.rows[0].cells
    assert formatted == str(sheet.epoch + dt.timedelta(int(serial))) == "2024-01-02"


def test_a_note_that_many_rows_share_is_held_once():
    rows = cells(workbook(row(1, shared(0)) * 100, strings=NOTE))
    assert len({id(note) for _, note in rows}) == 1


def test_a_note_repeated_above_the_data_does_not_multiply_in_the_header():
    above = [Row(line, ["a note"] * 100) for line in range(1, 10)]
    assert {column.headings for column in read_header(above, 100, 0).columns} == {("a note",)}


def test_a_style_costs_only_its_number_format():
    styles = f'<cellXfs>{"<xf/>" * 50_000}<xf numFmtId="10"/></cellXfs>'
    data = workbook(row('<c s="50000"><v>0.05</v></c>'), styles=styles)
    tracemalloc.start()
    try:
        assert cells(data) == [["5%"]]
        assert tracemalloc.get_traced_memory()[1] < 2e6
    finally:
        tracemalloc.stop()


COSTLY = {
    "1,000 sheets": lambda: workbook(*[""] * 1001),
    "131,072 characters": lambda: workbook(row("x" * 131_073)),
    "1,048,576 characters": lambda: workbook(row(*[shared(0)] * 40), strings=NOTE),
    "16,384 columns": lambda: b"1," * 16_385,
    "12,000,000 cells": lambda: b"a," * 16_000 + b"\n1" * 1000,
    "1,048,576 rows": lambda: workbook('<row r="1048577"><c><v>1</v></c></row>'),
    "not a readable xlsx": lambda: workbook(row(1) + "<a>" * 200 + "</a>" * 200),
    "A1:A9.*no saved value": lambda: workbook(row('<c><f t="array" ref="A1:A9">B:B</f></c>')),
}


@pytest.mark.parametrize("cause", COSTLY)
def test_a_file_beyond_a_limit_is_refused_with_that_limit(cause):
    with pytest.raises(ScenarioError, match=cause):
        read_rows(COSTLY[cause]())


def test_equal_cells_of_a_csv_are_held_once_and_different_ones_are_counted(monkeypatch):
    monkeypatch.setattr("pricing.market.reading.rows._MOST_UNSHARED", 100)
    assert len({id(cell) for line in cells(b"4.5,4.5\n" * 200) for cell in line}) == 1
    with pytest.raises(ScenarioError, match="100 different cells"):
        read_rows(b"".join(b"%d,4.5\n" % n for n in range(200)))


def test_xml_that_could_grow_without_limit_is_not_parsed():
    with zipfile.ZipFile(io.BytesIO(workbook(row("&a;")))) as source:
        parts = {name: source.read(name) for name in source.namelist()}
    parts["xl/s0.xml"] = b'<!DOCTYPE w [<!ENTITY a "text">]>' + parts["xl/s0.xml"]
    with zipfile.ZipFile(with_entity := io.BytesIO(), "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    for data in (with_entity.getvalue(), workbook(row(1) + f'<a b="{"x" * 2**21}"/>')):
        with pytest.raises(ScenarioError, match="not a readable xlsx"):
            read_rows(data)


LONG = {
    "text": lambda: b"2024-01-02,4.5\n" * 5000,
    "rows": lambda: workbook(row(1, 2) * 20_000),
    "sheets": lambda: workbook(row(1, 2) * 5, *[row("a note") * 200] * 30),
    "strings": lambda: workbook(row(1), strings="<si><t>a</t></si>" * 40_000),
    "styles": lambda: workbook(row(1), styles=f"<cellXfs>{'<xf/>' * 150_000}</cellXfs>"),
}


@pytest.mark.parametrize("kind", LONG)
def test_reading_reports_rising_shares_and_stops_with_the_listeners_own_error(kind):
    def stop(share):
        if share > 0.3:
            raise KeyError(share)

    data, shares = LONG[kind](), []
    with progress.reporting_to(shares.append):
        read_rows(data)
    assert shares == sorted(shares)
    assert shares[-1] == 1
    with progress.reporting_to(stop), pytest.raises(KeyError) as stopped:
        read_rows(data)
    assert stopped.value.args[0] < 0.5
