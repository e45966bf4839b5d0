"""Installs the last commit as a user would, outside the checkout, and uses it: make check-install.

It needs the package index and about two minutes, so it is no part of the pytest run.
"""

import json
import os
import re
import shlex
import signal
import subprocess
import sys
import tempfile
import urllib.request
from contextlib import contextmanager
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))
# Root writes to read-only files, unless it gives up the right to.
POWERLESS = ["setpriv", "--bounding-set=-dac_override"] if os.geteuid() == 0 else []
# As the docs spell them, and a test holds these to the docs.
NEW_ENVIRONMENT = "python -m venv .venv"
INSTALLS = BUILD_WHEEL, FROM_WHEEL, FROM_GIT, *FROM_FOLDER = (
    "pip wheel --no-deps --wheel-dir dist .",
    "pip install dist/bondscope-0.1.0-py3-none-any.whl",
    "pip install git+file:///path/to/bondscope",
    "pip install .",
    "pip install '.[serve]'",
    "pip install '.[trace]'",
    "pip install '.[dask]'",
    'pip install ".[dev]"',
)


def run(*command, **options):
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True, **options).stdout


def fetch(url, body=None):
    data = None if body is None else json.dumps(body).encode()
    request = urllib.request.Request(url, data, {"Content-Type": "application/json"})
    with DIRECT.open(request, timeout=300) as response:
        return response.read().decode()


def ask(address, question, answer, **message):
    body = {"output": f"{answer}.data", "inputs": [{"id": question, "value": message}]}
    return json.loads(fetch(f"{address}/_dash-update-component", body))["response"][answer]["data"]


@contextmanager
def serving(*command):
    output = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    with subprocess.Popen(command, process_group=0, **output) as server:
        while not (found := re.search(r"Bondscope is at (\S+)/", line := server.stdout.readline())):
            print(line, end="")
            assert line, "the server ended before it was ready"
        try:
            yield found[1]
        finally:
            os.killpg(server.pid, signal.SIGTERM)


def check_dashboard(address, price):
    linked = re.findall(r'(?:src|href)="(/[^"]*)"', fetch(address))
    served = {
        Path(url.partition("?")[0]).name: fetch(address + url) for url in linked if "ico" not in url
    }
    for asset in Path("source", "assets").iterdir():
        assert served.get(asset.name) == asset.read_text(encoding="utf-8"), f"{asset} is not served"
    values = ask(address, "action", "outcome", name="open_link", values={})["values"]
    reply = ask(address, "request", "reply", values=values, settled=True)
    assert f"{price:.2f}" in reply["panels"].get("summary", ""), reply["status"]


def check_read_only(venv):
    command = [*POWERLESS, "env", f"HOME={venv.parent}", venv / "bin" / "bondscope"]
    run("chmod", "-R", "a-w", venv)
    try:
        probe = subprocess.run([*POWERLESS, "touch", venv / "probe"], capture_output=True)
        assert probe.returncode, "the installation can still be written to"
        figures = json.loads(
            run(*command, "price", "source/examples/callable_convertible.json", "--json")
        )
        assert figures["converged"], figures
        with serving(*command, "--port", "0", "--no-browser") as address:
            check_dashboard(address, figures["clean_price"])
    finally:
        run("chmod", "-R", "u+w", venv)
    return figures["clean_price"]


def main(folder):
    source, venv = folder / "source", folder / ".venv"
    os.chdir(folder)
    run("git", "-c", "advice.detachedHead=false", "clone", "--quiet", ROOT, source)
    for name in ("PYTHONPATH", "NUMBA_CACHE_DIR", "BONDSCOPE_REDIS_URL", "BONDSCOPE_URL_PREFIX"):
        os.environ.pop(name, None)
    run(sys.executable, *NEW_ENVIRONMENT.split()[1:])

    def pip(command):
        words = [word.replace("/path/to/bondscope", str(source)) for word in shlex.split(command)]
        run(venv / "bin" / "pip", "--quiet", *words[1:], cwd=source)

    pip(BUILD_WHEEL)
    for name, command in (("wheel", FROM_WHEEL), ("git URL", FROM_GIT)):
        pip(command)
        price = check_read_only(venv)
        pip("pip uninstall --yes bondscope")
        print(f"From a {name}, read-only: serves the styled dashboard, and prices at {price:.2f}")

    brought = ("app", "gunicorn, redis", "duckdb", "distributed", "pytest")
    for command, modules in zip(FROM_FOLDER, brought, strict=True):
        pip(command)
        run(venv / "bin" / "python", "-c", f"import {modules}")
    with serving(
        "make", "-C", source, "run", f"VENV={venv}", "ARGS=--port 0 --no-browser"
    ) as address:
        assert fetch(f"{address}/health")
    print("Each extra installs, and make run serves")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary))
