"""The lattice's branching weights: three firm values by five short rates.

Along the rate, the weights are the exact evolution over one step of the polynomial through the
five nodes, so a rate model supplies only its drift and volatility. Along log V they are exact
for 1, log V and V. With a log step of volatility × sqrt(3 dt), the scheme is of fourth order.
A strong drift moves the stencil along the grid rather than making it unstable.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from pricing.arrays import Floats, Integers
from pricing.engines.grid.domain import Grid
from pricing.jit import kernel
from pricing.rates import rate_drift, rate_volatility
from pricing.scenario import Scenario

ROWS = 5
_TAYLOR_TERMS = 24


class Branching(NamedTuple):
    weights: Floats  # by measure (discounted or not), rate row, source row and source column
    first_row: Integers
    column_shift: Integers
    discount: Floats


def branching(scenario: Scenario, grid: Grid, time_step: float) -> Branching:
    firm, rate, count = scenario.firm, grid.rate, grid.rate.size
    drift, volatility = rate_drift(scenario.rates, rate), rate_volatility(scenario.rates, rate)
    # The drift points inwards on the outermost rows; without diffusion they need no boundary.
    volatility[[0, -1]] = 0.0
    own = np.arange(count)
    centre = np.rint(np.interp(rate + drift * time_step, rate, own)).astype(np.int64)
    centre = np.clip(centre, own - 1, own + 1)
    # Near an edge the stencil narrows: a one-sided quartic would amplify any kink that came by.
    low, high = np.maximum(centre - 2, 0), np.minimum(centre + 3, count)
    first_row = np.clip(centre - 2, 0, count - ROWS)
    moments = np.zeros((2, count, 3, ROWS))
    _evolve(
        np.stack([rate, drift, volatility]),
        np.stack([low, high, first_row]),
        np.array([firm.volatility, firm.payout, firm.rate_correlation, time_step]),
        np.zeros((8, ROWS, ROWS)),
        moments,
    )
    mass, log_growth, growth = moments.transpose(2, 0, 1, 3)
    step = grid.step
    shift = np.rint(log_growth[1].sum(axis=1) / step).astype(np.int64)
    moved = step * shift[:, None]
    tilt = (log_growth - moved * mass) / step
    down = (growth * np.exp(-moved) - mass - tilt * math.expm1(step)) / (
        2 * math.sinh(step / 2)
    ) ** 2
    weights = np.stack([down, mass - 2 * down - tilt, down + tilt], axis=-1)
    return Branching(weights, first_row, shift, mass[0].sum(axis=1))


@kernel
def _evolve(
    coefficients: Floats, windows: Integers, constants: Floats, scratch: Floats, moments: Floats
) -> None:
    """Each source row's share of E[1], E[change in log V] and E[growth of V] over one step."""
    volatility, payout, correlation, dt = constants[0], constants[1], constants[2], constants[3]
    rate, drift, noise = coefficients[0], coefficients[1], coefficients[2]
    slope, plain, tilted, term, following = (
        scratch[0],
        scratch[1],
        scratch[2],
        scratch[3],
        scratch[4],
    )
    for j in range(rate.size):
        low, size = windows[0, j], windows[1, j] - windows[0, j]
        for a in range(size):
            slope[a, a] = 0.0
            for b in range(size):
                if b != a:
                    entry = 1 / (rate[low + b] - rate[low + a])
                    for c in range(size):
                        if c != a and c != b:
                            entry *= (rate[low + a] - rate[low + c]) / (
                                rate[low + b] - rate[low + c]
                            )
                    slope[a, b] = entry
                    slope[a, a] -= entry
        for measure in range(2):
            # On exp(k log V) times a polynomial, the generator is plain + k tilted + k² σ²/2.
            for a in range(size):
                for b in range(size):
                    curvature = 0.0
                    for c in range(size):
                        curvature += slope[a, c] * slope[c, b]
                    plain[a, b] = drift[low + a] * slope[a, b] + noise[low + a] ** 2 / 2 * curvature
                    tilted[a, b] = correlation * volatility * noise[low + a] * slope[a, b]
                plain[a, a] -= (1 - measure) * rate[low + a]
                tilted[a, a] += rate[low + a] - payout - volatility**2 / 2
            for b in range(size):
                term[0, b] = term[2, b] = 1.0 if low + b == j else 0.0
                term[1, b] = 0.0
            for order in range(1, _TAYLOR_TERMS + 1):
                for b in range(size):
                    mass = log_growth = 0.0
                    growth = term[2, b] * volatility**2 / 2
                    for a in range(size):
                        mass += term[0, a] * plain[a, b]
                        log_growth += term[1, a] * plain[a, b] + term[0, a] * tilted[a, b]
                        growth += term[2, a] * (plain[a, b] + tilted[a, b])
                    following[0, b], following[1, b], following[2, b] = mass, log_growth, growth
                for kind in range(3):
                    for b in range(size):
                        moments[measure, j, kind, low - windows[2, j] + b] += term[kind, b]
                        term[kind, b] = following[kind, b] * dt / order
