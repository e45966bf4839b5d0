"""Seeds, standard errors, progress and memory."""

import pickle
import tracemalloc
from itertools import pairwise

import numpy as np
import pytest

from pricing import price, progress
from pricing.engines import simulation
from pricing.engines.simulation import estimate
from tests.pricing.engines.simulation.firms import ENDOGENOUS, asset, castillo
from tests.reference import changed, recovering

SMALL = castillo(
    firm={"assets": [asset(70, 0.2), asset(50, 0.35, 0.03)], "rate_correlation": -0.3},
    bond={"maturity": 3},
    default=ENDOGENOUS | recovering(0.5),
)


def test_a_seed_repeats_its_result_and_another_does_not():
    first, again, other = (price(SMALL, seed=seed, paths=2000).to_dict() for seed in (7, 7, 8))
    assert first == again
    assert other["dirty_price"] != first["dirty_price"]


def test_the_standard_error_is_the_scatter_across_seeds():
    runs = [simulation.price_alone(SMALL, 1e-2, seed, 1.0) for seed in range(40)]
    scatter = np.std([run.price for run in runs], ddof=1)
    # Forty runs know their own scatter to 11%.
    assert scatter / np.mean([run.standard_error for run in runs]) == pytest.approx(1, abs=0.3)


def test_default_probabilities_scatter_by_five_times_the_tolerance_around_plain_sampling():
    runs = [price(SMALL, tolerance=5e-4, seed=seed) for seed in range(30)]
    found = np.array([run.default_probabilities([1, 2, 3]) for run in runs])
    # Thirty runs know their own scatter to 13%.
    assert found.std(axis=0, ddof=1).max() == pytest.approx(5 * 5e-4, rel=0.35)
    plain = price(SMALL, paths=400_000).default_probabilities([1, 2, 3])
    assert found.mean(axis=0) == pytest.approx(plain, abs=3e-3)


def test_a_result_says_when_its_paths_fall_short_of_the_tolerance(monkeypatch):
    few, enough = price(SMALL, tolerance=5e-4, paths=1000), price(SMALL, tolerance=5e-4)
    monkeypatch.setattr(estimate, "_WORK", 1e4)
    capped = price(SMALL, tolerance=1e-6)
    assert [few.converged, enough.converged, capped.converged] == [False, True, False]
    assert few.error_estimate > 0.05 >= enough.error_estimate


def test_neighbouring_scenarios_share_their_random_numbers():
    # The middle volatility is where CIR takes one more substep.
    scenarios = [castillo(rates={"sigma": sigma}) for sigma in (0.3463, 0.3464, 0.3465)]
    runs = [simulation.price_alone(scenario, 1e-2, 0, 1.0) for scenario in scenarios]
    assert abs(np.diff([run.price for run in runs], 2)) < runs[0].standard_error / 3


def test_a_pickled_result_is_small_and_still_draws_everything():
    result = price(SMALL, paths=2000)
    stored = pickle.dumps(result)
    again = pickle.loads(stored)
    assert len(stored) < 100_000
    assert again.to_dict() == result.to_dict()
    assert (again.surface().dirty_price == result.surface().dirty_price).all()
    assert np.ptp(again.boundaries(1).regions["default"].upper) > 0


def test_memory_does_not_grow_with_the_number_of_paths():
    scenario, peaks = changed(SMALL, bond={"maturity": 1}), []
    for paths in (10_000, 10_000, 300_000):
        tracemalloc.start()
        price(scenario, paths=paths)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < peaks[1] + 100_000


@pytest.mark.parametrize("options", [{"tolerance": 5e-4}, {"paths": 9000}])
def test_progress_rises_to_one(options):
    shares = []
    with progress.reporting_to(shares.append):
        price(SMALL, **options)
    assert shares[0] < 0.05
    assert shares[-1] == pytest.approx(1)
    assert all(-1e-12 < later - earlier < 0.3 for earlier, later in pairwise(shares))


def test_a_callback_that_raises_abandons_the_work_and_leaves_nothing_behind():
    def stop_halfway(share):
        if share > 0.5:
            raise InterruptedError

    before = price(SMALL, paths=1000).to_dict()
    with pytest.raises(InterruptedError), progress.reporting_to(stop_halfway):
        price(SMALL, paths=1000)
    assert price(SMALL, paths=1000).to_dict() == before
