"""Adding bonds up. Yields, spreads and durations are means, weighted by market value."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from pricing.market.bond_analysis import THEORIES
from pricing.market.portfolio.bonds import FACE, HEDGE_TENOR, Market
from pricing.progress import polling

BENCHMARKS = (1.0, 2.0, 3.0, 5.0, 7.0, 10.0, 20.0, 30.0)
_MEANS = ("yield_to_maturity", "yield_to_worst", "modified_duration", "z_spread", "oas")
# Longs and shorts that net to less than this share of their sizes have no meaningful mean.
_LEAST_NET = 1e-6


class Position(NamedTuple):
    figures: dict[str, Any]
    years: float  # to maturity


@dataclass(frozen=True)
class Totals:
    """Of the bonds that were priced. A list with no sizes is weighted equally, and has no amounts.

    `durations`, `hedges` and `hedge_ladders` have the keys ``fixed_spread``, ``barrier`` and
    ``endogenous``, and are empty without a curve. They cover the bonds that have all three
    durations, which are `modelled_share` of the market value. A hedge is the face of the ten-year
    par Treasury to sell. A ladder is the same hedge by tenor, each bond in the Treasury nearest to
    its maturity.
    """

    bonds: int
    par: float | None
    market_value: float | None
    dv01: float | None  # in money
    yield_to_maturity: float | None
    yield_to_worst: float | None
    modified_duration: float | None
    z_spread: float | None
    oas: float | None
    durations: dict[str, float | None]
    hedges: dict[str, float]
    hedge_ladders: dict[str, dict[float, float]]
    modelled_share: float

    def to_record(self) -> dict[str, object]:
        """Flat, and without the ladders."""
        flat = {name: each for name, each in vars(self).items() if not isinstance(each, dict)}
        flat |= {f"{theory}_duration": each for theory, each in self.durations.items()}
        return flat | {f"{theory}_hedge": each for theory, each in self.hedges.items()}


def totals(positions: Sequence[Position], market: Market, *, has_sizes: bool) -> Totals:
    """In a list that `has_sizes`, a bond with none is counted but carries no weight."""

    def weight(figures: dict[str, Any]) -> float:
        return (figures["market_value"] or 0.0) if has_sizes else 1.0

    def mean(name: str, among: Sequence[Position]) -> float | None:
        pairs = [(weight(each), each[name]) for each, _ in polling(among) if each[name] is not None]
        net, gross = math.fsum(w for w, _ in pairs), math.fsum(abs(w) for w, _ in pairs)
        return math.fsum(w * x for w, x in pairs) / net if abs(net) > _LEAST_NET * gross else None

    def amount(name: str) -> float | None:
        return math.fsum(each[name] or 0.0 for each, _ in positions) if has_sizes else None

    modelled = [each for each in positions if each.figures["endogenous_duration"] is not None]
    covered, whole = (
        math.fsum(abs(weight(each)) for each, _ in among) for among in (modelled, positions)
    )
    theories = THEORIES if modelled else ()
    hedged = theories if has_sizes else ()
    dv01 = math.fsum(each["dv01"] * (each["par"] or 0.0) / FACE for each, _ in positions)
    return Totals(
        bonds=len(positions),
        par=amount("par"),
        market_value=amount("market_value"),
        dv01=dv01 if has_sizes else None,
        **{name: mean(name, positions) for name in _MEANS},
        durations={theory: mean(f"{theory}_duration", modelled) for theory in theories},
        hedges={theory: math.fsum(_hedge(each, theory) for each in modelled) for theory in hedged},
        hedge_ladders={theory: _ladder(modelled, theory, market) for theory in hedged},
        modelled_share=covered / whole if whole else 0.0,
    )


def _hedge(position: Position, theory: str) -> float:
    return float((position.figures["par"] or 0.0) * position.figures[f"{theory}_hedge"])


def _ladder(positions: Sequence[Position], theory: str, market: Market) -> dict[float, float]:
    in_tens = dict.fromkeys(BENCHMARKS, 0.0)
    for each in polling(positions):
        in_tens[min(BENCHMARKS, key=lambda tenor: abs(tenor - each.years))] += _hedge(each, theory)
    ten = market.treasury_slope(HEDGE_TENOR)
    return {tenor: face * ten / market.treasury_slope(tenor) for tenor, face in in_tens.items()}
