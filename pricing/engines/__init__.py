"""The engines, and the choice between them."""

from __future__ import annotations

from dataclasses import replace

from pricing import limits
from pricing.contract import has_several_assets
from pricing.engines import closed_form, lattice, simulation, spectral, textbook
from pricing.engines.grid.solution import GridSolution
from pricing.engines.solution import Solution, todays_point
from pricing.errors import invalid
from pricing.scenario import Scenario
from pricing.validation import check_choice

AUTO, SIMULATION = "auto", "simulation"
_ENGINES = {"closed_form": closed_form, "spectral": spectral, "lattice": lattice}
ENGINE_NAMES = (AUTO, *_ENGINES, SIMULATION, *textbook.ENGINES)
# Where both apply, the lattice is the faster only when little accuracy is asked for.
_LATTICE_FIRST_FROM = 2e-5


def refusal(engine: str, scenario: Scenario) -> str | None:
    """The feature of `scenario` that `engine` cannot price, if there is one."""
    if engine == AUTO:
        return None
    if engine == SIMULATION:
        return simulation.refusal(scenario)
    if feature := _needs_simulation(scenario):
        return feature
    if engine in textbook.ENGINES:
        return textbook.ENGINES[engine].refusal(scenario)
    own: str | None = _ENGINES[engine].refusal(scenario)
    return own


def _needs_simulation(scenario: Scenario) -> str | None:
    if has_several_assets(scenario.firm):
        return "a firm of several assets"
    return "the cash_flow rule" if scenario.default.rule == "cash_flow" else None


def able_engines(scenario: Scenario, engine: str) -> list[str]:
    """The engines that the choice `engine` may use. Raises `ScenarioError` if there is none."""
    check_choice("engine", engine, ENGINE_NAMES)
    if need := _needs_simulation(scenario):
        simulation.check_sole_engine(scenario, need)
    elif scenario.default.rule == "growing_barrier":
        closed_form.check_growing_barrier(scenario)
    able = [name for name in _ENGINES if refusal(name, scenario) is None] or [SIMULATION]
    if refusal(engine, scenario):
        rule = f"it cannot price {refusal(engine, scenario)}. Use {able[0]!r} or 'auto'."
        raise invalid("engine", engine, rule)
    return able if engine == AUTO else [engine]


def solve(
    scenario: Scenario,
    engine: str,
    tolerance: float,
    grid_size: int | None = None,
    *,
    seed: int | None = None,
    paths: int | None = None,
) -> tuple[str, Solution]:
    """The name of the engine that ran, and its solution."""
    names = able_engines(scenario, engine)
    seed = _checked_sampling(engine, "seed", seed, limits.SEED)
    paths = _checked_sampling(engine, "paths", paths, limits.PATHS)
    if engine in textbook.ENGINES:
        return engine, textbook.ENGINES[engine].solve(scenario, grid_size)
    if grid_size is not None:
        rule = f"the engine {engine!r} chooses its own grid. Give a tolerance instead."
        raise invalid("grid_size", grid_size, rule)
    if names == [SIMULATION]:
        return SIMULATION, simulation.solve(scenario, tolerance, seed or 0, paths)
    if tolerance >= _LATTICE_FIRST_FROM:
        names.sort(key=lambda name: name == "spectral")
    attempts = []
    for name in names:
        attempts.append((name, _ENGINES[name].solve(scenario, tolerance)))
        if attempts[-1][1].error_estimate <= tolerance:
            break
    name, best = min(attempts, key=lambda attempt: attempt[1].error_estimate)
    if len(attempts) > 1 and isinstance(best, GridSolution):
        # Engines that differ by more than both estimates show that one of those is wrong.
        prices = [each.values(*todays_point(scenario)).price.item() for _, each in attempts]
        gap = max(prices) - min(prices)
        if gap > sum(each.error_estimate for _, each in attempts):
            best = replace(best, error_estimate=gap)
    return name, best


def _checked_sampling(engine: str, name: str, value: object, allowed: limits.Range) -> int | None:
    if value is None:
        return None
    if engine not in (AUTO, SIMULATION):
        rule = f"the engine {engine!r} draws no random numbers. Leave it out, or use 'simulation'."
        raise invalid(name, value, rule)
    return limits.checked_whole_number(name, value, allowed)
