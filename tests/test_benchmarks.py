"""The benchmarks' baselines are right, and their verdicts are fair. Nothing here is timed."""

import pytest

from benchmarks import bonds, castillo, quantlib, timing
from benchmarks.report import Race, Side
from pricing import price
from pricing.model import rates, schedule


def test_castillos_method_gives_the_price_in_his_table():
    assert castillo.paper_price(bonds.castillo()) == pytest.approx(98.69, abs=0.08)


def test_a_grid_that_is_right_by_luck_is_passed_over():
    bond = bonds.reference("riskless-bermudan")
    errors = {10: 0.5, 20: 0.0, 30: 0.2, 40: 0.05, 50: -0.02, 60: 0.01}
    found = quantlib.cheapest(lambda grid: bond.price + errors[grid[0]], bond, 0.1, [[*errors]], 1)
    assert found == (40,)


@pytest.mark.parametrize(
    ("seconds", "error", "target", "verdict"),
    [
        (0.1, 0.005, 5, "yes"),
        (0.3, 0.005, 5, "no"),
        (0.1, -0.02, 5, "no: too inexact"),
        (1.9, 0.005, 1 / 2, "yes"),
        (2.1, 0.005, 1 / 2, "no"),
    ],
)
def test_a_target_is_met_only_by_an_answer_both_quick_and_accurate(seconds, error, target, verdict):
    race = Race(Side("ours", seconds, error), Side("theirs", 1.0), target, tolerance=0.01)
    assert race.cells()[-1] == verdict


def test_no_answer_outlives_a_repeat():
    price(bonds.reference("ten-year").scenario, tolerance=1e-2)
    every = [found for module in (rates, schedule) for found in vars(module).values()]
    caches = [found for found in every if hasattr(found, "cache_info")]
    assert any(found.cache_info().currsize for found in caches)
    timing.forget()
    assert not any(found.cache_info().currsize for found in caches)
