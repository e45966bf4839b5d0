"""The Your bond page. A draft has what is quick, and the model's answer follows it."""

from __future__ import annotations

from callbacks.cache import cache, cached, key_for
from callbacks.control_states import Props
from callbacks.request import Request, as_text
from callbacks.your_bond import model
from callbacks.your_bond.inputs import Inputs
from callbacks.your_bond.opening import on_compare
from layouts import parts
from layouts.fields.kinds import Field
from layouts.figures import credit
from layouts.figures.yield_curve import curve_figure
from layouts.markup import filled
from layouts.pages import your_bond as page
from layouts.your_bond import answer, example, panel, status, street
from layouts.your_bond import fields as f
from pricing import ScenarioError, market


def panels(request: Request) -> dict[str, str]:
    inputs = Inputs(request.values)
    quick = as_text(_street(inputs) | _states(inputs))
    key = key_for(f.PAGE_ID, repr([request.values[field.id] for field in f.ALL]))
    if model.has_work(inputs) and not (request.is_settled or cache.has(key)):
        request.is_draft = True
        return {"your_street": quick}
    return {"your_street": quick, "your_model": cached(key, lambda: as_text(_model(inputs)))}


def caption(request: Request) -> str:
    inputs = Inputs(request.values)
    said = {field: (field.label, field.described(value)) for field, value in inputs.read.items()}
    stated = [pair for field, pair in said.items() if field not in inputs.assumed]
    return as_text(
        {
            "An example, partly made up" if inputs.is_example else "Your bond": stated,
            "Assumed": [said[field] for field in inputs.assumed if field in said],
        }
    )


def _states(inputs: Inputs) -> Props:
    props: Props = {}
    for field in f.INPUTS:
        if field is f.CURVE_DATE:
            continue
        hint = f.hint(field, inputs.values, inputs.read[field]) if field in inputs.read else ""
        error, is_assumed = inputs.errors.get(field.id), field in inputs.assumed
        look = "field" + (" invalid" if error else " assumed" * is_assumed)
        if not error and str(inputs.values[field.id]).rstrip()[-1:].isalpha():
            look += " has-unit" * isinstance(field, f.Millions)
        props[f"{field.id}-field"] = {"hidden": field.id in inputs.off, "className": look}
        props[f"{field.id}-note"] = {"children": error or hint}
        props[field.id] = {"placeholder": _placeholder(field, inputs)}
    return props


def _placeholder(field: Field, inputs: Inputs) -> str:
    if field is f.SETTLEMENT and field in inputs.assumed and field in inputs.read:
        return field.described(inputs.read[field])
    return inputs.assumed.get(field, panel.prompt(field))


def _street(inputs: Inputs) -> Props:
    """It may add the quote's mistake to `inputs`."""
    terms, figures = inputs.terms, None
    if terms and (quote := inputs.quote):
        key = key_for("quote", terms.to_json(), repr(quote))
        try:
            figures = cached(key, lambda: market.analyse_quote(terms, **quote))
        except ScenarioError:
            at_fault = f.PRICE if f.PRICE in inputs.read else f.YIELD
            inputs.errors[at_fault.id] = status.UNUSABLE_QUOTE
    priced = terms or inputs.issuer
    curve = priced.rates.curve if priced and f.CURVE in inputs.read else None
    is_edited = inputs.is_example and not example.is_untouched(inputs.held)
    shown = {
        page.HEADING: status.heading(terms, is_example=inputs.is_example, is_edited=is_edited),
        page.STREET: street.figures(terms, figures, inputs.read) if terms and figures else None,
        page.NEXT: status.next_step(inputs.missing, inputs.errors),
        panel.TERMS_NOTE: status.about_terms(terms, inputs.read),
        panel.CURVE_NOTE: status.about_curve(inputs.read),
    }
    chart = [curve_figure(curve, 0.0)] if curve else []
    return filled(shown) | parts.showing([panel.CURVE_CHART], chart)


def _model(inputs: Inputs) -> Props:
    found = model.findings(inputs)
    solved = found.analysis.endogenous if found.analysis else None
    shown = {
        page.OPEN: solved and answer.open_button(on_compare(solved.scenario, inputs)),
        page.MODEL: answer.sections(found, inputs.read),
        page.CREDIT: found.credit and answer.credit_table(found.credit),
        page.ASSUMED: status.assumed(inputs.assumed, inputs.read) if found.credit else None,
        panel.ISSUER_NOTE: status.about_issuer(found, inputs.values),
    }
    charts = credit.figures(found.credit) if found.credit else []
    return filled(shown) | parts.showing(page.CHARTS, charts)
