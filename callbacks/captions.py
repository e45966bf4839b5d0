"""The inputs in words, so that a chart, a table or a report can stand alone."""

from __future__ import annotations

from collections.abc import Mapping

from callbacks.request import Request, as_text
from layouts import fields as f
from layouts import presets
from layouts.fields.kinds import Field, Number, Values


def _inputs(values: Values, read: Values, solved: Mapping[Number, str]) -> dict[Field, str]:
    off, default = f.switched_off(values), f.default
    said = {
        field: field.described(read[field.id])
        for field in f.INPUTS
        if field.id not in off and field.caption != "never"
    }
    said[default.EXOGENOUS_RULE] = default.EXOGENOUS_RULE.options[default.exogenous_rule(values)]
    said[default.EXOGENOUS_BASIS] = default.EXOGENOUS_BASIS.options[default.exogenous_basis(values)]
    said.pop(default.BARRIER_BASIS, None)
    return said | {field: f"{text}, matched today" for field, text in solved.items()}


def _pairs(said: dict[Field, str]) -> list[tuple[str, str]]:
    return [(field.label, text) for field, text in said.items() if text]


def caption(request: Request) -> str:
    """JSON text of the pairs of a label and a value under each heading."""
    page, values = request.page, request.values
    if not page.prices:
        return as_text({})
    solved = f.default.solved_inputs(request.question, request.solved_rule)
    said = _inputs(values, request.read, solved)
    shown = {
        field: text
        for field, text in said.items()
        if field.caption == "always" or values[field.id] != field.opening
    }
    if request.is_draft:
        shown[f.engine.TOLERANCE] = f"{f.FACE * request.question.tolerance:g}, a draft"
    own = [x for x in page.fields if x.id not in request.off and x.caption != "never"]
    units = "per 100 of face" + ", and firm values per 100 of debt" * f.debt.is_given(values)
    source = presets.source_of(values)
    found = {
        "Data": [*request.uploads.sources, *[("Source", source)] * bool(source)],
        page.name: _pairs({field: field.described(request.read[field.id]) for field in own}),
        f"Inputs, {units}": _pairs(shown),
    }
    if page.draws_baseline(values) and request.pinned and (pinned := request.pinned_values):
        read = f.read(f.INPUTS, pinned, f.switched_off(pinned))
        solved = f.default.solved_inputs(request.pinned.question, request.pinned.solved_rule)
        earlier = _inputs(pinned, read, solved)
        changes = {x: text or "None" for x, text in earlier.items() if text != said.get(x, "")}
        found["Pinned baseline (faint)"] = _pairs(changes) or [("Inputs", "the same")]
    return as_text({heading: pairs for heading, pairs in found.items() if pairs})
