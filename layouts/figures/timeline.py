"""The boundaries against time, with paths of the firm that run into them."""

from __future__ import annotations

import numpy as np

from layouts.fields.firm import is_bank
from layouts.figures import style
from layouts.figures.curves import firm_span
from layouts.figures.region_labels import COLUMNS, ROWS, Look, cell_centres, region_labels
from layouts.figures.regions import LOOKS, boundary_table, inner_edges
from layouts.figures.style import Figure
from layouts.text import day
from pricing import Region, Result
from pricing.analytics.comparison import Comparison
from pricing.analytics.timeline import REPAID, Timeline, is_open_at_any_time, timelines
from pricing.model.limits import Range
from pricing.numerics.arrays import Flags, Floats

_ENDINGS = {
    "default": "defaults",
    "call": "is called",
    "forced_conversion": "converts",
    "conversion": "converts",
    "put": "is put",
    REPAID: "is repaid",
}
_INKS = (style.INK, style.SERIES[2], style.SERIES[3])
_HOVER = "<br>%{y:,.1f} in year %{x:.2f}<extra></extra>"
_MOST_DOTS = 40
_TO_COME = 0.45  # the opacity of what lies after the chosen year


def timeline_figures(comparison: Comparison, now: float) -> list[Figure]:
    found = timelines(comparison.results)
    return [_figure(side, result, found[side], now) for side, result in comparison.results.items()]


def _figure(side: str, result: Result, found: Timeline, now: float) -> Figure:
    scenario, model = result.scenario, style.MODELS[side]
    firm, across = Range(*result.firm_value_range), Range(0.0, scenario.maturity)
    up = firm_span(result) if is_bank(scenario) else firm
    traces, areas = [], {}
    for name, region in found.regions.items():
        is_open = is_open_at_any_time(scenario, name)
        dates, region = _from_today(found.dates, region) if is_open else (found.dates, region)
        has_dots = not is_open and dates.size <= _MOST_DOTS
        traces += _band(dates, region, LOOKS[name], firm, has_dots=has_dots)
        areas[name] = _cells(dates, region, across, up)
    endings, taken = [], np.zeros((ROWS, COLUMNS), bool)
    for n, path in enumerate(found.paths):
        times, name = found.times[: path.firm_values.size], f"Path {'ABC'[n]}"
        traces += _path(name, times, path.firm_values, now, _INKS[n], up)
        endings.append(f"{name[-1]} {_ENDINGS[path.outcome]}")
        taken |= _passed(times, path.firm_values, across, up)
    traces.append(style.today_marker(0.0, scenario.firm.value, cliponaxis=False))
    subtitle = f"With rates as expected, {', '.join(endings)}"
    layout = style.layout(
        f"{model.name}: three simulated paths", subtitle, "map-time", model.colour
    )
    title = f"Years after {day(scenario.settlement)}" if scenario.settlement else "Years from today"
    layout["xaxis"] = style.bottom_axis(title, across, mirror=True)
    layout["yaxis"] = style.side_axis(style.FIRM_AXIS, up, showline=True, mirror=True)
    layout["annotations"] = region_labels(areas, LOOKS, (across, up), taken=taken)
    line = {"color": style.MUTED, "width": 1, "dash": "dot"}
    layout["shapes"] = [
        {"type": "line", "x0": now, "x1": now, "yref": "paper", "y0": 0, "y1": 1, "line": line}
    ]
    layout["hovermode"] = "closest"
    layout["meta"]["table"] = boundary_table({title: found.dates}, found.regions, firm)
    return {"data": traces, "layout": layout}


def _from_today(dates: Floats, region: Region) -> tuple[Floats, Region]:
    """A barrier is watched before the first date that reports it."""
    lower, upper = (np.append(edge[0], edge) for edge in (region.lower, region.upper))
    return np.append(0.0, dates), Region(lower, upper, [])


def _band(
    dates: Floats, region: Region, look: Look, firm: Range, *, has_dots: bool
) -> list[Figure]:
    """An area for each run of dates, and its edges. Dots say that only those dates count."""
    known = np.flatnonzero(np.isfinite(region.upper))
    x, y = [], []
    for run in np.split(known, np.flatnonzero(np.diff(known) > 1) + 1):
        # A single date needs some width to be seen.
        times = dates[run] if run.size > 1 else dates[run] - (0.02 * dates[-1], 0.0)
        lower, upper = (np.resize(edge[run], times.size) for edge in (region.lower, region.upper))
        x += [*times, *times[::-1], times[0], np.nan]
        y += [*lower, *upper[::-1], lower[0], np.nan]
    area = {
        **{"type": "scatter", "mode": "lines", "x": style.points(x), "y": style.points(y)},
        **{"name": look.name, "fill": "toself", "fillcolor": look.fill, "line": {"width": 0}},
        **{"hoveron": "fills", "text": look.meaning, "hoverinfo": "text"},
    }
    edges = (
        {
            "type": "scatter",
            "mode": "lines+markers" if has_dots else "lines",
            "name": f"{look.name} boundary",
            "x": style.points(dates),
            "y": style.points(edge),
            "line": {"color": look.ink, "width": 0.7 if has_dots else 1.5},
            "marker": {"size": 4, "color": look.ink},
            "hovertemplate": f"{look.name} boundary{_HOVER}",
        }
        for edge in inner_edges(region, firm)
    )
    return [area, *edges]


def _path(
    name: str, times: Floats, values: Floats, now: float, ink: str, up: Range
) -> list[Figure]:
    past = int(times.searchsorted(now + 1e-9))
    line = {"type": "scatter", "mode": "lines", "name": name, "line": {"color": ink, "width": 1.4}}
    line["hovertemplate"] = name + _HOVER
    x, y = style.points(times), style.points(values, 2)
    end = style.today_marker(float(x[-1]), float(y[-1].clip(*up)), ink, name=name, cliponaxis=False)
    end |= {"mode": "markers+text", "text": [f"<b>{name[-1]}</b>"]}
    end |= {"textfont": {"color": style.PAPER, "size": 10}}
    end["marker"]["size"] = 16
    return [
        line | {"x": x, "y": y, "opacity": _TO_COME},
        line | {"x": x[:past], "y": y[:past]},
        end | {"opacity": 1.0 if past == times.size else 0.75},
    ]


def _cells(dates: Floats, region: Region, across: Range, up: Range) -> Flags:
    times, firm = cell_centres(across, COLUMNS), cell_centres(up, ROWS)[:, None]
    lower, upper = (np.interp(times, dates, x, left=np.nan) for x in (region.lower, region.upper))
    inside = (lower <= firm) & (firm <= upper)
    inside[:, -1:] |= (region.lower[-1] <= firm) & (firm <= region.upper[-1])
    return np.asarray(inside)


def _passed(times: Floats, values: Floats, across: Range, up: Range) -> Flags:
    """The cells that a path goes through."""
    counts = np.histogram2d(values, times, (ROWS, COLUMNS), (up, across))[0]
    return np.asarray(counts > 0)
