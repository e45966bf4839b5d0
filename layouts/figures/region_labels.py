"""Where on a map the name of each region has most room."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from pricing import Boundaries, Region
from pricing.model.limits import Range
from pricing.numerics.arrays import Floats

HOLD = "hold"  # the name of what no region covers
_COLUMNS, _ROWS = 61, 25
_ACROSS, _UP = ((np.arange(count) + 0.5) / count for count in (_COLUMNS, _ROWS))
# The half-width and half-height of a label, as shares of the plot.
_HALF_WIDTH, _HALF_HEIGHT = 0.075, 0.07
# The grid has a frame of one cell, which no label may cross.
_FRAMED = np.arange(_COLUMNS + 2, dtype=np.int8)
_RISES = np.subtract.outer(np.arange(_ROWS + 2), np.arange(1, _ROWS + 1)) / (_ROWS * _HALF_HEIGHT)
_SQUARED_RISES = (_RISES**2).astype(np.float32)[:, :, None]


class Place(NamedTuple):
    firm_value: float
    short_rate: float
    angle: int


def label_places(found: Boundaries, firm: Range, today: tuple[float, float]) -> dict[str, Place]:
    """Each name in the roomiest part of its region, turned on its side if that is narrow."""
    x = firm.low + _ACROSS * (firm.high - firm.low)
    rate = found.short_rates[0] + _UP * (found.short_rates[-1] - found.short_rates[0])
    free = np.zeros((len(found.regions) + 1, _ROWS + 2, _COLUMNS + 2), dtype=bool)
    for layer, region in zip(free, found.regions.values(), strict=False):
        layer[1:-1, 1:-1] = _covers(region, x, rate)
    free[-1, 1:-1, 1:-1] = ~free[:, 1:-1, 1:-1].any(axis=0)
    areas = free[:, 1:-1, 1:-1].copy()
    column, row = np.abs(x - today[0]).argmin(), np.abs(rate - today[1]).argmin()
    free[:, row : row + 5, max(column - 3, 0) : column + 6] = False
    places = {}
    for name, area, room in zip((*found.regions, HOLD), areas, _room(free), strict=True):
        if most := room.max():
            rows, columns = np.nonzero(room >= 0.9 * most)
            middle = rows.sum() / rows.size, columns.sum() / rows.size
            best = ((rows - middle[0]) ** 2 + (columns - middle[1]) ** 2).argmin()
            j, i = rows[best], columns[best]
            is_narrow = most < 0.7 and area[:, i].mean() > 2 * area[j].mean()
            places[name] = Place(x[i], rate[j], -90 if is_narrow else 0)
    return places


def _covers(region: Region, firm: Floats, rate: Floats) -> np.ndarray:
    """Which points of a grid are inside, by counting the outlines crossed from the left."""
    counts = np.zeros(rate.size * (firm.size + 1), dtype=int)
    for ring in region.outlines:
        x, y = ring.T
        above = np.ascontiguousarray(y) > rate[:, None]
        rows, edges = np.divmod(np.flatnonzero(above[:, :-1] != above[:, 1:]), y.size - 1)
        run, rise = (ring[edges + 1] - ring[edges]).T
        crossing = x[edges] + (rate[rows] - y[edges]) * run / rise
        counts += np.bincount(
            rows * (firm.size + 1) + firm.searchsorted(crossing), None, counts.size
        )
    return np.asarray(counts.reshape(rate.size, -1).cumsum(axis=1)[:, :-1] & 1)


def _room(free: np.ndarray) -> np.ndarray:
    """Inside the frame, each cell's distance to the nearest that is not free, in half labels."""
    taken = ~free
    to_left = _FRAMED - np.maximum.accumulate(taken * _FRAMED, axis=2)
    to_right = _FRAMED - np.maximum.accumulate(taken[:, :, ::-1] * _FRAMED, axis=2)
    runs = np.minimum(to_left, to_right[:, :, ::-1])[:, :, 1:-1] / np.float32(
        _COLUMNS * _HALF_WIDTH
    )
    return np.asarray(np.sqrt((runs[:, :, None] ** 2 + _SQUARED_RISES).min(axis=1)))
