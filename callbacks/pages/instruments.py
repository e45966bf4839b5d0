"""The Instruments page."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from callbacks.control_states import Props
from callbacks.request import Request
from layouts import fields as f
from layouts import headline
from layouts.fields.kinds import Field, FormError
from layouts.figures import instruments as figures
from layouts.figures.curves import firm_span
from layouts.pages import instruments as page
from layouts.text import fixed
from pricing import (
    BondOption,
    FloatingRateNote,
    InstrumentResult,
    Result,
    ScenarioError,
    SpreadPut,
    price_instruments,
    price_note_at,
    progress,
)
from pricing.engines.support import Feature, market_feature
from pricing.instruments.terms import Instrument
from pricing.numerics.arrays import Floats

_POINTS = 18
# The control to change for each field that an instrument can refuse.
_AT_FAULT: dict[str, Field] = {
    "option.expiry": page.EXPIRY,
    "bond.frequency": f.bond.FREQUENCY,
    "bond.call.when": f.rights.CALL.when,
    "bond.put.when": f.rights.PUT.when,
    "bond.conversion.when": f.bond.CONVERSION,
    "default.rule": f.default.EXOGENOUS_RULE,
    "firm.assets": f.firm.ASSET_COUNT,
}


def _instrument(read: dict[str, Any]) -> Instrument:
    kind = read[page.KIND.id]
    if kind == "floater":
        return FloatingRateNote(read[page.MARGIN.id])
    expiry, style = read[page.EXPIRY.id], read[page.STYLE.id]
    if kind == "spread_put":
        return SpreadPut(read[page.STRIKE_SPREAD.id], expiry, style)
    return BondOption(kind, read[page.STRIKE.id], expiry, style, read[page.UNDERLYING.id])


def panels(request: Request) -> dict[str, str]:
    if feature := market_feature(request.question.endogenous.scenario):
        return request.panels(instrument=(_refused, feature))
    instrument = _instrument(request.read)
    if not request.has("instrument", instrument):
        request.draft_first()
    try:
        return request.panels(instrument=(_shown, instrument))
    except ScenarioError as error:
        control = _AT_FAULT.get(error.field, page.KIND)
        raise FormError({control.id: page.in_page_words(str(error), control)}) from error


def _refused(_request: Request, feature: Feature) -> Props:
    said = {"children": page.refusal(feature), "hidden": False}
    return {page.REFUSAL: said, page.RESULTS: {"hidden": True}}


def _curve(
    bond: Result, instrument: Instrument, tolerance: float
) -> tuple[Floats, float, list[InstrumentResult]]:
    """The points of a chart's axis, today's among them, and the instrument at each."""
    scenario = bond.scenario
    if isinstance(instrument, FloatingRateNote):
        now = scenario.firm.value
        x = np.union1d(np.geomspace(*firm_span(bond), 3 * _POINTS), [now])
        return x, now, price_note_at(scenario, instrument, x, tolerance)
    is_spread = isinstance(instrument, SpreadPut)
    field, term = (page.STRIKE_SPREAD, "spread") if is_spread else (page.STRIKE, "strike")
    now = field.scale * getattr(instrument, term)
    low, high = field.slider or (now, now)
    x = np.union1d(np.linspace(min(low, now), max(high, now), _POINTS), [now])
    terms: list[dict[str, Any]] = [{term: float(point) / field.scale} for point in x]
    return x, now, price_instruments(scenario, [replace(instrument, **t) for t in terms], tolerance)


def _shown(request: Request, instrument: Instrument) -> Props:
    texts: dict[str, str] = {}
    curves, tolerance = {}, request.question.tolerance
    for n, (side, bond) in enumerate(request.comparison.results.items()):
        progress.report(n / 2)
        x, now, curves[side] = _curve(bond, instrument, tolerance)
        today, stem = curves[side][np.searchsorted(x, now)], page.PREFIX + side
        missed = not (today.converged or request.is_draft)
        texts |= {
            f"{stem}-rule": headline.rule(bond),
            f"{stem}-remark": headline.standing(request.comparison, side),
            f"{stem}-price": fixed(today.price - today.accrued, 2),
            f"{stem}-host": fixed(today.host_price - today.accrued, 2),
            f"{stem}-gap": fixed(today.price - today.host_price, 2),
            f"{stem}-bond": fixed(bond.clean_price, 2),
            f"{stem}-method": headline.accuracy("lattice", today.error_estimate, request.is_draft),
            f"{stem}-warning": headline.warning(tolerance, today.error_estimate) * missed,
        }
    drawn = figures.value_figures(instrument, x, now, curves, is_draft=request.is_draft)
    kind, underlying = (request.read[field.id] for field in (page.KIND, page.UNDERLYING))
    return {
        **{name: {"children": text} for name, text in texts.items()},
        **{graph: {"figure": figure} for graph, figure in zip(page.CHARTS, drawn, strict=True)},
        page.REFUSAL: {"hidden": True},
        page.RESULTS: {"hidden": False},
        page.CONVENTIONS: {"children": page.conventions(kind, underlying)},
    }
