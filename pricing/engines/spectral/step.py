"""One exact Gaussian step for each coupon period, under Vasicek rates.

Over a period, under its forward measure, (log V, r) moves by a normal shock whose covariance is
the same everywhere, about a mean that is linear in r. The step therefore has two parts:

1. Averaging over the shock is a convolution. In a Fourier series along log V, each term needs
   only a short convolution along r, whose complex weights carry the correlation.
2. Moving to the mean is an interpolation along r and a phase shift along log V.

Nothing divides by kappa or sigma, so either may be zero.
"""

from __future__ import annotations

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import fft
from scipy.special import erf

from pricing.engines.grid.domain import Grid
from pricing.model import gaussian
from pricing.model.contract import Firm
from pricing.model.rate_models import RateModel
from pricing.model.scenario import Scenario
from pricing.numerics.arrays import Floats
from pricing.numerics.interpolation import Taps, interpolation_matrix, taps
from pricing.numerics.jit import helper, lean_kernel
from pricing.numerics.lanes import WIDTH, Lanes, aligned, copies, load, store

ORDER = 10
_SEAM_NODES = 24
_Four = tuple[Lanes, Lanes, Lanes, Lanes]


class Transition(NamedTuple):
    """One period's step under one measure."""

    # For the nodes that extend each row: their firm values past its top and under its bottom,
    # and the share of the lower extension in them.
    padding: Floats
    shock: Floats  # the convolution's real and imaginary weights, by offset, each term twice
    to_mean: Taps
    frequency: Floats  # of each term
    phase: np.ndarray  # discounting included
    firm_growth: Floats  # the expected, discounted growth of V from each row
    scratch: tuple[np.ndarray, ...]  # for extended rows, two series and two sets of terms


@lru_cache(maxsize=16)
def _law(
    firm: Firm, rates: RateModel, period: float, discounted: bool
) -> tuple[gaussian.Law, Floats]:
    """With the intercept and the loading of minus the log discount factor."""
    law = gaussian.law(firm, rates, period, period if discounted else None)
    return law, np.array(rates.affine_terms(period)) * discounted


def transition(
    scenario: Scenario, grid: Grid, period: float, discounted: bool, tail: float, reach: float
) -> Transition:
    """The step for x alone, which `shifted` may then move along log V by up to `reach`.

    `tail` is how many standard deviations count, of a shock and of its frequencies.
    """
    law, (intercept, loading) = _law(scenario.firm, scenario.rate_model, period, discounted)
    step, gap = grid.step, grid.rate[1] - grid.rate[0]
    growth, deviation = law.mean_growth(grid.rate), math.sqrt(law.growth_variance)
    margin = math.ceil((tail * deviation + np.abs(growth).max() + reach) / step)
    length = fft.next_fast_len(grid.firm.size + 2 * margin + _SEAM_NODES, real=True)
    outward = np.arange(1, length - grid.firm.size + 1)
    # Extensions stop growing once no shock reaches them, lest rounding errors swamp the series.
    away = step * np.minimum(outward, margin + _SEAM_NODES)
    above, below = grid.firm[-1] * np.expm1(away), grid.firm[0] * np.expm1(-away[::-1])
    seam = (1 + erf((outward - (outward.size + 1) / 2) * 9 / _SEAM_NODES)) / 2

    # Average over the rate's shock, in standard units z; given z, log V's shock is normal.
    rate_deviation = math.sqrt(law.rate_variance)
    coupling = float(law.covariance) / rate_deviation if rate_deviation > 1e-100 else 0.0
    own_variance, fundamental = deviation**2 - coupling**2, 2 * np.pi / (length * step)
    # That shock wipes out the higher terms.
    terms = min(math.ceil(tail / math.sqrt(own_variance) / fundamental), length // 2 + 1)
    terms += -terms % (WIDTH // 2)
    frequency = fundamental * np.arange(float(terms))
    dz = 2 * np.pi / (frequency[-1] * abs(coupling) + 2 * np.pi * rate_deviation / gap + 9)
    z = dz * np.arange(-math.ceil(tail / dz), math.ceil(tail / dz) + 1)
    density = np.exp(-(z**2) / 2)
    band = math.ceil(z[-1] * rate_deviation / gap) + ORDER // 2
    offsets = np.arange(-band, band + 1.0)
    spread = interpolation_matrix(offsets, z * rate_deviation / gap, ORDER).T
    waves = _waves(coupling * fundamental * z, terms).view(np.float64)
    shock = (spread * (density / density.sum()) @ waves).view(np.complex128)

    discount = np.exp(-intercept - loading * grid.rate)
    phase = _waves(growth * fundamental, terms) * np.exp(-own_variance * frequency**2 / 2)
    phase *= discount[:, None]
    to_mean = taps(grid.rate, law.mean_rate(grid.rate), ORDER)
    firm_growth = discount * np.exp(growth + deviation**2 / 2)
    halves = np.repeat(np.array([shock.real, shock.imag]), 2, axis=-1)
    rows = grid.rate.size
    series = np.zeros((2, rows, max(terms, length // 2 + 1)), np.complex128)
    scratch = np.empty((rows, length)), series, *aligned((2, rows, 2 * terms))
    return Transition(
        np.array([above, below, seam]), halves, to_mean, frequency, phase, firm_growth, scratch
    )


def shifted(move: Transition, shift: float, discount: float) -> Transition:
    """With what is the same on every path: more log growth of V, and more discounting."""
    if shift == 0 and discount == 1:
        return move
    return move._replace(
        phase=move.phase * (discount * np.exp(1j * shift * move.frequency)),
        firm_growth=move.firm_growth * (discount * math.exp(shift)),
    )


def _waves(angles: Floats, terms: int) -> np.ndarray:
    return np.vander(np.exp(1j * angles), terms, increasing=True)


def expect(values: Floats, firm: Floats, move: Transition) -> None:
    """One period back, in place."""
    periodic, (series, result), averaged, moved = move.scratch
    shares = _make_periodic(values, firm, move.padding, periodic)
    np.fft.rfft(periodic, out=series[:, : periodic.shape[1] // 2 + 1])
    _average(series.view(np.float64), move.shock, moved, averaged)
    _move_to_mean(averaged, move.to_mean, move.phase, moved, result)
    np.fft.irfft(result, periodic.shape[1], out=periodic)
    _add_shares(periodic, shares, move.firm_growth, firm, values)


@lean_kernel
def _make_periodic(values: Floats, firm: Floats, padding: Floats, periodic: Floats) -> float:
    """Take a share of the firm off, and return it; then join each row's ends smoothly.

    A convertible grows like V. That part is known exactly, and would dwarf the rest.
    """
    middle, columns = values[values.shape[0] // 2], firm.size
    shares = (middle[-1] - middle[-2]) / (firm[-1] - firm[-2])
    for j in range(values.shape[0]):
        rest, beyond = periodic[j, :columns], periodic[j, columns:]
        for i in range(columns):
            rest[i] = values[j, i] - shares * firm[i]
        top, top_slope = rest[-1], (rest[-1] - rest[-2]) / (firm[-1] - firm[-2])
        bottom, bottom_slope = rest[0], (rest[1] - rest[0]) / (firm[1] - firm[0])
        for i in range(beyond.size):
            above, below = top + top_slope * padding[0, i], bottom + bottom_slope * padding[1, i]
            beyond[i] = above + padding[2, i] * (below - above)
    return float(shares)


@lean_kernel
def _average(series: Floats, shock: Floats, scratch: Floats, averaged: Floats) -> None:
    """Convolve along the rate. Complex numbers are pairs of floats here, which vectorises."""
    (rows, width), band = averaged.shape, shock.shape[1]
    stride, last = series.shape[1], rows - 1
    for k in range(0, width, WIDTH):
        # Four rows at a time share each weight. The last four step back to stay on the grid.
        for start in range(0, rows, 4):
            j = min(start, rows - 4)
            first = j - band // 2
            a = load(series, min(max(first, 0), last) * stride + k)
            b = load(series, min(max(first + 1, 0), last) * stride + k)
            c = load(series, min(max(first + 2, 0), last) * stride + k)
            real = imaginary = (copies(0.0), copies(0.0), copies(0.0), copies(0.0))
            for m in range(band):
                d = load(series, min(max(first + m + 3, 0), last) * stride + k)
                real = _added(real, load(shock, m * width + k), (a, b, c, d))
                imaginary = _added(imaginary, load(shock, (band + m) * width + k), (a, b, c, d))
                a, b, c = b, c, d
            for n in range(4):
                store(averaged, (j + n) * width + k, real[n])
                store(scratch, (j + n) * width + k, imaginary[n])
    for j in range(rows):
        for k in range(0, width, 2):
            averaged[j, k] -= scratch[j, k + 1]
            averaged[j, k + 1] += scratch[j, k]


@helper
def _added(sums: _Four, weight: Lanes, rows: _Four) -> _Four:
    (a, b, c, d), (e, f, g, h) = sums, rows
    return a + weight * e, b + weight * f, c + weight * g, d + weight * h


@lean_kernel
def _move_to_mean(
    averaged: Floats, rows: Taps, phase: np.ndarray, scratch: Floats, result: np.ndarray
) -> None:
    width = averaged.shape[1]
    for j in range(averaged.shape[0]):
        for k in range(0, width, WIDTH):
            total = copies(0.0)
            for m in range(ORDER):
                total = total + rows.value[j, m] * load(averaged, (rows.first[j] + m) * width + k)
            store(scratch, k, total)
        for k in range(phase.shape[1]):
            result[j, k] = complex(scratch[0, 2 * k], scratch[0, 2 * k + 1]) * phase[j, k]


@lean_kernel
def _add_shares(rest: Floats, shares: float, growth: Floats, firm: Floats, values: Floats) -> None:
    for j in range(values.shape[0]):
        for i in range(firm.size):
            values[j, i] = rest[j, i] + shares * growth[j] * firm[i]
