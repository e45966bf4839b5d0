"""Bondscope's entry point: the dashboard, and the `price` command."""

from __future__ import annotations

import argparse
import json
import sys
import threading
import webbrowser
from collections.abc import Sequence
from pathlib import Path

import waitress
from dash import Dash
from threadpoolctl import threadpool_limits

from callbacks import cache, jobs, wiring
from layouts import shell
from pricing import Scenario, ScenarioError, price
from pricing.engines import AUTO, ENGINE_NAMES
from pricing.jit import kernels_await_compiling
from pricing.result import DEFAULT_TOLERANCE
from pricing.warm_up import warm_up

__all__ = ["main", "server"]

_HOST, _DEFAULT_PORT = "127.0.0.1", 8050
_ENGINE_OPTIONS = {
    "grid_size": "for chebyshev, binomial and numeraire",
    "paths": "for simulation; by default, enough for the tolerance",
    "seed": "for simulation",
}


def _build() -> Dash:
    dashboard = Dash(
        __name__,
        title="Bondscope",
        update_title=None,
        assets_folder=str(Path(__file__).parent / "assets"),
        health_endpoint="health",
    )
    dashboard.layout = lambda: shell.layout(is_compiling=kernels_await_compiling())
    cache.attach(dashboard.server)
    jobs.attach(dashboard.server, dashboard.config.routes_pathname_prefix)
    wiring.register(dashboard)
    # The matrices are small, so BLAS threads would only fight the requests for the cores.
    threadpool_limits(1, user_api="blas")
    return dashboard


server = _build().server


def _serve(port: int, open_browser: bool) -> int:
    try:
        listener = waitress.create_server(server, host=_HOST, port=port, threads=8)
    except OSError as error:
        return _fail(f"cannot listen on port {port}: {error.strerror}. Choose another with --port.")
    address = f"http://{_HOST}:{listener.effective_port}/"
    print(f"Bondscope is at {address} (Ctrl+C stops it)", flush=True)
    threading.Thread(target=warm_up, daemon=True).start()
    if open_browser:
        threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
    listener.run()
    return 0


def _price(options: argparse.Namespace) -> int:
    path, given = options.file, vars(options)
    settings = {name: given[name] for name in _ENGINE_OPTIONS if given[name] is not None}
    try:
        scenario = Scenario.from_json(path.read_bytes())
        result = price(scenario, options.engine, options.tolerance, **settings)
    except OSError as error:
        return _fail(f"cannot read {path}: {error.strerror}. Give the path of a scenario file.")
    except ScenarioError as error:
        return _fail(f"{path}: {error}")
    figures = result.to_dict()
    if options.json:
        print(json.dumps(figures, indent=2))
    else:
        for name, value in figures.items():
            shown = f"{value:z.8g}" if isinstance(value, float) else json.dumps(value).strip('"')
            print(f"{name:<21}{shown}")
    if not result.converged:
        missed = f"the price missed its tolerance and may be off by {result.error_estimate:.2g}."
        print(f"bondscope: warning: {missed}", file=sys.stderr)
    return 0


def _fail(message: str) -> int:
    print(f"bondscope: {message}", file=sys.stderr)
    return 2


def _port(text: str) -> int:
    if not (text.isdecimal() and int(text) <= 65535):
        raise argparse.ArgumentTypeError(f"{text!r} is no port. Use a whole number up to 65535.")
    return int(text)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="bondscope", description=f"With no command, serves the dashboard on {_HOST}."
    )
    parser.add_argument(
        "--port", type=_port, default=_DEFAULT_PORT, help="default %(default)s; 0 takes a free one"
    )
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")
    command = parser.add_subparsers(dest="command").add_parser(
        "price", help="price a scenario file"
    )
    command.add_argument("file", type=Path, help="a scenario, as JSON")
    command.add_argument("--json", action="store_true", help="print the figures as JSON")
    command.add_argument("--engine", choices=ENGINE_NAMES, default=AUTO)
    command.add_argument(
        "--tolerance",
        type=float,
        default=DEFAULT_TOLERANCE,
        help="as a fraction of face; default %(default)s",
    )
    for name, meaning in _ENGINE_OPTIONS.items():
        command.add_argument(f"--{name.replace('_', '-')}", type=int, metavar="N", help=meaning)
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    options = _parser().parse_args(arguments)
    if options.command == "price":
        return _price(options)
    return _serve(options.port, not options.no_browser)


if __name__ == "__main__":
    sys.exit(main())
