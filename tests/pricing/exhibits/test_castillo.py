"""Castillo's table and figures."""

import numpy as np
import pytest

from pricing.exhibits.castillo import PAPER
from tests.pricing.exhibits.checks import check_exhibit, computed, every_exhibit


@every_exhibit(PAPER)
def test_the_exhibit_reproduces_as_stated(exhibit):
    check_exhibit(exhibit)


@pytest.mark.parametrize("figure", [2, 3])
def test_a_figure_passes_through_the_bond_of_the_table(figure):
    curves = [series.y[2] for series in computed(f"castillo-figure-{figure}")["A"].series]
    assert curves == pytest.approx(computed("castillo-table-1")["A"]["Price"].y, abs=0.05)


def test_common_random_numbers_leave_no_wiggle_in_the_flattest_curve():
    for series in computed("castillo-figure-4")["A"].series:
        assert (np.diff(series.y, 2) > 0).all()
