"""The engines, and the choice between them."""

from __future__ import annotations

from pricing.engines import closed_form, lattice, spectral
from pricing.engines.solution import Solution
from pricing.errors import invalid
from pricing.scenario import Scenario
from pricing.validation import check_choice

AUTO = "auto"
_ENGINES = {"closed_form": closed_form, "spectral": spectral, "lattice": lattice}
ENGINE_NAMES = (AUTO, *_ENGINES)
# Where both apply, the lattice is the faster only when little accuracy is asked for.
_LATTICE_FIRST_FROM = 1e-4


def refusal(engine: str, scenario: Scenario) -> str | None:
    """The feature of `scenario` that `engine` cannot price, if there is one."""
    return None if engine == AUTO else _ENGINES[engine].refusal(scenario)


def able_engines(scenario: Scenario, engine: str) -> list[str]:
    """The engines that the choice `engine` may use. Raises `ScenarioError` if there is none."""
    check_choice("engine", engine, ENGINE_NAMES)
    if scenario.default.rule == "growing_barrier":
        closed_form.check_growing_barrier(scenario)
    able = [name for name in _ENGINES if refusal(name, scenario) is None]
    if engine != AUTO and engine not in able:
        rule = f"it cannot price {refusal(engine, scenario)}. Use {able[0]!r} or 'auto'."
        raise invalid("engine", engine, rule)
    return able if engine == AUTO else [engine]


def solve(scenario: Scenario, engine: str, tolerance: float) -> tuple[str, Solution]:
    """The name of the engine that ran, and its solution."""
    names = able_engines(scenario, engine)
    if tolerance >= _LATTICE_FIRST_FROM:
        names.sort(key=lambda name: name == "spectral")
    attempts = []
    for name in names:
        attempts.append((name, _ENGINES[name].solve(scenario, tolerance)))
        if attempts[-1][1].error_estimate <= tolerance:
            break
    return min(attempts, key=lambda attempt: attempt[1].error_estimate)
