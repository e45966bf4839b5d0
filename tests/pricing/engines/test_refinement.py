"""How the lattice's levels approach a price, where bankruptcy costs make that hard."""

import numpy as np
import pytest

from pricing import price, progress
from pricing.engines.grid import refinement
from pricing.engines.grid.levels import Levels
from pricing.engines.lattice import Lattices, zooms
from pricing.engines.solution import todays_point
from pricing.exhibits.case import changed
from tests.random_scenarios import random_scenario
from tests.sweep import TOLERANCE

FEW_ROWS = Lattices(finest_rows=-3)


def at_constant_rate(seed, rate):
    rates = {"model": "vasicek", "r0": rate, "theta": rate, "kappa": 2, "sigma": 0}
    return changed(random_scenario(seed), {"rates": rates})


def one_level(scenario, level, lattices=FEW_ROWS, point=None):
    solution = refinement.solve_once(scenario, lattices, 1e-4, level)
    return 100 * solution.values(*(point or todays_point(scenario))).price[0]


@pytest.mark.parametrize("level", [3, 3.17, 3.34, 3.68])
def test_the_finer_grids_near_today_leave_a_default_boundary_where_it_was(level, monkeypatch):
    scenario = at_constant_rate(31605, 0.04)
    just_above = np.array([1.0, 1.02, 1.05]), np.array([0.04])
    zoomed = one_level(scenario, level, Lattices(finest_rows=0), just_above)
    monkeypatch.setattr(zooms, "near_today", lambda *_: [])
    plain = one_level(scenario, 5, Lattices(finest_rows=0), just_above)
    assert zoomed == pytest.approx(plain, abs=2 * TOLERANCE)


def test_a_thin_band_of_default_beside_a_put_does_not_hide_behind_levels_that_agree():
    scenario = at_constant_rate(31993, 0.05)
    coarse, middling, fine = (one_level(scenario, level).item() for level in (2, 3, 7))
    assert abs(middling - fine) <= 2 * abs(middling - coarse)


def test_a_fixed_cost_makes_the_grid_reach_the_small_firms_whose_holders_convert():
    scenario, lattices = random_scenario(30986), Lattices(finest_rows=2)
    # The grid for a tiny firm reaches that far in any case.
    tiny, point = changed(scenario, {"firm.value": 1}), todays_point(scenario)
    expected = one_level(tiny, 2, lattices, point)
    assert one_level(scenario, 2, lattices) == pytest.approx(expected, abs=3 * TOLERANCE)


def test_rows_run_ahead_where_a_call_boundary_along_them_limits_the_price():
    callable_only = {"bond.put": None, "bond.conversion": None}
    dates = {"bond.maturity": 6, "bond.frequency": 4}
    scenario = changed(random_scenario(31979), callable_only | dates)
    result = price(scenario, "lattice")
    assert result._solution.make_scheme.row_lead > 0
    assert result.converged
    assert result.dirty_price == pytest.approx(
        price(scenario, "spectral").dirty_price, abs=TOLERANCE
    )


def test_rows_are_not_stopped_where_fewer_agree_at_one_level_by_chance():
    scenario, fewer = random_scenario(40475), Lattices(finest_rows=2)
    levels = Levels(scenario, 1e-4)
    for level in (3, 4):
        levels.add(levels.read(Lattices()(scenario, 1e-4, level)))
    trial = levels.read(fewer(scenario, 1e-4, 4))
    assert 100 * trial.price == pytest.approx(100 * levels.prices[-1], abs=TOLERANCE / 10)
    assert not levels.switch_to(trial, fewer(scenario, 1e-4, 3))


def test_a_slow_price_can_be_cancelled_between_levels():
    def cancel(_):
        raise TimeoutError

    with progress.reporting_to(cancel), pytest.raises(TimeoutError):
        price(random_scenario(31605))


def test_holders_who_convert_ahead_of_each_default_make_the_price_hang_on_the_last_digit():
    """The validation page gives this as the reason why some prices cannot converge."""
    scenario, lattices = random_scenario(30071), Lattices(finest_rows=0)
    nudged = (
        changed(scenario, {"bond.coupon": scenario.bond.coupon + n * 1e-12}) for n in range(4)
    )
    assert np.ptp([one_level(each, 1, lattices) for each in nudged]) > 10 * TOLERANCE


@pytest.mark.parametrize("frequency", [12, "continuous"])
def test_a_zero_coupon_bond_is_worth_the_same_however_often_it_pays_nothing(frequency):
    """With no payout, a small firm's shares round to nothing, which is no reason to default."""
    puttable = changed(at_constant_rate(40072, 0.01), {"bond.call": None, "firm.payout": 0})
    yearly, oftener = (
        one_level(changed(puttable, {"bond.frequency": each}), 5) for each in (1, frequency)
    )
    assert oftener == pytest.approx(yearly, abs=TOLERANCE)
