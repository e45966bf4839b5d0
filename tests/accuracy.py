"""The figures of the validation page: ``python -m tests.accuracy [COUNT]``.

COUNT scenarios come from the slider ranges, a quarter as many from the typed ones, and an eighth as
many with dates and a curve. The default of 2,000 takes about an hour on two cores.
"""

import sys
from concurrent.futures import ProcessPoolExecutor

import numpy as np

from pricing import engines, price
from pricing.market.issuers import RATINGS
from tests import sweep
from tests.pricing.issuer.typical import typical_figures
from tests.reference import PRICES, reference


def reference_cases():
    for engine in ("auto", "one_factor", "spectral", "lattice", "issuer"):
        errors = {"dirty_price": [], "effective_duration": []}
        for name, case in PRICES.items():
            scenario = reference(name)
            if engines.refusal(engine, scenario) or scenario.default.rule == "cash_flow":
                continue
            result = price(scenario, engine)
            for figure in case["expect"].keys() & {"clean_price", *errors}:
                scale = 1 if figure == "effective_duration" else 100 / scenario.bond.face
                errors[figure.replace("clean", "dirty")].append(
                    scale * abs(getattr(result, figure) - case["expect"][figure]["value"])
                )
        print(
            engine, {figure: (len(found), f"{max(found):.4f}") for figure, found in errors.items()}
        )


def summarise(label, outcomes):
    compared = [each for each in outcomes if each.error is not None]
    missed = [each for each in compared if each.error > sweep.TOLERANCE]
    silent = [each for each in missed if each.converged]
    median, slow, slowest = np.percentile([each.seconds for each in outcomes], [50, 95, 100])
    print(
        f"{label}: {len(outcomes)} scenarios, {sum(bool(each.fault) for each in outcomes)} faults, "
        f"{sum(not each.converged for each in outcomes)} not converged. "
        f"Median {median:.3f} s, 95th percentile {slow:.2f} s, slowest {slowest:.1f} s."
    )
    for each in outcomes:
        if each.fault:
            print(f"  seed {each.seed}: {each.fault}")
    if compared:
        durations = sum(each.converged and each.duration_error > 0.02 for each in compared)
        print(
            f"  Off by over {sweep.TOLERANCE}: {len(missed)}. Of those, converged: "
            f"{[(each.seed, round(each.error, 4)) for each in silent]}. Beyond three estimates: "
            f"{[each.seed for each in compared if not each.is_estimate_honest]}. "
            f"Converged with a duration off by over 0.02 years: {durations}."
        )


def one_issue(count=300, first=2000):
    """Bonds among a firm's debt. The arguments ``issuer [COUNT [FIRST]]`` run this part alone."""
    for rating in RATINGS:
        spread, durations = typical_figures(rating)
        print(rating, f"{1e4 * spread:.0f} bp", *(f"{each:.2f}" for each in durations))
    seeds = range(sweep.FIRST_SEED + int(first), sweep.FIRST_SEED + int(first) + int(count))
    with ProcessPoolExecutor() as pool:
        outcomes = list(pool.map(sweep.one_issue, seeds))
    for kind in sorted({each.kind for each in outcomes}):
        summarise(kind, [each for each in outcomes if each.kind == kind])


def main(count=2000):
    reference_cases()
    seeds = range(sweep.FIRST_SEED, sweep.FIRST_SEED + int(count))
    with ProcessPoolExecutor() as pool:
        outcomes = list(pool.map(sweep.on_sliders, seeds))
        for kind in sorted({each.kind for each in outcomes}):
            summarise(kind, [each for each in outcomes if each.kind == kind])
        summarise("Real bonds", list(pool.map(sweep.real_bond, seeds[: len(seeds) // 8])))
        summarise("Typed ranges", list(pool.map(sweep.typed, seeds[: len(seeds) // 4])))
        summarise("Other rules", list(pool.map(sweep.other_rule, seeds[: len(seeds) // 20])))
    one_issue(3 * len(seeds) // 20)


if __name__ == "__main__":
    if sys.argv[1:2] == ["issuer"]:
        one_issue(*sys.argv[2:])
    else:
        main(*sys.argv[1:])
