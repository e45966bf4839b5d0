"""Acharya and Carpenter's (2002, appendix B) two-factor binomial lattice.

X = log V / volatility has unit variance, and so has H: 2√r / σ under CIR, r / σ under Vasicek.
Y = (H - ρX) / √(1 - ρ²) is independent of X. In each of N equal steps, X and Y move to one of the
two nodes on either side of their means, with the chances that give those means (eqs. 67 to 70).
A large drift skips nodes: the multiple jumps. Everyone decides at every node, so the error
oscillates as boundaries cross nodes, and a barrier acts as if it lay on the first node below it.

Three things are added. The drift of H in eq. 65 is infinite at r = 0, so H aims at the rate's exact
mean instead, which is the same to first order. Nodes that are all but unreachable are left out. A
discrete coupon is paid on the nearest step.
"""

from __future__ import annotations

import math

import numpy as np

from pricing import progress
from pricing.engines.solution import firm_to_face
from pricing.engines.textbook import recursion
from pricing.engines.textbook.method import Method
from pricing.engines.textbook.recursion import COST, HOST
from pricing.model import decisions, gaussian, rights
from pricing.model.coupons import SAME_DATE
from pricing.model.rate_models import Vasicek
from pricing.model.scenario import Scenario
from pricing.numerics.arrays import Floats, Integers, floats
from pricing.numerics.decay import decay_integral

_REACH = 5.0  # standard deviations
_PAPERS_STEPS, _PAPERS_STEPS_A_YEAR = 400, 40
_NEAR_ZERO = 10.0  # in steps of H
_HORIZONS_A_PASS = 16
_MOST_NODES = 1_000_000  # on one step
_SECONDS_PER_NODE, _SECONDS_PER_STEP = 1e-7, 2e-4


def refusal(scenario: Scenario) -> str | None:
    rule = scenario.default.rule
    if rule in ("none", "endogenous", "barrier"):
        return None
    return "a growing barrier" if rule == "growing_barrier" else f"the {rule} rule"


class _Lattice:
    """The nodes of every step. X and Y start at 0 and count in √dt, so neighbours differ by 2."""

    def __init__(self, scenario: Scenario, steps: int, short_rate: float) -> None:
        self._scenario, self._rates = scenario, recursion.random_rates(scenario)
        firm, rates = scenario.firm, self._rates
        self.dt = scenario.maturity / steps
        self._root_dt = math.sqrt(self.dt)
        self._rho = firm.rate_correlation
        self._rho_bar = math.sqrt(1 - self._rho**2)
        self._short_rate, self._h0 = short_rate, self._h(floats(short_rate))

        # A Vasicek rate that varies at least as much says which nodes matter.
        times, has_floor = self.dt * np.arange(steps + 1), not rates.is_gaussian
        level = rates.mean_path.high + rates.sigma**2 * decay_integral(rates.kappa, times[-1])
        sigma = rates.sigma * (math.sqrt(level) if has_floor else 1.0)
        law = gaussian.law(
            firm, Vasicek(rates.x0, rates.kappa, rates.theta, min(sigma, 0.25)), times
        )
        deviation, unit = np.sqrt(law.growth_variance), firm.volatility * self._root_dt
        # Discounting and conversion move the weight of an expectation by up to a deviation.
        reach = _REACH + np.minimum(deviation, _REACH)
        x_margin = reach * deviation / unit + 4
        self._x_low = _node_below(law.mean_growth(rates.x0) / unit - x_margin, np.arange(steps + 1))
        self.columns = np.ceil(x_margin).astype(int) + 2
        h_mean = self._h(law.mean_rate(short_rate))
        h_deviation = np.sqrt(
            decay_integral(rates.kappa * (1 if has_floor else 2), times) / self.dt
        )
        h_margin = reach * h_deviation + 2
        h_low = np.maximum(h_mean - h_margin, -4.0) if has_floor else h_mean - h_margin
        self._h_low = h_low - self._h0
        self.rows = np.ceil((h_mean + h_margin - h_low) / (2 * self._rho_bar)).astype(int) + 2

    def _h(self, rate: Floats) -> Floats:
        unit = self._rates.sigma * self._root_dt
        return (
            2 * np.sqrt(np.maximum(rate, 0)) / unit if not self._rates.is_gaussian else rate / unit
        )

    def _y_low(self, step: int, x: Integers) -> Integers:
        return _node_below((self._h_low[step] - self._rho * x) / self._rho_bar, step)

    def nodes(self, step: int) -> tuple[Integers, Floats]:
        """X for each column, and Y for each row and column. Today has three, at one rate."""
        if step == 0:
            x = np.arange(-2, 3, 2)
            return x, floats(-self._rho / self._rho_bar * x[None, :])
        x = self._x_low[step] + 2 * np.arange(self.columns[step])
        return x, floats(self._y_low(step, x) + 2 * np.arange(self.rows[step])[:, None])

    def firm(self, x: Integers) -> Floats:
        growth = self._scenario.firm.volatility * self._root_dt * x
        return floats(firm_to_face(self._scenario) * np.exp(np.clip(growth, -300, 300)))

    def rate(self, x: Integers, y: Floats) -> Floats:
        scaled = (self._h0 + self._rho * x + self._rho_bar * y) * self._rates.sigma * self._root_dt
        return np.maximum(scaled / 2, 0) ** 2 if not self._rates.is_gaussian else scaled

    def expectation(self, step: int, x: Integers, y: Floats, rate: Floats, later: Floats) -> Floats:
        """The mean of the next step's fields over the four nodes that follow each of this one's."""
        firm, rates = self._scenario.firm, self._rates
        drift = (rate - firm.payout - firm.volatility**2 / 2) / firm.volatility
        mean_x = x + drift * self._root_dt
        mean_h = self._h(rates.mean(rate, self.dt))
        x_down = _node_below(mean_x, step + 1)
        p = (mean_x - x_down) / 2
        mean_y = (mean_h - self._h0 - self._rho * mean_x) / self._rho_bar
        if not rates.is_gaussian:
            near = mean_h < _NEAR_ZERO
            aimed = self._aim(step + 1, mean_h[near] ** 2, x_down[near], p[near], mean_y[near])
            # Itô's term: a step of ±1 adds 1 to the square of H.
            mean_y -= 1 / (2 * self._rho_bar * np.maximum(mean_h, _NEAR_ZERO))
            mean_y[near] = aimed
        y_down = _node_below(mean_y, step + 1)
        q = (mean_y - y_down) / 2

        count, rows, columns = later.shape
        flat, first_x = later.reshape(count, -1), self._x_low[step + 1]
        first_y = self._y_low(step + 1, first_x + 2 * np.arange(columns))
        expected = np.zeros((count, *y.shape))
        for x_next, chance in ((x_down, 1 - p), (x_down + 2, p)):
            column = ((x_next - first_x) >> 1).clip(0, columns - 1)
            node = ((y_down - first_y[column]) >> 1).clip(0, rows - 2) * columns + column
            down, up = flat.take(node, axis=1), flat.take(node + columns, axis=1)
            expected += chance * (down + q * (up - down))
        return expected

    def _aim(self, step: int, square: Floats, x_down: Integers, p: Floats, y: Floats) -> Floats:
        """The mean of Y that gives max(H, 0)² the mean `square`, by Newton's method from above."""
        h_left = self._h0 + self._rho * x_down
        for _ in range(3):
            y_down = _node_below(y, step)
            down, up = (
                (1 - p) * np.maximum(h, 0) ** 2 + p * np.maximum(h + 2 * self._rho, 0) ** 2
                for h in (h_left + self._rho_bar * y_down, h_left + self._rho_bar * (y_down + 2))
            )
            slope = (up - down) / 2
            y = y - (down + slope * (y - y_down) - square) / np.maximum(slope, 1e-9)
        return y


def _node_below(position: Floats, step: int | Integers) -> Integers:
    """After an even number of steps the nodes are the even numbers, and otherwise the odd."""
    return np.asarray(2 * np.floor((position - step) / 2).astype(np.int64) + step)


def _induct(
    scenario: Scenario, steps: int, short_rate: float, horizons: Floats
) -> tuple[recursion.Today, Floats]:
    """Today's values, and the probability of default by each horizon."""
    lattice = _Lattice(scenario, steps, short_rate)
    dt, is_continuous = lattice.dt, scenario.schedule.pays_continuously
    dates = [scenario.maturity] if is_continuous else scenario.schedule.coupon_dates
    due = {math.floor(date / dt + 0.5 + 1e-6): float(date) for date in dates}
    flow, accrual = scenario.schedule.coupon_flow * dt, float(scenario.schedule.accrual[-1]) * dt
    half_flow, accrued = flow / 2, 0.0
    fields = recursion.face_value(scenario, lattice.rows[-1], lattice.columns[-1])
    defaults = np.zeros((horizons.size, *fields.shape[1:]))

    def record(outcome: Integers, time: float) -> None:
        if horizons.size:
            counts = (time <= horizons + SAME_DATE)[:, None, None]
            ended = counts & (outcome == decisions.DEFAULT)
            np.copyto(defaults, ended, where=outcome != decisions.HOLD)

    for step in range(steps, -1, -1):
        progress.poll()
        x, y = lattice.nodes(step)
        firm, outcome = lattice.firm(x), np.full(y.shape, decisions.HOLD)
        if step < steps:
            rate = lattice.rate(x, y)
            later = np.concatenate([fields + half_flow, defaults])
            fields, defaults = np.split(lattice.expectation(step, x, y, rate, later), [len(fields)])
            fields = np.exp(-rate * dt) * fields + half_flow
            accrued -= accrual
            terms = rights.terms_at(scenario, step * dt, anytime=True)
            if rights.has_choices(terms):
                outcome = recursion.decide(terms, accrued, fields, firm)
                record(outcome, step * dt)
        if step in due:
            record(recursion.pay_and_decide(scenario, due[step], fields, firm), due[step])
            accrued += scenario.schedule.coupon_on(due[step])
            outcome[:] = decisions.HOLD
            if step == 0:
                terms = rights.terms_at(scenario, 0.0, anytime=True)
                outcome = recursion.decide(terms, accrued, fields, firm)
                record(outcome, 0.0)
        if scenario.default.rule == "barrier":
            struck = _strike_barrier(scenario, fields, firm, is_today=step == 0)
            outcome[:, struck] = decisions.DEFAULT
            record(np.where(struck, decisions.DEFAULT, decisions.HOLD), step * dt)
    return recursion.Today.of(firm, fields, outcome), defaults[:, 0, 1]


def _strike_barrier(
    scenario: Scenario, fields: Floats, firm: Floats, *, is_today: bool
) -> np.ndarray:
    """Pay the recovery, in place, in the columns at or below the barrier, and return them."""
    level = scenario.default.level or 0.0
    struck = firm <= level * (1 + 1e-12)
    host = fields[HOST][:, struck]
    # A path that starts above the barrier stops on it, wherever the node lies.
    stopped_at = floats([min(firm[1], level) if is_today else level])
    recovered = decisions.recovery_everywhere(
        rights.passive_terms(scenario), stopped_at, host.ravel()
    )
    fields[COST][:, struck] = recovered.reshape(host.shape)
    return struck


def _roll_back(scenario: Scenario, steps: int, short_rate: float) -> recursion.Today:
    today = _induct(scenario, steps, short_rate, np.empty(0))[0]
    moves = _barrier_distance(scenario) * math.sqrt(steps)
    # A barrier that acts from lower down is much like a firm that starts higher up.
    per_move = abs(today.worth[2] - today.worth[1]) / 2
    return today._replace(known_error=(math.ceil(moves) - moves) * per_move)


def _probabilities(scenario: Scenario, steps: int, horizons: Floats) -> Floats:
    batches = np.array_split(horizons, math.ceil(horizons.size / _HORIZONS_A_PASS))
    found = [_induct(scenario, steps, scenario.rate_model.x0, batch)[1] for batch in batches]
    return np.concatenate(found).clip(0, 1)


def _seconds(scenario: Scenario, steps: int) -> float:
    lattice = _Lattice(scenario, steps, scenario.rate_model.x0)
    nodes = lattice.rows * lattice.columns
    if nodes.max() > _MOST_NODES:
        return math.inf
    return _SECONDS_PER_NODE * float(nodes.sum()) + _SECONDS_PER_STEP * steps


def _span(scenario: Scenario) -> tuple[int, int, int]:
    # No two coupons may share a step.
    smallest = max(
        2, 0 if scenario.schedule.pays_continuously else scenario.schedule.coupon_dates.size
    )
    return smallest, max(_PAPERS_STEPS, round(_PAPERS_STEPS_A_YEAR * scenario.maturity)), 50_000


def _barrier_distance(scenario: Scenario) -> float:
    """From today's firm value down to a barrier, in deviations of X at maturity; 0 without one."""
    level = scenario.default.level or 0.0
    if not 0 < level < firm_to_face(scenario):
        return 0.0
    deviation = scenario.firm.volatility * math.sqrt(scenario.maturity)
    return math.log(firm_to_face(scenario) / level) / deviation


def _suited(scenario: Scenario, steps: int) -> int:
    """The most steps, up to `steps`, that put nodes on a barrier or just below it."""
    distance = _barrier_distance(scenario)
    moves = math.floor(distance * math.sqrt(steps + 1))
    return min(math.floor((moves / distance) ** 2), steps) if moves else steps


_METHOD = Method("binomial", _roll_back, _seconds, _span, _suited, _probabilities)
solve, value, sizes = _METHOD.solve, _METHOD.value, _METHOD.sizes
