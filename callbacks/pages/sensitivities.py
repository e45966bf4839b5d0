"""The Sensitivities page."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from dash import html

from callbacks import terms
from callbacks.control_states import Props
from callbacks.request import Request
from callbacks.sweeps import Point, Sweeper
from layouts import fields as f
from layouts import headline
from layouts.fields.kinds import FormError, Number
from layouts.figures import sweeps as figures
from layouts.figures.style import MODELS, Figure, add_to_subtitle
from layouts.figures.sweeps import BySide, SweepAxis
from layouts.pages import sensitivities as page
from layouts.text import fixed
from pricing import progress
from pricing.analytics.sweep import Resolution

# How many points each axis has: in a draft, and in the end.
_CURVE, _FAMILY_CURVE, _HEAT_MAP = (6, 21), (4, 14), (3, 9)
# The share of a chart's height that can be seen: by position, and by colour.
_PIXELS, _SHADES = 1e-3, 1e-2
_NOT_WITH_HOST = "It cannot go with the barrier's recovery of the host bond, under Default."


class _Choice(NamedTuple):
    kind: str
    output: str
    matches_again: bool
    inputs: tuple[str, ...]


class _Sweep:
    """Reads figures in screen units, and keeps what must be said about them."""

    def __init__(self, request: Request, choice: _Choice) -> None:
        self.sweeper = Sweeper(request.values, request.comparison, *choice[1:3])
        self.output = figures.OUTPUTS[choice.output]
        self.remarks: dict[str, list[str]] = {}
        self.has_negative_duration = False
        share = _SHADES if choice.kind == "heat_map" else _PIXELS
        least_height = self.output.least_height / self.output.scale
        self.resolution = None if request.is_draft else Resolution(share, least_height)
        self.error: float | None = None

    def along(self, field: Number, count: int) -> SweepAxis:
        return SweepAxis(field, self.sweeper.points(field, count), self.sweeper.now(field))

    def shock(self, field: Number) -> float:
        return field.given(self.sweeper.values).shock or 0.0

    def around(self, field: Number) -> SweepAxis:
        """Today's value and one on each side, or two on one side at an end of the range."""
        now, (low, high) = self.sweeper.now(field), self.sweeper.allowed(field)
        near = now + 2 * self.shock(field) * np.array([0, -1, 1, -2, 2])
        return SweepAxis(field, np.sort(near[(low <= near) & (near <= high)][:3]), now)

    def read(self, points: Sequence[Point], shape: tuple[int, ...] = (-1,)) -> BySide:
        found, self.error = self.sweeper.read(points, self.resolution)
        for point, sides in zip(points, found, strict=True):
            where = " and ".join(
                f"{field.label.lower()} {field.shown(x / field.scale)}"
                for field, x in point.items()
            )
            for remark in dict.fromkeys(reading.remark for reading in sides.values()):
                self.remarks.setdefault(remark, []).append(where or "today's inputs")
        if self.sweeper.output == "duration":
            readings = (each.value for sides in found for each in sides.values())
            self.has_negative_duration |= any(x < headline.NEGATIVE_DURATION for x in readings)
        scale = self.output.scale
        return {
            side: scale * np.reshape([at[side].value for at in found], shape) for side in MODELS
        }

    def grid(self, across: SweepAxis, up: SweepAxis) -> BySide:
        points = [{across.field: x, up.field: y} for y in up.points for x in across.points]
        return self.read(points, (up.points.size, -1))


def _why_fixed(request: Request) -> dict[str, str]:
    """The inputs that cannot be moved, each with the reason."""
    dated = terms.as_sliders(request.values, request.question.endogenous.scenario)
    others = (field for field in page.INPUTS.values() if field not in dated)
    found = {field.id: request.off[field.id].reason for field in others if field.id in request.off}
    if f.debt.is_given(request.values) and f.default.exogenous_basis(request.values) == "host":
        found |= dict.fromkeys((f.debt.AHEAD.id, f.bond.SHARES.id), _NOT_WITH_HOST)
    return found


def panels(request: Request) -> dict[str, str]:
    read, inputs, why_fixed = request.read, list[str](), _why_fixed(request)
    for control in (page.ACROSS, page.FAMILY, page.UP):
        if control.id in request.off or (name := read[control.id]) == "none":
            continue
        if name in inputs:
            raise FormError({control.id: "That is already on the other axis. Choose another."})
        if name in why_fixed:
            raise FormError({control.id: f"Choose another. {why_fixed[name]}"})
        inputs.append(name)
    matches_again = read[page.BARRIER.id] == "solved"
    choice = _Choice(read[page.KIND.id], read[page.OUTPUT.id], matches_again, tuple(inputs))
    # A sweep can wake a control that the question leaves out, so the key holds them all.
    held = [request.values.get(field.id) for field in f.INPUTS]
    if not request.has("sweep", choice, held):
        request.draft_first()
    return request.panels(sweep=(_charts, choice, held))


def _charts(request: Request, choice: _Choice, _held: object) -> Props:
    sweep, inputs = _Sweep(request, choice), [page.INPUTS[name] for name in choice.inputs]
    if choice.kind == "tornado":
        drawn = _tornados(request, sweep)
    elif choice.kind == "heat_map":
        across, up = (sweep.along(field, _HEAT_MAP[not request.is_draft]) for field in inputs)
        drawn = figures.heat_maps(sweep.output, across, up, sweep.grid(across, up))
    else:
        drawn = _curves(request, sweep, inputs)
    if sweep.error is not None:
        for figure in drawn:
            add_to_subtitle(figure, sweep.output.good_to(sweep.error))
    if any(sweep.remarks):
        for figure in drawn:
            add_to_subtitle(figure, f"At some points: {next(filter(None, sweep.remarks))}")
    notes = [
        html.Li(
            f"{remark} At {'; '.join(at[:3])}" + f"; and {len(at) - 3} more" * (len(at) > 3) + "."
        )
        for remark, at in sweep.remarks.items()
        if remark
    ]
    about = (_about_barrier(request, choice), _about_dates(sweep, choice), *_about_figures(sweep))
    return {
        **{graph: {"figure": figure} for graph, figure in zip(page.CHARTS, drawn, strict=True)},
        page.NOTES: {"children": notes},
        page.METHOD: {"children": " ".join(filter(None, about))},
    }


def _about_barrier(request: Request, choice: _Choice) -> str:
    level = request.comparison.exogenous.scenario.default.level
    if f.firm.ASSET_COUNT.id in choice.inputs:
        return "The exogenous model is the cash-flow rule throughout."
    by_recovery = request.question.by_recovery
    if level is None or (f.default.BARRIER.id in choice.inputs and not by_recovery):
        return ""
    if choice.matches_again and request.question.match:
        solved = "barrier's recovery" if by_recovery else "barrier"
        return f"The {solved} is solved again at every point, so that the two prices agree."
    if by_recovery:
        return (
            "The barrier model keeps the recovery that matches today's prices. Where Recovery "
            "moves, that moves with it, point for point."
        )
    if not request.comparison.is_matched:
        return f"Your barrier of {fixed(level, 2, f.FACE)} is held fixed: prices are not matched."
    return f"The barrier that matches today's prices, {fixed(level, 2, f.FACE)}, is held fixed."


def _about_dates(sweep: _Sweep, choice: _Choice) -> str:
    dated = {field.id for field in sweep.sweeper.dated_sliders}
    if not dated or not (choice.kind == "tornado" or dated & set(choice.inputs)):
        return ""
    return (
        "Years count from settlement. Maturity moves by whole coupon periods, and a call or put "
        "schedule moves as a whole with its first date or price."
    )


def _about_figures(sweep: _Sweep) -> Iterator[str]:
    scenario = sweep.sweeper.today.endogenous.scenario
    if scenario.schedule.parity:
        yield "Share price is an input of its own here, so it stays as it is when the firm changes."
    if sweep.has_negative_duration:
        yield f"Some durations are negative: {headline.why_duration_is_negative(scenario)}"


def _curves(request: Request, sweep: _Sweep, inputs: list[Number]) -> list[Figure]:
    counts = _FAMILY_CURVE if inputs[1:] else _CURVE
    along, baseline = sweep.along(inputs[0], counts[not request.is_draft]), None
    points = [{along.field: x} for x in along.points]
    share = 0.0
    if request.pinned and request.pinned_values:
        earlier = replace(sweep.sweeper, values=request.pinned_values, today=request.pinned)
        with progress.stage(0, share := 0.3):
            found = earlier.read(points, sweep.resolution).points
        scale = sweep.output.scale
        old = {side: scale * np.array([at[side].value for at in found]) for side in MODELS}
        baseline = (along.points, old)
    with progress.stage(share, 1):
        if not inputs[1:]:
            return figures.curves(sweep.output, along, sweep.read(points), baseline)
        second = sweep.around(inputs[1])
        return figures.families(sweep.output, along, second, sweep.grid(along, second), baseline)


def _tornados(request: Request, sweep: _Sweep) -> list[Figure]:
    labels, points, why_fixed = [], list[Point](), _why_fixed(request)
    for field in page.INPUTS.values():
        # One more asset would change the default rule too.
        if field.id in why_fixed or field is f.firm.ASSET_COUNT:
            continue
        if (
            field is f.default.BARRIER
            and sweep.sweeper.matches_again
            and request.comparison.is_matched
            and not request.question.by_recovery
        ):
            continue
        moves = sweep.shock(field) * np.array([-1, 1])
        ends = np.clip(sweep.sweeper.now(field) + moves, *sweep.sweeper.allowed(field))
        if field is f.terms.MATURITY:
            ends[0] = max(ends[0], sweep.sweeper.now(field) / 2)
        low, high = (
            field.shown(end / field.scale, digits=3 if field.unit == "yr" else 4) for end in ends
        )
        labels.append(f"{field.label}, {low} to {high}" + " bp" * (field.unit == "bp"))
        points += [{field: end} for end in ends]
    found = sweep.read([*points, {}])
    changes = {side: (y[:-1] - y[-1]).reshape(-1, 2) for side, y in found.items()}
    return figures.tornados(sweep.output, labels, changes)
