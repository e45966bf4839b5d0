"""Bringing one issue to its quote, by its extra spread or by its firm's value."""

from __future__ import annotations

import math
from typing import NamedTuple

from pricing import progress
from pricing.analytics.credit import default_boundary
from pricing.engines.issuer import exercise
from pricing.engines.issuer.leland import bond_recovery
from pricing.market.implied import Implied, implied_by
from pricing.market.quote import Quote
from pricing.model import limits
from pricing.model.scenario import Scenario
from pricing.numerics.arrays import floats
from pricing.result import DEFAULT_TOLERANCE, Result

# An implied value is remarked on if it is this many times above or below the given one.
_UNLIKE = 1.5


class AtQuote(NamedTuple):
    """The bond priced at the quote, or the `reason` that it cannot be."""

    result: Result | None = None
    solved_for: str | None = None
    reason: str | None = None
    notes: tuple[str, ...] = ()


def at_quote(scenario: Scenario, clean_price: float, unknown: str) -> AtQuote:
    if reason := _on_a_bound(scenario, clean_price):
        return AtQuote(reason=reason)
    solve = _by_firm_value if unknown == "firm_value" else _by_extra_spread
    return solve(scenario, clean_price)


def _on_a_bound(scenario: Scenario, clean_price: float) -> str | None:
    """A right in force today holds the model's price there, whatever the spread or the firm."""
    schedule, face, rights = (
        scenario.schedule,
        scenario.bond.face,
        exercise.rights_during(scenario, 0),
    )
    dirty, parity = clean_price / face + schedule.accrued, floats(schedule.parity)
    most = float(exercise.ceiling(rights, schedule.accrued, parity))
    least = float(exercise.floor(rights, schedule.accrued, parity))
    if parity >= rights.trigger and dirty >= most - DEFAULT_TOLERANCE:
        act = "can force its conversion" if most == parity else "can call it"
        return (
            f"The issuer {act} today, so the model never has the bond above a clean price of "
            f"{face * (most - schedule.accrued):.6g}, and a quote there or higher fixes no spread. "
            "The model has no notice period: to allow for one, start the call that much later."
        )
    if dirty <= least + DEFAULT_TOLERANCE:
        return (
            f"Holders can {'convert' if least == parity else 'put'} the bond today, so the model "
            f"never has it below a clean price of {face * (least - schedule.accrued):.6g}, and a "
            "quote there or lower fixes no spread. Check the quote, and the dates of that right."
        )
    return None


def _nearest(scenario: Scenario, implied: Implied, unknown: str) -> AtQuote | None:
    """Of several solutions, the one that changes the scenario least."""

    def distance(result: Result) -> float:
        moved = abs(result.scenario.bond.extra_spread - scenario.bond.extra_spread)
        return moved + abs(math.log(result.scenario.firm.value / scenario.firm.value))

    results = [each.result for each in implied.solutions if each.result.decision_today is None]
    if not results:
        return None
    notes = (implied.reason,) if implied.reason and len(results) > 1 else ()
    return AtQuote(min(results, key=distance), unknown, notes=notes)


def _by_extra_spread(scenario: Scenario, clean_price: float) -> AtQuote:
    boundary, debt = default_boundary(scenario, DEFAULT_TOLERANCE), scenario.debt_face
    if scenario.firm.value <= boundary:
        return AtQuote(
            reason=f"The firm is worth {scenario.firm.value / debt:.3f} times its debt, and its "
            f"shareholders would default below {boundary / debt:.3f} times, so the model has it in "
            "default already. Check its value and its debt."
        )
    implied = implied_by(scenario, Quote("clean_price", clean_price), "extra_spread")
    if found := _nearest(scenario, implied, "extra_spread"):
        return found
    low, high = implied.clean_prices.min(), implied.clean_prices.max()
    bound = f"above about {high:.5g}" if clean_price > high else f"below about {low:.5g}"
    allowed = limits.EXTRA_SPREAD
    return AtQuote(
        reason=f"Nothing gives a clean price of {clean_price:.6g}: with any extra spread from "
        f"{allowed.low:.0%} to {allowed.high:.0%}, the model's is never {bound}. Check the quote, "
        "and any call or put that is near."
    )


def _by_firm_value(scenario: Scenario, clean_price: float) -> AtQuote:
    if scenario.schedule.is_convertible:
        return _holding_the_firm(
            scenario, clean_price, "Debt both weakens a convertible and stirs its shares"
        )
    boundary = default_boundary(scenario, DEFAULT_TOLERANCE) / scenario.debt_face
    if bond_recovery(scenario, floats([boundary]), 0.0).item() >= 1:
        return _holding_the_firm(scenario, clean_price, "This bond would recover its whole face")
    implied = implied_by(scenario, Quote("clean_price", clean_price), "firm_value")
    if found := _nearest(scenario, implied, "firm_value"):
        assert found.result is not None
        return found._replace(notes=(*found.notes, *_if_unlike(scenario, found.result.scenario)))
    if implied.solutions:
        return AtQuote(
            reason=f"At {clean_price:.6g} the bond trades below what it would recover on the "
            "default boundary, so the model has the firm in default already. Lower the recovery, "
            "or rank the bond lower."
        )
    why = f"An extra spread of {1e4 * scenario.bond.extra_spread:.0f} bp leaves nothing for default"
    with progress.stage(1.0, 1.0):
        return _holding_the_firm(scenario, clean_price, why)


def _holding_the_firm(scenario: Scenario, clean_price: float, why: str) -> AtQuote:
    held = _by_extra_spread(scenario, clean_price)
    note = (
        f"{why}, so the quote fixes no value of the firm. That is held, and the extra spread is "
        "solved for."
    )
    return held._replace(notes=(note, *held.notes))


def _if_unlike(given: Scenario, found: Scenario) -> tuple[str, ...]:
    typical, implied = (each.firm.value / each.debt_face for each in (given, found))
    if 1 / _UNLIKE < implied / typical < _UNLIKE:
        return ()
    return (
        f"The implied assets, {implied:.2f} times the debt, are far from the typical firm's "
        f"{typical:.2f}. A short, senior or puttable bond says little about its issuer, so do not "
        "rely on the default probabilities, least of all past its maturity. Share data would "
        "fix them.",
    )
