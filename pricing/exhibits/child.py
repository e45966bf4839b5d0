"""Child (2016): default on coupon dates under Vasicek rates. Figures 1 to 7, and the paper."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pricing.exhibits import child_barriers, child_checks
from pricing.exhibits.case import Changes, changed
from pricing.exhibits.child_bonds import COUPON_BOND, MARKET
from pricing.exhibits.claims import Claim, Panels, Shape, ordered, rises
from pricing.exhibits.exhibit import Exhibit, Paper
from pricing.exhibits.inputs import (
    CORRELATION,
    LONG_RUN_RATE,
    MATURITY,
    RATE_VOLATILITY,
    RECOVERY,
    REVERSION,
    VOLATILITY,
)
from pricing.exhibits.lines import Line, family
from pricing.exhibits.measures import PRICE
from pricing.exhibits.panels import Sweep, evenly

_BOND = changed(COUPON_BOND, {"default.recovery.rate": 0.5})
_RICH: Changes = {"firm.value": 4000}
_SETTING = (
    f"The base case is a 4.25% annual coupon, recovery of half of face, {MARKET}, from 5% today. "
    "Figures 6 and 7 state these inputs; the lines and maturities drawn are our choice."
)
# Whole years keep the bond free of accrued interest.
_TO_10_YEARS = evenly(1, 10, 10)
_TO_25_YEARS = evenly(1, 25, 25)


def _prices(
    lines: Sequence[Line],
    *,
    rich: bool = False,
    key: str = "A",
    years: Sequence[float] = _TO_10_YEARS,
) -> Sweep:
    return Sweep(
        key=key,
        title=f"Price against maturity, for a firm worth {'40 times' if rich else 'twice'} face",
        changes=_RICH if rich else {},
        along=MATURITY,
        values=years,
        measure=PRICE,
        lines=lines,
    )


def _figure(
    number: int, title: str, point: str, panels: Sequence[Sweep], *claims: Claim
) -> Exhibit:
    return Exhibit(
        id=f"child-figure-{number}",
        label=f"Figure {number}",
        title=title,
        description=f"{point} {_SETTING}",
        scenario=_BOND,
        panels=panels,
        claims=claims,
    )


def _gap(panels: Panels, key: str) -> np.ndarray:
    """Between the highest line and the lowest, at each maturity."""
    return np.asarray(np.ptp([series.y for series in panels[key].series], axis=0))


def _fans_out(key: str) -> Shape:
    return lambda panels: bool((np.diff(_gap(panels, key)) > 0).all())


_FIGURE_1 = _figure(
    1,
    "The long-run rate",
    "A higher long-run rate discounts the payments more, but also makes the firm grow faster.",
    [_prices(family(LONG_RUN_RATE, (0.03, 0.05, 0.07), "θ = "))],
    Claim("Discounting dominates: a higher long-run rate lowers the price.", ordered("A")),
)

_FIGURE_2 = _figure(
    2,
    "The speed of mean reversion",
    "A rate that reverts slowly strays further, which adds default risk but raises the host bond.",
    [_prices(family(REVERSION, (0.8, 0.4, 0.3), "κ = "), years=_TO_25_YEARS)],
    Claim("Slower reversion lowers the price of a short bond.", ordered("A", over=(1, 10))),
    Claim(
        "Slower reversion raises the price of a long bond, here one of 25 years.",
        ordered("A", "κ = 0.3", "κ = 0.4", "κ = 0.8", over=(25, 25)),
    ),
)

_RATE_VOLATILITIES = family(RATE_VOLATILITY, (0.13, 0.08, 0.03), "σᵣ = ")
_FIGURE_3 = replace(
    _figure(
        3,
        "The volatility of the rate",
        "A volatile rate raises the host bond, and with positive correlation makes default "
        "likelier. The caption gives no ρ, and the result depends on it, so two are drawn.",
        [
            replace(
                _prices(_RATE_VOLATILITIES, key=key),
                subtitle=f"The correlation ρ is {CORRELATION.text(correlation)}.",
                changes=CORRELATION.at(correlation),
            )
            for key, correlation in (("A", 0), ("B", 0.5))
        ],
        Claim("A less volatile rate lowers the price, at ρ = 0.", ordered("A")),
        Claim(
            "Our addition: at ρ = 0.5 default risk dominates, and the order reverses.",
            ordered("B", *(line.name for line in reversed(_RATE_VOLATILITIES))),
        ),
    ),
    opens_with=CORRELATION.at(0),
)

_FIGURE_4 = _figure(
    4,
    "The volatility of the firm",
    "A volatile firm is more likely to be worth less than its debt when a payment falls due.",
    [_prices(family(VOLATILITY, (0.2, 0.3, 0.4), "σ = "))],
    Claim("A more volatile firm's bond is worth less.", ordered("A")),
    Claim("The effect grows with maturity.", _fans_out("A")),
)

_CORRELATIONS = family(CORRELATION, (-0.5, 0, 0.5), "ρ = ")
_LOWER_WITH_CORRELATION = Claim("A higher correlation lowers the price.", ordered("A", slack=0.01))
_FIGURE_5 = _figure(
    5,
    "Correlation, for an indebted firm",
    "The firm grows at the short rate, so positive correlation adds to the variance of its value.",
    [_prices(_CORRELATIONS)],
    _LOWER_WITH_CORRELATION,
)

_FIGURE_6 = replace(
    _figure(
        6,
        "Correlation, for a rich firm",
        "Correlation acts only through default, so it hardly matters to a firm with little debt.",
        [_prices(_CORRELATIONS, rich=True), _prices(_CORRELATIONS, key="B")],
        _LOWER_WITH_CORRELATION,
        Claim(
            "The effect is far smaller than in Figure 5: under a fifth of it at every maturity.",
            lambda panels: bool((_gap(panels, "A") < _gap(panels, "B") / 5).all()),
        ),
        Claim(
            "It all but vanishes for short bonds: under 0.05 per 100 up to five years.",
            lambda panels: bool(_gap(panels, "A")[:5].max() < 0.05),
        ),
    ),
    opens_with=_RICH,
)

_FIGURE_7 = _figure(
    7,
    "Recovery",
    "At default holders get the firm, but no more than the recovery rate times face.",
    [_prices(family(RECOVERY, (1, 0.75, 0.5, 0.25), "Recovery "), years=_TO_25_YEARS)],
    Claim("A lower recovery lowers the price.", ordered("A")),
    Claim(
        "The price rises with maturity.",
        rises("A"),
        "At the caption's own inputs every bond is dearest at one year: a longer one has more "
        "time to default, and the coupon does not offset it.",
    ),
)

PAPER = Paper(
    id="child",
    name="Child (2016)",
    citation=(
        "Natalia Child (2016). A Model of Corporate Debt Valuation under Stochastic Interest "
        "Rates. M.Sc. thesis, HEC Montréal."
    ),
    summary="Shareholders choose on each coupon date whether to default, under a Vasicek rate.",
    exhibits=[
        child_checks.TABLE_1,
        child_checks.TABLE_2,
        child_checks.TABLE_4,
        child_checks.TABLE_5,
        child_checks.TABLE_6,
        child_barriers.TABLE_7,
        child_barriers.TABLE_8,
        child_barriers.TABLE_9,
        *(_FIGURE_1, _FIGURE_2, _FIGURE_3, _FIGURE_4, _FIGURE_5, _FIGURE_6, _FIGURE_7),
    ],
    absent={
        "Table 3": (
            "Its rows are mislabelled: the closed form and the thesis's method change places, so "
            "a row's inputs are uncertain. Table 2 makes the same test."
        ),
        "Tables 10 to 12": (
            "They count and summarise TRACE trades joined to other WRDS data, all licensed. "
            "The command bondscope clean-trace cleans your own trades."
        ),
        "Tables 13 and 14": (
            "They are correlations and spread regressions on the same licensed data. The Market "
            "data page runs that regression on your own."
        ),
        "Table 15": (
            "It fits Vasicek to the 20-year Treasury yield, and Bondscope ships no market data. "
            "FRED's DGS20 on the Market data page comes only roughly near."
        ),
        "Table 16": "It prices nine traded bonds from licensed prices and firm data.",
        "Figure 5.1": "It draws the first Chebyshev polynomials, and holds no result.",
        "Figures 8 to 16": "They plot monthly spreads by rating, from the licensed data.",
        "Figure 17": "It plots the 20-year Treasury yield that Table 15 fits.",
    },
)
