"""A priced bond: its figures today, and what else the same solve can tell."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from pricing import engines
from pricing.analytics import boundaries, risk
from pricing.engines.issuer import allowed_error, with_equity
from pricing.engines.issuer.solution import IssueSolution
from pricing.engines.simulation.solution import Simulated
from pricing.engines.solution import Solution, todays_point, window
from pricing.errors import ScenarioError, invalid
from pricing.model import limits, street
from pricing.model.contract import CONTINUOUS
from pricing.model.decisions import OUTCOME_NAMES
from pricing.model.host import z_spread
from pricing.model.scenario import Scenario
from pricing.numerics.arrays import Floats, floats
from pricing.numerics.lazy import lazy

DEFAULT_TOLERANCE = 1e-4
_SURFACE_POINTS = 61
_BOUNDARY_POINTS = (241, 101)
_FIGURES = (
    "dirty_price",
    "clean_price",
    "accrued",
    "host_price",
    "yield_to_maturity",
    "spread",
    "z_spread",
    "effective_duration",
    "modified_duration",
    "spread_rate_slope",
    "firm_delta",
    "default_probability",
    "engine",
    "error_estimate",
    "converged",
    "yield_compounding",
)


@dataclass(frozen=True, eq=False)
class Result:
    """What `price` returns. Money is in the units of face; a figure with no meaning is None.

    Its yields and spreads compound continuously. `market.analyse_quote` gives the street's.
    """

    yield_compounding: ClassVar[str] = CONTINUOUS
    dirty_price: float
    clean_price: float
    accrued: float
    host_price: float
    yield_to_maturity: float | None
    spread: float | None
    z_spread: float | None
    effective_duration: float | None
    modified_duration: float | None
    spread_rate_slope: float | None
    firm_delta: float
    decision_today: str | None  # a key of `Boundaries.regions`, if the bond ends today
    engine: str
    error_estimate: float
    converged: bool
    scenario: Scenario = field(repr=False)
    _solution: Solution = field(repr=False)

    @lazy
    def default_probability(self) -> float | None:
        """The risk-neutral probability of default before the bond ends in any other way."""
        return _meaningful(self.default_probabilities([self.scenario.maturity]))

    @property
    def default_probability_error(self) -> float | None:
        """The standard error of a simulation's default probabilities. Other engines give None."""
        solution = self._solution
        return solution.defaults.standard_error if isinstance(solution, Simulated) else None

    @lazy
    def make_whole_price(self) -> float | None:
        """What a make-whole call would pay today, clean. The price takes it as never used."""
        return street.make_whole_price(self.scenario)

    def default_probabilities(self, horizons: ArrayLike) -> Floats:
        """The probability of default on or before each horizon, in years."""
        times = checked_axis("horizons", horizons, limits.Range(0.0, math.inf))
        return self._solution.default_probabilities(np.minimum(times, self.scenario.maturity))

    @property
    def firm_value_range(self) -> tuple[float, float]:
        """The firm values that `surface` and `boundaries` cover."""
        low, high = window(self.scenario).firm
        return low * self.scenario.debt_face, high * self.scenario.debt_face

    @property
    def short_rate_range(self) -> tuple[float, float]:
        """The short rates that `surface` covers. Those of `boundaries` follow the forwards."""
        low, high = self.scenario.rate_model.short_rates(window(self.scenario).rate).tolist()
        return low, high

    @property
    def decision_dates(self) -> Floats:
        """The times, in years, at which `boundaries` can be read."""
        return self.scenario.decision_dates

    def surface(
        self, firm_values: ArrayLike | None = None, short_rates: ArrayLike | None = None
    ) -> risk.Surface:
        """Today's price, spread, duration and firm delta over firm values and short rates."""
        firm, rate = (
            np.linspace(*span, _SURFACE_POINTS)
            if given is None
            else checked_axis(name, given, limits.Range(*span))
            for name, given, span in (
                ("firm_values", firm_values, self.firm_value_range),
                ("short_rates", short_rates, self.short_rate_range),
            )
        )
        return risk.surface(self.scenario, self._solution, firm, rate)

    def boundaries(self, time: float) -> boundaries.Boundaries:
        """The default, call, put and conversion regions on the decision date nearest `time`."""
        time = limits.checked_number("time", time, limits.Range(0.0, self.scenario.maturity))
        dates = self.decision_dates
        firm = np.linspace(*self.firm_value_range, _BOUNDARY_POINTS[0])
        if firm[-1] > 50 * firm[0]:
            # Even steps would pass over the boundaries, which lie near face.
            firm = np.geomspace(firm[0], firm[-1], 2 * firm.size)
        rate = np.linspace(*window(self.scenario).rate, _BOUNDARY_POINTS[1])
        date = float(dates[np.abs(dates - time).argmin()])
        return boundaries.boundaries(self.scenario, self._solution, date, firm, rate)

    def to_dict(self) -> dict[str, float | str | bool | None]:
        """The figures that `bondscope price` prints."""
        names = _FIGURES + ("make_whole_price",) * (self.make_whole_price is not None)
        return {name: getattr(self, name) for name in names}


def price(
    scenario: Scenario,
    engine: str = engines.AUTO,
    tolerance: float = DEFAULT_TOLERANCE,
    *,
    grid_size: int | None = None,
    seed: int | None = None,
    paths: int | None = None,
) -> Result:
    """Price a bond to `tolerance`, a fraction of face. Check `converged` on the result.

    `engine` is ``auto``, ``closed_form``, ``spectral``, ``lattice``, ``simulation`` or, for a
    firm with `debt`, ``issuer``; or one of the papers' methods, ``chebyshev``, ``binomial`` and
    ``numeraire``, which take a `grid_size`. One that cannot price the scenario raises
    `ScenarioError` and names one that can.

    With `firm.debt`, a convertible that can be called is priced to five times `tolerance`.

    ``auto`` simulates only a firm of several assets or the cash_flow rule. A simulation runs
    until its standard error is within `tolerance` or it reaches a cap on work; `paths` fixes the
    number instead. The same `seed`, 0 by default, gives the same result.
    """
    if not isinstance(scenario, Scenario):
        raise invalid("scenario", scenario, "it must be a Scenario. Use Scenario.from_dict.")
    tolerance = checked_tolerance(tolerance)
    name, solution = engines.solve(scenario, engine, tolerance, grid_size, seed=seed, paths=paths)
    return _result(scenario, name, solution, tolerance)


def price_on_level(scenario: Scenario, level: int) -> Result:
    """From one coarse grid, for a caller that judges the error by comparing levels."""
    engines.able_engines(scenario, engines.AUTO)
    solution = engines.coarse_solve(scenario, level)
    if isinstance(solution, IssueSolution):
        with_equity(solution)
    return _result(scenario, engines.AUTO, solution, DEFAULT_TOLERANCE)


def _result(scenario: Scenario, name: str, solution: Solution, tolerance: float) -> Result:
    bond = scenario.bond
    today = risk.surface(
        scenario, solution, floats([scenario.firm.value]), floats([scenario.short_rate])
    )
    # A price that is within its own error of zero says nothing about yields or durations.
    is_known = today.dirty_price.item() > bond.face * solution.error_estimate

    def known(figure: Floats) -> float | None:
        return _meaningful(figure) if is_known else None

    return Result(
        dirty_price=today.dirty_price.item(),
        clean_price=today.clean_price.item(),
        accrued=bond.face * scenario.schedule.accrued,
        host_price=today.host_price.item(),
        yield_to_maturity=known(today.yield_to_maturity),
        spread=known(today.spread),
        z_spread=known(z_spread(scenario, today.dirty_price / bond.face)),
        effective_duration=known(today.effective_duration),
        modified_duration=known(today.modified_duration),
        spread_rate_slope=known(today.effective_duration / today.modified_duration - 1),
        firm_delta=today.firm_delta.item(),
        decision_today=OUTCOME_NAMES.get(solution.values(*todays_point(scenario)).outcome.item()),
        engine=name,
        error_estimate=bond.face * solution.error_estimate,
        converged=solution.error_estimate <= allowed_error(scenario, tolerance),
        scenario=scenario,
        _solution=solution,
    )


def _meaningful(figure: Floats) -> float | None:
    return figure.item() if np.isfinite(figure).all() else None


def checked_tolerance(tolerance: float) -> float:
    return limits.checked_number(
        "tolerance", tolerance, limits.TOLERANCE, "It is a fraction of face: 1e-4 is 0.01 per 100."
    )


def checked_axis(name: str, values: ArrayLike, allowed: limits.Range) -> Floats:
    try:
        axis = np.array(values, dtype=np.float64, ndmin=1)
    except (TypeError, ValueError):
        axis = np.empty(0)
    if axis.ndim != 1 or axis.size == 0:
        raise ScenarioError(f"{name} must be a number or a flat list of numbers.", name)
    for extreme in (axis.min(), axis.max()):
        limits.checked_number(name, float(extreme), allowed)
    return axis
