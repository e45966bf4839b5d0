"""`bondscope quote`, and the option `--curve`."""

import json

import pytest

from app import main
from pricing import price
from pricing.market import analyse_quote
from tests.reference import changed, reference

MGM = reference("mgm-6.5-2032-oas", bond={"extra_spread": 0.018})
# Made-up yields, in the layout of the Treasury's download.
HISTORY = """Date,"3 Mo","2 Yr","10 Yr"
07/01/2024,5.50,4.90,4.60
06/25/2024,5.40,4.70,4.20
06/24/2024,5.30,4.50,4.10
"""


def on_curve(scenario, *rates, kind="par"):
    return changed(
        scenario, rates={"curve": {"kind": kind, "tenors": [0.25, 2, 10], "rates": rates}}
    )


@pytest.fixture
def run(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def command(words, scenario=MGM, curve=HISTORY, status=0):
        data = scenario.to_dict()
        if "--curve " in words:
            del data["rates"]["curve"]
        (tmp_path / "bond.json").write_text(json.dumps(data))
        (tmp_path / "curve.csv").write_text(curve)
        assert main(words.split()) == status
        return capsys.readouterr()

    return command


def test_quote_prints_the_librarys_figures(run):
    expected = analyse_quote(MGM, yield_to_maturity=0.06).to_dict()
    assert json.loads(run("quote bond.json --yield 0.06 --json").out) == expected
    printed = dict(map(str.split, run("quote bond.json --clean-price 102.5").out.splitlines()))
    assert printed.keys() == expected.keys() - {"notes"}
    assert (printed["clean_price"], printed["workout_date"]) == ("102.5", "2029-04-15")


@pytest.mark.parametrize(
    ("more", "settlement", "rates", "said"),
    [
        ("", "2024-06-26", (0.054, 0.047, 0.042), "par curve of 2024-06-25"),
        ("--curve-date 2024-06-24", "2024-06-26", (0.053, 0.045, 0.041), "curve of 2024-06-24"),
        ("", "2025-06-16", (0.055, 0.049, 0.046), "no curve near settlement"),
    ],
)
def test_a_curve_file_gives_the_curve_that_suits_settlement(run, more, settlement, rates, said):
    bond = changed(MGM, settlement=settlement, bond={"call": None})
    out, err = run(f"quote bond.json --clean-price 99 --json --curve curve.csv {more}", bond)
    assert json.loads(out) == analyse_quote(on_curve(bond, *rates), clean_price=99).to_dict()
    assert said in err


def test_price_takes_a_curve_and_says_how_its_yields_compound_and_what_make_whole_pays(run):
    out, err = run("price bond.json --json --curve curve.csv --curve-kind zero")
    expected = price(on_curve(MGM, 0.054, 0.047, 0.042, kind="zero"))
    assert json.loads(out) == expected.to_dict()
    assert json.loads(out)["yield_compounding"] == "continuous"
    assert json.loads(out)["make_whole_price"] == expected.make_whole_price
    assert "make-whole" not in err
    wide = changed(MGM, bond={"call": {"make_whole_spread": 0.005}, "extra_spread": 0})
    assert "above the make-whole price" in run("price bond.json", wide).err


def test_a_header_that_says_zero_rates_is_believed(run):
    curve = "tenor,zero rate\n3m,5.4\n2y,4.7\n10y,4.2\n"
    out = run("price bond.json --json --curve curve.csv", curve=curve).out
    assert json.loads(out) == price(on_curve(MGM, 0.054, 0.047, 0.042, kind="zero")).to_dict()


def test_implied_takes_a_curve(run):
    bond = reference("sole-debt-on-curve", bond={"coupon": 0})
    quote = price(on_curve(bond, 0.054, 0.047, 0.042)).clean_price
    out = run(
        f"implied firm-value bond.json --clean-price {quote} --curve curve.csv --json", bond
    ).out
    assert json.loads(out)["solutions"][0]["value"] == pytest.approx(150, abs=0.1)


def test_a_curve_applies_to_every_row_of_a_book(run, tmp_path):
    header = "model,kappa,sigma,face,coupon,frequency,maturity,rule"
    (tmp_path / "book.csv").write_text(f"{header}\nvasicek,0.1,0.01,100,0.046,2,10,none\n")
    (row,) = json.loads(run("price book.csv --json --curve curve.csv").out)
    assert row["dirty_price"] == pytest.approx(100)


@pytest.mark.parametrize(
    ("more", "curve", "words"),
    [
        (
            "--curve curve.csv",
            "tenor,yield\n1,4.1%\n5,4.2%\n9,4.3%\n",
            "Add --curve-tenor-unit with",
        ),
        ("--curve curve.csv --curve-date 06/07/2024", HISTORY, "two ways"),
        ("--curve curve.csv", "Tenor,Discount rate\n1Y,5.1\n5Y,4.2\n", "Add --curve-kind with"),
        (
            "--curve curve.csv",
            "Tenor,Forward rate\n1Y,5.1\n2Y,4.6\n5Y,4.2\n",
            "these are forward rates",
        ),
        ("--curve absent.csv", "", "bondscope: absent.csv: "),
        ("--curve-kind zero", "", "Name it with --curve"),
    ],
)
def test_a_fault_in_the_curve_names_its_file_and_the_flag_that_mends_it(run, more, curve, words):
    assert words in run(f"quote bond.json --clean-price 99 {more}", curve=curve, status=2).err
