"""From what the controls hold to a question for `pricing`, or to messages beside the controls."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from callbacks import guidance
from layouts import fields as f
from layouts.text import signed
from pricing import Scenario, ScenarioError, engines, limits
from pricing.analytics.comparison import Question, Side

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
# "1,250" is a thousand and more in some countries and one and a quarter in others.
_AMBIGUOUS_COMMA = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")


class FormError(Exception):
    """Inputs that cannot be priced. `messages` has one for each control at fault."""

    def __init__(self, messages: dict[str, str]) -> None:
        super().__init__(messages)
        self.messages = messages


class View(NamedTuple):
    curve_axis: str
    map_axis: str
    surface_style: str
    map_time: float


def _shown(field: f.Number, value: float) -> str:
    return signed(f"{value * field.scale:,.6g}") + "%" * (field.unit == "%")


def read_number(field: f.Number, values: Mapping[str, object]) -> float:
    """What a box holds, in the library's units."""
    is_cir = values.get(f.RATE_MODEL.id) == "cir"
    field, typed = f.under_model(field, values.get(f.RATE_MODEL.id)), values.get(field.id)
    text = "" if typed is None else str(typed).strip().replace("−", "-")
    text = text.removesuffix(field.unit).strip()
    cannot_be_negative = is_cir and field.id in (f.THETA.id, f.SHORT_RATE.id)
    low, high = (0.0, field.allowed.high) if cannot_be_negative else field.allowed
    way_out = f"Type a number from {_shown(field, low)} to {_shown(field, high)}."
    if not text:
        problem = f"The box is empty. {way_out}"
    elif _AMBIGUOUS_COMMA.fullmatch(text):
        problem = f"“{text}” can be read two ways. Use a decimal point, or leave out the comma."
    elif not _NUMBER.fullmatch(digits := text.replace(",", ".")):
        problem = f"“{text[:20]}” is not a number. {way_out}"
    else:
        # Rounding makes 5.1% the same 0.051 that a scenario file would hold.
        value = float(f"{float(digits) / field.scale:.14g}")
        if cannot_be_negative and value < 0:
            problem = "CIR rates cannot be negative. Use 0 or more, or the Vasicek model."
        elif not limits.is_within(value, field.allowed):
            problem = f"{_shown(field, value)} is out of range. {way_out}"
        else:
            return value
    raise FormError({field.id: problem})


def _read(wanted: tuple[f.Field, ...], values: Mapping[str, object]) -> dict[str, Any]:
    read: dict[str, Any] = {}
    messages: dict[str, str] = {}
    unused = guidance.unused_controls(values)
    for field in wanted:
        if isinstance(field, f.Choice):
            read[field.id] = choice = values.get(field.id)
            if not (isinstance(choice, str) and choice in field.options):
                messages[field.id] = f"Choose one of {', '.join(field.options.values())}."
        elif field.id not in unused:
            try:
                read[field.id] = read_number(field, values)
            except FormError as error:
                messages |= error.messages
    if messages:
        raise FormError(messages)
    return read


def read_view(values: Mapping[str, object]) -> View:
    time = values.get(f.MAP_TIME)
    is_number = isinstance(time, int | float) and abs(time) < 1e6
    return View(**_read(f.VIEW, values), map_time=float(str(time)) if is_number else 0.0)


def read_question(values: Mapping[str, object]) -> Question:
    read = _read(f.INPUTS, values)
    recovery = _recovery(read, f.ENDOGENOUS_BASIS) | {"rest": read[f.REST.id]}
    endogenous = {"rule": "endogenous", "recovery": recovery}
    exogenous = {
        "rule": read[f.BARRIER_KIND.id],
        "level": read[f.BARRIER.id],
        "recovery": _recovery(read, f.EXOGENOUS_BASIS),
    }
    left = Side(_scenario(read, endogenous), read[f.ENDOGENOUS_ENGINE.id])
    right = Side(_scenario(read, exogenous), read[f.EXOGENOUS_ENGINE.id])
    messages = _refusal(f.ENDOGENOUS_ENGINE, left) | _refusal(f.EXOGENOUS_ENGINE, right)
    if messages:
        raise FormError(messages)
    return Question(left, right, bool(values.get(f.MATCH)), float(read[f.TOLERANCE.id]))


def _recovery(read: dict[str, Any], basis: f.Choice) -> dict[str, Any]:
    fixed_cost = f.FACE * read[f.FIXED_COST.id] if read[basis.id] == "firm" else 0.0
    return {"of": read[basis.id], "rate": read[f.RECOVERY.id], "fixed_cost": round(fixed_cost, 10)}


def _scenario(read: dict[str, Any], default: dict[str, Any]) -> Scenario:
    frequency = read[f.FREQUENCY.id]
    bond = {
        "face": f.FACE,
        "coupon": read[f.COUPON.id],
        "frequency": int(frequency) if frequency.isdigit() else frequency,
        "maturity": read[f.MATURITY.id],
    }
    for right, start, strike in f.REDEMPTIONS:
        if read[right.id] != "never":
            schedule = [{"start": read[start.id], "price": read[strike.id]}]
            bond[right.id] = {"when": read[right.id], "schedule": schedule}
    if ratio := read[f.CONVERSION_RATIO.id]:
        bond["conversion"] = {"when": read[f.CONVERSION.id], "ratio": ratio}
    firm = {
        "value": round(f.FACE * read[f.FIRM_VALUE.id], 10),
        "volatility": read[f.VOLATILITY.id],
        "payout": read[f.PAYOUT.id],
        "rate_correlation": read[f.CORRELATION.id],
    }
    rates = {
        "model": read[f.RATE_MODEL.id],
        "r0": read[f.SHORT_RATE.id],
        "kappa": read[f.KAPPA.id],
        "theta": read[f.THETA.id],
        "sigma": read[f.RATE_VOLATILITY.id],
    }
    try:
        return Scenario.from_dict({"firm": firm, "rates": rates, "bond": bond, "default": default})
    except ScenarioError as error:
        # Each input is in range by now, which leaves the one rule that spans several of them.
        if error.field != "rates.sigma":
            raise
        message = (
            "Vasicek rates would go so far below zero that a riskless discount factor exceeds "
            f"{limits.MAX_DISCOUNT_FACTOR:g}. Lower the rate volatility, raise the reversion "
            "speed or shorten the maturity."
        )
        raise FormError({f.RATE_VOLATILITY.id: message}) from error


def _refusal(control: f.Choice, side: Side) -> dict[str, str]:
    try:
        able = control.options[engines.able_engines(side.scenario, engines.AUTO)[0]]
    except ScenarioError:
        message = (
            "A growing barrier needs a straight bond: no call, put, conversion or payout, with "
            "Vasicek rates and recovery of the host bond. Choose Constant, or change all of those:"
        )
        return {f.BARRIER_KIND.id: message}
    if feature := engines.refusal(side.engine, side.scenario):
        chosen = control.options[side.engine]
        return {control.id: f"{chosen} cannot price {feature}. Choose {able} or Auto."}
    return {}
