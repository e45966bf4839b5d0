"""The Hedging page."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

from dash import html

from layouts import parts
from layouts.controls import explained
from layouts.figures import style
from layouts.headline import METRICS, rule, standing
from layouts.text import fixed
from pricing import Result
from pricing.analytics.comparison import Comparison
from pricing.analytics.hedging import Hedge

PREFIX = "hedging-"
TABLES, WATERFALLS, PROFITS = (
    {side: f"{PREFIX}{side}-{name}" for side in style.MODELS}
    for name in ("table", "waterfall", "profit")
)


class Risk(NamedTuple):
    result: Result
    convexity: float | None
    hedge: Hedge | None
    rate_hedge: Hedge | None


_ROWS: dict[tuple[str, str], Callable[[Risk], str]] = {
    ("Price", METRICS["price"].help): lambda risk: fixed(risk.result.clean_price, 2),
    ("Effective duration (years)", METRICS["duration"].help): lambda risk: fixed(
        risk.result.effective_duration, 2
    ),
    (
        "Modified duration (years)",
        "To the bond's own yield. It is the rate risk only if the spread never moves.",
    ): lambda risk: fixed(risk.result.modified_duration, 2),
    (
        "Convexity (years²)",
        "The price's second derivative in the host's yield, over the price.",
    ): lambda risk: fixed(risk.convexity, 1),
    (
        "Spread-rate slope",
        "Basis points that the spread moves when the host's yield rises by one.",
    ): lambda risk: fixed(risk.result.spread_rate_slope, 2),
    ("Firm delta", "What the bond gains when the firm's value rises by 1."): lambda risk: fixed(
        risk.result.firm_delta, 3
    ),
    (
        "Rates alone: sell host bonds",
        "The face to sell against 100 of this bond, to offset its rate risk at a fixed firm value.",
    ): lambda risk: fixed(risk.rate_hedge and risk.rate_hedge.host_bonds, 1, 100),
    (
        "Full hedge: sell host bonds",
        "The face to sell. It also offsets the rate risk of the equity that is sold.",
    ): lambda risk: fixed(risk.hedge and risk.hedge.host_bonds, 1, 100),
    (
        "Full hedge: sell equity",
        "The value to sell. Equity is the firm less what the debt costs shareholders.",
    ): lambda risk: fixed(risk.hedge and risk.hedge.equity_value, 1),
}


def columns(whole: Result) -> dict[str, str]:
    """The variants worth a column, each with its heading."""
    rights = whole.scenario.schedule.live_rights
    found = {"callable": "Pure callable" if "call" in rights else "Host bond"}
    found["defaultable"] = "Pure defaultable"
    if "call" in rights:
        found["both"] = "Callable defaultable"
    return found | ({"whole": "This bond"} if rights - {"call"} else {})


def table(comparison: Comparison, side: str, risks: dict[str, Risk]) -> list[Any]:
    rows = [[explained(*label), *map(show, risks.values())] for label, show in _ROWS.items()]
    notes = [html.P(standing(comparison, side), className="remark")]
    if any(risk.hedge is None for risk in risks.values()):
        words = "A dash: equity is worthless, does not rise with the firm, or is not simulated."
        notes.append(html.P(words, className="aside"))
    if missed := [name for name, risk in risks.items() if not risk.result.converged]:
        notes.append(html.P(f"Missed the tolerance: {', '.join(missed)}.", className="warning"))
    heading = html.H3(f"{style.MODELS[side].name} default")
    title = html.Header([heading, html.Span(rule(comparison.results[side]))])
    return [title, parts.table(["Per 100 of face", *risks], rows), *notes]


PAGE = parts.Page(
    "hedging",
    "Hedging",
    3,
    [
        html.Div(
            [html.Section(id=TABLES[side], className=f"card {side}") for side in TABLES],
            className="pair cards",
        ),
        parts.finding(PREFIX),
        parts.row("wide", "The cost of the wrong model", [], parts.pair(PROFITS.values())),
        parts.row("wide", "What makes up the price", [], parts.pair(WATERFALLS.values())),
    ],
)
