"""Formulas at a constant rate, written from first-passage densities and apart from the engine."""

import math

import numpy as np
from scipy.integrate import quad
from scipy.optimize import brentq


def _drift(scenario):
    firm = scenario.firm
    return scenario.rates.r0 - firm.payout - firm.volatility**2 / 2


def passage_density(time, distance, drift, volatility):
    """Of the first fall of a Brownian motion by `distance`."""
    variance = volatility**2 * time
    return (
        distance
        / time
        * math.exp(-((distance + drift * time) ** 2) / (2 * variance))
        / math.sqrt(2 * math.pi * variance)
    )


def recovery(scenario, firm):
    terms = scenario.default.recovery
    if terms.of == "face":
        return min(firm, terms.rate * scenario.firm.debt.face)
    return max(terms.rate * firm - terms.fixed_cost, 0)


def equity(scenario, firm, boundary):
    debt, rate, sigma = scenario.firm.debt, scenario.rates.r0, scenario.firm.volatility
    rollover, drift = 1 / debt.average_maturity, _drift(scenario)

    def at_default(discount):
        return (firm / boundary) ** -(
            (drift + math.sqrt(drift**2 + 2 * discount * sigma**2)) / sigma**2
        )

    riskless, recovered = (
        debt.face * (debt.coupon + rollover) / (rate + rollover),
        recovery(scenario, boundary),
    )
    owed = riskless + (recovered - riskless) * at_default(rate + rollover)
    return firm - owed - (boundary - recovered) * at_default(rate)


def boundary(scenario):
    """Where equity leaves zero with no slope."""
    face = scenario.firm.debt.face
    return brentq(lambda at: equity(scenario, at * (1 + 1e-7), at), 0.01 * face, 10 * face)


def straight_bond(scenario):
    level, sigma, rate = boundary(scenario), scenario.firm.volatility, scenario.rates.r0
    law = math.log(scenario.firm.value / level), _drift(scenario), sigma
    times, amounts = scenario.schedule.cash_flows
    alive = np.array([1 - quad(passage_density, 0, time, law)[0] for time in times])
    at_default = quad(lambda t: math.exp(-rate * t) * passage_density(t, *law), 0, times[-1])[0]
    recovered = min(recovery(scenario, level) / scenario.firm.debt.face, 1)
    return 100 * ((amounts * alive) @ np.exp(-rate * times) + recovered * at_default)


def soft_called_zero(parity, trigger, rate, sigma, years):
    """A riskless zero-coupon convertible on a share with no dividend, called at its trigger."""
    drift, distance, variance = rate - sigma**2 / 2, math.log(trigger / parity), sigma**2 * years

    def uncalled(move):
        free = math.exp(-((move - drift * years) ** 2) / (2 * variance)) / math.sqrt(
            2 * math.pi * variance
        )
        return (
            free
            * -math.expm1(-2 * distance * (distance - move) / variance)
            * max(parity * math.exp(move), 1)
        )

    held = quad(uncalled, -10, distance, points=[-math.log(parity)])[0] * math.exp(-rate * years)
    called = quad(
        lambda t: math.exp(-rate * t) * passage_density(t, distance, -drift, sigma), 0, years
    )[0]
    return 100 * (held + trigger * called)
