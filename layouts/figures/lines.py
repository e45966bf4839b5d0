"""What line charts share: the lines, the names at their ends and the hover guide."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy.optimize import isotonic_regression

from layouts.figures import style
from layouts.figures.style import Figure
from pricing.arrays import Floats
from pricing.limits import Range

SOLID: Figure = {"width": 2.2}
REFERENCE: Figure = {"width": 1.2, "dash": "dot"}
SPIKE: Figure = {"spikecolor": style.RULE, "spikethickness": 1, "spikedash": "solid"}
# The height of a line's label, as a share of the plot's.
_LABEL_HEIGHT = 0.075


def trace(model: style.Model, x: Any, y: Any, stroke: Figure, **changes: Any) -> Figure:
    line = {"color": model.colour, "simplify": False, **stroke}
    shared = {"type": "scatter", "mode": "lines", "name": model.name}
    return {**shared, "x": x, "y": y, "line": line, **changes}


def end_labels(lines: dict[style.Model, Floats], span: Range) -> list[Figure]:
    """Each line's name at its right end, moved apart where the ends are close."""
    ends = sorted(
        (float(np.clip((y[np.isfinite(y)][-1] - span.low) / (span.high - span.low), 0, 1)), model)
        for model, y in lines.items()
        if np.isfinite(y).any()
    )
    stack = _LABEL_HEIGHT * np.arange(len(ends))
    # The nearest heights that keep their order and a label's distance.
    heights = isotonic_regression(np.array([height for height, _ in ends]) - stack).x + stack
    heights = np.clip(heights, stack, 1 - stack[::-1])
    place = {"xref": "paper", "yref": "paper", "xanchor": "left", "yanchor": "middle", "xshift": 4}
    return [
        style.label(model.name, 1, height, model.colour, **place)
        for height, (_, model) in zip(heights, ends, strict=True)
    ]
