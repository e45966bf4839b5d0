"""What line charts share: the lines, the names at their ends and the hover guide."""

from __future__ import annotations

from statistics import fmean
from typing import Any

import numpy as np

from layouts.figures import style
from layouts.figures.style import Figure
from pricing.model.limits import Range
from pricing.numerics.arrays import Floats

SOLID: Figure = {"width": 2.2}
# The second model's, so that the first shows through wherever they agree.
DASHED: Figure = {"width": 2.2, "dash": "6px,5px"}
REFERENCE: Figure = {"width": 1.2, "dash": "dot"}
SPIKE: Figure = {"spikecolor": style.RULE, "spikethickness": 1, "spikedash": "solid"}
# The height of a line's label, as a share of the plot's.
_LABEL_HEIGHT = 0.075


def trace(model: style.Model, x: Any, y: Any, stroke: Figure, **changes: Any) -> Figure:
    line = {"color": model.colour, "simplify": False, **stroke}
    shared = {"type": "scatter", "mode": "lines", "name": model.name}
    return {**shared, "x": x, "y": y, "line": line, **changes}


def _spaced(wanted: list[float]) -> list[float]:
    """The nearest heights that keep their order and a label's distance, by pooling neighbours."""
    pools: list[list[float]] = []
    for n, height in enumerate(wanted):
        pools.append([height - n * _LABEL_HEIGHT])
        while len(pools) > 1 and fmean(pools[-2]) > fmean(pools[-1]):
            pools[-2:] = [pools[-2] + pools[-1]]
    top = 1 - (len(wanted) - 1) * _LABEL_HEIGHT
    bases = (min(max(fmean(pool), 0.0), top) for pool in pools for _ in pool)
    return [base + n * _LABEL_HEIGHT for n, base in enumerate(bases)]


def end_labels(lines: dict[style.Model, Floats], span: Range) -> list[Figure]:
    """Each line's name at its right end, moved apart where the ends are close."""
    known = {model: y[np.isfinite(y)] for model, y in lines.items()}
    ends = sorted(
        (min(max(float(y[-1] - span.low) / (span.high - span.low), 0.0), 1.0), model)
        for model, y in known.items()
        if y.size
    )
    heights = _spaced([height for height, _ in ends])
    place = {"xref": "paper", "yref": "paper", "xanchor": "left", "yanchor": "middle", "xshift": 4}
    return [
        style.label(model.name, 1, height, model.colour, **place)
        for height, (_, model) in zip(heights, ends, strict=True)
    ]
