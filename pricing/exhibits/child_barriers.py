"""Child's Tables 7 to 9: the constant barrier that an endogenous price implies."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.optimize import brentq

from pricing.analytics.matching import match_barrier
from pricing.engines.longstaff_schwartz import longstaff_schwartz_1995
from pricing.exhibits.case import Case, Changes, changed
from pricing.exhibits.child_bonds import COUPON_BOND, UNIT_PRICE, numbers, per_unit
from pricing.exhibits.claims import Claim, Panels, Shape, all_of, falls, rises, stays_between
from pricing.exhibits.exhibit import Exhibit
from pricing.exhibits.inputs import MATURITY, SHORT_RATE
from pricing.exhibits.lines import Line
from pricing.exhibits.measures import PRICE_1995, Measure
from pricing.exhibits.panels import Sweep, Table, evenly
from pricing.exhibits.printed import Differs, Printed

_ZERO = changed(
    COUPON_BOND,
    {
        "firm": {"value": 150, "volatility": 0.2, "payout": 0, "rate_correlation": -0.25},
        "rates": {"model": "vasicek", "r0": 0.04, "kappa": 1, "theta": 0.06, "sigma": 0.0316},
        "bond.coupon": 0,
        "bond.maturity": 5,
        "default.recovery.rate": 0.5,
    },
)
_MARKET = "firm volatility 20%, ρ = −0.25, and a Vasicek rate with θ = 6%, κ = 1 and σᵣ = 3.16%"
_YEARS = evenly(1, 10, 10)


def _barrier(level: float, recovery: float = 0.5) -> Changes:
    return {"rule": "barrier", "level": level, "recovery": {"of": "host", "rate": recovery}}


def _endogenous_price(case: Case) -> float:
    return case.result().dirty_price


def _price_with_last_coupon_only(case: Case) -> float:
    """One payment of face and coupon; recovery is still a share of face alone."""
    bond, recovery = case.scenario.bond, case.scenario.default.recovery
    due, rate = 1 + bond.coupon, recovery.rate if recovery else 1.0
    single = {"bond.coupon": 0, "bond.face": due * bond.face, "default.recovery.rate": rate / due}
    return _endogenous_price(case.but(single))


def _implied_by_1995(target: Callable[[Case], float]) -> Measure:
    def read(case: Case) -> float | None:
        wanted, scenario = target(case), case.scenario

        def gap(level: float) -> float:
            trial = changed(scenario, {"default": _barrier(level)})
            return case.shared(longstaff_schwartz_1995, trial) - wanted

        highest = scenario.firm.value / scenario.bond.face
        # On the barrier holders get the recovery, and no barrier gives them less.
        return float(brentq(gap, highest / 3, highest, xtol=2e-5)) if gap(highest) < 0 else None

    return Measure("Implied barrier", "per 1 of face", read, decimals=4)


def _implied_exactly(case: Case) -> float | None:
    barrier = changed(case.scenario, {"default": _barrier(1)})
    return match_barrier(barrier, _endogenous_price(case)).level


_IMPLIED = _implied_by_1995(_endogenous_price)
_OPENS_MATCHED: Changes = {"compare": {"default": _barrier(0.8), "match": True}}


def _by_rate(rows: dict[float, str], printed: Callable[[list[float]], Printed]) -> list[Line]:
    return [
        Line(
            f"r = {SHORT_RATE.text(rate)}",
            SHORT_RATE.at(rate),
            printed=printed(numbers(row)),
        )
        for rate, row in rows.items()
    ]


def _rises_with_the_rate(panel: str) -> Shape:
    def shape(panels: Panels) -> bool:
        levels = np.array([series.y for series in panels[panel].series])
        return bool((np.diff(levels, axis=0) > 0).all())

    return shape


TABLE_7 = Exhibit(
    id="child-table-7",
    label="Table 7",
    title="Longstaff and Schwartz's zero-coupon prices",
    description=(
        "The thesis checks its code for the 1995 recursion on a firm 5% above its barrier, whose "
        f"holders recover 10% of the riskless bond, with {_MARKET}."
    ),
    scenario=changed(_ZERO, {"firm.value": 105, "bond.maturity": 1, "default": _barrier(1, 0.1)}),
    panels=[
        Table(
            title="Price by the 1995 recursion",
            along=MATURITY,
            values=_YEARS[:4],
            measure=per_unit(PRICE_1995),
            lines=_by_rate(
                {
                    0.04: "0.28 0.23 0.20 0.18",
                    0.07: "0.30 0.24 0.21 0.19",
                    0.1: "0.32 0.26 0.22 0.20",
                },
                lambda row: Printed(
                    row,
                    2,
                    0.01,
                    "The recursion's result depends on its steps, which are not given.",
                ),
            ),
        ),
        Table(
            key="B",
            title="The exact price of the same model",
            subtitle="The recursion treats a first passage in two factors as if it had one.",
            along=MATURITY,
            values=_YEARS[:4],
            measure=UNIT_PRICE,
            lines=[Line(f"r = {SHORT_RATE.text(r)}", SHORT_RATE.at(r)) for r in (0.04, 0.07, 0.1)],
        ),
    ],
    claims=[
        Claim(
            "This near to default, a higher rate raises the price.",
            all_of(_rises_with_the_rate("A"), _rises_with_the_rate("B")),
        )
    ],
)

_ZIGZAG = "The printed barriers zigzag with maturity, the mark of a grid that misses a jump."
TABLE_8 = Exhibit(
    id="child-table-8",
    label="Table 8",
    title="The barrier implied by a zero-coupon bond",
    description=(
        "Each barrier gives the endogenous price in Longstaff and Schwartz's model, where holders "
        f"recover half of the riskless bond. The firm is worth 1.5 times face, with {_MARKET}. The "
        "caption's endogenous recovery is 90% of face, but only 50%, used here, comes near."
    ),
    scenario=_ZERO,
    opens_with=_OPENS_MATCHED,
    panels=[
        Table(
            title="Barrier by the 1995 recursion",
            along=MATURITY,
            values=_YEARS,
            measure=_IMPLIED,
            lines=_by_rate(
                {
                    0.03: "0.9388 0.8973 0.8771 0.8370 0.8170 0.7697 0.7733 0.7390 0.7084 0.7325",
                    0.04: "0.9389 0.8976 0.8778 0.8379 0.8182 0.7710 0.7748 0.7405 0.7098 0.7342",
                    0.07: "0.9396 0.8987 0.8800 0.8409 0.8218 0.7747 0.7792 0.7449 0.7141 0.7393",
                    0.08: "0.9400 0.8990 0.8807 0.8418 0.8230 0.7760 0.7806 0.7463 0.7156 0.7410",
                    0.1: "0.9411 0.8997 0.8821 0.8438 0.8254 0.7784 0.7835 0.7492 0.7184 0.7443",
                },
                lambda row: Printed(row, 4, 0.03, _ZIGZAG),
            ),
        ),
        Sweep(
            key="B",
            title="The barrier at a short rate of 4%, at each recovery",
            subtitle="The dotted line matches the exact barrier price, not the 1995 recursion.",
            along=MATURITY,
            values=(1, 2, 3, 5, 7, 10),
            measure=_IMPLIED,
            lines=[
                Line("Recovery 50%"),
                Line("Recovery 90%", {"default.recovery.rate": 0.9}),
                Line(
                    "50%, exact", measure=replace(_IMPLIED, read=_implied_exactly), role="reference"
                ),
            ],
        ),
    ],
    claims=[
        Claim("The barrier is below face at every maturity.", stays_between("A", high=1)),
        Claim("It falls with maturity.", all_of(falls("A"), falls("B"))),
        Claim("It rises with the short rate.", _rises_with_the_rate("A")),
    ],
)

_ONE_COUPON = "The thesis seems to have left every coupon but the last out of the endogenous price."
_TABLE_9 = {
    0.03: "1.0262 1.1209 1.1664 1.2163 1.2668 1.3127 1.3567 1.3968 1.4383 1.4753",
    0.04: "1.0262 1.1252 1.1715 1.2216 1.2719 1.3175 1.3608 1.4001 1.4402 1.4759",
    0.07: "1.0262 1.1390 1.1873 1.2379 1.2876 1.3317 1.3730 1.4097 1.4462 1.4781",
    0.08: "1.0262 1.1440 1.1928 1.2434 1.2928 1.3365 1.3770 1.4128 1.4481 1.4790",
    0.1: "1.0264 1.1542 1.2040 1.2546 1.3032 1.3458 1.3849 1.4189 1.4520 1.4807",
}
_NEAR = "Much nearer than with every coupon, though not the same."
TABLE_9 = Exhibit(
    id="child-table-9",
    label="Table 9",
    title="The barrier implied by a coupon bond",
    description=(
        "Table 8 again, for an 8% annual coupon and endogenous recovery of 50% of face. Beyond one "
        "year the printed barriers do not reproduce. The caption gives a single payment date, and "
        "they are near to what results if the endogenous bond pays its last coupon only while the "
        "barrier bond pays them all. That reading is our inference."
    ),
    scenario=changed(_ZERO, {"bond.coupon": 0.08}),
    opens_with=_OPENS_MATCHED,
    panels=[
        Table(
            title="Barrier by the 1995 recursion",
            along=MATURITY,
            values=_YEARS,
            measure=_IMPLIED,
            lines=_by_rate(
                _TABLE_9,
                lambda row: Printed(
                    [row[0], *(Differs(value, _ONE_COUPON) for value in row[1:])],
                    4,
                    0.01,
                    "With one payment both readings agree, up to the error of the thesis's grid.",
                ),
            ),
        ),
        Sweep(
            key="B",
            title="Two readings of the endogenous bond, at a short rate of 4%",
            subtitle="At ten years no barrier gives as low a price as the last coupon alone does.",
            along=MATURITY,
            values=_YEARS[:-1],
            measure=_IMPLIED,
            lines=[
                Line("Every coupon"),
                Line(
                    "Last coupon only",
                    measure=_implied_by_1995(_price_with_last_coupon_only),
                    printed=Printed(numbers(_TABLE_9[0.04])[:-1], 4, 0.04, _NEAR),
                ),
            ],
        ),
    ],
    claims=[
        Claim(
            "The barrier lies between face and the firm's value.",
            stays_between("A", low=1, high=1.5),
            "With every coupon paid, it is below face from two years on.",
        ),
        Claim(
            "It rises with maturity.",
            rises("A"),
            "It falls for five or six years and then rises a little.",
        ),
        Claim(
            "It rises with the short rate.",
            _rises_with_the_rate("A"),
            "It falls slightly as the rate rises.",
        ),
        Claim(
            "With the last coupon only, the barrier is above face and rises with maturity.",
            all_of(rises("B", "Last coupon only"), stays_between("B", "Last coupon only", low=1)),
        ),
    ],
)
