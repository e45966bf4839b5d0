"""The documented commands, run for real: a class at work, and requests that no page would send.

The server is capped in memory and CPU time, so a refusal that is slow or greedy kills it.
"""

import base64
import json
import os
import re
import shlex
import subprocess
import sys

import pytest

from benchmarks import classroom
from benchmarks.classroom_servers import envelope, free_port, redis_server
from benchmarks.launching import serving
from pricing.warm_up import warm_up
from serving.guard import LARGEST_REQUEST
from tests.callbacks.asking import SMALL, values
from tests.manual import ROOT, documented
from tests.serving.sending import LONGEST_LINK, assert_links_are_taken_up_to_their_limit, send

resource = pytest.importorskip("resource", reason="gunicorn and resource limits need Unix")
BOND = values(**SMALL)
EXAMPLE = ROOT / "examples" / "callable_convertible.json"
CALLBACKS = "_dash-update-component"


def capped():
    resource.setrlimit(resource.RLIMIT_DATA, (2**30, 2**30))
    resource.setrlimit(resource.RLIMIT_CPU, (30, 30))


CAPS = {"preexec_fn": capped}
ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1"}  # Each would reserve memory that counts against the cap.


@pytest.fixture(scope="module")
def log(tmp_path_factory):
    return tmp_path_factory.mktemp("server") / "log"


@pytest.fixture(scope="module")
def running(_has_redis, log):
    warm_up()  # Compiling would not fit under the cap.
    port = free_port()
    _, *redis_options = shlex.split(documented("redis-server").removesuffix("&"))
    setting, _, *options = shlex.split(documented("BONDSCOPE_REDIS_URL="))
    variables = {setting.partition("=")[0]: f"redis://127.0.0.1:{port}", **ONE_THREAD}
    options += shlex.split(documented("bondscope --url-prefix"))[1:]
    with (
        log.open("w") as errors,
        redis_server(port, redis_options),
        serving(0, os.environ | variables, options, stderr=errors, **CAPS) as (address, _),
    ):
        yield address


@pytest.fixture
def address(running, log):
    """Whatever a test sends, the server must have nothing to complain of."""
    yield running
    # On a busy machine, Redis can miss its timeout.
    assert [line for line in log.read_text().splitlines() if not line.startswith("Redis is")] == []


def answer(address, output, message):
    return classroom.fetch(address + CALLBACKS, envelope(output, message))["response"][output][
        "data"
    ]


def test_a_class_dragging_sliders_gets_no_errors_and_each_their_own_answers(address):
    users = classroom.hold_class(address, 6, 0.2, BOND)
    assert classroom.faults(users) == []
    assert len({each.digest for user in users for each in user.exchanges}) >= len(users)
    assert "Release to final picture" in classroom.report(users, {})


def test_the_check_of_a_class_notices_a_neighbours_answer(address):
    (user,) = classroom.hold_class(address, 1, 0.001, BOND)
    user.exchanges[0].message["values"]["coupon"] = "7"
    assert "did not get the answer to its own values" in classroom.faults([user])[0]


def test_the_prefix_works_whether_or_not_a_proxy_takes_it_off(address):
    assert address.endswith("/bonds/")
    sources = re.findall(r'(?:src|href)="([^"]*)"', send(address, "/bonds")[1])
    assert all(url.startswith("/bonds/") for url in sources)
    style = next(url for url in sources if ".css" in url)
    for path in (style, "/bonds/health", "/bonds/_jobs/some-job"):
        assert send(address, path) == send(address, path.removeprefix("/bonds"))
        assert "<html" not in send(address, path)[1]


def test_workers_open_the_longest_link_and_explain_a_longer_one(address):
    assert_links_are_taken_up_to_their_limit(address)
    opening = {"name": "open_link", "subject": LONGEST_LINK, "values": BOND}
    outcome = answer(address, "outcome", opening)
    assert (outcome["values"]["title"], outcome["notice"]) == (120 * "x", [])


def test_a_strange_envelope_is_refused(address):
    sound = envelope("reply", {"values": BOND})
    for status, body, headers in [
        (400, "", {}),
        (400, "[]", {}),
        (400, b"\xff{", {}),
        (400, "9" * 5000, {}),
        (400, "[" * 40_000, {}),
        (400, json.dumps(envelope("reply", json.loads("[" * 20 + "]" * 20))), {}),
        (400, json.dumps(sound | {"output": "volatility.value"}), {}),
        (400, json.dumps(sound | {"output": ["reply.data"]}), {}),
        (400, json.dumps(sound | {"inputs": []}), {}),
        (400, json.dumps(sound | {"inputs": [7]}), {}),
        (400, json.dumps({"streamDownlink": 1}), {}),
        (413, "[" + "[]," * 10_000_000 + "[]]", {}),
        (413, "", {"Content_Length": str(LARGEST_REQUEST + 1)}),
        (415, json.dumps(sound), {"Content_Encoding": "gzip"}),
        (415, json.dumps(sound), {"Content_Type": "text/plain"}),
        (200, json.dumps(sound | {"outputs": 1, "state": 2, "changedPropIds": 3}), {}),
    ]:
        assert send(address, CALLBACKS, body, **headers)[0] == status, body[:80]
    for path in ("_dash-component-suites/os/path.js", "assets/../app.py", "_jobs/" + "x" * 65):
        assert send(address, path)[0] == 404, path


def _steps(count):
    return ";".join(f"{3 + n / 1e4}:100" for n in range(count))


def _rates(data, **more):
    file = {"name": "a.csv", "data": base64.b64encode(data).decode(), **more}
    return {"values": BOND | {"page": "market"}, "files": {"rates": file}}


def test_a_strange_or_outsized_request_gets_a_plain_answer(address):
    called = BOND | {"call": "coupon_dates"}
    for words, message in [
        ("the message is not", None),
        ("values is not", {"values": [1]}),
        ("correct: Firm volatility", {"values": {}}),
        ("kappa is not", {"values": BOND | {"kappa": [1]}}),
        ("kappa is not", {"values": BOND | {"kappa": float("nan")}}),
        ("match is not", {"values": BOND | {"match": {}}}),
        ("pinned is not", {"values": BOND | {"pinned": "on"}}),
        ("coupon is not", {"values": BOND | {"pinned": BOND | {"coupon": BOND}}}),
        ("(too long)", {"values": BOND | {"kappa": "1" * 10**7}}),
        ("is not a number", {"values": BOND | {"kappa": "\ud800"}}),
        ("Give 1199 at most", {"values": called | {"call_steps": _steps(1200)}}),
        ("(too long)", {"values": called | {"call_steps": _steps(100_000)}}),
        ("from 1 to 50", {"values": BOND | {"asset_count": 10**9}}),
        ("is not a choice", {"values": BOND | {"tolerance": "1e-12"}}),
        ("is not a choice", {"values": BOND | {"endogenous_engine": "binomial"}}),
        ("a kind of file is not", {"values": BOND, "files": {"../rates": {}}}),
        ("encoding is not", {**_rates(b""), "files": {"rates": {"name": "", "data": "?"}}}),
        ("file of rates is not", _rates(b"", corrections={"encoding": "punycode"})),
        ("is not a correction", _rates(b"", corrections={"colour": "red"})),
        ("more than 1,048,576 rows", _rates(b"a\n" * 3_000_000)),
        ("a line of more than", _rates(b"ab," * 1_000_000)),
    ]:
        assert words in json.dumps(answer(address, "reply", message), ensure_ascii=False), words


def test_a_request_cannot_choose_its_own_amount_of_work(address):
    greedy = dict.fromkeys(("points", "paths", "grid_size"), 10**12)
    sweep = BOND | {"page": "sensitivities"}
    plain = answer(address, "reply", {"values": sweep})
    assert plain["panels"]["sweep"]
    assert (
        answer(address, "reply", {"values": sweep | greedy, **greedy})["panels"] == plain["panels"]
    )


def test_a_strange_or_outsized_action_gets_a_plain_answer(address):
    def file(text):
        return base64.b64encode(text.encode()).decode()

    scenario = json.loads(EXAMPLE.read_text())
    scenario["bond"]["call"]["schedule"] = [{"start": 1, "price": 1}] * 30_000 + [1] * 100
    for words, name, subject in [
        ("name is not", 7, ""),
        ("subject is not", "preset", [1]),
        *(("the button is not", name, "?") for name in ("?", "preset", "lesson", "save_example")),
        ("encoding is not", "open_file", "?"),
        ("over 1 MB", "open_file", file(" " * 2**21)),
        ("nests more than 20", "open_file", file("[" * 500 + "]" * 500)),
        ("from 1 to 1200", "open_file", file(json.dumps(scenario))),
        ("not a known key", "open_file", file('{"firm": {"\\ud800": 1}}')),
        ("none was read", "open_link", "a=1&" * 10**6),
    ]:
        outcome = answer(address, "outcome", {"name": name, "subject": subject, "values": BOND})
        assert words in " ".join(outcome["notice"]), words


def test_the_price_command_refuses_vast_grids_and_path_counts():
    script = """
import sys, app
for engine in ("binomial", "chebyshev", "numeraire", "simulation"):
    option = "--paths" if engine == "simulation" else "--grid-size"
    print(app.main(["price", sys.argv[1], "--engine", engine, option, str(10**12)]))
"""
    command = [sys.executable, "-c", script, EXAMPLE]
    done = subprocess.run(
        command, cwd=ROOT, env=os.environ | ONE_THREAD, capture_output=True, text=True, **CAPS
    )
    assert done.stdout.split() == ["2"] * 4
    assert done.stderr.count("is 1000000000000, but") == 4
