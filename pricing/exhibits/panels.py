"""The kinds of panel. Each computes a family of lines from its exhibit's case."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from pricing.exhibits.case import Case, Changes
from pricing.exhibits.computed import Label, Panel, Quantity, Series
from pricing.exhibits.inputs import FIRM_VALUE, Input
from pricing.exhibits.lines import Line, read_along, read_points
from pricing.exhibits.measures import HOST_PRICE, Measure
from pricing.numerics.arrays import Floats, floats
from pricing.progress import in_stages


class Row(NamedTuple):
    name: str
    changes: Changes


@dataclass(frozen=True, kw_only=True)
class Kind:
    """`key` names the panel to claims. A title fits 70 characters, and a subtitle 85."""

    title: str
    lines: Sequence[Line]
    key: str = "A"
    subtitle: str = ""
    changes: Changes = field(default_factory=dict)

    def compute(self, case: Case) -> tuple[Panel, list[str]]:
        """The panel, and a note for each line in which a solve missed its tolerance."""
        case, missed = case.but(self.changes), []

        def compute_line(line: Line) -> Series:
            earlier = len(case.missed)
            series = self._series(case, line)
            if misses := case.missed[earlier:]:
                names = [
                    name
                    for name, changes in self._points()
                    if any(changes.items() <= miss.items() for miss in misses)
                ]
                where = f" at {', '.join(names)}" if names else ""
                missed.append(f"“{line.name}” in “{self.title}” missed its tolerance{where}.")
            return series

        return self._panel(tuple(in_stages(self.lines, compute_line))), missed

    def _series(self, case: Case, line: Line) -> Series:
        raise NotImplementedError

    def _points(self) -> Sequence[Row]:
        return ()

    def _panel(self, series: tuple[Series, ...]) -> Panel:
        raise NotImplementedError


@dataclass(frozen=True, kw_only=True)
class Sweep(Kind):
    """A measure along one input. With `against`, a second measure takes the input's axis."""

    along: Input
    values: Sequence[float]
    measure: Measure
    against: Measure | None = None

    def _series(self, case: Case, line: Line) -> Series:
        measure = line.measure or self.measure
        x, y = self.along.scale * floats(self.values), self._read(case, line, measure)
        if self.against:
            x = self._read(case, line, self.against)
        return _with_checks(line, measure, x, y, self.values, self._points())

    def _points(self) -> Sequence[Row]:
        name = self.along.name[:1].lower() + self.along.name[1:]
        return [Row(f"{name} {self.along.text(at)}", self.along.at(at)) for at in self.values]

    def _read(self, case: Case, line: Line, measure: Measure) -> Floats:
        return read_along(case, line, self.along, self.values, measure)

    def _panel(self, series: tuple[Series, ...]) -> Panel:
        x, y = (self.against or self.along).quantity, self.measure.quantity
        return Panel(self.key, "sweep", self.title, self.subtitle, x, y, series)


@dataclass(frozen=True, kw_only=True)
class Convergence(Sweep):
    """Each line's distance from its limit as a grid grows, drawn on log axes.

    `limit` turns a line's case into the accurate one. Series hold values, not errors.
    """

    limit: Changes = field(
        default_factory=lambda: {"engine": "auto", "grid_size": None, "tolerance": 1e-7}
    )
    limit_measure: Measure | None = None  # where the line's own measure is the approximation

    def _series(self, case: Case, line: Line) -> Series:
        measure = self.limit_measure or line.measure or self.measure
        limit = read_points([case.but(line.changes, self.limit)], measure).item()
        return replace(super()._series(case, line), limit=limit)

    def _panel(self, series: tuple[Series, ...]) -> Panel:
        return replace(super()._panel(series), kind="convergence")


@dataclass(frozen=True, kw_only=True)
class Table(Sweep):
    """A sweep shown as numbers: a row for each value, and a column for each line."""

    def _panel(self, series: tuple[Series, ...]) -> Panel:
        names = tuple(self.along.text(value) for value in self.values)
        # Each row's name carries a percent sign or "years" itself.
        unit = "" if self.along.unit in ("%", "years") else self.along.unit
        x = self.along.quantity._replace(unit=unit)
        return replace(super()._panel(series), kind="table", x=x, row_names=names)


@dataclass(frozen=True, kw_only=True)
class CaseTable(Kind):
    """A table whose rows are unrelated cases. Claims see row n at x = n."""

    heading: str
    rows: Sequence[Row]
    measure: Measure

    def _series(self, case: Case, line: Line) -> Series:
        measure, positions = line.measure or self.measure, range(len(self.rows))
        y = read_points([case.but(row.changes, line.changes) for row in self.rows], measure)
        return _with_checks(line, measure, floats(positions), y, positions, self.rows)

    def _points(self) -> Sequence[Row]:
        return self.rows

    def _panel(self, series: tuple[Series, ...]) -> Panel:
        x, y = Quantity(self.heading, "", 0), self.measure.quantity
        names = tuple(row.name for row in self.rows)
        return Panel(self.key, "table", self.title, self.subtitle, x, y, series, names)


@dataclass(frozen=True, kw_only=True)
class BoundaryMap(Kind):
    """The host bond price above which the issuer calls or defaults today, at each firm value.

    A line has a gap where that price is outside the short rates that its solve covers.
    """

    firm_values: Sequence[float]
    labels: tuple[Label, ...] = ()

    def _series(self, case: Case, line: Line) -> Series:
        found = case.but(line.changes).result().boundaries(0.0)
        rings = [ring for region in found.regions.values() for ring in region.outlines]
        firm, rates = floats(self.firm_values), found.short_rates
        critical = _highest_crossing(rings, firm)
        prices = np.interp(critical, rates, found.host_prices)
        prices[~((rates[0] < critical) & (critical < rates[-1] - 1e-12))] = np.nan
        return Series(line.name, line.role, HOST_PRICE.quantity, firm, prices, {})

    def _panel(self, series: tuple[Series, ...]) -> Panel:
        x, y = FIRM_VALUE.quantity, HOST_PRICE.quantity
        return Panel(
            self.key, "boundary_map", self.title, self.subtitle, x, y, series, labels=self.labels
        )


def _highest_crossing(rings: list[Floats], firm: Floats) -> Floats:
    """The highest short rate on any outline at each firm value, or minus infinity."""
    highest = np.full(firm.size, -np.inf)
    for ring in rings:
        starts, ends = ring[:-1], ring[1:]
        points, edges = np.nonzero((starts[:, 0] > firm[:, None]) != (ends[:, 0] > firm[:, None]))
        run, rise = (ends - starts)[edges].T
        rates = starts[edges, 1] + (firm[points] - starts[edges, 0]) * rise / run
        np.maximum.at(highest, points, rates)
    return highest


def _with_checks(
    line: Line,
    measure: Measure,
    x: Floats,
    y: Floats,
    inputs: Sequence[float],
    points: Sequence[Row],
) -> Series:
    checks = {}
    if printed := line.printed:
        checks = {
            n: printed.check(f"{line.name}, {points[n].name}", measure.quantity, entry, float(y[n]))
            for n, entry in printed.by_position(inputs).items()
        }
    return Series(line.name, line.role, measure.quantity, x, y, checks)


def evenly(low: float, high: float, count: int) -> tuple[float, ...]:
    """Values for a sweep, rounded so that equal points of two panels share a solve."""
    return tuple(np.linspace(low, high, count).round(12).tolist())
