"""A book of bonds."""

import csv
import io
import json
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import openpyxl
import pytest

from app import main
from pricing import ScenarioError, price, progress
from pricing.market.book import price_book
from pricing.market.book_layout import read_book
from pricing.market.reading.rows import read_rows
from tests.pricing.market.issuer import MERTON, SHORT
from tests.reference import CASES, changed, reference

EXAMPLE = Path(__file__).parents[3] / "examples" / "book.csv"


def flat(value, path=""):
    if isinstance(value, dict):
        parts = [(f"{path}.{key}".lstrip("."), each) for key, each in value.items()]
    elif isinstance(value, list):
        parts = [(f"{path}[{n}]", each) for n, each in enumerate(value)]
    else:
        return {path: value}
    return {key: each for name, part in parts for key, each in flat(part, name).items()}


def row(scenario=MERTON, **more):
    return flat(scenario.to_dict()) | more


def table(*rows):
    text = io.StringIO()
    writer = csv.DictWriter(text, list(dict.fromkeys(key for each in rows for key in each)))
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue().encode()


def entries(data, decimal_mark=None):
    return read_book(read_rows(data), decimal_mark)[0]


def scenarios(data):
    return [entry.scenario or entry.error for entry in entries(data)]


def test_every_reference_scenario_survives_as_a_row():
    assets = [{"value": 60, "volatility": 0.2, "payout": 0}] * 2
    firm = {"assets": assets, "asset_correlation": 0.3, "rate_correlation": 0}
    several = SHORT.from_dict(SHORT.to_dict() | {"firm": firm})
    expected = [*map(reference, CASES), several, changed(SHORT, default={"rule": "cash_flow"})]
    assert scenarios(table(*map(row, expected))) == expected


def test_short_names_percentages_and_schedules_mean_what_they_say():
    bond = scenarios(EXAMPLE)[1].to_dict()["bond"]
    assert bond["coupon"] == 0.08
    assert bond["call"]["schedule"] == [{"start": 1, "price": 1.02}, {"start": 3, "price": 1}]


def test_a_book_saved_again_gives_the_same_scenarios():
    header, *rows = csv.reader(EXAMPLE.read_text().splitlines())
    text, workbook, packed = io.StringIO(), openpyxl.Workbook(), io.BytesIO()
    local = [[cell.replace(".", ",").upper() for cell in cells] for cells in rows]
    titled = [["Our book"], [], [name.replace("_", " ").title() for name in header]]
    csv.writer(text, delimiter=";").writerows(titled + local)
    for cells in (header, *rows):
        workbook.active.append(cells)
    workbook.save(packed)
    assert scenarios(text.getvalue().encode("utf-16")) == scenarios(EXAMPLE)
    assert scenarios(packed.getvalue()) == scenarios(EXAMPLE)


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        ({"bond.coupon": 7}, "Write it as a decimal"),
        ({"bond.maturity": "5%"}, "not its unit"),
        ({"firm.value": ""}, "firm.value is missing"),
        ({"fixed_cost": "#REF!"}, "must be a number"),
        ({"call.when": "anytime", "call.schedule": "3:102"}, "102% from 3"),
    ],
)
def test_a_bad_cell_spoils_only_its_own_row(cells, words):
    before, bad, after = price_book(table(row(), row(**cells), row())).rows
    assert before.figures == after.figures == price(MERTON).to_dict()
    assert bad.line == 3
    assert words in bad.error


def test_a_mark_that_could_group_thousands_is_not_guessed():
    data = table(row(**{"firm.value": "1,350"}), row(**{"bond.coupon": "0,05"}))
    assert "decimal mark" in entries(data)[0].error
    assert entries(data, ".")[0].scenario.firm.value == 1350


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("when", "unclear"),
        ("volatility", "Two columns"),
        ("bond.cal.when", "bond.call.when"),
        ("fixed cots", "fixed_cost"),
        ("coupon (%)", "Units go in the cells"),
    ],
)
def test_a_doubtful_column_stops_the_book(name, words):
    with pytest.raises(ScenarioError, match=words):
        price_book(table(row(**{name: 1})))


def test_worker_processes_give_the_same_rows_in_the_same_order(monkeypatch):
    data = table(*(row(**{"firm.value": value}) for value in range(100, 105)))
    alone = price_book(data, workers=1)
    monkeypatch.setattr("pricing.market.workers._START_SECONDS", 0)
    assert price_book(data, workers=2) == alone
    assert len({each.figures["dirty_price"] for each in alone.rows}) == 5


def test_the_command_writes_errors_and_labels_as_text(tmp_path, capsys):
    book, out = tmp_path / "book.csv", tmp_path / "out.csv"
    rows = row(id="=1+1", spread="-0.5"), row(SHORT, id="Société"), row(**{"bond.face": "x"})
    book.write_bytes(table(*rows))
    assert main(["price", str(book), "--engine", "closed_form", "--output", str(out)]) == 1
    good, refused, bad = csv.DictReader(out.read_text("utf-8-sig").splitlines())
    assert (good["id"], good["input.spread"], refused["id"]) == ("'=1+1", "-0.5", "Société")
    assert float(good["clean_price"]) == price(MERTON).clean_price
    assert "cannot price" in refused["error"]
    assert "bond.face" in bad["error"]
    assert "2 of 3 rows were not priced" in capsys.readouterr().err
    assert main(["price", str(book), "--output", str(book)]) == 2
    assert book.read_bytes() == table(*rows)


@pytest.mark.parametrize("is_terminal", [True, False])
def test_a_miss_always_shows_and_the_bar_only_on_a_terminal(
    tmp_path, capsys, monkeypatch, is_terminal
):
    (tmp_path / "book").write_bytes(table(row(SHORT)))
    monkeypatch.setattr("sys.stderr.isatty", lambda: is_terminal)
    rough = ["--engine", "numeraire", "--grid-size", "4"]
    assert main(["price", str(tmp_path / "book"), "--json", *rough]) == 0
    printed = capsys.readouterr()
    assert json.loads(printed.out)[0]["converged"] is False
    assert "missed the tolerance" in printed.err
    assert ("100%" in printed.err) == is_terminal


def test_a_callers_executor_gives_the_same_book():
    data = table(*(row(**{"firm.value": value}) for value in (*range(100, 120), "x", 100)))
    with ThreadPoolExecutor(3) as pool:
        assert price_book(data, executor=pool) == price_book(data, workers=1)


def test_an_output_named_xlsx_is_a_workbook(tmp_path, capsys):
    book, one, out = tmp_path / "book.csv", tmp_path / "one.json", tmp_path / "out.XLSX"
    book.write_bytes(table(row(id="=1+1")))
    one.write_text(json.dumps(MERTON.to_dict()))
    for source, first in ((one, price(MERTON).dirty_price), (book, 2)):
        assert main(["price", str(source), "--output", str(out)]) == 0
        names, values = openpyxl.load_workbook(out, data_only=True).active.values
        assert values[0] == pytest.approx(first, rel=1e-15)
    assert values[names.index("id")] == "=1+1"
    assert main(["price", str(book), "--json", "--output", str(out)]) == 2
    assert "--json does not write a workbook" in capsys.readouterr().err


def test_the_command_passes_on_the_settlement_and_the_date_order(tmp_path, capsys):
    book, curve = tmp_path / "book.csv", tmp_path / "curve.csv"
    book.write_bytes(table(row(**{"bond.maturity": "01/02/2030"})))
    curve.write_text(curves := "date,1Y,5Y,10Y\n2025-12-18,4,4.2,4.4\n2025-12-19,5,5.2,5.4\n")
    flags = ["price", str(book), "--settlement", "2025-12-18", "--json", "--date-order"]
    prices = []
    for order in ("dmy", "mdy"):
        assert main([*flags, order]) == 0
        prices.append(json.loads(capsys.readouterr().out)[0]["dirty_price"])
    dated = {"settlement": "2025-12-18", "bond.maturity": "2030-02-01"}
    assert prices[1] != prices[0] == price_book(table(row(**dated))).rows[0].figures["dirty_price"]
    main([*flags, "dmy", "--curve", str(curve)])
    assert "curve of 2025-12-18" in capsys.readouterr().err
    assert main([*flags, "dmy", "--curve", str(curve), "--output", str(curve)]) == 2
    assert curve.read_text() == curves


def test_progress_rises_from_reading_through_pricing():
    shares = []
    with progress.reporting_to(shares.append):
        price_book(table(*(row(**{"firm.value": value}) for value in range(100, 105))))
    assert shares == sorted(shares)
    assert shares[0] < 0.01 < 0.99 < shares[-1]


def test_a_book_too_large_for_memory_is_refused(monkeypatch):
    with pytest.raises(ScenarioError, match="2,000 columns"):
        price_book(table(row(**{f"#{n}": n for n in range(2000)})))
    monkeypatch.setattr("pricing.market.book_layout.MAX_BYTES", 1000)
    with pytest.raises(ScenarioError, match="schedules and lists"):
        price_book(table(*[row(**{"call.schedule": "1@1;" * 30})] * 50))


def test_a_book_past_the_size_that_fits_in_a_gigabyte_still_opens_whole(monkeypatch):
    example = Path(__file__).parents[3] / "examples" / "book.csv"
    whole, _ = read_book(read_rows(example))
    monkeypatch.setattr("pricing.market.reading.cells.MAX_BONDS", 2)
    entries, notes = read_book(read_rows(example))
    assert entries == whole
    assert "more than 1 GB" in notes[0]
