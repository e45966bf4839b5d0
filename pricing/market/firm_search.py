"""The search for the firm whose equity has a given value and risk.

Equity is E = V - L, where L is what all of the debt costs shareholders. By Itô's lemma its return
has the shock a dW + b dZ, with a = E_V V σ / E and b = E_r σ_r(r) / E. So

    variance of equity = a² + 2ρab + b²,    covariance with dZ = ρa + b.

One solve gives E at every V, so V is read off it. The two equations then give the σ and ρ that
would fit if E_V and E_r stood still, and Broyden's method finds the fixed point of that map.
"""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicHermiteSpline

from pricing import progress
from pricing.analytics.hedging import Equity, equity, issuers_equity
from pricing.engines import AUTO
from pricing.engines.solution import window
from pricing.model import limits
from pricing.model.contract import Firm
from pricing.model.host import host_value
from pricing.model.scenario import Scenario
from pricing.numerics.arrays import Floats, floats
from pricing.result import price

# The largest misfit that counts as a fit: a share of the value or volatility, or a correlation.
FIT = 1e-3
_LONGEST_STEP = 0.7
_LOWEST = floats([math.log(limits.VOLATILITY.low), limits.CORRELATION.low])
_HIGHEST = floats([math.log(limits.VOLATILITY.high), limits.CORRELATION.high])


class Shares(NamedTuple):
    value: float  # per unit of the debt's face, as is all money here
    volatility: float
    correlation: float | None


class _Exposure(NamedTuple):
    """Equity at one firm value."""

    firm: float
    value: float
    elasticity: float  # E_V V / E
    rate_risk: float  # b


class Candidate(NamedTuple):
    firm: Firm
    shares: Shares  # as the model gives them for `firm`
    matched: _Exposure  # at the firm value that gives the market's equity
    error: float  # of the equity


class Search:
    """Broyden's method on (log σ, ρ). A second run goes on from where the first one stopped."""

    def __init__(self, scenario: Scenario, market: Shares, paid_out: float | None) -> None:
        """`paid_out` is what the firm pays a year, if that sets its payout."""
        self._scenario, self._market, self._paid_out = scenario, market, paid_out
        owed = 1.0 if scenario.firm.debt else float(host_value(scenario, scenario.rate_model.x0))
        self._firm = max(
            market.value + owed, market.value / (1 - scenario.schedule.conversion_ratio)
        )
        # Between the volatilities that riskless debt and no debt would imply.
        volatility = market.volatility * math.sqrt(market.value / self._firm)
        correlation = market.correlation
        start = scenario.firm.rate_correlation if correlation is None else correlation
        self._point = np.clip([math.log(volatility), start], _LOWEST, _HIGHEST)
        self._jacobian = -np.eye(2)
        self._firm_slope = 0.0  # of log V in log σ, at the market's equity

    def run(self, tolerance: float, steps: int, aim: float) -> Candidate:
        trials: list[Candidate] = []
        before: tuple[Floats, Floats] | None = None
        for step in range(steps):
            progress.report(1 - 0.6**step)
            trials.append(trial := self._try(tolerance))
            gap = np.clip(self._wanted(trial.matched), _LOWEST, _HIGHEST) - self._point
            shift = abs(math.log(trial.matched.firm / self._firm))
            self._firm = trial.matched.firm
            if misfit(trial, self._market) <= aim or max(*np.abs(gap), shift) <= aim / 100:
                break
            # No step can go lower, and a firm's debt is slow to solve at so low a volatility.
            is_at_lowest = self._point[0] + abs(gap[0]) <= _LOWEST[0]
            if is_at_lowest and self._scenario.firm.debt and trial.shares.volatility:
                break
            if before is not None:
                self._learn(self._point - before[0], gap - before[1], aim)
            before = self._point, gap
            move = -np.linalg.solve(self._jacobian, gap)
            move /= max(np.abs(move).max() / _LONGEST_STEP, 1.0)
            self._point = np.clip(self._point + move, _LOWEST, _HIGHEST)
            # The next solve's V, had it stayed where it is, would be one step behind.
            self._firm *= math.exp(self._drift(trials, move[0]))
        return min(trials, key=lambda trial: misfit(trial, self._market))

    def _drift(self, trials: list[Candidate], move: float) -> float:
        if len(trials) > 1:
            run = math.log(trials[-1].firm.volatility / trials[-2].firm.volatility)
            if abs(run) > FIT:
                self._firm_slope = math.log(trials[-1].matched.firm / trials[-2].matched.firm) / run
        return float(np.clip(self._firm_slope * move, -0.2, 0.2))

    def _learn(self, moved: Floats, changed: Floats, noise: float) -> None:
        if np.abs(moved).max() <= noise:
            return
        updated = self._jacobian + np.outer(changed - self._jacobian @ moved, moved) / (
            moved @ moved
        )
        # An update that turns the search round comes from the grid's noise or from a limit.
        is_sound = np.linalg.eigvals(updated).real.max() < -0.02
        self._jacobian = updated if is_sound else -np.eye(2)

    def _wanted(self, exposure: _Exposure) -> Floats:
        """The (log σ, ρ) that would fit if the exposures stood still."""
        total, b = self._market.volatility, exposure.rate_risk
        if self._market.correlation is None:
            rho = float(self._point[1])
            a = -rho * b + math.sqrt(max(total**2 - (1 - rho**2) * b**2, 0.0))
        else:
            along = self._market.correlation * total - b
            a = math.hypot(along, total * math.sqrt(1 - self._market.correlation**2))
            rho = along / a if a else 0.0
        return floats([math.log(max(a, 1e-12) / max(exposure.elasticity, 1e-12)), rho])

    def _try(self, tolerance: float) -> Candidate:
        scenario, face = self._scenario, self._scenario.debt_face
        self._firm = float(np.clip(self._firm, *limits.FIRM_VALUE_TO_FACE))
        volatility, rho = math.exp(self._point[0]), float(self._point[1])
        payout = scenario.firm.payout
        if self._paid_out is not None:
            payout = min(self._paid_out / self._firm, limits.PAYOUT.high)
        firm = Firm(face * self._firm, volatility, payout, rho, debt=scenario.firm.debt)
        trial = replace(scenario, firm=firm)
        low, high = window(trial).firm
        # Closest together at the trial's own value, which is the middle one.
        away = np.linspace(0, 1, 101)[1:] ** 2
        grid = self._firm * np.concatenate(
            [(low / self._firm) ** away[::-1], [1.0], (high / self._firm) ** away]
        )
        found, error = _equity(trial, face * grid, tolerance)
        values, slopes = found.value.ravel() / face, found.firm_slope.ravel()
        shock = (
            scenario.rate_model.volatility(scenario.rate_model.x0) * found.rate_slope.ravel() / face
        )
        curve = CubicHermiteSpline(grid, values, slopes)

        def exposure(at: float) -> _Exposure:
            value = max(float(curve(at)), 1e-12)
            slope, rate_risk = (float(np.interp(at, grid, each)) for each in (slopes, shock))
            return _Exposure(at, value, slope * at / value, rate_risk / value)

        roots = curve.solve(self._market.value, extrapolate=False)
        nearest_end = high if values[-1] < self._market.value else low
        matched = np.clip(roots[-1] if roots.size else nearest_end, *limits.FIRM_VALUE_TO_FACE)
        own = exposure(self._firm)
        a, b = own.elasticity * volatility, own.rate_risk
        total = math.sqrt(a**2 + 2 * rho * a * b + b**2)
        shares = Shares(own.value, total, (rho * a + b) / total if total else None)
        return Candidate(firm, shares, exposure(float(matched)), error)


def _equity(scenario: Scenario, firm: Floats, tolerance: float) -> tuple[Equity, float]:
    """At today's rate, with its error per unit of the debt."""
    rate = floats([scenario.short_rate])
    if scenario.firm.debt:
        return issuers_equity(scenario, firm, rate, tolerance)
    result = price(scenario, AUTO, tolerance)
    found = equity(result, firm, rate, tolerance)
    assert found is not None  # every engine for one asset follows shareholders' side
    return found, result.error_estimate / scenario.bond.face


def misfit(trial: Candidate, market: Shares) -> float:
    model = trial.shares
    return max(
        abs(math.log(model.value / market.value)),
        abs(model.volatility / market.volatility - 1),
        0.0 if market.correlation is None else abs((model.correlation or 0) - market.correlation),
    )
