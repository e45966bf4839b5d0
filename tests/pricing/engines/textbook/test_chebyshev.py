"""Child's quadrature on Gauss-Lobatto nodes."""

import math

import numpy as np
import pytest

from pricing import price
from pricing.engines.textbook import chebyshev
from tests.reference import CASES, reference


def error(name, m):
    expected = CASES[name]["expect"]["dirty_price"]["value"]
    return abs(chebyshev.value(reference(name), m) - expected)


@pytest.mark.parametrize("m", [14, 15])
def test_clenshaw_curtis_integrates_a_smooth_function_to_rounding_error(m):
    nodes, weights = chebyshev.lobatto_rule(m)
    assert weights @ np.exp(nodes) == pytest.approx(math.e - 1 / math.e, abs=1e-13)


def test_the_default_size_prices_the_thesis_bond_to_15_cents():
    name = "child-table6-r0.05"
    result, expect = price(reference(name), "chebyshev"), CASES[name]["expect"]
    miss = abs(result.dirty_price - expect["dirty_price"]["value"])
    assert miss <= min(0.0015, result.error_estimate)
    assert result.effective_duration == pytest.approx(
        expect["effective_duration"]["value"], abs=0.1
    )
    assert result.firm_delta == pytest.approx(expect["firm_delta"]["value"], abs=0.002)


def test_the_jump_at_half_recovery_costs_less_than_15_cents_at_the_same_size():
    assert error("child-figure7-half-recovery", 70) < 0.0015


def test_the_coupon_bond_converges_as_the_grid_grows():
    coarse, middling, fine = (error("child-table6-r0.05", m) for m in (20, 40, 80))
    assert fine < middling / 2 < coarse / 4
    assert fine < 1e-4


def test_the_error_against_mertons_formula_is_of_second_order():
    assert error("child-table1-v1", 100) / error("child-table1-v1", 400) == pytest.approx(
        16, rel=0.1
    )


def test_a_grid_too_coarse_for_a_monthly_step_owns_up_to_its_error():
    scenario = reference("convertible", bond={"frequency": 12, "maturity": 4})
    result = price(scenario, "chebyshev", grid_size=12)
    miss = abs(result.dirty_price - price(scenario, tolerance=1e-3).dirty_price)
    assert 1 < miss < result.error_estimate
