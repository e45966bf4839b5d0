"""`/health`: that the server is alive, and how much work each of its processes holds."""

from __future__ import annotations

import mmap
import os
import struct
import threading
import time
from typing import Any

from flask import Flask, Response, jsonify, request

from callbacks import turns
from callbacks.turns import Load

_ROW = struct.Struct("i?iii")  # a process's id, and its `Load`
_ROWS = 512  # twice the most workers, since gunicorn starts new ones before the old have ended
_SECONDS_BETWEEN_POSTS = 0.2
# Forked workers share this memory, so whichever is asked can speak for all of them.
_board = mmap.mmap(-1, _ROWS * _ROW.size)


def attach(server: Flask) -> None:
    @server.get("/health")
    def health() -> Response:
        posted = {pid: Load(*load) for pid, *load in _ROW.iter_unpack(_board[:]) if pid}
        loads = posted | {os.getpid(): turns.load()}
        is_saturated = any(load.saturated for load in loads.values())
        if "load" in request.args:
            workers = [{"pid": pid, **load._asdict()} for pid, load in sorted(loads.items())]
            response = jsonify(saturated=is_saturated, workers=workers)
            response.status_code = 503 if is_saturated else 200
        else:  # Whatever restarts a server that does not say this must not restart a busy one.
            response = Response("OK", mimetype="text/plain")
        response.headers["Bondscope-Load"] = "saturated" if is_saturated else "normal"
        response.headers["Cache-Control"] = "no-store"
        return response


def _assign_row(arbiter: Any, worker: Any) -> None:
    taken = {other.row for other in arbiter.WORKERS.values()}
    worker.row = min(set(range(_ROWS)) - taken)


def _keep_posting(_arbiter: Any, worker: Any) -> None:
    def post() -> None:
        while True:
            _ROW.pack_into(_board, worker.row * _ROW.size, os.getpid(), *turns.load())
            time.sleep(_SECONDS_BETWEEN_POSTS)

    threading.Thread(target=post, daemon=True).start()


def _clear_row(_arbiter: Any, worker: Any) -> None:
    _ROW.pack_into(_board, worker.row * _ROW.size, 0, False, 0, 0, 0)


GUNICORN_HOOKS = {"pre_fork": _assign_row, "post_fork": _keep_posting, "child_exit": _clear_row}
