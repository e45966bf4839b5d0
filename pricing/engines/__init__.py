"""The engines, and the choice between them."""

from __future__ import annotations

from pricing.contract import has_several_assets
from pricing.engines import closed_form, lattice, spectral, textbook
from pricing.engines.solution import Solution
from pricing.errors import invalid
from pricing.scenario import Scenario
from pricing.validation import check_choice

AUTO = "auto"
_ENGINES = {"closed_form": closed_form, "spectral": spectral, "lattice": lattice}
ENGINE_NAMES = (AUTO, *_ENGINES, *textbook.ENGINES)
# Where both apply, the lattice is the faster only when little accuracy is asked for.
_LATTICE_FIRST_FROM = 1e-4


def refusal(engine: str, scenario: Scenario) -> str | None:
    """The feature of `scenario` that `engine` cannot price, if there is one."""
    if engine == AUTO:
        return None
    if has_several_assets(scenario.firm):
        return "a firm of several assets"
    if scenario.default.rule == "cash_flow":
        return "the cash_flow rule"
    if engine in textbook.ENGINES:
        return textbook.ENGINES[engine].refusal(scenario)
    feature: str | None = _ENGINES[engine].refusal(scenario)
    return feature


def able_engines(scenario: Scenario, engine: str) -> list[str]:
    """The engines that the choice `engine` may use. Raises `ScenarioError` if there is none."""
    check_choice("engine", engine, ENGINE_NAMES)
    if scenario.default.rule == "growing_barrier":
        closed_form.check_growing_barrier(scenario)
    able = [name for name in _ENGINES if refusal(name, scenario) is None]
    if not able:
        raise invalid("engine", engine, f"it cannot price {refusal('lattice', scenario)}.")
    if refusal(engine, scenario):
        rule = f"it cannot price {refusal(engine, scenario)}. Use {able[0]!r} or 'auto'."
        raise invalid("engine", engine, rule)
    return able if engine == AUTO else [engine]


def solve(
    scenario: Scenario, engine: str, tolerance: float, grid_size: int | None = None
) -> tuple[str, Solution]:
    """The name of the engine that ran, and its solution."""
    names = able_engines(scenario, engine)
    if engine in textbook.ENGINES:
        return engine, textbook.ENGINES[engine].solve(scenario, grid_size)
    if grid_size is not None:
        rule = f"the engine {engine!r} chooses its own grid. Give a tolerance instead."
        raise invalid("grid_size", grid_size, rule)
    if tolerance >= _LATTICE_FIRST_FROM:
        names.sort(key=lambda name: name == "spectral")
    attempts = []
    for name in names:
        attempts.append((name, _ENGINES[name].solve(scenario, tolerance)))
        if attempts[-1][1].error_estimate <= tolerance:
            break
    return min(attempts, key=lambda attempt: attempt[1].error_estimate)
