"""Why a main slider does nothing where it stands."""

from __future__ import annotations

import math

from pricing import Result
from pricing.engines.grid.domain import growth_range, log_firm_deviation
from pricing.engines.solution import firm_to_face
from pricing.model.contract import has_several_assets

_REMOTE_PROBABILITY = 5e-4  # It would print as 0.0%.
_REMOTE_DEVIATIONS = 3.0


def recovery_by_converting(result: Result) -> float | None:
    """The share of the firm that holders recover, where their conversion right is what sets it."""
    recovery, ratio = result.scenario.default.recovery, result.scenario.schedule.conversion_ratio
    if recovery and ratio and recovery.rate < (ratio if recovery.of == "firm" else 1e-12):
        return ratio
    return None


def idle_inputs(result: Result) -> str:
    """Of the endogenous side, whose price every slider is meant to move."""
    scenario, found = result.scenario, []
    if share := recovery_by_converting(result):
        floor = f"{100 * share:.4g}%"
        found.append(f"Recovery has no effect below {floor}: holders can always convert into that.")
    elif (chance := result.default_probability) is not None and chance < _REMOTE_PROBABILITY:
        found.append("In this model default is too remote for Recovery to matter.")
    if scenario.rates.sigma == 0:
        found.append("Correlation has no effect while rate volatility is 0.")
    if scenario.rates.kappa == 0 and not scenario.rates.curve:
        found.append("The long-run rate has no effect while reversion speed is 0.")
    if _is_conversion_remote(result):
        found.append("At so low a ratio, the firm is too far from making conversion pay.")
    return " ".join(found)


def _is_conversion_remote(result: Result) -> bool:
    scenario = result.scenario
    ratio, years = scenario.schedule.conversion_ratio, scenario.maturity
    if not ratio or has_several_assets(scenario.firm):
        return False
    rise = growth_range(scenario).high * years
    rise += _REMOTE_DEVIATIONS * log_firm_deviation(scenario.firm, scenario.rate_model, years)
    return math.log(ratio * firm_to_face(scenario)) + rise < 0
