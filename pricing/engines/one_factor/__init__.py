"""The one-factor engine: a bond with a call or a put, and no default or conversion.

Its value depends on the short rate alone. Three passes, each with half the gaps of the last, give
two extrapolated values. Their difference is the error estimate.
"""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from pricing import progress
from pricing.engines.issuer.mesh import rows
from pricing.engines.one_factor.scheme import WORK_ROWS, Grid, Periods, roll_back
from pricing.engines.one_factor.solution import OneFactorSolution, holding
from pricing.model.rate_models import RateModel
from pricing.model.scenario import Scenario
from pricing.model.schedule import Schedule
from pricing.numerics.arrays import Floats

_LEVELS = range(3, 8)  # of the finest pass, as the issuer engine counts its rows
_AROUND = np.array([-0.15, 0.0, 0.15])  # in deviations of the rate at maturity
_STRIDES = (1, 2, 4)
# The coarsest pass takes steps of at most this long, and at least this many.
_STEP_YEARS, _FEWEST_STEPS = 0.25, 8
# Differences in x are central, which needs the rate to diffuse further than it drifts.
_LEAST_DIFFUSION = 0.05


def refusal(scenario: Scenario) -> str | None:
    if scenario.default.rule != "none" or scenario.schedule.is_convertible:
        return "default or conversion"
    rates = scenario.rate_model
    drift = abs(float(rates.mean(rates.x0, scenario.maturity)) - rates.x0)
    if rates.deviation(scenario.maturity) < _LEAST_DIFFUSION * max(drift, 0.01):
        return "a rate that barely diffuses"
    return None


def solve(scenario: Scenario, tolerance: float, spread: float | None = None) -> OneFactorSolution:
    """At the bond's own extra spread, unless another is given."""
    for level in _LEVELS:
        progress.report((level - _LEVELS.start) / len(_LEVELS))
        if (found := solve_level(scenario, level, spread)).error_estimate <= tolerance:
            break
    progress.report(1.0)
    return found


def solve_level(scenario: Scenario, level: int, spread: float | None = None) -> OneFactorSolution:
    schedule, rates = scenario.schedule, scenario.rate_model
    grid, periods = _grid(schedule, rates, level), _periods(schedule)
    spread = scenario.bond.extra_spread if spread is None else spread
    grid = grid._replace(log_discount=grid.log_discount - spread * grid.times)
    passes = [np.empty((grid.edges.size, grid.x[::stride].size)) for stride in _STRIDES]
    work = np.empty((WORK_ROWS, grid.x.size))
    for stride, held in zip(_STRIDES, passes, strict=True):
        roll_back(grid, periods, stride, held, work)
    fine, middle, coarse = (held[0] for held in passes)
    best, rough = (
        holding(schedule, 0.0, grid.x[::stride], (4 * finer - other) / 3, finer, other)
        for stride, finer, other in ((2, fine[::2], middle), (4, middle[::2], coarse))
    )
    # An error is judged around today's rate too, since at one point it can vanish by chance.
    near = np.maximum(rates.x0 + rates.deviation(schedule.maturity) * _AROUND, rates.floor)
    error = float(np.abs(best.read(near)[0] - rough.read(near)[0]).max())
    return OneFactorSolution(scenario, best, grid.x, passes[0], error, level)


def _periods(schedule: Schedule) -> Periods:
    return Periods(*(getattr(schedule, name) for name in Periods._fields))


@lru_cache(maxsize=16)
def _grid(schedule: Schedule, rates: RateModel, level: int) -> Grid:
    x, widest = rows(rates, schedule.maturity, level), _STRIDES[-1]
    # Every pass has a node on the rate's floor, or with no floor on today's rate.
    first = int(x.searchsorted(rates.x0)) % widest if rates.is_gaussian else 0
    x = x[first : x.size - (x.size - 1 - first) % widest].copy()
    longest = min(_STEP_YEARS, schedule.maturity / _FEWEST_STEPS)
    counts = np.ceil((schedule.end - schedule.start) / longest - 0.1).clip(1).astype(np.int64)
    edges = np.append(0, counts.cumsum() * widest * 2 ** (level - _LEVELS.start))
    times: Floats = np.interp(np.arange(edges[-1] + 1), edges, np.append(0.0, schedule.end))
    variance = rates.volatility(x) ** 2
    return Grid(x, rates.drift(x), variance, times, -rates.shift_integral(times), edges)
