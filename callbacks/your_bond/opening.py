"""The side panel's values for a bond that opens on Compare."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from callbacks import loading
from callbacks.your_bond.inputs import Inputs
from layouts import fields, presets, shell
from layouts.fields.kinds import rounded
from layouts.your_bond import fields as f
from pricing import Scenario

# A solver's last digits would only overflow their boxes.
_SOLVED = (
    *(fields.firm.VALUE, fields.firm.VOLATILITY, fields.firm.PAYOUT, fields.firm.CORRELATION),
    fields.bond.EXTRA_SPREAD,
)
# Each would say something of the bond that was there before.
_FORGOTTEN = {shell.PRESET: presets.OPENING, shell.LESSON: "", shell.TITLE: "", shell.PINNED: None}


def on_compare(scenario: Scenario, inputs: Inputs) -> dict[str, Any]:
    """Every control of the scenario, so nothing is left of the bond that was there."""
    bond = scenario.bond
    if bond.conversion:  # Its shares are then the term sheet's.
        conversion = replace(bond.conversion, shares=rounded(inputs.read[f.CONVERSION_RATE]))
        scenario = replace(scenario, bond=replace(bond, face=f.RATE_IS_PER, conversion=conversion))
    values = loading.values_for(scenario)
    values |= {field.id: f"{float(values[field.id]):z.6g}" for field in _SOLVED}
    values[fields.curve.AS_OF.id] = f.CURVE_DATE.text(inputs.read.get(f.CURVE_DATE))
    origin = "fitted" if f.has_share_data(inputs.values) else "typical"
    return values | _FORGOTTEN | {presets.ORIGIN: "example" if inputs.is_example else origin}
