"""The option-adjusted spread: the extra spread that gives a price when nothing defaults."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from pricing import engines
from pricing.engines import one_factor
from pricing.engines.solution import Solution, todays_point
from pricing.model import limits
from pricing.model.contract import AbsentFirm, Default
from pricing.model.host import riskless_flows, z_spread
from pricing.model.issue import without_conversion
from pricing.model.scenario import Scenario
from pricing.result import DEFAULT_TOLERANCE

# With no firm, a parallel move of the zero curve is the same as one of the spread.
_BUMP = 0.001
_SEARCHED = limits.Range(limits.EXTRA_SPREAD.low + _BUMP, limits.EXTRA_SPREAD.high - _BUMP)
# A duration divides the difference of two prices by 20 bp, so those must be finer than usual.
_TOLERANCE = DEFAULT_TOLERANCE / 5


class Adjusted(NamedTuple):
    spread: float | None = None
    duration: float | None = None
    converged: bool = True
    remark: str | None = None  # why there is none, or why it is unsure


def option_adjusted(scenario: Scenario, dirty: float) -> Adjusted:
    """At a `dirty` price per unit of face."""
    schedule, straight = scenario.schedule, z_spread(scenario, dirty).item()
    if schedule.is_convertible:
        return Adjusted(remark="A convertible has no OAS: its price depends on its shares.")
    if not schedule.live_rights:
        times, values = riskless_flows(scenario)
        down, up = (values @ np.exp(-(straight + bump) * times) for bump in (-_BUMP, _BUMP))
        return Adjusted(straight, float(down - up) / (2 * _BUMP * dirty))
    clean = dirty - schedule.accrued
    if not schedule.put_during[0] + 1e-12 < clean < schedule.call_during[0] - 1e-12:
        side = "above the call" if clean > schedule.put_during[0] + 1e-12 else "below the put"
        return Adjusted(
            remark=f"The price is at or {side} price that is in force today. The model has no "
            "notice period, so no single OAS gives it."
        )
    return _solved(without_default(scenario, 0.0), dirty)


def without_default(scenario: Scenario, spread: float) -> Scenario:
    """The bond with no firm behind it, discounted at a fixed `spread`."""
    bond = replace(without_conversion(scenario.bond), rank=None, extra_spread=spread)
    return replace(scenario, bond=bond, default=Default("none"), firm=AbsentFirm.beside(bond))


def spread_giving(
    priced: Callable[[float], float], scenario: Scenario, dirty: float
) -> float | None:
    """The extra spread at which `priced` is `dirty`, for the scenario's bond, if there is one."""
    straight = z_spread(scenario, dirty).item()

    @cache
    def gap(spread: float) -> float:
        """In z-spread, in which the price is nearly linear. It rises with `spread`."""
        return z_spread(scenario, max(priced(spread), 1e-9)).item() - straight

    def allowed(spread: float) -> float:
        return min(max(spread, _SEARCHED.low), _SEARCHED.high)

    near = allowed(straight)
    far, step = near, -math.copysign(max(2 * abs(gap(near)), 1e-5), gap(near))
    while gap(far) * gap(near) > 0:
        if allowed(far + step) == far:
            return None
        near, far, step = far, allowed(far + step), 2 * step
    return near if near == far else float(brentq(gap, near, far, xtol=1e-7))


def _solved(riskless: Scenario, dirty: float) -> Adjusted:
    @cache
    def priced(spread: float) -> tuple[float, float]:
        solution: Solution
        if one_factor.refusal(riskless):
            solution = engines.solve(without_default(riskless, spread), engines.AUTO, _TOLERANCE)[1]
        else:
            solution = one_factor.solve(riskless, _TOLERANCE, spread)
        return solution.values(*todays_point(riskless)).price.item(), solution.error_estimate

    spread = spread_giving(lambda spread: priced(spread)[0], riskless, dirty)
    if spread is None:
        is_capped = "call" in riskless.schedule.live_rights and priced(_SEARCHED.low)[0] < dirty
        cause = "If a call is near, it caps the model's price." if is_capped else "Check the quote."
        span = f"{_SEARCHED.low:.1%} to {_SEARCHED.high:.1%}"
        return Adjusted(remark=f"No OAS from {span} gives this price. {cause}")
    down, (_, error), up = (priced(spread + bump) for bump in (-_BUMP, 0.0, _BUMP))
    duration = (down[0] - up[0]) / (2 * _BUMP * dirty)
    if (error := max(error, down[1], up[1])) <= DEFAULT_TOLERANCE:
        return Adjusted(spread, duration)
    remark = (
        f"The prices behind the OAS missed their tolerance, by up to {100 * error:.2g} per 100."
    )
    return Adjusted(spread, duration, False, remark)
