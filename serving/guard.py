"""Refusing, before Dash sees it, any request that the page would not make.

Dash trusts the envelope of a callback, and fails with a traceback on a strange one.
`callbacks/messages.py` checks the message inside.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import ExitStack
from typing import Any

from dash.exceptions import DependencyException
from flask import Flask, Response, abort, request
from werkzeug.exceptions import HTTPException, NotFound

from callbacks import disconnects, links
from callbacks.admission import AdmissionQueue
from callbacks.portfolio import reply as portfolio
from callbacks.turns import Busy
from callbacks.wiring import QUESTIONS
from pricing import progress
from pricing.model.validation import is_deeper_than

LARGEST_REQUEST = 3 * 34 * 2**20  # three files of 25 MB in base 64, and the controls
# Parsed, "[]," takes thirty times its size, so the size alone does not bound the memory.
_MOST_ITEMS = 50_000
_DEEPEST = 12
_LARGE_REQUEST = 4 * 2**20
_CALLBACKS = "/_dash-update-component"


def attach(server: Flask) -> None:
    server.config["MAX_CONTENT_LENGTH"] = LARGEST_REQUEST

    def guard(route: str, check: Callable[[], object]) -> None:
        dispatch: Callable[[], Any] = server.view_functions[route]
        # Reading a file takes many times its size in memory.
        large_requests = AdmissionQueue(at_once=2)

        def guarded() -> Any:
            size = request.content_length
            if size is not None and size > LARGEST_REQUEST:
                abort(413, f"A request may hold {LARGEST_REQUEST >> 20} MB. Send smaller files.")
            with ExitStack() as held:
                if size is None or size > _LARGE_REQUEST:
                    _await_room(large_requests, held)
                check()
                return dispatch()

        server.view_functions[route] = guarded

    guard(_CALLBACKS, lambda: _rebuild(_body()))
    guard(portfolio.ROUTE, _body)
    server.before_request(_check_link)
    server.register_error_handler(HTTPException, _plainly)
    # Dash lists source maps that it does not ship.
    for missing_script in (DependencyException, FileNotFoundError):
        server.register_error_handler(missing_script, lambda _: _plainly(NotFound()))
    server.after_request(_without_referrer)


def _await_room(queue: AdmissionQueue, held: ExitStack) -> None:
    is_gone = disconnects.watcher()
    try:
        with progress.reporting_to(lambda _: is_gone() and abort(400, "The connection closed.")):
            held.enter_context(queue.admitted())
    except Busy as error:
        abort(429, str(error))


def _check_link() -> None:
    if len(request.query_string) > links.LONGEST_LINK:
        abort(414, links.TOO_LONG)


def _body() -> dict[str, Any]:
    if request.content_encoding or not request.is_json:
        abort(415, "Send uncompressed JSON, as application/json.")
    if sum(map(request.get_data().count, b",[{")) > _MOST_ITEMS:
        abort(413, f"A request may hold {_MOST_ITEMS:,} items. Send fewer.")
    try:
        body = request.get_json(silent=True)
    except RecursionError:
        body = None
    if not isinstance(body, dict) or is_deeper_than(_DEEPEST, body):
        abort(400, f"Send a JSON object, nested no more than {_DEEPEST} deep.")
    return body


def _rebuild(body: dict[str, Any]) -> None:
    """Keep only the message. Flask hands Dash this same object."""
    match body:
        case {"output": str(output), "inputs": [{"value": message}]} if output in QUESTIONS:
            question = QUESTIONS[output]
        case _:
            abort(400, "The server has no such callback. Reload the page.")
    body.clear()
    body.update(
        output=output,
        outputs={"id": output.removesuffix(".data"), "property": "data"},
        inputs=[{"id": question, "property": "data", "value": message}],
        changedPropIds=[f"{question}.data"],
    )


def _plainly(error: HTTPException) -> Response:
    return Response(f"{error.description}\n", error.code, mimetype="text/plain")


def _without_referrer(response: Response) -> Response:
    # A link holds the whole scenario: it is nobody else's business, and can outgrow a header.
    response.headers["Referrer-Policy"] = "strict-origin"
    return response
