"""The page's callbacks. The functions that run in the browser are in `assets/`."""

from __future__ import annotations

from collections.abc import Callable

from dash import ClientsideFunction, Dash, Input, Output

from callbacks import actions, reply
from layouts import shell

_EXCHANGES: tuple[tuple[str, str, Callable[[object], object]], ...] = (
    (shell.REQUEST, shell.REPLY, reply.answer),
    (shell.ACTION, shell.OUTCOME, actions.act),
)
# The input of each callback that runs on the server, by its output.
QUESTIONS = {f"{answer}.data": question for question, answer, _ in _EXCHANGES}


def register(app: Dash) -> None:
    app.clientside_callback(ClientsideFunction("controls", "started"), Input(shell.STATE, "data"))
    # `assets/connection.js` calls these itself.
    for question, answer, respond in _EXCHANGES:
        asked = Input(question, "data")
        app.callback(Output(answer, "data"), asked, prevent_initial_call=True)(respond)
