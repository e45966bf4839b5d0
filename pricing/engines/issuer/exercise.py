"""The rights of one issue, which are bounds on its value. Amounts are per unit of its face.

The issuer calls when the bond is worth more than a called holder takes: the better of the call
price and the shares. Holders put or convert when it is worth less than that gives them.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from pricing.model.scenario import Scenario
from pricing.model.schedule import NO_CALL, NO_PUT, Schedule
from pricing.numerics.arrays import Flags, Floats
from pricing.numerics.jit import subroutine

ALIVE, WORK_FIELDS = 0, 3


class Rights(NamedTuple):
    """Those in force together. Prices are clean."""

    call: float
    put: float
    may_convert: bool
    trigger: float  # the least parity at which the call may be used

    @property
    def is_any(self) -> bool:
        return self.call < NO_CALL or self.put > NO_PUT or self.may_convert


NO_RIGHTS = Rights(NO_CALL, NO_PUT, False, -math.inf)


def _trigger(scenario: Scenario) -> float:
    call = scenario.bond.call
    return call.trigger if call and call.trigger is not None else -math.inf


def rights_during(scenario: Scenario, row: int) -> Rights:
    schedule = scenario.schedule
    call, put = float(schedule.call_during[row]), float(schedule.put_during[row])
    return Rights(call, put, schedule.converts_anytime, _trigger(scenario))


def rights_at_end(scenario: Scenario, row: int) -> Rights:
    """Those that can be used on the period's last day but not at any time, after its coupon."""
    schedule = scenario.schedule
    call, put = float(schedule.call_at_end[row]), float(schedule.put_at_end[row])
    return Rights(call, put, bool(converts_at_end(schedule)[row]), _trigger(scenario))


def converts_at_end(schedule: Schedule) -> Flags:
    is_open: Flags = schedule.is_coupon_date & (not schedule.converts_anytime)
    is_open[-1] = True
    return is_open & schedule.is_convertible


def ceiling(rights: Rights, accrued: float, parity: Floats) -> Floats:
    """What a called holder takes, wherever the trigger may be."""
    return np.maximum(rights.call + accrued, parity)


def floor(rights: Rights, accrued: float, parity: Floats) -> Floats:
    return np.maximum(rights.put + accrued, parity if rights.may_convert else -math.inf)


@subroutine
def exercise(
    rights: Rights, accrued: float, parity: Floats, averaged: bool, value: Floats, work: Floats
) -> None:
    """Use the rights on `value`, in place. `parity` is empty for a bond that does not convert.

    `work[ALIVE]` becomes the share of each node's cell in which the bond lives on. A kink that is
    `averaged` over its cell has an error that no longer depends on where in the cell it falls.
    Rights at any time leave no such kink.
    """
    alive, field, other, (size, rows) = work[ALIVE], work[1], work[2], value.shape
    cash, has_shares = rights.call + accrued, len(parity) > 0
    for i in range(size):
        for j in range(rows):
            alive[i, j], other[i, j] = 1.0, parity[i, j] if has_shares else 0.0
    if rights.call < NO_CALL:
        for i in range(size):
            for j in range(rows):
                taken = cash + _positive_part(other, i, j, cash, averaged and has_shares)[0]
                field[i, j] = value[i, j] - taken
        for i in range(size):
            for j in range(rows):
                gain, share = _positive_part(field, i, j, 0.0, averaged)
                allowed = 1.0
                if rights.trigger > 0:
                    allowed = _positive_part(other, i, j, rights.trigger, True)[1]
                value[i, j] -= allowed * gain
                alive[i, j] -= allowed * share
    for offer in range(2):
        if rights.may_convert if offer else rights.put > NO_PUT:
            for i in range(size):
                for j in range(rows):
                    field[i, j] = (other[i, j] if offer else rights.put + accrued) - value[i, j]
            for i in range(size):
                for j in range(rows):
                    gain, share = _positive_part(field, i, j, 0.0, averaged)
                    value[i, j] += gain
                    alive[i, j] *= 1 - share


@subroutine
def _positive_part(
    field: Floats, i: int, j: int, less: float, averaged: bool
) -> tuple[float, float]:
    """Of one node of `field` minus `less`, and the share of its cell in which that is positive."""
    own = field[i, j] - less
    if not averaged:
        return max(own, 0.0), 1.0 * (own > 1e-12)
    low, high = max(i - 1, 0), min(i + 1, field.shape[0] - 1)
    left, right = max(j - 1, 0), min(j + 1, field.shape[1] - 1)
    in_z = (field[high, j] - field[low, j]) / (high - low)
    in_x = (field[i, right] - field[i, left]) / (right - left)
    width = math.sqrt(in_z**2 + in_x**2) + 1e-12
    share = min(max(own / width + 0.5, 0.0), 1.0)
    return max(own, width * share**2 / 2 * (share < 1)), share
