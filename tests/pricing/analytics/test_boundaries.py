"""Exercise boundaries are smooth curves in the right places."""

import numpy as np
import pytest
from scipy.signal import savgol_filter

from pricing import price
from tests.reference import recovering, reference

OPENING = reference("opening-endogenous")
CONTINUOUS = "acharya-carpenter-figure1-both"


def is_a_curve(edge):
    """Whether every step is like the one before. A staircase alternates flats and jumps."""
    steps = np.diff(edge)
    assert steps.size >= 20
    return bool(np.all(np.abs(np.diff(steps)) < 0.25 * np.abs(steps[1:])))


@pytest.mark.parametrize(
    ("scenario", "decision", "side"),
    [
        (OPENING, "default", "upper"),
        (OPENING, "call", "lower"),
        (reference("opening-barrier"), "call", "lower"),
        (reference("cir-feller-violated"), "default", "upper"),
        (reference(CONTINUOUS), "default", "upper"),
        (reference(CONTINUOUS, bond={"call": None}, default=recovering(0.6)), "default", "upper"),
    ],
)
def test_a_boundary_is_a_curve_and_not_a_staircase(scenario, decision, side):
    result = price(scenario)
    for share in (0.3, 0.6, 0.9):
        edge = getattr(result.boundaries(share * scenario.bond.maturity).regions[decision], side)
        assert is_a_curve(edge[np.isfinite(edge)]), share


def test_a_boundary_snapped_to_a_fine_grid_would_count_as_a_staircase():
    edge = price(OPENING).boundaries(3).regions["default"].upper
    assert not is_a_curve(np.round(edge, 1))


@pytest.mark.parametrize("time", [0, 1.5, 3])
def test_a_call_at_any_time_has_a_boundary_that_rises_without_steps(time):
    # This boundary runs along the firm's value, so it is read as a rate against that value.
    result = price(reference(CONTINUOUS))
    (outline,) = result.boundaries(time).regions["call"].outlines
    free = (outline[:, 0] < result.firm_value_range[1]) & (outline[:, 1] > outline[:, 1].min())
    firm, rate = outline[free][outline[free, 0].argsort()].T
    edge = np.interp(np.arange(firm[0], firm[-1]), firm, rate)
    pixel = np.ptp(result.short_rate_range) / 400
    assert np.max(np.maximum.accumulate(edge) - edge) <= pixel
    assert np.abs(edge - savgol_filter(edge, 15, 3)).max() <= pixel


def test_both_grids_draw_the_same_boundaries():
    spectral, lattice = (price(OPENING, name).boundaries(4) for name in ("spectral", "lattice"))
    assert spectral.regions.keys() == lattice.regions.keys()
    for name, region in spectral.regions.items():
        # Half a percent of face is a pixel or so on a chart.
        assert lattice.regions[name].lower == pytest.approx(region.lower, abs=0.5, nan_ok=True)
        assert lattice.regions[name].upper == pytest.approx(region.upper, abs=0.5, nan_ok=True)


def test_a_protected_bond_cannot_be_called():
    result = price(OPENING)
    assert not {"call", "forced_conversion"} & result.boundaries(1.5).regions.keys()
    assert {"call", "forced_conversion"} <= result.boundaries(2).regions.keys()


def test_a_call_forces_conversion_once_the_shares_are_worth_the_strike():
    regions = price(OPENING).boundaries(4).regions
    assert regions["forced_conversion"].lower == pytest.approx(100 / 0.45, abs=0.05)
    assert regions["call"].upper == pytest.approx(100 / 0.45, abs=0.05)


def test_at_maturity_the_last_payment_sets_both_default_and_conversion():
    regions = price(OPENING).boundaries(10).regions
    assert regions.keys() == {"default", "conversion"}
    assert regions["default"].upper == pytest.approx(104, abs=0.05)
    assert regions["conversion"].lower == pytest.approx(104 / 0.45, abs=0.05)


def test_a_barrier_is_the_same_at_every_rate_and_date():
    result = price(reference("opening-barrier"))
    for time in result.decision_dates:
        assert result.boundaries(time).regions["default"].upper == pytest.approx(95)


def test_a_time_between_coupons_is_read_at_the_nearest_one():
    result = price(OPENING)
    assert [result.boundaries(time).time for time in (0, 2.2, 2.3)] == [0.5, 2, 2.5]
