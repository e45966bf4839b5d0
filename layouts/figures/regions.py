"""Maps of where a bond is defaulted on, called, converted or put."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.ndimage import distance_transform_edt

from layouts.figures import style
from layouts.figures.style import Figure
from layouts.text import years
from pricing import Boundaries, Region, Result
from pricing.arrays import Floats
from pricing.limits import Range


class _Look(NamedTuple):
    name: str
    meaning: str
    fill: str
    ink: str


# None of these is a model's colour, and they differ in lightness as well as hue.
_LOOKS = {
    "default": _Look("Default", "The firm defaults", "#e3c5cd", "#862744"),
    "call": _Look("Call", "The issuer calls, and pays cash", "#bfe0db", "#0b6159"),
    "forced_conversion": _Look(
        "Forced<br>conversion", "The issuer calls, and holders convert", "#e6e2f3", "#55458f"
    ),
    "conversion": _Look("Convert", "Holders choose to convert", "#f7ebc0", "#735a00"),
    "put": _Look("Put", "Holders put the bond", "#d9e6bf", "#48620f"),
}
_HOLD = _Look("Hold", "", style.PAPER, style.MUTED)
# The half-width and half-height of a label, as shares of the plot.
_LABEL_ROOM = (0.075, 0.07)
_LABEL_GRID = (61, 25)


def region_figure(
    side: str, result: Result, time: float, axis: str, pinned: Result | None = None
) -> Figure:
    found = result.boundaries(time)
    scenario, model = result.scenario, style.MODELS[side]
    subtitle = "The best choice at each firm value and short rate"
    # At maturity the host bond is worth its face at every rate, so it cannot be an axis.
    if axis == "host" and np.ptp(found.host_prices) < 1e-9:
        axis, subtitle = "rate", "The host bond is now at par, so the short rate is shown"
    elif axis == "host":
        subtitle = "The best choice at each firm value and host bond price"
    if scenario.default.rule == "cash_flow" and found.time < scenario.bond.maturity:
        subtitle = "Before maturity, it defaults only if its assets do not cover the coupon"
    levels = found.host_prices if axis == "host" else 100 * found.short_rates

    def height(short_rate: Floats | float) -> Floats:
        return np.asarray(np.interp(short_rate, found.short_rates, levels))

    firm, today = Range(*result.firm_value_range), (scenario.firm.value, scenario.rates.r0)
    traces = []
    for name, region in found.regions.items():
        traces += _region_traces(region, _LOOKS[name], firm, found.short_rates, levels)
    if pinned and time <= pinned.scenario.bond.maturity:
        traces += _pinned_edges(pinned, time, axis)
    traces.append(style.today_marker(today[0], float(height(today[1]))))

    labels = [
        style.label(look.name, x, float(height(rate)), look.ink, textangle=angle)
        for look, x, rate, angle in _place_labels(found, firm, today)
    ]
    labels.append(style.label("Today", today[0], float(height(today[1])), style.INK, yshift=14))
    layout = style.layout(
        f"{model.name}: {_when(found.time, scenario.bond.maturity)}",
        subtitle,
        f"map-{axis}",
        model.colour,
    )
    frame = {"showgrid": False, "showline": True, "ticks": "outside", "ticklen": 4, "mirror": True}
    layout["xaxis"] = style.bottom_axis(style.FIRM_AXIS, firm, mirror=True)
    title = "Host bond price (per 100)" if axis == "host" else style.RATE_AXIS
    layout["yaxis"] = style.axis(title, Range(levels.min(), levels.max()), **frame)
    layout["annotations"] = labels
    layout["hovermode"] = "closest"
    return {"data": traces, "layout": layout}


def _pinned_edges(pinned: Result, time: float, axis: str) -> list[Figure]:
    found, firm = pinned.boundaries(time), Range(*pinned.firm_value_range)
    levels = found.host_prices if axis == "host" else 100 * found.short_rates
    edges = (
        _region_traces(region, _LOOKS[name], firm, found.short_rates, levels)[1]
        for name, region in found.regions.items()
    )
    faint = {"opacity": 1.5 * style.PINNED_OPACITY, "hovertemplate": None, "hoverinfo": "skip"}
    return [edge | faint | {"name": f"{edge['name']}, pinned"} for edge in edges]


def _when(time: float, maturity: float) -> str:
    if time == 0:
        return "decisions today"
    return "decisions at maturity" if time == maturity else f"decisions in {years(time)}"


def _region_traces(
    region: Region, look: _Look, firm: Range, short_rates: Floats, levels: Floats
) -> list[Figure]:
    """The area, and its boundary without the stretches that only follow the chart's frame."""
    gap = np.full((1, 2), np.nan)
    x, rate = np.concatenate([part for ring in region.outlines for part in (ring, gap)]).T
    y = np.interp(rate, short_rates, levels)
    sides = np.array(
        [x == firm.low, x == firm.high, rate == short_rates[0], rate == short_rates[-1]]
    )
    on_frame = sides.any(axis=0)
    follows_frame = (sides[:, :-1] & sides[:, 1:]).any(axis=0)
    is_inner = on_frame & np.append(follows_frame, False) & np.append(False, follows_frame)
    is_corner = sides.sum(axis=0) > 1
    area = {
        "x": style.points(x[~is_inner | is_corner]),
        "y": style.points(y[~is_inner | is_corner]),
    }
    breaks = np.flatnonzero(follows_frame) + 1
    edge = np.insert(np.array([x, y]), breaks, np.nan, axis=1)
    edge = edge[:, ~np.insert(is_inner, breaks, is_inner[breaks - 1])]
    name = look.name.replace("<br>", " ")
    shared = {"type": "scatter", "mode": "lines"}
    return [
        {
            **shared,
            **area,
            "name": name,
            "fill": "toself",
            "fillcolor": look.fill,
            "line": {"width": 0},
            "hoveron": "fills",
            "text": look.meaning,
            "hoverinfo": "text",
        },
        {
            **shared,
            "name": f"{name} boundary",
            "x": style.points(edge[0]),
            "y": style.points(edge[1]),
            "line": {"color": look.ink, "width": 1.5, "simplify": False},
            "hovertemplate": f"{name} boundary<br>%{{x:,.1f}} at %{{y:.2f}}<extra></extra>",
        },
    ]


def _covers(region: Region, firm: Floats, rate: Floats) -> np.ndarray:
    """Which points of a grid are inside, by counting the outlines crossed from the left."""
    starts = np.concatenate([ring[:-1] for ring in region.outlines])
    ends = np.concatenate([ring[1:] for ring in region.outlines])
    rows, edges = np.nonzero((starts[:, 1] > rate[:, None]) != (ends[:, 1] > rate[:, None]))
    run, rise = (ends - starts)[edges].T
    crossing = starts[edges, 0] + (rate[rows] - starts[edges, 1]) * run / rise
    counts = np.zeros((rate.size, firm.size + 1), dtype=int)
    np.add.at(counts, (rows, np.searchsorted(firm, crossing)), 1)
    return np.asarray(counts.cumsum(axis=1)[:, :-1] % 2 == 1)


def _place_labels(
    found: Boundaries, firm: Range, today: tuple[float, float]
) -> list[tuple[_Look, float, float, int]]:
    """Each name in the roomiest part of its region, turned on its side if that is narrow."""
    across, up = ((np.arange(count) + 0.5) / count for count in _LABEL_GRID)
    x = firm.low + across * (firm.high - firm.low)
    rate = found.short_rates[0] + up * np.ptp(found.short_rates)
    areas = {_LOOKS[name]: _covers(region, x, rate) for name, region in found.regions.items()}
    areas[_HOLD] = ~np.any([np.zeros((rate.size, x.size), dtype=bool), *areas.values()], axis=0)
    column, row = np.abs(x - today[0]).argmin(), np.abs(rate - today[1]).argmin()
    placed = []
    for look, area in areas.items():
        free = np.pad(area, 1)
        free[row : row + 5, max(column - 3, 0) : column + 6] = False
        cell = [1 / (room * count) for room, count in zip(_LABEL_ROOM, _LABEL_GRID, strict=True)]
        room = distance_transform_edt(free, sampling=cell[::-1])[1:-1, 1:-1]
        if not room.any():
            continue
        rows, columns = np.nonzero(room >= 0.9 * room.max())
        best = np.argmin((rows - rows.mean()) ** 2 + (columns - columns.mean()) ** 2)
        j, i = rows[best], columns[best]
        is_narrow = room.max() < 0.7 and area[:, i].mean() > 2 * area[j].mean()
        placed.append((look, x[i], rate[j], -90 if is_narrow else 0))
    return placed
