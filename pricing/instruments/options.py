"""Options with one expiry on one bond, valued together.

The bond is first solved back to expiry. From there to today the options travel beside it on a
grid of their own, and settle wherever it ends. Each American option travels with its European
twin, so that only the premium for early exercise has to be extrapolated in the time step.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from pricing import progress
from pricing.engines.grid import dated_exercise
from pricing.engines.grid.choices import payoff_tables
from pricing.engines.grid.domain import Grid
from pricing.engines.grid.intervals import knots_of, restart_barrier
from pricing.engines.grid.readout import exercise_today
from pricing.engines.grid.regridding import regrid
from pricing.engines.grid.state import State
from pricing.engines.lattice.stepping import workspace
from pricing.engines.lattice.weights import empty_branching, moments_of, weigh
from pricing.engines.solution import Values, firm_to_face, todays_point, values_in_default
from pricing.instruments import payoffs, stepping
from pricing.instruments.cone import Cone, ConeScheme, OptionScheme, barrier_level
from pricing.instruments.endings import endings
from pricing.instruments.settling import Prices, settle
from pricing.instruments.terms import BondOption, Option
from pricing.instruments.underlying import Delivered, aged, host_of, is_host
from pricing.model import decisions, rights
from pricing.model.contract import Bond
from pricing.model.coupons import SAME_DATE
from pricing.model.limits import Range
from pricing.model.scenario import Scenario
from pricing.numerics.arrays import Floats, floats
from pricing.numerics.interpolation import resample, taps


def is_outstanding(option: Option) -> bool:
    return not isinstance(option, BondOption) or option.underlying == "outstanding"


def value_options(scenario: Scenario, options: Sequence[Option], tolerance: float) -> Prices:
    """`options` share their expiry and their underlying."""
    if is_outstanding(options[0]) and firm_to_face(scenario) <= barrier_level(scenario):
        recovery = values_in_default(scenario, *todays_point(scenario)).price
        return Prices(_payoffs_today(scenario, options, recovery), np.zeros(len(options)))
    together = _OptionPass(scenario, options, tolerance)
    found = settle(
        together.prices_at,
        together.work_at,
        tolerance,
        together.convergence,
        extrapolates=together.extrapolates,
    )
    places = [together.options.index(option) for option in options]
    return Prices(found.prices[places], found.errors[places])


def _payoffs_today(scenario: Scenario, options: Sequence[Option], worth: Floats) -> Floats:
    strikes = payoffs.dirty_strikes(
        scenario, options, np.zeros(1), floats([scenario.rate_model.x0])
    )
    return payoffs.payoff(payoffs.signs(options), strikes[0], worth).ravel()


def _worth_if_ended(scenario: Scenario, state: State, worth: Floats) -> Floats | None:
    """What holders get if the bond ends today, as it does at all four nodes around today's."""
    if state.branches is None:
        return None
    firm, rate = todays_point(scenario)
    row = taps(state.grid.rate, rate, 2).first.item()
    column = taps(state.grid.firm, firm, 2).first.item()
    outcomes = state.branches[row : row + 2, column : column + 2] & decisions.OUTCOME_MASK
    if (outcomes == decisions.HOLD).any():
        return None
    return exercise_today(scenario, Values(worth, worth, worth, outcomes[:1, :1]), firm).price


class _OptionPass:
    """The options of one pass: the European ones, then the American."""

    def __init__(self, scenario: Scenario, options: Sequence[Option], tolerance: float) -> None:
        self._scenario, self._tolerance = scenario, tolerance
        self._expiry, self._is_outstanding = options[0].expiry, is_outstanding(options[0])
        self._europeans = list(dict.fromkeys(replace(o, style="european") for o in options))
        americans = list(dict.fromkeys(o for o in options if o.style == "american"))
        self.options = self._europeans + americans
        self._twins = [self._europeans.index(replace(o, style="european")) for o in self.options]
        self._signs = payoffs.signs(self.options)
        self._delivered = aged(scenario, self._expiry) if self._is_outstanding else scenario
        self._worth_field = int(rights.default_destroys_value(scenario))
        # Until a new issue exists, nothing is paid and nobody decides anything.
        idle = Bond(scenario.bond.face, 0.0, 1, self._expiry)
        self._meanwhile = (
            scenario if self._is_outstanding else replace(host_of(scenario), bond=idle)
        )
        self._is_continuous = rights.decides_continuously(scenario)
        self.convergence = floats(
            [2 if self._is_continuous or o.style == "american" else 3 for o in self.options]
        )
        self.extrapolates = self._is_continuous or bool(americans)
        self._coarser: tuple[Floats, Floats] | None = None

    def _schemes(self, level: int) -> tuple[OptionScheme, ConeScheme | None]:
        """For the years before expiry, and for those after it if they need a lattice."""
        scenario, firm = self._scenario, firm_to_face(self._scenario)
        cone = Cone(scenario, Range(firm, firm))
        waiting = replace(cone, absorbs=self._is_outstanding)
        before = OptionScheme(self._meanwhile, self._tolerance, level, waiting, self._expiry)
        if self._delivered is None or is_host(self._delivered):
            return before, None
        later = replace(cone, lead=self._expiry)
        return before, ConeScheme(self._delivered, self._tolerance, level, later)

    def work_at(self, level: int) -> float:
        before, after = self._schemes(level)
        return before.work() * (2 + len(self.options)) + (after.work() if after else 0.0)

    def prices_at(self, level: int) -> Floats:
        """Ask for the levels in order: each is extrapolated against the one before."""
        scheme, after = self._schemes(level)
        state = self._roll_back(scheme, Delivered.solve(self._delivered, after))
        firm, rate = todays_point(self._scenario)
        rows = taps(state.grid.rate, rate, scheme.interpolation_order)
        columns = taps(state.grid.log_firm, np.log(firm), scheme.interpolation_order)
        worth, *found = (resample(f, rows, columns) for f in state.fields[self._worth_field :])
        ended = _worth_if_ended(self._scenario, state, worth)
        if ended is not None:
            self._coarser = None
            return _payoffs_today(self._scenario, self.options, ended)
        european = floats(found).ravel()[self._twins]
        premium = floats(found).ravel() - european
        coarser, self._coarser = self._coarser, (european, premium)
        if coarser is not None:
            european = 2 * european - coarser[0] if self._is_continuous else european
            premium = 2 * premium - coarser[1]
        floor = _payoffs_today(self._scenario, self.options, worth)
        floor[: len(self._europeans)] = 0.0
        return floats(np.maximum(np.maximum(european, 0.0) + np.maximum(premium, 0.0), floor))

    def _roll_back(self, scheme: OptionScheme, delivered: Delivered) -> State:
        stops = self._stops(scheme)
        state = self._at_expiry(scheme.grid_for(self._expiry), delivered)
        for (end, is_paid), (start, _) in pairwise([*stops, (0.0, False)]):
            progress.poll()
            grid = scheme.grid_for(end)
            if grid is not state.grid:
                state = regrid(self._scenario, state, grid, end, scheme.interpolation_order)
            before = rights.terms_at(self._meanwhile, start, anytime=True)
            if is_paid:
                self._cross_date(state, end, before, scheme.quadrature(grid))
            self._advance(state, scheme, start, end, before)
        return state

    def _stops(self, scheme: OptionScheme) -> list[tuple[float, bool]]:
        """From expiry backwards, with whether the bond makes a payment then."""
        if not self._is_outstanding:
            return [(self._expiry, False)]
        knots = knots_of(self._scenario.schedule, [self._expiry], scheme.extra_stops)
        paid = set(self._scenario.schedule.coupon_dates.tolist())
        return [
            (knot.time, knot.time in paid)
            for knot in knots
            if knot.time <= self._expiry + SAME_DATE
        ]

    def _strikes(self, times: Floats, rate: Floats) -> Floats:
        ages = times if self._is_outstanding else np.zeros_like(times)
        return payoffs.dirty_strikes(self._scenario, self.options, ages, rate)

    def _at_expiry(self, grid: Grid, delivered: Delivered) -> State:
        rate = payoffs.sampling(grid.rate.size).spread @ grid.rate
        log_firm = payoffs.sampling(grid.firm.size).spread @ grid.log_firm
        bond = [delivered.values(f, grid.log_firm, grid.rate) for f in range(self._worth_field + 1)]
        finer = delivered.values(-1, log_firm, rate)
        expiry = floats([self._expiry])
        strikes, finer_strikes = self._strikes(expiry, grid.rate)[0], self._strikes(expiry, rate)[0]
        paid = [
            payoffs.smoothed(
                payoffs.payoff(self._signs[[n]], strikes[[n]], bond[-1])[0],
                payoffs.payoff(self._signs[[n]], finer_strikes[[n]], finer)[0],
            )
            for n in range(len(self._europeans))
        ]
        fields = np.stack(bond + [paid[twin] for twin in self._twins])
        return State(grid, fields, self._worth_field, delivered.host(grid.rate))

    def _cross_date(
        self,
        state: State,
        time: float,
        before: decisions.Terms,
        quadrature: dated_exercise.Quadrature,
    ) -> None:
        """Pay the coupon, take the bond's decisions, and settle the options where it ends."""
        scenario, grid = self._scenario, state.grid
        coupon, terms = (
            scenario.schedule.coupon_on(time),
            rights.terms_at(scenario, time, anytime=False),
        )
        bond, options = np.split(state.fields, [self._worth_field + 1])
        bond += coupon
        state.host = state.host + coupon
        strikes = self._strikes(floats([time]), grid.rate)[0] + coupon
        anytime = rights.has_choices(before)
        stages = np.array([rights.passive_terms(scenario), terms, before])
        if anytime or rights.has_choices(terms):
            date = dated_exercise.DatedExercise(stages, coupon, 0.0, anytime, self._worth_field)
            bond[:], ends = endings(date, grid.firm, bond, quadrature)
            options *= 1 - sum(ending.share for ending in ends)
            finer = np.exp(payoffs.sampling(grid.firm.size).spread @ grid.log_firm)
            # A fixed strike is the same on every row, and one row is then enough.
            by_row = strikes if np.ptp(strikes, axis=1).any() else strikes[:, :1]
            for share, fixed, per_firm in ends:
                paid = payoffs.payoff(self._signs, by_row, fixed + per_firm * grid.firm)
                if per_firm:
                    between = payoffs.payoff(self._signs, by_row, fixed + per_firm * finer)
                    paid = payoffs.smoothed(paid, between)
                options += share * paid
        if grid.has_barrier:
            restart_barrier(stages, coupon, grid.firm[0], state.host, bond)
            # The options jump on the barrier too, and get the same correction.
            paid = payoffs.payoff(self._signs, strikes, bond[0, :, :1])
            options[..., 1:2] += (options[..., :1] - paid) / 12
            options[..., :1] = paid

    def _advance(
        self, state: State, scheme: OptionScheme, start: float, end: float, terms: decisions.Terms
    ) -> None:
        schedule, grid, has_choices = (
            self._meanwhile.schedule,
            state.grid,
            rights.has_choices(terms),
        )
        steps = scheme.steps_across(end - start)
        years = round(end - start, 13) / steps
        moments = moments_of(self._meanwhile, grid, (years,))
        weigh(moments, 0, 0.0, lattice := empty_branching(moments))
        times = np.linspace(end, start, steps + 1)[1:]
        if grid.has_barrier or has_choices or len(self.options) > len(self._europeans):
            strikes = self._strikes(times, grid.rate)
        else:
            strikes = np.zeros((steps, len(self.options), grid.rate.size))
        span = stepping.Span(
            schedule.coupon_flow * years,
            float(schedule.accrual[schedule.row_after(start)]) * years,
            float(moments.firm_kept[0]),
            grid.has_barrier,
            has_choices,
            self._is_outstanding,
            self._worth_field,
            len(self._europeans),
        )
        work, branches = (
            workspace(state, spare_fields=1),
            np.zeros(state.fields.shape[1:], np.int32),
        )
        together = stepping.OptionTerms(schedule.accrued_at(times), self._signs, strikes)
        stepping.run(
            lattice, terms, span, grid.firm, together, work, payoff_tables(grid.firm.size), branches
        )
        state.branches = branches if has_choices else None
        state.fields, state.host = work.fields[steps % 2, :-1], work.host
