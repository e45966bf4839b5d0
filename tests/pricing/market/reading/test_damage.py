"""However a file is damaged, it is read or refused with a `ScenarioError`."""

import contextlib
import io
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
from hypothesis import given, settings
from hypothesis import strategies as st

from pricing import ScenarioError, market
from pricing.market.book_layout import read_book
from pricing.market.reading.reading import CHOICES
from pricing.market.reading.rows import read_rows

SEARCH = settings(max_examples=60, deadline=None, derandomize=True, database=None)
READERS = {
    "rates": market.read_rates,
    "prices": market.read_prices,
    "curve": market.read_curve,
    "spreads": market.read_spreads,
}
FILES = {kind: b"\n".join(market.example_file(kind).data.split(b"\n")[:12]) for kind in READERS}
BOOK = (Path(__file__).parents[4] / "examples" / "book.csv").read_bytes()
_TROUBLE = (
    *("", ",", ";", "\t", "\n", "\r", '"', "%", "-", ".", "[", "]", "{", "@", "\0", "\ufeff", "²"),
    *("٣", "e999", "e-999", "nan", "inf", "9" * 5000, "[" * 2000, "0000", "sep=;\n", "/"),
)
# Where, as a share of the file; how many bytes go; and what comes instead.
EDITS = st.lists(
    st.tuples(
        st.integers(0, 1000).map(lambda n: n / 1000),
        st.integers(0, 12),
        st.sampled_from(_TROUBLE).map(str.encode) | st.binary(max_size=3),
    ),
    min_size=1,
    max_size=4,
)
CORRECTIONS = st.lists(
    st.sampled_from([(name, choice) for name in CHOICES for choice in CHOICES[name]])
    | st.tuples(st.sampled_from(["column", "date_column", "where"]), st.text(max_size=4)),
    max_size=1,
).map(dict)


def damaged(data, edits):
    for share, lost, added in edits:
        at = int(share * len(data))
        data = data[:at] + added + data[at + lost :]
    return data


def _workbook_parts():
    book = openpyxl.Workbook()
    for row in read_rows(FILES["rates"]).rows:
        book.active.append(row.cells)
    book.save(saved := io.BytesIO())
    with zipfile.ZipFile(saved) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


PARTS = _workbook_parts()


@SEARCH
@given(st.sampled_from(list(READERS)), EDITS, CORRECTIONS)
def test_a_damaged_table_gives_finite_figures_or_a_refusal(kind, edits, corrections):
    with contextlib.suppress(ScenarioError):
        reading = READERS[kind](damaged(FILES[kind], edits), **corrections).reading
        assert reading.rows_used > 0
        assert np.isfinite([value for *_, value in reading.first_rows]).all()


@settings(SEARCH, max_examples=30)
@given(st.sampled_from(["the archive", "xl/worksheets/sheet1.xml", *sorted(PARTS)]), EDITS)
def test_a_damaged_workbook_is_read_or_refused(part, edits):
    with zipfile.ZipFile(saved := io.BytesIO(), "w") as archive:
        for name, content in PARTS.items():
            archive.writestr(name, damaged(content, edits) if name == part else content)
    data = saved.getvalue() if part in PARTS else damaged(saved.getvalue(), edits)
    with contextlib.suppress(ScenarioError):
        assert np.isfinite(market.read_rates(data).values).all()


@SEARCH
@given(EDITS)
def test_each_row_of_a_damaged_book_is_a_scenario_or_an_error(edits):
    with contextlib.suppress(ScenarioError):
        entries, _ = read_book(read_rows(damaged(BOOK, edits)))
        assert all((entry.scenario is None) == bool(entry.error) for entry in entries)
