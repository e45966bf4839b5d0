"""Who calls, defaults, converts or puts, and what each side then gets.

Two values travel back in time together: `cost`, what the debt costs shareholders, and `worth`,
what holders get. They differ when default destroys value. Cost decides default and call; worth
decides conversion and put. Amounts are per unit of face.

Every settlement is linear in the firm's value. `decide` returns a *branch*, which packs the
outcome with the linear pieces that each side receives, so an engine can extend a branch past
its boundary and integrate across the kink or jump there.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from pricing.numerics.arrays import Floats, Integers
from pricing.numerics.jit import helper, kernel

HOLD, DEFAULT, CALL, FORCED_CONVERSION, CONVERSION, PUT = range(6)
OUTCOME_NAMES = {
    DEFAULT: "default",
    CALL: "call",
    FORCED_CONVERSION: "forced_conversion",
    CONVERSION: "conversion",
    PUT: "put",
}
OUTCOME_MASK = 7
_NOTHING, _SALVAGE, _CAP, _SHARES, _FIRM, _CALL_PRICE, _SHARES_AND_COUPON, _PUT_PRICE = range(8)
# A gain smaller than rounding error is no reason to act.
TIE = 1e-11
_NO_MARGIN = 1e3
# The branch, the new cost and worth, and the slack: the margin of the closest call, which vanishes
# on a boundary.
Choice = tuple[int, float, float, float]


class Terms(NamedTuple):
    """The rights and amounts in force at one instant."""

    coupon: float  # due now, and paid on top of a call, put or conversion
    call_price: float  # infinite without a call
    put_price: float  # minus infinity without a put
    ratio: float
    may_convert: bool
    may_default: bool
    put_may_bankrupt: bool
    salvage_share: float
    fixed_cost: float
    recovery_cap: float
    host_share: float
    shareholders_keep_rest: bool
    # With a choice at any time, nobody acts while the coupon and the payout make waiting pay. Were
    # that left to the values, their smallest error could move the other side's by a lot.
    defaults_below: float = math.inf
    converts_above: float = 0.0
    # Holders who convert an instant before a default recover the same, but cost shareholders less.
    converts_on_tie: bool = False


@helper
def outcome_of(branch: int) -> int:
    return branch & OUTCOME_MASK


@helper
def _branch(outcome: int, cost_piece: int, worth_piece: int) -> int:
    return outcome | cost_piece << 3 | worth_piece << 6


@helper
def _amount(piece: int, terms: Terms, accrued: float, firm: float) -> float:
    if piece == _SALVAGE:
        return terms.salvage_share * firm - terms.fixed_cost
    if piece == _CAP:
        return terms.recovery_cap
    if piece == _SHARES:
        return terms.ratio * firm
    if piece == _FIRM:
        return firm
    if piece == _CALL_PRICE:
        return terms.call_price + accrued + terms.coupon
    if piece == _SHARES_AND_COUPON:
        return terms.ratio * firm + terms.coupon
    if piece == _PUT_PRICE:
        return terms.put_price + accrued + terms.coupon
    return 0.0


@helper
def _recovery(terms: Terms, firm: float) -> tuple[int, float]:
    piece, amount = _SALVAGE, _amount(_SALVAGE, terms, 0.0, firm)
    if amount > terms.recovery_cap:
        piece, amount = _CAP, terms.recovery_cap
    # Holders of a convertible can always take their shares; at a ratio of 0 this floors at 0.
    shares = _amount(_SHARES, terms, 0.0, firm)
    if shares > amount:
        piece, amount = _SHARES, shares
    return piece, amount


@helper
def recovery_at(terms: Terms, firm: float, host: float) -> float:
    """What holders get at default, when the host bond is worth `host`."""
    return max(_recovery(terms, firm)[1], terms.host_share * host)


@helper
def _nearer(slack: float, margin: float) -> float:
    size = abs(margin)
    return size if 2 * TIE < size < slack else slack


@helper
def _on_default(terms: Terms, firm: float) -> tuple[int, float, float]:
    """The branch, what shareholders give up, and what holders recover."""
    piece, recovered = _recovery(terms, firm)
    if terms.shareholders_keep_rest:
        return _branch(DEFAULT, piece, piece), recovered, recovered
    return _branch(DEFAULT, _FIRM, piece), firm, recovered


@helper
def issuer_acts(terms: Terms, accrued: float, cost: float, worth: float, firm: float) -> Choice:
    """The issuer's half of `decide`: call, then default."""
    branch = HOLD
    shares = _amount(_SHARES_AND_COUPON, terms, accrued, firm)
    called = _amount(_CALL_PRICE, terms, accrued, firm)
    slack = _nearer(_nearer(_NO_MARGIN, shares - called), cost - max(called, shares))
    if shares > called:
        if cost > shares - TIE:
            branch = _branch(FORCED_CONVERSION, _SHARES_AND_COUPON, _SHARES_AND_COUPON)
            cost = worth = shares
    elif cost > called + TIE:
        branch = _branch(CALL, _CALL_PRICE, _CALL_PRICE)
        cost = worth = called

    if terms.may_default and firm < terms.defaults_below:
        default, surrendered, recovered = _on_default(terms, firm)
        slack = _nearer(slack, cost - surrendered)
        if cost > surrendered + TIE:
            return default, surrendered, recovered, slack
    return branch, cost, worth, slack


@helper
def holders_act(terms: Terms, accrued: float, so_far: Choice, firm: float) -> Choice:
    """The holders' half of `decide`: convert, then put, unless the firm has defaulted."""
    branch, cost, worth, slack = so_far
    if outcome_of(branch) == DEFAULT:
        return so_far
    if terms.may_convert and firm > terms.converts_above:
        shares = _amount(_SHARES_AND_COUPON, terms, accrued, firm)
        piece, converted = (_SHARES_AND_COUPON, shares) if shares <= firm else (_FIRM, firm)
        slack = _nearer(slack, converted - worth)
        if converted > worth + (-TIE if branch == HOLD and terms.converts_on_tie else TIE):
            branch = _branch(CONVERSION, piece, piece)
            cost = worth = converted
    if terms.put_price == -math.inf:
        return branch, cost, worth, slack

    put = _amount(_PUT_PRICE, terms, accrued, firm)
    if terms.put_may_bankrupt:
        default, surrendered, recovered = _on_default(terms, firm)
        slack = _nearer(slack, put - surrendered)
        if put > surrendered + TIE:
            slack = _nearer(slack, recovered - worth)
            if recovered > worth + TIE:
                return default, surrendered, recovered, slack
            return branch, cost, worth, slack
    slack = _nearer(slack, put - worth)
    if put > worth + TIE:
        return _branch(PUT, _PUT_PRICE, _PUT_PRICE), put, put, slack
    return branch, cost, worth, slack


@helper
def decide(terms: Terms, accrued: float, cost: float, worth: float, firm: float) -> Choice:
    """Apply one instant's decisions to the values of holding on, coupon included."""
    return holders_act(terms, accrued, issuer_acts(terms, accrued, cost, worth, firm), firm)


@helper
def on_barrier(terms: Terms, accrued: float, barrier: float, host: float) -> tuple[float, float]:
    """What holders get at a barrier, and 1 if that is a default.

    A right that can be used at any time may be used just short of it instead.
    """
    recovered = recovery_at(terms, barrier, host)
    if terms.call_price == math.inf and terms.put_price == -math.inf and not terms.may_convert:
        return recovered, 1.0
    branch, _, worth, _ = decide(terms, accrued, recovered, recovered, barrier)
    return worth, 1.0 if branch == HOLD else 0.0


@helper
def acting_point(terms: Terms, branch: int, amount: float, by_holders: bool) -> float:
    """The value of holding on past which a side takes a branch that gives it `amount`."""
    if by_holders:
        return amount + (
            TIE if outcome_of(branch) == CONVERSION and terms.converts_on_tie else -TIE
        )
    return amount - TIE if outcome_of(branch) == FORCED_CONVERSION else amount + TIE


@helper
def terms_in(table: Floats, row: int) -> Terms:
    """Kernels get many terms at once, as the rows of an array."""
    return Terms(
        table[row, 0],
        table[row, 1],
        table[row, 2],
        table[row, 3],
        table[row, 4] != 0,
        table[row, 5] != 0,
        table[row, 6] != 0,
        table[row, 7],
        table[row, 8],
        table[row, 9],
        table[row, 10],
        table[row, 11] != 0,
        table[row, 12],
        table[row, 13],
        table[row, 14] != 0,
    )


@helper
def branch_value(
    branch: int, terms: Terms, accrued: float, firm: float, field: int, worth_field: int
) -> float:
    """What a branch that ends the bond gives, at any firm value.

    Fields are numbered cost, then worth if it can differ, then default probabilities.
    """
    if field > worth_field:
        return 1.0 if outcome_of(branch) == DEFAULT else 0.0
    return _amount(branch >> (6 if field == worth_field else 3) & 7, terms, accrued, firm)


@helper
def branch_line(
    branch: int, terms: Terms, accrued: float, field: int, worth_field: int
) -> tuple[float, float]:
    """`branch_value` as a fixed amount and a share of the firm."""
    fixed = branch_value(branch, terms, accrued, 0.0, field, worth_field)
    return fixed, branch_value(branch, terms, accrued, 1.0, field, worth_field) - fixed


@helper
def forcing_value(terms: Terms, accrued: float) -> float:
    """The firm value above which a call makes holders convert; infinite if there is none."""
    return (terms.call_price + accrued) / terms.ratio


@helper
def lowest_value_paying_put(terms: Terms, accrued: float) -> float:
    """The firm value below which a put bankrupts the firm; infinite if it never does."""
    put = terms.put_price + accrued
    if not terms.put_may_bankrupt or put < 0:
        return math.inf
    if not terms.shareholders_keep_rest:
        return put
    salvaged = (put + terms.fixed_cost) / terms.salvage_share
    return min(salvaged if put <= terms.recovery_cap else math.inf, put / terms.ratio)


@kernel
def decide_everywhere(
    terms: Terms, accrued: float, cost: Floats, worth: Floats, firm: Floats
) -> tuple[Integers, Floats, Floats]:
    """The outcome, worth and slack at every rate (row) and firm value (column)."""
    outcomes = np.empty(cost.shape, np.int64)
    settled, slack = np.empty(cost.shape), np.empty(cost.shape)
    for j in range(cost.shape[0]):
        for i in range(cost.shape[1]):
            branch, _, settled[j, i], slack[j, i] = decide(
                terms, accrued, cost[j, i], worth[j, i], firm[i]
            )
            outcomes[j, i] = outcome_of(branch)
    return outcomes, settled, slack


@kernel
def recovery_everywhere(terms: Terms, firm: Floats, host: Floats) -> Floats:
    """What holders get at default, at every host value (row) and firm value (column)."""
    recovered = np.empty((host.size, firm.size))
    for j in range(host.size):
        for i in range(firm.size):
            recovered[j, i] = recovery_at(terms, firm[i], host[j])
    return recovered
