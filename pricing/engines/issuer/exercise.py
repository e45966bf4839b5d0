"""The rights of one issue, which are bounds on its value. Amounts are per unit of its face.

The issuer calls when the bond is worth more than a called holder takes: the better of the call
price and the shares. Holders put or convert when it is worth less than that gives them.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from pricing.model.scenario import Scenario
from pricing.model.schedule import NO_CALL, NO_PUT
from pricing.numerics.arrays import Floats, floats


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
    is_dated = not schedule.converts_anytime and bool(schedule.is_coupon_date[row])
    may_convert = schedule.is_convertible and (is_dated or row == schedule.end.size - 1)
    call, put = float(schedule.call_at_end[row]), float(schedule.put_at_end[row])
    return Rights(call, put, may_convert, _trigger(scenario))


def ceiling(rights: Rights, accrued: float, parity: Floats) -> Floats:
    """What a called holder takes, wherever the trigger may be."""
    return np.maximum(rights.call + accrued, parity)


def floor(rights: Rights, accrued: float, parity: Floats) -> Floats:
    return np.maximum(rights.put + accrued, parity if rights.may_convert else -math.inf)


def exercised(
    rights: Rights, accrued: float, held: Floats, parity: Floats, *, averaged: bool
) -> tuple[Floats, Floats]:
    """The bond's value, and the share of each node's cell in which it lives on.

    A kink that is `averaged` over its cell has an error that no longer depends on where in the
    cell it falls. Rights at any time leave no such kink.
    """
    value, alive = held, np.ones_like(held)
    if rights.call < NO_CALL:
        cash = rights.call + accrued
        taken = cash + _positive_part(parity - cash, averaged and bool(parity.any()))[0]
        gain, share = _positive_part(value - taken, averaged)
        allowed = _positive_part(parity - rights.trigger, True)[1] if rights.trigger > 0 else 1.0
        value, alive = value - allowed * gain, alive - allowed * share
    offers = [rights.put + accrued] * (rights.put > NO_PUT) + [parity] * rights.may_convert
    for offer in offers:
        gain, share = _positive_part(offer - value, averaged)
        value, alive = value + gain, alive * (1 - share)
    return value, alive


def _positive_part(field: Floats, averaged: bool) -> tuple[Floats, Floats]:
    """And the share of each cell in which it is positive."""
    if not averaged:
        return np.maximum(field, 0.0), floats(field > 1e-12)
    width = np.hypot(*np.gradient(field)) + 1e-12
    share = np.clip(field / width + 0.5, 0.0, 1.0)
    return np.maximum(field, width * share**2 / 2 * (share < 1)), share
