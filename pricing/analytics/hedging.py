"""A bond's risk, its hedge in host bonds and the issuer's equity, and what a wrong hedge costs.

Equity is the firm's value less what the debt costs shareholders. That is more than the debt's
price where default destroys value.
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pricing.analytics.comparison import Comparison
from pricing.engines import AUTO, issuer
from pricing.engines.grid.solution import GridSolution
from pricing.engines.issuer import fields
from pricing.model.contract import Default, Recovery
from pricing.model.host import host_rate_slope, host_value
from pricing.model.issue import without_conversion
from pricing.model.scenario import Scenario
from pricing.model.yields import yield_and_duration
from pricing.numerics.arrays import Floats, floats
from pricing.result import Result, price

# Wide enough that a grid's error does not show in a second derivative.
_RATE_STEP = 0.0025
# Equity that moves less than this with the firm cannot hedge it.
_LEAST_EQUITY_DELTA = 1e-3
_NO_FIRM_RISK = 1e-9


class Hedge(NamedTuple):
    """What to sell against one bond."""

    host_bonds: float
    equity_share: float = 0.0  # of all of the issuer's equity
    equity_value: float = 0.0  # of that share, in money
    firm_share: float = 0.0  # of its assets


class Equity(NamedTuple):
    """With a row for each short rate and a column for each firm value."""

    value: Floats
    rate_slope: Floats
    firm_slope: Floats


def convexity(result: Result) -> float | None:
    """The price's second derivative in the host's yield, over the price, at a fixed firm value."""
    scenario = result.scenario
    low = max(scenario.short_rate - _RATE_STEP, scenario.lowest_short_rate)
    near = result.surface(scenario.firm.value, [low, low + 2 * _RATE_STEP])
    host = near.host_price.ravel() / scenario.bond.face
    yields = yield_and_duration(scenario.schedule.cash_flows, host)[0]
    slopes = (-near.effective_duration * near.dirty_price).ravel()
    if result.effective_duration is None or not np.isfinite(slopes).all():
        return None
    return float(np.diff(slopes).item() / np.diff(yields).item() / result.dirty_price)


def price_and_slopes(result: Result, firm: Floats, rate: Floats) -> tuple[Floats, Floats, Floats]:
    scenario, face = result.scenario, result.scenario.bond.face
    found = result._solution.values(firm / scenario.debt_face, scenario.rate_model.states(rate))
    return (
        face * found.price,
        face * found.rate_slope,
        found.firm_slope * (face / scenario.debt_face),
    )


def equity(result: Result, firm: Floats, rate: Floats, tolerance: float) -> Equity | None:
    """None where the engine does not follow shareholders' side, or the scenario leaves it open."""
    scenario, solution = result.scenario, result._solution
    if scenario.firm.debt:
        recovery = scenario.default.recovery
        is_open = not scenario.is_one_issue or (recovery and recovery.of == "host")
        return None if is_open else issuers_equity(scenario, firm, rate, tolerance)[0]
    default, face, whole_firm = scenario.default, scenario.bond.face, Recovery("firm", 1.0)
    is_shared = default.recovery is None or default.recovery.rest == "shareholders"
    if default.level is not None or is_shared or default.recovery == whole_firm:
        cost, per_rate, per_firm = price_and_slopes(result, firm, rate)
    elif scenario.schedule.live_rights <= {"call"}:
        # Holders decide nothing, so shareholders' side does not depend on what holders recover.
        lossless = replace(scenario, default=replace(default, recovery=whole_firm))
        cost, per_rate, per_firm = price_and_slopes(price(lossless, AUTO, tolerance), firm, rate)
    elif isinstance(solution, GridSolution):
        found = solution.costs(firm / face, scenario.rate_model.states(rate))
        cost, per_rate, per_firm = face * found.price, face * found.rate_slope, found.firm_slope
    else:
        return None
    return Equity(firm - cost, -per_rate, 1 - per_firm)


def issuers_equity(
    scenario: Scenario, firm: Floats, rate: Floats, tolerance: float
) -> tuple[Equity, float]:
    """That of a firm with `debt`, which needs no bond, and its error per unit of that debt."""
    (owed, error), debt = issuer.liabilities(scenario, tolerance), scenario.debt_face
    found = fields.equity(owed, firm / debt, scenario.rate_model.states(rate))
    return Equity(debt * found.value, debt * found.rate_slope, found.firm_slope), error


def hedge(result: Result, tolerance: float, *, in_assets: bool = False) -> Hedge | None:
    """The positions that offset small moves in both the short rate and the firm's value.

    None if equity cannot do it, as near a barrier that makes the bond move more than the firm.
    A hedge `in_assets` always exists.
    """
    scenario = result.scenario
    firm, rate = floats([scenario.firm.value]), floats([scenario.short_rate])
    _, per_rate, per_firm = (each.item() for each in price_and_slopes(result, firm, rate))
    host_slope = scenario.bond.face * host_rate_slope(scenario, scenario.rate_model.x0).item()
    if in_assets or abs(per_firm) * scenario.debt_face < _NO_FIRM_RISK * scenario.bond.face:
        return Hedge(per_rate / host_slope, firm_share=per_firm)
    shares = equity(result, firm, rate, tolerance)
    if shares is None or shares.firm_slope.item() < _LEAST_EQUITY_DELTA or shares.value.item() <= 0:
        return None
    share = per_firm / shares.firm_slope.item()
    host_bonds = (per_rate - share * shares.rate_slope.item()) / host_slope
    return Hedge(host_bonds, share, share * shares.value.item())


def hedged_profit(
    truth: Result, positions: Hedge, firm: Floats, rate: Floats, tolerance: float
) -> Floats:
    """The instant gain on one bond less `positions`, when the market jumps to each point."""
    scenario = truth.scenario
    firm, rate = np.append(firm, scenario.firm.value), np.append(rate, scenario.short_rate)
    host = scenario.bond.face * host_value(scenario, scenario.rate_model.states(rate))[:, None]
    book = price_and_slopes(truth, firm, rate)[0] - positions.host_bonds * host
    book -= positions.firm_share * firm
    if positions.equity_share and (shares := equity(truth, firm, rate, tolerance)):
        # A barrier model can price the debt above the firm, but shares are never a liability.
        book -= positions.equity_share * np.maximum(shares.value, 0.0)
    return np.asarray(book[:-1, :-1] - book[-1, -1])


def wrong_model_profits(
    comparison: Comparison, firm: Floats, rate: Floats
) -> tuple[dict[str, Floats], bool]:
    """For each model as the truth, the profit of the other's hedge; and whether it is in assets.

    It is in equity only if both models can hedge with that.
    """
    results, tolerance = comparison.results, comparison.question.tolerance
    for in_assets in (False, True):
        found = (hedge(result, tolerance, in_assets=in_assets) for result in results.values())
        if len(hedges := [each for each in found if each]) == len(results):
            break
    return {
        side: hedged_profit(truth, wrong, firm, rate, tolerance)
        for (side, truth), wrong in zip(results.items(), hedges[::-1], strict=True)
    }, in_assets


def variants(result: Result, tolerance: float) -> dict[str, Result]:
    """The bond built up from its host, one feature at a time. A barrier stays where it is."""
    scenario, riskless = result.scenario, Default("none")
    bond = scenario.bond
    puttable = without_conversion(bond)
    callable_bond = replace(puttable, put=None)
    straight = replace(callable_bond, call=None)
    steps = {
        "host": replace(scenario, bond=replace(straight, extra_spread=0.0), default=riskless),
        "riskless": replace(scenario, bond=straight, default=riskless),
        "callable": replace(scenario, bond=callable_bond, default=riskless),
        "defaultable": replace(scenario, bond=straight),
        "both": replace(scenario, bond=callable_bond),
        "puttable": replace(scenario, bond=puttable),
        "whole": scenario,
    }
    if bond.call and bond.call.trigger:
        steps["uncalled"] = replace(scenario, bond=replace(bond, call=None))
    priced: dict[Scenario, Result] = {scenario: result}
    for step in steps.values():
        if step not in priced:
            priced[step] = price(step, AUTO, tolerance)
    return {name: priced[step] for name, step in steps.items()}


def waterfall(built: dict[str, Result]) -> dict[str, float]:
    """What each feature adds to the host's price. The steps sum to the bond's less the host's."""
    at = {name: result.dirty_price for name, result in built.items()}
    steps = {
        "extra_spread": at["riskless"] - at["host"],
        "default": at["defaultable"] - at["riskless"],
        "call": at["callable"] - at["riskless"],
        "interaction": at["both"] - at["defaultable"] - at["callable"] + at["riskless"],
        "put": at["puttable"] - at["both"],
        "conversion": at["whole"] - at["puttable"],
    }
    if "uncalled" in at:
        # A soft call exists only beside the conversion, so it comes last.
        del steps["call"], steps["interaction"]
        steps |= {
            "conversion": at["uncalled"] - at["puttable"],
            "call": at["whole"] - at["uncalled"],
        }
    whole = built["whole"].scenario
    absent = {"put", "conversion"} - whole.schedule.live_rights
    absent |= set() if whole.bond.extra_spread else {"extra_spread"}
    return {name: step for name, step in steps.items() if name not in absent}
