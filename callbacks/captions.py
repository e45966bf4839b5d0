"""The inputs in words, so that a chart, a table or a report can stand alone."""

from __future__ import annotations

from typing import Any

from callbacks import boxes, control_states
from callbacks.boxes import Values
from callbacks.request import Request, as_text
from layouts import fields as f
from layouts.field_kinds import Choice, Field, Number, Numbers
from layouts.pages import compare, papers, sensitivities
from layouts.text import fixed
from pricing import exhibits

Caption = dict[str, list[tuple[str, str]]]  # a label and a value, under each heading
# They are said only when they are not as the page opens.
_SELDOM_CHANGED = (f.ASSET_COUNT, f.FACE_AMOUNT, f.FIXED_COST, f.REST, *f.GROUPS["Engine"][:2])


def _said(field: Field, value: Any) -> str:
    if isinstance(field, Choice):
        return field.options[value]
    if isinstance(field, Number):
        return field.shown(value) + f" {field.unit}" * (field.unit not in ("", "%"))
    return field.text(value) if isinstance(field, Numbers) else str(value or "")


def _inputs(values: Values, read: Values, matched_level: float | None) -> dict[Field, str]:
    unused, rule = control_states.unused_controls(values), control_states.exogenous_rule(values)
    said = {field: _said(field, read[field.id]) for field in f.INPUTS if field.id not in unused}
    said[f.EXOGENOUS_RULE] = f.EXOGENOUS_RULE.options[rule]
    basis = control_states.exogenous_basis(rule, values[f.EXOGENOUS_BASIS.id])
    said[f.EXOGENOUS_BASIS] = f.EXOGENOUS_BASIS.options[basis]
    if matched_level is not None:
        said[f.BARRIER] = f"{fixed(matched_level, 2, f.FACE)}, matched today"
    if said[f.CONVERSION_RATIO] == "0":
        del said[f.CONVERSION]
    return said


def _pairs(said: dict[Field, str]) -> list[tuple[str, str]]:
    return [(field.label, text) for field, text in said.items() if text]


def caption(request: Request) -> str:
    """A `Caption`, as JSON text."""
    if request.page is compare.PAGE:
        return request.cached_by_values("caption", lambda: as_text(_caption(request)))
    return as_text(_caption(request))


def _caption(request: Request) -> Caption:
    page, values = request.page, request.values
    if page is papers.PAGE:
        exhibit = exhibits.find(values[papers.EXHIBIT.id])
        source = papers.PAPER_OF[exhibit.id].citation
        return {exhibit.label: [("Recomputed from", source), ("Inputs", exhibit.description)]}
    if not page.prices:
        return {}
    said = _inputs(values, request.read, request.matched_level)
    usual = {field for field in _SELDOM_CHANGED if values[field.id] == field.opening}
    shown = {field: text for field, text in said.items() if field not in usual}
    if request.is_draft:
        shown[f.TOLERANCE] = f"{f.FACE * request.question.tolerance:g}, a draft"
    # Compare's own controls only choose the axes, which its charts name.
    own = [] if page is compare.PAGE else [x for x in page.fields if x.id not in request.unused]
    found = {
        "Data": request.uploads.sources,
        page.name: _pairs({field: _said(field, request.read[field.id]) for field in own}),
        "Inputs, per 100 of face": _pairs(shown),
    }
    is_drawn = page is compare.PAGE or (sensitivities.KIND, "curves") in (
        (field, values[field.id]) for field in own
    )
    if is_drawn and request.pinned and (pinned := request.pinned_values):
        read = boxes.read(f.INPUTS, pinned, control_states.unused_controls(pinned))
        earlier = _inputs(pinned, read, request.pinned.matched_level)
        changes = {field: text for field, text in earlier.items() if text != said.get(field)}
        found["Pinned baseline (faint)"] = _pairs(changes) or [("Inputs", "the same")]
    return {heading: pairs for heading, pairs in found.items() if pairs}
