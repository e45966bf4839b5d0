"""A chart of lines against one input, named at their ends."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from layouts.figures import lines, style
from layouts.figures.style import Figure
from pricing.model.limits import Range
from pricing.numerics.arrays import Floats

_PIXELS_PER_LETTER = 6.8
# Up to this many points a line shows them, since the stretches between are not computed.
_FEW_POINTS = 16


class Axis(NamedTuple):
    title: str
    decimals: int
    span: Range | None = None  # by default, whatever holds the lines


class Line(NamedTuple):
    look: style.Model
    x: Floats
    y: Floats
    stroke: Figure = lines.SOLID
    is_pinned: bool = False  # a faint line of the baseline, which needs no label


def pinned(line: Line) -> Line:
    look = line.look._replace(name=f"{line.look.name}, pinned")
    return line._replace(look=look, is_pinned=True)


def _trace(line: Line) -> Figure:
    more: dict[str, Any] = {"opacity": style.PINNED_OPACITY} if line.is_pinned else {}
    # A point between two gaps has no line to show it.
    known = np.concatenate([[False], np.isfinite(line.y), [False]])
    stands_alone = (known[1:-1] & ~known[:-2] & ~known[2:]).any()
    if stands_alone or (line.x.size <= _FEW_POINTS and line.stroke is not lines.REFERENCE):
        more |= {"mode": "lines+markers", "marker": {"size": 4, "color": line.look.colour}}
    return lines.trace(line.look, style.points(line.x), style.points(line.y), line.stroke, **more)


def _told_apart(drawn: Sequence[Line]) -> list[Line]:
    first, second = (model.colour for model in style.MODELS.values())
    has_both = any(line.look.colour == first for line in drawn)
    return [
        line._replace(stroke=lines.DASHED)
        if has_both and line.look.colour == second and line.stroke is lines.SOLID
        else line
        for line in drawn
    ]


def line_chart(
    layout: Figure, across: Axis, up: Axis, drawn: Sequence[Line], markers: Sequence[Figure] = ()
) -> Figure:
    x, y = (np.concatenate([getattr(line, name) for line in drawn]) for name in "xy")
    wide = across.span or Range(x.min(), x.max())
    tall = up.span or style.round_range(y, narrowest=10.0 ** (1 - up.decimals))
    layout["xaxis"] = style.bottom_axis(
        across.title, wide, hoverformat=f",.{across.decimals}f", **lines.SPIKE
    )
    # A line that lies on the plot's edge would be cut in half.
    margin = 0.01 * (tall.high - tall.low)
    tall = Range(tall.low - margin, tall.high + margin)
    layout["yaxis"] = style.axis(
        up.title, tall, hoverformat=f",.{up.decimals}f", zeroline=True, zerolinecolor=style.RULE
    )
    named = {
        line.look: line.y for line in drawn if not line.is_pinned and np.isfinite(line.y).any()
    }
    layout["annotations"] = lines.end_labels(named, tall) if named else []
    longest = max((len(look.name) for look in named), default=0)
    layout["margin"]["r"] = 16 + round(_PIXELS_PER_LETTER * longest)
    layout["hovermode"] = "x unified"
    if len({marker["marker"]["color"] for marker in markers}) > 1:
        markers[0]["marker"]["size"] += 5  # It then shows around a dot that lies on top of it.
    return {"data": [*map(_trace, _told_apart(drawn)), *markers], "layout": layout}
