"""The firm's assets, inferred from the value and the risk of its shares."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from pricing import progress
from pricing.errors import ScenarioError, invalid
from pricing.market.firm_search import FIT, Candidate, Search, Shares, misfit
from pricing.model import limits
from pricing.model.contract import Recovery, has_several_assets
from pricing.model.issue import without_conversion
from pricing.model.scenario import Scenario
from pricing.model.validation import DECIMALS
from pricing.result import DEFAULT_TOLERANCE, checked_tolerance

_EQUITY_VOLATILITY = limits.Range(0.001, 10.0)
_EQUITY_CORRELATION = limits.Range(-1.0, 1.0)
_ROUGH_TOLERANCE = 1e-2
# The largest share of the equity that the price's own error may be.
_MOST_ERROR = 0.01
# With firm.debt: an error that is only a warning, and a misfit that finer solves will not mend.
_NEAR_MISS, _HOPELESS = 0.05, 0.3
_STRONG_CORRELATION = -0.6
_THIN_EQUITY = (
    "Thin equity is as calm as the market's only if rates barely move, recovery is high and the "
    "debt's coupon is low: check those three."
)
_Outcome = tuple[Candidate, str | None, str | None]  # with its reason and its warning
_ROUGH_STEPS, _ACCURATE_STEPS = 20, 8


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


def fit_firm(
    scenario: Scenario,
    equity_value: float,
    equity_volatility: float,
    equity_rate_correlation: float | None = None,
    *,
    debt: float | None = None,
    dividends: float | None = None,
    tolerance: float = DEFAULT_TOLERANCE,
) -> FirmFit:
    """The asset value and volatility at which the scenario's equity is as the market has it.

    With `firm.debt`, `equity_value` is in that debt's money. Without it the bond stands for all of
    the debt, and `debt` is its total face in the money of `equity_value`, by default `bond.face`.

    With `equity_rate_correlation`, the correlation of share returns with changes in the short
    rate, `firm.rate_correlation` is fitted too. With `dividends`, in money a year, the payout is
    those and the debt's coupons over the firm's value.
    """
    _check_model(scenario)
    tolerance = checked_tolerance(tolerance)
    unit = _checked_debt(scenario, debt)
    paid_out = None if dividends is None else _paid_out(scenario, dividends, unit)
    market = _checked_shares(
        scenario, equity_value, equity_volatility, equity_rate_correlation, unit
    )
    search = Search(_as_shareholders_see_it(scenario), market, paid_out)
    fit_with = _fit_among_debt if scenario.firm.debt else _fit_sole_debt
    best, reason, warning = fit_with(search, market, tolerance)
    progress.report(1.0)

    residuals = {
        "equity_value": unit * (best.shares.value - market.value),
        "equity_volatility": best.shares.volatility - market.volatility,
    }
    if market.correlation is not None:
        residuals["equity_rate_correlation"] = (best.shares.correlation or 0.0) - market.correlation
    if paid_out is not None and best.firm.payout >= limits.PAYOUT.high:
        reason = (
            f"Dividends and coupons would be over {limits.PAYOUT.high:.0%} of the firm's value a "
            "year. Give one year's dividends on all shares, in the money of the debt."
        )
    return FirmFit(
        scenario=replace(scenario, firm=best.firm),
        asset_value=best.firm.value / scenario.debt_face * unit,
        residuals=residuals,
        converged=reason is None,
        reason=reason,
        warning=None if reason else warning,
    )


def _fit_sole_debt(search: Search, market: Shares, tolerance: float) -> _Outcome:
    # A thin slice of equity needs a price that is accurate beside it, not just beside face.
    accuracy = min(tolerance, max(_MOST_ERROR / 5 * market.value, 1e-7))
    with progress.stage(0.0, 0.4):
        search.run(max(accuracy, _ROUGH_TOLERANCE * min(market.value, 1.0)), _ROUGH_STEPS, FIT)
    with progress.stage(0.4, 1.0):
        best = search.run(accuracy, _ACCURATE_STEPS, min(accuracy, FIT / 10))
    return best, _why_not(best, market, tolerance), _second_fit(best, market)


def _fit_among_debt(search: Search, market: Shares, tolerance: float) -> _Outcome:
    """No bond is priced, so errors count beside the equity alone. A near miss is a warning."""
    accuracy = min(tolerance / DEFAULT_TOLERANCE, 1.0) * _MOST_ERROR / 5 * market.value
    with progress.stage(0.0, 0.4):
        best = search.run(_ROUGH_TOLERANCE, _ROUGH_STEPS, FIT)
    if misfit(best, market) <= _HOPELESS:
        with progress.stage(0.4, 1.0):
            best = search.run(accuracy, _ACCURATE_STEPS, FIT / 10)
    reason, warnings = _why_not(best, market, math.inf), [_second_fit(best, market)]
    miss = max(misfit(best, market), best.error / market.value)
    if reason and (miss > _NEAR_MISS or misfit(best, market) > _NEAR_MISS / 5):
        return (
            best,
            f"{reason} {_THIN_EQUITY}" if best.shares.volatility > market.volatility else reason,
            None,
        )
    if reason:
        warnings.append(f"The shares fit only to within {miss:.1%}.")
    if market.correlation is not None and best.firm.rate_correlation < _STRONG_CORRELATION:
        warnings.append(
            f"These shares imply assets with a correlation of {best.firm.rate_correlation:.2f} "
            "with rates. A duration that holds such assets fixed overstates what higher rates do "
            "for the firm, so hedge with the shares too."
        )
    return best, None, " ".join(filter(None, warnings)) or None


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
    if scenario.schedule.conversion_ratio == 1:
        rule = "holders who can take the whole firm leave the shares worthless. Use less than 1."
        raise invalid("bond.conversion.ratio", 1.0, rule)


def _checked_debt(scenario: Scenario, debt: float | None) -> float:
    if debt is None:
        return scenario.debt_face
    debt = limits.checked_number("debt", debt, limits.MONEY)
    if scenario.firm.debt and debt != scenario.debt_face:
        rule = f"firm.debt.face already gives it, as {scenario.debt_face:.12g}. Leave debt out."
        raise invalid("debt", debt, rule)
    return debt


def _paid_out(scenario: Scenario, dividends: float, debt: float) -> float:
    """A year, per unit of the debt."""
    dividends = limits.checked_number("dividends", dividends, limits.Range(0.0, limits.MONEY.high))
    return dividends / debt + (scenario.firm.debt or scenario.bond).coupon


def _checked_shares(
    scenario: Scenario, value: float, volatility: float, correlation: float | None, debt: float
) -> Shares:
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
        if not scenario.rate_model.volatility(scenario.rate_model.x0):
            rule = "the short rate has no volatility today. Leave it out, or give the rate some."
            raise invalid(name, correlation, rule)
    return Shares(value / debt, volatility, correlation)


def _as_shareholders_see_it(scenario: Scenario) -> Scenario:
    """The quickest to solve of the scenarios with this equity.

    One issue has no part in it. Where holders decide nothing, L is the price at full recovery.
    """
    if scenario.firm.debt:
        return replace(scenario, bond=without_conversion(scenario.bond))
    recovery = scenario.default.recovery
    is_shared = recovery is not None and recovery.rest == "shareholders"
    if is_shared or not scenario.schedule.live_rights <= {"call"}:
        return scenario
    return replace(scenario, default=replace(scenario.default, recovery=Recovery("firm", 1.0)))


def _why_not(best: Candidate, market: Shares, tolerance: float) -> str | None:
    firm, model = best.firm, best.shares
    if best.matched.firm in limits.FIRM_VALUE_TO_FACE:
        return (
            "No firm worth from {:g} to {:g} times its debt has this equity. Give the shares and "
            "the debt in the same money."
        ).format(*limits.FIRM_VALUE_TO_FACE)
    if misfit(best, market) <= FIT:
        if best.error <= min(tolerance, _MOST_ERROR * market.value):
            return None
        return (
            f"The shares fit, but the price behind them may be off by {best.error:.2g} of face, "
            f"beside equity of {market.value:.2g} of face and a tolerance of {tolerance:.2g}."
        )
    nearest = f"The nearest gives equity a volatility of {model.volatility:.1%}"
    if market.correlation is not None:
        nearest += f" and a correlation of {model.correlation or 0:.2f}"
    if firm.volatility >= 0.999 * limits.VOLATILITY.high:
        cause = f"Assets would need a volatility above {limits.VOLATILITY.high:.0%}"
        return f"{cause}. {nearest}. Check that the volatility is for one year, and its unit."
    is_at_limit = abs(firm.rate_correlation) >= 0.999 * limits.CORRELATION.high
    if market.correlation is not None and is_at_limit:
        cause = f"Assets would need a correlation with rates beyond {firm.rate_correlation:.2f}"
        return f"{cause}. {nearest}. Leave the correlation out, or check rates.sigma."
    if market.correlation is None and abs(best.matched.rate_risk) > market.volatility:
        cause = f"Rates alone give this equity a volatility of {abs(best.matched.rate_risk):.1%}"
        return f"{cause}. {nearest}. Check rates.sigma and firm.rate_correlation."
    if firm.volatility <= 1.001 * limits.VOLATILITY.low:
        cause = f"Assets would need a volatility below {limits.VOLATILITY.low:.1%}"
        return f"{cause}. {nearest}. Check that the volatility is for one year, and the debt."
    return (
        f"The search did not settle. {nearest}, and misses its value by "
        f"{abs(model.value / market.value - 1):.2%}. Try a tighter tolerance."
    )


def _second_fit(best: Candidate, market: Shares) -> str | None:
    """The variance is quadratic in a, and both roots are positive once b alone exceeds it."""
    if market.correlation is not None or abs(best.matched.rate_risk) <= market.volatility:
        return None
    return (
        "The assets offset part of the equity's rate risk, so a lower asset volatility may fit "
        "as well. Give the equity's correlation with the short rate to tell them apart."
    )
