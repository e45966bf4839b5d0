"""An instrument's value on the risky bond, beside its value on the host."""

from __future__ import annotations

import numpy as np

from layouts.figures import lines, style
from layouts.figures.line_chart import Axis, Line, line_chart
from layouts.figures.style import Figure
from layouts.text import years
from pricing import FloatingRateNote, InstrumentResult, SpreadPut
from pricing.instruments.terms import Instrument
from pricing.numerics.arrays import Floats


def _described(instrument: Instrument) -> tuple[str, str, str]:
    """Its name, its terms and the title of the axis."""
    if isinstance(instrument, FloatingRateNote):
        terms = f"Paying the index plus {1e4 * instrument.margin:g} basis points."
        return "floating-rate note", terms, style.FIRM_AXIS
    terms = f"{instrument.style.capitalize()}, expiring in {years(instrument.expiry)}."
    if isinstance(instrument, SpreadPut):
        return "put on the spread", terms, "Strike spread (basis points)"
    bond = "the bond" if instrument.underlying == "outstanding" else "a new issue"
    return f"{instrument.kind} on {bond}", terms, "Strike (per 100)"


def value_figures(
    instrument: Instrument,
    x: Floats,
    now: float,
    curves: dict[str, list[InstrumentResult]],
    *,
    is_draft: bool,
) -> list[Figure]:
    name, terms, across = _described(instrument)
    values = {
        side: np.array([(at.price - at.accrued, at.host_price - at.accrued) for at in curve]).T
        for side, curve in curves.items()
    }
    up = Axis("Value (per 100)", 2, style.round_range(list(values.values()), narrowest=0.1))
    figures = []
    for side, (risky, host) in values.items():
        model = style.MODELS[side]
        is_accurate = is_draft or all(at.converged for at in curves[side])
        caveat = "The dot marks your terms." if is_accurate else "Some points missed the tolerance."
        layout = style.layout(f"{model.name}: {name}", f"{terms} {caveat}", name, model.colour)
        drawn = [
            Line(style.Model("Riskless", style.MUTED), x, host, lines.REFERENCE),
            Line(model._replace(name="Risky"), x, risky),
        ]
        dot = style.today_marker(now, float(np.interp(now, x, risky)), model.colour)
        figures.append(line_chart(layout, Axis(across, 1), up, drawn, [dot]))
    return figures
