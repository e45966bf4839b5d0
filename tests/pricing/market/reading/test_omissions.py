"""Every row, and every column with a number in it, is used or named. Every file is made up."""

import contextlib
import datetime as dt
from pathlib import Path

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from pricing import ScenarioError, progress
from pricing.market import AmbiguousInput, read_curve, read_prices, read_rates, read_spreads
from tests.pricing.market.files import as_csv, weekdays

FAULTS = Path(__file__).parents[1] / "faults"
NAMES = ["3 Mo", "2Y", "GS10", "TB6MS", "1-3Y", "O/N", "5Y real", "Close", "Yield", "Note", "24M"]
JUNK = ["", "ND", "prov. 3.9", "x"]


@st.composite
def tables(draw, may_be_undated):
    """Every figure differs from the others, so a result shows which cells it came from."""
    names = draw(st.lists(st.sampled_from(NAMES), min_size=2, max_size=6, unique=True))
    is_dated = not may_be_undated or draw(st.booleans())
    good = ["2024-01-02", "2024-01-03", "2024-01-04", "2024-01-05", "2024-01-08"]
    keys = [*good, "2024-02-30", "Latest"] if is_dated else ["6M", "1Y", "5Y", "9Y", "1-3Y", "ON"]
    rows = [["Date" if is_dated else "Tenor", *names]]
    for n, key in enumerate(draw(st.lists(st.sampled_from([*keys, ""]), min_size=3, max_size=7))):
        figures = [f"{2 + n / 10 + at / 100:.2f}" for at in range(len(names))]
        rows.append([key, *(draw(st.sampled_from([each] * 12 + JUNK)) for each in figures)])
    return rows


def answered(read, data):
    answers = {"basis": "yield"} if read in (read_rates, read_spreads) else {}
    for _ in range(6):
        try:
            return read(data, **answers)
        except AmbiguousInput as doubt:
            answers[doubt.option] = doubt.choices[0]
    raise ScenarioError("It keeps asking.")


@pytest.mark.parametrize("read", [read_curve, read_rates, read_prices, read_spreads])
@settings(max_examples=80, deadline=None, derandomize=True, database=None)
@given(data=st.data())
def test_every_figure_is_in_the_result_or_its_row_or_its_column_is_named(read, data):
    rows, found = data.draw(tables(may_be_undated=read is read_curve)), None
    with contextlib.suppress(ScenarioError):
        found = answered(read, as_csv(rows))
    assume(found)
    reading = found.reading
    if read is read_curve:
        # A bill's discount is converted, so each yield is traced to its cell in the preview.
        cells = {value: cell for _, _, cell, value in reading.first_rows}
        in_result = {cells[min(cells, key=lambda x: abs(x - each))] for each in found.yields}
    else:
        rates = getattr(found, "rates", None)
        values = [*found.values, *(() if rates is None else rates)]
        in_result = {f"{each if read is read_prices else 100 * each:.2f}" for each in values}
    lines, columns = dict(reading.skipped), dict(reading.unused_columns)
    for line, row in enumerate(rows[1:], start=2):
        for name, cell in zip(rows[0][1:], row[1:], strict=True):
            if cell not in JUNK:
                assert (cell in in_result) != (line in lines or name in columns), (line, name)
    said = " ".join((*reading.notes, *reading.warnings))
    assert all(repr(name) in said for name in columns)
    assert ("Skipped" in said) == bool(lines)
    assert "not understood" not in lines.values()
    assert reading.header_rows + reading.rows_used + len(lines) == sum(map(any, rows))


def test_dates_that_were_not_chosen_are_one_note():
    rows = [(day, 4.5, 4.2) for day in weekdays(251)]
    reading = read_curve(as_csv([("Date", "2Y", "10Y"), *rows])).reading
    assert [note for note in reading.notes if "Skipped" in note] == [
        "Skipped 250 rows, from line 2: another date."
    ]
    assert reading.warnings == ()


@pytest.mark.parametrize("header", ["Date,Yield", "When,Yield"])
@pytest.mark.parametrize(
    "first", ["2023-03-27,prov. 3.92", "2023-03-27,pending", "Latest,3.92", ",3.92"]
)
def test_a_first_row_that_cannot_be_read_is_not_taken_for_a_header(header, first):
    _, _, *others = (FAULTS / "rates_word_in_first_row.csv").read_text().splitlines()
    reading = read_rates("\n".join([header, first, *others]).encode()).reading
    assert (reading.column, [line for line, _ in reading.skipped]) == ("Yield", [2])
    assert "Line 2" in reading.warnings[0]


@pytest.mark.parametrize("label", ["Publication date", "Last revision date", "As of"])
@pytest.mark.parametrize("name", ["XYZBAG10", "State 10 year bond"])
def test_a_column_under_a_block_of_metadata_goes_by_its_code_or_its_title(label, name):
    data = (FAULTS / "rates_metadata_block_date_in_name.csv").read_bytes()
    series = read_rates(data.replace(b"Publication date", label.encode()), column=name)
    assert (series.name, series.values.size, series.values[-1]) == ("XYZBAG10", 40, 0.0336)


def test_any_name_that_is_offered_is_accepted():
    path = FAULTS / "rates_long_column_names.csv"
    with pytest.raises(AmbiguousInput) as asked:
        read_rates(path)
    offered = str(asked.value).split("'")[1::2]
    assert [read_rates(path, column=name).values[0] for name in offered] == [0.034, 0.021]
    assert read_rates(path, column=offered[1][:57] + "...").values[0] == 0.021


@pytest.mark.parametrize("read", [read_curve, read_rates, read_prices, read_spreads])
def test_a_long_file_reports_rising_progress_and_can_be_cancelled(read):
    days = [dt.date(1960, 1, 1) + dt.timedelta(n) for n in range(20_000)]
    data = as_csv([("Date", "2Y close yield", "10Y"), *((day, 4.5, 4.2) for day in days)])
    shares = []
    with progress.reporting_to(shares.append):
        read(data)
    assert shares == sorted(shares)
    assert (
        max(later - earlier for earlier, later in zip([0, *shares], [*shares, 1], strict=True))
        < 0.35
    )

    def cancel(share):
        if share > 0.5:
            raise KeyboardInterrupt

    with progress.reporting_to(cancel), pytest.raises(KeyboardInterrupt):
        read(data)
