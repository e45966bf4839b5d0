"""The barrier at which exogenous default gives a target price."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import pairwise

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from pricing import engines
from pricing.engines.grid.domain import growth_range, log_firm_deviation
from pricing.engines.issuer import NoEquity
from pricing.engines.solution import firm_to_face, todays_point
from pricing.errors import invalid
from pricing.model import limits
from pricing.model.contract import BARRIER_RULES
from pricing.model.scenario import Scenario
from pricing.result import DEFAULT_TOLERANCE, Result, checked_tolerance, price, price_on_level

# Where to look, as shares of the log distance from today's firm value to a harmless barrier.
_SCAN = (1.0, 0.55, 0.35, 0.22, 0.13, 0.07, 0.03, 0.008, 1e-6)
# Among other debt, the price dips where the barrier nears that debt, however far the firm is.
_NEAR_DEBT = (0.6, 0.85, 1.2, 1.7)
_POLISH_STEPS = 8
# How far the coarse search can be from the accurate price, as a fraction of face.
_COARSE_ERROR = 3e-3
# A miss shows that no barrier fits only if it is this many times the coarse search's error.
_CLEAR_MISS = 3.0
# The share of the change between two middling grids that finer ones tend to add.
_TREND = 0.5
# Matched prices should read the same to this fraction of face.
_SHOWN = 1e-4
_TOO_REMOTE = "Default is too remote to move this price, so it implies no barrier."
# The price less the target, at a value of the unknown and on a level.
_Gaps = Callable[[float, int], float]
_NO_EQUITY = "A barrier low enough would leave the shares with no value."


@dataclass(frozen=True)
class Match:
    """The matching barrier, as a fraction of the debt, and the bond priced with it; or why not."""

    level: float | None
    result: Result | None
    reason: str | None


def match_barrier(
    scenario: Scenario,
    dirty_price: float,
    *,
    engine: str = engines.AUTO,
    tolerance: float = DEFAULT_TOLERANCE,
) -> Match:
    """The lowest barrier at which `scenario` is worth `dirty_price`, to within `tolerance`.

    `scenario` must have a barrier rule; its own level is ignored.
    """
    if not isinstance(scenario, Scenario):
        raise invalid("scenario", scenario, "it must be a Scenario. Use Scenario.from_dict.")
    if scenario.default.rule not in BARRIER_RULES:
        rule = "only a barrier can be matched. Use 'barrier' or 'growing_barrier'."
        raise invalid("default.rule", scenario.default.rule, rule)
    face = scenario.bond.face
    target = limits.checked_number("dirty_price", dirty_price, limits.Range(0, 1e6 * face)) / face
    engines.able_engines(scenario, engine)
    try:
        return _match(scenario, target, engine, checked_tolerance(tolerance))
    except NoEquity:
        return Match(None, None, _NO_EQUITY)


def _match(scenario: Scenario, target: float, engine: str, tolerance: float) -> Match:
    face, at_depth, depths = scenario.bond.face, partial(_at_depth, scenario), _depths(scenario)
    on_level = coarse_gaps(at_depth, target)

    def rough_gap(depth: float) -> float:
        return on_level(depth, 0)

    def fair_gap(depth: float) -> float:
        return trend_of(on_level, depth, scenario)

    @cache
    def priced(depth: float) -> Result:
        return price(at_depth(depth), engine, tolerance)

    def gap(depth: float) -> float:
        return priced(depth).dirty_price / face - target

    def is_met(depth: float) -> bool:
        return reads_the_same(scenario, target, gap(depth), tolerance)

    bias = 0.0
    if abs(rough_gap(depths[0])) < _COARSE_ERROR:
        # Default barely matters, so the search must not be misled by the coarse grid's own error.
        if abs(gap(depths[0])) <= tolerance:
            return Match(None, None, _TOO_REMOTE)
        bias = gap(depths[0]) - rough_gap(depths[0])
    depth = _first_root(lambda depth: rough_gap(depth) + bias, depths)
    is_close = abs(rough_gap(depth) + bias) < _COARSE_ERROR
    slope = _slope(rough_gap, depth) if is_close else 0.0
    if not any((rough_gap(each) + bias) * (rough_gap(depths[0]) + bias) <= 0 for each in depths):
        # Near a turning point steps go astray, so they are taken on middling grids.
        if is_close:
            depth, slope = _polish(
                fair_gap, depth, slope, depths, lambda each: abs(fair_gap(each)) <= tolerance
            )
        unsure = max(tolerance, _CLEAR_MISS * abs(_last_change(on_level, depth, scenario)))
        if abs(fair_gap(depth)) > unsure and _is_clear_miss(
            fair_gap(depth), depth, rough_gap, depths
        ):
            return Match(None, None, _why_not(scenario, fair_gap(depth), target))
    if is_close:
        # One step on middling grids saves a full solve.
        depth = _newton_step(depth, fair_gap(depth), slope, depths)
        depth = _polish(gap, depth, slope, depths, is_met, tolerance / 2)[0]
        if abs(gap(depth)) > tolerance and gap(depth) * gap(depths[0]) < 0:
            depth = brentq(gap, depth, depths[0], xtol=1e-6, rtol=1e-6, disp=False)
    if abs(gap(depth)) > tolerance and not _is_clear_miss(gap(depth), depth, rough_gap, depths):
        depth = _first_root(gap, depths)
        depth = _polish(gap, depth, _slope(gap, depth), depths, is_met, tolerance / 2)[0]
    if abs(gap(depth)) <= tolerance:
        return Match(priced(depth).scenario.default.level, priced(depth), None)
    return Match(None, None, _why_not(scenario, gap(depth), target))


def match_on_level(scenario: Scenario, dirty_price: float, level: int) -> Match:
    """`match_barrier` on the grid of `price_on_level`."""
    target, depths = dirty_price / scenario.bond.face, _depths(scenario)
    on_level = coarse_gaps(partial(_at_depth, scenario), target)

    def gap(depth: float, level: int = level) -> float:
        return on_level(depth, level)

    rough_gap = partial(gap, level=0)
    if abs(gap(depths[0])) <= DEFAULT_TOLERANCE:
        return Match(None, None, _TOO_REMOTE)
    bias = gap(depths[0]) - rough_gap(depths[0])
    depth = _first_root(lambda each: rough_gap(each) + bias, depths)
    slope = _slope(rough_gap, depth)
    depth = _polish(gap, depth, slope, depths, lambda each: abs(gap(each)) <= _SHOWN / 100)[0]
    if abs(gap(depth)) > DEFAULT_TOLERANCE:
        return Match(None, None, _why_not(scenario, gap(depth), target))
    matched = _at_depth(scenario, depth)
    try:
        return Match(matched.default.level, price_on_level(matched, level), None)
    except NoEquity:
        return Match(None, None, _NO_EQUITY)


def _at_depth(scenario: Scenario, depth: float) -> Scenario:
    """The unknown is the barrier's depth: the log of firm value over barrier."""
    level = firm_to_face(scenario) * math.exp(-depth)
    return replace(scenario, default=replace(scenario.default, level=level))


def coarse_gaps(scenario_at: Callable[[float], Scenario], target: float) -> _Gaps:
    @cache
    def gap(unknown: float, level: int) -> float:
        scenario = scenario_at(unknown)
        solution = engines.coarse_solve(scenario, level)
        return float(solution.values(*todays_point(scenario)).price.item()) - target

    return gap


def trend_of(gaps: _Gaps, unknown: float, scenario: Scenario) -> float:
    """The gap to which two middling grids point."""
    # The issuer's level 1 is extrapolated, and as good as the lattice's level 2.
    finer = gaps(unknown, 1 if scenario.is_one_issue else 2)
    return finer + _TREND * _last_change(gaps, unknown, scenario)


def _last_change(gaps: _Gaps, unknown: float, scenario: Scenario) -> float:
    return 0.0 if scenario.is_one_issue else gaps(unknown, 2) - gaps(unknown, 1)


def reads_the_same(scenario: Scenario, target: float, gap: float, tolerance: float) -> bool:
    shown, miss = (target - scenario.schedule.accrued) / _SHOWN, abs(gap) / tolerance
    return miss <= 0.03 or (miss <= 0.3 and round(shown) == round(shown + gap / _SHOWN))


def _depths(scenario: Scenario) -> list[float]:
    """Those to scan, deepest first."""
    depths = [share * _harmless_depth(scenario) for share in _SCAN]
    if scenario.is_one_issue:
        near_debt = (math.log(firm_to_face(scenario) / level) for level in _NEAR_DEBT)
        depths = sorted({*depths, *(d for d in near_debt if 0 < d < depths[0])}, reverse=True)
    return depths


def _harmless_depth(scenario: Scenario) -> float:
    maturity = scenario.maturity
    fall = max(-growth_range(scenario).low, scenario.firm.volatility**2 / 2) * maturity
    depth = fall + 5 * log_firm_deviation(scenario.firm, scenario.rate_model, maturity)
    if scenario.schedule.parity:
        # The barrier also sets the equity's value, which looks far beyond maturity.
        depth = max(depth, math.log(firm_to_face(scenario) / limits.FIRM_VALUE_TO_FACE.low))
    return min(depth, 60.0)


def _first_root(gap: Callable[[float], float], depths: list[float]) -> float:
    """The deepest root of `gap`, or else the depth at which it comes closest to one."""
    side = math.copysign(1.0, gap(depths[0]))
    for deeper, shallower in pairwise(depths):
        if side * gap(shallower) <= 0:
            return float(brentq(gap, shallower, deeper, xtol=1e-7, rtol=2e-3))
    # Two roots can hide between neighbouring depths, on either side of a turning point.
    best = int(np.argmin([side * gap(depth) for depth in depths]))
    if best in (0, len(depths) - 1):
        return depths[best]
    around = (depths[best + 1], depths[best - 1])
    turn = minimize_scalar(
        lambda d: side * gap(d),
        bounds=around,
        method="bounded",
        options={"xatol": 0.02 * depths[best]},
    )
    if turn.fun > 0:
        return float(turn.x)
    return float(brentq(gap, turn.x, around[1], rtol=2e-3))


def _is_clear_miss(
    gap: float, depth: float, rough_gap: Callable[[float], float], depths: list[float]
) -> bool:
    """Whether the whole coarse search stayed on the side of `gap`, by more than it can err."""
    side = math.copysign(1.0, gap)
    nearest = min(abs(gap), *(side * rough_gap(each) for each in depths))
    return nearest >= _CLEAR_MISS * abs(gap - rough_gap(depth))


def _slope(gap: Callable[[float], float], depth: float) -> float:
    nudge = 0.02 * depth + 1e-4
    return (gap(depth + nudge) - gap(depth)) / nudge


def _newton_step(depth: float, gap: float, slope: float, depths: list[float]) -> float:
    step = float(np.clip(-gap / slope, -depth / 2, depth / 2 + 0.01)) if slope else 0.0
    return min(max(depth + step, depths[-1]), depths[0])


def _polish(
    gap: Callable[[float], float],
    depth: float,
    slope: float,
    depths: list[float],
    is_met: Callable[[float], bool],
    near_enough: float = 0.0,
) -> tuple[float, float]:
    """The best depth that secant steps find, and the last slope.

    From the third trial on, a gap that is `near_enough` will do.
    """
    tried = [depth]
    for _ in range(_POLISH_STEPS):
        if is_met(depth) or (len(tried) >= 3 and abs(gap(depth)) <= near_enough):
            break
        following = _newton_step(depth, gap(depth), slope, depths)
        if following in tried:
            break
        slope = (gap(following) - gap(depth)) / (following - depth)
        depth = following
        tried.append(depth)
    return min(tried, key=lambda depth: abs(gap(depth))), slope


def _why_not(scenario: Scenario, gap: float, target: float) -> str:
    face, recovery = scenario.bond.face, scenario.default.recovery
    rate = recovery.rate if recovery else 0.0
    # Holders of a convertible never recover less than their share of the firm.
    floor = scenario.schedule.conversion_ratio if recovery and recovery.of == "firm" else 0.0
    bound, change, can_change = (
        ("low", "Lower", rate > floor) if gap > 0 else ("high", "Raise", rate < 1)
    )
    also = ", or the conversion ratio," * bool(gap > 0 and scenario.schedule.conversion_ratio)
    way_out = (
        f"{change} the recovery at the barrier{also} to widen its range."
        if can_change
        else "No other recovery rate would widen its range. Set the barrier yourself."
    )
    return (
        f"No barrier gives a price as {bound} as {face * target:.5g}: the nearest is about "
        f"{face * (target + gap):.5g}. {way_out}"
    )
