"""What is being priced, in one line and in a trader's words."""

from __future__ import annotations

import datetime as dt

from layouts.fields import FACE, curve
from layouts.fields.kinds import Values
from layouts.text import day, gain, years
from pricing import Scenario
from pricing.model.street import make_whole_price

BOND, MARKET = "description-bond", "description-market"
_ADJECTIVES = {"call": "callable", "put": "puttable"}


def texts(scenario: Scenario, values: Values) -> dict[str, str]:
    """The text of each element, by id."""
    return {BOND: bond(scenario), MARKET: _market(scenario, values)}


def bond(scenario: Scenario) -> str:
    """Such as "6.5% of 15 Apr 2032, callable from 2027 at 103.25"."""
    terms, live = scenario.bond, scenario.schedule.live_rights
    coupon = f"{100 * terms.coupon:.6g}%" if terms.coupon else "Zero coupon"
    if isinstance(terms.maturity, dt.date):
        parts = [f"{coupon} of {day(terms.maturity)}"]
    else:
        parts = [f"{coupon} due in {years(terms.maturity)}"]
    parts += [_redemption(scenario, name) for name in _ADJECTIVES if name in live]
    if terms.call and "call" not in live and make_whole_price(scenario):
        parts.append(f"make-whole call at +{1e4 * (terms.call.make_whole_spread or 0):.6g} bp")
    if "conversion" in live:
        parts.append(
            f"convertible into {100 * scenario.schedule.conversion_ratio:.6g}% of the firm"
        )
    return ", ".join(parts)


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


def _market(scenario: Scenario, values: Values) -> str:
    parts = [f"Settles {day(scenario.settlement)}"] if scenario.settlement else []
    if given := scenario.rates.curve:
        date, shift = curve.date_of(values), curve.SHIFT.read(values)
        named = f"{given.kind.capitalize()} curve" + (f" of {day(date)}" if date else "")
        parts.append(named + f", shifted {gain(shift, 0, 1e4)} bp" * bool(shift))
    if spread := scenario.bond.extra_spread:
        parts.append(f"Extra spread {gain(spread, 0, 1e4)} bp")
    return " · ".join(parts)
