"""One bond at its quote: what the price implies of the issuer, and the risk that follows."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from pricing import progress
from pricing.analytics import hedging
from pricing.analytics.credit import (
    SHARPE_RATIO,
    CreditCurve,
    check_issuer,
    credit_curve,
)
from pricing.analytics.matching import Match, match_barrier
from pricing.analytics.treasury_hedge import BondHedge, bond_hedge
from pricing.errors import invalid
from pricing.market.at_quote import at_quote
from pricing.market.oas import without_default
from pricing.market.quote_figures import QuoteFigures, analyse_quote
from pricing.model import limits
from pricing.model.contract import Bond
from pricing.model.issue import without_conversion
from pricing.model.scenario import Scenario
from pricing.model.validation import check_choice
from pricing.numerics.arrays import floats
from pricing.result import DEFAULT_TOLERANCE, Result, price

THEORIES = ("fixed_spread", "barrier", "endogenous")
_CREDIT_TOLERANCE = 5e-4  # half of the last digit of a probability shown as 12.3%
_SHARE_FALLS = (0.25, 0.5, 0.75, 0.9, 1.0)


class SpreadParts(NamedTuple):
    """The quoted z-spread and its three parts, continuously compounded."""

    total: float
    options: float  # what the call, put and conversion add to the spread of a bond without them
    default: float
    rest: float  # the extra spread


class ShareFall(NamedTuple):
    """The fall of the firm's value that goes with a fall of its shares, and the bond's price."""

    share_fall: float
    asset_fall: float
    clean_price: float


class ConvertibleFigures(NamedTuple):
    parity: float  # in the money of face, as is the floor
    premium: float  # of the clean price over parity
    bond_floor: float  # the clean price with no conversion
    delta: float  # the change of price for each unit of parity


@dataclass(frozen=True, eq=False)
class BondAnalysis:
    """What `analyse_bond` returns. If the model has no answer, `reason` says why.

    `endogenous` and `barrier` are both priced at the quote, and their scenarios hold what was
    solved for. `durations` and `hedges` have the keys ``fixed_spread``, ``barrier`` and
    ``endogenous``. Shares are worth nothing at default, so the room before it is `asset_fall`, a
    share of the firm's value.
    """

    quote: QuoteFigures
    reason: str | None = None
    notes: tuple[str, ...] = ()
    converged: bool = True
    solved_for: str | None = None
    endogenous: Result | None = None
    barrier: Result | None = None
    model_clean_price: float | None = None  # with no extra spread
    spread: SpreadParts | None = None
    durations: dict[str, float | None] = field(default_factory=dict)
    hedges: dict[str, BondHedge | None] = field(default_factory=dict)
    asset_fall: float | None = None
    share_falls: tuple[ShareFall, ...] = ()
    credit: CreditCurve | None = None
    convertible: ConvertibleFigures | None = None


def analyse_bond(
    scenario: Scenario,
    *,
    clean_price: float | None = None,
    yield_to_maturity: float | None = None,
    solve_for: str = "extra_spread",
    horizons: ArrayLike = (1, 2, 3, 5, 7, 10),
    sharpe_ratio: float = SHARPE_RATIO,
) -> BondAnalysis:
    """Bring an endogenous scenario with `firm.debt` to a quote, and measure the bond there.

    The quote is as for `analyse_quote`. Solve for ``extra_spread`` when the firm is known, as from
    `fit_firm`. Solve for ``firm_value`` when a `typical_firm` stands in: the scenario's extra
    spread is then held, unless the quote fixes no value, as a convertible's never does.
    `horizons` and `sharpe_ratio` are those of `credit_curve`.
    """
    check_issuer(scenario, "the analysis of a bond")
    check_choice("solve_for", solve_for, ("extra_spread", "firm_value"))
    if scenario.default.rule != "endogenous":
        rule = "the barrier is matched to the quote, not given. Use 'endogenous'."
        raise invalid("default.rule", scenario.default.rule, rule)
    with progress.stage(0.0, 0.1):
        quote = analyse_quote(
            scenario, clean_price=clean_price, yield_to_maturity=yield_to_maturity
        )
    with progress.stage(0.1, 0.5):
        result, solved_for, reason, notes = at_quote(scenario, quote.clean_price, solve_for)
    found = BondAnalysis(quote, reason, notes, solved_for=solved_for, endogenous=result)
    if found.endogenous is not None:
        with progress.stage(0.5, 0.7):
            credit = credit_curve(
                found.endogenous.scenario, horizons, sharpe_ratio, tolerance=_CREDIT_TOLERANCE
            )
        with progress.stage(0.7, 1.0), progress.never_backwards():
            found = _measured(found, found.endogenous, credit)
    progress.report(1.0)
    return found


def _measured(found: BondAnalysis, result: Result, credit: CreditCurve) -> BondAnalysis:
    scenario, quote, bond = result.scenario, found.quote, result.scenario.bond
    on_barrier = replace(scenario, default=replace(scenario.default, rule="barrier", level=0.0))
    match = match_barrier(on_barrier, quote.dirty_price)
    models = dict(
        zip(THEORIES, (_at_fixed_spread(scenario, quote), match.result, result), strict=True)
    )
    durations = {name: each.effective_duration if each else None for name, each in models.items()}
    hedges = {name: bond_hedge(each) if each else None for name, each in models.items()}

    # These are often the bond itself, or each other.
    @cache
    def priced(other: Bond) -> Result:
        return result if other == bond else price(replace(scenario, bond=other))

    straight = priced(replace(bond, call=None, put=None, conversion=None))
    unaided = priced(replace(bond, extra_spread=0.0))
    floor = priced(without_conversion(bond)).clean_price
    options = quote.z_spread - (straight.z_spread or 0.0) if scenario.schedule.live_rights else 0.0
    converged = all(each.converged for each in (result, straight, credit, match.result or result))
    return replace(
        found,
        notes=(*found.notes, *_notes(result, match, durations, credit, converged=converged)),
        converged=converged,
        barrier=match.result,
        model_clean_price=unaided.clean_price,
        spread=SpreadParts(
            quote.z_spread, options, quote.z_spread - options - bond.extra_spread, bond.extra_spread
        ),
        durations=durations,
        hedges=hedges,
        asset_fall=1 - credit.default_boundary / scenario.firm.value,
        share_falls=_share_falls(result, credit.default_boundary),
        credit=credit,
        convertible=_convertible(scenario, quote, floor, hedges["endogenous"]),
    )


def _at_fixed_spread(scenario: Scenario, quote: QuoteFigures) -> Result | None:
    """The OAS duration is for a parallel shift, so it would differ even with no default."""
    if quote.oas is None or not limits.is_within(quote.oas, limits.EXTRA_SPREAD):
        return None
    return price(without_default(scenario, quote.oas))


def negative_duration_note(scenario: Scenario) -> str:
    gain = "makes that value grow faster away from default"
    if scenario.schedule.is_convertible:
        gain = "lowers the value of the firm's debt and so lifts its shares"
    return (
        f"A duration is negative because the firm's value is held fixed: a higher rate {gain}, "
        "which helps this bond more than discounting hurts it."
    )


def _notes(
    result: Result,
    match: Match,
    durations: dict[str, float | None],
    credit: CreditCurve,
    *,
    converged: bool,
) -> Iterator[str]:
    bond = result.scenario.bond
    if match.reason:
        yield f"The barrier model has no figures here. {match.reason}"
    if any(each and each < 0 for each in durations.values()):
        yield negative_duration_note(result.scenario)
    if bond.extra_spread < 0:
        yield (
            "The rest of the spread is negative: the market pays more than this firm's default "
            "risk and the options would justify."
        )
    if bond.call and bond.call.trigger:
        yield (
            "The soft call is taken as allowed whenever the share is at its trigger. That stands "
            "for the term sheet's 20 days of 30."
        )
    if not converged:
        error = max(each.error_estimate for each in (result, match.result or result))
        yield (
            f"Some figures missed their tolerance. A price may be off by {error:.3f}, and a "
            f"default probability by {credit.error_estimate:.2%}."
        )


def _share_falls(result: Result, boundary: float) -> tuple[ShareFall, ...]:
    scenario, rate = result.scenario, floats([result.scenario.short_rate])
    firm = np.linspace(boundary, scenario.firm.value, 400)
    equity = hedging.equity(result, firm, rate, DEFAULT_TOLERANCE)
    assert equity is not None
    # Equity leaves the boundary tangentially, so it is its root that is nearly linear.
    root = np.sqrt(np.append(0.0, equity.value[0, 1:]))
    fallen = np.interp(root[-1] * np.sqrt(1 - floats(_SHARE_FALLS)), root, firm)
    fallen[-1] = boundary
    prices = hedging.price_and_slopes(result, fallen, rate)[0][0]
    prices[:-1] -= result.accrued  # A bond in default trades with none.
    falls = 1 - fallen / scenario.firm.value
    return tuple(map(ShareFall, _SHARE_FALLS, falls.tolist(), prices.tolist()))


def _convertible(
    scenario: Scenario, quote: QuoteFigures, floor: float, hedge: BondHedge | None
) -> ConvertibleFigures | None:
    parity = scenario.schedule.parity
    if not parity:
        return None
    delta = hedge.shares / parity if hedge and hedge.shares is not None else math.nan
    worth = scenario.bond.face * parity
    return ConvertibleFigures(worth, quote.clean_price / worth - 1, floor, delta)
