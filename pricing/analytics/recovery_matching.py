"""The recovery at which a given barrier gives a target price.

The price never falls as recovery rises, so there is one answer and it moves smoothly with every
input. A barrier, by contrast, can have two answers or none. Where even a recovery of 0 or of 100%
falls short, that recovery is held and the barrier moves on from where it was.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial

from scipy.optimize import brentq

from pricing.analytics.matching import (
    Match,
    coarse_gaps,
    match_barrier,
    match_on_level,
    reads_the_same,
    trend_of,
)
from pricing.engines.issuer import NoEquity
from pricing.model.scenario import Scenario
from pricing.result import Result, price, price_on_level

_MOST_CORRECTIONS = 6
_NO_EQUITY = "This barrier would leave the shares with no value. Raise it."


def match_recovery(
    scenario: Scenario, dirty_price: float, engine: str, tolerance: float, level: int | None = None
) -> Match:
    """To `tolerance`, or on one `level` of the coarse grids. `scenario` has a barrier rule."""
    try:
        nearest = _nearest(scenario, dirty_price / scenario.bond.face, engine, tolerance, level)
    except NoEquity:
        return Match(None, None, _NO_EQUITY)
    if abs(nearest.dirty_price - dirty_price) <= tolerance * scenario.bond.face:
        return Match(scenario.default.level, nearest, None)
    if level is None:
        moved = match_barrier(nearest.scenario, dirty_price, engine=engine, tolerance=tolerance)
    else:
        moved = match_on_level(nearest.scenario, dirty_price, level)
    if moved.result is not None:
        return moved
    converts = scenario.schedule.is_convertible and nearest.dirty_price > dirty_price
    reason = (
        f"No recovery or barrier gives a price of {dirty_price:.5g}"
        + ", since holders' shares keep it higher" * converts
        + f". The nearest at this barrier is {nearest.dirty_price:.5g}."
    )
    return Match(None, nearest, reason)


def with_recovery(scenario: Scenario, rate: float) -> Scenario:
    assert scenario.default.recovery is not None
    recovery = replace(scenario.default.recovery, rate=rate)
    return replace(scenario, default=replace(scenario.default, recovery=recovery))


def _nearest(
    scenario: Scenario, target: float, engine: str, tolerance: float, level: int | None
) -> Result:
    """Each root is found on the coarsest grid, corrected by that grid's error at the last one."""
    at_rate = partial(with_recovery, scenario)
    on_level = coarse_gaps(at_rate, target)

    @cache
    def priced(rate: float) -> Result:
        if level is None:
            return price(at_rate(rate), engine, tolerance)
        return price_on_level(at_rate(rate), level)

    def gap(rate: float) -> float:
        return priced(rate).dirty_price / scenario.bond.face - target

    assert scenario.default.recovery is not None
    own = scenario.default.recovery.rate
    if on_level(1.0, 0) - on_level(0.0, 0) <= 2 * tolerance and abs(gap(own)) <= tolerance:
        return priced(own)  # Any recovery would do, and a solved one would be noise.
    root = _Roots(lambda rate: on_level(rate, 0), tolerance)
    rate = root(0.0)
    if level is None:
        # One correction on middling grids saves a full solve.
        rate = root(trend_of(on_level, rate, scenario) - on_level(rate, 0))
    tried = [rate]
    while len(tried) <= _MOST_CORRECTIONS:
        if reads_the_same(scenario, target, gap(rate), tolerance):
            break
        if (rate := root(gap(rate) - on_level(rate, 0))) in tried:
            break
        tried.append(rate)
    return priced(min(tried, key=lambda each: abs(gap(each))))


class _Roots:
    """Where a rising function of the recovery, plus a bias, is zero or comes nearest to it."""

    def __init__(self, gap: Callable[[float], float], tolerance: float) -> None:
        self._gap, self._close = gap, tolerance / 100
        self._known = {rate: gap(rate) for rate in (0.0, 1.0)}

    def __call__(self, bias: float) -> float:
        def biased(rate: float) -> float:
            self._known[rate] = self._gap(rate)
            found = self._known[rate] + bias
            return found if abs(found) > self._close else 0.0

        if biased(0.0) >= 0 or biased(1.0) <= 0:
            return 0.0 if biased(0.0) >= 0 else 1.0
        low = max(rate for rate, gap in self._known.items() if gap + bias < 0)
        high = min(rate for rate, gap in self._known.items() if gap + bias >= 0)
        return float(brentq(biased, low, high, xtol=1e-7))
