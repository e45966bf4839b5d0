"""Several users in one worker at the same time."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from callbacks import admission, jobs, request, single_flight, turns
from callbacks.admission import AdmissionQueue
from callbacks.pages import market
from pricing import progress
from tests.callbacks.asking import SMALL, Answer, values

PATIENCE = 60  # seconds; only a failing test waits this long


@pytest.fixture
def pool(monkeypatch):
    for module in (single_flight, admission):
        monkeypatch.setattr(module, "_POLL_SECONDS", 0.001)
    monkeypatch.setattr(jobs, "_SECONDS_BETWEEN_REPORTS", 0)
    with ThreadPoolExecutor(4) as threads:
        yield threads


class Held:
    """A function whose first call stays in flight until it is released."""

    def __init__(self, function):
        self.function, self.calls = function, 0
        self.entered, self.released = threading.Event(), threading.Event()

    def __call__(self, *arguments, **options):
        self.calls += 1
        if self.calls == 1:
            self.entered.set()
            assert self.released.wait(PATIENCE)
        progress.report(0.5)
        return self.function(*arguments, **options)


def until_waiting(pool, work):
    """Start `work`, and return once it has reported progress, as it does while it waits."""
    reported = threading.Event()

    def run():
        with progress.reporting_to(lambda _: reported.set()):
            return work()

    started = pool.submit(run)
    assert reported.wait(PATIENCE)
    return started


def asking(pool, monkeypatch, held, job):
    """Start a request, and return once it is waiting for another."""
    waits, report = threading.Event(), jobs.job_status.set
    monkeypatch.setattr(
        jobs.job_status,
        "set",
        lambda key, value: (report(key, value), key == f"progress:{job}" and waits.set()),
    )
    started = pool.submit(Answer, held, job=job)
    assert waits.wait(PATIENCE)
    return started


@pytest.mark.parametrize(
    ("module", "name", "changes"),
    [(request, "compare", {"volatility": 41}), (market.market, "fit_rates", {"page": "market"})],
    ids=["a solve", "a fit, which is never cached"],
)
def test_identical_requests_in_flight_are_computed_once(pool, monkeypatch, module, name, changes):
    monkeypatch.setattr(module, name, work := Held(getattr(module, name)))
    held = values(**SMALL | changes)
    first = pool.submit(Answer, held)
    assert work.entered.wait(PATIENCE)
    others = [asking(pool, monkeypatch, held, f"{name}-same-{n}") for n in range(2)]
    work.released.set()
    assert first.result().figures()
    assert all(other.result().props == first.result().props for other in others)
    assert work.calls == 1


@pytest.mark.parametrize(("quitter", "volatility"), [(0, 42), (1, 43)])
def test_one_users_cancel_leaves_the_other_an_answer(pool, monkeypatch, quitter, volatility):
    monkeypatch.setattr(request, "compare", work := Held(request.compare))
    held, names = values(**SMALL, volatility=volatility), [f"pair-{volatility}-{n}" for n in (0, 1)]
    first = pool.submit(Answer, held, job=names[0])
    assert work.entered.wait(PATIENCE)
    answers = [first, asking(pool, monkeypatch, held, names[1])]
    jobs.job_status.set(f"cancel:{names[quitter]}", True)
    if quitter:
        answers[1].result(PATIENCE)  # A follower leaves without waiting for the leader.
    work.released.set()
    assert answers[quitter].result().figures() == {}
    assert answers[1 - quitter].result().status == ""
    assert answers[1 - quitter].result().figures()


def test_a_slow_bond_does_not_hold_up_another_users(pool, monkeypatch):
    monkeypatch.setattr(request, "compare", work := Held(request.compare))
    slow = pool.submit(Answer, values(**SMALL, volatility=44))
    assert work.entered.wait(PATIENCE)
    assert Answer(values(**SMALL, volatility=45)).figures()
    assert not slow.done()
    work.released.set()
    assert slow.result().figures()


def test_a_follower_gets_a_copy_and_sees_the_leaders_progress(pool):
    released, shares = threading.Event(), []

    def lead():
        progress.report(0.25)
        assert released.wait(PATIENCE)
        return [1]

    leader = until_waiting(pool, lambda: single_flight.run("key", lead))
    with progress.reporting_to(lambda share: (shares.append(share), released.set())):
        followed = single_flight.run("key", list)
    assert (followed, shares[0]) == ([1], 0.25)
    assert followed is not leader.result()


def test_work_is_admitted_in_order_of_arrival_and_a_wait_can_be_given_up(pool):
    queue, order = AdmissionQueue(at_once=1, most_waiting=3), []

    def wait_as(name):
        with queue.admitted():
            order.append(name)

    def give_up(_share):
        raise jobs.Cancelled

    with queue.admitted():
        with progress.reporting_to(give_up), pytest.raises(jobs.Cancelled):
            wait_as("impatient")
        waiting = [until_waiting(pool, lambda name=name: wait_as(name)) for name in "abc"]
        with pytest.raises(turns.Busy):
            wait_as("one too many")
        assert order == []
    assert [each.result(PATIENCE) for each in waiting] == [None] * 3
    assert order == ["a", "b", "c"]
