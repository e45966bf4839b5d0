"""A priced bond's risk to parts of the zero curve, with the firm's value and any barrier held."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pricing import engines, progress
from pricing.analytics.hedging import issuers_equity
from pricing.engines import issuer, one_factor
from pricing.engines.grid.refinement import solve_alike
from pricing.engines.grid.solution import GridSolution
from pricing.engines.one_factor.solution import OneFactorSolution
from pricing.engines.solution import Solution, todays_point
from pricing.errors import ScenarioError
from pricing.model import limits
from pricing.model.curve import YieldCurve
from pricing.model.scenario import Scenario
from pricing.numerics.arrays import Floats, floats
from pricing.result import DEFAULT_TOLERANCE, Result

KEY_TENORS = (2, 5, 10, 30)
_BUMP = 0.001
_TENORS_A_YEAR = 12


class KeyRateRisk(NamedTuple):
    dv01: float  # the gain, in the money of face, if every zero rate falls by 1 bp
    durations: dict[int, float]  # by key tenor; they add up to the duration for a parallel move


def key_rate_risk(result: Result) -> KeyRateRisk | None:
    """Each key moves the zero rates by a triangle that ends at its neighbours (Ho, 1992).

    The first is flat before its tenor, and the last after it. Without a curve, the rate model's
    own zeros are moved. None for a worthless bond, and where no engine takes the moved curve.
    """
    scenario = result.scenario
    if result.effective_duration is None:
        return None
    tenors = _tenors(scenario)
    zero_rates = -np.log(scenario.rate_model.zeros(scenario.rate_model.x0, tenors)) / tenors

    def duration(key: int) -> float:
        move = _BUMP * np.interp(tenors, KEY_TENORS, np.equal(KEY_TENORS, key))
        if not move.any():
            return 0.0
        down, up = (_price_on(result, tenors, zero_rates + sign * move) for sign in (-1, 1))
        return (down - up) / (2 * _BUMP * result.dirty_price)

    try:
        durations = dict(zip(KEY_TENORS, progress.in_stages(KEY_TENORS, duration), strict=True))
    except ScenarioError:
        return None
    return KeyRateRisk(1e-4 * result.dirty_price * sum(durations.values()), durations)


def _tenors(scenario: Scenario) -> Floats:
    """The curve's own, so that it is not changed, and enough others to hold each triangle."""
    # The firm's debt goes on past the bond's maturity, and sets the boundary before it.
    curve, years = (
        scenario.rates.curve,
        limits.MATURITY.high if scenario.is_one_issue else scenario.maturity,
    )
    monthly = np.arange(0, years, 1 / _TENORS_A_YEAR)
    tenors = np.concatenate([monthly, scenario.schedule.end, curve.tenors if curve else []])
    return np.unique(tenors[tenors <= years].clip(*limits.MATURITY).round(8))


def _with_shares_moved(result: Result, moved: Scenario) -> Scenario:
    """With the firm's value held, a share's price moves with the curve as the equity does."""
    conversion = moved.bond.conversion
    if conversion is None or conversion.share_price is None or result.decision_today == "default":
        return moved
    firm = floats([moved.firm.value])
    before, after = (
        issuers_equity(each, firm, floats([each.short_rate]), DEFAULT_TOLERANCE)[0].value.item()
        for each in (result.scenario, moved)
    )
    share_price = conversion.share_price * after / before if before else conversion.share_price
    return replace(
        moved, bond=replace(moved.bond, conversion=replace(conversion, share_price=share_price))
    )


def _price_on(result: Result, tenors: Floats, zero_rates: Floats) -> float:
    curve = YieldCurve("zero", tuple(tenors), tuple(zero_rates))
    moved = replace(result.scenario, rates=replace(result.scenario.rates, curve=curve))
    if isinstance(own := result._solution, GridSolution):
        # On one grid, the errors of the two prices cancel.
        solution: Solution = solve_alike(own, moved)
    elif isinstance(own, OneFactorSolution):
        solution = one_factor.solve_level(moved, own.level + 1)
    elif moved.is_one_issue:
        solution = issuer.coarse_solve(_with_shares_moved(result, moved), 2)
    else:
        solution = engines.solve(moved, engines.AUTO, DEFAULT_TOLERANCE / 5)[1]
    return moved.bond.face * float(solution.values(*todays_point(moved)).price.item())
