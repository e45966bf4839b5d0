"""Acharya and Carpenter's section 4: duration and sensitivity to firm value."""

from __future__ import annotations

from dataclasses import replace

from pricing.exhibits.acharya_carpenter_bonds import (
    BOTH,
    CALLABLE,
    DEFAULTABLE,
    PREMIUM,
    SPREAD_SLOPE,
    TEN_YEAR_MARKET,
    THREE_BONDS,
    TWO_BONDS,
    barrier,
)
from pricing.exhibits.case import changed
from pricing.exhibits.claims import (
    Claim,
    all_of,
    dips_below,
    falls,
    humped,
    ordered,
    rises,
    stays_between,
    u_shaped,
)
from pricing.exhibits.exhibit import Exhibit
from pricing.exhibits.inputs import FIRM_VALUE, SHORT_RATE
from pricing.exhibits.measures import DURATION, FIRM_DELTA, HOST_PRICE
from pricing.exhibits.panels import Sweep, evenly

# The accuracy that the engines aim for, in years and per unit of firm value.
_DURATION_SLACK = 0.01
_DELTA_SLACK = 0.002
_BONDS = "Ten-year bonds pay 11% continuously, and the callable ones can be called at par"
_ALONG_RATES = Sweep(
    title="Duration against the host bond's price",
    subtitle="The firm is worth 120.",
    along=SHORT_RATE,
    values=evenly(0.06, 0.14, 81),
    against=HOST_PRICE,
    measure=DURATION,
    lines=THREE_BONDS,
)
_ALONG_FIRM = Sweep(
    key="B",
    title="Duration against firm value",
    subtitle="The short rate is 9%, at which the bond that cannot default is called at once.",
    along=FIRM_VALUE,
    values=evenly(80, 200, 241),
    measure=DURATION,
    lines=THREE_BONDS,
)

FIGURE_5 = Exhibit(
    id="acharya-carpenter-figure-5",
    label="Figure 5",
    title="Duration shrinks as a call or a default draws near",
    description=(
        f"{_BONDS}, with {TEN_YEAR_MARKET}. The caption does not say where each panel holds the "
        "other input, so the firm value of 120 is our choice and the rate of 9% is Figure 6's."
    ),
    scenario=PREMIUM,
    panels=[_ALONG_RATES, _ALONG_FIRM],
    claims=[
        Claim(
            "Every duration falls as the host bond's price rises.",
            falls("A", slack=_DURATION_SLACK),
        ),
        Claim(
            "The defaultable bond's duration rises with firm value.",
            rises("B", DEFAULTABLE, slack=_DURATION_SLACK),
        ),
        Claim(
            "With both options, duration rises with firm value and then falls.",
            humped("B", BOTH, slack=_DURATION_SLACK),
        ),
        Claim(
            "Near default, adding a call lengthens duration.",
            ordered("B", BOTH, DEFAULTABLE, over=(80, 100), slack=_DURATION_SLACK),
        ),
        Claim(
            "Far from default, adding default risk lengthens a callable bond's duration.",
            ordered("B", BOTH, CALLABLE, over=(110, 200), slack=_DURATION_SLACK),
        ),
    ],
)

_SLOPE_SLACK = 0.002
FIGURE_6 = Exhibit(
    id="acharya-carpenter-figure-6a",
    label="Figure 6A",
    title="How far spreads narrow when yields rise",
    description=(
        "The slope of the spread against the host's yield is effective duration over modified "
        "duration, less one; −1 means that the bond's own yield does not move. "
        f"{_BONDS}, with {TEN_YEAR_MARKET}."
    ),
    scenario=PREMIUM,
    panels=[
        replace(
            _ALONG_FIRM, key="A", title="Spread-rate slope against firm value", measure=SPREAD_SLOPE
        )
    ],
    claims=[
        Claim(
            "Spreads narrow as yields rise, for all three bonds.",
            stays_between("A", high=0),
        ),
        Claim(
            "Like duration, the defaultable bond's slope rises with firm value.",
            rises("A", DEFAULTABLE, slack=_SLOPE_SLACK),
        ),
        Claim(
            "Like duration, the slope with both options is hump-shaped.",
            humped("A", BOTH, slack=_SLOPE_SLACK),
        ),
    ],
)

FIGURE_7 = Exhibit(
    id="acharya-carpenter-figure-7",
    label="Figure 7",
    title="Duration when a barrier triggers default",
    description=(
        "The firm defaults on touching 220, and holders recover a share of the host bond. "
        f"{_BONDS}, with {TEN_YEAR_MARKET}."
    ),
    scenario=changed(PREMIUM, {"firm.value": 270, "default": barrier(2.2, 0.8)}),
    panels=[
        replace(
            _ALONG_FIRM,
            key=key,
            title=f"Holders recover {recovery:.0%} of the host bond",
            values=evenly(221, 500, 280),
            changes={"default": barrier(2.2, recovery)},
        )
        for key, recovery in (("A", 0.8), ("B", 0.4))
    ],
    claims=[
        Claim(
            "The defaultable bond's duration is U-shaped: at the barrier it tracks the host bond.",
            all_of(*(u_shaped(key, DEFAULTABLE, slack=_DURATION_SLACK) for key in "AB")),
        ),
        Claim(
            "With a low recovery, duration turns negative near default.",
            dips_below("B", DEFAULTABLE, BOTH, level=-_DURATION_SLACK),
        ),
        Claim(
            "With both options, too, duration lengthens as the firm nears the barrier.",
            all_of(*(falls(key, BOTH, over=(221, 230), slack=_DURATION_SLACK) for key in "AB")),
        ),
    ],
)

FIGURE_8 = Exhibit(
    id="acharya-carpenter-figure-8",
    label="Figure 8",
    title="Exposure to the firm",
    description=(
        f"{_BONDS}, with {TEN_YEAR_MARKET}. The caption does not say where each panel holds the "
        "other input, so these are the values of Figure 5."
    ),
    scenario=PREMIUM,
    panels=[
        replace(
            _ALONG_RATES,
            title="Sensitivity against the host bond's price",
            measure=FIRM_DELTA,
            lines=TWO_BONDS,
        ),
        replace(
            _ALONG_FIRM,
            title="Sensitivity against firm value",
            subtitle="The short rate is 9%. In default, holders own the firm.",
            measure=FIRM_DELTA,
            lines=TWO_BONDS,
        ),
    ],
    claims=[
        Claim(
            "The defaultable bond's sensitivity rises with the host bond's price.",
            rises("A", DEFAULTABLE, slack=_DELTA_SLACK),
        ),
        Claim("Both sensitivities fall as the firm grows.", falls("B", slack=_DELTA_SLACK)),
        Claim(
            "A call lowers the sensitivity everywhere.",
            all_of(*(ordered(key, DEFAULTABLE, BOTH, slack=_DELTA_SLACK) for key in "AB")),
        ),
    ],
)
