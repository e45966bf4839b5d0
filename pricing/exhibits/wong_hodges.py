"""Wong and Hodges: Geske's coupon bond with payouts and a random rate.

The plots were not available to us. Their axes follow its captions and discussion where those
name them, and their ranges are our choice.
"""

from __future__ import annotations

import numpy as np

from pricing.exhibits import inputs, wong_hodges_options, wong_hodges_trees
from pricing.exhibits.case import Changes
from pricing.exhibits.claims import Claim, Panels, Shape, all_of, falls, ordered, rises
from pricing.exhibits.exhibit import Exhibit, Paper
from pricing.exhibits.inputs import (
    CORRELATION,
    COUPON,
    MATURITY,
    PAYOUT,
    RATE_VOLATILITY,
    SHORT_RATE,
    VOLATILITY,
)
from pricing.exhibits.lines import Line, family
from pricing.exhibits.measures import Z_SPREAD, Measure
from pricing.exhibits.panels import Sweep, evenly
from pricing.exhibits.wong_hodges_bonds import FACES, FIVE_YEAR, MARKET, PRICE, TWO_YEAR
from pricing.exhibits.wong_hodges_trees import FACE

# A price error of 0.01 per 100 would be 2 basis points of a six-month spread.
_ACCURATE: Changes = {"tolerance": 1e-5}
_BOND = f"A two-year bond with a face of 70 and an 8% coupon. {MARKET}"
_VOLATILITIES = evenly(0.1, 0.4, 7)
_RATES = evenly(0.01, 0.15, 8)
_RATE_VOLATILITIES = evenly(0, 0.1, 11)


def _against_inputs(measure: Measure) -> list[Sweep]:
    name = measure.name
    return [
        Sweep(
            title=f"{name} against firm volatility",
            along=VOLATILITY,
            values=_VOLATILITIES,
            measure=measure,
            lines=family(FACE, FACES, "Face "),
        ),
        Sweep(
            key="B",
            title=f"{name} against payout",
            along=PAYOUT,
            values=evenly(0, 0.2, 11),
            measure=measure,
            lines=[Line("Face 70")],
        ),
        Sweep(
            key="C",
            title=f"{name} against rate volatility",
            along=RATE_VOLATILITY,
            values=_RATE_VOLATILITIES,
            measure=measure,
            lines=family(CORRELATION, (-0.25, 0.25), "ρ = "),
        ),
        Sweep(
            key="D",
            title=f"{name} against the short rate",
            along=SHORT_RATE,
            values=_RATES,
            measure=measure,
            lines=[Line("Face 70")],
        ),
    ]


_LOST_AXES = "The plots were not available to us, so the first three axes are our choice."
_EXHIBIT_7 = Exhibit(
    id="wong-hodges-exhibit-7",
    label="Exhibit 7",
    title="What moves a risky coupon bond's price",
    description=f"{_BOND} {_LOST_AXES}",
    scenario=TWO_YEAR,
    changes=_ACCURATE,
    panels=_against_inputs(PRICE),
    claims=[
        Claim("The price falls as the short rate rises.", falls("D")),
        Claim(
            "A little rate volatility raises the price if ρ is negative, and lowers it if "
            "positive, as the paper argues for a zero.",
            all_of(rises("C", "ρ = −0.25", over=(0, 3)), falls("C", "ρ = 0.25", over=(0, 3))),
        ),
    ],
)

_EXHIBIT_8 = Exhibit(
    id="wong-hodges-exhibit-8",
    label="Exhibit 8",
    title="What moves its spread",
    description=(
        "The cases of Exhibit 7 as z-spreads, which is how the paper defines a coupon bond's "
        f"spread. {_BOND} {_LOST_AXES}"
    ),
    scenario=TWO_YEAR,
    changes=_ACCURATE,
    panels=_against_inputs(Z_SPREAD),
    claims=[
        Claim(
            "Firm volatility and payout, which lower the price, widen the spread.",
            all_of(rises("A"), rises("B")),
        ),
        Claim(
            "A higher short rate lowers the price and yet narrows the spread, since the firm then "
            "grows faster.",
            falls("D"),
        ),
    ],
)


def _sensitivities(measure: Measure) -> list[Sweep]:
    name = measure.name
    return [
        Sweep(
            title=f"{name} against the short rate, by firm value",
            along=SHORT_RATE,
            values=_RATES,
            measure=measure,
            lines=family(inputs.FIRM_VALUE, (80, 100, 120), "Firm "),
        ),
        Sweep(
            key="B",
            title=f"{name} against firm volatility, by payout",
            along=VOLATILITY,
            values=_VOLATILITIES,
            measure=measure,
            lines=family(PAYOUT, (0.04, 0.08, 0.12), "Payout "),
        ),
        Sweep(
            key="C",
            title=f"{name} against firm volatility, by coupon",
            along=VOLATILITY,
            values=_VOLATILITIES,
            measure=measure,
            lines=family(COUPON, (0.08, 0.12, 0.16), "Coupon "),
        ),
    ]


def _steeper(panel: str, *lines: str) -> Shape:
    """Steepest first: between any two neighbouring points, each line moves more than the next."""

    def shape(panels: Panels) -> bool:
        chosen = [panels[panel][name] for name in lines]
        moves = np.abs(np.diff([line.y for line in chosen]))
        return bool((moves[:-1] > moves[1:]).all())

    return shape


_EXHIBIT_9 = Exhibit(
    id="wong-hodges-exhibit-9",
    label="Exhibit 9",
    title="Market and credit risk together, in prices",
    description=(
        "The cases of Exhibit 10 as prices. The paper describes no shape for them, so the two "
        f"statements below are ours. {_BOND}"
    ),
    scenario=TWO_YEAR,
    changes=_ACCURATE,
    panels=_sensitivities(PRICE),
    claims=[
        Claim("Prices fall with firm volatility, as spreads rise.", all_of(falls("B"), falls("C"))),
        Claim(
            "The weakest firm's price moves least with the short rate: its spread narrows most, "
            "which offsets the riskless bond's loss.",
            _steeper("A", "Firm 120", "Firm 100", "Firm 80"),
        ),
    ],
)

_EXHIBIT_10 = Exhibit(
    id="wong-hodges-exhibit-10",
    label="Exhibit 10",
    title="Market and credit risk together, in spreads",
    description=(
        f"How one input changes the spread's response to another. {_BOND} The lines drawn are our "
        "choice. With a coupon as low as 4%, the third statement fails at high volatilities."
    ),
    scenario=TWO_YEAR,
    changes=_ACCURATE,
    panels=_sensitivities(Z_SPREAD),
    claims=[
        Claim(
            "The lower the firm's value, the more its spread responds to the short rate.",
            _steeper("A", "Firm 80", "Firm 100", "Firm 120"),
        ),
        Claim(
            "The higher the payout, the more the spread responds to firm volatility.",
            _steeper("B", "Payout 12%", "Payout 8%", "Payout 4%"),
        ),
        Claim(
            "The higher the coupon, the more the spread responds to firm volatility.",
            _steeper("C", "Coupon 16%", "Coupon 12%", "Coupon 8%"),
        ),
    ],
)


def _narrows_slightly(panels: Panels) -> bool:
    spread = panels["A"]["ρ = −0.25"].y
    return falls("A", "ρ = −0.25", slack=0.01)(panels) and bool(spread[-1] > 0.9 * spread[0])


_EXHIBIT_11 = Exhibit(
    id="wong-hodges-exhibit-11",
    label="Exhibit 11",
    title="Correlation decides what rate volatility does",
    description=f"A one-year bond with a face of 70 and an 8% coupon. {MARKET}",
    scenario=TWO_YEAR,
    changes={**_ACCURATE, "bond.maturity": 1},
    panels=[
        Sweep(
            title="Z-spread against rate volatility, by correlation",
            along=RATE_VOLATILITY,
            values=_RATE_VOLATILITIES,
            measure=Z_SPREAD,
            lines=family(CORRELATION, (0.75, 0.25, -0.25, -0.75), "ρ = "),
        )
    ],
    claims=[
        Claim("A higher correlation gives a wider spread.", ordered("A", slack=0.01)),
        Claim(
            "At a high correlation the spread responds strongly to rate volatility.",
            _steeper("A", "ρ = 0.75", "ρ = 0.25", "ρ = −0.25"),
        ),
        Claim("At a correlation of −0.25 it narrows, by under a tenth.", _narrows_slightly),
    ],
)

_LIQUIDATION: Changes = {"default.recovery": {"of": "firm", "rate": 0.95, "fixed_cost": 2}}
_BY_FACE = {"A": 50, "B": 70, "C": 90}
_EXHIBIT_14 = Exhibit(
    id="wong-hodges-exhibit-14",
    label="Exhibit 14",
    title="Liquidation costs widen spreads",
    description=(
        "Bonds with an 8% coupon, when holders recover the whole firm and when liquidation costs "
        f"2 plus 5% of its value. {MARKET}"
    ),
    scenario=FIVE_YEAR,
    changes=_ACCURATE,
    opens_with=_LIQUIDATION,
    panels=[
        Sweep(
            key=key,
            title=f"Z-spread against maturity, face {face}",
            changes={"bond.face": face},
            along=MATURITY,
            values=(0.5, 1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10),
            measure=Z_SPREAD,
            lines=[Line("With costs", _LIQUIDATION), Line("Without")],
        )
        for key, face in _BY_FACE.items()
    ],
    claims=[
        Claim(
            "Costs widen the spread at every maturity and every face.",
            all_of(*(ordered(key) for key in _BY_FACE)),
        )
    ],
)

PAPER = Paper(
    id="wong-hodges",
    name="Wong and Hodges",
    citation=(
        "Wong and Hodges. Pricing of Defaultable Coupon Bonds when Firm Values and Interest Rates "
        "are Stochastic. University of Warwick."
    ),
    summary="Two binomial trees, with the firm as numeraire, price coupon bonds and their options.",
    exhibits=[
        *wong_hodges_trees.EXHIBITS,
        *(_EXHIBIT_7, _EXHIBIT_8, _EXHIBIT_9, _EXHIBIT_10, _EXHIBIT_11),
        *wong_hodges_options.EXHIBITS,
        _EXHIBIT_14,
    ],
    absent={"Exhibit 1": "The text available to us neither shows it nor refers to it."},
)
