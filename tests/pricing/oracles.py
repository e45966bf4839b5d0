"""Textbook formulas and a plain simulation that share no code with the library."""

import numpy as np
import QuantLib as ql
from scipy.stats import norm


def barrier_touch_probability(value_to_barrier, growth, volatility, horizons):
    """That a lognormal firm with expected growth rate `growth` has fallen to a flat barrier."""
    distance, drift = np.log(value_to_barrier), growth - volatility**2 / 2
    deviation = volatility * np.sqrt(horizons)
    reflection = np.exp(-2 * drift * distance / volatility**2)
    below = norm.cdf((-distance - drift * horizons) / deviation)
    return below + reflection * norm.cdf((-distance + drift * horizons) / deviation)


def simulated_touches(scenario, horizons, paths=40_000, steps=200):
    """Under Vasicek: the chance of touching the barrier by each horizon, and its standard error.

    A Brownian bridge accounts for touches between steps.
    """
    firm, rates, bond = scenario.firm, scenario.rates, scenario.bond
    rng, dt, rho = np.random.default_rng(0), bond.maturity / steps, firm.rate_correlation
    model = ql.Vasicek(rates.r0, rates.kappa, rates.theta, rates.sigma)

    def log_zero(time, rate):
        """Of the zero that a growing barrier follows, with its loading on the rate."""
        if scenario.default.rule == "barrier":
            return 0.0, 0.0
        at_0, at_1 = (np.log(model.discountBond(time, bond.maturity, r)) for r in (0.0, 1.0))
        return at_0 + (at_1 - at_0) * rate, at_0 - at_1

    rate = np.full(paths, rates.r0)
    log_firm = np.full(paths, np.log(firm.value / bond.face / scenario.default.level))
    distance, alive, found = log_firm.copy(), np.ones(paths), {}
    decay = np.exp(-rates.kappa * dt / 2)
    for step in range(1, steps + 1):
        own, shared = np.sqrt(dt) * rng.standard_normal((2, paths))
        moved = rates.theta + (rate - rates.theta) * decay**2 + rates.sigma * decay * shared
        earned, rate = (rate + moved) / 2 * dt, moved
        shock = firm.volatility * (rho * shared + np.sqrt(1 - rho**2) * own)
        log_firm += earned - (firm.payout + firm.volatility**2 / 2) * dt + shock
        zero, loading = log_zero(min(step * dt, bond.maturity), rate)
        following = np.maximum(log_firm - zero + log_zero(0.0, rates.r0)[0], 0)
        exposure = rates.sigma * loading
        variance = (firm.volatility**2 + 2 * rho * firm.volatility * exposure + exposure**2) * dt
        alive *= -np.expm1(-2 * distance * following / variance)
        distance = following
        # A chance below one in `paths` may not show at all.
        found[step] = (1 - alive.mean(), max(alive.std() / np.sqrt(paths), 1 / paths))
    return np.array([found[round(horizon / dt)] for horizon in horizons]).T
