"""Error against run time, for every engine that can price a scenario."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from time import thread_time
from typing import Any, NamedTuple

from pricing import engines, progress
from pricing.engines import textbook
from pricing.engines.issuer.firm import solve_firm
from pricing.model.scenario import Scenario
from pricing.result import Result, price

# An engine's ladder stops after the first rung that takes this long.
_LONG_SECONDS = 0.3
# A run this short may be mostly first-call costs, so it is timed again.
_SHORT_SECONDS = 0.03
_PATHS = (2_000, 8_000, 32_000, 128_000, 512_000)
# The best engine for a reference comes first, with what to ask of it.
_REFERENCES: dict[str, dict[str, Any]] = {
    "closed_form": {},
    "spectral": {"tolerance": 1e-7},
    "one_factor": {"tolerance": 1e-7},
    "lattice": {"tolerance": 2e-6},
    "issuer": {"tolerance": 1e-7},
    "simulation": {"paths": 2 * _PATHS[-1], "seed": 1},
}


class Trial(NamedTuple):
    setting: str
    seconds: float  # of processor time
    dirty_price: float


class Race(NamedTuple):
    reference: Result
    trials: dict[str, list[Trial]]  # by engine, from rough to fine
    refusals: dict[str, str]  # what each other engine cannot price


def _entrants(scenario: Scenario) -> tuple[list[str], dict[str, str]]:
    names = [name for name in engines.ENGINE_NAMES if name != engines.AUTO]
    refusals = {name: why for name in names if (why := engines.refusal(name, scenario))}
    return [name for name in names if name not in refusals], refusals


def first_rungs(reference: Result) -> Race:
    """The start of a race: each engine's roughest run, against a price that is already known."""
    able, refusals = _entrants(reference.scenario)
    rungs = {name: next(iter(_ladder(reference.scenario, name).items())) for name in able}
    trials = progress.in_stages(able, lambda name: [_timed(*rungs[name])])
    return Race(reference, dict(zip(able, trials, strict=True)), refusals)


def race(scenario: Scenario) -> Race:
    able, refusals = _entrants(scenario)
    best = next(name for name in _REFERENCES if name in able)
    with progress.stage(0, 1 / (len(able) + 1)):
        reference = price(scenario, best, **_REFERENCES[best])
    trials = {}
    for n, name in enumerate(able, start=1):
        with progress.stage(n / (len(able) + 1), (n + 1) / (len(able) + 1)):
            trials[name] = _climb(_ladder(scenario, name))
    return Race(reference, trials, refusals)


def _ladder(scenario: Scenario, name: str) -> dict[str, Callable[[], float]]:
    face = scenario.bond.face

    def priced(**options: Any) -> float:
        return price(scenario, name, **options).dirty_price

    def one_pass(size: int) -> float:
        return face * textbook.ENGINES[name].value(scenario, size)

    if name in textbook.ENGINES:
        sizes = textbook.ENGINES[name].sizes(scenario)
        return {f"grid size {size:,}": partial(one_pass, size) for size in sizes}
    if name == "closed_form":
        return {"exact": priced}
    if name == "simulation":
        return {f"{paths:,} paths": partial(priced, paths=paths) for paths in _PATHS}
    # The reference cannot judge a run that is as fine as itself.
    finest = 6 if name == "spectral" else 5
    tolerances = (10.0**-digits for digits in range(2, finest + 1))
    return {f"tolerance {each:.0e}": partial(priced, tolerance=each) for each in tolerances}


def _climb(ladder: dict[str, Callable[[], float]]) -> list[Trial]:
    trials: list[Trial] = []
    for n, (setting, run) in enumerate(ladder.items()):
        progress.report(n / len(ladder))
        with progress.stage(n / len(ladder), (n + 1) / len(ladder)):
            trial = _timed(setting, run)
            if n == 0 or trial.seconds < _SHORT_SECONDS:
                trial = min(trial, _timed(setting, run))
        # Two tolerances can be met by one grid.
        if trials and trial.dirty_price == trials[-1].dirty_price:
            trials.pop()
        trials.append(trial)
        if trial.seconds > _LONG_SECONDS:
            break
    return trials


def _timed(setting: str, run: Callable[[], float]) -> Trial:
    # A firm that another rung has solved would cost this one nothing.
    solve_firm.cache_clear()
    started = thread_time()
    value = run()
    return Trial(setting, thread_time() - started, value)
