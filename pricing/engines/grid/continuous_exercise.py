"""Decisions taken at every time step, with their boundaries placed between nodes.

The side that chooses meets its payoff smoothly, so its gain from waiting is quadratic in the
distance to the boundary; that locates the boundary. The other side's value has a kink there, as
default probabilities do. Those fields are extended across the boundary, so that the
stencil sees it where it is rather than at the nearest node.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from pricing.engines.grid.choices import Moment, cells_away, choose, waiting_loss
from pricing.engines.grid.pins import pin_call, pin_put, pins_of
from pricing.model.decisions import (
    CALL,
    DEFAULT,
    FORCED_CONVERSION,
    HOLD,
    TIE,
    Terms,
    branch_line,
    outcome_of,
)
from pricing.numerics.arrays import Floats, Integers
from pricing.numerics.jit import helper, subroutine
from pricing.numerics.lanes import WIDTH, bits, load, lowest_bit

# A front is a row of a table: an exercised node, the step to its held neighbour, how far
# along that step the boundary lies, and whether the chooser's value meets the payoff smoothly.
ROW, COLUMN, ROW_STEP, COLUMN_STEP, OFFSET, SMOOTH = range(6)
FRONT_WIDTH = 6
_MOST_BEND = 0.4


@helper
def choosers_field(branch: int, terms: Terms, worth_field: int) -> tuple[int, float]:
    """The field of the side that chose `branch`, and the sign that makes waiting a gain."""
    outcome = outcome_of(branch)
    if outcome in (CALL, FORCED_CONVERSION) or (outcome == DEFAULT and terms.may_default):
        return 0, -1.0
    return worth_field, 1.0


@subroutine
def decide_now(moment: Moment, fields: Floats, branches: Integers) -> None:
    """Decide at every node, in place."""
    choose(moment.payoffs, moment.discount, fields, moment.worth_field, branches)
    pin_call(moment, fields, branches)
    pin_put(moment, fields, branches)


@subroutine
def find_fronts(moment: Moment, fields: Floats, branches: Integers, fronts: Floats) -> int:
    """Fill `fronts` with the exercised nodes that border held ones, and count them."""
    terms, accrued, firm, worth_field = moment[:4]
    rows, columns = branches.shape
    pins = pins_of(terms, accrued, firm)
    count = 0
    for j in range(rows):
        below, above = max(j - 1, 0) * columns, min(j + 1, rows - 1) * columns
        for first in range(1, columns - 1, WIDTH):
            # The last vector steps back to stay inside the row.
            start = min(first, columns - 1 - WIDTH)
            node = j * columns + start
            acts = load(branches, node) > HOLD
            if not bits(acts):
                continue
            beside = load(branches, node - 1) * load(branches, node + 1)
            across = load(branches, below + start) * load(branches, above + start)
            found = bits(acts & ~(beside * across > HOLD)) >> (first - start)
            while found and count < fronts.shape[0]:
                i = first + lowest_bit(found)
                found &= found - 1
                chooser, sign = choosers_field(branches[j, i], terms, worth_field)
                fixed, share = branch_line(branches[j, i], terms, accrued, chooser, worth_field)
                gain = _Gain(fields[chooser], sign, fixed, share, moment)
                count += _locate(gain, branches, j, i, pins, fronts[count])
    return count


class _Gain(NamedTuple):
    """The chooser's gain from waiting is sign × (values - fixed - share × firm)."""

    values: Floats
    sign: float
    fixed: float
    share: float
    moment: Moment


@helper
def _gain_at(gain: _Gain, j: int, i: int) -> float:
    return float(gain.sign * (gain.values[j, i] - gain.fixed - gain.share * gain.moment.firm[i]))


@helper
def holds(branches: Integers, j: int, i: int) -> bool:
    return bool(0 <= j < branches.shape[0] and 0 <= i < branches.shape[1] and not branches[j, i])


@helper
def _locate(
    gain: _Gain, branches: Integers, j: int, i: int, pins: tuple[float, float], front: Floats
) -> int:
    """Fill in the front at an exercised node. Returns 0 if it has no two held nodes in line."""
    # The direction that matters is the one along which a step brings in the most.
    most, row_step, column_step, own = -1.0, 0, 0, _gain_at(gain, j, i)
    for direction in range(4):
        dj = (direction >> 1) * (2 * (direction & 1) - 1)
        di = (1 - (direction >> 1)) * (2 * (direction & 1) - 1)
        if holds(branches, j + dj, i + di) and holds(branches, j + 2 * dj, i + 2 * di):
            flow = abs(_gain_at(gain, j + dj, i + di) - own) * (
                gain.moment.mixing[j] if dj else 1.0
            )
            if flow > most:
                most, row_step, column_step = flow, dj, di
    if most < 0:
        return 0
    row, column = j + row_step, i + column_step
    first, second = (
        _gain_at(gain, row, column),
        _gain_at(gain, row + row_step, column + column_step),
    )
    loss = waiting_loss(gain.moment.payoffs, int(gain.sign > 0), column, gain.moment.discount[row])
    # Had the neighbour's gain not been restored, this gain here would have given it the same.
    away = cells_away(first, loss)
    own += second * ((1 - away) / (1 + away)) ** 2
    steepest, further = first - own, second - own if first > 0 else 0.0
    offset, smooth = 0.0, False
    pinned = (pins[0] - i) * column_step, (pins[1] - i) * column_step
    if 0 < pinned[0] <= 1 or 0 < pinned[1] <= 1:
        offset = pinned[0] if 0 < pinned[0] <= 1 else pinned[1]
    # Where the chooser is indifferent, the gains are rounding errors and locate nothing.
    elif further > 2 * steepest and abs(loss) > TIE:
        bend, twist = (further - 2 * steepest) / 2, 0.0
        if holds(branches, j + 3 * row_step, i + 3 * column_step):
            third = _gain_at(gain, j + 3 * row_step, i + 3 * column_step) - own
            twist = min(max((third - 3 * further + 3 * steepest) / 6, -bend / 6), bend / 6)
        slope, curve = steepest - bend + 2 * twist, 2 * bend - 6 * twist
        vertex = -2 * slope / (curve + math.sqrt(max(curve**2 - 12 * twist * slope, 0.0)))
        offset, smooth = max(min(vertex, 0.6), -0.75), True
    front[ROW], front[COLUMN], front[ROW_STEP], front[COLUMN_STEP] = j, i, row_step, column_step
    front[OFFSET], front[SMOOTH] = offset, smooth
    return 1


@helper
def node_along(fronts: Floats, n: int, away: int) -> tuple[int, int]:
    """The row and column `away` steps from a front, towards holding."""
    row = fronts[n, ROW] + away * fronts[n, ROW_STEP]
    return int(row), int(fronts[n, COLUMN] + away * fronts[n, COLUMN_STEP])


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
    # Where the field bends too fast for the grid, following the bend would feed on itself.
    bend = min(max(far - near, -_MOST_BEND * abs(near)), _MOST_BEND * abs(near))
    return -(depth + offset) * (near - (1 + depth) * bend)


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
            chooser = choosers_field(branch, terms, worth_field)[0]
            for field in range(fields.shape[0]):
                if field != chooser:
                    fixed, share = branch_line(branch, terms, accrued, field, worth_field)
                    first = fields[field, j + dj, i + di] - fixed - share * firm[i + di]
                    second = (
                        fields[field, j + 2 * dj, i + 2 * di] - fixed - share * firm[i + 2 * di]
                    )
                    gap = continued_gap(first, second, fronts[n, OFFSET], depth)
                    fields[field, row, column] = fixed + share * firm[column] + gap
