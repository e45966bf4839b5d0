"""Guided lessons. A step sets the controls, points at one chart and says what to see.

Every number in a step is computed: `look(**changes)` prices the step's bond with some controls
changed.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from layouts.presets import PRESETS, STRAIGHT
from layouts.text import fixed
from pricing import Result
from pricing.analytics import hedging
from pricing.analytics.comparison import Comparison
from pricing.result import DEFAULT_TOLERANCE

Look = Callable[..., Comparison]
Changes = dict[str, object]


class Step(NamedTuple):
    changes: Changes  # from the step before
    chart: str
    text: Callable[[Look], str]
    pins: bool = False  # whether the step before stays on the charts


class Lesson(NamedTuple):
    title: str
    summary: str
    steps: tuple[Step, ...]

    def changes_at(self, step: int) -> Changes:
        return {k: v for each in self.steps[: step + 1] for k, v in each.changes.items()}


def _bond(look: Look, **changes: object) -> str:
    return fixed(look(**changes).endogenous.dirty_price, 2)


def _equity(look: Look, **changes: object) -> str:
    result = look(**changes).endogenous
    return fixed(result.scenario.firm.value - result.dirty_price, 2)


def _spread(look: Look, **changes: object) -> str:
    return fixed(look(**changes).endogenous.spread, 0, 1e4)


def _edge(result: Result, region: str, rate: float, time: float = 3) -> str:
    found = result.boundaries(time)
    edges = found.regions[region].upper if region == "default" else found.regions[region].lower
    return fixed(float(np.interp(rate, found.short_rates, edges)), 1)


def _default_at(look: Look, rate: float, **changes: object) -> str:
    return _edge(look(**changes).endogenous, "default", rate)


def _duration(result: Result) -> str:
    return fixed(result.effective_duration, 2)


def _fixed_spread_duration(look: Look) -> str:
    return fixed(look().endogenous.modified_duration, 2)


def _host_bonds(result: Result) -> str:
    hedge = hedging.hedge(result, DEFAULT_TOLERANCE, in_assets=True)
    return fixed(hedge and abs(hedge.host_bonds), 0, 100)


def _waterfall(look: Look, step: str) -> str:
    steps = hedging.waterfall(hedging.variants(look().endogenous, DEFAULT_TOLERANCE))
    return fixed(abs(steps[step]), 2)


_LOSSLESS: Changes = STRAIGHT | {"recovery": 100, "exogenous_recovery": 50, "match_by": "barrier"}

# fmt: off
_EQUITY = Lesson("Equity as an option on the firm", "Why shareholders like risk.", (
    Step(_LOSSLESS | {"coupon": 0, "payout": 0, "maturity": 5}, "price-curve", lambda look: (
        "The firm owes 100 in five years and nothing before. Shareholders pay only if it is then "
        "worth more, so they hold a call on it. Follow the blue line: with the firm at 130 the "
        f"bond is worth {_bond(look)}, and equity is the other {_equity(look)}.")),
    Step({"volatility": 45}, "price-curve", lambda look: (
        "The firm takes more risk and is worth the same. The bond falls from "
        f"{_bond(look, volatility=25)}, the faint line, to {_bond(look)}. Equity rises from "
        f"{_equity(look, volatility=25)} to {_equity(look)}: a pure transfer."), pins=True),
    Step({"firm_value": 60}, "price-curve", lambda look: (
        f"At 60 the firm could not repay today, yet equity is still worth {_equity(look)}. That "
        "is the option's time value. At the far left the bond is simply the firm.")),
    Step({"coupon": 8, "firm_value": 130}, "endogenous-map", lambda look: (
        "With coupons, each payment buys the option to make the next. In year 3, at a 4% rate, "
        f"shareholders keep paying until the firm falls to {_default_at(look, 0.04)}, well below "
        "the 100 that it owes.")),
    Step({"page": "sensitivities", "output": "equity", "across": "firm_value"}, "sweep-left",
         lambda look: (
        "Here is equity itself. It has a call's curve: flat at zero where shareholders "
        f"would walk away, worth {_equity(look)} at 130, and rising one for one with a safe "
        "firm.")),
))
_RATES = Lesson("Why falling rates can trigger default", "Debt gets dearer to keep.", (
    Step(_LOSSLESS, "endogenous-map", lambda look: (
        "The default boundary leans. At a 9% short rate shareholders give up below a firm value "
        f"of {_default_at(look, 0.09)}; at 1% they already do so below {_default_at(look, 0.01)}. "
        "A firm in between defaults when rates fall, though its assets have not moved.")),
    Step({"map_axis": "host"}, "endogenous-map", lambda look: (
        "The same map, against the riskless value of the promised payments, today "
        f"{fixed(look().endogenous.host_price, 2)}. Default swaps the firm for that burden, and "
        "low rates make the burden heavier.")),
    Step({"map_axis": "rate"}, "exogenous-map", lambda look: (
        f"A barrier cannot do this. It stands at {_edge(look().exogenous, 'default', 0.04)} "
        "whatever rates are.")),
    Step({"firm_value": 70, "surface_style": "contour"}, "endogenous-duration-chart", lambda look: (
        "So holders of a weak firm gain little when rates fall: shareholders take the gain by "
        f"defaulting sooner. Duration is {_duration(look().endogenous)} years with the firm at "
        f"70, against {_duration(look(firm_value=250).endogenous)} at 250.")),
))
_HEDGES = Lesson("The same price with opposite hedges", "A price cannot tell the models apart.", (
    Step(_LOSSLESS | {"exogenous_recovery": 0, "firm_value": 80, "volatility": 12, "payout": 5,
                      "coupon": 5, "correlation": 0},
         "price-curve", lambda look: (
        f"Both models price this bond at {_bond(look)}. In blue, holders get the whole firm at "
        "default. In orange they get nothing, at a barrier of "
        f"{_edge(look().exogenous, 'default', 0.04)} that was chosen to give the same price.")),
    Step({"curve_axis": "rate"}, "price-curve", lambda look: (
        "Against the short rate, the two lines cross with opposite slopes. Duration is "
        f"{_duration(look().endogenous)} years under one model and {_duration(look().exogenous)} "
        "under the other, where higher rates carry the firm away from a costly barrier.")),
    Step({"page": "hedging"}, "hedging-endogenous-profit", lambda look: (
        f"Against the rate risk of 100, one model sells {_host_bonds(look().endogenous)} of host "
        f"bonds and the other buys {_host_bonds(look().exogenous)}. A right hedge would show no "
        "gain or loss around the dot. The colour there is the cost of the wrong one.")),
))
_DELAY = Lesson("How call and default delay each other", "Using one option ends the other.", (
    Step(_LOSSLESS | {"coupon": 9}, "endogenous-map", lambda look: (
        "This bond cannot be called. In year 3, at a 2% rate, shareholders default below a firm "
        f"value of {_default_at(look, 0.02)}.")),
    Step({"call": "coupon_dates"}, "endogenous-map", lambda look: (
        "Now they may call at par. Defaulting would throw that right away, so they hold on "
        f"longer: the boundary moves from {_default_at(look, 0.02, call='never')}, the faint "
        f"line, to {_default_at(look, 0.02)}."), pins=True),
    Step({}, "endogenous-map", lambda look: (
        "Calling throws away the right to default. A riskless issuer would call at a 2% rate. "
        f"This one does so only above a firm value of {_edge(look().endogenous, 'call', 0.02)}, "
        f"and at 6% only above {_edge(look().endogenous, 'call', 0.06)}.")),
    Step({"page": "hedging"}, "hedging-endogenous-waterfall", lambda look: (
        f"Alone, default would cost holders {_waterfall(look, 'default')} and the call "
        f"{_waterfall(look, 'call')}. Only one can be used, which gives back "
        f"{_waterfall(look, 'interaction')}.")),
))
_CORRELATION = Lesson("Correlation and spreads", "When the firm and its debt move apart.", (
    Step(_LOSSLESS | {"correlation": -0.6, "rate_volatility": 3, "firm_value": 160},
         "spread-curve", lambda look: (
        "This firm gains value when rates fall, just as its debt does. The gap between the two is "
        f"steady, so the option to default is cheap: the spread is {_spread(look)} basis points.")),
    Step({"correlation": 0.6}, "spread-curve", lambda look: (
        "Now the firm loses value when rates fall and its debt grows. The spread widens from "
        f"{_spread(look, correlation=-0.6)}, the faint line, to {_spread(look)}."), pins=True),
    Step({"page": "sensitivities", "output": "spread", "across": "correlation",
          "family": "rate_volatility"}, "sweep-left", lambda look: (
        "The more rates move, the more correlation matters. With no rate volatility, the spread "
        f"would be {_spread(look, rate_volatility=0)} basis points at any correlation.")),
))
_HIGH_YIELD = Lesson("Why high yield has a short duration", "The spread moves against the rate.", (
    Step(PRESETS["typical_high_yield"].changes | {"curve_axis": "rate"}, "price-curve",
         lambda look: (
        "This is a seven-year bond of a typical high-yield firm. If its spread stayed at "
        f"{_spread(look)} basis points, its duration would be {_fixed_spread_duration(look)} "
        "years, and its line nearly as steep as the host bond's dotted one. It is far flatter.")),
    Step({}, "spread-curve", lambda look: (
        "The spread does not stay. Higher rates make the firm grow faster and its old debt cheaper "
        "to carry, so default recedes. For each 100 basis points that the host's yield rises, the "
        f"spread narrows by {fixed(-(look().endogenous.spread_rate_slope or 0), 0, 100)}.")),
    Step({"surface_style": "contour"}, "endogenous-duration-chart", lambda look: (
        f"That leaves a duration of {_duration(look().endogenous)} years. It depends on how near "
        f"default is: with the firm at 400 it would be {_duration(look(firm_value=400).endogenous)}"
        f", and at 130 it would be {_duration(look(firm_value=130).endogenous)}.")),
    Step({"surface_view": "difference"}, "exogenous-duration-chart", lambda look: (
        f"A barrier gives {_duration(look().exogenous)} years at the same price. The theories "
        f"differ, but both say that a hedge sized for {_fixed_spread_duration(look)} years sells "
        "far too many Treasuries.")),
))
# fmt: on

# The keys appear in links, so they never change.
LESSONS = {
    "equity": _EQUITY,
    "falling_rates": _RATES,
    "opposite_hedges": _HEDGES,
    "call_and_default": _DELAY,
    "correlation": _CORRELATION,
    "high_yield": _HIGH_YIELD,
}
# A step's name, such as "equity-2", and where it is.
STEPS = {
    f"{name}-{n + 1}": (name, n) for name, each in LESSONS.items() for n in range(len(each.steps))
}
