"""Schöbel's figures."""

import pytest

from pricing import price
from pricing.exhibits import find
from pricing.exhibits.schoebel import PAPER
from tests.pricing.exhibits.checks import check_exhibit, computed, every_exhibit


@every_exhibit(PAPER)
def test_the_exhibit_reproduces_as_stated(exhibit):
    check_exhibit(exhibit)


def test_all_eight_printed_spreads_reproduce_to_the_basis_point():
    checks = computed("schoebel-figure-3").checks + computed("schoebel-figure-4").checks
    assert [check.matches_every_digit for check in checks] == [True] * 8


def test_the_expected_barrier_grows_from_todays_level_to_the_debt_due():
    barrier = computed("schoebel-figure-1")["A"]["Growing barrier"].y
    debt_due = 100 * 100 / price(find("schoebel-figure-1").scenario).host_price
    assert barrier[[0, -1]] == pytest.approx([100, debt_due])
