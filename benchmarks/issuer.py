"""One bond among a firm's debt: a Compare update, and a second bond of the same firm."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from time import perf_counter

from benchmarks import bonds, papers, update
from benchmarks.report import Race, Side
from benchmarks.timing import Effort, forget, medians, uncached
from callbacks import form
from layouts import shell
from layouts.presets import PRESETS
from pricing import Scenario, price

# A typical high-yield firm's eight-year note, callable at any time from its third year.
_TERMS = {"coupon": "9", "maturity": "8", "call": "anytime", "call_start": "3"}
CALLABLE = {**PRESETS["typical_high_yield"].values, **_TERMS}


def _error(scenario: Scenario, clean_price: float) -> float:
    return clean_price - price(scenario, tolerance=1e-6).clean_price


def rows(effort: Effort) -> Iterator[Race]:
    values = shell.opening_values() | CALLABLE
    first = form.read_question(values).endogenous.scenario
    second = replace(first, bond=replace(first.bond, coupon=0.085, maturity=7.3))

    def second_seconds() -> float:
        forget()
        price(first)
        started = perf_counter()
        price(second)
        return perf_counter() - started

    baseline, its_error = papers.one_pass("binomial", bonds.reference("opening-endogenous"), 400)
    compared, theirs, alone, after = medians(
        effort,
        lambda: update.uncached_seconds(values),
        baseline,
        uncached(lambda: price(first)),
        second_seconds,
    )
    yield Race(
        Side(
            "Compare update of a high-yield callable with `firm.debt`, matched, uncached",
            compared,
            _error(first, update.price_drawn(values)),
        ),
        Side("`binomial`, 400 steps, one price of the opening bond", theirs, its_error),
        target=1 / 2,
        tolerance=0.01,
    )
    yield Race(
        Side("A second callable of that firm", after, _error(second, price(second).clean_price)),
        Side("The first", alone, _error(first, price(first).clean_price)),
        target=2,
        tolerance=0.01,
    )
