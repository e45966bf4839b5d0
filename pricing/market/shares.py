"""The firm's assets, inferred from the value and the risk of its shares.

Equity is E = V - L, where L is what the debt costs shareholders. By Itô's lemma its return has
the shock a dW + b dZ, with a = E_V V σ / E and b = E_r σ_r(r) / E. So

    variance of equity = a² + 2ρab + b²,    covariance with dZ = ρa + b.

One solve gives E at every V, so V is read off it. The two equations then give the σ and ρ that
would fit if E_V and E_r stood still, and Broyden's method finds the fixed point of that map.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicHermiteSpline

from pricing import limits, progress, schedule
from pricing.analytics.hedging import equity
from pricing.arrays import Floats, floats
from pricing.contract import Firm, Recovery, has_several_assets
from pricing.engines import AUTO
from pricing.errors import ScenarioError, invalid
from pricing.host import host_value
from pricing.rates import rate_volatility
from pricing.result import DEFAULT_TOLERANCE, checked_tolerance, price
from pricing.scenario import Scenario
from pricing.validation import DECIMALS

_EQUITY_VOLATILITY = limits.Range(0.001, 10.0)
_EQUITY_CORRELATION = limits.Range(-1.0, 1.0)
_ROUGH_TOLERANCE = 1e-2
# The largest misfit that counts as a fit: a share of the value or volatility, or a correlation.
_FIT = 1e-3
# The largest share of the equity that the price's own error may be.
_MOST_ERROR = 0.01
_ROUGH_STEPS, _ACCURATE_STEPS = 20, 8
_LONGEST_STEP = 0.7
_LOWEST = floats([math.log(limits.VOLATILITY.low), limits.CORRELATION.low])
_HIGHEST = floats([math.log(limits.VOLATILITY.high), limits.CORRELATION.high])


@dataclass(frozen=True)
class FirmFit:
    """The firm that its shares imply. Unless `converged`, it is only the nearest one found.

    `residuals` holds the model's figure less the given one, under the name of each argument that
    was fitted. `reason` says why a fit failed, and `warning` what to know about one that did not.
    """

    scenario: Scenario
    asset_value: float  # in the money of `equity_value`; the scenario's is in that of its face
    residuals: dict[str, float]
    converged: bool
    reason: str | None
    warning: str | None


class _Shares(NamedTuple):
    value: float  # per unit of face
    volatility: float
    correlation: float | None


class _Exposure(NamedTuple):
    """Equity at one firm value, per unit of face."""

    firm: float
    value: float
    elasticity: float  # E_V V / E
    rate_risk: float  # b


class _Trial(NamedTuple):
    firm: Firm
    shares: _Shares  # as the model gives them for `firm`
    matched: _Exposure  # at the firm value that gives the market's equity
    error: float  # of the price, per unit of face


def fit_firm(
    scenario: Scenario,
    equity_value: float,
    equity_volatility: float,
    equity_rate_correlation: float | None = None,
    *,
    debt: float | None = None,
    tolerance: float = DEFAULT_TOLERANCE,
) -> FirmFit:
    """The asset value and volatility at which the scenario's equity is as the market has it.

    The bond stands for all of the firm's debt. `debt` is its total face in the money of
    `equity_value`, by default `bond.face`. With `equity_rate_correlation`, the correlation of
    share returns with changes in the short rate, `firm.rate_correlation` is fitted too.
    """
    _check_model(scenario)
    tolerance = checked_tolerance(tolerance)
    unit = scenario.bond.face if debt is None else limits.checked_number("debt", debt, limits.MONEY)
    market = _checked_shares(
        scenario, equity_value, equity_volatility, equity_rate_correlation, unit
    )
    # A thin slice of equity needs a price that is accurate beside it, not just beside face.
    accuracy = min(tolerance, max(_MOST_ERROR / 5 * market.value, 1e-7))
    search = _Search(_as_shareholders_see_it(scenario), market)
    with progress.stage(0.0, 0.4):
        search.run(max(accuracy, _ROUGH_TOLERANCE * min(market.value, 1.0)), _ROUGH_STEPS, _FIT)
    with progress.stage(0.4, 1.0):
        best = search.run(accuracy, _ACCURATE_STEPS, min(accuracy, _FIT / 10))
    progress.report(1.0)

    residuals = {
        "equity_value": unit * (best.shares.value - market.value),
        "equity_volatility": best.shares.volatility - market.volatility,
    }
    if market.correlation is not None:
        residuals["equity_rate_correlation"] = (best.shares.correlation or 0.0) - market.correlation
    reason = _why_not(best, market, tolerance)
    return FirmFit(
        scenario=replace(scenario, firm=best.firm),
        asset_value=best.firm.value / scenario.bond.face * unit,
        residuals=residuals,
        converged=reason is None,
        reason=reason,
        warning=None if reason else _second_fit(best, market),
    )


def _check_model(scenario: Scenario) -> None:
    if not isinstance(scenario, Scenario):
        raise invalid("scenario", scenario, "it must be a Scenario. Use Scenario.from_dict.")
    if scenario.default.rule != "endogenous":
        rule = "shares are valued with shareholders choosing when to default. Use 'endogenous'."
        raise invalid("default.rule", scenario.default.rule, rule)
    if has_several_assets(scenario.firm):
        raise ScenarioError(
            "firm.assets lists several assets, but shares imply only their total. Give the firm "
            "one value, volatility and payout.",
            "firm.assets",
        )
    if schedule.conversion_ratio(scenario.bond) == 1:
        rule = "holders who can take the whole firm leave the shares worthless. Use less than 1."
        raise invalid("bond.conversion.ratio", 1.0, rule)


def _checked_shares(
    scenario: Scenario, value: float, volatility: float, correlation: float | None, debt: float
) -> _Shares:
    value = limits.checked_number("equity_value", value, limits.MONEY)
    most = limits.FIRM_VALUE_TO_FACE.high
    if not 1e-6 <= value / debt <= most:
        rule = (
            f"it must be from a millionth to {most:g} times the debt of {debt:g}. Give the "
            "market value of all shares, and the face of all debt in the same money."
        )
        raise invalid("equity_value", value, rule)
    volatility = limits.checked_number(
        "equity_volatility", volatility, _EQUITY_VOLATILITY, DECIMALS
    )
    if correlation is not None:
        name = "equity_rate_correlation"
        correlation = limits.checked_number(name, correlation, _EQUITY_CORRELATION)
        if not rate_volatility(scenario.rates, scenario.rates.r0):
            rule = "the short rate has no volatility today. Leave it out, or give the rate some."
            raise invalid(name, correlation, rule)
    return _Shares(value / debt, volatility, correlation)


def _as_shareholders_see_it(scenario: Scenario) -> Scenario:
    """Where holders decide nothing, L is the price at full recovery, which takes one solve."""
    recovery = scenario.default.recovery
    is_shared = recovery is not None and recovery.rest == "shareholders"
    if is_shared or not set(schedule.live_rights(scenario.bond)) <= {"call"}:
        return scenario
    return replace(scenario, default=replace(scenario.default, recovery=Recovery("firm", 1.0)))


class _Search:
    """Broyden's method on (log σ, ρ). A second run goes on from where the first one stopped."""

    def __init__(self, scenario: Scenario, market: _Shares) -> None:
        self._scenario, self._market = scenario, market
        bond, rates = scenario.bond, scenario.rates
        self._firm = max(
            market.value + float(host_value(bond, rates, rates.r0)),
            market.value / (1 - schedule.conversion_ratio(bond)),
        )
        # Between the volatilities that riskless debt and no debt would imply.
        volatility = market.volatility * math.sqrt(market.value / self._firm)
        correlation = market.correlation
        start = scenario.firm.rate_correlation if correlation is None else correlation
        self._point = np.clip([math.log(volatility), start], _LOWEST, _HIGHEST)
        self._jacobian = -np.eye(2)
        self._firm_slope = 0.0  # of log V in log σ, at the market's equity

    def run(self, tolerance: float, steps: int, aim: float) -> _Trial:
        trials: list[_Trial] = []
        before: tuple[Floats, Floats] | None = None
        for step in range(steps):
            progress.report(1 - 0.6**step)
            trials.append(trial := self._try(tolerance))
            gap = np.clip(self._wanted(trial.matched), _LOWEST, _HIGHEST) - self._point
            shift = abs(math.log(trial.matched.firm / self._firm))
            self._firm = trial.matched.firm
            if _misfit(trial, self._market) <= aim or max(*np.abs(gap), shift) <= aim / 100:
                break
            if before is not None:
                self._learn(self._point - before[0], gap - before[1], aim)
            before = self._point, gap
            move = -np.linalg.solve(self._jacobian, gap)
            move /= max(np.abs(move).max() / _LONGEST_STEP, 1.0)
            self._point = np.clip(self._point + move, _LOWEST, _HIGHEST)
            # The next solve's V, had it stayed where it is, would be one step behind.
            self._firm *= math.exp(self._drift(trials, move[0]))
        return min(trials, key=lambda trial: _misfit(trial, self._market))

    def _drift(self, trials: list[_Trial], move: float) -> float:
        if len(trials) > 1:
            run = math.log(trials[-1].firm.volatility / trials[-2].firm.volatility)
            if abs(run) > _FIT:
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

    def _try(self, tolerance: float) -> _Trial:
        scenario, face = self._scenario, self._scenario.bond.face
        self._firm = float(np.clip(self._firm, *limits.FIRM_VALUE_TO_FACE))
        volatility, rho = math.exp(self._point[0]), float(self._point[1])
        firm = Firm(face * self._firm, volatility, scenario.firm.payout, rho)
        result = price(replace(scenario, firm=firm), AUTO, tolerance)
        low, high = (end / face for end in result.firm_value_range)
        # Closest together at the trial's own value, which is the middle one.
        away = np.linspace(0, 1, 101)[1:] ** 2
        grid = self._firm * np.concatenate(
            [(low / self._firm) ** away[::-1], [1.0], (high / self._firm) ** away]
        )
        found = equity(result, face * grid, floats([scenario.rates.r0]), tolerance)
        assert found is not None  # every engine for one asset follows shareholders' side
        values, slopes = found.value.ravel() / face, found.firm_slope.ravel()
        shock = rate_volatility(scenario.rates, scenario.rates.r0) * found.rate_slope.ravel() / face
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
        shares = _Shares(own.value, total, (rho * a + b) / total if total else None)
        return _Trial(firm, shares, exposure(float(matched)), result.error_estimate / face)


def _misfit(trial: _Trial, market: _Shares) -> float:
    model = trial.shares
    return max(
        abs(model.value / market.value - 1),
        abs(model.volatility / market.volatility - 1),
        0.0 if market.correlation is None else abs((model.correlation or 0) - market.correlation),
    )


def _why_not(best: _Trial, market: _Shares, tolerance: float) -> str | None:
    firm, model = best.firm, best.shares
    if best.matched.firm in limits.FIRM_VALUE_TO_FACE:
        return (
            "No firm worth from {:g} to {:g} times its debt has this equity. Give the shares and "
            "the debt in the same money."
        ).format(*limits.FIRM_VALUE_TO_FACE)
    if _misfit(best, market) <= _FIT:
        if best.error <= min(tolerance, _MOST_ERROR * market.value):
            return None
        return (
            f"The shares fit, but the price behind them may be off by {best.error:.2g} of face, "
            f"beside equity of {market.value:.2g} of face and a tolerance of {tolerance:g}."
        )
    nearest = f"The nearest gives equity a volatility of {model.volatility:.1%}"
    if market.correlation is not None:
        nearest += f" and a correlation of {model.correlation or 0:.2f}"
    if firm.volatility >= 0.999 * limits.VOLATILITY.high:
        cause = f"Assets would need a volatility above {limits.VOLATILITY.high:.0%}"
        return f"{cause}. {nearest}. Check that the volatility is a decimal, and for one year."
    if market.correlation is not None and abs(firm.rate_correlation) >= 0.999 * _HIGHEST[1]:
        cause = f"Assets would need a correlation with rates beyond {firm.rate_correlation:.2f}"
        return f"{cause}. {nearest}. Leave the correlation out, or check rates.sigma."
    if market.correlation is None and abs(best.matched.rate_risk) > market.volatility:
        cause = f"Rates alone give this equity a volatility of {abs(best.matched.rate_risk):.1%}"
        return f"{cause}. {nearest}. Check rates.sigma and firm.rate_correlation."
    if firm.volatility <= 1.001 * limits.VOLATILITY.low:
        cause = f"Assets would need a volatility below {limits.VOLATILITY.low:.0%}"
        return f"{cause}. {nearest}. Check that the volatility is for one year, and the debt."
    return (
        f"The search did not settle. {nearest}, and misses its value by "
        f"{abs(model.value / market.value - 1):.2%}. Try a tighter tolerance."
    )


def _second_fit(best: _Trial, market: _Shares) -> str | None:
    """The variance is quadratic in a, and both roots are positive once b alone exceeds it."""
    if market.correlation is not None or abs(best.matched.rate_risk) <= market.volatility:
        return None
    return (
        "The assets offset part of the equity's rate risk, so a lower asset volatility may fit "
        "as well. Give the equity's correlation with the short rate to tell them apart."
    )
