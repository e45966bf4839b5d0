"""`--scheduler`, on a Dask cluster that the tests start on this machine."""

import json
import socket
import sys
from argparse import Namespace
from concurrent.futures import Future

import distributed
import pytest

from app import main
from pricing.commands._workers import _Cluster, executor_from
from pricing.market.workers import map_in_order
from tests.pricing.market.test_book import EXAMPLE, row, table

pytestmark = pytest.mark.xdist_group("dask")


def local_cluster(workers):
    # No dashboard is drawn, but the scheduler still opens a port for HTTP.
    return distributed.LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    )


@pytest.fixture(scope="module")
def client():
    with local_cluster(2) as cluster, distributed.Client(cluster, set_as_default=False) as client:
        yield client


@pytest.fixture
def run(tmp_path, capsys):
    book = tmp_path / "book.csv"
    book.write_bytes(table(*(row(**{"firm.value": value}) for value in (*range(100, 130), "x"))))

    def price(*flags):
        return main(["price", str(book), *flags]), *capsys.readouterr()

    return price


def test_a_cluster_gives_the_same_book_as_one_process(client, run, monkeypatch):
    alone = run("--workers", "1")[:2]
    monkeypatch.setattr("pricing.market.book.price", None)  # Only the workers can price now.
    assert run("--scheduler", client.scheduler.address)[:2] == alone
    assert len(alone[1].splitlines()) == 32


def test_a_cluster_gives_the_same_portfolio_as_one_process(client, tmp_path, capsys, monkeypatch):
    rows = "".join(f"{4 + n / 4},{2028 + n}-03-15,97,1000\n" for n in range(6))
    (held := tmp_path / "held.csv").write_text(f"Coupon (%),Maturity,Price,Par\n{rows}")
    command = ["portfolio", str(held), "--settlement", "2025-12-18", "--json"]
    command += ["--curve", str(EXAMPLE.with_name("curve.csv"))]
    assert main([*command, "--workers", "1"]) == 0
    alone = capsys.readouterr().out
    monkeypatch.delattr("pricing.market.workers._on_this_machine")
    assert main([*command, "--scheduler", client.scheduler.address]) == 0
    assert capsys.readouterr().out == alone
    assert all(bond["endogenous_duration"] > 0 for bond in json.loads(alone))


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ("sys.modules['pricing'] = None", "cannot import Bondscope"),
        ("sys.modules['pricing'] = pricing.model", "run another version"),
    ],
)
def test_a_worker_without_this_bondscope_is_named(client, run, change, words):
    odd = min(client.nthreads())
    client.run(exec, f"import sys, pricing; sys.kept = pricing; {change}", {}, workers=[odd])
    try:
        status, _, said = run("--scheduler", client.scheduler.address)
    finally:
        client.run(exec, "import sys; sys.modules['pricing'] = sys.kept", {}, workers=[odd])
    assert status == 2
    assert f"1 of its 2 workers {words}" in said
    assert odd in said


def test_a_scheduler_without_workers_is_refused(run, monkeypatch):
    monkeypatch.setattr("pricing.commands._workers._JOIN_SECONDS", 0.1)
    with local_cluster(0) as cluster:
        assert "has no workers" in run("--scheduler", cluster.scheduler_address)[2]


def test_a_scheduler_that_goes_away_leaves_a_message_in_each_row(monkeypatch):
    monkeypatch.setattr("pricing.commands._workers._CONNECT_SECONDS", 3)
    with (
        local_cluster(1) as cluster,
        executor_from(Namespace(scheduler=cluster.scheduler_address)) as executor,
    ):
        results = map_in_order(abs, range(5000), executor=executor)
        assert next(results) == 0
        cluster.close()
        rest = list(results)
    assert len(rest) == 4999
    assert "returned no result" in rest[-1]


def test_work_that_is_sent_as_the_connection_goes_is_not_awaited_for_ever():
    sender = Namespace(submit=lambda *_: Future())
    client = Namespace(
        status="running", nthreads=lambda: {"a": 1}, get_executor=lambda pure: sender
    )
    with _Cluster(client) as cluster:
        future = cluster.submit(abs, -1)
        client.status = "connecting"
        assert "was lost" in str(future.exception(timeout=30))


@pytest.mark.parametrize("is_listening", [False, True])
def test_a_port_where_no_scheduler_answers_is_refused(run, monkeypatch, is_listening):
    monkeypatch.setattr("pricing.commands._workers._CONNECT_SECONDS", 0.3)
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        if is_listening:
            held.listen()
        status, _, said = run("--scheduler", f"tcp://127.0.0.1:{held.getsockname()[1]}")
    assert status == 2
    assert "no Dask scheduler answers" in said


def test_the_schedulers_web_port_is_not_taken_for_the_scheduler(client, run, monkeypatch):
    monkeypatch.setattr("pricing.commands._workers._CONNECT_SECONDS", 0.3)
    port = client.scheduler_info()["services"]["dashboard"]
    assert "no Dask scheduler answers" in run("--scheduler", f"127.0.0.1:{port}")[2]


@pytest.mark.parametrize("address", ["", "nonsense://127.0.0.1", "tcp://127.0.0.1:port"])
def test_what_is_no_address_is_refused(run, address):
    assert "Give an address such as" in run("--scheduler", address)[2]


def test_without_dask_the_extra_is_named(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert ".[dask]" in run("--scheduler", "")[2]
