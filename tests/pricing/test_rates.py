"""Riskless zeros against QuantLib and against their limits."""

import math

import pytest
import QuantLib as ql
from scipy.integrate import quad

from pricing import price
from tests.reference import reference

MATURITIES = (0.01, 0.6, 5, 30)


def zero(maturity, model, r0, kappa, theta, sigma):
    rates = {"model": model, "r0": r0, "kappa": kappa, "theta": theta, "sigma": sigma}
    bond = {"coupon": 0, "maturity": maturity}
    return price(reference("child-table4-base", rates=rates, bond=bond))


@pytest.mark.parametrize("maturity", MATURITIES)
@pytest.mark.parametrize(
    ("r0", "kappa", "theta", "sigma"),
    [(0.04, 0.4, 0.05, 0.015), (-0.02, 0.05, 0.15, 0.02), (0.15, 2, -0.02, 0.05)],
)
def test_a_vasicek_zero_costs_what_quantlib_says(maturity, r0, kappa, theta, sigma):
    expected = ql.Vasicek(r0, kappa, theta, sigma).discountBond(0, maturity, r0)
    computed = zero(maturity, "vasicek", r0, kappa, theta, sigma).dirty_price
    assert computed == pytest.approx(expected, rel=1e-11)


@pytest.mark.parametrize("maturity", MATURITIES)
@pytest.mark.parametrize(
    ("r0", "kappa", "theta", "sigma"),
    [(0.09, 0.5, 0.09, 0.078), (0.001, 2, 0.15, 0.3), (0.15, 0.05, 0.03, 0.05)],
)
def test_a_cir_zero_costs_what_quantlib_says(maturity, r0, kappa, theta, sigma):
    # QuantLib takes theta before kappa for this model alone.
    expected = ql.CoxIngersollRoss(r0, theta, kappa, sigma).discountBond(0, maturity, r0)
    computed = zero(maturity, "cir", r0, kappa, theta, sigma).dirty_price
    assert computed == pytest.approx(expected, rel=1e-11)


@pytest.mark.parametrize("kappa", [0, 1e-300, 1e-14, 1e-10])
def test_without_reversion_a_vasicek_zero_has_cubic_convexity(kappa):
    expected = math.exp(-0.04 * 20 + 0.01**2 * 20**3 / 6)
    computed = zero(20, "vasicek", 0.04, kappa, 0.06, 0.01).dirty_price
    assert computed == pytest.approx(expected, rel=1e-12 + 20 * kappa)


@pytest.mark.parametrize("kappa", [1e-7, 1e-4, 0.0124, 0.0126, 0.1])
def test_weak_reversion_costs_a_vasicek_zero_no_digits(kappa):
    def loading(t):
        return -math.expm1(-kappa * t) / kappa

    def forward(t):
        return 0.06 - 0.02 * math.exp(-kappa * t) - (0.01 * loading(t)) ** 2 / 2

    computed = zero(20, "vasicek", 0.04, kappa, 0.06, 0.01).dirty_price
    assert computed == pytest.approx(math.exp(-quad(forward, 0, 20)[0]), rel=1e-12)


@pytest.mark.parametrize("kappa", [0, 1e-300, 1e-14, 1e-10])
def test_without_reversion_a_cir_zero_follows_a_hyperbolic_tangent(kappa):
    speed = 0.1 / math.sqrt(2)
    expected = math.exp(-0.04 * math.tanh(speed * 20) / speed)
    computed = zero(20, "cir", 0.04, kappa, 0.06, 0.1).dirty_price
    assert computed == pytest.approx(expected, rel=1e-12 + 20 * kappa)


@pytest.mark.parametrize("model", ["vasicek", "cir"])
@pytest.mark.parametrize("sigma", [0, 1e-200, 1e-20, 1e-8])
@pytest.mark.parametrize("kappa", [0, 0.3])
def test_without_volatility_a_zero_is_discounted_along_the_mean_path(model, kappa, sigma):
    integral = quad(lambda t: 0.06 - 0.02 * math.exp(-kappa * t), 0, 20)[0]
    computed = zero(20, model, 0.04, kappa, 0.06, sigma).dirty_price
    assert computed == pytest.approx(math.exp(-integral), rel=1e-12)


@pytest.mark.parametrize("model", ["vasicek", "cir"])
def test_a_riskless_zero_has_its_maturity_as_its_duration(model):
    result = zero(7.3, model, 0.04, 0.4, 0.06, 0.05)
    assert result.effective_duration == pytest.approx(7.3, rel=1e-10)
    assert result.modified_duration == pytest.approx(7.3, rel=1e-10)
