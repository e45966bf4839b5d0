"""The shape of duration over firm values and short rates."""

import numpy as np
import pytest
from scipy.ndimage import minimum_filter
from scipy.signal import savgol_filter

from pricing import price
from tests.reference import changed, recovering, reference

YEARS = 0.02  # the accuracy promised of a duration
RIPPLE = YEARS / 4
WINDOW = 11  # points; each is 1% of face, or 1% of the range of rates
FIGURE_5 = reference(
    "acharya-carpenter-figure3-rho0.6",
    firm={"value": 110, "rate_correlation": -0.2},
    bond={"coupon": 0.11},
)
FIGURE_7 = reference("acharya-carpenter-figure7-barrier-callable")
SURFACES = {
    "opening endogenous": reference("opening-endogenous"),
    "opening barrier": reference("opening-barrier"),
    "puttable": reference("puttable-recovery-60"),
    "straight barrier": reference("longstaff-schwartz-coupon-10y"),
    "figure 1": reference("acharya-carpenter-figure1-both"),
    "figure 5": FIGURE_5,
    "bankruptcy costs": changed(FIGURE_5, bond={"call": None}, default=recovering(0.6)),
    "figure 7": FIGURE_7,
}


def fine_surface(result):
    low, high = result.firm_value_range
    return result.surface(np.arange(low, high), np.linspace(*result.short_rate_range, 101))


def ripple(duration, held):
    """The furthest that duration strays from a local quartic, a window away from any boundary."""
    clear = minimum_filter(held, 2 * WINDOW - 1, mode="nearest")
    assert clear.mean() > 0.1
    strays = (duration - savgol_filter(duration, WINDOW, 4, axis=axis) for axis in (0, 1))
    return max(np.abs(stray[clear]).max() for stray in strays)


def duration_against_firm(result, firm_values):
    return result.surface(firm_values, [result.scenario.rates.r0]).effective_duration[0]


@pytest.mark.parametrize("name", SURFACES)
def test_duration_is_smooth_wherever_the_bond_is_held(name):
    result = price(SURFACES[name])
    surface = fine_surface(result)
    above_barrier = surface.firm_values > 100 * (result.scenario.default.level or 0)
    # A bond that is called or defaulted on today has no rate risk.
    held = above_barrier & (surface.effective_duration != 0)
    assert ripple(surface.effective_duration, held) <= RIPPLE


def test_duration_drawn_straight_between_nodes_would_count_as_rippled():
    surface = fine_surface(price(SURFACES["opening endogenous"]))
    firm, duration = surface.firm_values, surface.effective_duration
    faceted = np.array([np.interp(firm, firm[::5], row[::5]) for row in duration])
    assert ripple(faceted, np.full(faceted.shape, True)) > RIPPLE


def test_a_callable_bonds_duration_is_humped_between_default_and_call():
    duration = duration_against_firm(price(FIGURE_5), np.arange(60, 200.0))
    peak = duration.argmax()
    assert duration[0] == duration[-1] == 0
    assert duration[peak] > 1
    assert np.diff(duration[: peak + 1]).min() >= -YEARS
    assert np.diff(duration[peak:]).max() <= YEARS


def test_without_a_call_duration_rises_with_the_firms_value_towards_the_hosts():
    straight = changed(FIGURE_5, bond={"call": None})
    duration = duration_against_firm(price(straight), np.arange(100, 301.0, 5))
    host = price(changed(straight, default={"rule": "none", "recovery": None}))
    assert np.all(np.diff(duration) > 0)
    assert duration[-1] == pytest.approx(host.effective_duration, abs=0.1)


def test_a_call_lengthens_duration_near_default():
    near_default = changed(FIGURE_5, firm={"value": 98})
    straight = price(changed(near_default, bond={"call": None}))
    assert price(near_default).effective_duration > straight.effective_duration + 2 * YEARS


@pytest.mark.parametrize("call", [FIGURE_7.to_dict()["bond"]["call"], None])
def test_duration_turns_negative_near_a_barrier_only_at_low_recovery(call):
    low, high = (
        price(changed(FIGURE_7, bond={"call": call}, default=recovering(rate, "host")))
        for rate in (0.4, 0.8)
    )
    firm = np.arange(221, 301.0)
    assert duration_against_firm(low, firm).min() < -0.5
    assert duration_against_firm(low, [390]) > -YEARS
    assert duration_against_firm(high, firm).min() > 0


@pytest.mark.parametrize("name", ["opening endogenous", "opening barrier"])
@pytest.mark.parametrize(("value", "rate"), [(100, 0.01), (170, 0.09), (280, 0.05)])
def test_a_point_on_the_surface_is_the_bond_priced_there(name, value, rate):
    point = price(SURFACES[name]).surface([value], [rate])
    moved = price(changed(SURFACES[name], firm={"value": value}, rates={"r0": rate}))
    assert point.dirty_price.item() == pytest.approx(moved.dirty_price, abs=0.01)
    assert point.effective_duration.item() == pytest.approx(moved.effective_duration, abs=YEARS)
