"""What each control says about itself: its error, why it is disabled, or why it does nothing."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from layouts import controls
from layouts import fields as f
from layouts.text import fixed
from pricing import Scenario, schedule
from pricing.analytics.comparison import Question

Props = dict[str, dict[str, Any]]  # the properties to set on each component, by id


def unused_controls(values: Mapping[str, object]) -> dict[str, str]:
    """The controls that other choices switch off, each with the reason."""
    reasons = {}
    for right, start, strike in f.REDEMPTIONS:
        if values.get(right.id) == "never":
            reasons[start.id] = reasons[strike.id] = f"Off while {right.label} is Never."
    if "firm" not in (values.get(f.ENDOGENOUS_BASIS.id), values.get(f.EXOGENOUS_BASIS.id)):
        reasons[f.FIXED_COST.id] = "Off while neither model recovers firm value."
    return reasons


def disabled_by(question: Question, matched_level: float | None) -> dict[str, str]:
    reasons = {}
    if matched_level is not None:
        level = fixed(matched_level, 2, f.FACE)
        reasons[f.BARRIER.id] = f"Match prices has set it to {level}. Untick that to use yours."
    if question.endogenous.scenario.bond.conversion is None:
        reasons[f.CONVERSION.id] = "Off while the conversion ratio is 0."
    return reasons


def hints(scenario: Scenario) -> dict[str, str]:
    """Why a control that works has no effect on this endogenous scenario."""
    bond, recovery, found = scenario.bond, scenario.default.recovery, {}
    if recovery and recovery.of == "firm" and recovery.rate < schedule.conversion_ratio(bond):
        found[f.RECOVERY.id] = "Holders can always convert, so they recover at least that share."
    if scenario.rates.sigma == 0:
        found[f.CORRELATION.id] = "No effect while rate volatility is 0."
    if scenario.rates.kappa == 0:
        found[f.THETA.id] = "No effect while reversion speed is 0."
    if schedule.pays_continuously(bond):
        found[f.FREQUENCY.id] = "Every instant is now a coupon date, for options too."
    for right, start, _ in f.REDEMPTIONS:
        if getattr(bond, right.id) and right.id not in schedule.live_rights(bond):
            found[start.id] = f"No chance to {right.id} falls before maturity."
    return found


def control_props(
    errors: Mapping[str, str], disabled: Mapping[str, str], remarks: Mapping[str, str]
) -> Props:
    props: Props = {controls.MAKE_STRAIGHT: {"hidden": f.BARRIER_KIND.id not in errors}}
    notes = {**remarks, **disabled, **errors}
    for field in (*f.INPUTS, *f.VIEW):
        is_off = field.id in disabled and field.id not in errors
        look = "field invalid" if field.id in errors else "field"
        props[f"{field.id}-field"] = {"disabled": is_off, "className": look}
        props[f"{field.id}-note"] = {"children": notes.get(field.id, "")}
        if isinstance(field, f.Number):
            props[f"{field.id}-slider"] = {"disabled": is_off}
    return props


def stale_notice(errors: Mapping[str, str]) -> str:
    names = ", ".join(field.label for field in (*f.INPUTS, *f.VIEW) if field.id in errors)
    return f"The figures and charts are from your last valid inputs. Check: {names}."
