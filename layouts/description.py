"""What is being priced, in one line and in a trader's words."""

from __future__ import annotations

import datetime as dt
from typing import Any

from dash import html

from layouts import presets
from layouts.fields import FACE, curve, debt
from layouts.fields.kinds import Values
from layouts.text import NO_VALUE, day, fixed, gain, money, years
from pricing import Scenario
from pricing.model.street import make_whole_price

BOND, MARKET, SOURCE = (f"description-{part}" for part in ("bond", "market", "source"))
_ADJECTIVES = {"call": "callable", "put": "puttable"}


def layout() -> html.P:
    parts: list[Any] = [html.Strong(id=BOND), " ", html.Span(id=MARKET), html.Small(id=SOURCE)]
    return html.P(parts, id="description")


def texts(scenario: Scenario, values: Values) -> dict[str, str]:
    """The text of each element, by id."""
    parts = [*_issuer(scenario, values), *_market(scenario, values)]
    return {BOND: bond(scenario), MARKET: " · ".join(parts), SOURCE: presets.source_of(values)}


def bond(scenario: Scenario) -> str:
    """Such as "6.5% of 15 Apr 2032, callable from 2027 at 103.25"."""
    terms, live = scenario.bond, scenario.schedule.live_rights
    coupon = f"{100 * terms.coupon:.6g}%" if terms.coupon else "Zero coupon"
    if isinstance(terms.maturity, dt.date):
        parts = [f"{coupon} of {day(terms.maturity)}"]
    else:
        parts = [f"{coupon} due in {years(terms.maturity)}"]
    for name in (name for name in _ADJECTIVES if name in live):
        parts.append(_redemption(scenario, name) + _trigger(scenario, name))
    if terms.call and "call" not in live and make_whole_price(scenario):
        parts.append(f"make-whole call at +{1e4 * (terms.call.make_whole_spread or 0):.6g} bp")
    if scenario.schedule.parity:
        parts.append(f"convertible at {_conversion_price(scenario)} a share")
    elif "conversion" in live:
        parts.append(
            f"convertible into {100 * scenario.schedule.conversion_ratio:.6g}% of the firm"
        )
    return ", ".join(parts)


def _share_price(value: float) -> str:
    return fixed(value, 2) if value >= 1 else f"{value:.4g}"


def _conversion_price(scenario: Scenario, multiple: float = 1.0) -> str:
    shares = scenario.bond.conversion.shares if scenario.bond.conversion else None
    return _share_price(multiple * scenario.bond.face / shares) if shares else NO_VALUE


def _trigger(scenario: Scenario, name: str) -> str:
    if not (trigger := getattr(scenario.bond, name).trigger):
        return ""
    if not scenario.schedule.parity:
        return " on a trigger that is never met"
    return f" if the share is at {_conversion_price(scenario, trigger)}"


def _redemption(scenario: Scenario, name: str) -> str:
    right = getattr(scenario.bond, name)
    started = [step for step in right.schedule if scenario.years_to(step.start) <= 0]
    coming = right.schedule[len(started) :]
    if started and (right.when != "dates" or not coming):
        return f"{_ADJECTIVES[name]} now at {FACE * started[-1].price:.6g}"
    start, price = coming[0].start, f"at {FACE * coming[0].price:.6g}"
    if right.when == "dates":
        when = f"on {day(start)}" if isinstance(start, dt.date) else f"in {years(start)}"
        more = len(coming) - 1
        price += f" and on {more} later date{'s' * (more > 1)}" * bool(more)
    elif isinstance(start, dt.date):
        # The year alone would not say that a date in this one is still to come.
        is_soon = scenario.years_to(start) < 1
        when = f"from {day(start) if is_soon else start.year}"
    else:
        when = f"after {years(start)}"
    return f"{_ADJECTIVES[name]} {when} {price}"


def _issuer(scenario: Scenario, values: Values) -> list[str]:
    if scenario.firm.debt is None:
        return []
    owed, terms = debt.FACE.read(values), scenario.bond
    worth = owed * scenario.firm.value / scenario.debt_face
    parts = [f"One issue of a firm with assets of {money(worth)} and debt of {money(owed)}"]
    if rank := terms.rank:
        behind = round(1 - rank.ahead - rank.equal, 9)
        shares = {"behind": rank.ahead, "ahead of": behind}
        placed = (f"{word} {100 * share:.4g}%" for word, share in shares.items() if share)
        parts.append(f"Ranks {' and '.join(placed)} of the debt")
    if terms.conversion and terms.conversion.share_price and scenario.schedule.parity:
        parity = fixed(scenario.schedule.parity, 2, FACE)
        parts.append(f"Share at {_share_price(terms.conversion.share_price)}, parity {parity}")
    return parts


def _market(scenario: Scenario, values: Values) -> list[str]:
    parts = [f"Settles {day(scenario.settlement)}"] if scenario.settlement else []
    if given := scenario.rates.curve:
        date, shift = curve.date_of(values), curve.SHIFT.read(values)
        named = f"{given.kind.capitalize()} curve" + (f" of {day(date)}" if date else "")
        parts.append(named + f", shifted {gain(shift, 0, 1e4)} bp" * bool(shift))
    if spread := scenario.bond.extra_spread:
        parts.append(f"Extra spread {gain(spread, 0, 1e4)} bp")
    return parts
