"""The put on a bond's spread, and early settlement, against simulation."""

import numpy as np
import pytest
from scipy.interpolate import RectBivariateSpline

from pricing import BondOption, SpreadPut, price, price_instrument, price_instruments
from tests.pricing.instruments.paths import simulate, zero
from tests.reference import NO_DEFAULT, changed, recovering, redemption, reference

CALLABLE = reference(
    "ten-year-recovery-60",
    firm={"value": 125},
    rates={"sigma": 0.01},
    bond={"coupon": 0.09, "frequency": 1, "maturity": 5, "call": redemption(1.01)},
)


def bond_later(scenario, step):
    """The engines' price of what is left of the bond, on each path."""
    result = price(changed(scenario, bond={"maturity": scenario.bond.maturity - step.time}))
    surface = result.surface(np.linspace(*result.firm_value_range, 200))
    spline = RectBivariateSpline(surface.short_rates, surface.firm_values, surface.dirty_price)
    return spline.ev(step.rate, step.firm)


def simulated_puts(expiry, spread, strike):
    """A spread put and a fixed-strike put on `CALLABLE`, which may end on each coupon date."""
    alive, values = True, np.zeros(2)
    for step in simulate(CALLABLE, sorted({*range(1, int(expiry) + 1), expiry})):
        is_paid = step.time % 1 == 0
        worth, ends = bond_later(CALLABLE, step) + 9 * is_paid, step.time == expiry
        if is_paid:
            # What the debt costs shareholders is its value at full recovery.
            cost = bond_later(changed(CALLABLE, default=recovering(1)), step) + 9
            called, defaults = cost > 110, np.minimum(cost, 110) > step.firm
            worth = np.select([defaults, called], [0.6 * step.firm, 110], worth)
            ends = ends | called | defaults
        waits = np.arange(np.ceil(step.time), 6) - step.time
        at_spread = sum(
            (9 + 100 * (wait == waits[-1]))
            * zero(CALLABLE.rates, step.rate, wait)
            * np.exp(-spread * wait)
            for wait in waits
        )
        fixed = strike + 9 * (step.time % 1 or 1)
        for n, dirty_strike in enumerate((at_spread, fixed)):
            paid = np.maximum(dirty_strike - worth, 0)
            values[n] += np.mean(alive * ends * step.discount * paid)
        alive = alive & ~ends
    return values


@pytest.mark.parametrize("expiry", [2, 2.5])
def test_puts_on_a_bond_that_may_default_or_be_called_match_simulation(expiry):
    puts = price_instruments(CALLABLE, [SpreadPut(0.03, expiry), BondOption("put", 0.95, expiry)])
    # Across seeds the simulation's standard deviation is under 0.01.
    expected = simulated_puts(expiry, 0.03, 95)
    assert [put.price for put in puts] == pytest.approx(expected, abs=0.04)


def test_a_spread_put_about_to_expire_pays_only_beyond_the_bonds_z_spread():
    scenario = reference("ten-year-recovery-60")
    bond = price(scenario)
    strikes = [0, bond.z_spread - 0.003, bond.z_spread + 0.003]
    riskless, inside, outside = price_instruments(scenario, [SpreadPut(s, 0.003) for s in strikes])
    assert riskless.price == pytest.approx(bond.host_price - bond.dirty_price, abs=0.01)
    assert inside.price > 1.5
    assert outside.price < 0.01


def test_a_riskless_bond_has_no_spread_to_protect():
    put = price_instrument(reference("ten-year", default=NO_DEFAULT), SpreadPut(0.002, 2))
    assert (put.price, put.host_price) == pytest.approx((0, 0), abs=1e-9)


def test_an_american_spread_put_is_worth_more_when_it_is_deep_in_the_money():
    scenario = reference("opening-barrier")
    puts = [SpreadPut(-0.02, 2, style) for style in ("european", "american")]
    european, american = price_instruments(scenario, puts)
    assert american.price >= european.price
    assert american.host_price > european.host_price + 1
