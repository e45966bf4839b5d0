"""The inputs in words, so that a chart, a table or a report can stand alone."""

from __future__ import annotations

from callbacks import boxes, guidance
from callbacks.boxes import Values
from callbacks.request import Request
from layouts import fields as f
from layouts.field_kinds import Choice, Field, Number, Numbers
from layouts.pages import papers
from layouts.text import fixed
from pricing import exhibits

Caption = dict[str, list[tuple[str, str]]]  # a label and a value, under each heading
# They are said only when they are not as the page opens.
_SELDOM_CHANGED = (f.ASSET_COUNT, f.FACE_AMOUNT, f.FIXED_COST, f.REST, *f.GROUPS["Engine"][:2])


def _said(field: Field, values: Values) -> str:
    value = boxes.read_one(field, values)
    if isinstance(field, Choice):
        return field.options[value]
    if isinstance(field, Number):
        return field.shown(value) + f" {field.unit}" * (field.unit not in ("", "%"))
    return field.text(value) if isinstance(field, Numbers) else str(value or "")


def _inputs(values: Values) -> dict[Field, str]:
    unused = guidance.unused_controls(values)
    said = {field: _said(field, values) for field in f.INPUTS if field.id not in unused}
    if f.BARRIER not in said:
        said[f.EXOGENOUS_RULE] = f.EXOGENOUS_RULE.options[guidance.exogenous_rule(values)]
    basis = guidance.exogenous_basis(guidance.exogenous_rule(values), values[f.EXOGENOUS_BASIS.id])
    said[f.EXOGENOUS_BASIS] = f.EXOGENOUS_BASIS.options[basis]
    if said[f.CONVERSION_RATIO] == "0":
        del said[f.CONVERSION]
    return said


def caption(request: Request) -> Caption:
    if request.page is papers.PAGE:
        exhibit = exhibits.find(request.values[papers.EXHIBIT.id])
        source = papers.PAPER_OF[exhibit.id].citation
        return {exhibit.label: [("Recomputed from", source), ("Inputs", exhibit.description)]}
    if not request.page.prices:
        return {}
    said, pinned = _inputs(request.values), request.pinned_values
    usual = {field for field in _SELDOM_CHANGED if request.values[field.id] == field.opening}
    shown = {field: text for field, text in said.items() if text and field not in usual}
    if request.matched_level is not None:
        shown[f.BARRIER] = f"{fixed(request.matched_level, 2, f.FACE)}, matched"
    found = {"Inputs, per 100 of face": [(field.label, text) for field, text in shown.items()]}
    if request.uploads.sources:
        found = {"Data": request.uploads.sources, **found}
    if pinned:
        earlier = _inputs(pinned).items()
        changes = [(field.label, text) for field, text in earlier if text != said.get(field)]
        found["Pinned baseline (faint)"] = changes or [("Inputs", "the same")]
    return found
