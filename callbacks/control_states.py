"""What each control says about itself: its error, why it is disabled, or why it does nothing."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from layouts import controls
from layouts import fields as f
from layouts.fields.kinds import Field, Number, Off, Values
from pricing.analytics.comparison import Question
from pricing.model.contract import Default

Props = dict[str, dict[str, Any]]  # the properties to set on each component, by id


def arrangement(shown: Sequence[Field], values: Values, off: Mapping[str, Off]) -> Props:
    """Which controls are in view, and the scales of their sliders. It needs no valid input."""
    props: Props = {}
    for field in shown:
        if field.has_control and any(rule.hides for rule in field.off):
            props[f"{field.id}-field"] = {"hidden": field.id in off and off[field.id].hides}
        if isinstance(field, Number) and field.variant:
            props[f"{field.id}-slider"] = controls.slider_scale(field.given(values))
    return props


def when_priced(
    shown: Sequence[Field],
    values: Values,
    off: Mapping[str, Off],
    question: Question,
    solved_rule: Default | None,
) -> Props:
    hints = {
        field.id: field.hint(question, values)
        for field in shown
        if field.hint and field.id not in off
    }
    for field, text in f.default.solved_inputs(question, solved_rule).items():
        if field is f.default.BARRIER and question.by_recovery:
            hints[field.id] = f"No recovery matches at this level, so it has moved to {text}."
        else:
            reason = f"Match prices has set it to {text}. Untick that to use yours."
            off = {**off, field.id: Off(lambda _: True, reason)}
    return _props(shown, off, hints, {})


def when_refused(
    shown: Sequence[Field], off: Mapping[str, Off], errors: Mapping[str, str]
) -> Props:
    return _props(shown, off, {}, errors)


def _props(
    shown: Sequence[Field],
    off: Mapping[str, Off],
    hints: Mapping[str, str],
    errors: Mapping[str, str],
) -> Props:
    offers_straight = errors.get(f.default.EXOGENOUS_RULE.id, "").endswith(":")
    props: Props = {controls.MAKE_STRAIGHT: {"hidden": not offers_straight}}
    disabled = {name: rule.reason for name, rule in off.items() if not rule.hides}
    notes = {**hints, **disabled, **errors}
    for field in (field for field in shown if field.has_control):
        name = field.id
        is_off = name in disabled and name not in errors
        look = "field invalid" if name in errors else "field"
        props[f"{name}-field"] = {"disabled": is_off, "className": look}
        props[f"{name}-note"] = {"children": notes.get(name, "")}
        if isinstance(field, Number) and field.slider:
            props[f"{name}-slider"] = {"disabled": is_off}
    return props


def labels(shown: Iterable[Field], errors: Mapping[str, str]) -> str:
    return ", ".join(dict.fromkeys(field.label for field in shown if field.id in errors))
