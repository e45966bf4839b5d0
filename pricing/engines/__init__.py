"""The engines, and the choice between them."""

from __future__ import annotations

from dataclasses import replace

from pricing.engines import closed_form, issuer, lattice, one_factor, simulation, spectral, textbook
from pricing.engines.grid.refinement import WorkLimitExceeded
from pricing.engines.grid.solution import GridSolution
from pricing.engines.solution import Solution, todays_point
from pricing.engines.support import ONE_ISSUE, market_feature, refuse_market_features
from pricing.errors import invalid
from pricing.model import limits, rights
from pricing.model.contract import has_several_assets
from pricing.model.scenario import Scenario
from pricing.model.validation import check_choice

AUTO, SIMULATION, ISSUER, ONE_FACTOR = "auto", "simulation", "issuer", "one_factor"
_ENGINES = {
    "closed_form": closed_form,
    ONE_FACTOR: one_factor,
    "spectral": spectral,
    "lattice": lattice,
    ISSUER: issuer,
}
ENGINE_NAMES = (AUTO, *_ENGINES, SIMULATION, *textbook.ENGINES)
# Where both apply, the lattice is the faster only when little accuracy is asked for.
_LATTICE_FIRST_FROM = 2e-5
_QUICK_PASS = 1e7  # in the units of `Scheme.work`


def refusal(engine: str, scenario: Scenario) -> str | None:
    """The feature of `scenario` that `engine` cannot price, if there is one."""
    if engine == AUTO:
        return None
    if scenario.is_one_issue and engine != ISSUER:
        return ONE_ISSUE.name
    if engine not in _ENGINES and (found := market_feature(scenario)):
        return found.name
    if engine == SIMULATION:
        return simulation.refusal(scenario)
    if feature := needs_simulation(scenario):
        return feature
    if engine in textbook.ENGINES:
        return textbook.ENGINES[engine].refusal(scenario)
    own: str | None = _ENGINES[engine].refusal(scenario)
    return own


def needs_simulation(scenario: Scenario) -> str | None:
    if has_several_assets(scenario.firm):
        return "a firm of several assets"
    return "the cash_flow rule" if scenario.default.rule == "cash_flow" else None


def able_engines(scenario: Scenario, engine: str) -> list[str]:
    """The engines that the choice `engine` may use. Raises `ScenarioError` if there is none."""
    check_choice("engine", engine, ENGINE_NAMES)
    if need := needs_simulation(scenario):
        refuse_market_features(scenario, f"the simulation that {need} needs")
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
    if names[0] == ONE_FACTOR and engine == AUTO:
        found = one_factor.solve(scenario, tolerance)
        # Only the spectral engine reaches more digits.
        if found.error_estimate <= tolerance or "spectral" not in names:
            return ONE_FACTOR, found
        names = names[1:]
    if names == ["spectral", "lattice"]:
        return _either_grid(scenario, tolerance)
    # A closed form, where there is one, comes first and is exact.
    return names[0], _ENGINES[names[0]].solve(scenario, tolerance)


def coarse_solve(scenario: Scenario, level: int) -> Solution:
    """One grid, quick enough to search or to draw with. Its error is not estimated."""
    if scenario.is_one_issue:
        return issuer.coarse_solve(scenario, level)
    if closed_form.refusal(scenario) is None:
        return closed_form.solve(scenario, 0.0)
    return lattice.coarse_solve(scenario, level)


def finest_coarse_level(scenario: Scenario) -> int:
    """Either costs about ten times level 0: the issuer's levels grow faster than the lattice's."""
    return 2 if scenario.is_one_issue else 3


def _either_grid(scenario: Scenario, tolerance: float) -> tuple[str, Solution]:
    """The lattice while it is the quicker, then the spectral engine, then the better of both."""

    def is_quicker(work: float) -> bool:
        return work < _QUICK_PASS or work < spectral.usual_work(scenario, tolerance)

    found: dict[str, GridSolution] = {}
    rough = None
    if tolerance >= _LATTICE_FIRST_FROM:
        try:
            found["lattice"] = lattice.solve(scenario, tolerance, is_quicker)
        except WorkLimitExceeded as stop:
            rough = stop.last_price
        if found and found["lattice"].error_estimate <= tolerance:
            return "lattice", found["lattice"]

    def todays_price(name: str) -> float:
        return float(found[name].values(*todays_point(scenario)).price.item())

    found["spectral"] = spectral.solve(scenario, tolerance)
    # Where errors can grow, one engine's levels may agree by chance, so the other must be near.
    is_backed = (
        rough is None
        or not rights.holders_flee_default(scenario)
        or abs(todays_price("spectral") - rough) <= 2 * tolerance
    )
    if is_backed and found["spectral"].error_estimate <= tolerance:
        return "spectral", found["spectral"]
    if "lattice" not in found:
        found["lattice"] = lattice.solve(scenario, tolerance)
    name = min(found, key=lambda name: found[name].error_estimate)
    # Engines that differ by more than both estimates show that one of those is wrong.
    gap = abs(todays_price("lattice") - todays_price("spectral"))
    if gap > sum(each.error_estimate for each in found.values()) or (
        not is_backed and gap > tolerance
    ):
        return name, replace(found[name], error_estimate=gap)
    return name, found[name]


def _checked_sampling(engine: str, name: str, value: object, allowed: limits.Range) -> int | None:
    if value is None:
        return None
    if engine not in (AUTO, SIMULATION):
        rule = f"the engine {engine!r} draws no random numbers. Leave it out, or use 'simulation'."
        raise invalid(name, value, rule)
    return limits.checked_whole_number(name, value, allowed)
