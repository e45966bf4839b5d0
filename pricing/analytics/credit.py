"""An issuer's chances of default, and the price of insuring its bond."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from pricing import progress
from pricing.engines import issuer
from pricing.engines.issuer.credit import Credit, credit_to
from pricing.engines.solution import todays_point
from pricing.errors import ScenarioError, invalid
from pricing.model import limits
from pricing.model.scenario import Scenario
from pricing.numerics.arrays import Floats, floats
from pricing.result import DEFAULT_TOLERANCE, checked_axis, checked_tolerance

HORIZONS = (1.0, 3.0, 5.0, 10.0)
SHARPE_RATIO = 0.22


@dataclass(frozen=True, eq=False)
class CreditCurve:
    """What `credit_curve` returns, with an entry for each horizon. Rates are decimals.

    A firm that is already in default has probabilities of 1, and NaN for its spreads.
    """

    horizons: Floats  # in years
    default_boundary: float  # today's, in the money of the firm's value
    risk_neutral: Floats
    real_world: Floats
    cds_spread: Floats
    error_estimate: float  # the largest of any probability or spread
    converged: bool


def credit_curve(
    scenario: Scenario,
    horizons: ArrayLike = HORIZONS,
    sharpe_ratio: float = SHARPE_RATIO,
    *,
    tolerance: float = DEFAULT_TOLERANCE,
) -> CreditCurve:
    """The chances that a firm with `debt` defaults by each horizon, whatever its bond does.

    The real-world ones add `sharpe_ratio` times the firm's volatility to its drift, and keep the
    boundary and the rate's law. `cds_spread` is the premium, paid continuously, that buys 1 less
    the bond's recovery at default. Raises `ScenarioError`.
    """
    check_issuer(scenario, "a credit curve")
    years = checked_axis("horizons", horizons, limits.MATURITY)
    sharpe_ratio = limits.checked_number("sharpe_ratio", sharpe_ratio, limits.SHARPE_RATIO)
    tolerance = checked_tolerance(tolerance)
    boundary = default_boundary(scenario, tolerance)
    if scenario.firm.value <= boundary:
        found = [Credit(1.0, 1.0, np.nan, 0.0)] * years.size
    else:
        found = progress.in_stages(
            years.tolist(), lambda each: credit_to(scenario, each, sharpe_ratio, tolerance)
        )
    risk_neutral, real_world, spreads, errors = floats(found).T
    error = float(errors.max())
    return CreditCurve(
        years, boundary, risk_neutral, real_world, spreads, error, error <= tolerance
    )


def default_boundary(scenario: Scenario, tolerance: float) -> float:
    """Today's, in money."""
    if scenario.default.level is not None:
        return scenario.debt_face * scenario.default.level
    owed = issuer.liabilities(scenario, tolerance)[0]
    return scenario.debt_face * owed.boundary(todays_point(scenario)[1]).item()


def check_issuer(scenario: Scenario, wanted: str) -> None:
    if not isinstance(scenario, Scenario):
        raise invalid("scenario", scenario, "it must be a Scenario. Use Scenario.from_dict.")
    if scenario.firm.debt is None:
        raise ScenarioError(
            f"firm.debt is missing, but {wanted} needs all that the firm owes. Add it, with its "
            "face, coupon and average_maturity.",
            "firm.debt",
        )
    if scenario.default.rule == "none":
        rule = f"{wanted} is about default. Use 'endogenous' or 'barrier'."
        raise invalid("default.rule", "none", rule)
