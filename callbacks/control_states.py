"""What each control says about itself: its error, why it is disabled, or why it does nothing."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any

from callbacks.boxes import FormError, Values, read_one
from layouts import controls
from layouts import fields as f
from layouts.field_kinds import Field, Number
from layouts.text import fixed
from pricing.analytics.comparison import Question
from pricing.model import schedule

Props = dict[str, dict[str, Any]]  # the properties to set on each component, by id


def _asset_count(values: Values) -> int:
    with suppress(FormError):  # The control at fault gets its own message.
        return len(read_one(f.ASSET_LIST, values)) or int(read_one(f.ASSET_COUNT, values))
    return 1


def exogenous_rule(values: Values) -> str:
    """No engine watches a barrier on a firm of several assets."""
    return "cash_flow" if _asset_count(values) > 1 else str(values.get(f.EXOGENOUS_RULE.id))


def exogenous_basis(rule: str, chosen: object) -> str:
    return "firm" if rule == "cash_flow" and chosen == "host" else str(chosen)


def unused_controls(values: Values) -> dict[str, str]:
    """The controls that other choices switch off, each with the reason."""
    reasons, rule = {}, exogenous_rule(values)

    def switch_off(reason: str, *off: Field) -> None:
        reasons.update({field.id: reason for field in off})

    for right, start, strike, later in f.REDEMPTIONS:
        if values.get(right.id) == "never":
            switch_off(f"Off while {right.label} is Never.", start, strike, later)
    right_basis = exogenous_basis(rule, values.get(f.EXOGENOUS_BASIS.id))
    if "firm" not in (values.get(f.ENDOGENOUS_BASIS.id), right_basis):
        switch_off("Off while neither model recovers firm value.", f.FIXED_COST)
    if str(values.get(f.ASSET_LIST.id) or "").strip("; \t\n"):
        switch_off("Off while Unlike assets lists them.", f.VOLATILITY, f.PAYOUT, f.ASSET_COUNT)
    if _asset_count(values) > 1:
        switch_off("A firm of several assets takes the cash-flow rule.", f.EXOGENOUS_RULE)
    else:
        switch_off("Off while the firm has one asset.", f.ASSET_CORRELATION)
    if rule == "cash_flow":
        switch_off("Off: the cash-flow rule has no barrier.", f.BARRIER)
        reasons[f.MATCH] = reasons[f.BARRIER.id]
    else:
        switch_off("Off unless the rule is Cash flow.", f.CASH_FLOW_TEST)
    return reasons


def disabled_by(question: Question, matched_level: float | None) -> dict[str, str]:
    reasons = {}
    if matched_level is not None:
        level = fixed(matched_level, 2, f.FACE)
        reasons[f.BARRIER.id] = f"Match prices has set it to {level}. Untick that to use yours."
    if question.endogenous.scenario.bond.conversion is None:
        reasons[f.CONVERSION.id] = "Off while the conversion ratio is 0."
    return reasons


def hints(question: Question, chosen_basis: str) -> dict[str, str]:
    """Why a control that works has no effect, or not the one expected."""
    scenario, other = question.endogenous.scenario, question.exogenous.scenario.default.recovery
    bond, recovery, found = scenario.bond, scenario.default.recovery, {}
    if recovery and recovery.of == "firm" and recovery.rate < schedule.conversion_ratio(bond):
        found[f.RECOVERY.id] = "Holders can always convert, so they recover at least that share."
    if recovery and other and other.rate != recovery.rate:
        found[f.RECOVERY.id] = "Endogenous only: the other model has its own, under Default."
    if other and other.of != chosen_basis:
        found[f.EXOGENOUS_BASIS.id] = "Only a barrier can recover the host, so firm value is used."
    if scenario.rates.sigma == 0:
        found[f.CORRELATION.id] = "No effect while rate volatility is 0."
    if scenario.rates.kappa == 0:
        found[f.THETA.id] = "No effect while reversion speed is 0."
    if schedule.pays_continuously(bond):
        found[f.FREQUENCY.id] = "Every instant is now a coupon date, for options too."
    for right, start, *_ in f.REDEMPTIONS:
        if getattr(bond, right.id) and right.id not in schedule.live_rights(bond):
            found[start.id] = f"No chance to {right.id} falls before maturity."
    return found


def control_props(
    shown: Sequence[Field],
    errors: Mapping[str, str],
    disabled: Mapping[str, str],
    remarks: Mapping[str, str],
) -> Props:
    offers_straight = errors.get(f.EXOGENOUS_RULE.id, "").endswith(":")
    props: Props = {controls.MAKE_STRAIGHT: {"hidden": not offers_straight}}
    notes = {**remarks, **disabled, **errors}
    sliders = {field.id for field in shown if isinstance(field, Number) and field.slider}
    for name in (f.MATCH, *(field.id for field in shown)):
        is_off = name in disabled and name not in errors
        look = "field invalid" if name in errors else "field"
        props[f"{name}-field"] = {"disabled": is_off, "className": look}
        props[f"{name}-note"] = {"children": notes.get(name, "")}
        if name in sliders:
            props[f"{name}-slider"] = {"disabled": is_off}
    return props


def slider_scales(values: Values) -> Props:
    scaled = (f.under_model(field, values.get(f.RATE_MODEL.id)) for field in f.UNDER_CIR)
    return {f"{field.id}-slider": controls.slider_scale(field) for field in scaled}


def labels(shown: Iterable[Field], errors: Mapping[str, str]) -> str:
    return ", ".join(dict.fromkeys(field.label for field in shown if field.id in errors))
