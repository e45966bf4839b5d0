"""What the library refuses, in the page's own words and beside the control at fault."""

from __future__ import annotations

import re
from collections.abc import Container, Iterator, Sequence
from contextlib import contextmanager

from layouts import fields as f
from layouts.fields.kinds import Choice, Field, FormError
from layouts.fields.rows import Rows
from layouts.text import with_days
from pricing import ScenarioError, engines
from pricing.analytics.comparison import Side
from pricing.model import limits
from pricing.model.contract import has_several_assets

_PATH = re.compile(r"^settlement|\b(?:firm|rates|bond)(?:\.\w+)+")
_ROW = re.compile(r"\[(\d+)\]")
_STRAIGHT_ONLY = (
    "A growing barrier needs a straight bond: no call, put, conversion or payout, with Vasicek "
    "rates and recovery of the host bond. Choose Barrier, or change all of those:"
)
_RATES_TOO_WILD = (
    "Vasicek rates would go so far below zero that a riskless discount factor exceeds "
    f"{limits.MAX_DISCOUNT_FACTOR:g}. Lower the rate volatility, raise the reversion speed or "
    "shorten the maturity."
)
_TOO_MANY_SHARES = (
    f"These shares are worth over {limits.PARITY.high:g} times the bond's face. Under Bond, give "
    "the Face for which they are counted, and the Share price in the same money."
)
_RANK_TOO_LARGE = (
    "This must be above 0, and at most 100% with the debt ranking ahead. Lower that, or empty this "
    "box for all of the rest."
)
_WORTHLESS_SHARES = (
    "Under this barrier the firm's equity is worth nothing today, so no share price can follow it. "
    "Raise the barrier, or Firm value."
)
# Where the library's words do not fit the page.
_REWORDED = {
    "rates.sigma": (f.rates.VOLATILITY, _RATES_TOO_WILD),
    "bond.conversion.shares": (f.bond.SHARES, _TOO_MANY_SHARES),
    "bond.rank.equal": (f.debt.EQUAL, _RANK_TOO_LARGE),
}


def beside_its_control(
    error: ScenarioError, off: Container[str], among: Sequence[Field] = f.INPUTS
) -> FormError:
    """Each input is in range by now, which leaves the rules that span several of them."""
    control = _control_at(error.field, off, among) or f.bond.FACE
    if error.field in _REWORDED:
        at_fault, message = _REWORDED[error.field]
        return FormError({(at_fault if at_fault in among else control).id: message})
    if isinstance(control, Rows) and (row := _ROW.search(error.field)):
        return FormError({control.id: _about_row(control, int(row[1]), error)})

    def label(path: re.Match[str]) -> str:
        return found.label if (found := _control_at(path[0], off, among)) else path[0]

    return FormError({control.id: with_days(_PATH.sub(label, str(error)))})


@contextmanager
def while_pricing() -> Iterator[None]:
    """One refusal is known only once the firm has been solved."""
    try:
        yield
    except ScenarioError as error:
        if error.field != "default.level":
            raise
        raise FormError({f.default.BARRIER.id: _WORTHLESS_SHARES}) from error


def _control_at(path: str, off: Container[str], among: Sequence[Field]) -> Field | None:
    keyed = ((field, field.path or field.part_of) for field in among if field.id not in off)
    return next((field for field, key in keyed if key and path.startswith(key)), None)


def _about_row(control: Rows, index: int, error: ScenarioError) -> str:
    for right in f.rights.REDEMPTIONS:
        if control is right.later:
            return f"List each year once, in rising order, and all after {right.start.label}."
    row, reason = f"Row {index + 1}", str(error).partition(", but ")[2]
    if "before it" in reason:
        key = control.key.label.lower()
        return f"{row} is not after the row above it. List each {key} once, in rising order."
    if "it must be from" in reason and control is f.curve.POINTS:
        low, high = map(control.value.shown, control.value.allowed)
        return f"{row}: Curve shift takes this rate outside {low} to {high}. Shift it by less."
    return f"{row}: {with_days(reason)}"


def by_engine(control: Choice, side: Side) -> dict[str, str]:
    scenario = side.scenario
    try:
        able = engines.able_engines(scenario, engines.AUTO)[0]
    except ScenarioError:
        if scenario.default.rule == "growing_barrier":
            return {f.default.EXOGENOUS_RULE.id: _STRAIGHT_ONLY}
        is_pool = has_several_assets(scenario.firm)
        cause, way_out = (
            ("Several assets need", "one asset") if is_pool else ("This needs", "a barrier")
        )
        message = (
            f"{cause} simulation, which cannot price {engines.refusal('simulation', scenario)}. "
            f"Do without that, or use {way_out}."
        )
        return {f.firm.ASSET_COUNT.id if is_pool else f.default.EXOGENOUS_RULE.id: message}
    if feature := engines.refusal(side.engine, scenario):
        chosen, other = control.options[side.engine], control.options[able]
        return {control.id: f"{chosen} cannot price {feature}. Choose {other} or Auto."}
    return {}
