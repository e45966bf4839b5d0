"""The page's callbacks. The functions that run in the browser are in `assets/`."""

from __future__ import annotations

from dash import ClientsideFunction, Dash, Input, Output, State

from callbacks import actions, reply
from layouts import shell
from layouts.field_kinds import Number


def register(app: Dash) -> None:
    for field in shell.FIELDS.values():
        if isinstance(field, Number) and field.slider:
            box, slider = field.id, f"{field.id}-slider"
            app.clientside_callback(
                ClientsideFunction("controls", "link"),
                [Output(box, "value"), Output(slider, "value")],
                [Input(box, "value"), *(Input(slider, name) for name in ("value", "min", "max"))],
                prevent_initial_call=True,
            )
    app.clientside_callback(
        ClientsideFunction("view", "changed"),
        [Input(control, "value") for control in shell.controls_with_values()],
        State(shell.STATE, "data"),
    )
    for question, answer, respond, receiver in (
        (shell.REQUEST, shell.REPLY, reply.answer, "gate"),
        (shell.ACTION, shell.OUTCOME, actions.act, "view"),
    ):
        asked, answered = Input(question, "data"), Input(answer, "data")
        app.callback(Output(answer, "data"), asked, prevent_initial_call=True)(respond)
        app.clientside_callback(
            ClientsideFunction(receiver, "answered"), answered, prevent_initial_call=True
        )
