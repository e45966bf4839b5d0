"""Where the bins on firm value and on the rate lie."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pricing.engines.simulation.tables import Axis
from pricing.engines.solution import window
from pricing.model import rights
from pricing.model.contract import Firm, assets_of
from pricing.model.scenario import Scenario
from pricing.numerics.arrays import Floats, floats
from pricing.numerics.decay import decay_integral
from pricing.numerics.interpolation import interpolation_matrix

_REACH = 4.5  # standard deviations
_BINS_PER_DEVIATION = 3.0  # of one period's growth
_WIDEST_BIN = 0.04
_MOST_FIRM_BINS = 1200
_FEWEST_RATES, _MOST_RATES, _MOST_RATES_IN_LAYERS = 9, 49, 21
_SUBROWS = 4
_MOST_IN_ALL = 16_000_000  # over all dates, at 8 bytes each


class Subrows(NamedTuple):
    """Decisions are taken at these finer rates, so that a break between two rows is located.

    `spread` interpolates rows to subrows. `gather` gives each row its own value, plus the
    average nearby of what interpolating between rows would miss.
    """

    rates: Floats
    spread: NDArray[np.float32]
    gather: Floats


class Bins(NamedTuple):
    today: Axis  # finer where the first coupon is near, and only as wide as the window
    later: Axis
    levels: Floats
    rates: Floats
    subrows: Subrows


def bins_for(scenario: Scenario, levels: Floats, widening: float = 1.0) -> Bins:
    bond, firm, view = scenario.bond, scenario.firm, window(scenario)
    dates = scenario.schedule.coupon_dates
    rates = _rates(scenario, _MOST_RATES if levels.size == 1 else _MOST_RATES_IN_LAYERS)
    low, high = np.log(view.firm)
    assets = assets_of(firm)
    spread = _REACH * math.hypot(
        max(asset.volatility for asset in assets) * math.sqrt(scenario.maturity),
        _rate_deviation(scenario) * scenario.maturity / 2,
    )
    fall = (max(asset.payout for asset in assets) - min(view.rate.low, 0.0)) * scenario.maturity
    rise = view.rate.high * scenario.maturity
    # Selling assets to pay coupons can take the firm all the way to nothing.
    drained = scenario.default.rule == "cash_flow" and bond.coupon > 0
    floor = min(low - 1, math.log(1e-3))
    bottom, top = (
        floor if drained else max(low - spread - fall, floor),
        high + min(spread + rise, 8),
    )

    def width(years: float) -> float:
        return min(_volatility(firm) * math.sqrt(years) / _BINS_PER_DEVIATION, _WIDEST_BIN)

    most = min(_MOST_FIRM_BINS, _MOST_IN_ALL // (dates.size * levels.size * rates.size))
    later = _axis(bottom, top, widening * width(scenario.schedule.period), most / widening)
    subrows = _subrows(rates, _SUBROWS if _has_boundaries_across_rates(scenario) else 1)
    return Bins(_axis(low, high, width(dates[0]), _MOST_FIRM_BINS), later, levels, rates, subrows)


def _axis(low: float, high: float, width: float, most: float) -> Axis:
    step = max(width, (high - low) / most)
    return Axis(float(low - 2 * step), float(step), math.ceil((high - low) / step) + 5)


def _volatility(firm: Firm) -> float:
    """Assets that offset each other today stop doing so as their mix drifts."""
    average = sum(asset.value * asset.volatility for asset in assets_of(firm)) / firm.value
    return max(firm.volatility, 0.2 * average)


def _rate_deviation(scenario: Scenario) -> float:
    rates = scenario.rate_model
    volatility = float(rates.volatility(max(rates.x0, rates.theta, 0.01)))
    return volatility * math.sqrt(decay_integral(2 * rates.kappa, scenario.maturity))


def _rates(scenario: Scenario, most: int) -> Floats:
    """Closest together over the window, and thinning out into the tails."""
    rates, maturity, view = scenario.rate_model, scenario.maturity, window(scenario).rate
    deviation, loading = _rate_deviation(scenario), rates.loading(maturity)
    reach = _REACH * deviation + 0.005
    centre, scale = (view.low + view.high) / 2, (view.high - view.low) / 2
    # Discounting gives low rates more weight than their probability.
    low = max(view.low - reach - loading * deviation**2, rates.floor)
    high = view.high + reach
    if not rates.is_gaussian:
        high += 2 * rates.sigma**2 * float(decay_integral(rates.kappa, maturity))
        centre = max(centre - deviation, view.low)
        scale = max(scale, rates.x0 - centre)
    else:
        scale = max(scale, 1.5 * deviation)
    # A bin should move neither the host's value nor the distance to default by much.
    move = min(0.1, 0.3 * _volatility(scenario.firm) * math.sqrt(maturity))
    gap = min(0.02, move / loading)
    if _has_boundaries_across_rates(scenario):
        gap = min(gap, max(0.2 * deviation, 0.002), 0.01)
    if not rates.is_gaussian and rates.x0 < gap:
        # Near zero a correlated price has a term in r to the power 3/2, so rows crowd there.
        end = math.asinh(math.sqrt(high / gap))
        return floats(gap * np.sinh(np.linspace(0, end, _row_count(5 * end, most))) ** 2)
    first, last = np.arcsinh((np.array([low, high]) - centre) / scale)
    places = np.linspace(first, last, _row_count((last - first) * scale / gap, most))
    return floats(np.clip(centre + scale * np.sinh(places), low, high))


def _row_count(gaps: float, most: int) -> int:
    return min(max(math.ceil(gaps) + 1, _FEWEST_RATES), most)


def _has_boundaries_across_rates(scenario: Scenario) -> bool:
    """Whether the rate, more than the firm's value, may be what tips a decision."""
    live = scenario.schedule.live_rights
    may_jump = bool(live) and rights.default_destroys_value(scenario)
    return may_jump or bool(live & {"call", "put"})


def _subrows(rates: Floats, parts: int) -> Subrows:
    places = np.arange((rates.size - 1) * parts + 1) / parts
    fine = np.interp(places, np.arange(rates.size), rates)
    spread = interpolation_matrix(rates, fine, 4)
    own = np.eye(fine.size)[::parts]
    nearby = interpolation_matrix(rates, fine, 2).T * np.gradient(fine)
    nearby /= nearby.sum(axis=1, keepdims=True)
    return Subrows(fine, spread.astype(np.float32), own + nearby - nearby @ spread @ own)
