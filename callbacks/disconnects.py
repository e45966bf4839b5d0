"""Whether the browser that sent this request has closed its connection."""

from __future__ import annotations

import socket
from collections.abc import Callable

from flask import has_request_context, request


def watcher() -> Callable[[], bool]:
    """WSGI has no way to tell, so under a server that offers none the answer is always no."""
    environ = request.environ if has_request_context() else {}
    if (connection := environ.get("gunicorn.socket")) is not None:
        return lambda: _is_closed(connection)
    found: Callable[[], bool] = environ.get("waitress.client_disconnected", lambda: False)
    return found


def _is_closed(connection: socket.socket) -> bool:
    try:
        return not connection.recv(1, socket.MSG_PEEK | socket.MSG_DONTWAIT)
    except (BlockingIOError, ValueError):  # It is open, or has TLS and so takes no flags.
        return False
    except OSError:
        return True
