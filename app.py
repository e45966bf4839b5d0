"""Bondscope's entry point: the dashboard, and the commands."""

from __future__ import annotations

import argparse
import sys
import threading
import webbrowser
from collections.abc import Sequence
from pathlib import Path

import waitress
from dash import Dash
from threadpoolctl import threadpool_limits

from callbacks import cache, jobs, wiring
from callbacks.uploads import LARGEST_REQUEST
from layouts import shell
from pricing import commands
from pricing.jit import kernels_await_compiling
from pricing.warm_up import warm_up

__all__ = ["main", "server"]

_HOST, _DEFAULT_PORT = "127.0.0.1", 8050


def _build() -> Dash:
    dashboard = Dash(
        __name__,
        title="Bondscope",
        update_title=None,
        assets_folder=str(Path(__file__).parent / "assets"),
        health_endpoint="health",
    )
    dashboard.layout = lambda: shell.layout(is_compiling=kernels_await_compiling())
    dashboard.server.config["MAX_CONTENT_LENGTH"] = LARGEST_REQUEST
    cache.attach(dashboard.server)
    jobs.attach(dashboard.server, dashboard.config.routes_pathname_prefix)
    wiring.register(dashboard)
    # The matrices are small, so BLAS threads would only fight the requests for the cores.
    threadpool_limits(1, user_api="blas")
    return dashboard


server = _build().server


def _serve(port: int, open_browser: bool) -> int:
    try:
        listener = waitress.create_server(
            server,
            host=_HOST,
            port=port,
            threads=8,
            max_request_body_size=LARGEST_REQUEST,
            # Past this, waitress would spool a user's upload to disk.
            inbuf_overflow=LARGEST_REQUEST,
        )
    except OSError as error:
        return commands.fail(
            f"cannot listen on port {port}: {error.strerror}. Choose another with --port."
        )
    address = f"http://{_HOST}:{listener.effective_port}/"
    print(f"Bondscope is at {address} (Ctrl+C stops it)", flush=True)
    threading.Thread(target=warm_up, daemon=True).start()
    if open_browser:
        threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
    listener.run()
    return 0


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
    parser.set_defaults(run=lambda options: _serve(options.port, not options.no_browser))
    commands.add_all_to(parser.add_subparsers())
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    options = _parser().parse_args(arguments)
    return int(options.run(options))


if __name__ == "__main__":
    sys.exit(main())
