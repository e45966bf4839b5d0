"""Acharya and Carpenter's Table 1: two default rules at one price."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from pricing.analytics.matching import match_barrier
from pricing.exhibits.acharya_carpenter_bonds import TEN_YEAR, barrier
from pricing.exhibits.case import Case, changed
from pricing.exhibits.claims import Claim, Panels
from pricing.exhibits.exhibit import Exhibit
from pricing.exhibits.lines import Line
from pricing.exhibits.measures import DURATION, PRICE, SPREAD, Measure
from pricing.exhibits.panels import CaseTable, Row
from pricing.exhibits.printed import Differs, Printed

_ENDOGENOUS = changed(TEN_YEAR, {"bond.call": None, "firm.value": 65, "firm.payout": 0.12})
_EXOGENOUS = {"firm.value": 118, "default": barrier(0.75, 0.2)}


def _default_boundary(case: Case) -> float:
    found = case.result().boundaries(0.0)
    edge = found.regions["default"].upper
    return float(np.interp(case.scenario.short_rate, found.short_rates, edge))


def _after_matching(measure: Measure) -> Measure:
    """In a row with the setting "match", the barrier first moves to give the endogenous price."""

    def read(case: Case) -> float | None:
        if not case.changes.get("match"):
            return measure.read(case)
        target = replace(case, changes={}).result().dirty_price
        level = case.shared(match_barrier, case.scenario, target).level
        return None if level is None else measure.read(case.but({"default.level": level}))

    return replace(measure, read=read)


def _same_price_opposite_hedge(panels: Panels) -> bool:
    price, duration = (panels["A"][name].y[[0, 2]] for name in ("Price", "Duration"))
    return bool(abs(price[0] - price[1]) <= 0.01 and duration[0] > 0 > duration[1])


_ROUNDED = (
    "Firm value is printed as a whole number; its rounding moves the spread by more than this."
)
_AT_75 = "The barrier of 75 gives a narrower spread. The last row finds the one that matches."
_SIGN_ONLY = "The sign reproduces, but the size does not"

TABLE_1 = Exhibit(
    id="acharya-carpenter-table-1",
    label="Table 1",
    title="One price, two opposite hedges",
    description=(
        "A ten-year 9% bond either defaults by choice with full recovery, or at a barrier with 20% "
        "of the host bond; the last row, which is ours, moves that barrier until the prices agree. "
        "Firm volatility is 15%, payout 12% and ρ = −0.2, and the CIR rate has r = θ = 9%, "
        "κ = 0.5 and σᵣ = 7.8%. The barrier is 75, the printed mean firm value at default. That "
        "is coupon ÷ payout, as Figure 7's barrier of 220 is."
    ),
    scenario=_ENDOGENOUS,
    # The dashboard has one firm value. Under a barrier only its ratio to the barrier matters.
    opens_with={"compare": {"default": barrier(round(0.75 * 65 / 118, 3), 0.2), "match": True}},
    panels=[
        CaseTable(
            title="Duration under two default rules",
            subtitle="The paper prints no boundary, but mean firm values at default: 60 and 75.",
            heading="Default rule",
            rows=[
                Row("Endogenous, firm worth 65", {}),
                Row("Barrier, firm worth 118", _EXOGENOUS),
                Row("Matched barrier, firm worth 118", {**_EXOGENOUS, "match": True}),
            ],
            measure=_after_matching(PRICE),
            lines=[
                Line(
                    "Default boundary today",
                    measure=_after_matching(
                        Measure("Firm value", "per 100 of face", _default_boundary, decimals=1)
                    ),
                ),
                Line("Price"),
                Line(
                    "Spread",
                    measure=_after_matching(SPREAD),
                    printed=Printed([Differs(720, _ROUNDED), Differs(720, _AT_75), None], 0),
                ),
                Line(
                    "Duration",
                    measure=_after_matching(DURATION),
                    printed=Printed(
                        [
                            Differs(0.8, f"{_SIGN_ONLY}. Duration is steep this near to default."),
                            Differs(-0.6, f"{_SIGN_ONLY}, even with the barrier matched."),
                            None,
                        ],
                        decimals=1,
                    ),
                ),
            ],
        )
    ],
    claims=[
        Claim(
            "At the same price, duration is positive under endogenous default and negative under "
            "the barrier.",
            _same_price_opposite_hedge,
        )
    ],
)
