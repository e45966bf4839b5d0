"""Today's curve in the side panel: reading it from a file, and its chart."""

from __future__ import annotations

import datetime as dt
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from callbacks.cache import cached, key_for
from callbacks.request import as_text
from layouts import fields as f
from layouts.fields import curve, terms
from layouts.fields.kinds import FormError, Values
from layouts.figures.yield_curve import curve_figure
from layouts.text import day, with_days
from layouts.uploads import worded
from pricing import ScenarioError
from pricing.market import AmbiguousInput, ParCurve
from pricing.market.reading.curves import curve_for
from pricing.market.reading.reading import CHOICES
from pricing.model.curve import YieldCurve

_DRAWN_FROM = (curve.KIND, curve.POINTS, curve.SHIFT)


def _settlement(values: Values) -> dt.date | None:
    with suppress(FormError):
        return terms.SETTLEMENT.read(values) if terms.is_dated(values) else None
    return None


def _holding(found: ParCurve) -> dict[str, str]:
    rows = list(zip(found.tenors.tolist(), found.yields.tolist(), strict=True))
    held = {curve.POINTS: rows, curve.KIND: found.kind, curve.AS_OF: found.date, curve.SHIFT: 0}
    return {field.id: field.text(value) for field, value in held.items()}


def opened(
    content: bytes, corrections: Mapping[str, Any], values: Values, *, again: bool = False
) -> dict[str, Any]:
    """An action's outcome: the file's curve for the settlement date, or a question about it.

    Reading a file `again` keeps the kind and the shift that the user has set since.
    """
    settlement = _settlement(values)
    try:
        found = curve_for(content, settlement, **corrections)
    except AmbiguousInput as error:
        answers = [{"label": worded(each), error.option: each} for each in error.choices]
        return {"notice": [f"{error.question} Which is it?"], "answers": answers}
    except ScenarioError as error:
        return {"notice": ["No curve was read, and nothing has changed.", str(error)]}
    reading, held = found.reading, _holding(found)
    if again:
        held |= {field.id: str(values.get(field.id)) for field in (curve.KIND, curve.SHIFT)}
    kind = curve.KIND.options.get(held[curve.KIND.id], "rates")
    said = f"Read {found.tenors.size} tenors as {kind.lower()}"
    if found.date:
        said += f", of {day(found.date)}"
    if found.date and found.dates[1:]:
        is_in_time = settlement and found.date <= settlement
        said += ": the latest on or before settlement" if is_in_time else ": the file's latest"
    assert reading is not None
    outcome: dict[str, Any] = {
        "values": held,
        "notice": [f"{said}.", *map(with_days, reading.warnings)],
    }
    if again:
        return outcome
    outcome["notice"].append(with_days(" ".join(reading.notes)))
    taken = dict(reading.conventions)
    if taken["kind"] == "zero":
        others = [each for each in CHOICES["compounding"] if each != taken["compounding"]]
        outcome["answers"] = [{"label": f"Read as {each}", "compounding": each} for each in others]
    return outcome


def panel(values: Values) -> str:
    """The chart needs only the curve to be valid."""
    held = [values.get(field.id) for field in _DRAWN_FROM]
    if not curve.is_given(values):
        return as_text({f"{curve.CHART}-frame": {"hidden": True}})
    return cached(key_for("curve", repr(held)), lambda: as_text(_chart(values)))


def _chart(values: Values) -> dict[str, Any]:
    try:
        kind, rows, shift = f.read(_DRAWN_FROM, values).values()
        shifted = YieldCurve(kind, *zip(*((x, y + shift) for x, y in rows), strict=True))
    except (FormError, ScenarioError):
        return {}  # The control at fault gets its own message, and the last chart stays.
    figure = curve_figure(shifted, shift)
    return {f"{curve.CHART}-frame": {"hidden": False}, curve.CHART: {"figure": figure}}
