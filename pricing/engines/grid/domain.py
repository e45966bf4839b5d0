"""How far a grid must reach, and the grid itself."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from pricing.engines.solution import firm_to_face, window
from pricing.model import gaussian, rights
from pricing.model.contract import Firm
from pricing.model.host import host_on_rows
from pricing.model.limits import Range
from pricing.model.rate_models import RateModel
from pricing.model.scenario import Scenario
from pricing.numerics.arrays import Floats, floats
from pricing.numerics.lanes import WIDTH

_FEWEST_NODES = 12
_ANCHOR_IN_CELL = 0.3


class Spacing(NamedTuple):
    """Node gaps. The rate gap at height h above the bottom is sqrt(rate² + rate_growth h)."""

    log_firm: float
    rate: float
    rate_growth: float = 0.0


class Domain(NamedTuple):
    log_firm: Range
    rate: Range
    has_barrier: bool  # along the lower edge of log_firm
    depends_on_firm: bool
    anchor: float | None = None  # a log firm value that lies alike in its cell on every grid


@dataclass(frozen=True)
class Grid:
    log_firm: Floats
    firm: Floats
    rate: Floats
    has_barrier: bool
    step: float  # of log_firm


def make_grid(domain: Domain, spacing: Spacing) -> Grid:
    low, high = domain.log_firm
    if domain.depends_on_firm:
        # Kernels work on whole vectors, so filling the last one is free.
        step = spacing.log_firm
        if domain.anchor is not None:
            low -= (low - domain.anchor + _ANCHOR_IN_CELL * step) % step
        count = WIDTH * math.ceil(max((high - low) / step + 1, _FEWEST_NODES) / WIDTH)
    else:
        step, count = (high - low) / (2 * WIDTH - 1), 2 * WIDTH
    log_firm = low + step * np.arange(count)
    gap, growth = spacing.rate, spacing.rate_growth
    span = domain.rate.high - domain.rate.low
    rows = math.ceil(2 * span / (gap + math.sqrt(gap**2 + growth * span))) + 1
    rate = _rows(domain.rate.low, gap, growth, max(rows, _FEWEST_NODES))
    return Grid(log_firm, np.exp(log_firm), rate, domain.has_barrier, step)


@lru_cache(maxsize=64)
def _rows(lowest: float, gap: float, growth: float, count: int) -> Floats:
    index = np.arange(count)
    return floats(lowest + gap * index + growth * index**2 / 4)


def growth_range(scenario: Scenario) -> Range:
    """The drift of log V along the rate's mean path."""
    firm, rates = scenario.firm, scenario.rate_model.expected_rates(scenario.maturity)
    drag = firm.payout + firm.volatility**2 / 2
    return Range(rates.low - drag, rates.high - drag)


@lru_cache(maxsize=256)
def log_firm_deviation(firm: Firm, rates: RateModel, time: float) -> float:
    variance = float(gaussian.law(firm, rates.gaussian_proxy(), time).growth_variance)
    return math.sqrt(max(variance, firm.volatility**2 * time))


def domain(scenario: Scenario, horizon: float, reach: float) -> Domain:
    """The states that matter to the window up to `horizon`, to `reach` standard deviations."""
    view, default = window(scenario), scenario.default
    ratio = scenario.schedule.conversion_ratio
    # Weighting paths by the firm's value, as a convertible does, moves the mean rate.
    covariance = scenario.firm.rate_correlation * scenario.firm.volatility if ratio else 0.0
    rate = _rate_range(
        scenario.rate_model, view.rate, covariance, horizon, scenario.maturity, reach
    )
    low, high = math.log(view.firm.low), math.log(view.firm.high)
    if default.rule == "none" and ratio == 0:
        return Domain(Range(low, high), rate, False, False)

    deviation, growth = (
        log_firm_deviation(scenario.firm, scenario.rate_model, horizon),
        growth_range(scenario),
    )
    today = math.log(firm_to_face(scenario))
    # Edges are extended linearly in V, which is exact far from any kink. A path must reach an
    # edge and come back to a kink to carry an error, so half the reach is enough each way.
    return_trip, one_way = 0.58 * reach * deviation, 1.2 * reach * deviation
    rise = max(growth.high + scenario.firm.volatility**2, 0) * horizon
    fall = max(-growth.low, 0) * horizon
    lowest_kink, highest_kink = _kink_range(scenario)
    top = min(max(highest_kink, today) + return_trip, high + one_way + rise)
    top = max(top, high + return_trip / 2)
    if default.rule == "barrier":
        barrier = math.log(max(default.level or 0.0, 1e-100))
        if barrier > low - one_way - fall:
            return Domain(Range(barrier, max(top, barrier + return_trip)), rate, True, True)
    bottom = max(min(lowest_kink, today) - return_trip, low - one_way - fall)
    certain = _certain_default(scenario, reach)
    bottom = min(max(bottom, certain), low - min(return_trip / 4, 0.5))
    if scenario.schedule.pays_continuously:
        # There the firm is in default today too, so the window needs no nodes.
        bottom = max(bottom, certain)
    return Domain(Range(bottom, top), rate, False, True, _bankrupting_put(scenario))


def _bankrupting_put(scenario: Scenario) -> float | None:
    """Where worth leaps from the recovery to the put price before each payment, in log V."""
    schedule = scenario.schedule
    if "put" not in schedule.anytime_rights or not rights.default_destroys_value(scenario):
        return None
    first = np.isfinite(schedule.put_during).argmax()
    return math.log(schedule.put_during[first] + schedule.coupon[-1])


def rate_spread(scenario: Scenario, grid: Grid) -> float:
    """`Quadrature.rate_spread`: the square of a ratio of variances, which measured best."""
    rates = scenario.rate_model
    row = min(max(int(grid.rate.searchsorted(rates.mean_path.high)), 1), grid.rate.size - 1)
    rows = rates.typical_volatility / float(grid.rate[row] - grid.rate[row - 1])
    return min(max((rows * grid.step / scenario.firm.volatility) ** 4, 1e-4), 1.0)


# Trials of many barriers share it.
@lru_cache(maxsize=256)
def _rate_range(
    rates: RateModel, view: Range, covariance: float, horizon: float, life: float, reach: float
) -> Range:
    pull = covariance * rates.typical_volatility * rates.loading(horizon)
    mean = Range(rates.mean_path.low + min(pull, 0), rates.mean_path.high + max(pull, 0))
    near, far = rates.band(mean, horizon, reach), rates.band(view, horizon, reach / 2)
    # Rows are cheap beside a floor, so there the window gets its whole reach.
    bottom = min(near.low, far.low) if rates.is_gaussian else rates.band(view, horizon, reach).low
    bottom -= 0.75 * rates.discounting_pull(horizon, life)
    return Range(max(bottom - 0.005, rates.floor), max(near.high, far.high) + 0.005)


def _riskless_extremes(scenario: Scenario) -> Floats:
    """The bond's value with no default or rights, at a low rate and at a high one."""
    rates = scenario.rate_model
    (low, high), swing = rates.mean_path, 2 * rates.deviation(scenario.maturity)
    extremes = floats([max(low - swing, rates.floor), high + swing])
    return host_on_rows(scenario, extremes, 0.0, scenario.bond.extra_spread)


@lru_cache(maxsize=64)
def _kink_range(scenario: Scenario) -> Range:
    """The log firm values between which boundaries, and kinks in the payoffs, lie."""
    bond, terms = scenario.bond, rights.passive_terms(scenario)
    dearest, cheapest = _riskless_extremes(scenario)
    strikes = [s.price for right in (bond.call, bond.put) if right for s in right.schedule]
    highest = max(dearest, 1 + bond.coupon, *strikes, scenario.default.level or 0.0)
    shares = [terms.ratio, terms.salvage_share if terms.shareholders_keep_rest else 1.0]
    highest = (highest + terms.fixed_cost) / min(share for share in (*shares, 1.0) if share > 0)
    if terms.ratio > 0 and rights.leakage(scenario) > 0:
        # Holders convert early only where their share of the payout is more than the coupon.
        highest = max(highest, bond.coupon / terms.ratio / max(rights.leakage(scenario), 1e-9))
    lowest = min(cheapest, 1.0, *strikes, max(terms.recovery_cap, 0.01)) / 2
    if rights.holders_flee_default(scenario):
        # The debt then costs little but its coupons, so default starts where one is too much.
        lowest = min(lowest, max(_least_coupon(scenario), 1e-3))
    return Range(math.log(lowest), math.log(highest))


def _least_coupon(scenario: Scenario) -> float:
    # A first period from a 30th to a 31st pays nothing.
    return max(float(scenario.schedule.coupon[scenario.schedule.is_coupon_date].min()), 1e-12)


def _certain_default(scenario: Scenario, reach: float) -> float:
    """A log firm value below which the firm defaults at its next chance."""
    bond, firm = scenario.bond, scenario.firm
    if scenario.default.rule != "endogenous" or bond.coupon < 1e-6:
        return -math.inf
    if scenario.schedule.pays_continuously:
        # Half of Leland's (1994) boundary for a perpetual bond, at a high rate.
        rates = scenario.rate_model
        shift = rates.expected_rates(scenario.maturity).high - rates.mean_path.high
        rate = max(window(scenario).rate.high + shift, 0) + 2 * rates.deviation(100.0)
        rate += max(rights.leakage(scenario), 0)
        return math.log(min(bond.coupon / (rate + firm.volatility**2 / 2), 1) / 2)
    wait = scenario.schedule.period
    return (
        math.log(_least_coupon(scenario))
        - reach * log_firm_deviation(firm, scenario.rate_model, wait) / 2
    )


def reach(tolerance: float, level: float) -> float:
    """Standard deviations to cover. It grows with the level, so the error estimate sees it."""
    return math.sqrt(2 * math.log(1 / min(tolerance, 1e-3))) - 0.6 + 0.15 * level
