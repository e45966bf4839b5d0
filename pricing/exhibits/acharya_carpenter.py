"""Acharya and Carpenter (2002): optimal call and default under CIR rates."""

from __future__ import annotations

from pricing.exhibits import acharya_carpenter_hedging as hedging
from pricing.exhibits.acharya_carpenter_bonds import (
    BOTH,
    CALLABLE,
    COARSE,
    DEFAULTABLE,
    FIVE_YEAR,
    FIVE_YEAR_MARKET,
    HOST_YIELD,
    OPTION_VALUE,
    TEN_YEAR,
    THREE_BONDS,
    TWO_BONDS,
)
from pricing.exhibits.acharya_carpenter_table import TABLE_1
from pricing.exhibits.case import changed
from pricing.exhibits.claims import Claim, all_of, falls, ordered, rises, u_shaped
from pricing.exhibits.computed import Label
from pricing.exhibits.exhibit import Exhibit, Paper
from pricing.exhibits.inputs import CORRELATION, RATE_VOLATILITY, SHORT_RATE
from pricing.exhibits.measures import HOST_PRICE, SPREAD
from pricing.exhibits.panels import BoundaryMap, Sweep, evenly

_FIGURE_1 = Exhibit(
    id="acharya-carpenter-figure-1",
    label="Figure 1",
    title="The issuer's option and the spread mirror each other",
    description=(
        "Each bond is a riskless host less the issuer's option to default, to call at par, or to "
        "do either. They pay 6.25% continuously for five years, with a firm worth 143, "
        f"{FIVE_YEAR_MARKET}."
    ),
    scenario=FIVE_YEAR,
    panels=[
        Sweep(
            key=key,
            title=title,
            subtitle="The short rate runs from 2% to 12%.",
            along=SHORT_RATE,
            values=evenly(0.02, 0.12, 51),
            against=against,
            measure=measure,
            lines=THREE_BONDS,
        )
        for key, title, measure, against in (
            ("A", "Option value against the host bond's price", OPTION_VALUE, HOST_PRICE),
            ("B", "Spread against the host bond's yield", SPREAD, HOST_YIELD),
        )
    ],
    claims=[
        Claim("Each option gains value as the host bond does, like a call on it.", rises("A")),
        Claim("Each spread narrows as the host's yield rises.", falls("B")),
        Claim(
            "The two options together are worth at least as much as either alone.",
            all_of(*(ordered("A", BOTH, one, slack=0.01) for one in (DEFAULTABLE, CALLABLE))),
        ),
    ],
)

_TEN_YEAR_BONDS = (
    "Two ten-year bonds pay 9% continuously and one can be called at par; the firm is worth 93, "
    "with volatility 15% and payout 5%, and the CIR rate has r = θ = 9% and κ = 0.5."
)
_FIGURE_2 = Exhibit(
    id="acharya-carpenter-figure-2",
    label="Figure 2",
    title="Rate volatility can widen spreads or narrow them",
    description=(
        f"{_TEN_YEAR_BONDS} The caption gives no values for the correlation, so ±0.5 is our choice."
    ),
    scenario=TEN_YEAR,
    changes=COARSE,
    opens_with={"firm.rate_correlation": -0.5},
    panels=[
        Sweep(
            key=key,
            title=f"Spread against rate volatility, ρ = {CORRELATION.text(correlation)}",
            changes=CORRELATION.at(correlation),
            along=RATE_VOLATILITY,
            values=evenly(0, 0.18, 7),
            measure=SPREAD,
            lines=TWO_BONDS,
        )
        for key, correlation in (("A", 0.5), ("B", -0.5))
    ],
    claims=[
        Claim("With a positive correlation, rate volatility widens both spreads.", rises("A")),
        Claim(
            "With a negative one the host bond hedges the firm, so spreads narrow at first.",
            u_shaped("B"),
        ),
    ],
)

_FIGURE_3 = Exhibit(
    id="acharya-carpenter-figure-3",
    label="Figure 3",
    title="Spreads widen with the correlation of firm value and rates",
    description=(
        f"{_TEN_YEAR_BONDS} The caption omits σᵣ, so this uses the 7.8% of the later figures."
    ),
    scenario=TEN_YEAR,
    changes=COARSE,
    panels=[
        Sweep(
            title="Spread against correlation",
            along=CORRELATION,
            values=evenly(-0.9, 0.9, 7),
            measure=SPREAD,
            lines=TWO_BONDS,
        )
    ],
    claims=[Claim("Both spreads rise with the correlation.", rises("A"))],
)

# In host price: a boundary is less sharply defined than a price, which meets it at a tangent.
_EDGE_SLACK = 0.05
_FIGURE_4 = Exhibit(
    id="acharya-carpenter-figure-4",
    label="Figure 4",
    title="When the issuer should call or default",
    description=(
        "Above its line the issuer ends the bond today: by default if the firm is worth less than "
        "the call price of 100, and otherwise by calling where it can. The bonds pay 10.25% "
        f"continuously for five years, with {FIVE_YEAR_MARKET}."
    ),
    scenario=changed(FIVE_YEAR, {"bond.coupon": 0.1025, "firm.value": 120, "rates.r0": 0.11}),
    panels=[
        BoundaryMap(
            title="The host bond price that triggers a call or a default",
            subtitle="Lines stop where the short rate would be outside 2% to 16%.",
            firm_values=evenly(70, 170, 401),
            labels=(Label("Default", 77, 118), Label("Hold", 130, 105), Label("Call", 150, 118)),
            lines=THREE_BONDS,
        )
    ],
    claims=[
        Claim(
            "The richer the firm, the dearer the host bond must be to trigger a default.",
            all_of(rises("A", DEFAULTABLE), rises("A", BOTH, over=(70, 100), slack=_EDGE_SLACK)),
        ),
        Claim(
            "Above the call price the boundary turns down: a richer firm calls sooner.",
            falls("A", BOTH, over=(100, 170), slack=_EDGE_SLACK),
        ),
        Claim(
            "Holding a call delays default.",
            ordered("A", BOTH, DEFAULTABLE, over=(70, 100), slack=_EDGE_SLACK),
        ),
        Claim(
            "Being able to default delays the call.",
            ordered("A", BOTH, CALLABLE, over=(100, 170), slack=_EDGE_SLACK),
        ),
    ],
)

PAPER = Paper(
    id="acharya-carpenter",
    name="Acharya and Carpenter (2002)",
    citation=(
        "Viral V. Acharya and Jennifer N. Carpenter (2002). Corporate Bond Valuation and Hedging "
        "with Stochastic Interest Rates and Endogenous Bankruptcy. Review of Financial Studies "
        "15(5)."
    ),
    summary="Optimal call and default, and why two models with one price hedge differently.",
    exhibits=[
        _FIGURE_1,
        _FIGURE_2,
        _FIGURE_3,
        _FIGURE_4,
        hedging.FIGURE_5,
        hedging.FIGURE_6,
        hedging.FIGURE_7,
        hedging.FIGURE_8,
        TABLE_1,
    ],
    absent={
        "Figure 6B": (
            "It plots Duffee's (1998) estimates of equation 16 by rating, and the paper prints "
            "neither them nor their data. The Market data page runs that regression on your own."
        )
    },
)
