"""The WSGI application."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from flask import Flask

from callbacks import cache, grid_scripts, jobs, wiring
from callbacks.portfolio import reply as portfolio
from layouts import shell
from pricing.numerics.jit import kernels_await_compiling
from serving import delivery, guard, health, settings


def build(url_prefix: str | None = None) -> Flask:
    """Raises `CannotServe`."""
    prefix, shared = settings.url_prefix(url_prefix), settings.shared_store()
    with _without_dash_variables():
        dashboard = delivery.StampedDash(
            __name__,
            title="Bondscope",
            update_title=None,
            assets_folder=str(delivery.ASSETS),
            requests_pathname_prefix=prefix,
            suppress_callback_exceptions=True,  # or the page holds a second copy of the layout
        )
    server: Flask = dashboard.server
    server.debug = False  # whatever FLASK_DEBUG says
    dashboard.layout = lambda: shell.layout(is_compiling=kernels_await_compiling())
    cache.attach(server, shared)
    jobs.attach(server)
    health.attach(server)
    portfolio.attach(server)
    grid_scripts.attach(server)
    wiring.register(dashboard)
    guard.attach(server)
    delivery.attach(server)
    server.wsgi_app = _also_under(prefix, server.wsgi_app)  # type: ignore[method-assign,assignment]
    return server


@contextmanager
def _without_dash_variables() -> Iterator[None]:
    """Set for some other app, they would switch on debugging, outside hosts or more routes."""
    names = [name for name in os.environ if name.upper().startswith("DASH_")]
    hidden = {name: os.environ.pop(name) for name in names}
    try:
        yield
    finally:
        os.environ.update(hidden)


def _also_under(prefix: str, application: WSGIApplication) -> WSGIApplication:
    """Some proxies take the prefix off the path and some do not, so both are answered."""
    stem = prefix.rstrip("/")

    def respond(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        path = environ.get("PATH_INFO", "")
        if stem and f"{path}/".startswith(prefix):
            environ |= {"SCRIPT_NAME": stem, "PATH_INFO": path.removeprefix(stem) or "/"}
        return application(environ, start_response)

    return respond
