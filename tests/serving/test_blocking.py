"""No one blocks anyone, on real servers whose slow work ends only when it is stopped."""

import base64
import json
import os
import socket
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import count

import pytest

from benchmarks.classroom import fetch
from benchmarks.classroom_servers import Posted, envelope, load_of
from benchmarks.launching import serving
from callbacks import turns
from pricing.warm_up import warm_up
from serving import servers
from tests.callbacks.asking import SMALL, values
from tests.manual import ROOT
from tests.serving.sending import send

PATIENCE = 60  # seconds; only a failing test waits this long
CALLBACKS = "_dash-update-component"
LIST = base64.b64encode((ROOT / "examples" / "holdings.csv").read_bytes()).decode()
ENDLESS = ("-m", "tests.serving.endless")
NEEDS_UNIX = pytest.mark.skipif(sys.platform == "win32", reason="gunicorn needs Unix")
_serial = count(1)


def started(*options):
    warm_up()
    alone = {name: value for name, value in os.environ.items() if "BONDSCOPE" not in name}
    return serving(0, alone, options, program=ENDLESS)


@pytest.fixture(scope="module", params=["waitress", pytest.param("gunicorn", marks=NEEDS_UNIX)])
def running(request):
    with started(*["--workers", "1"] * (request.param == "gunicorn")) as (address, _):
        yield address


@pytest.fixture
def room(running):
    room = Room(running)
    yield room
    room.empty()


def bond(coupon):
    """One that nobody has asked for yet."""
    return values(**SMALL, coupon=f"{coupon + next(_serial) / 1000:.3f}")


class Room:
    def __init__(self, address):
        self.address, self._open = address, []

    def post(self, path, body):
        self._open.append(Posted(self.address + path, body))
        return self._open[-1]

    def ask(self, held, **message):
        return self.post(CALLBACKS, envelope("reply", {"values": held, "settled": True, **message}))

    def ask_slow(self, **message):
        return self.ask(bond(9), **message)

    def ask_portfolio(self, **more):
        files = {"holdings": {"name": "list.csv", "data": LIST}}
        return self.post("_portfolio", {"files": files, "inputs": {}, **more})

    def until(self, **wanted):
        end = time.monotonic() + PATIENCE
        while not wanted.items() <= (load := load_of(self.address)).items():
            assert time.monotonic() < end, load
            time.sleep(0.02)

    def until_idle(self):
        self.until(running=0, waiting=0)

    def empty(self):
        for each in self._open:
            each.close()
        self.until_idle()


def reply_to(posted):
    return posted.answer()["response"]["reply"]["data"]


def is_priced(posted):
    reply = reply_to(posted)
    return reply["status"] == "" and "controls" in reply["panels"]


def test_cancel_stops_the_work(room):
    slow = room.ask_slow(job="to-be-cancelled")
    room.until(slow=1)
    fetch(f"{room.address}_jobs/to-be-cancelled", method="DELETE")
    assert reply_to(slow)["panels"] == {}
    room.until_idle()


def test_a_newer_request_stops_the_last_of_its_own_tab_only(room):
    older = room.ask_slow(job="this-tab-1", number=1)
    room.ask_slow(job="other-tab-1", number=1)
    room.until(slow=2)
    assert is_priced(room.ask(bond(5), job="this-tab-2", number=2))
    assert reply_to(older)["panels"] == {}
    assert load_of(room.address)["slow"] == 1


@pytest.mark.parametrize("page", [Room.ask_slow, Room.ask_portfolio])
def test_work_stops_when_its_connection_closes(room, page):
    slow = page(room)
    room.until(slow=1)
    slow.close()
    room.until_idle()


def test_cached_and_quick_requests_pass_any_number_of_slow_ones(room):
    assert is_priced(room.ask(seen := bond(5)))
    for _ in range(turns.MOST_LONG):
        room.ask_slow()
    for _ in range(3):
        room.ask_portfolio()
    room.until(slow=turns.MOST_LONG + 3)
    assert is_priced(room.ask(seen))
    assert is_priced(room.ask(bond(5)))
    # It takes many slices, and so is itself slow.
    assert is_priced(room.ask(bond(5) | {"page": "sensitivities"}))
    assert load_of(room.address)["slow"] == turns.MOST_LONG + 3


def test_more_slow_requests_than_threads_leave_the_server_answering(room):
    assert is_priced(room.ask(seen := bond(5)))
    same, crowd = bond(9), servers._THREADS + 4
    sent = [room.ask(same) if n % 10 else room.ask_slow() for n in range(crowd)]
    refusals = []
    with ThreadPoolExecutor(crowd) as readers:
        for each in sent:
            readers.submit(lambda each=each: refusals.append(reply_to(each)))
        try:
            room.until(slow=turns.MOST_SLOW)
            end = time.monotonic() + PATIENCE
            while len(refusals) < crowd - turns.MOST_SLOW and time.monotonic() < end:
                time.sleep(0.02)
            assert [(x["status"], x["retry"]) for x in refusals] == (crowd - turns.MOST_SLOW) * [
                (str(turns.Busy()), True)
            ]
            assert send(room.address, "health") == (200, "OK")
            assert send(room.address, "assets/gate.js")[0] == 200
            assert is_priced(room.ask(seen))
            assert is_priced(room.ask(bond(5)))
        finally:
            room.empty()


def test_whoever_waited_for_cancelled_work_takes_it_over(room):
    first = room.ask(held := bond(9))
    room.until(slow=1)
    second = room.ask(held, job="the-follower")
    room.until(slow=2, running=1)
    first.close()
    room.until(slow=1, running=1, waiting=0)
    fetch(f"{room.address}_jobs/the-follower", method="DELETE")
    assert reply_to(second)["panels"] == {}


def test_large_lists_do_not_hold_up_other_large_requests(room):
    padding = " " * 5 * 2**20
    for _ in range(2):
        room.ask_portfolio(padding=padding)
    room.until(slow=2)
    assert is_priced(room.ask(bond(5), padding=padding))


def test_health_shows_saturation_and_still_says_ok(room):
    assert send(room.address, "health?load")[0] == 200
    for _ in range(turns.SLOW_AT_ONCE + 1):
        room.ask_slow()
    room.until(slow=turns.SLOW_AT_ONCE + 1)
    status, text = send(room.address, "health?load")
    assert (status, json.loads(text)["saturated"]) == (503, True)
    assert send(room.address, "health") == (200, "OK")
    room.empty()
    assert send(room.address, "health?load")[0] == 200


@NEEDS_UNIX
def test_any_worker_speaks_for_all_and_stops_work_without_redis():
    with started("--workers", "2") as (address, _):
        room = Room(address)
        room.until(workers=2)
        room.ask_slow()
        for _ in range(20):
            room.until(slow=1)
        room.empty()


def test_connections_are_probed_for_a_lost_network():
    with servers._listener("127.0.0.1", 0) as listener:
        servers._probe_silent_peers(listener)
        with socket.create_connection(listener.getsockname()), listener.accept()[0] as accepted:
            assert accepted.getsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE)
