"""One seeded scenario, checked against the model's bounds and against a much finer solve."""

import math
from time import process_time
from typing import NamedTuple

import numpy as np

from pricing import engines, price
from pricing.analytics import risk
from pricing.engines import issuer
from pricing.engines.grid.refinement import solve_once
from pricing.model.rights import decides_continuously, default_destroys_value
from tests.random_scenarios import random_issue, random_real_bond, random_scenario

TOLERANCE = 0.01  # per 100
# The lattice's error estimate was fitted on lower seeds; a few of these have since guided fixes.
FIRST_SEED = 40_000
# In the units of `Scheme.work`: always worth spending, and the most for a second finer level.
_CHEAP, _DEAR = 1e8, 3e9


class Outcome(NamedTuple):
    seed: int
    kind: str
    seconds: float
    fault: str
    converged: bool = False
    estimate: float = math.inf
    error: float | None = None
    duration_error: float | None = None

    @property
    def is_estimate_honest(self):
        return self.error <= max(3 * self.estimate, TOLERANCE / 10)


def fault_in(result):
    """What is wrong with a result on its face, or nothing."""
    scenario, figures, surface = result.scenario, result.to_dict(), result.surface()
    if any(isinstance(x, float) and not math.isfinite(x) for x in figures.values()):
        return f"a figure is not finite: {figures}"
    if not (np.isfinite(surface.dirty_price).all() and np.isfinite(surface.firm_delta).all()):
        return "the surface is not finite"
    if not 0 <= result.default_probability <= 1:
        return f"a default probability of {result.default_probability}"
    ceiling = math.inf
    is_endogenous = scenario.default.rule == "endogenous"
    if is_endogenous and scenario.bond.extra_spread >= 0 and not scenario.is_one_issue:
        ceiling = scenario.firm.value
        if scenario.schedule.live_rights <= {"call"}:
            ceiling = min(ceiling, result.host_price)
    if not 0 <= result.dirty_price <= ceiling * (1 + 1e-12):
        return f"a price of {result.dirty_price} is not from 0 to {ceiling}"
    return ""


def _finer(result):
    """A price and a duration from another engine, or from 4 to 1,000 times the lattice's work."""
    scenario = result.scenario
    point = np.array([scenario.firm.value]), np.array([scenario.short_rate])
    if result.engine == "issuer":
        finer = risk.surface(
            scenario, issuer.coarse_solve(scenario, result._solution.level + 1), *point
        )
        return finer.dirty_price.item(), np.nan_to_num(finer.effective_duration).item()
    if result.engine != "lattice" or not engines.refusal("spectral", scenario):
        other = price(scenario, "spectral" if result.engine == "lattice" else "lattice", 1e-5)
        if not other.converged and result.engine == "spectral":
            other = price(scenario, "spectral", 1e-7)
        return other.dirty_price, other.effective_duration or 0.0

    # Rows that the solve stopped refining go on for two more levels, or one if it was very slow.
    lattices, own = result._solution.make_scheme, result._solution.level
    more = 1 + (lattices(scenario, 1e-4, own).work() <= _DEAR)
    make_scheme = lattices.with_rows_of(lattices.finest_rows + more)

    def work(level):
        return make_scheme(scenario, 1e-4, level).work()

    def read(solution):
        return risk.surface(scenario, solution, *point)

    level = own + 1 + (work(own + 2) <= _DEAR)
    while level < own + 5 and work(level + 1) <= _CHEAP:
        level += 1
    coarse, fine = (read(solve_once(scenario, make_scheme, 1e-4, n)) for n in (level - 1, level))
    trend = 0.5 * (fine.dirty_price - coarse.dirty_price)
    return (fine.dirty_price + trend).item(), np.nan_to_num(fine.effective_duration).item()


def _kind(scenario):
    if scenario.is_one_issue:
        return "One issue, convertible" if scenario.schedule.is_convertible else "One issue"
    if not decides_continuously(scenario):
        return "Decisions on dates"
    return (
        "At any time, with bankruptcy costs" if default_destroys_value(scenario) else "At any time"
    )


def _checked(seed, scenario, *, compares):
    started, kind = process_time(), _kind(scenario)
    try:
        result = price(scenario)
        seconds, fault = process_time() - started, fault_in(result)
    except issuer.NoEquity:
        return Outcome(seed, "Refused: no equity under its barrier", 0.0, "")
    except Exception as error:
        return Outcome(seed, kind, process_time() - started, repr(error))
    outcome = Outcome(seed, kind, seconds, fault, result.converged, result.error_estimate)
    if not compares or (scenario.is_one_issue and not result.converged):
        return outcome
    finer_price, finer_duration = _finer(result)
    duration = result.effective_duration  # A bond that is worth nothing reports none.
    return outcome._replace(
        error=abs(result.dirty_price - finer_price),
        duration_error=0.0 if duration is None else abs(duration - finer_duration),
    )


def on_sliders(seed):
    return _checked(seed, random_scenario(seed), compares=True)


def real_bond(seed):
    return _checked(seed, random_real_bond(seed), compares=True)


def one_issue(seed):
    return _checked(seed, random_issue(seed), compares=True)


def typed(seed):
    return _checked(seed, random_scenario(seed, typed=True), compares=False)


def other_rule(seed):
    """A formula or a simulation, which have no finer grid."""
    rule = ("growing_barrier", "cash_flow")[seed % 2]
    return _checked(seed, random_scenario(seed, rule=rule), compares=False)
