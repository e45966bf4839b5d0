"""Acharya and Carpenter's figures and table."""

import numpy as np
import pytest

from pricing import price
from pricing.exhibits import find
from pricing.exhibits.acharya_carpenter import PAPER
from pricing.exhibits.acharya_carpenter_bonds import BOTH, CALLABLE, DEFAULTABLE
from pricing.exhibits.case import changed
from tests.pricing.exhibits.checks import check_exhibit, computed, every_exhibit
from tests.reference import CASES

PREFIX = "acharya-carpenter-"


def height(exhibit, panel, line, x):
    series = computed(PREFIX + exhibit)[panel][line]
    order = np.argsort(series.x)
    return np.interp(x, series.x[order], series.y[order])


def expected(case, figure):
    entry = CASES[PREFIX + case]["expect"][figure]
    return pytest.approx(entry["value"], abs=entry["within"])


@every_exhibit(PAPER)
def test_the_exhibit_reproduces_as_stated(exhibit):
    check_exhibit(exhibit)


@pytest.mark.parametrize(
    ("line", "case"), [(DEFAULTABLE, "defaultable"), (CALLABLE, "callable"), (BOTH, "both")]
)
def test_the_host_less_the_option_is_the_reference_price(line, case):
    host = price(find(PREFIX + "figure-1").scenario, tolerance=1e-2).host_price
    assert host - height("figure-1", "A", line, host) == expected(f"figure1-{case}", "dirty_price")


def test_the_barrier_figure_passes_through_the_reference_duration():
    duration = height("figure-7", "A", BOTH, 260)
    assert duration == expected("figure7-barrier-callable", "effective_duration")


@pytest.mark.parametrize(("row", "case"), [(0, "endogenous"), (1, "exogenous")])
def test_the_table_agrees_with_the_reference_cases(row, case):
    table = computed(PREFIX + "table-1")["A"]
    assert table["Price"].y[row] == expected(f"table1-{case}", "dirty_price")
    assert table["Duration"].y[row] == expected(f"table1-{case}", "effective_duration")


def test_rounding_the_firm_value_covers_the_printed_endogenous_spread():
    surface = price(find(PREFIX + "table-1").scenario).surface([64.5, 65.5], 0.09)
    assert surface.spread.min() < 0.072 < surface.spread.max()


def test_a_bond_that_cannot_default_is_called_at_once_at_nine_percent():
    assert not computed(PREFIX + "figure-5")["B"][CALLABLE].y.any()


@pytest.mark.parametrize(("firm", "decision"), [(85, "default"), (130, "call")])
def test_the_issuer_acts_above_the_boundary_and_holds_below(firm, decision):
    scenario = changed(find(PREFIX + "figure-4").scenario, {"firm.value": firm})
    rates = np.linspace(0.14, 0.04, 21)
    hosts = price(scenario, tolerance=1e-2).surface(firm, rates).host_price.ravel()
    critical = height("figure-4", "A", BOTH, firm)
    decisions = [
        price(changed(scenario, {"rates.r0": rate})).decision_today
        for rate in np.interp([critical - 0.7, critical + 0.7], hosts, rates)
    ]
    assert decisions == [None, decision]
