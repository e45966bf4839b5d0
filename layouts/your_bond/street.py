"""The street figures, which need only the terms and a quote."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from dash import html

from layouts.controls import explained
from layouts.fields.kinds import Field
from layouts.text import day, fixed, with_days, years
from layouts.your_bond import fields as f
from pricing import Scenario
from pricing.market import QuoteFigures


class Figure(NamedTuple):
    name: str  # its id is ``<prefix>-<name>``
    label: str
    help: str
    value: str
    unit: str = ""
    detail: str = ""


def strip(shown: Iterable[Figure], prefix: str = "your") -> html.Dl:
    entries = [
        html.Div(
            [
                html.Dt(explained(each.label, each.help)),
                html.Dd(
                    [
                        html.Span(each.value, id=f"{prefix}-{each.name}"),
                        html.Span(each.unit, className="unit"),
                        html.Small(each.detail),
                    ]
                ),
            ]
        )
        for each in shown
    ]
    return html.Dl(entries, className="figures")


def figures(terms: Scenario, quote: QuoteFigures, read: Mapping[Field, Any]) -> list[Any]:
    workout = quote.workout_date
    when = f"to {day(workout)}" if isinstance(workout, dt.date) else f"in {years(workout)}"
    # fmt: off
    shown = [
        Figure("clean-price", "Clean price", "Per 100 of face. Accrued interest makes it dirty.",
               fixed(quote.clean_price, 3), "", f"dirty {fixed(quote.dirty_price, 3)}"),
        Figure("yield-to-maturity", "Yield", "The street yield, compounded as the coupon is paid.",
               fixed(quote.yield_to_maturity, 3, 100), "%", "to maturity"),
        Figure("yield-to-worst", "To worst", "The least yield to maturity or to any call date.",
               fixed(quote.yield_to_worst, 3, 100), "%", when),
        Figure("z-spread", "Z-spread",
               "The continuously compounded shift of the zero curve that gives the price. The "
               "G-spread is the yield less the par curve at maturity.",
               fixed(quote.z_spread, 0, 1e4), "bp", f"G-spread {fixed(quote.g_spread, 0, 1e4)}"),
        Figure("oas", "OAS",
               "The spread that gives the price once calls and puts are valued, with no default.",
               fixed(quote.oas, 0, 1e4), "bp" * (quote.oas is not None)),
        Figure("modified-duration", "Mod. duration",
               "To the yield to maturity. DV01 is the gain for a fall of 1 bp, on 1m of face.",
               fixed(quote.modified_duration, 2), "yr",
               f"DV01 {fixed(quote.dv01, 0, 1e6 / terms.bond.face)} per 1m"),
    ]
    if quote.make_whole_price is not None:
        shown.append(Figure(
            "make-whole", "Make-whole", "The clean price at which the issuer may redeem today.",
            fixed(quote.make_whole_price, 2),
        ))
    # fmt: on
    notes = [with_days(line) for line in quote.notes]
    if f.FLAT_CURVE in read:
        flat = f.FLAT_CURVE.described(read[f.FLAT_CURVE])
        notes.insert(
            0, f"Spreads are over a flat curve at {flat}, not the market's. Open a curve file."
        )
    return [strip(shown), html.P(" ".join(notes), className="aside") if notes else None]
