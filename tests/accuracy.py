"""The figures of the validation page: ``python -m tests.accuracy [COUNT]``. It takes minutes."""

import sys
from concurrent.futures import ProcessPoolExecutor
from time import process_time
from typing import NamedTuple

import numpy as np

from pricing import engines, price
from pricing.decisions import decides_continuously
from tests.random_scenarios import random_scenario
from tests.reference import CASES, reference

TOLERANCE = 0.01  # per 100


class Outcome(NamedTuple):
    seed: int
    is_continuous: bool
    seconds: float
    converged: bool
    estimate: float
    error: float
    duration_error: float


def against_a_finer_solve(seed):
    """On the other grid engine where that can price the bond."""
    scenario = random_scenario(seed)
    started = process_time()
    result = price(scenario)
    seconds = process_time() - started
    is_dated = result.engine != "spectral" and engines.refusal("spectral", scenario) is None
    finer = price(scenario, "spectral" if is_dated else "lattice", tolerance=1e-5)
    return Outcome(
        seed,
        decides_continuously(scenario),
        seconds,
        result.converged,
        result.error_estimate,
        abs(result.dirty_price - finer.dirty_price),
        abs((result.effective_duration or 0) - (finer.effective_duration or 0)),
    )


def reference_cases():
    for engine in ("auto", "spectral", "lattice"):
        errors = {"dirty_price": [], "effective_duration": []}
        for name, case in CASES.items():
            scenario = reference(name)
            if engines.refusal(engine, scenario) or scenario.default.rule == "cash_flow":
                continue
            result = price(scenario, engine)
            for figure in errors.keys() & case["expect"].keys():
                scale = 100 / scenario.bond.face if figure == "dirty_price" else 1
                errors[figure].append(
                    scale * abs(getattr(result, figure) - case["expect"][figure]["value"])
                )
        print(
            engine, {figure: (len(found), f"{max(found):.4f}") for figure, found in errors.items()}
        )


def summarise(label, outcomes):
    flagged = [each for each in outcomes if not each.converged]
    claimed = [each for each in outcomes if each.converged]
    silent = [each.seed for each in claimed if each.error > TOLERANCE]
    worst = max(each.error for each in claimed)
    median, slow = np.percentile([each.seconds for each in outcomes], [50, 95])
    print(
        f"{label}: {len(outcomes)} scenarios, {len(flagged)} not converged. Of the others, "
        f"{len(silent)} off by over {TOLERANCE} {silent}, worst {worst:.4f}; "
        f"{sum(e.duration_error > 0.02 for e in claimed)} durations off by over 0.02 years. "
        f"Median {median:.3f} s, 95th percentile {slow:.2f} s."
    )


def main(count=400):
    reference_cases()
    with ProcessPoolExecutor() as pool:
        outcomes = list(pool.map(against_a_finer_solve, range(int(count))))
    summarise("On coupon dates", [each for each in outcomes if not each.is_continuous])
    summarise("At any time", [each for each in outcomes if each.is_continuous])


if __name__ == "__main__":
    main(*sys.argv[1:])
