"""The spectral engine: one exact Gaussian step for each coupon period, under Vasicek rates.

Over a period, under its forward measure, (log V, r) moves by a normal shock whose covariance is
the same everywhere, about a mean that is linear in r. The step therefore has two parts:

1. Averaging over the shock is a convolution. In a Fourier series along log V, each term needs
   only a short convolution along r, whose complex weights carry the correlation.
2. Moving to the mean is an interpolation along r and a phase shift along log V.

Nothing divides by kappa or sigma, so either may be zero. Holding values are smooth, and the
decisions are integrated to high order on each side of their boundaries, so the error falls
faster than any power that matters.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from scipy import fft
from scipy.special import erf

from pricing import gaussian, schedule
from pricing.arrays import Floats
from pricing.engines.grid import domain
from pricing.engines.grid.dated_exercise import Quadrature, room_for
from pricing.engines.grid.domain import Grid, Spacing
from pricing.engines.grid.interpolation import interpolation_matrix
from pricing.engines.grid.legs import PAYS, REPORTS, Legs, pay
from pricing.engines.grid.policy import keep_held
from pricing.engines.grid.refinement import refine
from pricing.engines.grid.state import History, Run, State
from pricing.engines.solution import Solution
from pricing.jit import lean_kernel
from pricing.lanes import WIDTH, copies, load, store
from pricing.rates import discount_factors, rate_loading
from pricing.scenario import Scenario

_ORDER = 10
_SHOCK_REACH = 7.5  # standard deviations
_SERIES_REACH = 8.0  # likewise, in frequency
_SEAM_NODES = 24
_GROWTH_PER_LEVEL = 1.4
# On a fine grid, this alone cuts a straight bond's error some tenfold.
_SHORT_GROWTH = 1.25
# Limits on the coarsest level, which keep extreme inputs from exhausting time or memory.
_MOST_COLUMNS = 1200
_MOST_ROWS = 48
_DEEPEST_ZOOM = 256


def refusal(scenario: Scenario) -> str | None:
    if scenario.default.rule not in ("none", "endogenous"):
        return "a barrier"
    if scenario.rates.model != "vasicek":
        return "CIR rates"
    if schedule.pays_continuously(scenario.bond):
        return "a continuous coupon"
    if schedule.has_anytime_right(scenario.bond):
        return "exercise between coupon dates"
    return None


def solve(scenario: Scenario, tolerance: float) -> Solution:
    return refine(scenario, SpectralScheme, tolerance)


class _Transition(NamedTuple):
    """One period's step under one measure."""

    # For the nodes that extend each row: their firm values past its top and under its bottom,
    # and the share of the lower extension in them.
    padding: Floats
    shock: Floats  # the convolution's real and imaginary weights, by offset, each term twice
    to_mean: Floats
    phase: np.ndarray  # discounting included
    firm_growth: Floats  # the expected, discounted growth of V from each row


class SpectralScheme:
    interpolation_order = _ORDER
    extrapolation = 0.0

    def __init__(self, scenario: Scenario, tolerance: float, level: int) -> None:
        self._scenario = scenario
        self._reach = domain.reach(tolerance, level)
        self._is_straight = not schedule.live_rights(scenario.bond)
        is_exacting = tolerance < 1e-6
        growth = _SHORT_GROWTH if is_exacting and self._is_straight else _GROWTH_PER_LEVEL
        self._fineness = growth**level * (_GROWTH_PER_LEVEL if is_exacting else 1.0)
        self._quadrature = Quadrature(_ORDER if self._is_straight else 6, 16, self._is_straight)
        # Where boundaries meet, the error is of low order and falls erratically.
        self.doubts: tuple[float, ...] = (1.0, 0.1 if self._is_straight else 0.67)
        self._period = min(schedule.period(scenario.bond), scenario.bond.maturity)
        self._resolved = self._period
        self._grid: Grid | None = None
        self._grid_at: dict[float, Grid] = {}
        self.extra_stops: list[float] = []
        self._transitions: dict[tuple[int, float, bool], _Transition] = {}

    def grid_for(self, time: float) -> Grid:
        # Errors in the last step reach today's price with no later averaging to cancel them.
        wanted = min(max(time / 2, self._period / _DEEPEST_ZOOM), self._period)
        if self._grid is None or wanted < 0.6 * self._resolved:
            self._resolved = wanted
            reach = domain.domain(self._scenario, time, self._reach)
            self._grid = domain.make_grid(reach, self._spacing(reach))
        return self._grid_at.setdefault(time, self._grid)

    def _spacing(self, reach: domain.Domain) -> Spacing:
        scenario, rates = self._scenario, self._scenario.rates
        deviation = scenario.firm.volatility * math.sqrt(self._resolved)
        width = reach.log_firm.high - reach.log_firm.low
        height = reach.rate.high - reach.rate.low
        log_step = max(min(deviation / 1.6, 0.25), width / _MOST_COLUMNS)
        # A boundary moves along log V by about the loading for each unit of the rate.
        gap = min(deviation, 0.3) / rate_loading(rates, scenario.bond.maturity)
        if not self._is_straight:
            gap = min(gap, 1.2 * domain.rate_deviation(rates, self._resolved))
        gap = min(max(gap, height / _MOST_ROWS), height / 16)
        return Spacing(log_step / self._fineness, gap / self._fineness)

    def work(self) -> float:
        bond = self._scenario.bond
        grid = self.grid_for(bond.maturity)
        return 25.0 * grid.firm.size * grid.rate.size * (schedule.period_ends(bond).size + 8)

    def advance(self, state: State, legs: Legs, run: Run, history: History) -> None:
        grid, fields, spare = state.grid, state.fields, np.empty_like(state.fields)
        moves = [
            self._move(grid, run.years, field <= state.worth_field) for field in range(len(fields))
        ]
        room = room_for(self._quadrature, fields.shape)
        for leg in range(run.first, run.stop):
            if legs.flags[leg, PAYS] and pay(legs, leg, grid.firm, room, fields, spare):
                fields, spare = spare, fields
            for values, move in zip(fields, moves, strict=True):
                _expect(values, grid.firm, move)
            if len(history.held) and legs.flags[leg, REPORTS]:
                keep_held(history, leg - run.first, fields, legs.coupon)
        state.fields = fields

    def _move(self, grid: Grid, years: float, discounted: bool) -> _Transition:
        key = (id(grid), round(years, 12), discounted)
        if key not in self._transitions:
            self._transitions[key] = _transition(self._scenario, grid, years, discounted)
        return self._transitions[key]


def _transition(scenario: Scenario, grid: Grid, period: float, discounted: bool) -> _Transition:
    law = gaussian.law(scenario.firm, scenario.rates, period, period if discounted else None)
    step, gap = grid.step, grid.rate[1] - grid.rate[0]
    growth, deviation = law.mean_growth(grid.rate), math.sqrt(law.growth_variance)
    margin = math.ceil((_SHOCK_REACH * deviation + np.abs(growth).max()) / step)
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
    terms = min(math.ceil(_SERIES_REACH / math.sqrt(own_variance) / fundamental), length // 2 + 1)
    terms += -terms % (WIDTH // 2)
    frequency = fundamental * np.arange(terms)
    dz = 2 * np.pi / (frequency[-1] * abs(coupling) + 2 * np.pi * rate_deviation / gap + 9)
    z = dz * np.arange(-math.ceil(_SHOCK_REACH / dz), math.ceil(_SHOCK_REACH / dz) + 1)
    density = np.exp(-(z**2) / 2)
    band = math.ceil(z[-1] * rate_deviation / gap) + _ORDER // 2
    offsets = np.arange(-band, band + 1.0)
    spread = interpolation_matrix(offsets, z * rate_deviation / gap, _ORDER).T
    waves = _waves(coupling * fundamental * z, terms).view(np.float64)
    shock = (spread * (density / density.sum()) @ waves).view(np.complex128)

    discount = discount_factors(scenario.rates, grid.rate, period) if discounted else 1.0
    phase = _waves(growth * fundamental, terms) * np.exp(-own_variance * frequency**2 / 2)
    phase *= np.reshape(discount, (-1, 1))
    to_mean = interpolation_matrix(grid.rate, law.mean_rate(grid.rate), _ORDER)
    firm_growth = discount * np.exp(growth + deviation**2 / 2)
    halves = np.repeat(np.array([shock.real, shock.imag]), 2, axis=-1)
    return _Transition(np.array([above, below, seam]), halves, to_mean, phase, firm_growth)


def _waves(angles: Floats, terms: int) -> np.ndarray:
    return np.vander(np.exp(1j * angles), terms, increasing=True)


def _expect(values: Floats, firm: Floats, move: _Transition) -> None:
    """One period back, in place."""
    periodic = np.empty((len(values), firm.size + move.padding.shape[1]))
    shares = _make_periodic(values, firm, move.padding, periodic)
    series, averaged = np.fft.rfft(periodic), np.empty((len(values), move.shock.shape[2]))
    _average(series.view(np.float64), move.shock, np.zeros((2, *averaged.shape)), averaged)
    moved = (move.to_mean @ averaged).view(np.complex128)
    moved *= move.phase
    np.fft.irfft(moved, periodic.shape[1], out=periodic)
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
def _average(series: Floats, shock: Floats, room: Floats, averaged: Floats) -> None:
    """Convolve along the rate. Complex numbers are pairs of floats here, which vectorises."""
    (rows, width), taps = averaged.shape, shock.shape[1]
    plain, times_i = room[0], room[1]
    for j in range(rows):
        for k in range(0, min(width, series.shape[1]), 2):
            plain[j, k] = times_i[j, k + 1] = series[j, k]
            plain[j, k + 1], times_i[j, k] = series[j, k + 1], -series[j, k + 1]
    for j in range(rows):
        for k in range(0, width, WIDTH):
            real = imaginary = copies(0.0)
            for m in range(taps):
                at = min(max(j + m - taps // 2, 0), rows - 1) * width + k
                real = real + load(shock, m * width + k) * load(plain, at)
                imaginary = imaginary + load(shock, (taps + m) * width + k) * load(times_i, at)
            store(averaged, j * width + k, real + imaginary)


@lean_kernel
def _add_shares(rest: Floats, shares: float, growth: Floats, firm: Floats, values: Floats) -> None:
    for j in range(values.shape[0]):
        for i in range(firm.size):
            values[j, i] = rest[j, i] + shares * growth[j] * firm[i]
