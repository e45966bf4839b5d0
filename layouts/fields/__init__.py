"""The controls that hold the scenario, which all pages share: a module for each group."""

from __future__ import annotations

from collections.abc import Container, Iterable
from typing import Any

from layouts.fields import bond, curve, debt, default, engine, firm, rates, rights, terms
from layouts.fields.kinds import Choice, Field, FormError, Off, Values

__all__ = ["bond", "curve", "debt", "default", "engine", "firm", "rates", "rights", "terms"]

FACE = 100.0
# Above the groups. The shift replaces theta, and shares the ratio, so seven are in view.
MAIN = (
    *(firm.VOLATILITY, firm.CORRELATION, rates.KAPPA, rates.THETA, curve.SHIFT, rates.VOLATILITY),
    *(default.RECOVERY, bond.CONVERSION_RATIO, bond.SHARES),
)
GROUPS: dict[str, tuple[Field, ...]] = {
    "Firm": firm.GROUP,
    "Bond": bond.GROUP,
    "Rates": rates.GROUP,
    "Default": default.GROUP,
    "Engine": engine.GROUP,
}
INPUTS: tuple[Field, ...] = (
    *(*MAIN, default.MATCH, default.MATCH_BY),
    *(field for group in GROUPS.values() for field in group),
)


def opening_scenario() -> dict[str, Any]:
    """What each control of the scenario holds when the page opens."""
    return {field.id: field.opening for field in INPUTS}


def scenario_in(values: Values) -> dict[str, Any]:
    return {field.id: values.get(field.id) for field in INPUTS}


def switched_off(values: Values, among: Iterable[Field] = INPUTS) -> dict[str, Off]:
    """The controls that other choices switch off, by id."""
    return {field.id: rule for field in among if field.off and (rule := field.why_off(values))}


def read(wanted: Iterable[Field], values: Values, off: Container[str] = ()) -> dict[str, Any]:
    """A box that is switched off is not read, so a mistake in it holds nothing up.

    Raises `FormError`, with every mistake.
    """
    found: dict[str, Any] = {}
    messages: dict[str, str] = {}
    for field in wanted:
        if field.id not in off or isinstance(field, Choice):
            try:
                found[field.id] = field.read(values)
            except FormError as error:
                messages |= error.messages
    if messages:
        raise FormError(messages)
    return found
