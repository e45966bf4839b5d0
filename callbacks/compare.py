"""The Compare page's wiring. The functions that run in the browser are in `assets/`."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

from dash import ClientsideFunction, Dash, Input, Output, State, no_update

from callbacks import form, reply
from layouts import compare as page
from layouts import controls
from layouts import fields as f
from pricing.rates import equivalent_sigma

_STRAIGHT_BOND = {
    f.CALL.id: "never",
    f.PUT.id: "never",
    f.CONVERSION_RATIO.id: "0",
    f.PAYOUT.id: "0",
    f.RATE_MODEL.id: "vasicek",
    f.EXOGENOUS_BASIS.id: "host",
}


def register(app: Dash) -> None:
    for field in f.INPUTS:
        if isinstance(field, f.Number):
            box, slider = field.id, f"{field.id}-slider"
            app.clientside_callback(
                ClientsideFunction("controls", "link"),
                [Output(box, "value"), Output(slider, "value")],
                [Input(box, "value"), Input(slider, "value")],
                [State(slider, "min"), State(slider, "max")],
                prevent_initial_call=True,
            )
    everything = [Input(control, "value") for control in f.opening_values()]
    app.clientside_callback(ClientsideFunction("gate", "changed"), everything)
    app.callback(
        Output(page.REPLY, "data"), Input(page.REQUEST, "data"), prevent_initial_call=True
    )(reply.answer)
    app.clientside_callback(
        ClientsideFunction("gate", "answered"), Input(page.REPLY, "data"), prevent_initial_call=True
    )
    for graph in (*page.CURVES, *page.MAPS, *page.SURFACES):
        app.clientside_callback(
            ClientsideFunction("charts", "moved"),
            Input(graph, "relayoutData"),
            State(graph, "id"),
            prevent_initial_call=True,
        )
    scales = ("min", "max", "step", "marks")
    app.callback(
        Output(f.RATE_VOLATILITY.id, "value", allow_duplicate=True),
        [Output(f"{field.id}-slider", name) for field in f.UNDER_CIR for name in scales],
        Input(f.RATE_MODEL.id, "value"),
        State(f.RATE_VOLATILITY.id, "value"),
        State(f.SHORT_RATE.id, "value"),
        prevent_initial_call=True,
    )(switch_rate_model)
    app.callback(
        [Output(control, "value", allow_duplicate=True) for control in _STRAIGHT_BOND],
        Input(controls.MAKE_STRAIGHT, "n_clicks"),
        State(f.RATE_MODEL.id, "value"),
        prevent_initial_call=True,
    )(make_straight)


def switch_rate_model(model: str, sigma: object, short_rate: object) -> list[Any]:
    """The rate volatility in the new model's terms, then the scales of the rate sliders."""
    before = {f.RATE_MODEL.id: "vasicek" if model == "cir" else "cir", f.RATE_VOLATILITY.id: sigma}
    rescaled: object = no_update
    with suppress(form.FormError):  # The bad box gets its own message.
        old = form.read_number(f.RATE_VOLATILITY, before)
        rate = form.read_number(f.SHORT_RATE, {f.SHORT_RATE.id: short_rate})
        rescaled = f"{f.RATE_VOLATILITY.scale * equivalent_sigma(old, rate, model):.4g}"
    scales = (controls.slider_scale(f.under_model(field, model)) for field in f.UNDER_CIR)
    return [rescaled, *(value for scale in scales for value in scale.values())]


def make_straight(_clicks: int, model: str) -> list[Any]:
    # Setting the rate model to what it already is would rescale the rate volatility.
    return [no_update if value == model else value for value in _STRAIGHT_BOND.values()]
