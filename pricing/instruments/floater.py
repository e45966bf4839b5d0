"""A floating-rate note whose issuer can default.

The coupon due on a date was set a period earlier, so the decisions on that date depend on a rate
that the lattice has forgotten. Each period is therefore solved for a few fixed coupons. The value
at its start is smooth in the coupon, and each rate row interpolates to the coupon that it sets.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from pricing import progress
from pricing.engines.grid.intervals import single_interval
from pricing.engines.grid.policy import NO_HISTORY
from pricing.engines.grid.regridding import regrid
from pricing.engines.grid.state import Run, State
from pricing.instruments.cone import Cone, ConeScheme, barrier_level
from pricing.instruments.settling import Prices, settle
from pricing.instruments.terms import FloatingRateNote
from pricing.instruments.underlying import is_host
from pricing.model import decisions, rights
from pricing.model.coupons import SAME_DATE
from pricing.model.limits import Range
from pricing.model.scenario import Scenario
from pricing.numerics.arrays import Floats, floats
from pricing.numerics.interpolation import interpolation_matrix, resample, taps

# A standard deviation of the coupon payment up to which the fewest trial coupons will do.
_MODEST_SWING = 0.015


@dataclass(frozen=True)
class Floater:
    """A note on a scenario, per unit of face."""

    scenario: Scenario
    note: FloatingRateNote

    @property
    def _period(self) -> float:
        return self.scenario.schedule.period

    def _coupons(self, rate: Floats) -> Floats:
        """The payment that each short rate sets for a period later."""
        zero = self.scenario.rate_model.zeros(rate, self._period)
        return 1 / zero - 1 + self.note.margin * self._period

    @property
    def _first_coupon(self) -> float:
        if self.note.fixing is None:
            return float(self._coupons(floats(self.scenario.rate_model.x0)))
        return (self.note.fixing + self.note.margin) * self._period

    @property
    def accrued(self) -> float:
        waiting = self.scenario.schedule.coupon_dates[0]
        return self._first_coupon * max(1 - float(waiting) / self._period, 0.0)

    def _host_at_reset(self, rate: Floats, periods_left: int) -> Floats:
        """Par, and the margin as an annuity."""
        waits = self._period * np.arange(1, periods_left + 1)
        annuity = self._period * self.scenario.rate_model.zeros(rate, waits).sum(axis=-1)
        return floats(1 + self.note.margin * annuity)

    @property
    def host_price(self) -> float:
        rates = self.scenario.rate_model
        zeros = rates.zeros(rates.x0, self.scenario.schedule.coupon_dates)
        margins = self.note.margin * self._period * zeros[1:].sum()
        return float((1 + self._first_coupon) * zeros[0] + margins)

    def value(self, firm: Floats, tolerance: float) -> Prices:
        """Dirty prices at today's short rate and each firm value."""
        if is_host(self.scenario):
            return Prices(np.full(firm.size, self.host_price), np.zeros(firm.size))
        return settle(
            lambda level: self.prices_at(firm, tolerance, level),
            lambda level: self._trial_count(level) * self._scheme(firm, tolerance, level).work(),
            tolerance,
            np.full(firm.size, 3.0),
        )

    def _scheme(self, firm: Floats, tolerance: float, level: int) -> ConeScheme:
        # Coupons are paid here, so the lattice must not pay the bond's.
        scenario = replace(self.scenario, bond=replace(self.scenario.bond, coupon=0.0))
        cone = Cone(scenario, Range(float(firm.min()), float(firm.max())))
        return ConeScheme(scenario, tolerance, level, cone)

    def prices_at(self, firm: Floats, tolerance: float, level: int) -> Floats:
        """On one grid, with no error estimate."""
        scenario, scheme = self.scenario, self._scheme(firm, tolerance, level)
        state, order = self._roll_back(scheme, level), scheme.interpolation_order
        rows = taps(state.grid.rate, floats([scenario.rate_model.x0]), order)
        held = resample(state.fields[-1], rows, taps(state.grid.log_firm, np.log(firm), order))
        terms = rights.passive_terms(scenario)
        recovery = decisions.recovery_everywhere(terms, firm, floats([self.host_price]))
        return floats(np.where(firm <= barrier_level(scenario), recovery[0], held[0]))

    def _roll_back(self, scheme: ConeScheme, level: int) -> State:
        scenario = self.scenario
        dates = [0.0, *scenario.schedule.coupon_dates.tolist()]
        grid = scheme.grid_for(dates[-1])
        worth_field = int(rights.default_destroys_value(scenario))
        face = np.ones((worth_field + 1, grid.rate.size, grid.firm.size))
        state = State(grid, face, worth_field, np.ones(grid.rate.size))
        for n in range(len(dates) - 1, 0, -1):
            grid = scheme.grid_for(dates[n])
            if grid is not state.grid:
                state = regrid(scenario, state, grid, dates[n], scheme.interpolation_order)
            state.host = self._host_at_reset(grid.rate, len(dates) - 1 - n)
            if n == 1:
                coupons, weights = floats([self._first_coupon]), np.ones((grid.rate.size, 1))
            else:
                coupons, weights = self._trial_coupons(grid.rate, level)
            trials = [self._period_back(scheme, state, c, dates[n - 1], dates[n]) for c in coupons]
            state.fields = np.einsum("jc,cfji->fji", weights, np.stack(trials))
        return state

    def _trial_count(self, level: int) -> int:
        """It grows with the level, so that the error estimate sees it."""
        scenario = self.scenario
        if scenario.default.rule != "endogenous":
            return 4 + level // 2
        # Where equity is nearly worthless, a small change of coupon moves default a long way.
        swing = self._period * scenario.rate_model.deviation(scenario.maturity)
        return round((5 + 2 * level) * max(math.sqrt(swing / _MODEST_SWING), 1.0))

    def _trial_coupons(self, rate: Floats, level: int) -> tuple[Floats, Floats]:
        """Some rows' coupons, closest together at likely rates, and every row's weights on them."""
        rates, last = self.scenario.rate_model, rate.size - 1
        centre = np.interp((rates.x0 + rates.theta) / 2, rate, np.arange(rate.size))
        width = last / 6
        ends = np.arcsinh((floats([0, last]) - centre) / width)
        rows = centre + width * np.sinh(np.linspace(ends[0], ends[1], self._trial_count(level)))
        by_row = self._coupons(rate)
        coupons = by_row[np.unique(np.rint(rows).astype(np.int64))]
        return coupons, interpolation_matrix(coupons, by_row, 4)

    def _period_back(
        self, scheme: ConeScheme, after: State, coupon: float, start: float, end: float
    ) -> Floats:
        """The fields at `start`, from those just after `end`, when `coupon` is due."""
        progress.poll()
        scenario, state = self.scenario, replace(after)
        terms = rights.terms_at(scenario, end, anytime=False)
        if end < scenario.maturity - SAME_DATE:
            terms = terms._replace(coupon=float(coupon))
        scheme.advance(
            state, single_interval(scenario, start, end, coupon, terms), Run(0, 1), NO_HISTORY
        )
        return state.fields
