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
from pricing.rates import discount_factors, rate_loading
from pricing.scenario import Scenario

_ORDER = 10
_SHOCK_REACH = 7.5  # standard deviations
_SEAM_NODES = 24
_GROWTH_PER_LEVEL = 1.4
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

    padding: Floats  # the firm values that extend each row, above and then below
    seam: Floats  # the share of the lower extension in each padded node
    band: int
    shock: np.ndarray  # the transform, along both axes, of the convolution
    to_mean: Floats
    phase: np.ndarray  # discounting included
    firm_growth: Floats  # the expected, discounted growth of V from each row


class SpectralScheme:
    interpolation_order = _ORDER

    def __init__(self, scenario: Scenario, tolerance: float, level: int) -> None:
        self._scenario = scenario
        self._fineness = _GROWTH_PER_LEVEL**level * (1.4 if tolerance < 1e-6 else 1.0)
        self._reach = domain.reach(tolerance, level)
        self._is_straight = not schedule.live_rights(scenario.bond)
        self._quadrature = Quadrature(_ORDER if self._is_straight else 6, 16, self._is_straight)
        # Where boundaries meet, the error is of low order and falls erratically.
        self.convergence = 10.0 if self._is_straight else 1.5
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
        return 60.0 * grid.firm.size * grid.rate.size * (schedule.period_ends(bond).size + 8)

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
                values[:] = _expectation(values, grid.firm, move)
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
    padding = np.stack([grid.firm[-1] * np.exp(away), grid.firm[0] * np.exp(-away[::-1])])
    seam = (1 + erf((outward - outward.mean()) * 9 / _SEAM_NODES)) / 2
    frequency = 2 * np.pi * fft.rfftfreq(length, step)

    # Average over the rate's shock, in standard units z; given z, log V's shock is normal.
    rate_deviation = math.sqrt(law.rate_variance)
    coupling = float(law.covariance) / rate_deviation if rate_deviation > 1e-100 else 0.0
    dz = 2 * np.pi / (frequency[-1] * abs(coupling) + 2 * np.pi * rate_deviation / gap + 9)
    z = dz * np.arange(-math.ceil(_SHOCK_REACH / dz), math.ceil(_SHOCK_REACH / dz) + 1)
    density = np.exp(-(z**2) / 2)
    band = math.ceil(z[-1] * rate_deviation / gap) + _ORDER // 2
    offsets = np.arange(-band, band + 1.0)
    spread = interpolation_matrix(offsets, z * rate_deviation / gap, _ORDER).T
    spread = spread * density / density.sum()
    weights = spread @ np.exp(1j * coupling * np.outer(z, frequency))
    weights *= np.exp(-np.minimum((deviation**2 - coupling**2) * frequency**2 / 2, 200))
    shock = fft.fft(weights[::-1], fft.next_fast_len(grid.rate.size + 2 * band), axis=0)

    discount = discount_factors(scenario.rates, grid.rate, period) if discounted else 1.0
    phase = np.exp(1j * np.outer(growth, frequency)) * np.reshape(discount, (-1, 1))
    to_mean = interpolation_matrix(grid.rate, law.mean_rate(grid.rate), _ORDER)
    firm_growth = discount * np.exp(growth + deviation**2 / 2)
    return _Transition(padding, seam, band, shock, to_mean, phase, firm_growth)


def _expectation(values: Floats, firm: Floats, move: _Transition) -> Floats:
    # A convertible grows like V. That part is known exactly, and would dwarf the rest.
    top_slope = (values[:, -1] - values[:, -2]) / (firm[-1] - firm[-2])
    shares = float(top_slope[top_slope.size // 2])
    rest = values - shares * firm
    above = rest[:, -1:] + np.outer(top_slope - shares, move.padding[0] - firm[-1])
    bottom_slope = (rest[:, 1] - rest[:, 0]) / (firm[1] - firm[0])
    below = rest[:, :1] + np.outer(bottom_slope, move.padding[1] - firm[0])
    periodic = np.hstack([rest, above + move.seam * (below - above)])

    series = fft.rfft(periodic, axis=1)
    rows = np.clip(np.arange(-move.band, len(series) + move.band), 0, len(series) - 1)
    spectrum = fft.fft(series[rows], len(move.shock), axis=0, overwrite_x=True)
    averaged = fft.ifft(spectrum * move.shock, axis=0, overwrite_x=True)[2 * move.band : rows.size]
    moved = (move.to_mean @ averaged.view(np.float64)).view(np.complex128) * move.phase
    expected = fft.irfft(moved, periodic.shape[1], axis=1)[:, : firm.size]
    return np.asarray(expected + shares * np.outer(move.firm_growth, firm))
