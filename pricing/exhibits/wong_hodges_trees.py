"""Wong and Hodges' Exhibits 2 to 6: how their two trees converge."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.special import comb

from pricing.engines.textbook import numeraire
from pricing.exhibits.case import Case, Changes
from pricing.exhibits.claims import Claim, Panels, Shape, converges
from pricing.exhibits.exhibit import Exhibit
from pricing.exhibits.inputs import GRID_SIZE, Input
from pricing.exhibits.lines import Line, family
from pricing.exhibits.measures import Measure
from pricing.exhibits.panels import Convergence, Table
from pricing.exhibits.printed import Printed
from pricing.exhibits.wong_hodges_bonds import (
    FACES,
    MARKET,
    MONEY,
    ONE_YEAR_ZERO,
    PRICE,
    TWO_YEAR,
    ZERO,
)
from pricing.model import gaussian
from pricing.model.scenario import Scenario
from pricing.numerics.arrays import Floats

FACE = Input("Face", MONEY, "bond.face", decimals=0)


def zero_on_unequal_trees(scenario: Scenario, rate_steps: int, firm_steps: int) -> float:
    """A zero with full recovery. The `numeraire` engine gives both trees the same steps."""
    firm, bond = scenario.firm, scenario.bond
    law = gaussian.law(firm, scenario.rate_model, scenario.maturity, forward_to=scenario.maturity)
    # The firm's measure is the forward measure weighted by V, which adds the variance to the mean.
    mean = math.log(firm.value) + law.mean_growth(scenario.short_rate) + law.growth_variance
    shared = float(law.covariance / np.sqrt(law.rate_variance))
    step = math.sqrt((law.growth_variance - shared**2) / firm_steps)
    moves = shared * _net_ups(rate_steps) / math.sqrt(rate_steps)
    chances = _binomial(firm_steps, 0.5 + moves / (2 * firm_steps * step))
    holders_share = np.minimum(bond.face / np.exp(mean + step * _net_ups(firm_steps)), 1.0)
    expected = (_binomial(rate_steps, np.array([0.5])) @ chances @ holders_share).item()
    return float(firm.value * math.exp(-firm.payout * scenario.maturity) * expected)


def _net_ups(steps: int) -> Floats:
    return np.arange(-steps, steps + 1.0, 2)


def _binomial(steps: int, chance: Floats) -> Floats:
    ups, up = np.arange(steps + 1), chance[:, None]
    return np.asarray(comb(steps, ups) * up**ups * (1 - up) ** (steps - ups))


def _on_equal_trees(case: Case) -> float:
    scenario = case.scenario
    return scenario.bond.face * numeraire.value(scenario, case.changes["grid_size"])


def _on_two_rate_steps(case: Case) -> float:
    return zero_on_unequal_trees(case.scenario, 2, case.changes["grid_size"])


_STEPS = replace(GRID_SIZE, name="Steps a period")
_PRICE = replace(PRICE, decimals=4)
_EQUAL_TREES = Measure("Price", MONEY, _on_equal_trees, decimals=4)
_TWO_RATE_STEPS = Measure("Price", MONEY, _on_two_rate_steps, decimals=4)


def _on_trees(values: Sequence[float]) -> Printed:
    note = "The trees are rebuilt from their description, so nodes may lie a little apart."
    return Printed(values, decimals=4, within=0.007, note=note)


def _close_from(steps: int, within: float) -> Shape:
    return lambda panels: all(
        np.abs(line.y - (line.limit or 0.0))[line.x >= steps].max() <= within
        for line in panels["A"].series
    )


_EXHIBIT_2 = Exhibit(
    id="wong-hodges-exhibit-2",
    label="Exhibit 2",
    title="One-year zeros in closed form",
    description=(
        f"Merton's formula with a random rate gives the trees their target. {MARKET} The paper "
        "prints σᵣ as 0.031, but its prices are those of √0.001, which every exhibit here uses."
    ),
    scenario=ZERO,
    panels=[
        Table(
            title="Price of a one-year zero",
            along=FACE,
            values=FACES,
            measure=_PRICE,
            lines=[Line("Price", printed=Printed([66.2571, 84.314, 88.3116], decimals=4))],
        )
    ],
)


def _zeros_converging(number: int, title: str, trees: str, measure: Measure) -> Exhibit:
    return Exhibit(
        id=f"wong-hodges-exhibit-{number}",
        label=f"Exhibit {number}",
        title=title,
        description=(
            f"The zeros of Exhibit 2 on {trees}. The error swings as the face moves between the "
            f"firm's nodes. {MARKET}"
        ),
        scenario=ZERO,
        panels=[
            Convergence(
                title="Distance from the closed form",
                along=_STEPS,
                values=range(2, 21),
                measure=measure,
                limit_measure=_PRICE,
                lines=family(FACE, FACES, "Face "),
            )
        ],
        claims=[
            Claim("Every price approaches its closed form.", converges("A", within=0.1)),
            Claim("From five steps on, every price is good to 0.2.", _close_from(5, 0.2)),
        ],
    )


def _rate_steps_hardly_matter(panels: Panels) -> bool:
    few, many = (line.y for line in panels["A"].series)
    return bool(np.abs(few - many).max() < np.ptp(few) / 100)


_EXHIBIT_5 = Exhibit(
    id="wong-hodges-exhibit-5",
    label="Exhibit 5",
    title="The firm's tree decides the accuracy",
    description=(
        "The one-year zero with a face of 70, with two steps in the rate's tree and with as many "
        f"as in the firm's. {MARKET}"
    ),
    scenario=ZERO,
    panels=[
        Table(
            title="Price against the steps in the firm's tree",
            along=_STEPS,
            values=(2, 3, 4, 5, 10, 11, 12, 13, 18, 19, 20),
            measure=_EQUAL_TREES,
            lines=[
                Line(
                    "Two rate steps",
                    measure=_TWO_RATE_STEPS,
                    printed=_on_trees(
                        (
                            *(66.7393, 66.3665, 66.2381, 66.3429, 66.257, 66.3263),
                            *(66.2616, 66.2727, 66.2678, 66.2886, 66.256),
                        )
                    ),
                ),
                Line(
                    "Equal steps",
                    printed=_on_trees(
                        (
                            *(66.7393, 66.3665, 66.2381, 66.3429, 66.2568, 66.3261),
                            *(66.2614, 66.2726, 66.2676, 66.2884, 66.2558),
                        )
                    ),
                ),
            ],
        )
    ],
    claims=[
        Claim(
            "More rate steps move the price by under a hundredth of what more firm steps do.",
            _rate_steps_hardly_matter,
        )
    ],
)

_BONDS: dict[str, tuple[Changes, tuple[float, ...]]] = {
    "One-year zero": (ONE_YEAR_ZERO, (66.7393, 66.2381, 66.358, 66.3159, 66.257)),
    "One-year 8%": ({"bond.maturity": 1}, (71.395, 71.4713, 71.3807, 71.3782, 71.4299)),
    "Two-year 8%": ({}, (70.765, 70.576, 70.6929, 70.6299, 70.6068)),
}
_EXHIBIT_6 = Exhibit(
    id="wong-hodges-exhibit-6",
    label="Exhibit 6",
    title="Coupon bonds on small trees",
    description=(
        "Three bonds with a face of 70. The paper keeps two steps in the rate's tree; here both "
        "trees grow, which Exhibit 5 shows to matter little. Its run times belong to its "
        f"computer and are left out. {MARKET}"
    ),
    scenario=TWO_YEAR,
    panels=[
        Table(
            title="Price against the steps in each coupon period",
            along=_STEPS,
            values=(2, 4, 6, 8, 10),
            measure=_EQUAL_TREES,
            lines=[
                Line(name, bond, printed=_on_trees(row)) for name, (bond, row) in _BONDS.items()
            ],
        ),
        Convergence(
            key="B",
            title="Distance from the accurate price",
            subtitle="The printed trees are still oscillating at ten steps.",
            along=_STEPS,
            values=(2, 4, 6, 8, 10, 20, 40, 80, 160),
            measure=_EQUAL_TREES,
            limit_measure=_PRICE,
            lines=[Line(name, bond) for name, (bond, _) in _BONDS.items()],
        ),
    ],
    claims=[Claim("Coupon bonds converge as the zero does.", converges("B", within=0.01))],
)

EXHIBITS = (
    _EXHIBIT_2,
    _zeros_converging(3, "Both trees growing", "two trees with equal steps", _EQUAL_TREES),
    _zeros_converging(4, "The firm's tree growing", "a rate tree of two steps", _TWO_RATE_STEPS),
    _EXHIBIT_5,
    _EXHIBIT_6,
)
