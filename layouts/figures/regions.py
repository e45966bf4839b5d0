"""Maps of where a bond is defaulted on, called, converted or put."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from layouts.fields.firm import is_bank
from layouts.figures import style
from layouts.figures.curves import firm_span
from layouts.figures.region_labels import HOLD, ROWS, Look, cell_centres, covered, region_labels
from layouts.figures.style import Figure
from layouts.text import day, years
from pricing import Region, Result, Scenario
from pricing.model.limits import Range
from pricing.numerics.arrays import Floats

# None of these is a model's colour, and they differ in lightness as well as hue.
LOOKS = {
    "default": Look("Default", "The firm defaults", "#e3c5cd", "#862744"),
    "call": Look("Call", "The issuer calls, and pays cash", "#bfe0db", "#0b6159"),
    "forced_conversion": Look(
        "Forced conversion", "The issuer calls, and holders convert", "#e6e2f3", "#55458f"
    ),
    "conversion": Look("Convert", "Holders choose to convert", "#f7ebc0", "#735a00"),
    "put": Look("Put", "Holders put the bond", "#d9e6bf", "#48620f"),
    HOLD: Look("Hold", "", style.PAPER, style.MUTED),
}
_HOST_AXIS = "Host bond price (per 100)"
_GAP = np.full((1, 2), np.nan)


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
    if scenario.default.rule == "cash_flow" and found.time < scenario.maturity:
        subtitle = "Before maturity, it defaults only if its assets do not cover the coupon"
    levels = found.host_prices if axis == "host" else 100 * found.short_rates

    def height(short_rate: float) -> float:
        return float(np.interp(short_rate, found.short_rates, levels))

    firm, today = Range(*result.firm_value_range), (scenario.firm.value, scenario.short_rate)
    traces = []
    for name, region in found.regions.items():
        traces += _region_traces(region, LOOKS[name], firm, found.short_rates, levels)
    if pinned and time <= pinned.scenario.maturity:
        traces += _pinned_edges(pinned, time, axis)

    shown = firm_span(result) if is_bank(scenario) else firm
    up, order = Range(levels.min(), levels.max()), np.argsort(levels)
    rates = np.interp(cell_centres(up, ROWS), levels[order], found.short_rates[order])
    areas = {name: covered(region, shown, rates) for name, region in found.regions.items()}
    labels = region_labels(areas, LOOKS, (shown, up), (today[0], height(today[1])))
    # A date's rates follow the forward curve, which can take them far from today's.
    if found.short_rates[0] <= today[1] <= found.short_rates[-1]:
        traces.append(style.today_marker(today[0], height(today[1])))
        labels.append(style.label("Today", today[0], height(today[1]), style.INK, yshift=14))
    layout = style.layout(
        f"{model.name}: {_when(found.time, scenario)}",
        subtitle,
        f"map-{axis}",
        model.colour,
    )
    frame = {"showgrid": False, "showline": True, "ticks": "outside", "ticklen": 4, "mirror": True}
    layout["xaxis"] = style.bottom_axis(style.FIRM_AXIS, shown, mirror=True)
    title = _HOST_AXIS if axis == "host" else style.RATE_AXIS
    layout["yaxis"] = style.axis(title, up, **frame)
    layout["annotations"] = labels
    layout["hovermode"] = "closest"
    along = {style.RATE_AXIS: 100 * found.short_rates, _HOST_AXIS: found.host_prices}
    layout["meta"]["table"] = boundary_table(along, found.regions, firm)
    return {"data": traces, "layout": layout}


def boundary_table(
    along: Mapping[str, Floats], regions: Mapping[str, Region], firm: Range
) -> dict[str, Floats]:
    """The columns that a map downloads as."""
    columns = dict(along)
    for name, region in regions.items():
        for word, edge in zip(("above", "below"), inner_edges(region, firm), strict=True):
            if np.isfinite(edge).any():
                columns[f"{LOOKS[name].name} {word} a firm value of"] = edge
    return {title: style.points(column, 3) for title, column in columns.items()}


def inner_edges(region: Region, firm: Range) -> tuple[Floats, Floats]:
    """The lower and the upper. Where one only follows the frame, it is no boundary."""
    return (
        np.where(region.lower > firm.low * (1 + 1e-9), region.lower, np.nan),
        np.where(region.upper < firm.high * (1 - 1e-9), region.upper, np.nan),
    )


def _pinned_edges(pinned: Result, time: float, axis: str) -> list[Figure]:
    found, firm = pinned.boundaries(time), Range(*pinned.firm_value_range)
    levels = found.host_prices if axis == "host" else 100 * found.short_rates
    edges = (
        _region_traces(region, LOOKS[name], firm, found.short_rates, levels)[1]
        for name, region in found.regions.items()
    )
    faint = {"opacity": 1.5 * style.PINNED_OPACITY, "hovertemplate": None, "hoverinfo": "skip"}
    return [edge | faint | {"name": f"{edge['name']}, pinned"} for edge in edges]


def _when(time: float, scenario: Scenario) -> str:
    if time in (0, scenario.maturity):
        return "decisions at maturity" if time else "decisions today"
    date = scenario.date_at(time)
    return f"decisions on {day(date)}" if date else f"decisions in {years(time)}"


def _region_traces(
    region: Region, look: Look, firm: Range, short_rates: Floats, levels: Floats
) -> list[Figure]:
    """The area, and its boundary without the stretches that only follow the chart's frame."""
    x, rate = np.concatenate([part for ring in region.outlines for part in (ring, _GAP)]).T
    sides = np.array(
        [x == firm.low, x == firm.high, rate == short_rates[0], rate == short_rates[-1]]
    )
    # Whether the stretch that ends at each point does, with one more after the last.
    follows_frame = np.zeros(x.size + 1, dtype=bool)
    (sides[:, :-1] & sides[:, 1:]).any(axis=0, out=follows_frame[1:-1])
    is_end = ~(follows_frame[:-1] & follows_frame[1:])
    is_corner = (sides[0] | sides[1]) & (sides[2] | sides[3])
    points = style.points([x, np.interp(rate, short_rates, levels)])
    area = points.compress(is_end | is_corner, axis=1)
    # Where the boundary meets the frame, its point is repeated and the repeat made a gap.
    kept = np.arange(x.size).repeat(is_end * (1 + follows_frame[1:]))
    edge = points.take(kept, axis=1)
    edge[:, 1:][:, kept[1:] == kept[:-1]] = np.nan
    name = look.name
    shared = {"type": "scatter", "mode": "lines"}
    return [
        {
            **shared,
            "x": area[0],
            "y": area[1],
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
            "x": edge[0],
            "y": edge[1],
            "line": {"color": look.ink, "width": 1.5, "simplify": False},
            "hovertemplate": f"{name} boundary<br>%{{x:,.1f}} at %{{y:.2f}}<extra></extra>",
        },
    ]
