"""Reading a bond that was solved in the short rate alone."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pricing.engines.solution import Values
from pricing.model import decisions
from pricing.model.coupons import SAME_DATE
from pricing.model.scenario import Scenario
from pricing.model.schedule import NO_CALL, NO_PUT, Schedule
from pricing.numerics.arrays import Floats, floats
from pricing.numerics.interpolation import taps

_ORDER = 6
_TOUCHING = 1e-12
_FEWEST_FREE = 8  # nodes, to place a boundary within its cell


class Holding(NamedTuple):
    """The bond's value at the rates where it is held. Below those it is called, and above put."""

    x: Floats
    values: Floats
    called_below: float = -math.inf
    put_above: float = math.inf
    call: float = NO_CALL  # with accrued interest, as is the next
    put: float = NO_PUT

    def read(self, x: Floats) -> tuple[Floats, Floats]:
        """The price and its slope."""
        price, slope = taps(self.x, x, _ORDER).of(self.values)
        if self.call == NO_CALL and self.put == NO_PUT:
            return price, slope
        is_called, is_put = x <= self.called_below, x >= self.put_above
        price = np.where(is_put, self.put, np.where(is_called, self.call, price))
        return price.clip(self.put, self.call), np.where(
            is_called | is_put, 0.0, np.minimum(slope, 0)
        )


def holding(schedule: Schedule, time: float, x: Floats, values: Floats, *passes: Floats) -> Holding:
    """Under the rights at any time that follow `time`. `passes` are those behind `values`.

    The curvature jumps on a boundary, so that becomes the last node, and no stencil spans it.
    """
    row = int(schedule.row_after(time))
    call, put = float(schedule.call_during[row]), float(schedule.put_during[row])
    if (call == NO_CALL and put == NO_PUT) or time > schedule.maturity - SAME_DATE:
        return Holding(x, values)
    accrued = float(schedule.accrued_in(row, time))
    call, put, found = call + accrued, put + accrued, floats([values, *passes])
    low = int((found.max(axis=0) >= call - _TOUCHING).sum())
    high = x.size - int((found.min(axis=0) <= put + _TOUCHING).sum())
    padded = np.concatenate([[-math.inf], x, [math.inf]])
    below = math.inf if low == x.size else padded[low]
    above = -math.inf if high == 0 else padded[high + 1]
    if high - low < _FEWEST_FREE:
        return Holding(x, values, below, above, call, put)
    # The node beside a boundary is the least accurate.
    kept = slice(low + (low > 0), high - (high < x.size))
    x, values = x[kept], values[kept]
    if math.isfinite(below):
        below = _contact(x[:3], call - values[:3])
        x, values = np.append(below, x), np.append(call, values)
    if math.isfinite(above):
        above = _contact(x[:-4:-1], values[:-4:-1] - put)
        x, values = np.append(x, above), np.append(values, put)
    return Holding(x, values, below, above, call, put)


def _contact(x: Floats, gaps: Floats) -> float:
    """Where the gap to a bound vanishes. It does so tangentially, so its root is smooth."""
    (a, b, c), (p, q, r) = x.tolist(), np.sqrt(np.maximum(gaps, 0.0)).tolist()
    if not p < q < r:
        return float(2 * a - b)
    slope = (b - a) / (q - p)
    found = a - p * slope + p * q * ((c - b) / (r - q) - slope) / (r - p)
    return float(a + (a - b) * min(max((found - a) / (a - b), 0.25), 4.0))


@dataclass(frozen=True, eq=False)
class OneFactorSolution:
    scenario: Scenario
    today: Holding
    x: Floats
    held: Floats  # of the finest pass, as `roll_back` leaves it
    error_estimate: float
    level: int

    def values(self, firm: Floats, rate: Floats) -> Values:
        today, across = self.today, np.ones(firm.size, int)
        outcome = np.where(rate <= today.called_below, decisions.CALL, decisions.HOLD)
        outcome[rate >= today.put_above] = decisions.PUT
        price, slope = (each[:, None] * across for each in today.read(rate))
        return Values(price, slope, np.zeros_like(price), outcome[:, None] * across)

    def regions(self, time: float, firm: Floats, rate: Floats) -> dict[int, Floats]:
        schedule = self.scenario.schedule
        row = int(schedule.row_before(time))
        held = holding(schedule, time, self.x, self.held[row + 1]) if time else self.today
        call, put = held.called_below - rate, rate - held.put_above
        if time:
            clean = held.read(rate)[0] - schedule.accrued_at_end[row]
            call = np.maximum(call, clean - schedule.call_at_end[row])
            put = np.maximum(put, schedule.put_at_end[row] - clean)
        fields = {decisions.CALL: call, decisions.PUT: put}
        return {n: np.outer(each.clip(-1, 1), np.ones(firm.size)) for n, each in fields.items()}

    def default_probabilities(self, horizons: Floats) -> Floats:
        return np.zeros(horizons.size)
