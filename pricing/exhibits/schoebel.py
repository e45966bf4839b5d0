"""Schöbel (1997): a default barrier that grows with the riskless bond."""

from __future__ import annotations

import math

from pricing.exhibits.case import Case, Changes, changed
from pricing.exhibits.claims import Claim, Panels, all_of, falls, ordered, rises
from pricing.exhibits.exhibit import Exhibit, Paper
from pricing.exhibits.inputs import MATURITY, Input
from pricing.exhibits.lines import Line
from pricing.exhibits.measures import HOST_PRICE, PRICE, PRICE_1995, SPREAD, Measure
from pricing.exhibits.panels import Sweep, evenly
from pricing.exhibits.printed import Printed
from pricing.model import gaussian
from pricing.model.scenario import Scenario

# With the barrier at face today, firm value per unit of face is the paper's exp(x).
_DISTRESSED = Scenario.from_dict(
    {
        "firm": {"value": 105, "volatility": 0.2, "payout": 0, "rate_correlation": -0.25},
        "rates": {
            "model": "vasicek",
            "r0": 0.04,
            "kappa": 1,
            "theta": 0.06,
            "sigma": math.sqrt(0.001),
        },
        "bond": {"face": 100, "coupon": 0, "frequency": 1, "maturity": 10},
        "default": {"rule": "growing_barrier", "level": 1, "recovery": {"of": "host", "rate": 0.1}},
    }
)
_MARKET = (
    "firm volatility 20%, ρ = −0.25, and a Vasicek rate from 4% with θ = 6%, κ = 1, σᵣ = 3.16%"
)
_COUPON: Changes = {"bond.coupon": 0.08}


def _expected_firm_value(case: Case) -> float:
    firm, rates = case.scenario.firm, case.scenario.rate_model
    law = gaussian.law(firm, rates, case.changes["time"])
    return firm.value * math.exp(law.mean_growth(rates.x0) + law.growth_variance / 2)


def _barrier_today(case: Case) -> float:
    return (case.scenario.default.level or 0.0) * case.scenario.bond.face


def _expected_barrier(case: Case) -> float:
    """K times the expected price of the riskless zero, which is lognormal."""
    time, rates, maturity = case.changes["time"], case.scenario.rate_model, case.scenario.maturity
    law = gaussian.law(case.scenario.firm, rates, time)
    convexity = math.exp(rates.affine_terms(maturity - time)[1] ** 2 * law.rate_variance / 2)
    zero = convexity * rates.zeros(law.mean_rate(rates.x0), maturity - time)
    return float(_barrier_today(case) * zero / rates.zeros(rates.x0, maturity))


def _leverage_is_steady(panels: Panels) -> bool:
    leverage = panels["A"]["Growing barrier"].y / panels["A"]["Firm value"].y
    return bool(abs(leverage / leverage[0] - 1).max() < 0.02)


_FIGURE_1 = Exhibit(
    id="schoebel-figure-1",
    label="Figure 1",
    title="A barrier that keeps pace with the firm",
    description=(
        "The growing barrier is a fixed debt discounted at the riskless rate, so it climbs as "
        "maturity nears while Longstaff and Schwartz's stays put. The paper's sketch has no "
        "scale; these are risk-neutral expectations over ten years for a firm worth twice its "
        f"barrier, with {_MARKET}."
    ),
    scenario=changed(_DISTRESSED, {"firm.value": 200, "default.recovery.rate": 0.5}),
    panels=[
        Sweep(
            title="Expected firm value and default barriers",
            along=Input("Time from today", "years", "time"),
            values=evenly(0, 10, 41),
            measure=Measure("Expected value", "per 100 of face", _expected_firm_value),
            lines=[
                Line("Firm value"),
                Line("Growing barrier", measure=Measure("Barrier", "per 100", _expected_barrier)),
                Line(
                    "Constant barrier",
                    measure=Measure("Barrier", "per 100", _barrier_today),
                    role="reference",
                ),
            ],
        )
    ],
    claims=[
        Claim("The firm and the growing barrier are both expected to rise.", rises("A")),
        Claim(
            "Expected leverage stays level: the barrier's ratio to the firm moves by under 2%.",
            _leverage_is_steady,
        ),
    ],
)

_CONSTANT: Changes = {"default.rule": "barrier"}
_RISKY = (Line("Constant, 1995", _CONSTANT, PRICE_1995), Line("Growing barrier"))
_YEARS = (1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10, 12, 14, 17, 20)
_FIGURE_2 = Exhibit(
    id="schoebel-figure-2",
    label="Figure 2",
    title="Zero-coupon prices of a firm on the brink",
    description=(
        "The firm is only 5% above its barrier and holders recover 10% of the riskless bond, with "
        f"{_MARKET}. The constant barrier is priced by Longstaff and Schwartz's 1995 recursion, as "
        "in the paper, and exactly."
    ),
    scenario=_DISTRESSED,
    panels=[
        Sweep(
            title="Price against maturity",
            along=MATURITY,
            values=(0.02, 0.05, 0.1, 0.2, 0.35, 0.5, 0.75, *_YEARS),
            measure=PRICE,
            lines=[*_RISKY, Line("Riskless", measure=HOST_PRICE, role="reference")],
        ),
        Sweep(
            key="B",
            title="The risky bonds alone, from one year",
            subtitle="The 1995 recursion is an approximation to the dotted line.",
            along=MATURITY,
            values=_YEARS,
            measure=PRICE,
            lines=[*_RISKY, Line("Constant, exact", _CONSTANT, role="reference")],
        ),
    ],
    claims=[
        Claim(
            "At every maturity the growing barrier gives a lower price than the constant one.",
            all_of(
                ordered("A", "Riskless", "Constant, 1995", "Growing barrier"),
                ordered("B", "Constant, exact", "Growing barrier"),
            ),
        ),
        Claim("The two models behave alike: both prices fall with maturity.", falls("A")),
    ],
)


def _spreads(zero: dict[float, float], coupon: dict[float, float]) -> Sweep:
    return Sweep(
        title="Spread against maturity",
        along=MATURITY,
        # Whole years keep the coupon bond free of accrued interest.
        values=evenly(1, 30, 30),
        measure=SPREAD,
        lines=[
            Line("Zero coupon", printed=Printed(zero, decimals=0)),
            Line("8% coupon", _COUPON, printed=Printed(coupon, decimals=0)),
        ],
    )


_FIGURE_3 = Exhibit(
    id="schoebel-figure-3",
    label="Figure 3",
    title="Spreads like those of a AAA bond",
    description=(
        "The firm is worth 3.5 times its barrier and holders recover 40% of the riskless bond, "
        f"with {_MARKET}. Section 4.2 prints the spreads at ten and twenty years."
    ),
    scenario=changed(_DISTRESSED, {"firm.value": 350, "default.recovery.rate": 0.4}),
    opens_with=_COUPON,
    panels=[_spreads(zero={10: 47, 20: 86}, coupon={10: 38, 20: 67})],
    claims=[
        Claim(
            "The coupon bond's spread is below the zero's.",
            ordered("A", "Zero coupon", "8% coupon", slack=1e-6),
        ),
        Claim("Both spreads widen from ten years to twenty.", rises("A", over=(10, 20))),
    ],
)

_FIGURE_4 = Exhibit(
    id="schoebel-figure-4",
    label="Figure 4",
    title="Spreads like those of a BBB bond",
    description=(
        "The firm is worth twice its barrier and holders recover half of the riskless bond, with "
        f"{_MARKET}. Section 4.2 prints the spreads at ten and twenty years."
    ),
    scenario=_FIGURE_1.scenario,
    opens_with=_COUPON,
    panels=[_spreads(zero={10: 198, 20: 170}, coupon={10: 185, 20: 173})],
    claims=[
        Claim(
            "Below eighteen years the coupon bond has the lower spread.",
            ordered("A", "Zero coupon", "8% coupon", over=(1, 17), slack=1e-6),
        ),
        Claim(
            "Beyond eighteen years the order reverses.",
            ordered("A", "8% coupon", "Zero coupon", over=(19, 30)),
        ),
    ],
)

PAPER = Paper(
    id="schoebel",
    name="Schöbel (1997)",
    citation=(
        "Rainer Schöbel (1997). A Note on the Valuation of Risky Corporate Bonds. "
        "Tübinger Diskussionsbeitrag 96."
    ),
    summary="A default barrier that grows with the riskless bond gives a closed-form price.",
    exhibits=[_FIGURE_1, _FIGURE_2, _FIGURE_3, _FIGURE_4],
)
