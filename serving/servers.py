"""Running the application: in this process with waitress, or in several with gunicorn."""

from __future__ import annotations

import ctypes
import errno
import importlib.util
import os
import platform
import socket
import sys
import threading
import webbrowser
from contextlib import suppress

import waitress
from flask import Flask

from callbacks.links import LONGEST_LINK
from callbacks.turns import MOST_REQUESTS
from pricing.commands import warn
from pricing.numerics.jit import kernels_await_compiling
from pricing.warm_up import warm_up
from serving import CannotServe, dashboard, health, settings
from serving.guard import LARGEST_REQUEST

# Beyond those that may wait for a turn, there are some for the guard's queues of large requests,
# and twenty that are always left for cached answers, files, progress and health.
_THREADS = MOST_REQUESTS + 32
# Whatever a browser sends must reach the guard, which explains a link that is too long.
_LONGEST_ADDRESS = 2 * LONGEST_LINK
_SECONDS_TO_FINISH = 10
_M_ARENA_MAX = -8  # from glibc's malloc.h


def serve(
    host: str, port: int, url_prefix: str | None, workers: int | None, *, open_browser: bool
) -> None:
    """Returns when the server is stopped. Raises `CannotServe`."""
    if workers:
        _check_gunicorn()
    prefix = settings.url_prefix(url_prefix)
    _share_one_heap()
    with _listener(host, port) as listener:
        _probe_silent_peers(listener)
        server, address = dashboard.build(prefix), _address(listener) + prefix
        if workers:
            _with_gunicorn(server, listener, address, workers)
        else:
            _with_waitress(server, listener, address, open_browser)


def _check_gunicorn() -> None:
    if sys.platform == "win32":
        raise CannotServe(
            "--workers needs gunicorn, which does not run on Windows. Leave it out to serve from "
            "one process, or use WSL."
        )
    if importlib.util.find_spec("gunicorn") is None:
        raise CannotServe(
            f"--workers needs gunicorn, which is not installed. {settings.INSTALL_EXTRA}"
        )


def _share_one_heap() -> None:
    """glibc gives threads heaps of their own, and each keeps what its largest solve has freed."""
    if platform.libc_ver()[0] == "glibc":
        ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 1)


def _listener(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family, backlog=1024)
    except (OSError, TypeError) as error:
        number = getattr(error, "errno", None)
        if number in (errno.EADDRINUSE, errno.EACCES):
            reason = "it is in use" if number == errno.EADDRINUSE else "that is not permitted"
            message = f"cannot listen on port {port}: {reason}. Choose another with --port."
        else:
            message = (
                f"cannot listen on {host!r}. Give --host an address of this machine, or 0.0.0.0 "
                "for all of them."
            )
        raise CannotServe(message) from None


def _probe_silent_peers(listener: socket.socket) -> None:
    """A lost network closes no connection, but ten seconds of unanswered probes do.

    Connections inherit these options, as far as the system has them.
    """
    listener.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
    for name, value in {"TCP_KEEPIDLE": 4, "TCP_KEEPINTVL": 2, "TCP_KEEPCNT": 3}.items():
        with suppress(AttributeError, OSError):
            listener.setsockopt(socket.IPPROTO_TCP, getattr(socket, name), value)


def _address(listener: socket.socket) -> str:
    host, port, *_ = listener.getsockname()
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def _announce(address: str) -> None:
    print(f"Bondscope is at {address} (Ctrl+C stops it)", flush=True)


def _with_waitress(
    server: Flask, listener: socket.socket, address: str, open_browser: bool
) -> None:
    running = waitress.create_server(
        server,
        sockets=[listener],
        threads=_THREADS,
        connection_limit=400,  # A browser opens six.
        channel_request_lookahead=1,  # or it would not notice a connection that closes
        max_request_header_size=_LONGEST_ADDRESS,
        max_request_body_size=LARGEST_REQUEST,
        # Past these, waitress would spool a user's upload, or the answer to it, to disk.
        inbuf_overflow=LARGEST_REQUEST,
        outbuf_overflow=LARGEST_REQUEST,
    )
    _announce(address)
    threading.Thread(target=warm_up, daemon=True).start()
    if open_browser:
        threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
    running.run()


def _with_gunicorn(server: Flask, listener: socket.socket, address: str, workers: int) -> None:
    from gunicorn.app.base import BaseApplication
    from gunicorn.http import message

    if workers > 1 and not os.environ.get(settings.REDIS_URL):
        warn(
            f"{settings.REDIS_URL} is not set, so each worker caches alone, and progress bars "
            "will be unreliable. Set it to a Redis address."
        )
    if kernels_await_compiling():
        print("First start: compiling the pricing engines.", file=sys.stderr, flush=True)
    warm_up()  # Before the fork, so that the kernels are compiled once and share their memory.
    # gunicorn lowers any limit to this constant, 8,190. Its only other setting is no limit at all.
    message.MAX_REQUEST_LINE = _LONGEST_ADDRESS
    options = {
        "bind": f"fd://{listener.detach()}",
        "workers": workers,
        "worker_class": "gthread",
        "threads": _THREADS,
        "graceful_timeout": _SECONDS_TO_FINISH,
        "limit_request_line": _LONGEST_ADDRESS,
        "forwarder_headers": "",  # The prefix is ours to set, and not a header's.
        "control_socket_disable": True,
        "loglevel": "warning",
        # A worker has nothing to save, and would otherwise finish its solves before Ctrl+C worked.
        "worker_int": lambda _worker: os._exit(0),
        "when_ready": lambda _arbiter: _announce(address),
        **health.GUNICORN_HOOKS,
    }

    class Workers(BaseApplication):  # type: ignore[misc]
        def load_config(self) -> None:
            for name, value in options.items():
                self.cfg.set(name, value)

        def load(self) -> Flask:
            return server

    Workers().run()
