"""The name of each region of a map, where it fits and meets no other."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from layouts.figures import style
from layouts.figures.style import Figure
from pricing import Region
from pricing.model.limits import Range
from pricing.numerics.arrays import Flags, Floats

HOLD = "hold"  # the name of what no region covers
COLUMNS, ROWS = 61, 31
# Sizes are in pixels of the smallest plot that is usual. On a larger one, labels have more room.
_CELL, _LETTER, _LINE = (290 / COLUMNS, 190 / ROWS), 6.3, 14


class Look(NamedTuple):
    name: str
    meaning: str
    fill: str
    ink: str


class _Shape(NamedTuple):
    text: str
    angle: int

    @property
    def reach(self) -> tuple[int, int]:
        """The rows and the columns that it covers on each side of its middle cell."""
        lines = self.text.split("<br>")
        size = (_LETTER * max(map(len, lines)), _LINE * len(lines))
        wide, tall = size[::-1] if self.angle else size
        return math.ceil(tall / _CELL[1] / 2 - 0.5), math.ceil(wide / _CELL[0] / 2 - 0.5)


def cell_centres(span: Range, count: int) -> Floats:
    return span.low + (np.arange(count) + 0.5) / count * (span.high - span.low)


def region_labels(
    areas: Mapping[str, Flags],
    looks: Mapping[str, Look],
    spans: tuple[Range, Range],
    today: tuple[float, float] | None = None,
    taken: Flags | None = None,
) -> list[Figure]:
    """A name that cannot lie or stand in its region goes beside it, with a line to it.

    Each area has `ROWS` by `COLUMNS` cells over `spans`. Labels avoid cells that are `taken`.
    """
    x, y = cell_centres(spans[0], COLUMNS), cell_centres(spans[1], ROWS)
    free = np.ones((ROWS, COLUMNS), bool)
    if today:
        row, column = np.abs(y - today[1]).argmin(), np.abs(x - today[0]).argmin()
        free[max(row - 1, 0) : row + 5, max(column - 4, 0) : column + 5] = False
    held = ~np.any([np.zeros_like(free), *areas.values()], axis=0)
    labels = []
    for name, area in {**areas, HOLD: held}.items():
        hosts = [] if name == HOLD else [held, *areas.values()]
        if area.any() and (found := _spot(looks[name].name, area, hosts, free, taken)):
            shape, (j, i) = found
            rows, columns = (each + 1 for each in shape.reach)
            free[max(j - rows, 0) : j + rows + 1, max(i - columns, 0) : i + columns + 1] = False
            label = style.label(shape.text, x[i], y[j], looks[name].ink, textangle=shape.angle)
            labels.append(
                label if area[j, i] else label | _pointer(area, (j, i), x, y, looks[name])
            )
    return labels


def _spot(
    name: str, area: Flags, hosts: list[Flags], free: Flags, taken: Flags | None
) -> tuple[_Shape, tuple[int, int]] | None:
    middle, folded = np.argwhere(area).mean(axis=0), _Shape(name.replace(" ", "<br>"), 0)
    for room in [area & free] if taken is None else [area & free & ~taken, area & free]:
        for shape in dict.fromkeys((_Shape(name, 0), folded, _Shape(name, -90))):
            if cell := _place(room, shape.reach, middle, (3, 1, 0)):
                return shape, cell
    cells = [cell for host in hosts if (cell := _place(host & free, folded.reach, middle, (1,)))]
    return (folded, min(cells, key=lambda cell: math.dist(cell, middle))) if cells else None


def _pointer(area: Flags, cell: tuple[int, int], x: Floats, y: Floats, look: Look) -> Figure:
    j, i = _nearest(area, np.array(cell))
    ends = {"x": x[i], "y": y[j], "ax": x[cell[1]], "ay": y[cell[0]], "axref": "x", "ayref": "y"}
    return ends | {"showarrow": True, "arrowhead": 6, "arrowwidth": 1, "arrowcolor": look.ink}


def _nearest(cells: Flags, point: Floats) -> tuple[int, int]:
    found = np.argwhere(cells)
    j, i = found[((found - point) ** 2).sum(axis=1).argmin()].tolist()
    return j, i


def _place(
    room: Flags, reach: tuple[int, int], middle: Floats, margins: tuple[int, ...]
) -> tuple[int, int] | None:
    """The cell nearest to `middle` of those that leave the first of `margins` that any can."""
    sums = np.zeros((ROWS + 1, COLUMNS + 1), np.int32)
    sums[1:, 1:] = room.cumsum(axis=0).cumsum(axis=1)
    for margin in margins:
        tall, wide = (2 * (each + margin) + 1 for each in reach)
        if tall <= ROWS and wide <= COLUMNS:
            strips = sums[tall:] - sums[:-tall]
            if (fits := strips[:, wide:] - strips[:, :-wide] == tall * wide).any():
                j, i = _nearest(fits, middle - (tall // 2, wide // 2))
                return j + tall // 2, i + wide // 2
    return None


def covered(region: Region, across: Range, rates: Floats) -> Flags:
    """Which cells are inside, by counting the outlines crossed from the left."""
    firm, counts = cell_centres(across, COLUMNS), np.zeros(rates.size * (COLUMNS + 1), dtype=int)
    for ring in region.outlines:
        x, y = ring.T
        above = np.ascontiguousarray(y) > rates[:, None]
        rows, edges = np.divmod(np.flatnonzero(above[:, :-1] != above[:, 1:]), y.size - 1)
        run, rise = (ring[edges + 1] - ring[edges]).T
        crossing = x[edges] + (rates[rows] - y[edges]) * run / rise
        counts += np.bincount(rows * (COLUMNS + 1) + firm.searchsorted(crossing), None, counts.size)
    return np.asarray(counts.reshape(rates.size, -1).cumsum(axis=1)[:, :-1] & 1 == 1)
