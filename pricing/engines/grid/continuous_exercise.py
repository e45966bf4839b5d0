"""Decisions taken at every time step, with their boundaries placed between nodes.

The side that chooses meets its payoff smoothly, so its gain from waiting is quadratic in the
distance to the boundary; that locates the boundary. The other side's value has a kink there, as
default probabilities do. Those fields are extended linearly across the boundary, so that the
stencil sees it where it is rather than at the nearest node.

Two boundaries are kinks in a payoff, at a known firm value: where a call starts to force
conversion, and where a put starts to bankrupt the firm. Neighbouring nodes are pinned to them.
"""

from __future__ import annotations

import math

from pricing.arrays import Floats, Integers
from pricing.decisions import (
    CALL,
    DEFAULT,
    FORCED_CONVERSION,
    HOLD,
    PUT,
    TIE,
    Terms,
    branch_value,
    decide,
    forcing_value,
    lowest_value_paying_put,
    outcome_of,
)
from pricing.jit import helper, subroutine

# A front is a row of a table: an exercised node, the step to its held neighbour, how far
# along that step the boundary lies, and whether the chooser's value meets the payoff smoothly.
ROW, COLUMN, ROW_STEP, COLUMN_STEP, OFFSET, SMOOTH = range(6)
FRONT_WIDTH = 6


@helper
def _choosers_field(branch: int, terms: Terms, worth_field: int) -> tuple[int, float]:
    """The field of the side that chose `branch`, and the sign that makes waiting a gain."""
    outcome = outcome_of(branch)
    if outcome in (CALL, FORCED_CONVERSION) or (outcome == DEFAULT and terms.may_default):
        return 0, -1.0
    return worth_field, 1.0


@helper
def _position(firm: Floats, value: float) -> float:
    """Where `value` lies in node numbers; far outside the grid if it is infinite."""
    if not firm[0] < value < firm[-1]:
        return -10.0
    return math.log(value / firm[0]) / math.log(firm[1] / firm[0])


@subroutine
def _pin(
    firm: Floats,
    fields: Floats,
    branches: Integers,
    worth_field: int,
    value: float,
    amount: float,
    by_holders: bool,
) -> None:
    """End the bond for `amount` at a firm value between nodes, where that suits the chooser."""
    below = math.floor(_position(firm, value))
    chooser, sign = (worth_field, 1.0) if by_holders else (0, -1.0)
    for side in range(2):
        i, away = below + side, 2 * side - 1
        if not (0 <= below < firm.size - 1 and i > 0 and 0 <= i + 2 * away < firm.size):
            continue
        # The parabola through the pin and the next two nodes beyond node i.
        here, near, far = firm[i] - value, firm[i + away] - value, firm[i + 2 * away] - value
        on_near = here * (here - far) / (near * (near - far))
        on_far = here * (here - near) / (far * (far - near))
        on_pin = 1 - on_near - on_far
        for j in range(fields.shape[1]):
            # The pin can beat the chooser's own exercise at the node, but not the other side's.
            outcome = outcome_of(branches[j, i])
            own = outcome == PUT if by_holders else outcome in (CALL, FORCED_CONVERSION)
            pinned = on_pin * amount + on_near * fields[chooser, j, i + away]
            pinned += on_far * fields[chooser, j, i + 2 * away]
            if not (outcome == HOLD or own) or sign * (pinned - fields[chooser, j, i]) < TIE:
                continue
            branches[j, i] = HOLD
            for field in range(fields.shape[0]):
                fields[field, j, i] = (
                    (on_pin * amount if field <= worth_field else 0.0)
                    + on_near * fields[field, j, i + away]
                    + on_far * fields[field, j, i + 2 * away]
                )


@subroutine
def decide_now(
    terms: Terms, accrued: float, firm: Floats, fields: Floats, worth_field: int, branches: Integers
) -> None:
    """Decide at every node, in place."""
    for j in range(fields.shape[1]):
        if worth_field == 0:
            for i in range(firm.size):
                value = fields[0, j, i]
                branches[j, i], _, fields[0, j, i], _ = decide(
                    terms, accrued, value, value, firm[i]
                )
        else:
            for i in range(firm.size):
                branches[j, i], fields[0, j, i], fields[1, j, i], _ = decide(
                    terms, accrued, fields[0, j, i], fields[1, j, i], firm[i]
                )
        for field in range(worth_field + 1, fields.shape[0]):
            for i in range(firm.size):
                ended = 1.0 if outcome_of(branches[j, i]) == DEFAULT else 0.0
                fields[field, j, i] = fields[field, j, i] if branches[j, i] == HOLD else ended
    for by_holders in range(2):
        if by_holders:
            value, strike = lowest_value_paying_put(terms, accrued), terms.put_price
        else:
            value, strike = forcing_value(terms, accrued), terms.call_price
        _pin(firm, fields, branches, worth_field, value, strike + accrued, by_holders == 1)


@subroutine
def find_fronts(
    terms: Terms,
    accrued: float,
    firm: Floats,
    fields: Floats,
    worth_field: int,
    branches: Integers,
    fronts: Floats,
) -> int:
    """Fill `fronts` with the exercised nodes that border held ones, and count them."""
    rows, columns = branches.shape
    forcing = _position(firm, forcing_value(terms, accrued))
    bankrupting = _position(firm, lowest_value_paying_put(terms, accrued))
    count = 0
    for j in range(rows):
        below, above = max(j - 1, 0), min(j + 1, rows - 1)
        for i in range(1, columns - 1):
            branch = branches[j, i]
            neighbours = min(branches[j, i - 1], branches[j, i + 1])
            if branch == HOLD or min(neighbours, branches[below, i], branches[above, i]) != HOLD:
                continue
            chooser, sign = _choosers_field(branch, terms, worth_field)
            # The direction in which the gain grows fastest is the closest to the normal.
            steepest, further, row_step, column_step = -math.inf, 0.0, 0, 0
            for direction in range(4):
                dj = (direction >> 1) * (2 * (direction & 1) - 1)
                di = (1 - (direction >> 1)) * (2 * (direction & 1) - 1)
                if not (0 <= j + 2 * dj < rows and 0 <= i + 2 * di < columns):
                    continue
                if branches[j + dj, i + di] != HOLD or branches[j + 2 * dj, i + 2 * di] != HOLD:
                    continue
                first = second = 0.0
                for away in range(1, 3):
                    column = i + away * di
                    payoff = branch_value(
                        branch, terms, accrued, firm[column], chooser, worth_field
                    )
                    first, second = second, sign * (fields[chooser, j + away * dj, column] - payoff)
                if abs(first) > steepest:
                    steepest, row_step, column_step = abs(first), dj, di
                    further = second if first > 0 else 0.0
            if steepest < 0 or count == fronts.shape[0]:
                continue
            offset, smooth = 0.0, False
            pinned = (forcing - i) * column_step, (bankrupting - i) * column_step
            if 0 < pinned[0] <= 1 or 0 < pinned[1] <= 1:
                offset = pinned[0] if 0 < pinned[0] <= 1 else pinned[1]
            elif further > 2 * steepest:
                bend = (further - 2 * steepest) / 2
                twist = 0.0
                row, column = j + 3 * row_step, i + 3 * column_step
                if 0 <= row < rows and 0 <= column < columns and branches[row, column] == HOLD:
                    payoff = branch_value(
                        branch, terms, accrued, firm[column], chooser, worth_field
                    )
                    third = sign * (fields[chooser, row, column] - payoff)
                    twist = min(max((third - 3 * further + 3 * steepest) / 6, -bend / 6), bend / 6)
                slope, curve = steepest - bend + 2 * twist, 2 * bend - 6 * twist
                vertex = -2 * slope / (curve + math.sqrt(max(curve**2 - 12 * twist * slope, 0.0)))
                vertex = min(vertex, 0.6)
                offset, smooth = max(vertex, -0.75), True
            fronts[count, ROW], fronts[count, COLUMN] = j, i
            fronts[count, ROW_STEP], fronts[count, COLUMN_STEP] = row_step, column_step
            fronts[count, OFFSET], fronts[count, SMOOTH] = offset, smooth
            count += 1
    return count


@helper
def front_at(
    fronts: Floats, n: int, depth: int, branches: Integers
) -> tuple[int, int, int, int, int]:
    """A front's branch, node and step. The branch is HOLD if it cannot be extended to `depth`."""
    j, i = int(fronts[n, ROW]), int(fronts[n, COLUMN])
    dj, di = int(fronts[n, ROW_STEP]), int(fronts[n, COLUMN_STEP])
    row, column = j - depth * dj, i - depth * di
    inside = 0 <= row < branches.shape[0] and 0 < column < branches.shape[1]
    extends = fronts[n, SMOOTH] != 0 and inside and branches[row, column] == branches[j, i]
    return (branches[j, i] if extends else HOLD), j, i, dj, di


@helper
def continued_gap(first: float, second: float, offset: float, depth: int) -> float:
    """A field less its payoff, `depth` nodes behind a front, from the two held nodes ahead."""
    near, far = first / (1 - offset), second / (2 - offset)
    return -(depth + offset) * (near - (1 + depth) * (far - near))


@subroutine
def extend_across_fronts(
    terms: Terms,
    accrued: float,
    firm: Floats,
    fields: Floats,
    worth_field: int,
    branches: Integers,
    fronts: Floats,
) -> None:
    """Continue each kinked field two nodes into the exercised region."""
    # Deeper nodes first, so that a node on a front keeps the value from its own front.
    for depth in range(1, -1, -1):
        for n in range(fronts.shape[0]):
            branch, j, i, dj, di = front_at(fronts, n, depth, branches)
            if branch == HOLD:
                continue
            row, column = j - depth * dj, i - depth * di
            chooser = _choosers_field(branch, terms, worth_field)[0]
            for field in range(fields.shape[0]):
                if field != chooser:
                    here = branch_value(branch, terms, accrued, firm[column], field, worth_field)
                    there = branch_value(branch, terms, accrued, firm[i + di], field, worth_field)
                    far = branch_value(branch, terms, accrued, firm[i + 2 * di], field, worth_field)
                    first = fields[field, j + dj, i + di] - there
                    second = fields[field, j + 2 * dj, i + 2 * di] - far
                    gap = continued_gap(first, second, fronts[n, OFFSET], depth)
                    fields[field, row, column] = here + gap
