"""One instant's decisions at every node.

What each side can get depends on the firm's value alone. So the rules are asked once for each
column, and each node then only compares its values with that column's entries.

Deciding once a step, on nodes, undervalues a right that can be used at any time. Beside its
boundary the gain from waiting is a parabola, which one step's average flattens by an amount that
depends only on what a step of waiting loses. Putting that back removes most of the error, both its
part in proportion to the step and its ripple as a boundary crosses cells.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from pricing.model.decisions import (
    DEFAULT,
    HOLD,
    Terms,
    acting_point,
    branch_value,
    holders_act,
    issuer_acts,
    outcome_of,
)
from pricing.numerics.arrays import Floats, Integers
from pricing.numerics.jit import as_int, helper, subroutine
from pricing.numerics.lanes import WIDTH, Lanes, aligned, bits, copies, load, root, store, where

# For each side and column: the value past which it acts, the value from which it nearly does, the
# result, and what a step of waiting loses, as a multiple of the discount factor plus a constant.
_LIMIT, _NEAR, _BRANCH, _COST, _WORTH, _DEFAULTED, _PER_DISCOUNT, _LOSS = range(8)
_ENTRIES = 8
_BLOCK = 2 * _ENTRIES * WIDTH  # the entries of one vector of columns lie together
_HUGE = 1e300
# In units of the loss, the gains from waiting of a node on the boundary and of one a cell from it.
_ON_BOUNDARY, _CELL_AWAY = -0.5, 3.0


class Instant(NamedTuple):
    terms: Terms
    accrued: float
    paid: float  # a coupon that the values include, and that is paid whatever is decided
    tag: int  # added to each branch taken


class Waiting(NamedTuple):
    """One step of holding on."""

    discount: Floats  # on each row; empty if decisions are taken on a date, not at any time
    firm_kept: float  # the share of the firm that is not paid out
    coupon_flow: float
    accrual: float


class Moment(NamedTuple):
    """An instant of continuous exercise."""

    terms: Terms
    accrued: float
    firm: Floats
    worth_field: int
    payoffs: Floats  # filled for these terms
    discount: Floats  # these two as in the lattice's `Branching`
    mixing: Floats


def payoff_tables(columns: int) -> Floats:
    """Space for the present payoffs, and for those at the two ends of an interval."""
    if columns % WIDTH:
        raise ValueError(f"A grid's columns must be a multiple of {WIDTH}, not {columns}.")
    return aligned((3, columns // WIDTH, 2, _ENTRIES, WIDTH))


@helper
def _may_act(terms: Terms, side: int) -> bool:
    if side:
        return terms.put_price > -math.inf or terms.may_convert
    return terms.call_price < math.inf or terms.may_default


@subroutine
def _fill(
    now: Instant, waiting: Waiting, firm: Floats, payoffs: Floats, first: int, stop: int
) -> None:
    """The blocks of columns from `first` to `stop`."""
    terms, accrued, discount = now.terms, now.accrued, waiting.discount
    for side in range(2):
        sign, may_act = 1.0 - 2 * side, _may_act(terms, side)
        for block in range(first, stop):
            entries = payoffs[block, side]
            if not may_act:
                for entry in range(_ENTRIES):
                    store(entries, entry * WIDTH, sign * _HUGE if entry <= _NEAR else 0.0)
                continue
            for n in range(WIDTH):
                value, so_far = firm[block * WIDTH + n], (HOLD, -_HUGE, -_HUGE, 0.0)
                if not side:
                    so_far = issuer_acts(terms, accrued, _HUGE, _HUGE, value)
                branch, cost, worth, _ = holders_act(terms, accrued, so_far, value)
                own, amount = (branch, worth) if side else (so_far[0], so_far[1])
                per_discount = loss = largest = 0.0
                if discount.size and own == branch != HOLD:
                    fixed = branch_value(own, terms, accrued, 0.0, side, 1)
                    later = branch_value(own, terms, accrued + waiting.accrual, 0.0, side, 1)
                    per_discount = sign * (later + waiting.coupon_flow / 2)
                    loss = (amount - fixed) * waiting.firm_kept + waiting.coupon_flow / 2 - amount
                    loss *= sign
                    largest = max(per_discount * discount[0], per_discount * discount[-1]) + loss
                limit = acting_point(terms, own, amount, side == 1) + now.paid
                entries[_LIMIT, n] = limit
                entries[_NEAR, n] = limit - sign * _CELL_AWAY * max(largest, 0.0)
                entries[_BRANCH, n] = branch + now.tag
                entries[_COST, n], entries[_WORTH, n] = cost + now.paid, worth + now.paid
                entries[_DEFAULTED, n] = 1.0 if outcome_of(branch) == DEFAULT else 0.0
                entries[_PER_DISCOUNT, n], entries[_LOSS, n] = per_discount, loss


@helper
def fill_payoffs(now: Instant, waiting: Waiting, firm: Floats, tables: Floats) -> bool:
    """Returns whether either side has a choice."""
    if not (_may_act(now.terms, 0) or _may_act(now.terms, 1)):
        return False
    _fill(now, waiting, firm, tables[0], as_int(0), tables.shape[1])
    return True


@helper
def plan_payoffs(
    now: Instant, steps_left: int, waiting: Waiting, firm: Floats, tables: Floats
) -> None:
    """As `fill_payoffs`, and prepare `update_payoffs` for the steps back from here."""
    for which in range(3 if waiting.accrual else 1):
        accrued = now.accrued - (which == 2) * steps_left * waiting.accrual
        instant = Instant(now.terms, accrued, now.paid, now.tag)
        _fill(instant, waiting, firm, tables[which], as_int(0), tables.shape[1])


@subroutine
def update_payoffs(
    now: Instant, share_left: float, waiting: Waiting, firm: Floats, tables: Floats
) -> None:
    """Amounts are linear in accrued interest wherever the branch stays the same."""
    for block in range(tables.shape[1]):
        present, late, early = tables[0, block], tables[1, block], tables[2, block]
        changes = 0
        for side in range(2):
            at = (side * _ENTRIES + _BRANCH) * WIDTH
            changes |= bits((load(late, at) < load(early, at)) | (load(late, at) > load(early, at)))
        if changes:
            _fill(now, waiting, firm, tables[0], block, block + 1)
            continue
        for at in range(0, _BLOCK, WIDTH):
            store(present, at, load(early, at) + share_left * (load(late, at) - load(early, at)))


@helper
def _entry(payoffs: Floats, side: int, entry: int, column: int) -> Lanes:
    """`column` is the first of a block."""
    return load(payoffs, column * (_BLOCK // WIDTH) + (side * _ENTRIES + entry) * WIDTH)


@helper
def _weigh(payoffs: Floats, side: int, column: int, discount: float, gain: Lanes) -> Lanes:
    """Where a side acts, and the part of its gain from waiting that must then be put back.

    With a right at any time, it acts on the node nearest its boundary, on either side of that.
    """
    loss = discount * _entry(payoffs, side, _PER_DISCOUNT, column) + _entry(
        payoffs, side, _LOSS, column
    )
    beside = (gain > _ON_BOUNDARY * loss) & (gain < _CELL_AWAY * loss)
    if not bits(beside):
        return gain < 0, copies(0.0)
    # A node u cells from the boundary has the gain 3u², and comes out of a step (1 - u)²/2 short.
    away = 0.2 * (root(6 + 10 * gain / loss) - 1)
    acts = (gain < 0) | (beside & (away < 0.5))
    return acts, where(beside, _CELL_AWAY * loss * away * away - where(acts, 0.0, gain), 0.0)


@helper
def waiting_loss(tables: Floats, side: int, column: int, discount: float) -> float:
    """What a side that would act loses by waiting one step."""
    entries, lane = tables[0, column // WIDTH, side], column % WIDTH
    return float(discount * entries[_PER_DISCOUNT, lane] + entries[_LOSS, lane])


@helper
def cells_away(gain: float, loss: float) -> float:
    """How far from its boundary a restored gain puts a node; at most 1."""
    return math.sqrt(gain / (_CELL_AWAY * loss)) if 0 <= gain < _CELL_AWAY * loss else 1.0


@subroutine
def choose(
    payoffs: Floats, discount: Floats, fields: Floats, worth_field: int, branches: Integers
) -> None:
    """Decide at every node, in place. With no `discount`, nodes that hold keep their branch."""
    rows, columns = branches.shape
    size, is_anytime = branches.size, discount.size > 0
    has_probabilities, worth_at = fields.shape[0] > worth_field + 1, worth_field * size
    for j in range(rows):
        factor = discount[j] if is_anytime else 0.0
        for i in range(0, columns, WIDTH):
            node = j * columns + i
            cost, worth = load(fields, node), load(fields, worth_at + node)
            issuer_is_near = bits(cost > _entry(payoffs, 0, _NEAR, i))
            holders_are_near = bits(worth < _entry(payoffs, 1, _NEAR, i))
            if not issuer_is_near | holders_are_near:
                if is_anytime:
                    store(branches, node, HOLD)
                continue
            branch = copies(HOLD) if is_anytime else load(branches, node)
            issuer = holders = copies(0.0) < 0
            saved, holders_gain = copies(0.0), worth - _entry(payoffs, 1, _LIMIT, i)
            if issuer_is_near:
                gain = _entry(payoffs, 0, _LIMIT, i) - cost
                issuer, saved = _weigh(payoffs, 0, i, factor, gain)
                branch = where(issuer, _entry(payoffs, 0, _BRANCH, i), branch)
                cost = where(issuer, _entry(payoffs, 0, _COST, i), cost) - saved
                worth = where(issuer, _entry(payoffs, 0, _WORTH, i), worth)
                worth = worth if worth_field else worth - saved
            if holders_are_near:
                holders, gained = _weigh(payoffs, 1, i, factor, holders_gain)
                holders = holders & ~issuer
                branch = where(holders, _entry(payoffs, 1, _BRANCH, i), branch)
                cost = where(holders, _entry(payoffs, 1, _COST, i), cost)
                worth = where(holders, _entry(payoffs, 1, _WORTH, i), worth) + where(
                    issuer, 0.0, gained
                )
            store(branches, node, branch)
            store(fields, node, cost)
            store(fields, worth_at + node, worth)
            if has_probabilities:
                defaulted = where(
                    issuer, _entry(payoffs, 0, _DEFAULTED, i), _entry(payoffs, 1, _DEFAULTED, i)
                )
                at = worth_at + size + node
                while at < fields.size:
                    store(fields, at, where(issuer | holders, defaulted, load(fields, at)))
                    at += size
