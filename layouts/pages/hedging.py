"""The Hedging page."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

from dash import html

from layouts import parts
from layouts.controls import explained, graph
from layouts.figures import style
from layouts.headline import METRICS, rule, standing
from layouts.text import fixed
from pricing import Result, Scenario
from pricing.analytics.comparison import Comparison
from pricing.analytics.hedging import Hedge
from pricing.analytics.key_rates import KeyRateRisk

PREFIX = "hedging-"
TABLES, WATERFALLS, PROFITS = (
    {side: f"{PREFIX}{side}-{name}" for side in style.MODELS}
    for name in ("table", "waterfall", "profit")
)

KEY_RATE_TABLE, KEY_RATE_CHART = f"{PREFIX}key-rate-table", f"{PREFIX}key-rate-chart"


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
        "To the bond's own continuous yield. It is the rate risk only if the spread never moves.",
    ): lambda risk: fixed(risk.result.modified_duration, 2),
    (
        "Convexity (years²)",
        "The price's second derivative in the host's continuous yield, over the price.",
    ): lambda risk: fixed(risk.convexity, 1),
    (
        "Spread-rate slope",
        "Basis points that the spread moves when the host's yield rises by one.",
    ): lambda risk: fixed(risk.result.spread_rate_slope, 2),
    (
        "Firm delta",
        "What the bond gains when the firm's value rises by 1 for each 100 of its debt.",
    ): lambda risk: fixed(risk.result.firm_delta, 3),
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


def _has_soft_call(result: Result) -> bool:
    return bool(result.scenario.bond.call and result.scenario.bond.call.trigger)


def waterfall_note(result: Result) -> str:
    if _has_soft_call(result):
        return "Conversion is net of the soft call, which exists to force it."
    return "Interaction: a bond that is called cannot default, nor the reverse."


def _why_no_equity(result: Result) -> str:
    recovery = result.scenario.default.recovery
    if result.scenario.firm.debt and recovery and recovery.of == "host":
        return "with recovery of the host bond, the model does not say what equity is worth."
    return "equity is worthless, does not rise with the firm, or is not simulated."


def columns(whole: Result) -> dict[str, str]:
    """The variants worth a column, each with its heading."""
    rights = whole.scenario.schedule.live_rights - ({"call"} if _has_soft_call(whole) else set())
    riskless = "With no default" if whole.scenario.bond.extra_spread else "Host bond"
    found = {"callable": "Pure callable" if "call" in rights else riskless}
    found["defaultable"] = "Pure defaultable"
    if "call" in rights:
        found["both"] = "Callable defaultable"
    return found | ({"whole": "This bond"} if rights - {"call"} else {})


def table(comparison: Comparison, side: str, risks: dict[str, Risk]) -> list[Any]:
    rows = [[explained(*label), *map(show, risks.values())] for label, show in _ROWS.items()]
    notes = [html.P(standing(comparison, side), className="remark")]
    if any(risk.hedge is None for risk in risks.values()):
        words = f"A dash: {_why_no_equity(comparison.results[side])}"
        notes.append(html.P(words, className="aside"))
    if missed := [name for name, risk in risks.items() if not risk.result.converged]:
        notes.append(html.P(f"Missed the tolerance: {', '.join(missed)}.", className="warning"))
    heading = html.H3(f"{style.MODELS[side].name} default")
    title = html.Header([heading, html.Span(rule(comparison.results[side]))])
    return [title, parts.table(["Per 100 of face", *risks], rows), *notes]


_DV01 = (
    "DV01",
    "What 100 of face loses when the whole zero curve rises by one basis point.",
)
_KEY_RATE = (
    "The percentage that the price falls when the zero rate of this tenor rises by one point. The "
    "move fades to nothing at the neighbouring keys, and is flat beyond the first and the last."
)
_HELD = (
    "The firm's value and the barrier are held. The sum is the duration for a parallel move of the "
    "zero curve. Effective duration differs: it moves the short rate, whose effect fades with time."
)


_BEYOND_MATURITY = (
    " Rates beyond the bond's maturity matter too, and can have a negative duration: the firm's "
    "debt goes on, so they change what its equity is worth and when shareholders default."
)
KEY_RATES_TO_COME = [html.P("Key-rate durations follow the draft.", className="aside")]


def key_rate_table(risks: dict[str, KeyRateRisk | None], scenario: Scenario) -> list[Any]:
    known = [risk for risk in risks.values() if risk]
    if not known:
        why = "There are none for a bond that is simulated or worthless."
        return [html.P(why, className="aside")]

    def cells(read: Callable[[KeyRateRisk], float], decimals: int) -> list[str]:
        return [fixed(risk and read(risk), decimals) for risk in risks.values()]

    rows: list[list[Any]] = [[explained(*_DV01), *cells(lambda risk: risk.dv01, 4)]]
    for tenor in known[0].durations:
        label = explained(f"{tenor:g}-year key-rate duration", _KEY_RATE)
        rows.append([label, *(fixed(x and x.durations[tenor], 2) for x in risks.values())])
    rows.append(["Their sum (years)", *cells(lambda risk: sum(risk.durations.values()), 2)])
    header = ["Per 100 of face", *(style.MODELS[side].name for side in risks)]
    dash = " A dash: the bond is simulated or worthless." * (len(known) < len(risks))
    note = _HELD + _BEYOND_MATURITY * bool(scenario.firm.debt) + dash
    return [parts.table(header, rows), html.P(note, className="aside")]


_KEY_RATES = html.Div(
    [html.Div(id=KEY_RATE_TABLE), graph(KEY_RATE_CHART, id=f"{KEY_RATE_CHART}-frame")],
    className="pair",
)
PAGE = parts.Page(
    "hedging",
    "Hedging",
    4,
    [
        html.Div(
            [html.Section(id=TABLES[side], className=f"card {side}") for side in TABLES],
            className="pair cards",
        ),
        parts.finding(PREFIX),
        parts.row("wide", "The cost of the wrong model", [], parts.pair(PROFITS.values())),
        parts.row("key-rates", "Risk along the curve", [], _KEY_RATES),
        parts.row("wide", "What makes up the price", [], parts.pair(WATERFALLS.values())),
    ],
)
