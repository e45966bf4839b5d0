"""Each engine's error against its run time."""

from __future__ import annotations

import math

import numpy as np

from layouts.figures import lines, style
from layouts.figures.style import Figure
from pricing.analytics.convergence import Race, Trial
from pricing.model.limits import Range

ENGINES = {
    "closed_form": style.Model("Formula", style.INK),
    "one_factor": style.Model("One factor", "#1f4f8f"),
    "spectral": style.Model("Spectral", "#0b6159"),
    "lattice": style.Model("Lattice", "#55458f"),
    "issuer": style.Model("Issuer", "#a82f72"),
    "simulation": style.Model("Simulation", "#862744"),
    "chebyshev": style.Model("Chebyshev", "#735a00"),
    "binomial": style.Model("Binomial", "#5b6470"),
    "numeraire": style.Model("Numeraire", "#48620f"),
}
_SYMBOLS = (
    "star",
    "pentagon",
    "circle",
    "square",
    "hexagon",
    "diamond",
    "triangle-up",
    "triangle-down",
    "cross",
)
_AS_PRINTED = ("chebyshev", "binomial", "numeraire")
_ROUNDING = 1e-10  # per 100


def floor(race: Race) -> float:
    """The smallest error that the reference can measure."""
    return max(race.reference.error_estimate, _ROUNDING)


def error(race: Race, trial: Trial) -> float:
    return abs(trial.dirty_price - race.reference.dirty_price)


def race_figure(race: Race, side: str, tolerance: float) -> Figure:
    """`tolerance` is per 100."""
    model, lowest = style.MODELS[side], floor(race) / 3
    subtitle = "Lower and further left is better."
    if race.trials.keys() & _AS_PRINTED:
        subtitle += " Dashed lines are the papers' methods as printed."
    layout = style.layout(f"{model.name}: error against run time", subtitle, "race", model.colour)
    traces, labels = [], []
    for name, trials in race.trials.items():
        look = ENGINES[name]
        x = [max(1000 * trial.seconds, 0.01) for trial in trials]
        y = [max(error(race, trial), lowest) for trial in trials]
        traces.append(
            lines.trace(
                look,
                x,
                y,
                {"width": 1.6, "dash": "5px,3px" if name in _AS_PRINTED else "solid"},
                mode="lines+markers",
                marker={"size": 8, "symbol": _SYMBOLS[list(ENGINES).index(name)]},
                text=[trial.setting for trial in trials],
                hovertemplate="%{text}<br>%{x:,.3~r} ms, off by %{y:.2~g}",
            )
        )
        labels.append((math.log10(y[-1]), math.log10(x[-1]), look))
    x, y = (np.log10(np.concatenate([trace[name] for trace in traces])) for name in "xy")
    wide = Range(x.min() - 0.15, x.max() + 0.1)
    marks = np.append(y, math.log10(tolerance))
    tall = Range(marks.min() - 0.4, marks.max() + 0.4)
    # A narrow range may hold no power of ten, so it is marked at 2 and 5 too.
    ticks = {"dtick": 1 if wide.high - wide.low > 2 else "D2", "minorloglabels": "complete"}
    layout["xaxis"] = style.bottom_axis("Run time (ms), log scale", wide, type="log", **ticks)
    layout["yaxis"] = style.axis(
        "Error (per 100), log scale", tall, type="log", dtick=1, exponentformat="power"
    )
    across = {"xref": "paper", "x0": 0, "x1": 1, "layer": "below"}
    rule = {"color": style.RULE, "width": 1, "dash": "dot"}
    layout["shapes"] = [{"type": "line", "y0": tolerance, "y1": tolerance, "line": rule, **across}]
    left = {"xref": "paper", "xanchor": "left", "xshift": 4}
    layout["annotations"] = [
        style.label("Tolerance", 0, math.log10(tolerance), style.MUTED, yshift=9, **left),
        *_names(labels, 0.04 * (tall.high - tall.low)),
    ]
    if math.log10(floor(race)) > tall.low:
        band = {
            "y0": 10**tall.low,
            "y1": floor(race),
            "fillcolor": style.GRID,
            "line": {"width": 0},
        }
        layout["shapes"].append({"type": "rect", **band, **across})
        words = "Within the reference's own error"
        layout["annotations"].append(
            style.label(words, 0, tall.low, style.MUTED, yshift=10, **left)
        )
    layout["margin"]["r"] = 72
    layout["hovermode"] = "closest"
    return {"data": traces, "layout": layout}


def _names(ends: list[tuple[float, float, style.Model]], gap: float) -> list[Figure]:
    """Each beside the end of its line, and above any name that would be in its way."""
    placed: list[tuple[float, float]] = []
    labels = []
    for y, x, look in sorted(ends):
        y = max([y, *(below + gap for below, other in placed if abs(other - x) < 0.45)])
        placed.append((y, x))
        labels.append(style.label(look.name, x, y, look.colour, xanchor="left", xshift=8))
    return labels
