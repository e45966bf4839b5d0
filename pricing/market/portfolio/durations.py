"""One bond's three durations at its price: those of `analyse_bond`, but quick enough for a list."""

from __future__ import annotations

import datetime as dt
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from pricing.engines import issuer as engine
from pricing.engines.issuer.at_price import rate_risk
from pricing.engines.solution import todays_point
from pricing.errors import ScenarioError
from pricing.market.bond_analysis import THEORIES, negative_duration_note
from pricing.market.holdings import Issuer, Terms
from pricing.market.issuers import rating_by_leverage, rating_by_spread, stand_in
from pricing.market.oas import spread_giving, without_default
from pricing.market.quote_figures import QuoteFigures
from pricing.market.shares import FirmFit, fit_firm
from pricing.model import limits
from pricing.model.contract import AbsentFirm, Bond, Default
from pricing.model.host import host_rate_slope, host_yield_slope
from pricing.model.rates import Rates
from pricing.model.scenario import Scenario
from pricing.result import price

DURATION_TOLERANCE = 0.02  # years
_ANY_BOND = Bond(100.0, 0.05, 2, 10.0)  # The firm does not depend on it.


class Risk(NamedTuple):
    """`slopes` are those of the price per unit of face in the short rate, by theory."""

    slopes: dict[str, float]
    notes: tuple[str, ...] = ()
    firm: str | None = None
    rating_class: str | None = None
    leverage: float | None = None  # the debt's face over the firm's value
    extra_spread: float | None = None
    converged: bool = True


def riskless_scenario(bond: Bond, rates: Rates, settlement: dt.date | None = None) -> Scenario:
    return Scenario(AbsentFirm.beside(bond), rates, bond, Default("none"), settlement=settlement)


def years_per_slope(scenario: Scenario, dirty: float) -> float:
    """What turns a slope into an effective duration."""
    return -1 / (dirty * host_yield_slope(scenario, scenario.rate_model.x0).item())


def risk_of(
    riskless: Scenario, terms: Terms, quote: QuoteFigures, non_default_spread: float
) -> Risk:
    """`riskless` is the bond on the curve, with no firm."""
    if quote.oas is None and quote.workout_date != terms.maturity:
        return _as_called(riskless, quote)
    if quote.oas is None or not limits.is_within(quote.oas, limits.EXTRA_SPREAD):
        low, high = limits.EXTRA_SPREAD
        return Risk(
            {}, (f"The model has no durations at a spread outside {low:.0%} to {high:.0%}.",)
        )
    fixed, notes = _at_fixed_spread(riskless, quote.oas), []
    if terms.issuer:
        equity, _, debt = terms.issuer
        rating = terms.rating_class or rating_by_leverage(debt / (debt + equity))
        fit = _fitted(terms.issuer, rating, riskless.rates)
        if isinstance(fit, FirmFit):
            return _with_known_firm(riskless, quote, fixed, fit)._replace(rating_class=rating)
        notes.append(f"A typical firm stands in, since no firm fits the issuer's figures. {fit}")
    rating = terms.rating_class or rating_by_spread(quote.oas)
    if quote.oas > non_default_spread:
        bond = replace(riskless.bond, extra_spread=non_default_spread)
        found = _measured(stand_in(replace(riskless, bond=bond), rating), quote, fixed)
    else:
        note = (
            f"The spread is within the {1e4 * non_default_spread:.0f} bp that is not put down to "
            "default, so the three durations are the same."
        )
        found = Risk(dict.fromkeys(THEORIES, fixed), (note,), extra_spread=quote.oas)
    return found._replace(
        notes=(*notes, *found.notes), firm=f"typical {rating}", rating_class=rating
    )


def _at_fixed_spread(riskless: Scenario, spread: float) -> float:
    if not riskless.schedule.live_rights:
        return host_rate_slope(riskless, riskless.rate_model.x0, spread).item()
    result = price(without_default(riskless, spread))
    dirty = result.dirty_price / riskless.bond.face
    return (result.effective_duration or 0.0) / years_per_slope(riskless, dirty)


def _as_called(riskless: Scenario, quote: QuoteFigures) -> Risk:
    """Such a bond has almost no rate risk. To leave it out would lengthen the portfolio."""
    dirty = quote.dirty_price / riskless.bond.face
    slope = riskless.years_to(quote.workout_date) / years_per_slope(riskless, dirty)
    note = f"The durations take the bond as called on {quote.workout_date}."
    return Risk(dict.fromkeys(THEORIES, slope), (note,))


@lru_cache(maxsize=16)
def _fitted(issuer: Issuer, rating: str, rates: Rates) -> FirmFit | str:
    """Or why there is none. The shares are taken to pay no dividend, and to ignore rates."""
    try:
        typical = stand_in(riskless_scenario(_ANY_BOND, rates), rating)
        equity = issuer.equity_value / issuer.debt * typical.debt_face
        fit = fit_firm(typical, equity, issuer.equity_volatility, 0.0, dividends=0.0)
    except ScenarioError:
        return "Check that its market value and its debt are in the same unit."
    return fit if fit.converged else "Check its market value, share volatility and debt."


def _with_known_firm(riskless: Scenario, quote: QuoteFigures, fixed: float, fit: FirmFit) -> Risk:
    scenario = replace(riskless, firm=fit.scenario.firm, default=fit.scenario.default)

    def at(spread: float) -> Scenario:
        return replace(scenario, bond=replace(scenario.bond, extra_spread=spread))

    def priced(spread: float) -> float:
        return engine.coarse_solve(at(spread), 1).values(*todays_point(scenario)).price.item()

    spread = spread_giving(priced, scenario, quote.dirty_price / scenario.bond.face)
    if spread is None:
        note = (
            "No extra spread gives this price with the issuer as fitted, so only the fixed-spread "
            "duration is known. Check the issuer's figures."
        )
        found = Risk({"fixed_spread": fixed}, (note,))
    else:
        found = _measured(at(spread), quote, fixed)
    return found._replace(
        notes=(*filter(None, [fit.warning]), *found.notes),
        firm="fitted",
        leverage=scenario.debt_face / scenario.firm.value,
    )


def _measured(scenario: Scenario, quote: QuoteFigures, fixed: float) -> Risk:
    dirty, spread = quote.dirty_price / scenario.bond.face, scenario.bond.extra_spread
    years = years_per_slope(scenario, dirty)
    found, notes = rate_risk(scenario, dirty, DURATION_TOLERANCE / -years), []
    if found is None:
        note = (
            "The bond trades below what it would recover at default, so the model has the firm in "
            "default already, and only the fixed-spread duration is known."
        )
        return Risk({"fixed_spread": fixed}, (note,), extra_spread=spread)
    if not found.is_matched:
        notes.append(
            "No barrier gives so low a price at that firm value. The barrier is put at today's "
            "endogenous boundary, with a firm value of its own implied by the price."
        )
    if max(found.barrier, found.endogenous) > 0:
        notes.append(negative_duration_note(scenario))
    if (error := -years * found.error) > DURATION_TOLERANCE:
        notes.append(f"The durations missed their tolerance, and may be off by {error:.2g} years.")
    return Risk(
        dict(zip(THEORIES, (fixed, found.barrier, found.endogenous), strict=True)),
        tuple(notes),
        leverage=1 / found.firm,
        extra_spread=spread,
        converged=error <= DURATION_TOLERANCE,
    )
