"""The shared cache, against a real Redis that is then stopped, frozen and tampered with."""

import pickle
import signal

import pytest
import redis

from benchmarks.classroom_servers import envelope, free_port, redis_server
from callbacks import request
from callbacks.cache import job_status
from callbacks.stores import redis_store
from callbacks.stores.redis_store import RedisStore
from serving import dashboard
from tests.callbacks.asking import SMALL, values
from tests.callbacks.test_market import RATES, upload

SECRET = "a secret that is long enough to pass"
BOND = values(**SMALL)


@pytest.fixture
def port(_has_redis, request, monkeypatch):
    if "frozen" not in request.node.name:  # A busy machine must not pass for an outage.
        monkeypatch.setattr(redis_store, "_TIMEOUT_SECONDS", 60)
    return free_port()


@pytest.fixture
def process(port):
    with redis_server(port) as started:
        yield started


@pytest.fixture
def raw(port, process):
    with redis.Redis("127.0.0.1", port, protocol=2) as client:
        yield client


@pytest.fixture
def store(port, process):
    return RedisStore(f"redis://127.0.0.1:{port}", SECRET.encode())


@pytest.fixture
def worker(port, process, monkeypatch):
    """Starts a worker, which shares nothing with the others but Redis."""
    monkeypatch.setenv("BONDSCOPE_REDIS_URL", f"redis://127.0.0.1:{port}")
    monkeypatch.setenv("BONDSCOPE_CACHE_SECRET", SECRET)
    return lambda: dashboard.build().test_client()


@pytest.fixture
def solves(monkeypatch):
    asked, compare = [], request.compare
    monkeypatch.setattr(request, "compare", lambda one: asked.append(one) or compare(one))
    return asked


def panels(client, held=BOND, **more):
    body = envelope("reply", {"values": held, "settled": True, **more})
    answer = client.post("/_dash-update-component", json=body).json["response"]["reply"]["data"]
    assert answer["status"] == ""
    return answer["panels"]


def test_a_bond_solved_by_one_worker_is_not_solved_by_another(worker, raw, solves):
    first, second = worker(), worker()
    assert panels(first, job="some-job") == panels(second)
    assert panels(second, BOND | {"curve_axis": "rate"}) != panels(first)
    assert len(solves) == 1
    assert all(0 < raw.ttl(name) <= 3600 for name in raw.scan_iter())


def test_progress_and_cancelling_cross_workers_and_never_go_stale(worker):
    working, polled = worker(), worker()
    for share in (0.25, 0.5):
        with working.application.app_context():
            job_status.set("progress:some-job", share)
        assert polled.get("/_jobs/some-job").json["share"] == share
    polled.delete("/_jobs/some-job")
    with working.application.app_context():
        assert job_status.has("cancel:some-job")


def test_nothing_from_an_upload_reaches_redis(worker, raw):
    files = {"rates": upload(RATES.replace(b"Short rate", b"Confidential"))}
    shown = panels(worker(), BOND | {"page": "market"}, files=files, job="some-job")
    assert "Confidential" in shown["market"]
    held = b"".join(map(raw.get, raw.scan_iter()))
    assert held
    assert b"Confidential" not in held
    assert b"mine.csv" not in held


@pytest.mark.parametrize("fault", ["stopped", "frozen", "corrupt", "full"])
def test_users_get_right_answers_whatever_befalls_redis(worker, process, raw, solves, fault):
    right = panels(worker())
    if fault == "corrupt":
        names = list(raw.scan_iter())
        entries = raw.mget(names)
        raw.mset(dict(zip(names, entries[1:] + entries[:1], strict=True)))
    elif fault == "full":
        raw.flushall()
        raw.config_set("maxmemory-policy", "noeviction")
        raw.config_set("maxmemory", 1)
    else:
        process.send_signal(signal.SIGKILL if fault == "stopped" else signal.SIGSTOP)
    afflicted = worker()
    assert panels(afflicted, job="some-job") == right
    assert panels(afflicted) == right
    assert afflicted.get("/_jobs/some-job").json["early"]
    assert afflicted.get("/health").status_code == 200
    assert len(solves) == 2


def test_an_entry_that_is_damaged_forged_or_misplaced_is_a_miss(store, raw, port):
    store.set("other", b"other's", 60)
    (other,) = raw.keys()
    store.set("key", b"right", 60)
    (name,) = set(raw.keys()) - {other}
    entry = raw.get(name)
    assert store.get("key") == b"right"
    forged = entry[:32] + pickle.dumps("wrong")
    for wrong in (b"", entry[:-1], entry[:-1] + b"!", forged, raw.get(other)):
        raw.set(name, wrong)
        assert store.get("key") is None
    raw.delete(name)
    raw.lpush(name, entry)
    assert store.get("key") is None
    assert store.get("other") == b"other's"
    assert RedisStore(f"redis://127.0.0.1:{port}", b"another secret").get("other") is None


def test_an_outsized_entry_stays_out_of_redis(store, raw):
    store.set("key", bytes(9 * 2**20), 60)
    assert raw.dbsize() == 0


def test_a_frozen_redis_is_waited_for_once_and_used_again_when_it_thaws(
    store, process, monkeypatch, caplog
):
    clock, calls, execute = [0.0], [], redis.Redis.execute_command
    monkeypatch.setattr(redis_store, "monotonic", lambda: clock[0])
    store.set("key", b"right", 60)
    monkeypatch.setattr(
        redis.Redis, "execute_command", lambda *words: calls.append(words) or execute(*words)
    )
    process.send_signal(signal.SIGSTOP)
    assert [store.get("key") for _ in range(20)] == [None] * 20
    assert len(calls) == 1
    process.send_signal(signal.SIGCONT)
    store.set("unsent", b"", 60)
    clock[0] += 5
    # The late answer to the first call must not be taken for the answer to this one.
    assert [store.get("unsent"), store.get("key")] == [None, b"right"]
    assert [record.message[:18] for record in caplog.records] == [
        "Redis is not answe",
        "Redis is answering",
    ]
