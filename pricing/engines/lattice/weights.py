"""The lattice's branching weights: three firm values by five short rates.

Along the rate, the weights are the exact evolution over one step of the polynomial through the
five nodes, so a rate model supplies only its drift and volatility. Along log V they are exact
for 1, log V and V. With a log step of volatility × sqrt(3 dt), the scheme is of fourth order.
A strong drift moves the stencil along the grid rather than making it unstable.
"""

from __future__ import annotations

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from pricing.engines.grid.domain import Grid
from pricing.model.rate_models import RateModel
from pricing.model.rights import leakage
from pricing.model.scenario import Scenario
from pricing.numerics.arrays import Floats, Integers, floats
from pricing.numerics.jit import helper, lean_kernel

ROWS = 5
STENCIL = 3 * ROWS
_MOST_TAYLOR_TERMS = 40
# Where the rate's volatility vanishes like a root, correlation puts half powers into the value.
_POWERS_AT_FLOOR = np.array([0, 1, 1.5, 2, 2.5])
_ROWS_AT_FLOOR = 6
_NO_FLOOR = np.empty((0, 2, ROWS, ROWS))


class Moments(NamedTuple):
    """Each source row's share of E[1], E[change in log V] and E[growth of V] over one step.

    They are those of x alone: `weigh` adds a curve's shift and the spread.
    Every array has an entry for each length of step.
    """

    shares: Floats  # then by measure (discounted or not), rate row, moment and source row
    first_row: Integers
    spread_discount: Floats  # for the bond's extra spread
    firm_kept: Floats  # the present value of a share of the firm, received a step later
    log_step: float


class Branching(NamedTuple):
    """The weights of the step in hand, which `weigh` fills."""

    weights: Floats  # by measure and rate row: three for each source row
    row_weights: Floats  # for the host bond, which depends on neither the firm nor the spread
    first_row: Integers
    column_shift: Integers
    discount: Floats
    mixing: Floats  # the weight of other rows, over that of other columns


def empty_branching(moments: Moments) -> Branching:
    measures, rows = moments.shares.shape[1:3]
    return Branching(
        np.empty((measures, rows, STENCIL)),
        np.empty((rows, ROWS)),
        np.empty(rows, np.int64),
        np.empty(rows, np.int64),
        np.empty(rows),
        np.empty(rows),
    )


def moments_of(
    scenario: Scenario, grid: Grid, time_steps: tuple[float, ...], measures: int = 1
) -> Moments:
    """Probabilities need the second measure."""
    firm, spread = scenario.firm, scenario.bond.extra_spread
    constants = firm.volatility, firm.payout, firm.rate_correlation
    rows, losses = grid.rate.tobytes(), (spread, leakage(scenario))
    return _moments(scenario.rate_model, rows, grid.step, constants, losses, time_steps, measures)


# Trials of many barriers differ only in where their columns start.
@lru_cache(maxsize=64)
def _moments(
    rates: RateModel,
    rows: bytes,
    log_step: float,
    constants: tuple[float, ...],
    losses: tuple[float, float],
    time_steps: tuple[float, ...],
    measures: int,
) -> Moments:
    rate = np.frombuffer(rows)
    coefficients = np.array([rate, rates.drift(rate), rates.volatility(rate)])
    # The drift points inwards on the outermost rows; without diffusion they need no boundary.
    coefficients[2, 0] = coefficients[2, -1] = 0.0
    shares = np.zeros((len(time_steps), measures, rate.size, 3, ROWS))
    first_row, scratch = np.empty((len(time_steps), rate.size), np.int64), np.zeros((7, ROWS, ROWS))
    is_floored = rate[0] == rates.floor and rates.sigma > 0
    near_floor = _derivatives_at_floor(rate - rate[0]) if is_floored else _NO_FLOOR
    for n, time_step in enumerate(time_steps):
        _fill(coefficients, (*constants, time_step), near_floor, scratch, shares[n], first_row[n])
    spread_discount, firm_kept = np.exp(-np.multiply.outer(losses, time_steps))
    return Moments(shares, first_row, spread_discount, firm_kept, log_step)


@lean_kernel
def weigh(moments: Moments, length: int, shift: float, found: Branching) -> None:
    """The weights that give each source row its moments, for the `length`th length of step.

    `shift` is the integral of the rate's shift over the step. It is the same on every path, so it
    adds to the log of V and to the log of the discount exactly.
    """
    step, shares = moments.log_step, moments.shares[length]
    per_step, rise, per_bend = 1 / step, math.expm1(step), (2 * math.sinh(step / 2)) ** -2
    growth, riskless = math.exp(shift), math.exp(-shift)
    discounted = riskless * moments.spread_discount[length]
    for j in range(found.discount.size):
        first = found.first_row[j] = moments.first_row[length, j]
        total = log_growth = mixing = 0.0
        for m in range(ROWS):
            mass = shares[0, j, 0, m]
            found.row_weights[j, m] = riskless * mass
            total, log_growth = total + mass, log_growth + shares[0, j, 1, m]
            mixing += 3 * abs(mass) if first + m != j else 0.0
        found.discount[j], found.mixing[j] = discounted * total, discounted * mixing
        columns = found.column_shift[j] = math.floor((log_growth / total + shift) * per_step + 0.5)
        moved = shift - step * columns
        grown = math.exp(moved) if columns else growth
        for measure in range(shares.shape[0]):
            scale = 1.0 if measure else discounted
            for m in range(ROWS):
                mass = shares[measure, j, 0, m]
                tilt = (shares[measure, j, 1, m] + moved * mass) * per_step
                down = (shares[measure, j, 2, m] * grown - mass - tilt * rise) * per_bend
                found.weights[measure, j, 3 * m] = scale * down
                found.weights[measure, j, 3 * m + 1] = scale * (mass - 2 * down - tilt)
                found.weights[measure, j, 3 * m + 2] = scale * (down + tilt)


def _derivatives_at_floor(height: Floats) -> Floats:
    """First and second derivatives on the nodes around each of the lowest rows."""
    centre = np.arange(_ROWS_AT_FLOOR)[:, None]
    index = np.maximum(centre - 2, 0) + np.arange(ROWS)
    top, is_used = height[centre + 2, None], index <= centre + 2
    x, powers = np.maximum(height[index, None] / top, 1e-100), _POWERS_AT_FLOOR
    # The two lowest rows have fewer nodes, and as many powers.
    used = is_used[:, :, None] & is_used[:, None, :]
    values = x**powers
    slopes = used * powers * values / (x * top)
    # On the floor the second derivative is infinite, and is multiplied by no volatility.
    bends = (index[:, :, None] > 0) * slopes * (powers - 1) / (x * top)
    inverse = np.linalg.inv(np.where(used, values, np.eye(ROWS)))
    return floats(np.stack([slopes, bends], axis=1) @ inverse[:, None])


@lean_kernel
def _fill(
    coefficients: Floats,
    constants: tuple[float, ...],
    near_floor: Floats,
    scratch: Floats,
    shares: Floats,
    first_row: Integers,
) -> None:
    rate, drift, dt, moments = coefficients[0], coefficients[1], constants[3], scratch[5]
    for j in range(rate.size):
        mean = 2 * (rate[j] + drift[j] * dt)
        centre = j + (j + 1 < rate.size and mean > rate[j] + rate[j + 1])
        centre -= j > 0 and mean < rate[j] + rate[j - 1]
        # Near an edge the stencil narrows: a one-sided quartic would amplify any kink that came by.
        low, high = max(centre - 2, 0), min(centre + 3, rate.size)
        first_row[j] = min(low, rate.size - ROWS)
        if centre < near_floor.shape[0]:
            for a in range(ROWS):
                for b in range(ROWS):
                    scratch[0, a, b], scratch[6, a, b] = (
                        near_floor[centre, 0, a, b],
                        near_floor[centre, 1, a, b],
                    )
        else:
            _derivatives(rate[low:high], scratch[0], scratch[6])
        for measure in range(shares.shape[0]):
            _evolve(coefficients, constants, (j, low, high - low), measure, scratch)
            for kind in range(3):
                for b in range(high - low):
                    shares[measure, j, kind, low - first_row[j] + b] = moments[kind, b]


@helper
def _derivatives(nodes: Floats, slope: Floats, bend: Floats) -> None:
    """The first and second derivatives, on its nodes, of the polynomial through them."""
    for a in range(nodes.size):
        slope[a, a] = 0.0
        for b in range(nodes.size):
            if b != a:
                above, below = 1.0, nodes[b] - nodes[a]
                for c in range(nodes.size):
                    if c != a and c != b:
                        above *= nodes[a] - nodes[c]
                        below *= nodes[b] - nodes[c]
                slope[a, b] = above / below
                slope[a, a] -= slope[a, b]
    for a in range(nodes.size):
        for b in range(nodes.size):
            bend[a, b] = 0.0
            for c in range(nodes.size):
                bend[a, b] += slope[a, c] * slope[c, b]


@helper
def _evolve(
    coefficients: Floats,
    constants: tuple[float, ...],
    rows: tuple[int, int, int],
    measure: int,
    scratch: Floats,
) -> None:
    """One row's `Moments`, by a Taylor series in time."""
    volatility, payout, correlation, dt = constants[0], constants[1], constants[2], constants[3]
    rate, drift, noise = coefficients[0], coefficients[1], coefficients[2]
    slope, bend, plain, tilted = scratch[0], scratch[6], scratch[1], scratch[2]
    term, following, moments = scratch[3], scratch[4], scratch[5]
    j, low, size = rows
    # On exp(k log V) times a polynomial, the generator is plain + k tilted + k² σ²/2.
    for a in range(size):
        for b in range(size):
            plain[a, b] = drift[low + a] * slope[a, b] + noise[low + a] ** 2 / 2 * bend[a, b]
            tilted[a, b] = correlation * volatility * noise[low + a] * slope[a, b]
        plain[a, a] -= (1 - measure) * rate[low + a]
        tilted[a, a] += rate[low + a] - payout - volatility**2 / 2
        term[0, a] = term[2, a] = 1.0 if low + a == j else 0.0
        term[1, a] = moments[0, a] = moments[1, a] = moments[2, a] = 0.0
    for order in range(1, _MOST_TAYLOR_TERMS):
        for b in range(size):
            mass = log_growth = 0.0
            growth = term[2, b] * volatility**2 / 2
            for a in range(size):
                mass += term[0, a] * plain[a, b]
                log_growth += term[1, a] * plain[a, b] + term[0, a] * tilted[a, b]
                growth += term[2, a] * (plain[a, b] + tilted[a, b])
            following[0, b], following[1, b], following[2, b] = mass, log_growth, growth
        remainder, scale = 0.0, dt / order
        for kind in range(3):
            for b in range(size):
                moments[kind, b] += term[kind, b]
                term[kind, b] = following[kind, b] * scale
                remainder += abs(term[kind, b])
        if remainder < 1e-17:
            break
