"""The recursion of Longstaff and Schwartz (1995), as they published it."""

from __future__ import annotations

import math

import numpy as np

from pricing.engines.solution import firm_to_face
from pricing.engines.support import refuse_market_features
from pricing.errors import ScenarioError
from pricing.model import gaussian, limits
from pricing.model.contract import has_several_assets
from pricing.model.scenario import Scenario
from pricing.numerics.first_passage import cumulative_passage

_STEPS = limits.Range(1, 2000)


def longstaff_schwartz_1995(scenario: Scenario, *, steps: int = 200) -> float:
    """The dirty price that the 1995 paper gives to a straight bond with a constant barrier.

    It treats a two-factor first passage as if it had one factor, so it is an approximation at
    any number of `steps`. `price` gives the exact value of the same model.
    """
    steps = int(limits.checked_number("steps", steps, _STEPS))
    if has_several_assets(scenario.firm):
        raise ScenarioError(
            "firm.assets lists several assets, but the Longstaff-Schwartz recursion needs one. "
            "Give the firm one value, volatility and payout.",
            "firm.assets",
        )
    refuse_market_features(scenario, "the Longstaff-Schwartz recursion")
    default, rates = scenario.default, scenario.rate_model
    recovery = default.recovery
    fits = default.rule == "barrier" and rates.is_gaussian
    if not fits or recovery is None or recovery.of != "host" or scenario.schedule.live_rights:
        raise ScenarioError(
            "The Longstaff-Schwartz recursion needs a straight bond, Vasicek rates, the barrier "
            "rule and recovery of the host bond. Use price() for any other scenario."
        )
    distance = math.log(firm_to_face(scenario) / max(default.level or 0.0, 1e-300))
    times, amounts = scenario.schedule.cash_flows
    probabilities = np.ones_like(times)
    for n, due in enumerate(times if distance > 0 else []):
        law = gaussian.law(scenario.firm, rates, np.linspace(0, due, steps + 1)[1:], due)
        mean, variance = distance + law.mean_growth(rates.x0), law.growth_variance
        # The paper takes a path that touches during a step to be below the barrier at its end.
        probabilities[n] = cumulative_passage(mean, variance, mean, variance, same_step=1.0)[-1]
    paid = amounts * (1 - (1 - recovery.rate) * probabilities)
    return scenario.bond.face * float(rates.zeros(rates.x0, times) @ paid)
