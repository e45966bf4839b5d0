"""Boundaries that are kinks in a payoff, at a known firm value.

One is where a call starts to force conversion, the other where a put starts to bankrupt the firm.
With a right at any time, the nodes beside each are pinned to it.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from pricing.engines.grid.choices import Moment
from pricing.model.decisions import (
    CALL,
    DEFAULT,
    FORCED_CONVERSION,
    HOLD,
    PUT,
    TIE,
    Terms,
    forcing_value,
    issuer_acts,
    lowest_value_paying_put,
    outcome_of,
)
from pricing.numerics.arrays import Floats, Integers
from pricing.numerics.jit import helper, subroutine
from pricing.numerics.lanes import WIDTH, store


@helper
def place_of(firm: Floats, value: float) -> float:
    """Where `value` lies in node numbers; far outside the grid if it is infinite."""
    if not firm[0] < value < firm[-1]:
        return -10.0
    return math.log(value / firm[0]) / math.log(firm[1] / firm[0])


class _Pin(NamedTuple):
    """The parabola through a pin and the two nodes beyond node `column`, read at that node."""

    column: int
    away: int
    amount: float  # the pin's part
    on_near: float
    on_far: float


@helper
def _pin_beside(firm: Floats, value: float, amount: float, column: int, away: int) -> _Pin:
    here, near = firm[column] - value, firm[column + away] - value
    far = firm[column + 2 * away] - value
    on_near = here * (here - far) / (near * (near - far))
    on_far = here * (here - near) / (far * (far - near))
    return _Pin(column, away, (1 - on_near - on_far) * amount, on_near, on_far)


@helper
def _pinned(pin: _Pin, fields: Floats, field: int, worth_field: int, j: int) -> float:
    near, far = fields[field, j, pin.column + pin.away], fields[field, j, pin.column + 2 * pin.away]
    return float((field <= worth_field) * pin.amount + pin.on_near * near + pin.on_far * far)


@helper
def _holders_gain(pin: _Pin, fields: Floats, worth_field: int, j: int) -> float:
    pinned = _pinned(pin, fields, worth_field, worth_field, j)
    return float(pinned - fields[worth_field, j, pin.column])


@helper
def _fix(pin: _Pin, fields: Floats, branches: Integers, worth_field: int, j: int) -> None:
    branches[j, pin.column] = HOLD
    for field in range(fields.shape[0]):
        fields[field, j, pin.column] = _pinned(pin, fields, field, worth_field, j)


@helper
def pin_call(moment: Moment, fields: Floats, branches: Integers) -> None:
    """Call where that starts to force conversion, if it beats the issuer's choice at a node."""
    terms, accrued, firm, worth_field = moment[:4]
    value = forcing_value(terms, accrued)
    below = math.floor(place_of(firm, value))
    for side in range(2):
        i, away = below + side, 2 * side - 1
        if not (0 <= below < firm.size - 1 and i > 0 and 0 <= i + 2 * away < firm.size):
            continue
        pin = _pin_beside(firm, value, terms.call_price + accrued, i, away)
        for j in range(fields.shape[1]):
            is_free = outcome_of(branches[j, i]) in (HOLD, CALL, FORCED_CONVERSION)
            if is_free and _pinned(pin, fields, 0, worth_field, j) < fields[0, j, i] - TIE:
                _fix(pin, fields, branches, worth_field, j)


@subroutine
def pin_put(moment: Moment, fields: Floats, branches: Integers) -> None:
    """Put just before that would bankrupt the firm, if it suits holders on either side."""
    terms, accrued, firm, worth_field = moment[:4]
    value, amount = lowest_value_paying_put(terms, accrued), terms.put_price + accrued
    i = math.floor(place_of(firm, value))
    if not 2 <= i < firm.size - 3:
        return
    lower = _pin_beside(firm, value, amount, i, -1)
    upper = _pin_beside(firm, value, amount, i + 1, 1)
    for j in range(fields.shape[1]):
        above, below = outcome_of(branches[j, i + 1]), outcome_of(branches[j, i])
        suits_above = _holders_gain(upper, fields, worth_field, j) > TIE
        suits_below = _holders_gain(lower, fields, worth_field, j) > TIE
        if not (above == PUT or (above == HOLD and suits_above) or (below == HOLD and suits_below)):
            continue
        if above == HOLD or (above == PUT and suits_above):
            _fix(upper, fields, branches, worth_field, j)
        if below != HOLD:
            continue
        # Shareholders get nothing at the pin, so they may default right up to it.
        _fix(lower, fields, branches, worth_field, j)
        cost, worth = fields[0, j, i] + 2 * TIE, fields[worth_field, j, i]
        branch, cost, worth, _ = issuer_acts(terms, accrued, cost, worth, firm[i])
        if branch != HOLD:
            branches[j, i], fields[0, j, i], fields[worth_field, j, i] = branch, cost, worth
            for field in range(worth_field + 1, fields.shape[0]):
                fields[field, j, i] = 1.0


@helper
def restart_put(moment: Moment, fields: Floats, branches: Integers) -> None:
    """Pin the put as soon as a payment is made, lest default below the pin leak past it."""
    if lowest_value_paying_put(moment.terms, moment.accrued) < math.inf:
        for node in range(0, branches.size, WIDTH):
            store(branches, node, HOLD)
        pin_put(moment, fields, branches)


@helper
def pins_of(terms: Terms, accrued: float, firm: Floats) -> tuple[float, float]:
    """The call's pin and the put's, in node numbers."""
    put = lowest_value_paying_put(terms, accrued)
    return place_of(firm, forcing_value(terms, accrued)), place_of(firm, put)


@helper
def _toward_pin(row: Floats, node: int, away: int, cells: float) -> tuple[float, float]:
    """A row's value, and its change per cell, `cells` past `node` from the side `away`."""
    change = row[node] - row[node + away]
    bend = change - row[node + away] + row[node + 2 * away]
    return row[node] + cells * change, change + (cells + 0.5) * bend


@subroutine
def release_pins(
    after: Terms, before: Terms, accrued: float, firm: Floats, fields: Floats, branches: Integers
) -> None:
    """Where a strike starts, share the kink or the jump on its pin between the two nodes.

    Earlier steps sum over it, and must see it where it is. The shares are Euler-Maclaurin's.
    """
    later, earlier = pins_of(after, accrued, firm), pins_of(before, accrued, firm)
    for pin in range(2):
        i = math.floor(later[pin])
        if later[pin] == earlier[pin] or not 2 <= i < firm.size - 3:
            continue
        at = later[pin] - i
        for j in range(fields.shape[1]):
            # Default can reach up to where a put would bankrupt the firm.
            jumps = outcome_of(branches[j, i]) == DEFAULT != outcome_of(branches[j, i + 1])
            for field in range(fields.shape[0]):
                row = fields[field, j]
                below, rise = _toward_pin(row, i, -1, at)
                above, fall = _toward_pin(row, i + 1, 1, 1 - at)
                jump = above - below if jumps and pin else 0.0
                kink = -(rise + fall) * (at * at - at + 1 / 6) / 2
                row[i] += (1 - at) * (jump * (1 - at) / 2 + kink)
                row[i + 1] += at * (kink - jump * at / 2)
