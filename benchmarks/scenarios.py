"""Compare updates with every slider moved at once, as multiples of the opening bond's time."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

import numpy as np

from benchmarks import update
from benchmarks.report import Limit, duration
from benchmarks.timing import Effort
from callbacks import form
from layouts import fields, shell
from layouts.fields.kinds import FormError, Number, Values

# These are the papers' bonds, which have no curve and no extra spread.
_HELD = (
    fields.curve.SHIFT,
    fields.rates.FACTOR,
    fields.rates.FACTOR_LEVEL,
    fields.bond.EXTRA_SPREAD,
)


def drawn(*, several_assets: bool = False, seed: int = 0) -> Iterator[Values]:
    """Each slider is at any of its stops with equal chance. What the form refuses is left out.

    The Assets slider is apart, since any stop but its first turns both sides into simulations.
    """
    rng = np.random.default_rng(seed)
    while True:
        values = shell.opening_values()
        for field in fields.INPUTS:
            if isinstance(field, Number) and field.slider and field not in _HELD:
                low, high = field.slider
                if field is fields.firm.ASSET_COUNT:
                    low, high = (2, high) if several_assets else (1, 1)
                stop = rng.integers(round((high - low) / field.step), endpoint=True)
                values[field.id] = f"{round(low + field.step * stop, 9):zg}"
        with suppress(FormError):
            form.read_question(values)
            yield values


def _limits(firm: str, scenarios: list[Values]) -> Iterator[Limit]:
    opening = shell.opening_values()
    update.uncached_seconds(opening)
    times, openings = np.array(
        [[update.uncached_seconds(values) for values in (each, opening)] for each in scenarios]
    ).T
    usual = float(np.median(openings))
    for name, percent, most in (("95th percentile", 95, 5), ("slowest", 100, 20)):
        found = float(np.percentile(times, percent))
        detail = f"{duration(found)} against {duration(usual)}; median {duration(np.median(times))}"
        what = f"Compare update over the opening's, {name} of {len(times)} scenarios, {firm}"
        yield Limit(what, found / usual, most, "×", detail)


def rows(effort: Effort) -> Iterator[Limit]:
    yield from _limits("one asset", list(islice(drawn(), effort.scenarios)))
    # Each of these takes seconds.
    few = max(effort.scenarios // 10, 2)
    yield from _limits("several assets", list(islice(drawn(several_assets=True), few)))
