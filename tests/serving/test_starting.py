"""Starting the server, and what the environment may and may not change."""

import json
import re
import socket
import sys

import pytest

from app import main
from serving import servers

REDIS, SECRET = "BONDSCOPE_REDIS_URL", "BONDSCOPE_CACHE_SECRET"


@pytest.fixture
def started(monkeypatch):
    """The socket's address and the application, in place of running them."""
    seen = []
    monkeypatch.setattr(
        servers,
        "_with_waitress",
        lambda server, listener, *_: seen.extend([listener.getsockname(), server]),
    )
    return seen


def test_no_variable_opens_the_server_up_or_switches_debugging_on(started, monkeypatch):
    for name in ("DEBUG", "UI", "HOT_RELOAD", "PROPS_CHECK", "SERVE_DEV_BUNDLES", "MCP_ENABLED"):
        monkeypatch.setenv(f"DASH_{name}", "true")
    monkeypatch.setenv("dash_assets_external_path", "https://elsewhere.invalid/")
    monkeypatch.setenv("DASH_URL_BASE_PATHNAME", "/other/")
    monkeypatch.setenv("FLASK_DEBUG", "1")
    monkeypatch.setenv("HOST", "0.0.0.0")
    assert main(["--port", "0"]) == 0
    (host, _), server = started
    page = server.test_client().get("/").text
    config = json.loads(re.search(r'id="_dash-config"[^>]*>(.*?)</script>', page, re.S)[1])
    assert host == "127.0.0.1"
    assert not server.debug
    assert not any(config.get(tool) for tool in ("ui", "props_check", "hot_reload"))
    assert not [rule for rule in server.url_map.iter_rules() if "mcp" in rule.rule]
    sources = re.findall(r'(?:src|href)="([^"]*)"', page)
    assert "/assets/gate.js" in "".join(sources)
    assert [url for url in sources if not re.match(r"/\w", url) or ".dev." in url] == []


@pytest.mark.parametrize("workers", [[], ["--workers", "2"]])
def test_a_port_in_use_gets_a_plain_message(capsys, workers):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert main(["--port", str(taken.getsockname()[1]), "--no-browser", *workers]) == 2
    assert "it is in use. Choose another with --port" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("variables", "missing", "options", "words"),
    [
        ({}, ["gunicorn"], ["--workers", "2"], "pip install '.[serve]'"),
        (
            {REDIS: "redis://127.0.0.1:1"},
            ["callbacks.stores.redis_store"],
            [],
            "pip install '.[serve]'",
        ),
        ({REDIS: "hunter2@127.0.0.1"}, [], [], "Write it as redis://"),
        ({REDIS: "redis://127.0.0.1:1?colour=hunter2"}, [], [], "Write it as redis://"),
        ({REDIS: "redis://127.0.0.1:1", SECRET: "hunter2"}, [], [], "Use 32 or more"),
        ({}, [], ["--url-prefix", "/a b/"], "such as /bonds/"),
        ({"BONDSCOPE_URL_PREFIX": "/../"}, [], [], "such as /bonds/"),
    ],
)
def test_a_bad_setting_gets_the_way_out(
    started, monkeypatch, capsys, variables, missing, options, words
):
    for name, value in variables.items():
        monkeypatch.setenv(name, value)
    for module in missing:
        monkeypatch.setitem(sys.modules, module, None)
    assert main(["--port", "0", *options]) == 2
    said = capsys.readouterr().err
    assert words in said
    assert "hunter2" not in said


def test_windows_is_told_how_to_do_without_workers(monkeypatch, capsys):
    monkeypatch.setattr(servers, "sys", type("Windows", (), {"platform": "win32"}))
    assert main(["--workers", "2"]) == 2
    assert "Leave it out to serve from one process" in capsys.readouterr().err
