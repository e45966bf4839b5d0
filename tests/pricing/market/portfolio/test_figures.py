"""Each bond's figures in a list."""

import datetime as dt
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from benchmarks.portfolio import quantlib_loop
from pricing import ScenarioError, progress
from pricing.market import analyse_bond, analyse_portfolio, analyse_quote, fit_firm
from pricing.market.portfolio import durations as module
from pricing.market.portfolio_example import simulated_holdings
from tests.pricing.market.files import download
from tests.pricing.market.portfolio.lists import CURVE, analysed, durations, scenario_of

PLAIN = "Name,Rating,Coupon (%),Maturity,Price"
CALLABLE = f"{PLAIN},Call Date,Call Price"
ISSUER = f"{PLAIN},Equity Market Value,Share Volatility (%),Total Debt"


def test_street_figures_are_quantlibs():
    file = simulated_holdings(300, 2, callable_share=0)
    names = ("accrued", "yield_to_maturity", "modified_duration", "convexity")
    ours = [[row.figures[name] for name in names] for row in analyse_portfolio(file).rows]
    assert np.array(ours) == pytest.approx(np.array(quantlib_loop(file)), rel=1e-6, abs=1e-9)


def test_a_real_funds_own_yields_and_durations_are_reproduced():
    portfolio = analyse_portfolio(download("ishares_lqd_holdings.csv"), "2025-12-18")
    assert (len(portfolio.rows), len(portfolio.holdings.skipped)) == (3002, 3)
    # Most of the banks' bonds turn floating, which the list does not say.
    rows = [row for row in portfolio.to_records() if row["Sector"] != "Banking"]
    yields = [abs(100 * row["yield_to_maturity"] - float(row["YTM (%)"])) for row in rows]
    years = [abs(row["modified_duration"] - float(row["Mod. Duration"])) for row in rows]
    assert np.mean(np.array(yields) <= 0.01) >= 0.97
    assert np.mean(np.array(years) <= 0.02) >= 0.95


def test_a_row_has_every_figure_of_analyse_quote_under_its_name():
    portfolio = analysed(CALLABLE, "A,BB,7.5,2031-02-15,103,2026-02-15,102")
    expected = analyse_quote(scenario_of(portfolio.rows[0]), clean_price=103).to_dict()
    del expected["notes"]
    assert expected["workout_date"] == "2026-02-15"
    assert expected.items() <= portfolio.to_records()[0].items()


def test_with_no_curve_there_are_street_figures_and_no_spreads():
    row = "A,BB,7.5,2031-02-15,103,2026-02-15,102"
    (bare,), (full,) = (analysed(CALLABLE, row, curve=c).to_records() for c in (None, CURVE))
    assert [bare[name] for name in ("g_spread", "z_spread", "oas")] == [None] * 3
    assert "endogenous_duration" not in bare
    assert {name: x for name, x in bare.items() if x is not None}.items() <= full.items()


@pytest.mark.parametrize(
    "row",
    [
        "Short,A,5,2025-03-01,99.0,,",
        "Long,BBB,5.5,2054-08-15,93,,",
        "Zero,BBB,0,2034-01-15,55,,",
        "Distressed,CCC,9,2029-11-01,72,,",
        "Callable,BB,7.5,2031-02-15,101,2026-02-15,103.75",
        "Callable today,B,7,2029-05-01,97,2023-05-01,101",
    ],
)
def test_the_durations_are_those_that_the_searches_of_analyse_bond_find(row):
    (found,) = analysed(CALLABLE, row).rows
    price = found.holding.terms.clean_price
    searched = analyse_bond(
        scenario_of(found), clean_price=price, solve_for="firm_value", horizons=[1]
    )
    assert searched.solved_for == "firm_value"
    assert durations(found) == pytest.approx(list(searched.durations.values()), abs=0.02)
    firm = searched.endogenous.scenario.firm
    assert found.figures["leverage"] == pytest.approx(firm.debt.face / firm.value, rel=0.01)
    assert found.figures["firm"] == f"typical {found.holding.terms.rating_class}"


def test_the_typical_high_yield_bond_has_the_durations_of_an_independent_solver():
    """At the model's own price, on a coarse grid, that found 5.5, 3.0 and 2.3 years."""
    price = 97.85  # a spread of 416 bp
    (row,) = analysed(PLAIN, f"A,BB,8,2031-06-26,{price}", non_default_spread=0).rows
    assert row.figures["z_spread"] == pytest.approx(0.0416, abs=0.0015)
    assert durations(row) == pytest.approx([5.5, 3.0, 2.3], abs=0.1)


def test_an_issuers_own_figures_replace_the_typical_firm():
    (row,) = analysed(ISSUER, "A,BB,6.5,2032-04-15,98,13500,38,10000").rows
    fit = fit_firm(scenario_of(row), 135, 0.38, 0, dividends=0)
    searched = analyse_bond(fit.scenario, clean_price=98, horizons=[1])
    assert row.figures["firm"] == "fitted"
    assert row.figures["extra_spread"] == pytest.approx(searched.spread.rest, abs=2e-5)
    assert durations(row) == pytest.approx(list(searched.durations.values()), abs=0.02)


def test_an_issuer_that_no_firm_fits_gives_way_to_a_typical_one_and_says_so():
    row = "A,BB,6.5,2032-04-15,92"
    (odd,) = analysed(ISSUER, f"{row},50,3,10000").rows
    assert "A typical firm stands in" in " ".join(odd.notes)
    assert durations(odd) == durations(analysed(PLAIN, row).rows[0])


def test_durations_shorten_smoothly_from_where_the_spread_leaves_something_for_default():
    prices = np.arange(101, 96, -0.125)
    rows = analysed(PLAIN, *(f"A,A,5,2034-06-15,{price}" for price in prices)).rows
    spreads = np.array([row.figures["oas"] for row in rows])
    gaps = np.array([durations(row)[0] - durations(row)[2] for row in rows])
    is_tight = spreads <= 0.007
    assert 0 < is_tight.sum() < len(rows) - 10
    assert np.all(gaps[is_tight] == 0)
    assert "within the 70 bp" in rows[0].notes[0]
    steps = np.diff(gaps[is_tight.sum() - 1 :])
    assert np.all((steps > 0) & (steps < 0.08))


def test_with_no_rating_the_firm_is_the_one_whose_spread_is_nearest():
    rows = analysed(PLAIN, *(f"A,,6,2031-06-15,{price}" for price in (106, 104, 100, 88))).rows
    assert [row.figures["rating_class"] for row in rows] == ["AA", "A", "BBB", "high_yield"]


def test_a_bond_above_a_call_in_force_is_taken_as_called():
    (row,) = analysed(CALLABLE, "A,BB,9,2030-05-01,101,2023-05-01,100").rows
    assert row.figures["workout_date"] == dt.date(2024, 7, 26)
    assert durations(row) == pytest.approx([30 / 365] * 3)
    assert "called on 2024-07-26" in row.notes[-1]


def test_a_bond_below_its_recovery_keeps_its_street_figures_and_says_why_it_has_no_more():
    portfolio = analysed(PLAIN, "A,CC,6,2034-05-01,30", "B,BBB,6,2034-05-01,100")
    row = portfolio.rows[0]
    assert (row.error, durations(row)[1:]) == (None, [None, None])
    assert row.figures["yield_to_maturity"] > 0.2
    assert "below what it would recover" in row.notes[0]
    assert "1 of 2 bonds lack a duration" in portfolio.warnings[0]
    assert list(portfolio.totals().durations.values()) == durations(portfolio.rows[1])


def test_where_no_barrier_matches_the_row_says_what_stands_in():
    (row,) = analysed(PLAIN, "A,BBB,5,2064-06-15,78").rows
    searched = analyse_bond(scenario_of(row), clean_price=78, solve_for="firm_value", horizons=[1])
    assert searched.barrier is None
    assert "No barrier gives so low a price" in row.notes[0]
    assert durations(row)[1] == pytest.approx(durations(row)[2], abs=0.5)


def test_a_duration_that_misses_its_tolerance_says_so(monkeypatch):
    monkeypatch.setattr(module, "DURATION_TOLERANCE", 1e-9)
    portfolio = analysed(PLAIN, "A,BBB,6,2026-05-01,98")
    assert portfolio.rows[0].figures["converged"] is False
    assert "missed their tolerance" in portfolio.rows[0].notes[-1]
    assert "missed a tolerance" in portfolio.warnings[0]


def test_a_bad_row_has_its_error_and_the_rest_are_priced():
    lines = [
        "A,A,5,2030-01-15,99",
        "B,A,5,2020-01-15,99",
        "C,A,5,2031-01-15,",
        "D,A,4,2030-01-15,9",
    ]
    portfolio = analysed(PLAIN, *lines, curve=None)
    assert [(row["Name"], bool(row["error"])) for row in portfolio.to_records()] == [
        ("A", False),
        ("B", True),
        ("C", True),
        ("D", False),
    ]
    assert "2 of 4 bonds could not be priced, the first on line 3" in portfolio.warnings[-1]


def test_an_executor_gives_the_same_rows():
    file = simulated_holdings(12, 3, fitted_share=0)
    with ThreadPoolExecutor(3) as executor:
        shared = analyse_portfolio(file, curve=CURVE, executor=executor)
    assert shared.to_records() == analyse_portfolio(file, curve=CURVE, workers=1).to_records()


def test_progress_rises_and_the_work_can_be_stopped():
    shares = []

    def listen(share):
        shares.append(share)
        if share > 0.5:
            raise KeyboardInterrupt

    with progress.reporting_to(listen), pytest.raises(KeyboardInterrupt):
        analyse_portfolio(simulated_holdings(12, 3, fitted_share=0), curve=CURVE, workers=1)
    assert shares == sorted(shares)
    assert shares[-1] < 0.7


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"non_default_spread": 70}, "0.007 is 70 bp"),
        ({"curve": {"kind": "par", "tenors": [1, 10], "rates": [4.1, 4.5]}}, "rates.curve.rates"),
    ],
)
def test_a_mistaken_argument_is_refused_by_name(options, words):
    with pytest.raises(ScenarioError, match=words):
        analysed(PLAIN, "A,A,5,2030-01-15,99", **options)
