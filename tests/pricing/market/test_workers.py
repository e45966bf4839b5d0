"""Work on many items gives the same results wherever it runs."""

import itertools
import os
import threading
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context
from types import SimpleNamespace

import pytest

from pricing import ScenarioError, progress
from pricing.market import workers
from pricing.market.workers import map_in_order


class AtOnce(Executor):
    """Runs its first `count` batches as they come, and leaves the others pending."""

    def __init__(self, count=10**6):
        self.count, self.batches, self.futures = count, [], []

    def submit(self, run, work, items):
        self.batches.append(items)
        self.futures.append(future := Future())
        if len(self.batches) <= self.count:
            future.set_result(run(work, items))
        return future


@pytest.fixture
def clock(monkeypatch):
    """Work that takes as many seconds as its item says, on a clock that nothing else moves."""
    now = [0.0]

    def work(seconds):
        now[0] += seconds
        return seconds

    fake = SimpleNamespace(perf_counter=lambda: now[0], process_time=lambda: now[0])
    monkeypatch.setattr(workers, "time", fake)
    return work


def test_results_keep_their_order_when_the_first_finishes_last():
    others_done, shares = threading.Event(), []

    def work(n):
        if n == 99:
            others_done.set()
        assert n or others_done.wait(60)
        return -n

    with ThreadPoolExecutor(2) as pool, progress.reporting_to(shares.append):
        assert list(map_in_order(work, range(100), executor=pool)) == [-n for n in range(100)]
        assert pool.submit(abs, -1).result() == 1
    assert shares == sorted(shares)
    assert shares[-1] == 1


def test_cheap_neighbours_share_a_batch_and_slow_ones_are_handed_back(clock):
    costs, executor = [0.0002] * 5000 + [2.0] * 50, AtOnce()
    assert list(map_in_order(clock, costs, workers=2, executor=executor)) == costs
    done = [future.result() for future in executor.futures]
    assert sum(0.0002 in batch.found for batch in done) < 60
    assert max(batch.found.count(2.0) for batch in done) == 1


def test_stopping_cancels_the_few_batches_in_flight():
    executor, reports = AtOnce(count=4), itertools.count()

    def stop(share):
        if next(reports):
            raise KeyboardInterrupt

    with progress.reporting_to(stop), pytest.raises(KeyboardInterrupt):
        list(map_in_order(abs, range(10**6), workers=2, executor=executor))
    assert [future.cancelled() for future in executor.futures] == [False] * 4 + [True] * 4


def test_an_error_is_raised_at_its_items_turn():
    found = []
    with pytest.raises(ZeroDivisionError):
        found.extend(map_in_order(lambda n: 1 / n, range(-50, 50), executor=AtOnce()))
    assert found == [1 / n for n in range(-50, 0)]


@pytest.mark.parametrize(
    ("costs", "fewest", "most"),
    [
        ([0.02] * 3000, 2980, 2999),
        ([30.0] + [0.02] * 50, 0, 0),  # Only the first was slow, loading kernels.
        ([0.0002] * 5000 + [2.0] * 40, 35, 39),
    ],
)
def test_processes_start_as_soon_as_they_pay(monkeypatch, clock, costs, fewest, most):
    pool = AtOnce()
    monkeypatch.setattr("concurrent.futures.ProcessPoolExecutor", lambda *_: pool)
    assert list(map_in_order(clock, costs, workers=2)) == costs
    assert fewest <= sum(len(future.result().found) for future in pool.futures) <= most


def test_items_lost_with_their_process_each_get_a_message():
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        found = list(map_in_order(os._exit, [1] * 20, executor=pool))
    assert len(found) == 20
    assert all("A worker process ended" in message for message in found)


@pytest.mark.parametrize("wrong", [{"workers": 0}, {"executor": "tcp://127.0.0.1:8786"}])
def test_a_wrong_argument_is_named_before_any_work(wrong):
    with pytest.raises(ScenarioError, match=next(iter(wrong))):
        map_in_order(abs, [], **wrong)
