"""The server's answer to one state of the controls. Only the page in view is computed."""

from __future__ import annotations

import logging
from collections.abc import Callable, Mapping
from time import perf_counter
from typing import Any

from callbacks import captions, guidance, jobs, lessons, links
from callbacks.boxes import FormError
from callbacks.pages import (
    compare,
    convergence,
    hedging,
    instruments,
    market,
    papers,
    sensitivities,
)
from callbacks.request import Request, as_text
from layouts import shell

_PAGES: dict[str, Callable[[Request], dict[str, str]]] = {
    module.__name__.rpartition(".")[2]: module.panels
    for module in (compare, sensitivities, hedging, market, instruments, convergence, papers)
} | {"learn": lambda request: {}}
_FAILED = (
    "Bondscope failed on these inputs, so the charts are from the last ones. Change an input to "
    "carry on; the server's log has the cause."
)
_log = logging.getLogger(__name__)


def answer(message: Mapping[str, Any]) -> dict[str, Any]:
    """Always answers, because the browser sends nothing more until it has heard back.

    Each panel is JSON text of the properties to set.
    """
    reply: dict[str, Any] = {"number": message.get("number"), "status": "", "panels": {}}
    try:
        with jobs.tracking(message.get("job")):
            return reply | _answer(message)
    except jobs.Cancelled:
        return reply
    except Exception:
        _log.exception("Could not answer %.4000s", message.get("values"))
        return reply | {"status": _FAILED}


def _answer(message: Mapping[str, Any]) -> dict[str, Any]:
    request = Request(message)
    values = request.values
    always = {"frame": as_text(guidance.slider_scales(values) | shell.state_props(values))}
    reply: dict[str, Any] = {"link": links.query(values), "panels": always}
    jobs.announce(message.get("job"), reply)
    lesson_bar, reply["focus"] = lessons.bar(values)
    always["lesson"] = as_text(lesson_bar)
    started = perf_counter()
    try:
        panels = _PAGES[request.page.id](request)
    except FormError as error:
        states = guidance.control_props(request.shown, error.messages, request.unused, {})
        names = guidance.labels((*request.shown, *request.page.fields), error.messages)
        return reply | {
            "status": f"Nothing is recomputed until you correct: {names}.",
            "panels": always | {"controls": as_text(states)},
        }
    return reply | {
        "caption": captions.caption(request),
        "draft": request.is_draft,
        "panels": always | panels,
        "work_ms": 1000 * (perf_counter() - started),
    }
