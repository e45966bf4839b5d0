"""Bondscope's entry point: the dashboard, and the commands.

`server` is the dashboard as a WSGI application, for a server of your own.
"""

from __future__ import annotations

import argparse
import functools
import sys
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from threadpoolctl import threadpool_limits

from pricing import commands
from serving import CannotServe

if TYPE_CHECKING:
    from flask import Flask

    server: Flask

__all__ = ["main", "server"]

_MOST_WORKERS = 256

# The matrices are small, so BLAS threads would only fight the requests for the cores.
threadpool_limits(1, user_api="blas")


@functools.cache
def __getattr__(name: str) -> Flask:
    """`server` is built on first use, so that the commands need neither Dash nor its settings."""
    if name != "server":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from serving import dashboard

    return dashboard.build()


def _serve(options: argparse.Namespace) -> int:
    from serving import servers

    where = (options.host, options.port, options.url_prefix)
    try:
        servers.serve(*where, options.processes, open_browser=not options.no_browser)
    except CannotServe as error:
        return commands.fail(str(error))
    except KeyboardInterrupt:
        pass
    return 0


def _whole_number(low: int, high: int) -> Callable[[str], int]:
    def read(text: str) -> int:
        if not (text.isdecimal() and len(text) < 10 and low <= int(text) <= high):
            raise argparse.ArgumentTypeError(
                f"{text!r} is not a whole number from {low} to {high}."
            )
        return int(text)

    return read


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="bondscope", description="With no command, serves the dashboard."
    )
    parser.add_argument(
        "--host", default="127.0.0.1", help="default %(default)s; 0.0.0.0 lets other machines in"
    )
    parser.add_argument(
        "--port",
        type=_whole_number(0, 65535),
        default=8050,
        help="default %(default)s; 0 takes a free one",
    )
    parser.add_argument(
        "--workers",
        dest="processes",  # `price` has a --workers of its own.
        type=_whole_number(1, _MOST_WORKERS),
        metavar="N",
        help="serve from N processes with gunicorn, and open no browser",
    )
    parser.add_argument("--url-prefix", metavar="PATH", help="behind a proxy, such as /bonds/")
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")
    parser.set_defaults(run=_serve)
    commands.add_all_to(parser.add_subparsers())
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    options = _parser().parse_args(arguments)
    return int(options.run(options))


if __name__ == "__main__":
    sys.exit(main())
