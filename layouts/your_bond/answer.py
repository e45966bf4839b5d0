"""What the model says of the bond at its quote."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from dash import html

from layouts import parts
from layouts.controls import action, explained
from layouts.fields.kinds import Field
from layouts.text import NO_VALUE, fixed, money, with_days, years
from layouts.your_bond import fields as f
from layouts.your_bond.street import Figure, strip
from pricing import CreditCurve, Scenario
from pricing.market import FirmFit
from pricing.market.bond_analysis import BondAnalysis, ConvertibleFigures, SpreadParts

HORIZONS = (1, 2, 3, 5, 7, 10)
_MILLION = 1e6
# The name of each theory, the class that colours it, and what it holds.
THEORIES = {
    "fixed_spread": ("Fixed spread", "", "The usual tools' view: the OAS stays as rates move."),
    "barrier": (
        "Barrier",
        "exogenous",
        "The firm defaults when its assets fall to a fixed level, set so as to give the quote.",
    ),
    "endogenous": (
        "Endogenous",
        "endogenous",
        "Shareholders fund the debt for as long as keeping the firm is worth it.",
    ),
}
_PARTS = {
    "options": ("Options", "What a call adds to the spread, less what holders' rights take off."),
    "default": ("Default", "What the model's risk of default adds."),
    "rest": ("The rest", "Liquidity, tax, and whatever the model misses."),
    "total": ("Quoted", "The Z-spread of the quote."),
}
_HEDGES = {
    "treasuries_alone": (
        "Sell Treasuries alone",
        "The face of a par Treasury of the bond's maturity that offsets its rate risk.",
    ),
    "treasuries": (
        "Or sell Treasuries",
        "The face of that Treasury when shares are sold too. Shares have rate risk of their own.",
    ),
    "shares": (
        "and shares worth",
        "The market value of the issuer's shares that offsets a change in the firm's value.",
    ),
}
_Read = Mapping[Field, Any]


class Findings(NamedTuple):
    """As much as the inputs allow. `failure` says why there is no more."""

    fit: FirmFit | None = None
    analysis: BondAnalysis | None = None
    credit: CreditCurve | None = None
    failure: str | None = None


def open_button(values: Mapping[str, Any]) -> html.Button:
    return action("Open on Compare", "use", json.dumps(values), className="primary")


def sections(found: Findings, read: _Read) -> list[Any]:
    analysis = found.analysis
    if reason := found.failure or (analysis and analysis.reason):
        lead = "The model has no answer. " if analysis or found.fit is None else "No firm fits. "
        words: list[Any] = [html.Strong(lead), with_days(reason)]
        return [html.P(words, id="your-failure", className="no-answer", role="alert")]
    if not (analysis and analysis.endogenous and analysis.spread):
        return []
    scenario = analysis.endogenous.scenario
    share_price, caution = read.get(f.SHARE_PRICE), found.fit and found.fit.warning
    blocks = [_spread(analysis, analysis.spread), _risk(analysis, share_price)]
    return [
        None if found.fit else _stand_in(analysis, scenario, read),
        _convertible(analysis.convertible, scenario) if analysis.convertible else None,
        html.P(caution, className="warning") if caution else None,
        html.Div(blocks, className="blocks"),
        *(html.P(with_days(line), className="aside") for line in analysis.notes),
        _distance(analysis, scenario, share_price),
    ]


def _stand_in(analysis: BondAnalysis, scenario: Scenario, read: _Read) -> html.P:
    rating = f.RATING.options[read[f.RATING]].replace("High yield", "high-yield")
    multiple = f"{fixed(scenario.firm.value / scenario.debt_face, 2)} times its debt"
    how = "The quote implies" if analysis.solved_for == "firm_value" else "It has"
    words: list[Any] = [
        html.B(f"A typical {rating} firm stands in for the issuer."),
        f" {how} assets of {multiple}.",
    ]
    return html.P(words, id="your-stand-in", className="stand-in")


def _convertible(found: ConvertibleFigures, scenario: Scenario) -> html.Dl:
    conversion = scenario.bond.conversion
    shares = (conversion.shares or 0.0) if conversion else 0.0
    delta = found.delta if np.isfinite(found.delta) else None
    count = _round_amount(delta and delta * shares * _MILLION / scenario.bond.face)
    # fmt: off
    return strip([
        Figure("parity", "Parity", "Today's value of the shares, per 100 of face.",
               fixed(found.parity, 2)),
        Figure("premium", "Premium", "Of the clean price over parity.",
               fixed(found.premium, 1, 100), "%"),
        Figure("bond-floor", "Bond floor", "The model's clean price with no right to convert.",
               fixed(found.bond_floor, 2)),
        Figure("delta", "Delta", "The change in the price for each unit of parity.",
               fixed(delta, 2), "", f"{count} shares per 1m"),
    ])
    # fmt: on


def _block(title: str, *content: Any) -> html.Section:
    return html.Section([html.H3(title), *content], className="block")


def _adding_up(spread: SpreadParts) -> list[int]:
    """The parts and their total in whole basis points. The largest part takes the rounding."""
    rounded = [round(1e4 * part) for part in (spread.options, spread.default, spread.rest)]
    total = round(1e4 * spread.total)
    rounded[rounded.index(max(rounded, key=abs))] += total - sum(rounded)
    return [*rounded, total]


def _spread(analysis: BondAnalysis, spread: SpreadParts) -> html.Section:
    """A waterfall: each bar starts where the one above it ends."""
    amounts = _adding_up(spread)
    ends = np.cumsum([0, *amounts[:-1]])
    places = (ends - ends.min()) / (np.ptp(ends) or 1)
    spans = [*pairwise(places), (places[0], places[-1])]
    rows = []
    for (name, label), amount, span in zip(_PARTS.items(), amounts, spans, strict=True):
        extent = {"left": f"{min(span):.2%}", "width": f"{max(span) - min(span):.2%}"}
        zero = {"--zero": f"{places[0]:.2%}"}
        bar = html.Div(html.I(style=extent, className=f"part-{name}"), className="bar", style=zero)
        number = html.Span(fixed(amount, 0), id=f"your-spread-{name}")
        rows.append([explained(*label), bar, number])
    if analysis.solved_for == "firm_value":
        reading = "The rest is taken as given, so default accounts for all that remains."
    else:
        reading = (
            "The rest need not be a mispricing: models of this kind leave much of a spread "
            "unexplained. What they add is the risk."
        )
    table = parts.table(("", "", "bp"), rows)
    return _block("Where the spread comes from", table, html.P(reading, className="aside"))


def _risk(analysis: BondAnalysis, share_price: float | None) -> html.Section:
    hedges = [analysis.hedges[name] for name in THEORIES]

    def amounts(part: str, unit: float = 1.0) -> list[str]:
        found = (getattr(hedge, part) if hedge else None for hedge in hedges)
        return [_round_amount(None if each is None else each * _MILLION / unit) for each in found]

    durations = [
        html.Span(fixed(analysis.durations[name], 2), id=f"your-{name}-duration", className=look)
        for name, (_, look, _) in THEORIES.items()
    ]
    header = [
        html.Span(explained(name, about), className=look) for name, look, about in THEORIES.values()
    ]
    duration = (
        "The percentage that the price loses when rates move so that a riskless bond with the same "
        "payments yields a point more."
    )
    rows: list[list[Any]] = [[explained("Duration (years)", duration), *durations]]
    rows += [[explained(*label), *amounts(part)] for part, label in _HEDGES.items()]
    if share_price:
        rows.append(["that is, in shares", *amounts("shares", share_price)])
    return _block(
        f"Rate risk and hedge at {fixed(analysis.quote.clean_price, 2)}",
        parts.table(("", *header), rows),
        html.P(
            "Hedges are for each 1m of face; a minus means buy. Durations, and Treasuries "
            "alone, take the firm's value as fixed.",
            className="aside",
        ),
    )


def _round_amount(amount: float | None) -> str:
    """To three digits, which is all that a model's hedge deserves."""
    return NO_VALUE if amount is None else fixed(float(f"{amount:.3g}"), 0)


def _distance(
    analysis: BondAnalysis, scenario: Scenario, share_price: float | None
) -> html.Section:
    falls = analysis.share_falls
    rows = [
        ["Assets fall by (%)", *(fixed(each.asset_fall, 0, 100) for each in falls)],
        ["Bond's clean price", *(fixed(each.clean_price, 1) for each in falls)],
    ]
    if share_price:
        prices = (fixed(share_price * (1 - each.share_fall), 2) for each in falls)
        rows.insert(0, ["Share price", *prices])
    header = ("If the shares fall by", *(f"{each.share_fall:.0%}" for each in falls))
    level = ""
    if analysis.credit and scenario.debt_face > _MILLION:
        level = f", to {money(analysis.credit.default_boundary, 3)}"
    words: list[Any] = [
        "Shareholders give up only once their shares are worth nothing, so the share price can "
        "fall all the way. That happens when ",
        html.B(f"the assets fall by {fixed(analysis.asset_fall, 0, 100)}%", id="your-asset-fall"),
        f"{level}.",
    ]
    return _block(
        "How far to default",
        html.Div([html.P(words), parts.table(header, rows)], className="blocks"),
    )


def _percentages(chances: Iterable[float]) -> list[str]:
    return [fixed(chance, 2, 100) for chance in chances]


def credit_table(credit: CreditCurve) -> html.Section:
    spreads = [fixed(x, 0, 1e4) if np.isfinite(x) else NO_VALUE for x in credit.cds_spread]
    # fmt: off
    rows = [
        [explained("Default probability, risk-neutral (%)", "What prices imply. It includes the "
                   "reward for bearing the risk."), *_percentages(credit.risk_neutral)],
        [explained("Default probability, real-world (%)", "With the assets earning the assumed "
                   "Sharpe ratio."), *_percentages(credit.real_world)],
        [explained("The model's CDS spread (bp)", "The premium, paid continuously, that buys this "
                   "bond's loss at default."), *spreads],
    ]
    # fmt: on
    table = parts.table(("Within", *map(years, credit.horizons)), rows)
    caution = "These missed their tolerance, so the last digits may be off."
    warning = None if credit.converged else html.P(caution, className="warning")
    return _block("The issuer's credit, under endogenous default", table, warning)
