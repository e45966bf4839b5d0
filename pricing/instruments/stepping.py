"""The lattice's time loop for options that travel with their bond.

The fields are the bond's cost and worth, then the options, then one spare.
"""

from __future__ import annotations

from typing import NamedTuple

from pricing.engines.grid.choices import Instant, Moment, Waiting, fill_payoffs
from pricing.engines.grid.continuous_exercise import (
    OFFSET,
    continued_gap,
    decide_now,
    extend_across_fronts,
    find_fronts,
    front_at,
)
from pricing.engines.lattice.stepping import Workspace, defaulted_nodes, sweep, touch_barrier
from pricing.engines.lattice.weights import Branching
from pricing.model.decisions import HOLD, Terms, branch_value
from pricing.numerics.arrays import Floats, Integers
from pricing.numerics.jit import helper, lean_kernel, subroutine
from pricing.numerics.polling import poll_at


class Span(NamedTuple):
    coupon_flow: float  # paid out during each step
    accrual: float  # during each step
    firm_kept: float  # through each step
    has_barrier: bool
    has_choices: bool
    is_outstanding: bool  # otherwise the bond is the same new issue at every step
    worth_field: int
    first_american: int


class OptionTerms(NamedTuple):
    accrued: Floats  # at each step
    signs: Floats
    strikes: Floats  # dirty, by step, option and rate


class _Strikes(NamedTuple):
    worth_field: int
    signs: Floats
    strikes: Floats  # by option and rate


@helper
def _payoff(sign: float, strike: float, worth: float) -> float:
    return max(sign * (worth - strike), 0.0)


@lean_kernel
def run(
    lattice: Branching,
    terms: Terms,
    span: Span,
    firm: Floats,
    options: OptionTerms,
    work: Workspace,
    payoffs: Floats,
    branches: Integers,
) -> None:
    """Step back once for each step of `options`."""
    accrued, signs, strikes = options
    waiting = Waiting(lattice.discount, span.firm_kept, span.coupon_flow, span.accrual)
    first_option, ratio = span.worth_field + 1, firm[1] / firm[0]
    for step in range(accrued.size):
        poll_at(step, work.fields[0].size)
        source, target = work.fields[step % 2], work.fields[1 - step % 2]
        for field in range(0 if span.is_outstanding else first_option, first_option + signs.size):
            flow = span.coupon_flow if field < first_option else 0.0
            sweep(lattice.weights[0], lattice, source[field], target[field], flow, ratio)
        instant = Instant(terms, accrued[step], 0.0, 0)
        if span.has_barrier:
            touch_barrier(lattice, instant, span.coupon_flow, firm[0], work, target[:1])
        worth = target[span.worth_field]
        for n in range(signs.size):
            option, sign = target[first_option + n], signs[n]
            for j in range(worth.shape[0]):
                strike = strikes[step, n, j]
                for i in range(defaulted_nodes(lattice, j, firm.size) if span.has_barrier else 0):
                    option[j, i] = _payoff(sign, strike, worth[j, i])
                for i in range(firm.size if n >= span.first_american else 0):
                    gain = sign * (worth[j, i] - strike)
                    # Smoothed payoffs dip below zero, and lifting those dips would bias the value.
                    option[j, i] = max(option[j, i], gain) if gain > 0 else option[j, i]
        if span.has_choices:
            now = _Strikes(span.worth_field, signs, strikes[step])
            fill_payoffs(instant, waiting, firm, payoffs)
            moment = Moment(
                terms,
                accrued[step],
                firm,
                span.worth_field,
                payoffs,
                lattice.discount,
                lattice.mixing,
            )
            _decide(now, moment, target, branches)
            if step < accrued.size - 1:
                _extend(now, moment, target, branches, work.fronts)


@subroutine
def _decide(now: _Strikes, moment: Moment, fields: Floats, branches: Integers) -> None:
    """Take the bond's decisions, and settle the options wherever it ends.

    An option's time value vanishes there, so `decide_now` can treat it as a probability. The spare
    field starts at zero and collects what a probability gains on default, which is taken off.
    """
    for j in range(fields.shape[1]):
        for i in range(fields.shape[2]):
            fields[-1, j, i] = 0.0
    _add_payoffs(now, fields, -1.0)
    decide_now(moment, fields, branches)
    _add_payoffs(now, fields, 1.0)


@subroutine
def _add_payoffs(now: _Strikes, fields: Floats, times: float) -> None:
    worth, spare = fields[now.worth_field], fields[-1]
    for n in range(now.signs.size):
        option, sign = fields[now.worth_field + 1 + n], now.signs[n]
        for j in range(worth.shape[0]):
            strike = now.strikes[n, j]
            for i in range(worth.shape[1]):
                option[j, i] += times * _payoff(sign, strike, worth[j, i]) - spare[j, i]


@subroutine
def _extend(
    now: _Strikes, moment: Moment, fields: Floats, branches: Integers, scratch: Floats
) -> None:
    """Continue the bond and the options past each boundary, where they have a kink."""
    terms, accrued, firm, worth_field = moment[:4]
    bond = fields[: worth_field + 1]
    fronts = scratch[: find_fronts(moment, bond, branches, scratch)]
    extend_across_fronts(terms, accrued, firm, bond, worth_field, branches, fronts)
    for depth in range(1, -1, -1):
        for front in range(fronts.shape[0]):
            branch, j, i, dj, di = front_at(fronts, front, depth, branches)
            if branch == HOLD:
                continue
            row, column = j - depth * dj, i - depth * di
            here = branch_value(branch, terms, accrued, firm[column], worth_field, worth_field)
            near = branch_value(branch, terms, accrued, firm[i + di], worth_field, worth_field)
            far = branch_value(branch, terms, accrued, firm[i + 2 * di], worth_field, worth_field)
            for n in range(now.signs.size):
                option, sign, strikes = fields[worth_field + 1 + n], now.signs[n], now.strikes[n]
                first = option[j + dj, i + di] - _payoff(sign, strikes[j + dj], near)
                second = option[j + 2 * dj, i + 2 * di] - _payoff(sign, strikes[j + 2 * dj], far)
                gap = continued_gap(first, second, fronts[front, OFFSET], depth)
                option[row, column] = _payoff(sign, strikes[row], here) + gap
