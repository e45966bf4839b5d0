"""Sending the page's files compressed, and only once.

The page names each file under ``_files/<stamp>/``. The stamp changes with any of them, so a browser
may keep what it finds there for good. It is part of the path because Dash's components and the
table of bonds fetch their own parts from beside themselves.
"""

from __future__ import annotations

import functools
import gzip
import hashlib
import re
from collections.abc import Iterable
from importlib.metadata import version
from pathlib import Path
from typing import Any
from wsgiref.types import StartResponse, WSGIEnvironment

from dash import Dash
from flask import Flask, Response, request

ASSETS = Path(__file__).parents[1] / "assets"
_VERSIONS = repr([version(name) for name in ("dash", "plotly", "dash-ag-grid")])
_FOLDERS = r"(?:assets/|_dash-component-suites/|_grid/|_favicon\.ico)"
_STAMPED = re.compile(rf"/_files/(\w+)(/{_FOLDERS}.*)")
_STAMP_ASKED = "bondscope.stamp"
# Dash puts these on every page: its old table, and what Internet Explorer lacks.
_UNUSED = re.compile(r'<script src="[^"]*/dash/(?:dash_table/|deps/polyfill)[^"]*"></script>\n?')
_TEXT = re.compile(r"text/|application/(json|javascript)")
_FOR_GOOD = "public, max-age=31536000, immutable"
_WORTH_COMPRESSING = 1000  # bytes
_THIS_MACHINE = ("127.0.0.1", "::1")


def stamp() -> str:
    """From contents, since the times of files differ between machines and can outlast a change."""
    digest = hashlib.sha256(_VERSIONS.encode())
    for path in sorted(filter(Path.is_file, ASSETS.iterdir())):
        digest.update(path.name.encode() + path.read_bytes())
    return digest.hexdigest()[:12]


class StampedDash(Dash):
    def interpolate_index(self, *args: Any, **parts: Any) -> str:
        prefix = self.config.requests_pathname_prefix
        folder = f"{prefix}_files/{stamp()}/"
        # `assets/connection.js` reads this, for the scripts that it fetches later.
        parts["metas"] += f'\n<meta name="files" content="{folder}">'
        parts["scripts"] = _UNUSED.sub("", parts["scripts"])
        address = re.compile(rf'"{re.escape(prefix)}({_FOLDERS}[^"?]*)[^"]*"')
        for name in ("css", "scripts", "favicon"):
            parts[name] = address.sub(lambda found: f'"{folder}{found[1]}"', parts[name])
        return str(super().interpolate_index(*args, **parts))  # type: ignore[no-untyped-call]


def attach(server: Flask) -> None:
    application = server.wsgi_app

    def unstamped(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        if found := _STAMPED.fullmatch(environ.get("PATH_INFO", "")):
            environ |= {_STAMP_ASKED: found[1], "PATH_INFO": found[2]}
        return application(environ, start_response)

    server.wsgi_app = unstamped  # type: ignore[method-assign]
    server.after_request(_delivered)


def _delivered(response: Response) -> Response:
    if response.status_code != 200:
        return response
    if request.method == "POST":
        # On one machine, compressing a reply takes longer than sending it.
        if request.remote_addr not in _THIS_MACHINE and not response.is_streamed:
            _compress(response, is_file=False)
        return response
    response.direct_passthrough = False
    # During an upgrade, one release can be asked for the files of another.
    asked = request.environ.get(_STAMP_ASKED)
    if asked and asked == stamp():
        response.headers["Cache-Control"] = _FOR_GOOD
    else:
        response.headers.setdefault("Cache-Control", "no-cache")
    _compress(response, is_file=bool(re.match(f"/{_FOLDERS}", request.path)))
    response.add_etag(overwrite=True)
    response.make_conditional(request)
    return response


def _compress(response: Response, *, is_file: bool) -> None:
    body = response.get_data()
    if len(body) < _WORTH_COMPRESSING or not _TEXT.match(response.mimetype or ""):
        return
    response.vary.add("Accept-Encoding")
    if request.accept_encodings["gzip"]:
        response.set_data(_packed_file(body) if is_file else gzip.compress(body, 1, mtime=0))
        response.content_encoding = "gzip"


@functools.lru_cache(maxsize=64)
def _packed_file(body: bytes) -> bytes:
    return gzip.compress(body, 6, mtime=0)
