"""The lattice's step sizes at each level of refinement."""

from __future__ import annotations

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from pricing import decisions, schedule
from pricing.arrays import Floats
from pricing.engines.grid import domain
from pricing.engines.grid.continuous_exercise import FRONT_WIDTH
from pricing.engines.grid.dated_exercise import Quadrature
from pricing.engines.grid.domain import Grid, Spacing
from pricing.engines.grid.state import State
from pricing.engines.lattice import stepping
from pricing.engines.lattice.weights import Branching, branching
from pricing.rates import rate_drift, rate_loading, rate_volatility
from pricing.scenario import Scenario

# Limits on the coarsest level, which keep extreme inputs from exhausting time or memory.
_MOST_STEPS = 1500
_MOST_COLUMNS = 1000
_MOST_ROWS = 32
# Near today the step shrinks by at most this factor.
_DEEPEST_ZOOM = 256
# Before a payment: how many times the log step is halved, and how many full steps that lasts.
_MATURITY_ZOOMS, _MATURITY_STEPS = 3, 24
_COUPON_ZOOMS, _COUPON_STEPS = 1, 4
# The same for both node gaps just after today, if anyone can act then.
_CLOSING_ZOOMS, _CLOSING_STEPS = 2, 12


class _Stage(NamedTuple):
    time_step: float
    grid: Grid
    lattices: dict[float, Branching]  # by the exact length of a step


class LatticeScheme:
    """Each level halves the time step, and so divides both node gaps by the root of two."""

    def __init__(
        self, scenario: Scenario, tolerance: float, level: int, until: float | None = None
    ) -> None:
        """`until` is the time that the pass starts back from, if that is not maturity."""
        self._scenario = scenario
        self._until = scenario.bond.maturity if until is None else until
        self._fineness = 2**level
        self._reach = domain.reach(tolerance, level)
        self._is_continuous = decisions.decides_continuously(scenario)
        self.interpolation_order = 4 if self._is_continuous else 6
        self.quadrature = Quadrature(2 if self._is_continuous else 4, 9, rows_only=False)
        for_rates, for_firm = _coarsest_steps(scenario, self._until, self._is_continuous)
        period = min(schedule.period(scenario.bond), self._until)
        self._full_step = period / math.ceil(period / for_firm - 1e-9) / self._fineness
        self._rate_step = max(for_rates / self._fineness, self._full_step)
        # Both shrink as the pass nears today.
        self._base_step, self._horizon = self._full_step, self._until
        self._stages: dict[tuple[int, float], _Stage] = {}
        self._last_terms: decisions.Terms | None = None
        self.convergence = 2.0 if self._is_continuous else 3.0
        self._zoomed = self._zoomed_spans()
        self._closing = self._closing_stops()
        stops = [*self._zoomed[:, 0], *self._closing]
        self.extra_stops = [float(stop) for stop in stops if stop > schedule.SAME_DATE]

    def _closing_stops(self) -> Floats:
        """Times near today, from each of which both node gaps are halved once more.

        A continuous boundary leaves errors of the size of a cell beside it. Later steps average
        away those of earlier ones, but today's would show as ripples in price and duration.
        """
        scenario = self._scenario
        if not decisions.has_choices(decisions.terms_at(scenario, 0.0, anytime=True)):
            return np.empty(0)
        span = min(_CLOSING_STEPS * self._full_step, self._until / 4)
        return span / 4.0 ** np.arange(_CLOSING_ZOOMS)

    def _zoomed_spans(self) -> Floats:
        """Spans of time, ending on payment dates, each of which halves the log step once more.

        If default destroys value, holders' worth jumps on such a date, and a continuous boundary
        leaves the jump like the root of time. That is faster than a fixed grid can follow, and
        would cost an order of accuracy.
        """
        bond = self._scenario.bond
        if not (self._is_continuous and decisions.default_destroys_value(self._scenario)):
            return np.empty((0, 2))
        if schedule.pays_continuously(bond):
            dates, zooms = np.array([bond.maturity]), _MATURITY_ZOOMS
            span = min(_MATURITY_STEPS * self._full_step, bond.maturity / 4)
        else:
            dates, zooms = schedule.period_ends(bond), _COUPON_ZOOMS
            span = min(_COUPON_STEPS * self._full_step, schedule.period(bond))
        dates = dates[dates < self._until + schedule.SAME_DATE]
        ends = np.repeat(dates, zooms)
        starts = ends - np.tile(span / 4.0 ** np.arange(zooms), dates.size)
        return np.column_stack([np.maximum(starts, 0.0), ends])

    def grid_for(self, time: float) -> Grid:
        starts, ends = self._zoomed.T + schedule.SAME_DATE
        zooms = int(np.count_nonzero((starts < time) & (time < ends)))
        # Today's price sees a decision at `time` through a density as narrow as sqrt(time).
        wanted = max(time / (6 * self._fineness), self._full_step / _DEEPEST_ZOOM)
        closings = int(np.count_nonzero(time < self._closing + schedule.SAME_DATE))
        wanted = min(wanted, self._full_step / 4**closings)
        if wanted < 0.51 * self._base_step:
            self._base_step, self._horizon = wanted, time
        key = (zooms, self._base_step)
        if key not in self._stages:
            time_step = min(self._full_step / 4**zooms, self._base_step)
            self._stages[key] = _Stage(time_step, self._make_grid(time_step), {})
        self._stage = self._stages[key]
        return self._stage.grid

    def _make_grid(self, time_step: float) -> Grid:
        reach = domain.domain(self._scenario, self._horizon, self._reach)
        return domain.make_grid(reach, self._spacing(reach, time_step))

    def _has_kinks_along_rows(self) -> bool:
        return bool({"call", "put"} & set(schedule.live_rights(self._scenario.bond)))

    def _spacing(self, reach: domain.Domain, dt: float) -> Spacing:
        # The rows stay as they are when only the log step is halved.
        scenario, zoom = self._scenario, math.sqrt(self._base_step / dt)
        rate_step = self._rate_step * self._base_step / self._full_step
        rates, refinement = scenario.rates, math.sqrt(self._fineness)
        width = reach.log_firm.high - reach.log_firm.low
        log_step = max(
            scenario.firm.volatility * math.sqrt(3 * dt),
            width / (_MOST_COLUMNS * refinement * zoom),
        )
        ends = np.array(reach.rate)
        height = ends - ends[0]
        squares = 3 * rate_step * rate_volatility(rates, ends) ** 2
        growth = (squares[1] - squares[0]) / height[1]
        # The stencil follows the rate's drift by one row at most.
        for_drift = np.max((rate_drift(rates, ends) * dt * zoom**2 / 1.2) ** 2 - growth * height)
        rows = _MOST_ROWS * refinement
        for_size = height[1] / rows - growth * rows / 4
        gap = max(math.sqrt(max(squares[0], for_drift)), for_size)
        if not self._has_kinks_along_rows():
            # No boundary runs along the rows. The others move along log V by about the loading
            # for each unit of the rate, and half a cell a row is fine enough.
            loading = rate_loading(rates, scenario.bond.maturity)
            coarse = min(zoom * log_step / (2 * loading), height[1] / (12 * refinement))
            # CIR keeps its fine rows near zero, where the value is not smooth.
            gap = gap if growth else max(gap, coarse)
        return Spacing(log_step, gap, growth)

    def work(self) -> float:
        times = sorted({self._until, *self._zoomed.ravel(), *self._closing, 0.0}, reverse=True)
        updates = 0.0
        for end, start in pairwise(times):
            grid = self.grid_for(end)
            updates += grid.firm.size * grid.rate.size * (end - start) / self._stage.time_step
        return (3.0 if self._is_continuous else 0.7) * updates

    def steps_across(self, start: float, end: float) -> tuple[int, Branching]:
        """How many equal steps span an interval on the current grid, and their weights."""
        steps = max(math.ceil((end - start) / self._stage.time_step - 1e-6), 1)
        dt = (end - start) / steps
        key = round(dt, 13)
        if key not in self._stage.lattices:
            self._stage.lattices[key] = branching(self._scenario, self._stage.grid, dt)
        return steps, self._stage.lattices[key]

    def advance(self, state: State, start: float, end: float, terms: decisions.Terms) -> None:
        bond, grid = self._scenario.bond, state.grid
        steps, lattice = self.steps_across(start, end)
        dt = (end - start) / steps
        flows, chooses = schedule.pays_continuously(bond), decisions.has_choices(terms)
        span = stepping.Interval(
            steps=steps,
            coupon_flow=bond.coupon * dt if flows else 0.0,
            accrued_at_end=schedule.accrued_interest(bond, start)
            + (0.0 if flows else bond.coupon * (end - start)),
            accrual=0.0 if flows else bond.coupon * dt,
            has_barrier=grid.has_barrier,
            has_choices=chooses,
            worth_field=state.worth_field,
        )
        shape = state.fields.shape
        work = stepping.Workspace(
            np.empty((2, *shape)),
            np.stack([state.host, state.host]),
            np.zeros(shape[1:], np.int64) if state.branches is None else state.branches,
            np.empty((4 * (shape[1] + shape[2]), FRONT_WIDTH)),
        )
        known = len(state.fronts) if terms == self._last_terms else 0
        work.fields[0], work.fronts[:known] = state.fields, state.fronts[:known]
        found = stepping.run(lattice, terms, span, grid.firm, work, known)
        self._last_terms = terms
        state.fields, state.host = work.fields[steps % 2], work.host[steps % 2]
        state.undecided = work.fields[1 - steps % 2] if chooses else None
        state.branches = work.branches if chooses else None
        state.fronts = work.fronts[: found if chooses else 0]


def _coarsest_steps(scenario: Scenario, years: float, is_continuous: bool) -> tuple[float, float]:
    """The time steps that suit the rate and the firm; the second is never the longer."""
    firm, rates = scenario.firm, scenario.rates
    # The spread of the log price of a zero over one step, which the rate stencil must resolve.
    bond_volatility = domain.typical_rate_volatility(rates) * rate_loading(rates, years)
    for_rates = min(
        years / 12,
        0.1 if is_continuous else 0.25,
        0.25 / max(rates.kappa, 1e-9),
        0.02 / max(bond_volatility, 1e-9) ** 2,
    )
    drift = max(map(abs, domain.growth_range(scenario))) + domain.rate_deviation(rates, years)
    for_firm = min(
        for_rates, 0.03 / firm.volatility**2, 0.5 * (firm.volatility / max(drift, 1e-9)) ** 2
    )
    floor = years / _MOST_STEPS
    return for_rates, max(for_firm, min(floor, for_rates))
