"""The issuer's default probabilities and its CDS curve."""

from __future__ import annotations

import numpy as np

from layouts.figures import style
from layouts.figures.line_chart import Axis, Line, line_chart
from layouts.figures.style import Figure
from pricing import CreditCurve
from pricing.model.limits import Range


def figures(credit: CreditCurve) -> list[Figure]:
    """A firm that is in default has neither."""
    if not np.isfinite(credit.cds_spread).all():
        return []
    horizons, colour = credit.horizons, style.MODELS["endogenous"].colour
    across = Axis("Horizon (years)", 0, Range(0, 1.02 * horizons[-1]))
    chances = [
        Line(style.Model(name, look), np.append(0, horizons), 100 * np.append(0, values))
        for name, look, values in (
            ("Risk-neutral", colour, credit.risk_neutral),
            ("Real-world", style.SERIES[1], credit.real_world),
        )
    ]
    spreads = 1e4 * credit.cds_spread
    return [
        line_chart(
            style.layout("The chance of default", "By each horizon, whatever the bond does", "pd"),
            across,
            Axis("Default probability (%)", 2),
            chances,
        ),
        line_chart(
            style.layout("The model's CDS curve", "At this bond's recovery", "cds"),
            across,
            Axis("Spread (basis points)", 0, style.round_range([0, *spreads], narrowest=10)),
            [Line(style.Model("CDS", colour), horizons, spreads)],
        ),
    ]
