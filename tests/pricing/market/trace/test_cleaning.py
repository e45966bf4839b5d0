"""Reading and writing TRACE files."""

import gzip
import json
import sys

import pytest

from app import main
from pricing import ScenarioError
from pricing.market.trace.cleaning import clean_trace
from tests.pricing.market.trace.reports import LATER, STANDARD, read, report, write

TRADES = [
    report("kept", 1, price=100, rate=4, volume=3e6),
    report("kept", 2, price=104, rate=2, sign="-", volume="1MM+"),
    report("kept", 3, day=LATER, price=98, rate="", volume=4e6),
    report("gone", 4, price=500),
    report("gone", 5, "C", to=4),
]


@pytest.fixture
def source(tmp_path):
    return write(tmp_path / "in.csv", STANDARD, {"A": TRADES})


def figures(path):
    return [list(row.values()) for row in read(path)]


def test_the_command_weights_prices_and_yields_by_volume(source, tmp_path, capsys):
    out, daily, monthly = (str(tmp_path / name) for name in ("out", "daily", "monthly"))
    command = ["clean-trace", str(source), out, "--daily", daily, "--monthly", monthly, "--json"]
    assert main(command) == 0
    assert json.loads(capsys.readouterr().out)["rows_written"] == 3
    assert list(read(daily)[0]) == ["date", "cusip", "price", "yield", "volume", "trades"]
    assert figures(daily) == [
        ["2010-03-01", "A", "101.0", "2.5", "4000000.0", "2"],
        ["2010-03-04", "A", "98.0", "", "4000000.0", "1"],
    ]
    assert figures(monthly) == [["2010-03-01", "A", "99.5", "2.5", "8000000.0", "3"]]


def test_a_packed_file_in_another_dialect_gives_the_same_trades(tmp_path):
    trades = [each | {"day": "15/03/2010", "time": "1:05:00 PM"} for each in TRADES]
    layout = {key: name.upper() for key, name in STANDARD.items()}
    text = write(tmp_path / "o'clock 1.gz", layout, {"A": trades}, ";").read_bytes()
    packed = tmp_path / "o'clock [1].gz"
    packed.write_bytes(gzip.compress(b"\xef\xbb\xbf" + text))
    clean_trace(packed, tmp_path / "out.gz", daily=tmp_path / "daily")
    assert figures(tmp_path / "daily")[0][:3] == ["2010-03-15", "A", "99.5"]
    assert gzip.decompress((tmp_path / "out.gz").read_bytes()).startswith(b"FATE,CUSIP_ID")


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("104", "1O4", "rptd_pr is '1O4' in row 2"),
        ("2010-03-0", "2010-13-0", "must be a date"),
        ("2010-03-01", "03/01/2010", "month or the day first"),
        ("1MM+", "1,000", "not a whole CSV table"),
        ("trc_st", "status", "no column trc_st"),
    ],
)
def test_a_fault_is_named_and_leaves_the_folder_as_it_was(source, tmp_path, old, new, words):
    source.write_text(source.read_text().replace(old, new))
    (tmp_path / "out.csv").write_text("earlier")
    with pytest.raises(ScenarioError, match=words):
        clean_trace(source, tmp_path / "out.csv", daily=tmp_path / "daily.csv")
    assert {path.name for path in tmp_path.iterdir()} == {"in.csv", "out.csv"}
    assert (tmp_path / "out.csv").read_text() == "earlier"


def test_the_input_is_not_overwritten_under_any_name(source, tmp_path):
    (tmp_path / "link.csv").hardlink_to(source)
    for targets in ((source, None), (tmp_path / "out.csv", tmp_path / "link.csv")):
        with pytest.raises(ScenarioError, match="overwrite the input"):
            clean_trace(source, targets[0], daily=targets[1])


def test_without_duckdb_the_command_says_how_to_install_it(source, tmp_path, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "duckdb", None)
    assert main(["clean-trace", str(source), str(tmp_path / "out.csv")]) == 2
    assert "[trace]" in capsys.readouterr().err
