"""One line of a panel, and reading it with as few solves as possible."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from pricing.engines import AUTO
from pricing.exhibits.case import Case, Changes
from pricing.exhibits.computed import Role
from pricing.exhibits.inputs import Input
from pricing.exhibits.measures import Measure
from pricing.exhibits.printed import Printed
from pricing.model import limits
from pricing.numerics.arrays import Floats, floats
from pricing.progress import in_stages

_SURFACE_ENGINES = ("closed_form", "one_factor", "spectral", "lattice")
# A growing barrier's surface holds K fixed, where a scenario holds today's level fixed.
_SURFACE_RULES = ("none", "endogenous", "barrier")


@dataclass(frozen=True)
class Line:
    """A line of a chart or a column of a table. Its changes win over the panel's input.

    Keep the name to about 18 characters: it labels the line's end.
    """

    name: str
    changes: Changes = field(default_factory=dict)
    measure: Measure | None = None  # in place of the panel's
    printed: Printed | None = None
    role: Role = "plain"


def family(along: Input, values: Sequence[float], prefix: str = "") -> tuple[Line, ...]:
    """A line for each value of a second input, named such as "σ = 20%" with the prefix "σ = "."""
    return tuple(Line(prefix + along.text(value), along.at(value)) for value in values)


def read_points(cases: Sequence[Case], measure: Measure) -> Floats:
    """The measure at each case, in the units shown. NaN where it has no meaning."""
    found = in_stages(cases, measure.read)
    return measure.scale * floats([np.nan if figure is None else figure for figure in found])


def read_along(
    case: Case, line: Line, along: Input, values: Sequence[float], measure: Measure
) -> Floats:
    """Off the surface of the line's own scenario where that reaches, else a solve a point."""
    figures, pending = np.full(len(values), np.nan), np.ones(len(values), dtype=bool)
    centre = case.but(line.changes)
    if measure.on_surface and _has_surface(centre, line, along):
        result, is_firm = centre.result(), along.sets == "firm.value"
        span = limits.Range(*(result.firm_value_range if is_firm else result.short_rate_range))
        pending = np.array([not limits.is_within(value, span) for value in values])
        if not pending.all():
            reached, scenario = floats(values)[~pending], result.scenario
            axes = (reached, scenario.short_rate) if is_firm else (scenario.firm.value, reached)
            figures[~pending] = measure.scale * measure.on_surface(result.surface(*axes)).ravel()
    rest = [case.but(along.at(values[n]), line.changes) for n in np.flatnonzero(pending).tolist()]
    figures[pending] = read_points(rest, measure)
    return figures


def _has_surface(centre: Case, line: Line, along: Input) -> bool:
    return (
        along.sets in ("firm.value", "rates.r0")
        and along.sets not in line.changes
        and centre.engine in (AUTO, *_SURFACE_ENGINES)
        and centre.scenario.default.rule in _SURFACE_RULES
        and centre.result().engine in _SURFACE_ENGINES
    )
