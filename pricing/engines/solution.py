"""What every engine hands back.

Prices are per unit of the bond's face, and firm values per unit of the face of all of the debt.
"""

from __future__ import annotations

import math
from functools import lru_cache
from typing import NamedTuple, Protocol

import numpy as np

from pricing.model import decisions, rights
from pricing.model.host import host_rate_slope, host_value
from pricing.model.limits import Range
from pricing.model.rate_models import RateModel
from pricing.model.scenario import Scenario
from pricing.numerics.arrays import Floats, Integers


class Values(NamedTuple):
    """Today's price and its slopes: a row for each short rate, a column for each firm value."""

    price: Floats
    rate_slope: Floats
    firm_slope: Floats
    outcome: Integers


class Window(NamedTuple):
    """The firm values and short rates over which a solve is meant to be read."""

    firm: Range
    rate: Range


class Solution(Protocol):
    @property
    def error_estimate(self) -> float: ...

    def values(self, firm: Floats, rate: Floats) -> Values: ...

    def regions(self, time: float, firm: Floats, rate: Floats) -> dict[int, Floats]:
        """For each outcome on a decision date, a continuous field that is positive inside it."""

    def default_probabilities(self, horizons: Floats) -> Floats: ...


def firm_to_face(scenario: Scenario) -> float:
    return scenario.firm.value / scenario.debt_face


def todays_point(scenario: Scenario) -> tuple[Floats, Floats]:
    return np.array([firm_to_face(scenario)]), np.array([scenario.rate_model.x0])


def window(scenario: Scenario) -> Window:
    """Round numbers, so that a chart's axes stay still while most inputs move."""
    return _window(firm_to_face(scenario), scenario.rate_model)


@lru_cache(maxsize=64)
def _window(firm: float, rates: RateModel) -> Window:
    firm = round(firm, 9)
    firms = Range(min(0.1, firm / 2), float(max(3, math.ceil(1.5 * firm))))
    return Window(firms, rate_window(rates))


def rate_window(rates: RateModel) -> Range:
    low = math.floor(round((rates.mean_path.low - 0.03) / 0.02, 9)) * 0.02
    high = math.ceil(round((rates.mean_path.high + 0.04) / 0.02, 9)) * 0.02
    return Range(max(low, rates.floor), high)


def values_in_default(scenario: Scenario, firm: Floats, rate: Floats) -> Values:
    """The recovery of a firm that defaults today."""
    terms = rights.passive_terms(scenario)
    host = host_value(scenario, rate)
    price = decisions.recovery_everywhere(terms, firm, host)
    # Recovery is piecewise linear in both, so a one-sided difference is exact.
    bump = 1e-7
    per_firm = decisions.recovery_everywhere(terms, firm * (1 - bump), host)
    per_host = decisions.recovery_everywhere(terms, firm, host * (1 - bump))
    rate_slope = (price - per_host) / bump * (host_rate_slope(scenario, rate) / host)[:, None]
    outcome = np.full(price.shape, decisions.DEFAULT)
    return Values(price, rate_slope, (price - per_firm) / (bump * firm), outcome)


def choose(where: np.ndarray, chosen: Values, otherwise: Values) -> Values:
    return Values(*(np.where(where, a, b) for a, b in zip(chosen, otherwise, strict=True)))
