"""The host bond: the same promised payments with no default, call, put or conversion."""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from pricing.model.rate_models import RateModel
from pricing.model.scenario import Scenario
from pricing.model.schedule import CashFlows, Schedule
from pricing.model.yields import yield_and_duration
from pricing.numerics.arrays import Floats, floats


@lru_cache(maxsize=256)
def _payments(
    schedule: Schedule, rates: RateModel, time: float, spread: float
) -> tuple[Floats, Floats]:
    """Each payment's value where x is zero, and its loading on x."""
    times, amounts = schedule.cash_flows_after(time)
    intercept, loading = rates.zero_terms(times, time)
    return amounts * np.exp(-intercept - spread * times), loading


def host_value(scenario: Scenario, x: ArrayLike, time: float = 0.0, spread: float = 0.0) -> Floats:
    """The dirty value per unit of face at `time`, just after any coupon paid then.

    The host itself has no `spread`. With the bond's extra spread, this is its value if riskless.
    """
    values, loading = _payments(scenario.schedule, scenario.rate_model, float(time), spread)
    return _value(values, loading, x)


def host_on_rows(scenario: Scenario, x: Floats, time: float, spread: float = 0.0) -> Floats:
    """`host_value`, kept for the many trials of a barrier that ask for the same `x`."""
    return _on_rows(scenario.schedule, scenario.rate_model, x.tobytes(), time, spread).copy()


@lru_cache(maxsize=64)
def _on_rows(schedule: Schedule, rates: RateModel, x: bytes, time: float, spread: float) -> Floats:
    return _value(*_payments(schedule, rates, time, spread), np.frombuffer(x))


def host_at_times(scenario: Scenario, x: Floats, times: Floats) -> Floats:
    """`host_value` with a row for each time, kept for the same reason."""
    return _at_times(scenario.schedule, scenario.rate_model, x.tobytes(), times.tobytes())


@lru_cache(maxsize=8)
def _at_times(schedule: Schedule, rates: RateModel, x: bytes, times: bytes) -> Floats:
    payments = (_payments(schedule, rates, time, 0.0) for time in np.frombuffer(times).tolist())
    return floats([_value(*each, np.frombuffer(x)) for each in payments])


def _value(amounts: Floats, loading: Floats, x: ArrayLike) -> Floats:
    return np.asarray(np.exp(floats(x)[..., None] * -loading) @ amounts)


def host_rate_slope(scenario: Scenario, x: ArrayLike, spread: float = 0.0) -> Floats:
    """The derivative of today's value with respect to the short rate."""
    values, loading = _payments(scenario.schedule, scenario.rate_model, 0.0, spread)
    return _value(-values * loading, loading, x)


def riskless_flows(scenario: Scenario) -> CashFlows:
    """The promised payments, each at its riskless value today."""
    values, loading = _payments(scenario.schedule, scenario.rate_model, 0.0, 0.0)
    today = values * np.exp(-loading * scenario.rate_model.x0)
    return CashFlows(scenario.schedule.cash_flows.times, today)


def z_spread(scenario: Scenario, dirty_price: ArrayLike) -> Floats:
    """The continuous shift of the zero curve that gives a price per unit of face."""
    return yield_and_duration(riskless_flows(scenario), dirty_price)[0]


class HostFigures(NamedTuple):
    value: Floats
    own_yield: Floats
    yield_slope: Floats  # with respect to the short rate


def host_figures(scenario: Scenario, x: ArrayLike) -> HostFigures:
    value = host_value(scenario, x)
    own_yield, duration = yield_and_duration(scenario.schedule.cash_flows, value)
    slope = -host_rate_slope(scenario, x) / (value * duration)
    return HostFigures(value, own_yield, slope)


def host_yield_slope(scenario: Scenario, x: ArrayLike) -> Floats:
    return host_figures(scenario, x).yield_slope
