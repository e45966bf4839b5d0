"""Each model's boundaries over the bond's life, and paths of the firm that run into them.

The short rate keeps to its expected path, so that a path ends exactly where it meets a boundary
that is drawn. Paths are risk-neutral, and both models see the same ones.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from pricing.analytics.boundaries import Region, edges, region_fields
from pricing.engines.simulation.assets import asset_law, todays_mix
from pricing.engines.solution import firm_to_face
from pricing.model.contract import assets_of
from pricing.model.decisions import OUTCOME_NAMES
from pricing.model.scenario import Scenario
from pricing.numerics.arrays import Flags, Floats, Integers, floats
from pricing.result import Result

CANDIDATES = 400
REPAID = "repaid"
_STEPS, _MOST_DATES, _FIRM_VALUES = 240, 120, 400


class Path(NamedTuple):
    firm_values: Floats  # at each of the timeline's `times`, up to the path's end
    outcome: str  # a key of `regions`, or `REPAID`


class Timeline(NamedTuple):
    """The edges of `regions` are at each of `dates`. They have no outlines."""

    dates: Floats
    regions: dict[str, Region]
    times: Floats
    paths: list[Path]


def timelines(results: Mapping[str, Result]) -> dict[str, Timeline]:
    """With three paths, chosen to show how the models' outcomes differ."""
    scenario = next(iter(results.values())).scenario
    dates = {side: _dates(result.scenario) for side, result in results.items()}
    even = np.linspace(0, scenario.maturity, _STEPS + 1)
    times = np.unique(np.concatenate([even, *dates.values()]).round(9))
    growth = _growth(scenario, times)
    regions = {side: _regions(result, dates[side]) for side, result in results.items()}
    values = {side: _firm_values(each.scenario, times, growth) for side, each in results.items()}
    ends = {
        side: _ends(results[side], dates[side], regions[side], times, values[side])
        for side in results
    }
    ceiling = next(iter(results.values())).firm_value_range[1]
    chosen = _telling(list(ends.values()), np.maximum(*values.values()) > ceiling)
    return {
        side: Timeline(
            dates[side],
            regions[side],
            times,
            [Path(values[side][n, : steps[n] + 1], str(outcomes[n])) for n in chosen],
        )
        for side, (steps, outcomes) in ends.items()
    }


def _dates(scenario: Scenario) -> Floats:
    dates = scenario.decision_dates
    if scenario.default.rule == "growing_barrier":  # It moves between the dates too.
        dates = np.linspace(0, scenario.maturity, _MOST_DATES // 2 + 1)
    if dates.size > _MOST_DATES:
        dates = dates[np.unique(np.linspace(0, dates.size - 1, _MOST_DATES).round().astype(int))]
    return dates


def _regions(result: Result, dates: Floats) -> dict[str, Region]:
    scenario, rates = result.scenario, result.scenario.rate_model
    firm = np.geomspace(*result.firm_value_range, _FIRM_VALUES)
    fields = {name: np.full((dates.size, firm.size), -1.0) for name in OUTCOME_NAMES.values()}
    for n, date in enumerate(dates.tolist()):
        x = np.atleast_1d(rates.mean(rates.x0, date))
        found = region_fields(scenario, result._solution, date, firm / scenario.debt_face, x)
        for outcome, field in found.items():
            fields[OUTCOME_NAMES[outcome]][n] = field[0]
    return {name: Region(*edges(x, firm), []) for name, x in fields.items() if (x > 0).any()}


def _growth(scenario: Scenario, times: Floats) -> Floats:
    """Each path's factor over each step. Several assets keep today's mix."""
    firm, rates, steps = scenario.firm, scenario.rate_model, np.diff(times)
    variance = todays_mix(asset_law(firm, 1.0), firm).variance.item()
    payout = sum(asset.value * asset.payout for asset in assets_of(firm)) / firm.value
    middles = (times[:-1] + steps / 2).tolist()
    rate = np.ravel([rates.short_rates(rates.mean(rates.x0, time), time) for time in middles])
    normals = np.random.default_rng(0).standard_normal((CANDIDATES, steps.size))
    drift = (rate - payout - variance / 2) * steps
    return floats(np.exp(drift + np.sqrt(variance * steps) * normals))


def _firm_values(scenario: Scenario, times: Floats, growth: Floats) -> Floats:
    """Just before each payment. Only under the cash-flow rule do coupons come out of the firm."""
    sold, flows = np.zeros(times.size), scenario.schedule.cash_flows
    if scenario.default.rule == "cash_flow":
        sold[times.searchsorted(flows.times.round(9))] = flows.amounts
    values = np.full((CANDIDATES, times.size), firm_to_face(scenario))
    for step in range(times.size - 1):
        values[:, step + 1] = np.maximum(values[:, step] - sold[step], 0.0) * growth[:, step]
    return floats(scenario.debt_face * values)


def is_open_at_any_time(scenario: Scenario, outcome: str) -> bool:
    """Otherwise it can happen on a decision date alone."""
    if outcome == "default":
        is_watched = scenario.default.level is not None or scenario.is_one_issue
        return is_watched or scenario.schedule.pays_continuously
    right = "call" if outcome == "forced_conversion" else outcome
    return right in scenario.schedule.anytime_rights


def _ends(
    result: Result, dates: Floats, regions: Mapping[str, Region], times: Floats, values: Floats
) -> tuple[Integers, np.ndarray]:
    """The step at which each path ends, and how."""
    inside = values.clip(*result.firm_value_range)
    steps, outcomes = np.full(CANDIDATES, times.size), np.full(CANDIDATES, REPAID, object)
    for name, region in regions.items():
        lower, upper = np.full((2, times.size), np.nan)
        if is_open_at_any_time(result.scenario, name):
            lower, upper = (np.interp(times, dates, x) for x in (region.lower, region.upper))
        at = times.searchsorted(dates.round(9))
        lower[at], upper[at] = region.lower, region.upper
        meets = (lower * (1 - 1e-9) <= inside) & (inside <= upper * (1 + 1e-9))
        first = np.where(meets.any(axis=1), meets.argmax(axis=1), times.size)
        steps, outcomes = np.minimum(first, steps), np.where(first < steps, name, outcomes)
    return np.minimum(steps, times.size - 1), outcomes


def _telling(ends: list[tuple[Integers, np.ndarray]], is_off_chart: Flags) -> list[int]:
    """A path that defaults under one model alone, one under both and one under neither."""
    (left_steps, left), (right_steps, right) = ends
    defaults = (left == "default").astype(int) + (right == "default")
    count, chosen = is_off_chart.shape[1], list[int]()
    lasts, longest = (
        np.minimum(left_steps, right_steps) / count,
        np.maximum(left_steps, right_steps),
    )
    leaves = (is_off_chart & (np.arange(count) <= longest[:, None])).any(axis=1)
    # Paths that end at different times are the easiest to tell apart.
    for models, share in ((1, 0.55), (2, 0.2), (0, 0.35)):
        misfit = np.abs(lasts - share) + leaves + 2 * (defaults != models)
        misfit[chosen] = np.inf
        chosen.append(int(misfit.argmin()))
    return chosen
