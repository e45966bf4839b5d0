"""Compare updates with every slider moved at once."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

import numpy as np

from app import server
from benchmarks import bonds, papers, update
from benchmarks.report import Limit, duration
from benchmarks.timing import Effort
from callbacks import form
from callbacks.request import solved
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


def _one_asset(scenarios: list[Values]) -> Iterator[Limit]:
    opening = shell.opening_values()
    update.uncached_seconds(opening)
    times, openings = np.array(
        [[update.uncached_seconds(values) for values in (each, opening)] for each in scenarios]
    ).T
    usual = float(np.median(openings))
    for name, percent, most in (("95th percentile", 95, 5), ("slowest", 100, 20)):
        found = float(np.percentile(times, percent))
        detail = f"{duration(found)} against {duration(usual)}; median {duration(np.median(times))}"
        what = f"Compare update over the opening's, {name} of {len(times)} scenarios, one asset"
        yield Limit(what, found / usual, most, "×", detail)


def _several_assets(scenarios: list[Values]) -> Limit:
    baseline, its_error = papers.one_pass("binomial", bonds.reference("opening-endogenous"), 400)
    times, results = [], []
    for values in scenarios:
        times.append((update.uncached_seconds(values), baseline()))
        with server.app_context():
            sides = solved(form.read_question(values)).results.values()
        results += [(r.error_estimate, r.converged, r.default_probability_error) for r in sides]
    (ours, theirs), slowest = np.median(times, axis=0), np.max(times)
    errors, converged, probability_errors = np.array(results, np.float64).T
    detail = (
        f"{duration(ours)} (slowest {duration(slowest)}) against {duration(theirs)} with an error "
        f"of {abs(its_error):.2g}. Prices' errors: median {np.median(errors):.2g}, largest "
        f"{errors.max():.2g}; {np.sum(converged == 0)} of {errors.size} flagged as missing 0.01. "
        f"Default probabilities': at most {100 * probability_errors.max():.2f} points"
    )
    what = f"Compare update with several assets, median of {len(times)} scenarios"
    return Limit(what, ours / theirs, 15, " B", detail)


def rows(effort: Effort) -> Iterator[Limit]:
    yield from _one_asset(list(islice(drawn(), effort.scenarios)))
    # Some of these take seconds.
    few = max(effort.scenarios // 10, 2)
    yield _several_assets(list(islice(drawn(several_assets=True), few)))
