"""The charts of the Sensitivities page. Each function gives the left one and the right one."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from layouts.fields.default import BARRIER
from layouts.fields.kinds import Number
from layouts.figures import lines, style
from layouts.figures.bars import Swing, tornado_figure
from layouts.figures.heat_map import SEQUENTIAL, heat_map
from layouts.figures.line_chart import Axis, Line, line_chart, pinned
from layouts.figures.style import Figure
from pricing.model.limits import Range
from pricing.numerics.arrays import Floats

BySide = dict[str, Floats]


class Output(NamedTuple):
    name: str
    unit: str
    scale: float
    decimals: int

    @property
    def least_height(self) -> float:
        return 10.0 ** (1 - self.decimals)

    def good_to(self, error: float) -> str:
        """Never finer than the last digit that is shown."""
        size = max(float(f"{self.scale * error:.1g}"), 10.0**-self.decimals)
        return f"Good to about ±{size:g}."

    def axis(self, shown: object, prefix: str = "") -> Axis:
        title = f"{prefix}{self.name.lower()}" if prefix else self.name
        span = style.round_range(np.asarray(shown), narrowest=self.least_height)
        return Axis(f"{title} ({self.unit})", self.decimals, span)


class SweepAxis(NamedTuple):
    field: Number
    points: Floats
    now: float

    @property
    def axis(self) -> Axis:
        unit = {"yr": "years", "/yr": "a year"}.get(self.field.unit, self.field.unit)
        unit = unit or ("per 100" if self.field.scale == 100 else "")
        unit += " of debt" * (self.field.is_money or self.field is BARRIER)
        return Axis(self.field.label + f" ({unit})" * bool(unit), 2)

    @property
    def today(self) -> int:
        return int(np.abs(self.points - self.now).argmin())


OUTPUTS = {
    "price": Output("Clean price", "per 100", 1, 2),
    "spread": Output("Spread", "basis points, continuous", 1e4, 0),
    "duration": Output("Duration", "years", 1, 2),
    "probability": Output("Default probability", "% by maturity, risk-neutral", 100, 1),
    "boundary": Output("Default boundary", "firm value per 100 of debt", 1, 1),
    "equity": Output("Equity's value", "per 100 of debt", 1, 2),
    "equity_delta": Output("Equity's delta", "per unit of firm value", 1, 3),
}
_DOTS = "Dots mark today."
_DASHES = ("2px,3px", "8px,4px")


def _dot(along: SweepAxis, y: Floats, colour: str) -> list[Figure]:
    height = float(y[along.today])
    return [style.today_marker(along.now, height, colour)] if np.isfinite(height) else []


def curves(
    output: Output, along: SweepAxis, found: BySide, baseline: tuple[Floats, BySide] | None
) -> list[Figure]:
    view, against = f"{output.name}-{along.field.id}", along.field.label.lower()
    gap_look = style.Model("Difference", style.INK)

    def draw(x: Floats, sides: BySide) -> tuple[list[Line], Line]:
        both = [Line(style.MODELS[side], x, y) for side, y in sides.items()]
        return both, Line(gap_look, x, both[1].y - both[0].y)

    both, gap = draw(along.points, found)
    dots = [dot for line in both for dot in _dot(along, line.y, line.look.colour)]
    gaps = [gap]
    if baseline:
        old_both, old_gap = draw(*baseline)
        both, gaps = [*map(pinned, old_both), *both], [pinned(old_gap), gap]
    layout = style.layout(f"{output.name} against {against}", _DOTS, view)
    left = line_chart(layout, along.axis, output.axis(_every(both)), both, dots)
    layout = style.layout("How far the models differ", "Exogenous less endogenous", f"{view}-gap")
    up = output.axis(np.append(_every(gaps), 0.0), "Difference in ")
    return [left, line_chart(layout, along.axis, up, gaps, _dot(along, gap.y, style.INK))]


def _every(drawn: list[Line]) -> Floats:
    return np.concatenate([line.y for line in drawn])


def families(
    output: Output,
    along: SweepAxis,
    second: SweepAxis,
    found: BySide,
    baseline: tuple[Floats, BySide] | None,
) -> list[Figure]:
    """`found` has a row for each point of `second`."""
    drawn = {}
    for side, rows in found.items():
        model, dashes = style.MODELS[side], iter(_DASHES)
        drawn[side] = [pinned(Line(model, baseline[0], baseline[1][side]))] if baseline else []
        for n, (point, y) in enumerate(zip(second.points, rows, strict=True)):
            look = model._replace(name=second.field.shown(point / second.field.scale))
            stroke = lines.SOLID if n == second.today else {"width": 1.6, "dash": next(dashes)}
            drawn[side].append(Line(look, along.points, y, stroke))
    up = output.axis(np.concatenate([_every(each) for each in drawn.values()]))
    subtitle = f"A curve for each {second.field.label.lower()}. {_DOTS}"
    return [
        line_chart(
            _layout(side, output, subtitle, f"family-{along.field.id}"),
            along.axis,
            up,
            drawn[side],
            _dot(along, found[side][second.today], style.MODELS[side].colour),
        )
        for side in found
    ]


def _layout(side: str, output: Output, subtitle: str, view: str) -> Figure:
    model = style.MODELS[side]
    title = f"{model.name}: {output.name.lower()}"
    return style.layout(title, subtitle, f"{output.name}-{view}", model.colour)


def heat_maps(output: Output, along: SweepAxis, up: SweepAxis, found: BySide) -> list[Figure]:
    axes = (along.axis, up.axis, output.axis(list(found.values())))
    subtitle = f"Priced at {along.points.size} × {up.points.size} points, and shaded between them"
    return [
        heat_map(
            _layout(side, output, subtitle, f"heat-{along.field.id}-{up.field.id}"),
            axes,
            (along.points, up.points, z),
            SEQUENTIAL,
            (along.now, up.now),
        )
        for side, z in found.items()
    ]


def tornados(output: Output, labels: list[str], changes: BySide) -> list[Figure]:
    """`changes` has a row for each label: the change with the input lowered, then raised."""
    sizes = np.nan_to_num(np.abs(list(changes.values()))).max(axis=2)
    across = output.axis([0.0, sizes.max()], "Change in ")
    reach = (across.span or Range(0, 1)).high
    return [
        tornado_figure(
            _layout(side, output, "Each input moved alone, largest effect first", "tornado"),
            style.MODELS[side].colour,
            across._replace(span=Range(-reach, reach)),
            [Swing(labels[n], *rows[n]) for n in np.argsort(-size, kind="stable")],
        )
        for (side, rows), size in zip(changes.items(), sizes, strict=True)
    ]
