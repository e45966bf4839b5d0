"""DV01 and key-rate durations."""

import numpy as np
import pytest

from pricing import price
from pricing.analytics.key_rates import key_rate_risk
from pricing.market import analyse_quote
from tests.reference import NO_DEFAULT, changed, reference

OPENING = reference("opening-endogenous")
STEEP = reference("sole-debt-steep-curve-extra-spread")


@pytest.mark.parametrize("scenario", [OPENING, reference("par-bond-shifted-cir")])
@pytest.mark.parametrize(
    ("years", "shares"),
    [(1, [1, 0, 0, 0]), (3, [2 / 3, 1 / 3, 0, 0]), (15, [0, 0, 0.75, 0.25]), (40, [0, 0, 0, 1])],
)
def test_a_zeros_duration_is_shared_by_the_keys_on_either_side(scenario, years, shares):
    terms = {"coupon": 0, "maturity": years, "call": None, "conversion": None}
    result = price(changed(scenario, bond=terms, default=NO_DEFAULT))
    risk = key_rate_risk(result)
    assert list(risk.durations) == [2, 5, 10, 30]
    assert list(risk.durations.values()) == pytest.approx(years * np.array(shares), rel=1e-3)
    assert risk.dv01 == pytest.approx(1e-4 * years * result.dirty_price, rel=1e-3)


@pytest.mark.parametrize("default", [{}, {"rule": "barrier", "level": 0.7}])
def test_the_dv01_is_that_of_moving_the_whole_curve(default):
    scenario, curve = changed(STEEP, default=default), STEEP.to_dict()["rates"]["curve"]
    moved = [curve | {"rates": np.add(curve["rates"], bump)} for bump in (-1e-3, 1e-3)]
    down, up = (price(changed(scenario, rates={"curve": c}), tolerance=3e-6) for c in moved)
    expected = (down.dirty_price - up.dirty_price) / 20
    assert key_rate_risk(price(scenario)).dv01 == pytest.approx(expected, rel=1e-3)


def test_a_riskless_callables_key_rates_add_up_to_its_oas_duration():
    result = price(reference("mgm-6.5-2032-oas", bond={"extra_spread": 0.018}))
    expected = analyse_quote(result.scenario, clean_price=result.clean_price).oas_duration
    assert sum(key_rate_risk(result).durations.values()) == pytest.approx(expected, abs=0.01)


def test_a_bond_that_only_simulation_prices_has_none():
    simulated = changed(OPENING, default={"rule": "cash_flow"}, bond={"maturity": 1})
    assert key_rate_risk(price(simulated, paths=1000)) is None
