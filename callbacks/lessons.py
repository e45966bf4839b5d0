"""Setting the controls for a lesson's step, and computing its words."""

from __future__ import annotations

from typing import Any

from callbacks import form
from callbacks.cache import cached, key_for
from callbacks.control_states import Props
from callbacks.request import solved
from layouts import fields, shell
from layouts.fields.kinds import Values
from layouts.lessons import LESSONS, STEPS
from layouts.pages.learn import lesson_bar
from layouts.presets import scenario_with
from pricing.analytics.comparison import Comparison


def values_at(step_name: str) -> dict[str, Any]:
    name, n = STEPS[step_name]
    lesson = LESSONS[name]
    pinned = fields.scenario_in(values_at(f"{name}-{n}")) if lesson.steps[n].pins else None
    here = {shell.LESSON: step_name, shell.PINNED: pinned}
    return shell.opening_values() | scenario_with(lesson.changes_at(n)) | here


def text_at(step_name: str) -> str:
    name, n = STEPS[step_name]

    def look(**changes: object) -> Comparison:
        return solved(form.read_question(scenario_with(LESSONS[name].changes_at(n) | changes)))

    return cached(key_for("lesson", step_name), lambda: LESSONS[name].steps[n].text(look))


def bar(values: Values) -> tuple[Props, str | None]:
    """The lesson's bar, and the chart to point at."""
    step_name = str(values.get(shell.LESSON))
    if step_name not in STEPS:
        return {"lesson-bar": {"children": []}}, None
    name, n = STEPS[step_name]
    has_strayed = fields.scenario_in(values) != fields.scenario_in(values_at(step_name))
    children = lesson_bar(step_name, text_at(step_name), has_strayed=has_strayed)
    return {"lesson-bar": {"children": children}}, LESSONS[name].steps[n].chart
