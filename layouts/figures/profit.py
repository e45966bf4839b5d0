"""The profit of a bond that is hedged by one model when the other is true."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from layouts.fields.firm import is_bank
from layouts.figures import style
from layouts.figures.heat_map import DIVERGING, heat_map
from layouts.figures.line_chart import Axis
from layouts.figures.style import Figure
from layouts.text import fixed
from pricing import Scenario
from pricing.model.limits import Range
from pricing.numerics.arrays import Floats

Profits = dict[str, Floats]  # by the model that is true
_OTHER = dict(zip(style.MODELS, reversed(style.MODELS), strict=True))


class Shocks(NamedTuple):
    firm_percent: Floats
    rate_points: Floats
    firm: Floats
    rate: Floats


def shocks(scenario: Scenario) -> Shocks:
    reach = 3 if is_bank(scenario) else 15
    firm, rate = np.linspace(-reach, reach, 31), np.linspace(-2, 2, 17)
    rate = rate[scenario.short_rate + rate / 100 >= scenario.lowest_short_rate]
    return Shocks(
        firm, rate, scenario.firm.value * (1 + firm / 100), scenario.short_rate + rate / 100
    )


def figures(moves: Shocks, profits: Profits, *, in_assets: bool) -> dict[str, Figure]:
    largest = max(np.abs(z).max() for z in profits.values())
    sold = "the firm's assets (equity cannot hedge here)" if in_assets else "equity"
    limit = style.round_range([0.0, largest], narrowest=0.05).high
    axes = (
        Axis("Shock to firm value (%)", 1),
        Axis("Shock to the short rate (points)", 2),
        Axis("Profit (per 100)", 2, Range(-limit, limit)),
    )
    found = {}
    for side, profit in profits.items():
        model = style.MODELS[side]
        layout = style.layout(
            f"{model.name} default is true; the hedge is {_OTHER[side]}",
            f"Instant profit, hedged with host bonds and {sold}",
            "profit",
            model.colour,
        )
        grid = (moves.firm_percent, moves.rate_points, profit)
        found[side] = heat_map(layout, axes, grid, DIVERGING, (0.0, 0.0))
    return found


def finding(moves: Shocks, profits: Profits) -> tuple[str, str]:
    row, column = np.abs(moves.rate_points - 1).argmin(), np.abs(moves.firm_percent).argmin()
    if all(abs(z[row, column]) < 0.005 for z in profits.values()):
        return "When rates rise a point,", "neither hedge gains or loses."
    outcomes = [
        f"the {_OTHER[side]} hedge {'gains' if z[row, column] > 0 else 'loses'} "
        f"{fixed(abs(z[row, column]), 2)} if default is {side}"
        for side, z in profits.items()
    ]
    return "When rates rise a point,", f"{', and '.join(outcomes)}."
