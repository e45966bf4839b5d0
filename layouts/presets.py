"""Bonds that tell a story. Each gives only the controls that differ from the opening bond."""

from __future__ import annotations

from typing import Any, NamedTuple

from layouts import fields


class Preset(NamedTuple):
    name: str
    story: str
    changes: dict[str, object]

    @property
    def values(self) -> dict[str, Any]:
        return scenario_with(self.changes)


def scenario_with(changes: dict[str, object]) -> dict[str, Any]:
    held = {name: v if isinstance(v, list) else str(v) for name, v in changes.items()}
    return fields.opening_scenario() | held


STRAIGHT: dict[str, object] = {"call": "never", "conversion_ratio": 0}
OPENING = "opening"
# The keys appear in links, so they never change.
PRESETS = {
    OPENING: Preset("Callable convertible", "Default, call and conversion all matter at once.", {}),
    "investment_grade": Preset(
        "Investment grade",
        "A lightly indebted firm. Its bond behaves much like a riskless one.",
        STRAIGHT | {"firm_value": 300, "volatility": 22, "coupon": 5.5, "barrier": 75},
    ),
    "high_yield": Preset(
        "High yield",
        "A leveraged firm pays a high coupon, and can call after three years.",
        {"conversion_ratio": 0, "firm_value": 165, "volatility": 30, "coupon": 9.5, "maturity": 7}
        | {"call_start": 3, "call_price": 104, "call_steps": "4: 102; 5: 100", "recovery": 50},
    ),
    "distressed": Preset(
        "Distressed",
        "The firm is worth less than its debt, and the bond trades like a claim on its assets.",
        STRAIGHT
        | {"firm_value": 80, "volatility": 35, "recovery": 40, "maturity": 5}
        | {"exogenous_recovery": 25, "barrier": 50},
    ),
    "near_call": Preset(
        "Near call",
        "Rates have fallen below the coupon, so the call caps the price and shortens duration.",
        {"conversion_ratio": 0, "firm_value": 260, "coupon": 7, "call_start": 0.5, "theta": 5},
    ),
    "convertible": Preset(
        "Convertible",
        "Holders take a low coupon in return for a share of the upside.",
        {"call": "never", "coupon": 2.5, "maturity": 5, "firm_value": 240, "volatility": 35}
        | {"conversion_ratio": 0.35, "payout": 1, "recovery": 50},
    ),
    "negative_rates": Preset(
        "Negative rates",
        "With rates below zero the firm has no drift to carry it away from default.",
        STRAIGHT
        | {"short_rate": -0.5, "theta": 0.5, "rate_volatility": 0.8, "coupon": 2}
        | {"firm_value": 220, "payout": 1, "recovery": 50},
    ),
    "several_assets": Preset(
        "Several assets",
        "A firm of four correlated assets, which it sells to pay coupons. Priced by simulation.",
        STRAIGHT
        | {"asset_count": 4, "firm_value": 150, "maturity": 5, "frequency": 1}
        | {"tolerance": "1e-3"},
    ),
}
