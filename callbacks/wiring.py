"""The page's callbacks. The functions that run in the browser are in `assets/`."""

from __future__ import annotations

from collections.abc import Callable

from dash import ClientsideFunction, Dash, Input, Output, State

from callbacks import actions, reply
from layouts import shell
from layouts.fields.kinds import Number

_EXCHANGES: tuple[tuple[str, str, Callable[[object], object], str], ...] = (
    (shell.REQUEST, shell.REPLY, reply.answer, "gate"),
    (shell.ACTION, shell.OUTCOME, actions.act, "view"),
)
# The input of each callback that runs on the server, by its output.
QUESTIONS = {f"{answer}.data": question for question, answer, *_ in _EXCHANGES}


def register(app: Dash) -> None:
    # One callback keeps boxes and sliders in step and tells the view: each more would slow a drag.
    numbers = [each for each in shell.FIELDS.values() if isinstance(each, Number) and each.slider]
    boxes, rescaled = [each.id for each in numbers], [each.id for each in numbers if each.variant]
    sliders = [f"{box}-slider" for box in boxes]
    app.clientside_callback(
        ClientsideFunction("controls", "changed"),
        [Output(name, "value") for name in (*boxes, *sliders)],
        [Input(name, "value") for name in (*shell.controls_with_values(), *sliders)]
        + [Input(f"{box}-slider", end) for box in rescaled for end in ("min", "max")],
        [State(slider, end) for slider in sliders for end in ("min", "max")]
        + [State(shell.STATE, "data")],
    )
    for question, answer, respond, receiver in _EXCHANGES:
        asked, answered = Input(question, "data"), Input(answer, "data")
        app.callback(Output(answer, "data"), asked, prevent_initial_call=True)(respond)
        app.clientside_callback(
            ClientsideFunction(receiver, "answered"), answered, prevent_initial_call=True
        )
