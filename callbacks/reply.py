"""The server's answer to one state of the Compare page's controls."""

from __future__ import annotations

import functools
import logging
from collections.abc import Callable, Mapping
from dataclasses import replace
from time import perf_counter
from typing import Any

import orjson

from callbacks import form, guidance, panels
from callbacks.cache import cache, key_for, remembered
from callbacks.guidance import Props
from pricing.analytics.comparison import Comparison, Question, compare
from pricing.decisions import decides_continuously

DRAFT_TOLERANCE = 2e-3
_FAILED = (
    "Bondscope failed on these inputs, so the charts are from the last ones. Change an input to "
    "carry on; the server's log has the cause."
)
_log = logging.getLogger(__name__)


def answer(request: Mapping[str, Any]) -> dict[str, Any]:
    """Always answers, because the browser sends nothing more until it has heard back.

    Each panel is JSON text of the properties to set. The browser skips one that has not changed.
    """
    values = request.get("values") or {}
    reply: dict[str, Any] = {"number": request.get("number"), "draft": False, "status": ""}
    try:
        question, view = form.read_question(values), form.read_view(values)
        is_draft = _deserves_draft(question, view, request)
        if is_draft:
            question = replace(question, tolerance=DRAFT_TOLERANCE)
        started = perf_counter()
        drawn = _panels(question, view, values, is_draft)
        work_ms = 1000 * (perf_counter() - started)
        return reply | {"draft": is_draft, "panels": drawn, "work_ms": work_ms}
    except form.FormError as error:
        states = guidance.control_props(error.messages, guidance.unused_controls(values), {})
        status = guidance.stale_notice(error.messages)
        return reply | {"status": status, "panels": {"controls": _text(states)}}
    except Exception:
        _log.exception("Could not answer %s", values)
        return reply | {"status": _FAILED, "panels": {}}


def _deserves_draft(question: Question, view: form.View, request: Mapping[str, Any]) -> bool:
    """A slow answer comes first as a draft, so that the charts keep up with a drag."""
    if request.get("settled"):
        return False
    text = question.to_json()
    if view.curve_axis == "maturity":
        return not cache.has(key_for("curves", text, view.curve_axis))
    is_slow = request.get("slow") or decides_continuously(question.endogenous.scenario)
    return bool(is_slow) and not cache.has(key_for("comparison", text))


def _text(props: Props) -> str:
    return orjson.dumps(props, option=orjson.OPT_SERIALIZE_NUMPY).decode()


def _panels(
    question: Question, view: form.View, values: Mapping[str, object], is_draft: bool
) -> dict[str, str]:
    text = question.to_json()

    @functools.cache
    def comparison() -> Comparison:
        return remembered(key_for("comparison", text), lambda: compare(question))

    def panel(name: str, build: Callable[..., Props], *options: object) -> str:
        key = key_for(name, text, *map(str, options))
        return remembered(key, lambda: _text(build(comparison(), *options)))

    time = panels.nearest_date(question.endogenous.scenario.bond, view.map_time)
    wanted: dict[str, tuple[Any, ...]] = {
        "controls": (panels.control_states, guidance.unused_controls(values)),
        "summary": (panels.summary, is_draft),
        "curves": (panels.curve_charts, view.curve_axis),
        "maps": (panels.map_charts, view.map_axis, time),
        "surfaces": (panels.duration_charts, view.surface_style),
    }
    return {name: panel(name, *recipe) for name, recipe in wanted.items()}
