"""How the list was read: what was used, what was left out, and what was assumed."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from dash import html

from layouts import uploads
from layouts.controls import action
from layouts.text import counted, day, listed, with_days
from pricing.market import Portfolio
from pricing.market.holdings import Holdings

_MOST_LINES = 6
_MOST_ERRORS = 20
# The corrections that are always offered, and the meanings that each can stand for.
_CORRECTED_COLUMNS = {
    "coupon_column": ("coupon",),
    "maturity_column": ("maturity",),
    "price_column": ("price", "dirty_price", "yield"),
    "size_column": ("par", "quantity", "market_value"),
}


def in_brief(holdings: Holdings, curve: str | None) -> list[Any]:
    skipped = counted(len(holdings.skipped), "other row")
    words = f"Settles {day(holdings.settlement)}. Curve: {curve or 'none'}. "
    words += f"{counted(len(holdings.bonds), 'bond')} read and {skipped} skipped. "
    return [words, action("See how", "show_reading", className="link")]


def cautions(warnings: Iterable[str]) -> list[html.P]:
    """What must be seen before the figures are trusted."""
    return [html.P(with_days(line), className="stand-in") for line in warnings]


def _part(title: str, lines: Iterable[Any]) -> html.Div | None:
    items = [html.Li(line) for line in lines]
    return html.Div([html.H4(title), html.Ul(items, className="prose")]) if items else None


def _by_reason(entries: Iterable[tuple[Any, str]]) -> dict[str, list[str]]:
    found: dict[str, list[str]] = {}
    for entry, reason in entries:
        found.setdefault(reason, []).append(str(entry))
    return found


def _lines(numbers: Sequence[str]) -> str:
    more = len(numbers) - _MOST_LINES
    shown = [*numbers[:_MOST_LINES], *[f"{more:,} more"] * (more > 0)]
    return f"Line{'s' * (len(numbers) > 1)} {listed(shown)}"


def _menus(holdings: Holdings, corrections: Mapping[str, str]) -> html.Div:
    names = [name for name in holdings.bonds[0].cells if name] if holdings.bonds else []
    offers: uploads.Offers = {
        option: (names, next(filter(None, map(holdings.columns.get, meanings)), "none"))
        for option, meanings in _CORRECTED_COLUMNS.items()
    }
    return uploads.menus(uploads.HOLDINGS, offers, corrections)


def section(portfolio: Portfolio, corrections: Mapping[str, str] | None) -> html.Section:
    """The example takes no `corrections`."""
    holdings = portfolio.holdings
    errors = _by_reason((row.holding.line, row.error) for row in portfolio.rows if row.error)
    failed = [f"{_lines(at)}: {with_days(error)}" for error, at in errors.items()]
    if (more := len(failed) - _MOST_ERRORS) > 0:
        failed[_MOST_ERRORS:] = [f"And {more:,} more, which are in the table and the downloads."]
    used = (f"“{name}” as {uploads.worded(x)}" for x, name in holdings.columns.items())
    skipped = (f"{_lines(at)}: {why}" for why, at in _by_reason(holdings.skipped).items())
    unused = (
        f"{why[:1].upper()}{why[1:]}: {listed([f'“{name}”' for name in names])}"
        for why, names in _by_reason(holdings.unused_columns).items()
    )
    said = dict.fromkeys(map(with_days, (*holdings.notes, *portfolio.assumptions)))
    left_out = [
        _part("Rows with errors", failed),
        _part(f"{counted(len(holdings.skipped), 'row')} skipped", skipped),
        _part(f"{counted(len(holdings.unused_columns), 'column')} of numbers not used", unused),
    ]
    columns = [_part("Columns used", used), html.Div(left_out), _part("Read and assumed", said)]
    return html.Section(
        [
            html.H3("How the file was read", tabIndex=-1),
            html.Div(columns, className="account"),
            None if corrections is None else _menus(holdings, corrections),
        ],
        className="block",
    )
