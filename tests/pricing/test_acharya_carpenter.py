"""The theorems of Acharya and Carpenter (2002), which assume full recovery.

The issuer's option is worth f = host - bond. Arrays have a row for each short rate, so the host's
price p falls down the rows, and a column for each firm value v.
"""

from typing import NamedTuple

import numpy as np
import pytest
from scipy.ndimage import minimum_filter

from pricing import Result, price
from tests.reference import NO_DEFAULT, changed, redemption, reference

PRICE = 0.01  # the accuracy promised on a face of 100
EDGE = 0.1  # in firm value, on a face of 100
STRIKE = 100


class Bonds(NamedTuple):
    callable: Result
    defaultable: Result
    both: Result


def market(seed):
    rng = np.random.default_rng(seed)
    draw = rng.uniform
    model, sigma = (("cir", draw(0.06, 0.12)), ("vasicek", draw(0.015, 0.025)))[seed % 2]
    theta = draw(0.05, 0.09)
    return reference(
        "acharya-carpenter-figure1-both",
        firm={
            "value": draw(110, 140),
            "volatility": draw(0.15, 0.3),
            "payout": draw(0, 0.08),
            "rate_correlation": draw(-0.6, 0.6),
        },
        rates={
            "model": model,
            "r0": theta + 0.01,
            "kappa": draw(0.2, 0.8),
            "theta": theta,
            "sigma": sigma,
        },
        bond={
            "coupon": theta + draw(0.005, 0.015),
            "maturity": draw(4, 10),
            "call": redemption(STRIKE / 100, when="anytime"),
        },
    )


@pytest.fixture(scope="module", params=range(6))
def bonds(request):
    both = market(request.param)
    pure = changed(both, default=NO_DEFAULT), changed(both, bond={"call": None})
    return Bonds(*map(price, (*pure, both)))


def option(result):
    surface = result.surface()
    return surface.host_price - surface.dirty_price


def maps(result):
    """The boundaries today and on two later dates."""
    return [result.boundaries(share * result.scenario.bond.maturity) for share in (0, 0.3, 0.6)]


def call_edge(found):
    """The firm value from which the issuer calls at each rate; infinite where it never does."""
    return np.nan_to_num(found.regions["call"].lower, nan=np.inf)


def largest_fall(values, axis=0):
    """Measured from the running peak, so that many small falls add up."""
    return np.max(np.maximum.accumulate(values, axis) - values)


def test_the_issuers_option_gains_with_the_host_but_no_faster(bonds):
    """Theorem 1, parts 1 and 3."""
    for result in bonds:
        f, p = option(result)[::-1], result.surface().host_price[::-1]
        assert largest_fall(f) <= PRICE
        assert np.min(f[-1] - f[0]) > 0
        assert largest_fall(p - f) <= PRICE


def test_the_issuers_option_loses_with_the_firms_value_but_no_faster(bonds):
    """Theorem 1, parts 2 and 4."""
    for result in bonds:
        f, v = option(result), result.surface().firm_values
        assert largest_fall(-f, axis=1) <= PRICE
        assert largest_fall(f + v, axis=1) <= PRICE


def test_duration_is_never_negative(bonds):
    """It follows from Theorem 1, part 3. The allowance is the accuracy promised, in years."""
    for result in bonds:
        assert result.surface().effective_duration.min() >= -0.02


def test_the_combined_option_is_worth_more_than_either_and_less_than_both(bonds):
    """Proposition 1."""
    call, default, both = map(option, bonds)
    # Each bond has a solve of its own, so their errors add.
    assert np.max(np.maximum(call, default) - both) <= 2 * PRICE
    assert np.max(both - call - default) <= 3 * PRICE
    assert np.any((np.maximum(call, default) + 0.1 < both) & (both < call + default - 0.1))


def test_the_issuer_exercises_above_a_host_price_that_exceeds_the_strike(bonds):
    """Theorem 2. Defaulting strikes at the firm's value."""
    for found in (found for result in bonds for found in maps(result)):
        v = np.linspace(*bonds.both.firm_value_range, 300)[1:-1]
        p = found.host_prices[:, None]
        assert found.regions
        for name, region in found.regions.items():
            exercised = (region.lower[:, None] <= v) & (v <= region.upper[:, None])
            strike = v if name == "default" else STRIKE
            assert np.all(exercised[1:] <= exercised[:-1]), (name, found.time)
            assert np.all((p > strike) | ~exercised), (name, found.time)


def test_the_bond_is_worth_the_strike_where_the_issuer_exercises_and_less_elsewhere(bonds):
    found = bonds.both.boundaries(0)
    surface = bonds.both.surface(short_rates=found.short_rates[::2])
    v, default, call = (
        surface.firm_values,
        found.regions["default"].upper[::2],
        call_edge(found)[::2],
    )
    shortfall = np.minimum(v, STRIKE) - surface.dirty_price
    exercised = (v <= default[:, None]) | (v >= call[:, None])
    assert shortfall.min() >= -1e-9
    assert shortfall[exercised].max() <= PRICE
    assert shortfall[minimum_filter(exercised, 5, mode="nearest")].max() <= 1e-9
    # The two values meet with equal slopes, so they part only some way from the boundary.
    clear = (v > 1.1 * default[:, None]) & (v < 0.9 * call[:, None]) & (v < 120)
    assert shortfall[clear].min() > PRICE


def test_shareholders_default_below_one_firm_value_which_is_under_the_hosts_price(bonds):
    """Theorem 3."""
    for result, ceiling in ((bonds.defaultable, np.inf), (bonds.both, STRIKE)):
        for found in maps(result):
            region = found.regions["default"]
            assert len(region.outlines) == 1
            assert region.lower == pytest.approx(result.firm_value_range[0])
            assert np.all(region.upper < found.host_prices)
            assert np.all(region.upper <= ceiling)


def test_the_issuer_calls_above_one_firm_value_which_covers_the_strike(bonds):
    """Theorem 3, part 2."""
    for found in maps(bonds.both):
        region = found.regions["call"]
        assert len(region.outlines) == 1
        assert np.nanmin(region.upper) == pytest.approx(bonds.both.firm_value_range[1])
        assert np.nanmin(region.lower) >= STRIKE


def test_a_dearer_host_brings_default_at_a_higher_firm_value(bonds):
    """Theorem 4, parts 1 to 3."""
    for found in (*maps(bonds.defaultable), *maps(bonds.both)):
        assert np.all(np.diff(found.host_prices) < 0)
        assert np.all(np.diff(found.regions["default"].upper) < 0)


def test_a_weaker_firm_needs_a_dearer_host_before_it_calls(bonds):
    """Theorem 4, part 4."""
    for found in maps(bonds.both):
        edge = call_edge(found)
        edge = edge[np.isfinite(edge)]
        assert largest_fall(edge) <= EDGE
        assert edge[-1] > edge[0] + 1


def test_a_call_shrinks_the_default_region(bonds):
    """Theorem 4, part 5."""
    for pure, both in zip(maps(bonds.defaultable), maps(bonds.both), strict=True):
        shrinkage = pure.regions["default"].upper - both.regions["default"].upper
        assert shrinkage.min() >= -EDGE
        assert shrinkage.mean() > 0


def test_default_risk_shrinks_the_call_region(bonds):
    """Theorem 4, part 6."""
    for pure, both in zip(maps(bonds.callable), maps(bonds.both), strict=True):
        riskless_rows, risky_rows = (np.isfinite(call_edge(found)).sum() for found in (pure, both))
        # At a high firm value the two boundaries meet, so either may take the last row.
        assert risky_rows <= riskless_rows + 1
        assert call_edge(pure)[0] == bonds.callable.firm_value_range[0]
        assert call_edge(both)[0] > STRIKE
