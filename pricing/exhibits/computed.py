"""A computed exhibit: plain data that pickles. Every number is in the units shown."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, NamedTuple

from pricing.numerics.arrays import Floats

# The two models have their own colours, and a reference is a benchmark such as the host bond.
Role = Literal["plain", "reference", "endogenous", "exogenous"]


class Quantity(NamedTuple):
    name: str
    unit: str
    decimals: int

    @property
    def title(self) -> str:
        return f"{self.name} ({self.unit})" if self.unit else self.name


@dataclass(frozen=True)
class Check:
    """One printed value beside the recomputed one.

    `allowance` is how far apart they may be. Beyond it, `expected_within` is False for a known
    misprint. `note` explains any difference that rounding does not.
    """

    label: str
    quantity: Quantity
    printed: float
    printed_decimals: int
    recomputed: float | None
    allowance: float
    expected_within: bool
    note: str

    @property
    def difference(self) -> float | None:
        return None if self.recomputed is None else self.recomputed - self.printed

    @property
    def is_within(self) -> bool:
        return self.difference is not None and abs(self.difference) <= self.allowance

    @property
    def matches_every_digit(self) -> bool:
        return self.difference is not None and abs(self.difference) <= rounding(
            self.printed_decimals
        )


def rounding(decimals: int) -> float:
    """The most that printing to `decimals` can move a number."""
    return 0.500001 * 10.0**-decimals


@dataclass(frozen=True, eq=False)
class Series:
    """A line or a column. NaN is a gap. `checks` is keyed by position in `x`."""

    name: str
    role: Role
    quantity: Quantity
    x: Floats
    y: Floats
    checks: dict[int, Check]
    limit: float | None = None  # what `y` converges to, in a convergence plot


class Label(NamedTuple):
    text: str
    x: float
    y: float


@dataclass(frozen=True, eq=False)
class Panel:
    """A chart, or a table whose columns are `series` and whose rows are `row_names`."""

    key: str
    kind: Literal["sweep", "table", "convergence", "boundary_map"]
    title: str
    subtitle: str
    x: Quantity
    y: Quantity
    series: tuple[Series, ...]
    row_names: tuple[str, ...] = ()
    labels: tuple[Label, ...] = ()

    def __getitem__(self, name: str) -> Series:
        return {series.name: series for series in self.series}[name]

    @property
    def checks(self) -> tuple[Check, ...]:
        return tuple(check for series in self.series for check in series.checks.values())


class Verdict(NamedTuple):
    """A claim of the paper. `note` is empty where it holds."""

    text: str
    holds: bool
    note: str


@dataclass(frozen=True, eq=False)
class Computed:
    """`missed` has a line for each series in which a solve missed its tolerance."""

    id: str
    panels: tuple[Panel, ...]
    verdicts: tuple[Verdict, ...]
    missed: tuple[str, ...]

    def __getitem__(self, key: str) -> Panel:
        return {panel.key: panel for panel in self.panels}[key]

    @property
    def checks(self) -> tuple[Check, ...]:
        return tuple(check for panel in self.panels for check in panel.checks)
