"""The lattice and the spectral engine against the papers' own methods."""

from __future__ import annotations

from collections.abc import Iterator

from benchmarks import bonds
from benchmarks.bonds import Known
from benchmarks.report import Race, Side
from benchmarks.timing import Effort, Timer, medians, uncached
from pricing import price
from pricing.engines import textbook


def one_pass(engine: str, bond: Known, size: int) -> tuple[Timer, float]:
    """Its timer and its error. Through `price` it would make more passes, for slopes and error."""

    def work() -> float:
        return bond.scenario.bond.face * textbook.ENGINES[engine].value(bond.scenario, size)

    return uncached(work), work() - bond.price


def surface(effort: Effort) -> Iterator[Race]:
    bond, tolerance = bonds.callable_defaultable(), 0.01

    def work() -> float:
        result = price(bond.scenario, tolerance=tolerance / 100)
        result.surface()
        return result.dirty_price

    baseline, its_error = one_pass("binomial", bond, 400)
    ours, theirs = medians(effort, uncached(work), baseline)
    yield Race(
        Side(
            "Ten-year callable defaultable bond, whole surface, to 0.01", ours, work() - bond.price
        ),
        Side("`binomial`, 400 steps, one point", theirs, its_error),
        target=20,
        tolerance=tolerance,
    )


def spectral(effort: Effort) -> Iterator[Race]:
    bond, tolerance = bonds.reference("ten-year"), 1e-6

    def work() -> float:
        return price(bond.scenario, "spectral", tolerance / 100).dirty_price

    baseline, its_error = one_pass("chebyshev", bond, 100)
    ours, theirs = medians(effort, uncached(work), baseline)
    yield Race(
        Side("Ten-year coupon bond on `spectral`, to 1e-6", ours, work() - bond.price),
        Side("`chebyshev`, m = 100", theirs, its_error),
        target=200,
        tolerance=tolerance,
    )
