"""Schöbel's figures."""

from pricing.exhibits.schoebel import PAPER
from tests.pricing.exhibits.checks import check_exhibit, computed, every_exhibit


@every_exhibit(PAPER)
def test_the_exhibit_reproduces_as_stated(exhibit):
    check_exhibit(exhibit)


def test_all_eight_printed_spreads_reproduce_to_the_basis_point():
    checks = computed("schoebel-figure-3").checks + computed("schoebel-figure-4").checks
    assert [check.matches_every_digit for check in checks] == [True] * 8
