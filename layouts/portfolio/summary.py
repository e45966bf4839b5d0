"""The portfolio as a whole, and by groups."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from dash import html

from layouts import parts
from layouts.controls import action, explained
from layouts.text import NO_VALUE, counted, fixed, money, signed
from layouts.your_bond.answer import THEORIES
from layouts.your_bond.street import Figure, strip
from pricing.market import Portfolio
from pricing.market.portfolio.report import GROUPS
from pricing.market.portfolio.totals import Totals

EXAMPLE = "A made-up portfolio"
_ABOUT_THE_EXAMPLE = (
    "The Treasury curve of 25 June 2024 is real. The issuers, their bonds, the prices and the "
    "sizes are made up."
)
_NO_CURVE = (
    "Spreads, the three durations and their hedges need the Treasury curve of the list's date. "
    "Drop in a file of it, such as the Treasury's daily par yield curve rates, or type a flat "
    "curve above."
)
_WHOLE = 0.9995  # a share that rounds to 100.0%
_MOST_GROUPS = 200
_GRADES = ("AAA", "AA", "A", "BBB|BAA", "BB|BA", "B", "CCC|CAA", "CC|CA", "C", "D")
_RATING = re.compile(rf"({'|'.join(_GRADES)})(?![A-Z])([-+123]?)")


def heading(name: str | None, about: Sequence[Any] = ()) -> list[Any]:
    """The example has no `name`."""
    label: list[Any] = [html.B("Example"), _ABOUT_THE_EXAMPLE]
    lines = [html.P(line, className="example") for line in (None if name else label, about) if line]
    return [html.H2(name or EXAMPLE), *lines]


def _amount(value: float | None, digits: int = 3) -> str:
    return NO_VALUE if value is None else signed("-" * (value < 0) + money(abs(value), digits))


def figures(portfolio: Portfolio) -> html.Dl:
    totals = portfolio.totals()
    is_sized, listed = totals.market_value is not None, len(portfolio.rows)
    weighted = "by market value" if is_sized else "equally, since the list gives no sizes"
    # fmt: off
    shown = [
        Figure("priced", "Bonds", "Those that were priced. Cash, totals and footers are left out.",
               f"{totals.bonds:,}", "",
               f"of {listed:,} listed" if totals.bonds < listed else "all priced"),
        Figure("market-value", "Market value", "Of the bonds, with accrued interest.",
               _amount(totals.market_value, 4), "",
               f"face {_amount(totals.par, 4)}" if is_sized else "no sizes: equal weights"),
        Figure("yield", "Yield", f"The bonds' street yields to maturity, weighted {weighted}.",
               fixed(totals.yield_to_maturity, 2, 100), "%",
               f"to worst {fixed(totals.yield_to_worst, 2, 100)}"),
        Figure("modified-duration", "Mod. duration",
               "To the yield to maturity. DV01 is the whole portfolio's gain for a fall of 1 bp.",
               fixed(totals.modified_duration, 2), "yr",
               f"DV01 {_amount(totals.dv01)}" * is_sized),
    ]
    if totals.z_spread is not None:
        shown.insert(3, Figure(
            "oas", "Spread (OAS)",
            f"Over the Treasury curve once calls are valued, weighted {weighted}.",
            fixed(totals.oas, 0, 1e4), "bp", f"Z-spread {fixed(totals.z_spread, 0, 1e4)}",
        ))
    # fmt: on
    return strip(shown, "portfolio")


def finding(totals: Totals) -> html.P | None:
    usual, chosen = map(totals.durations.get, ("fixed_spread", "endogenous"))
    if usual is None or chosen is None or usual <= 0:
        return None
    gap = chosen / usual - 1
    verdict = f"{abs(gap):.0%} {'less' if gap < 0 else 'more'}" if abs(gap) >= 0.005 else "the same"
    words: list[Any] = [
        "If shareholders choose when to default, this portfolio has ",
        html.Strong(f"{verdict} rate risk"),
        f" {'than' if abs(gap) >= 0.005 else 'as'} a fixed spread implies.",
    ]
    return html.P(words, className="finding")


def _theories(suffix: str = "") -> list[html.Span]:
    return [
        html.Span(explained(name + suffix, about), className=look)
        for name, look, about in THEORIES.values()
    ]


def risk(totals: Totals, non_default: float, *, has_curve: bool, is_draft: bool) -> html.Section:
    title = html.H3("Rate risk and Treasury hedge")
    if not totals.durations:
        why = "No bond has all three durations. Their notes say why." if has_curve else _NO_CURVE
        if is_draft:
            why = "The spreads, the three durations and their hedges follow once default is priced."
        return html.Section([title, html.P(why, className="stand-in")], className="block")
    durations = [
        html.Span(fixed(totals.durations[name], 2), id=f"portfolio-{name}-duration", className=look)
        for name, (_, look, _) in THEORIES.items()
    ]
    about = "The percentage of its value that the portfolio loses when rates rise by a point."
    rows: list[list[Any]] = [[explained("Duration (years)", about), *durations]]
    notes = ["Hedges are the face of par Treasuries; a minus means buy."]
    if totals.market_value is None:
        notes = ["The list gives no sizes, so it has no hedge."]
    else:
        rows += _hedges(totals)
    notes.append(
        "Where a typical firm stands in, the gaps between the theories rest on the non-default "
        f"spread: up to {1e4 * non_default:g} bp there are none."
    )
    if totals.modelled_share < _WHOLE:
        share = fixed(totals.modelled_share, 1, 100)
        notes.append(f"These cover the {share}% of the portfolio that has all three durations.")
    table = parts.table(("", *_theories()), rows)
    return html.Section(
        [title, table, html.P(" ".join(notes), className="aside")], className="block"
    )


def _unit(amounts: Iterable[float | None]) -> tuple[str, int, float]:
    """One for all, so that their digits line up: its name, its decimals and its scale."""
    largest = max(abs(each or 0.0) for each in amounts)
    return (" (m)", int(largest < 1e9), 1e-6) if largest >= 1e7 else ("", 0, 1.0)


def _hedges(totals: Totals) -> list[list[Any]]:
    unit, decimals, scale = _unit(totals.hedges.values())

    def row(label: Any, faces: Mapping[str, float]) -> list[Any]:
        return [label, *(fixed(faces[name], decimals, scale) for name in THEORIES)]

    ladders = totals.hedge_ladders
    alone = explained(
        f"Sell the 10-year{unit}", "The face of that Treasury that offsets all of the rate risk."
    )
    rows = [row(alone, totals.hedges)]
    about = "The same hedge in Treasuries near each bond's maturity, which also suits a twist."
    for tenor in sorted(
        {tenor for each in ladders.values() for tenor, face in each.items() if face}
    ):
        name = f"{tenor:g}-year"
        label = explained(f"Or a ladder: {name}", about) if len(rows) == 1 else name
        faces = {theory: ladder.get(tenor, 0.0) for theory, ladder in ladders.items()}
        rows.append(row(html.Span(label, className="rung"), faces))
    return rows


def groups(portfolio: Portfolio) -> html.Section | None:
    """A table for each way of grouping that the list allows. The browser shows one at a time."""
    found = {name: portfolio.totals_by(name) for name in GROUPS}
    found = {name: totals for name, totals in found.items() if len(totals) > 1}
    if not found:
        return None
    if ratings := found.get("rating"):
        found["rating"] = {name: ratings[name] for name in sorted(ratings, key=_rank)}
    buttons = [action(f"By {name}", "group_portfolio", name) for name in found]
    tables = []
    for name, totals in found.items():
        marks: dict[str, Any] = {"data-group": name}
        tables.append(html.Div(_grouped(name, totals, portfolio.totals()), **marks))
    header = html.Header([html.H3("Totals"), html.Div(buttons, className="tools")])
    if len(found) == 1:
        header = html.Header(html.H3(f"Totals by {next(iter(found))}"))
    return html.Section([header, *tables], className="block")


def _rank(rating: str) -> tuple[int, int]:
    """Best first, on either agency's scale. What is not a rating goes last."""
    if not (found := _RATING.match(rating.upper())):
        return len(_GRADES), 0
    grade = next(n for n, names in enumerate(_GRADES) if found[1] in names.split("|"))
    return grade, {"+": -1, "1": -1, "-": 1, "3": 1}.get(found[2], 0)


def _grouped(name: str, found: Mapping[str, Totals], whole: Totals) -> list[Any]:
    def share(totals: Totals) -> float:
        if whole.market_value:
            return (totals.market_value or 0.0) / whole.market_value
        return totals.bonds / whole.bonds

    def is_partial(totals: Totals) -> bool:
        return bool(whole.durations) and totals.modelled_share < _WHOLE

    largest = max(map(share, found.values())) or 1.0
    unit, decimals, scale = _unit(each.market_value for each in (whole, *found.values()))

    def row(label: str, totals: Totals) -> list[Any]:
        length = {"width": f"{max(share(totals), 0) / largest:.1%}"}
        bar = html.Div(html.I(style=length), className="bar") if totals is not whole else ""
        label += " *" * is_partial(totals)
        cells: list[Any] = [label, f"{totals.bonds:,}", fixed(totals.market_value, decimals, scale)]
        cells += [fixed(share(totals), 1, 100), bar, fixed(totals.yield_to_maturity, 2, 100)]
        cells.append(fixed(totals.modified_duration, 2))
        if whole.durations:
            cells.append(fixed(totals.oas, 0, 1e4))
            cells += [
                html.Span(fixed(totals.durations.get(theory), 2), className=look)
                for theory, (_, look, _) in THEORIES.items()
            ]
        return cells

    header: list[Any] = [name.capitalize(), "Bonds", f"Market value{unit}", "Share (%)", ""]
    header += ["Yield (%)", "Mod. duration"]
    if whole.durations:
        header += ["OAS (bp)", *_theories(" duration")]
    rows = [row(label, each) for label, each in list(found.items())[:_MOST_GROUPS]]
    more = len(found) - len(rows)
    left_out = html.P(f"{counted(more, 'smaller group')} not shown.", className="aside")
    partial = html.P("* The last three columns leave out bonds that lack one.", className="aside")
    return [
        parts.table(header, [*rows, row("All", whole)]),
        left_out if more else None,
        partial if any(map(is_partial, found.values())) else None,
    ]
