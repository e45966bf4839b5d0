"""The cache, long jobs and failures."""

from app import server
from callbacks import jobs, request
from callbacks.cache import cache
from callbacks.stores.memory import LruStore
from tests.callbacks.asking import SMALL, Answer, ask, values


def test_the_cache_drops_what_was_used_longest_ago_to_stay_within_its_bytes():
    entry = b"x" * 10_000
    store = LruStore(budget=25_000)
    store.set("first", entry)
    store.set("second", entry)
    store.get("first")
    store.set("third", entry)
    assert [store.get(key) for key in ("first", "second", "third")] == [entry, None, entry]
    store.set("too large", 3 * entry)
    assert [store.get(key) for key in ("too large", "third")] == [None, entry]


def test_a_bond_is_solved_once_however_it_is_typed_or_viewed(monkeypatch):
    solves, compare = [], request.compare
    monkeypatch.setattr(request, "compare", lambda asked: solves.append(asked) or compare(asked))
    first = ask(**SMALL, volatility="33")
    assert ask(**SMALL, volatility="33.0%").figures() == first.figures()
    assert ask(**SMALL, volatility="33", curve_axis="rate").figures() != first.figures()
    assert len(solves) == 1
    assert ask(**SMALL, volatility="33.5").figures() != first.figures()


def test_only_the_page_in_view_computes(monkeypatch):
    monkeypatch.setattr(request, "compare", None)
    assert ask(page="learn", volatility=71).status == ""
    assert "failed on these inputs" in ask(volatility=71).status


def test_a_long_job_reports_progress_and_a_cancelled_one_stops(monkeypatch):
    monkeypatch.setattr(jobs, "_SECONDS_BETWEEN_REPORTS", 0)
    client, sweep = server.test_client(), values(**SMALL, page="sensitivities", across="kappa")
    cache.clear()
    client.delete("/_jobs/cancelled-1")
    assert Answer(sweep, job="cancelled-1").figures() == {}
    assert Answer(sweep, job="finished-1").figures()
    job_status = client.get("/_jobs/finished-1").get_json()
    assert job_status["share"] == 1
    assert "across=kappa" in job_status["early"]["link"]
    assert client.get("/_jobs/a b").status_code == 404


def test_work_that_outlasts_its_allowance_is_stopped(monkeypatch):
    monkeypatch.setattr(jobs, "LONGEST_MINUTES", -1)
    answer = ask(**SMALL, volatility=72)
    assert "was stopped after 5 minutes" in answer.status
    assert answer.figures() == {}
