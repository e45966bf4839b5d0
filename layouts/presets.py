"""Bonds that tell a story. Each gives only the controls that differ from the opening bond."""

from __future__ import annotations

from typing import Any, NamedTuple

from layouts import fields
from layouts.fields.kinds import Field, Values
from pricing.market import typical_firm
from pricing.market.portfolio_example import CURVE_DATE, PAR_YIELDS, TENORS


class RealData(NamedTuple):
    name: str
    inputs: tuple[Field, ...]


class Preset(NamedTuple):
    name: str
    story: str
    changes: dict[str, object]
    real: tuple[RealData, ...] = ()  # its other inputs are made up

    def source(self, values: Values) -> str:
        """Which inputs are real, of those that `values` still hold."""
        own = self.values
        kept = [x.name for x in self.real if all(values.get(i.id) == own[i.id] for i in x.inputs)]
        if not kept:
            return "None of its real data is left."
        return f"Real: {', and '.join(kept)}. Its other inputs are made up."

    def is_held_by(self, values: Values) -> bool:
        """A link that matches by the barrier does not use the preset's."""
        by, barrier = fields.default.MATCH_BY.id, fields.default.BARRIER.id
        unused = (by, barrier) if values.get(by) == "barrier" else ()
        return all(values.get(k) == held for k, held in self.values.items() if k not in unused)

    @property
    def values(self) -> dict[str, Any]:
        return scenario_with(self.changes)


def scenario_with(changes: dict[str, object]) -> dict[str, Any]:
    held = {name: v if isinstance(v, list) else str(v) for name, v in changes.items()}
    return fields.opening_scenario() | held


STRAIGHT: dict[str, object] = {"call": "never", "conversion_ratio": 0}
TREASURY_DATE = CURVE_DATE.isoformat()
TREASURY_CURVE = fields.curve.POINTS.text(list(zip(TENORS, PAR_YIELDS, strict=True)))
_ONE_ISSUE = STRAIGHT | {
    "firm_debt": "one_issue",
    "recovery": 50,
    "barrier": 90,
    "kappa": 0.05,
    "rate_volatility": 1,
    "curve": TREASURY_CURVE,
    "curve_as_of": TREASURY_DATE,
}
_CURVE = RealData("the Treasury curve", (fields.curve.POINTS,))
_MEAN_FIRM = RealData(
    "the mean leverage, volatility and payout of US firms of this rating (Huang, Nozawa and Shi "
    "2025)",
    (fields.firm.VALUE, fields.firm.VOLATILITY, fields.firm.PAYOUT),
)


def _typical(rating: str, name: str, story: str) -> Preset:
    """A seven-year bond that pays the same coupon as the rest of the debt."""
    firm = typical_firm(rating, fields.FACE)
    owed = firm["debt"]
    held = {
        fields.firm.VALUE: round(firm["value"] / owed["face"], 4),
        fields.firm.VOLATILITY: firm["volatility"],
        fields.firm.PAYOUT: firm["payout"],
        fields.firm.CORRELATION: firm["rate_correlation"],
        fields.debt.COUPON: owed["coupon"],
        fields.debt.MATURITY: owed["average_maturity"],
        fields.bond.COUPON: owed["coupon"],
        fields.terms.MATURITY: 7,
    }
    typed = {field.id: field.text(value) for field, value in held.items()}
    return Preset(f"Typical {name} firm", story, _ONE_ISSUE | typed, (_CURVE, _MEAN_FIRM))


OPENING = "opening"
# The keys appear in links, so they never change. Each barrier is near the one that matches prices
# at the preset's recovery, so that the two models open with about the same.
PRESETS = {
    OPENING: Preset("Callable convertible", "Default, call and conversion all matter at once.", {}),
    "investment_grade": Preset(
        "Investment grade",
        "A lightly indebted firm. Its bond behaves much like a riskless one.",
        STRAIGHT | {"firm_value": 300, "volatility": 22, "coupon": 5.5, "barrier": 89.5},
    ),
    "high_yield": Preset(
        "High yield",
        "A leveraged firm pays a high coupon, and can call after three years.",
        {"conversion_ratio": 0, "firm_value": 165, "volatility": 30, "coupon": 9.5, "maturity": 7}
        | {"call_start": 3, "call_price": 104, "call_steps": "4: 102; 5: 100", "recovery": 50}
        | {"barrier": 90},
    ),
    "distressed": Preset(
        "Distressed",
        "The firm is worth less than its debt, and the bond trades like a claim on its assets.",
        STRAIGHT
        | {"firm_value": 80, "volatility": 35, "recovery": 40, "maturity": 5}
        | {"exogenous_recovery": 25, "barrier": 66.5},
    ),
    "near_call": Preset(
        "Near call",
        "Rates have fallen below the coupon, so the call caps the price and shortens duration.",
        {"conversion_ratio": 0, "firm_value": 260, "coupon": 7, "call_start": 0.5, "theta": 5}
        | {"barrier": 82.5},
    ),
    "convertible": Preset(
        "Convertible",
        "Holders take a low coupon in return for a share of the upside.",
        {"call": "never", "coupon": 2.5, "maturity": 5, "firm_value": 240, "volatility": 35}
        | {"conversion_ratio": 0.35, "payout": 1, "recovery": 50, "barrier": 83},
    ),
    "negative_rates": Preset(
        "Negative rates",
        "With rates below zero the firm has no drift to carry it away from default.",
        STRAIGHT
        | {"short_rate": -0.5, "theta": 0.5, "rate_volatility": 0.8, "coupon": 2}
        | {"firm_value": 220, "payout": 1, "recovery": 50, "barrier": 88},
    ),
    "several_assets": Preset(
        "Several assets",
        "A firm of four correlated assets, which it sells to pay coupons. Priced by simulation.",
        STRAIGHT
        | {"asset_count": 4, "firm_value": 150, "maturity": 5, "frequency": 1}
        | {"tolerance": "1e-3"},
    ),
    "typical_aa": _typical(
        "AA", "AA", "Default explains almost none of the 71 bp that bonds rated AA and up pay."
    ),
    "typical_a": _typical(
        "A", "A", "Default explains under a third of the 99 bp that such bonds pay."
    ),
    "typical_bbb": _typical(
        "BBB", "BBB", "Default takes over a year off the duration that a fixed spread gives."
    ),
    "typical_high_yield": _typical(
        "high_yield", "high-yield", "A seven-year bond with the rate risk of a far shorter one."
    ),
    "soft_call": Preset(
        "Soft-call convertible",
        "One issue converts into shares, and can be called once they are 30% above its conversion "
        "price.",
        _ONE_ISSUE
        | {"firm_value": 400, "volatility": 38, "payout": 1, "correlation": 0.1}
        | {"debt_face": "2bn", "debt_coupon": 4, "debt_maturity": 5}
        | {"face": 1000, "coupon": 1.25, "maturity": 5, "call": "anytime", "call_start": 3}
        | {"conversion": "anytime", "conversion_shares": 12.5, "share_price": 65}
        | {"call_trigger": 130, "barrier": 76.5},
        (_CURVE,),
    ),
}
# A bond that was opened from Your bond says what in it is not real.
ORIGIN = "origin"
ORIGINS = {
    "example": "Opened from the example on Your bond, whose issuer and quote are made up.",
    "fitted": "Opened from Your bond, with the assumptions listed there.",
    "typical": "Opened from Your bond, with the assumptions listed there. A typical firm "
    "stands in for the issuer.",
}


def source_of(values: Values) -> str:
    """It stays through edits, so that the charts do not move at the start of a drag."""
    if origin := ORIGINS.get(str(values.get(ORIGIN))):
        return origin
    preset = PRESETS.get(str(values.get("preset")))
    if not (preset and preset.real and fields.debt.is_given(values)):
        return ""
    return f"From the preset “{preset.name}”. {preset.source(values)}"
