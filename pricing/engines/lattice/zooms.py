"""The stretches of time in which the lattice takes a finer grid."""

from __future__ import annotations

import math

from pricing.model import rights
from pricing.model.coupons import SAME_DATE
from pricing.model.scenario import Scenario
from pricing.model.schedule import NO_PUT

# How many times the grid is halved, and for how many full steps the first halving lasts.
_JUMP_ZOOMS, _JUMP_STEPS = 3, 24
_TODAY_ZOOMS, _TODAY_STEPS = 2, 12
# Before a coupon it is halved once.
_COUPON_STEPS = 4


def near_today(scenario: Scenario, until: float, step: float) -> list[float]:
    """Times, latest first, from each of which both node gaps are halved once more.

    A continuous boundary leaves errors of the size of a cell beside it. Later steps average
    away those of earlier ones, but today's would show as ripples in price and duration.
    """
    if not rights.decides_continuously(scenario):
        return []
    if not rights.has_choices(rights.terms_at(scenario, 0.0, anytime=True)):
        return []
    span = min(_TODAY_STEPS * step, until / 4)
    return [span / 4**zoom for zoom in range(_TODAY_ZOOMS)]


def around_jumps(scenario: Scenario, until: float, step: float) -> tuple[list[float], list[float]]:
    """The starts and the ends of spans, each of which halves the log step once more.

    If default destroys value, holders' worth jumps on a payment date, and a continuous boundary
    leaves the jump like the root of time. That is faster than a fixed grid can follow, and
    would cost an order of accuracy.
    """
    if not (rights.decides_continuously(scenario) and rights.default_destroys_value(scenario)):
        return [], []
    longest = min(_JUMP_STEPS * step, scenario.maturity / 4)
    lengths = [longest / 4**zoom for zoom in range(_JUMP_ZOOMS)]
    puttable = scenario.schedule.start[scenario.schedule.put_during > NO_PUT]
    start = float(puttable[0]) if puttable.size else math.inf
    if scenario.schedule.pays_continuously:
        spans = [(scenario.maturity - length, scenario.maturity) for length in lengths]
    else:
        length = min(_COUPON_STEPS * step, scenario.schedule.period)
        # A put leaves a kink, and default a thin band beside it, which a new grid would blur.
        spans = [
            (date - length, date + (start < date < until - SAME_DATE) * length / 4)
            for date in scenario.schedule.coupon_dates.tolist()
        ]
        lengths = lengths[:-1]
    # Default can reach up to where a put would bankrupt the firm, so worth jumps there too.
    if SAME_DATE < start < scenario.maturity - 2 * longest:
        spans += [(start - length, start + length / 4) for length in lengths]
    spans = [span for span in spans if span[1] < until + SAME_DATE]
    return sorted(max(start, 0.0) for start, _ in spans), sorted(end for _, end in spans)
