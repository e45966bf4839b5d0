"""The server's answer to one state of the controls. Only the page in view is computed."""

from __future__ import annotations

import logging
from collections.abc import Mapping
from importlib import import_module
from pkgutil import iter_modules
from time import thread_time
from typing import Any

from callbacks import (
    captions,
    control_states,
    curves,
    jobs,
    lessons,
    links,
    messages,
    pages,
    single_flight,
    turns,
)
from callbacks.cache import key_for
from callbacks.request import Request, as_text
from layouts import shell
from layouts.fields.kinds import FormError

_PAGES = {
    each.name: import_module(f"{pages.__name__}.{each.name}")
    for each in iter_modules(pages.__path__)
}
_FAILED = (
    "Bondscope failed on these inputs, so the charts are from the last ones. Change an input to "
    "carry on; the server's log has the cause."
)
_OUT_OF_TIME = (
    f"This was stopped after {jobs.LONGEST_MINUTES} minutes, so the charts are from before. "
    "Choose a wider tolerance, a shorter bond or fewer assets."
)
_log = logging.getLogger(__name__)


def answer(message: object) -> dict[str, Any]:
    """Always answers, because the browser sends nothing more until it has heard back.

    Each panel is JSON text of the properties to set.
    """
    reply: dict[str, Any] = {"number": messages.number_of(message), "status": "", "panels": {}}
    asked: dict[str, Any] = {}
    try:
        asked = messages.checked_request(message)
        jobs.supersede(asked.get("job"), reply["number"])
        with jobs.tracking(asked.get("job")):
            return reply | _answer(asked)
    except jobs.Cancelled:
        return reply
    except jobs.OutOfTime:
        return reply | {"status": _OUT_OF_TIME}
    except turns.Busy as error:
        return reply | {"status": str(error), "retry": True}
    except messages.Malformed as error:
        return reply | {"status": str(error)}
    except Exception:
        _log.exception("Could not answer %.4000s", asked.get("values"))
        return reply | {"status": _FAILED}


def _answer(message: Mapping[str, Any]) -> dict[str, Any]:
    request = Request(message)
    values = request.values
    arranged = control_states.arrangement(request.shown, values, request.off)
    around = {"shell": as_text(arranged | shell.state_props(values))}
    early = {"link": links.query(values), "panels": around}
    jobs.announce(message.get("job"), early)
    # The cache joins identical solves. This also joins what is never cached, such as a fit.
    asked = {name: held for name, held in message.items() if name not in ("number", "job")}
    late = single_flight.run(key_for("request", repr(asked)), lambda: _computed(request))
    return early | late | {"panels": around | late["panels"]}


def _computed(request: Request) -> dict[str, Any]:
    lesson_bar, focus = lessons.bar(request.values)
    always = {"lesson": as_text(lesson_bar), "yield_curve": curves.panel(request.values)}
    module, started = _PAGES.get(request.page.id), thread_time()
    try:
        panels = module.panels(request) if module else {}
    except FormError as error:
        states = control_states.when_refused(request.shown, request.off, error.messages)
        names = control_states.labels((*request.shown, *request.page.fields), error.messages)
        return {
            "focus": focus,
            "status": f"Nothing is recomputed until you correct: {names}.",
            "panels": always | {"controls": as_text(states)},
        }
    return {
        "focus": focus,
        "caption": getattr(module, "caption", captions.caption)(request),
        "draft": request.is_draft,
        "panels": always | panels,
        "work_ms": 1000 * (thread_time() - started),
    }
