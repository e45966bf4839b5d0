"""Wong and Hodges' exhibits."""

import pytest

from pricing import price
from pricing.exhibits.case import changed
from pricing.exhibits.wong_hodges import PAPER
from pricing.exhibits.wong_hodges_bonds import TWO_YEAR, ZERO
from pricing.exhibits.wong_hodges_trees import zero_on_unequal_trees
from tests.pricing.exhibits.checks import check_exhibit, computed, every_exhibit


@every_exhibit(PAPER)
def test_the_exhibit_reproduces_as_stated(exhibit):
    check_exhibit(exhibit)


def test_the_paper_has_exhibits_2_to_14_in_order():
    assert [exhibit.label for exhibit in PAPER.exhibits] == [f"Exhibit {n}" for n in range(2, 15)]


def test_the_closed_forms_reproduce_to_every_digit():
    checks = computed("wong-hodges-exhibit-2").checks
    assert [check.matches_every_digit for check in checks] == [True] * 3


@pytest.mark.parametrize("steps", [2, 7, 20])
def test_unequal_trees_given_equal_steps_are_the_numeraire_engine(steps):
    engine = price(ZERO, "numeraire", grid_size=steps).dirty_price
    assert zero_on_unequal_trees(ZERO, steps, steps) == pytest.approx(engine, abs=1e-6)


def test_the_option_tables_hold_the_independently_recomputed_values():
    by_strike, by_expiry = computed("wong-hodges-exhibit-12"), computed("wong-hodges-exhibit-13")
    at_4_percent = 3
    found = [by_strike[key]["Strike 65"].y[at_4_percent] for key in "ABC"]
    found += [by_expiry[key]["5 years"].y[at_4_percent] for key in "AB"]
    assert found == pytest.approx([1.295, 4.580, 9.959, 0.197, 12.635], abs=0.005)


def test_at_high_volatility_a_4_percent_bonds_spread_rises_faster_than_an_8_percent_bonds():
    def spread(coupon, volatility):
        changes = {"bond.coupon": coupon, "firm.volatility": volatility}
        return price(changed(TWO_YEAR, changes), tolerance=1e-5).z_spread

    assert spread(0.04, 0.4) - spread(0.04, 0.3) > spread(0.08, 0.4) - spread(0.08, 0.3)
