"""A figure at many inputs, solved to the accuracy that its chart can show.

Every point is solved on one level of the grids, so that the errors vary smoothly, and the whole
chart is moved to pass through today's accurate figure. It is solved again on finer levels until it
moves by less than can be seen, or the next level would be slow.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from pricing import engines, progress
from pricing.analytics.comparison import Comparison, Question
from pricing.analytics.outputs import Output, reading
from pricing.numerics.arrays import Floats, floats

Readings = dict[str, Output]  # by side
# Of a question, on a level or else to its own tolerance.
Reader = Callable[[int | None, Question], Readings]
_BOUNDS = {"probability": (0.0, 1.0), "price": (0.0, np.inf), "equity": (0.0, np.inf)}


class Resolution(NamedTuple):
    """What a chart can show: a `share` of its height, which is never under `least_height`."""

    share: float = 1e-3
    least_height: float = 0.0


class Sweep(NamedTuple):
    points: list[Readings]
    error: float | None = None  # None for a draft, and where each point met its own tolerance


def has_levels(question: Question) -> bool:
    """A user who chose an engine gets that one, and a simulation has no grid."""
    return all(
        side.engine == engines.AUTO and not engines.needs_simulation(side.scenario)
        for side in (question.endogenous, question.exogenous)
    )


def sweep(
    questions: Sequence[Question],
    today: Comparison,
    unmoved: Question,
    output: str,
    read: Reader,
    resolution: Resolution | None,
) -> Sweep:
    """`unmoved` is the question that the sweep asks at the inputs of `today`.

    With no `resolution`, this is a draft.
    """
    if not all(map(has_levels, (unmoved, *questions))):
        return Sweep(progress.in_stages(questions, partial(read, None)))
    accurate = floats([reading(result, output).value for result in today.results.values()])
    last = engines.finest_coarse_level(unmoved.endogenous.scenario) if resolution else 0
    before, error = None, None
    for level in range(last + 1):
        # Most charts end on level 1.
        with progress.stage(1 - 0.6**level, 1 - 0.6 ** (level + 1)):
            *found, anchor = progress.in_stages([*questions, unmoved], partial(read, level))
        shift = np.nan_to_num(accurate - _values([anchor]))
        values = np.clip(_values(found) + shift, *_BOUNDS.get(output, (-np.inf, np.inf)))
        if resolution and before is not None:
            change = _largest(values - before)
            # Far from today, the shift may be an error of its own.
            error = max(change, _largest(shift))
            height = _largest(values - np.nanmin(values, initial=np.inf))
            if change <= resolution.share * max(height, resolution.least_height):
                break
        before = values
    progress.report(1.0)
    points = [
        {side: each._replace(value=x) for (side, each), x in zip(at.items(), row, strict=True)}
        for at, row in zip(found, values.tolist(), strict=True)
    ]
    return Sweep(points, error)


def _values(points: Sequence[Readings]) -> Floats:
    return floats([[each.value for each in at.values()] for at in points]).reshape(-1, 2)


def _largest(values: Floats) -> float:
    return float(np.abs(values[np.isfinite(values)]).max(initial=0.0))
