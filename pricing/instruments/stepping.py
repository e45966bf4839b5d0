"""The lattice's time loop for options that travel with their bond."""

from __future__ import annotations

from typing import NamedTuple

from pricing.arrays import Floats
from pricing.decisions import Terms
from pricing.engines.lattice.stepping import defaulted_nodes, sweep, touch_barrier
from pricing.engines.lattice.weights import Branching
from pricing.jit import kernel


class Span(NamedTuple):
    coupon_flow: float  # paid out during each step
    has_barrier: bool
    is_outstanding: bool  # otherwise the bond is the same new issue at every step
    worth_field: int
    first_american: int


@kernel
def run(
    lattice: Branching,
    terms: Terms,
    span: Span,
    firm: Floats,
    signs: Floats,
    strikes: Floats,
    fields: Floats,
    hosts: Floats,
) -> None:
    """Step back once for each of `strikes`, which are dirty, by step, option and rate.

    `fields` and `hosts` hold two sets, which take turns as source and target. In each set of
    fields the options follow the bond's cost and worth.
    """
    first_option, ratio = span.worth_field + 1, firm[1] / firm[0]
    for step in range(strikes.shape[0]):
        source, target = fields[step % 2], fields[1 - step % 2]
        for field in range(0 if span.is_outstanding else first_option, source.shape[0]):
            flow = span.coupon_flow if field < first_option else 0.0
            sweep(lattice.weights[0], lattice, source[field], target[field], flow, ratio)
        if span.has_barrier:
            later, host = hosts[step % 2], hosts[1 - step % 2]
            touch_barrier(lattice, terms, span.coupon_flow, firm[0], later, host, target[:1])
        worth = target[span.worth_field]
        for n in range(signs.size):
            option, sign = target[first_option + n], signs[n]
            for j in range(worth.shape[0]):
                strike = strikes[step, n, j]
                for i in range(defaulted_nodes(lattice, j, firm.size) if span.has_barrier else 0):
                    option[j, i] = max(sign * (worth[j, i] - strike), 0.0)
                for i in range(firm.size if n >= span.first_american else 0):
                    gain = sign * (worth[j, i] - strike)
                    # Smoothed payoffs dip below zero, and lifting those dips would bias the value.
                    option[j, i] = max(option[j, i], gain) if gain > 0 else option[j, i]
