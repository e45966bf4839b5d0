"""Child's tables and figures."""

import pytest

from pricing import longstaff_schwartz_1995, price
from pricing.exhibits import find
from pricing.exhibits.child import PAPER
from tests.pricing.exhibits.checks import check_exhibit, computed, every_exhibit
from tests.reference import changed, recovering


@every_exhibit(PAPER)
def test_the_exhibit_reproduces_as_stated(exhibit):
    check_exhibit(exhibit)


def test_75_closed_form_prices_reproduce_to_four_decimals_and_4_are_one_digit_off():
    columns = [computed(f"child-table-{n}")["A"]["Closed form"] for n in (1, 2)]
    columns += computed("child-table-4")["A"].series
    checks = [check for each in columns for check in each.checks.values()]
    assert sum(check.matches_every_digit for check in checks) == len(checks) - 4 == 75
    assert max(abs(check.difference) for check in checks) < 1e-4


def test_table_8_is_near_the_barrier_at_half_recovery_and_far_from_it_at_the_printed_90():
    found = computed("child-table-8")
    printed = found["A"]["r = 4%"].checks[9].printed
    half, printed_recovery = (found["B"][f"Recovery {n}%"].y[-1] for n in (50, 90))
    assert abs(half - printed) < 0.02
    assert abs(printed_recovery - printed) > 0.1


def test_an_implied_barrier_gives_back_the_endogenous_price():
    scenario = find("child-table-9").scenario
    level = computed("child-table-9")["A"]["r = 4%"].y[4]
    barrier = changed(
        scenario, default={"rule": "barrier", "level": level, **recovering(0.5, "host")}
    )
    assert longstaff_schwartz_1995(barrier) == pytest.approx(price(scenario).dirty_price, abs=0.01)


def test_table_5_read_transposed_is_within_rounding_but_for_two_near_misses():
    checks = computed("child-table-5")["A"].checks
    misses = [abs(check.difference) for check in checks if not check.matches_every_digit]
    assert (len(checks), len(misses)) == (9, 2)
    assert max(misses) == pytest.approx(0.005, abs=3e-4)


def test_speed_of_reversion_at_25_years_gives_the_independently_recomputed_prices():
    found = computed("child-figure-2")["A"]
    prices = [found[f"κ = {kappa}"].y[-1] for kappa in (0.3, 0.4, 0.8)]
    assert prices == pytest.approx([77.62, 77.25, 76.30], abs=0.01)


def test_at_every_recovery_the_one_year_bond_is_the_dearest():
    assert [line.y.argmax() for line in computed("child-figure-7")["A"].series] == [0] * 4
