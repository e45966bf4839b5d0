"""The Learn page, and the bar that leads through a lesson on the other pages."""

from __future__ import annotations

from typing import Any

from dash import html

from layouts import parts
from layouts.controls import action
from layouts.lessons import LESSONS, STEPS
from layouts.presets import PRESETS


def lesson_bar(step_name: str, text: str, *, has_strayed: bool) -> list[Any]:
    name, n = STEPS[step_name]
    lesson = LESSONS[name]
    is_last = n + 1 == len(lesson.steps)
    buttons = [
        *([action("Restore this step", "lesson", step_name)] if has_strayed else []),
        action("Back", "lesson", f"{name}-{n}", disabled=n == 0, id="lesson-back"),
        action(
            "Finish" if is_last else "Next",
            "lesson",
            "" if is_last else f"{name}-{n + 2}",
            className="primary",
            id="lesson-next",
        ),
        action("Close", "choose", "lesson="),
    ]
    heading = f"{lesson.title} · step {n + 1} of {len(lesson.steps)}"
    strayed = " · you have changed the bond, so the charts differ from this text" * has_strayed
    words = [html.P(heading + strayed, className="kicker"), html.P(text, id="lesson-text")]
    return [html.Div(words), html.Div(buttons, className="tools")]


def _tile(title: str, text: str, name: str, subject: str) -> html.Button:
    return action([html.B(title), html.Span(text)], name, subject)


_LESSONS = [
    _tile(each.title, f"{each.summary} {len(each.steps)}\u00a0steps.", "lesson", f"{name}-1")
    for name, each in LESSONS.items()
]
_STORIES = [
    _tile(each.name, each.story, "preset", name) for name, each in PRESETS.items() if not each.real
]
_ISSUES = [
    _tile(each.name, f"{each.story} {each.source(each.values)}", "preset", name)
    for name, each in PRESETS.items()
    if each.real
]
PAGE = parts.Page(
    "learn",
    "Learn",
    9,
    [
        parts.introduction(
            "Learn the models by moving them",
            "A lesson sets the sliders for you, one step at a time. Arrow keys and a clicker step "
            "through it. The browser's Back button returns to your own bond.",
        ),
        parts.row("", "Lessons", [], html.Div(_LESSONS, className="tiles")),
        parts.row("", "Bonds to explore", [], html.Div(_STORIES, className="tiles")),
        parts.row("", "One bond among a firm's debt", [], html.Div(_ISSUES, className="tiles")),
    ],
    prices=False,
)
