"""A bond's terms resolved into dates and amounts, per unit of face."""

from __future__ import annotations

import math
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from pricing.model.contract import CONTINUOUS, Bond, Conversion, Redemption
from pricing.numerics.arrays import Floats

# Two times closer than this (about 0.03 seconds) are one date.
SAME_DATE = 1e-9
# A continuous coupon has a decision at every instant; boundaries are kept this many times.
_CONTINUOUS_REPORTS = 20
_GAUSS_NODES, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(10)
# Panels shrink towards today, where a distressed yield puts all of the weight.
_PANEL_EDGES = np.concatenate([[0.0], 3.0 ** np.arange(-8, -1), [0.3, 0.6, 1.0]])


class CashFlows(NamedTuple):
    times: Floats
    amounts: Floats


def pays_continuously(bond: Bond) -> bool:
    return bond.frequency == CONTINUOUS


def period(bond: Bond) -> float:
    """Years between coupon dates, or between reported dates for a continuous coupon."""
    if pays_continuously(bond):
        return bond.maturity / _CONTINUOUS_REPORTS
    return 1 / int(bond.frequency)


def coupon_payment(bond: Bond) -> float:
    return 0.0 if pays_continuously(bond) else bond.coupon * period(bond)


def paid_and_accrued(bond: Bond, years: float, steps: int) -> tuple[float, float]:
    """The interest of one of `steps` equal steps: what flows out, and what only accrues."""
    earned = bond.coupon * years / steps
    return (earned, 0.0) if pays_continuously(bond) else (0.0, earned)


@lru_cache(maxsize=256)
def period_ends(bond: Bond) -> Floats:
    """The coupon dates after today, counted back from maturity."""
    count = math.ceil((bond.maturity - SAME_DATE) / period(bond))
    return bond.maturity - period(bond) * np.arange(count - 1, -1, -1.0)


def accrued_interest(bond: Bond, time: float = 0.0) -> float:
    """Interest accrued at `time`, just after any coupon paid then."""
    elapsed = (time - bond.maturity + SAME_DATE) % period(bond) - SAME_DATE
    return 0.0 if pays_continuously(bond) or elapsed < SAME_DATE else bond.coupon * elapsed


@lru_cache(maxsize=256)
def cash_flows(bond: Bond, time: float = 0.0) -> CashFlows:
    """The promised payments after `time`, timed from then.

    A continuous coupon becomes a quadrature rule, so one sum values either kind.
    """
    remaining = bond.maturity - time
    if pays_continuously(bond):
        edges = remaining * _PANEL_EDGES
        half = np.diff(edges)[:, None] / 2
        times = (edges[:-1, None] + half * (1 + _GAUSS_NODES)).ravel()
        amounts = bond.coupon * (half * _GAUSS_WEIGHTS).ravel()
    else:
        times = period_ends(bond) - time
        times = times[times > SAME_DATE]
        amounts = np.full(times.size, coupon_payment(bond))
    paid = amounts > 0
    return CashFlows(np.append(times[paid], remaining), np.append(amounts[paid], 1.0))


def conversion_ratio(bond: Bond) -> float:
    return bond.conversion.ratio if bond.conversion else 0.0


def is_anytime(bond: Bond, right: Redemption | Conversion | None) -> bool:
    """With a continuous coupon, every instant is a coupon date."""
    return right is not None and (right.when == "anytime" or pays_continuously(bond))


def strike_at(right: Redemption | None, time: float) -> float | None:
    started = [s.price for s in right.schedule if s.start <= time + SAME_DATE] if right else []
    return started[-1] if started else None


@lru_cache(maxsize=256)
def live_rights(bond: Bond) -> Mapping[str, Redemption | Conversion]:
    """The call, put and conversion rights that can be used before the bond matures."""
    rights: dict[str, Redemption | Conversion] = {}
    dates = period_ends(bond)[:-1]
    for name, right in (("call", bond.call), ("put", bond.put)):
        if is_anytime(bond, right):
            last_chance = bond.maturity - 2 * SAME_DATE
        else:
            last_chance = dates[-1] if dates.size else -1.0
        if right and strike_at(right, last_chance) is not None:
            rights[name] = right
    if bond.conversion and bond.conversion.ratio > 0:
        rights["conversion"] = bond.conversion
    return rights


@lru_cache(maxsize=256)
def has_anytime_right(bond: Bond) -> bool:
    return any(is_anytime(bond, right) for right in live_rights(bond).values())


def decision_dates(bond: Bond) -> Floats:
    """The dates at which boundaries are reported. Today is one if anyone can act today."""
    dates = period_ends(bond)
    return np.append([0.0] * (pays_continuously(bond) or has_anytime_right(bond)), dates)
