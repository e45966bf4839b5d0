"""The controls that hold the scenario, which all pages share."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from layouts.field_kinds import Choice, Field, Number, Numbers
from pricing.model import limits
from pricing.model.limits import Range

FACE = 100.0


# fmt: off
VOLATILITY = Number(
    "volatility", "Firm volatility",
    "How much the value of the firm's assets moves in a year.",
    25, Range(5, 80), 0.5, limits.VOLATILITY, symbol="σ",
)
CORRELATION = Number(
    "correlation", "Correlation",
    "Between shocks to the firm's value and to the short rate. Below zero, the firm tends to "
    "lose value when rates rise.",
    -0.2, Range(-0.95, 0.95), 0.01, limits.CORRELATION, unit="", scale=1, symbol="ρ",
)
KAPPA = Number(
    "kappa", "Reversion speed",
    "How fast the short rate is pulled to its long-run level. At 0.3, half of a gap closes in "
    "2.3 years.",
    0.3, Range(0.05, 2), 0.01, limits.KAPPA, unit="/yr", scale=1, symbol="κ",
)
THETA = Number(
    "theta", "Long-run rate",
    "The level to which the short rate reverts, under the risk-neutral measure.",
    6, Range(-2, 15), 0.1, limits.RATE, symbol="θ",
)
RATE_VOLATILITY = Number(
    "rate_volatility", "Rate volatility",
    "How much the short rate moves in a year. Under CIR it is multiplied by the root of the rate.",
    2, Range(0, 5), 0.05, limits.RATE_VOLATILITY["vasicek"], symbol="σ_r",
)
RECOVERY = Number(
    "recovery", "Recovery",
    "The share that holders get at default. Each model has its own basis for it, which you can "
    "change under Default.",
    60, Range(0, 100), 1, limits.FRACTION,
)
CONVERSION_RATIO = Number(
    "conversion_ratio", "Conversion ratio",
    "The share of the firm that holders own if they convert. At 0 the bond is not convertible.",
    0.45, Range(0, 0.9), 0.01, limits.FRACTION, unit="", scale=1,
)
FIRM_VALUE = Number(
    "firm_value", "Firm value",
    "The market value of the firm's assets, for each 100 of the bond's face.",
    130, Range(30, 500), 1, limits.FIRM_VALUE_TO_FACE, unit="", symbol="V",
)
PAYOUT = Number(
    "payout", "Payout",
    "The share of its assets that the firm pays out each year.",
    3, Range(0, 15), 0.1, limits.PAYOUT,
)
ASSET_COUNT = Number(
    "asset_count", "Assets",
    "How many assets the firm holds. They are alike unless you list them below. A firm of several "
    "is priced by simulation.",
    1, Range(1, limits.MAX_ASSETS), 1, Range(1, limits.MAX_ASSETS), unit="", scale=1, is_whole=True,
)
ASSET_CORRELATION = Number(
    "asset_correlation", "Asset correlation", "Between the shocks to any two of the assets.",
    0.5, Range(-0.5, 1), 0.01, limits.ASSET_CORRELATION, unit="", scale=1,
)
_ASSET_SIZE = replace(FIRM_VALUE, label="Size", allowed=limits.MONEY, scale=1)
ASSET_LIST = Numbers(
    "asset_list", "Unlike assets",
    "For each asset: its size relative to the others, its volatility and its payout in percent.",
    (_ASSET_SIZE, replace(VOLATILITY, label="Volatility"), PAYOUT), "2: 20: 3; 1: 35: 0",
    limits.MAX_ASSETS,
)
FACE_AMOUNT = Number(
    "face", "Face, in money",
    "The amount of the whole issue, which saved files use. Figures on screen are per 100 of it.",
    100, None, 1, limits.MONEY, unit="", scale=1,
)
COUPON = Number(
    "coupon", "Coupon", "Interest for a year, as a share of face.",
    8, Range(0, 15), 0.125, limits.COUPON,
)
MATURITY = Number(
    "maturity", "Maturity", "Years until face is repaid. Coupon dates count back from then.",
    10, Range(0.25, 30), 0.25, limits.MATURITY, unit="yr", scale=1,
)
FREQUENCY = Choice(
    "frequency", "Coupons a year",
    "Shareholders can default whenever a coupon is due. A continuous coupon is always due.",
    {"1": "1", "2": "2", "4": "4", "12": "12", "continuous": "Continuous"}, start_index=1,
)
_STYLES = {"coupon_dates": "Coupon dates", "anytime": "Any time"}
CALL = Choice(
    "call", "Call", "When the issuer may buy the bond back at the call price.",
    {"never": "Never", **_STYLES}, start_index=1,
)
CALL_START = Number(
    "call_start", "Callable from", "Years from today until the bond can first be called.",
    2, Range(0, 30), 0.25, limits.EXERCISE_START, unit="yr", scale=1,
)
CALL_PRICE = Number(
    "call_price", "Call price", "Per 100 of face. Accrued interest is paid on top.",
    100, Range(80, 130), 0.5, limits.STRIKE, unit="",
)
CALL_STEPS = Numbers(
    "call_steps", "Later call prices", "For each step: the year that it starts, and its price.",
    (replace(CALL_START, label="Year"), CALL_PRICE), "5: 101; 8: 100",
    limits.MAX_SCHEDULE_LENGTH - 1,
)
PUT = Choice(
    "put", "Put", "When holders may sell the bond back to the issuer at the put price.",
    {"never": "Never", **_STYLES},
)
PUT_START = replace(
    CALL_START, id="put_start", label="Puttable from", start=3,
    help="Years from today until the bond can first be put.",
)
PUT_PRICE = replace(CALL_PRICE, id="put_price", label="Put price", start=90, slider=Range(60, 110))
PUT_STEPS = replace(
    CALL_STEPS, id="put_steps", label="Later put prices", example="5: 95; 8: 100",
    parts=(CALL_STEPS.parts[0], PUT_PRICE),
)
CONVERSION = Choice(
    "conversion", "Conversion", "When holders may swap the bond for their share of the firm.",
    _STYLES,
)
RATE_MODEL = Choice(
    "rate_model", "Rate model",
    "Vasicek rates are normal and can be negative. Cox-Ingersoll-Ross (CIR) rates cannot, and "
    "move more when high. Switching rescales the rate volatility so that today's is unchanged.",
    {"vasicek": "Vasicek", "cir": "CIR"},
)
SHORT_RATE = replace(
    THETA, id="short_rate", label="Short rate today", start=4, symbol="r_0",
    help="The riskless interest rate for an instant, continuously compounded.",
)
EXOGENOUS_RULE = Choice(
    "exogenous_rule", "Exogenous rule",
    "The constant barrier is that of Longstaff and Schwartz. Schöbel's grows like a riskless "
    "zero-coupon bond, and applies to straight bonds only. Under Castillo's cash-flow rule the "
    "firm sells assets to pay, and defaults when they do not cover a payment.",
    {"barrier": "Barrier", "growing_barrier": "Growing barrier", "cash_flow": "Cash flow"},
)
CASH_FLOW_TEST = Choice(
    "cash_flow_test", "Assets are tested",
    "Testing after the coupon has been taken out counts it twice, as Castillo's Table 1 does.",
    {"before_coupon": "Before the coupon", "after_coupon": "After it"},
)
BARRIER = Number(
    "barrier", "Barrier level",
    "The firm value, per 100 of face, at which the exogenous model defaults.",
    95, Range(0, 250), 0.5, limits.BARRIER, unit="",
)
_BASES = {"firm": "Firm value", "face": "Face"}
ENDOGENOUS_BASIS = Choice(
    "endogenous_basis", "Endogenous recovery is of",
    "Recovery of face is never more than the firm is worth.", _BASES,
)
EXOGENOUS_BASIS = Choice(
    "exogenous_basis", "Exogenous recovery is of",
    "The host bond makes the same promised payments, with no default and no options.",
    {"host": "Host bond", **_BASES},
)
EXOGENOUS_RECOVERY = Numbers(
    "exogenous_recovery", "Exogenous recovery, if different",
    "In percent. Leave it empty and the Recovery slider drives both models.",
    (RECOVERY,), "50", 1,
)
FIXED_COST = Number(
    "fixed_cost", "Fixed cost of default",
    "Per 100 of face. It comes off any recovery of firm value.",
    0, Range(0, 30), 0.5, Range(0, limits.FIRM_VALUE_TO_FACE.high), unit="",
)
REST = Choice(
    "rest", "What holders do not recover",
    "If shareholders keep the rest of the firm, they choose to default sooner.",
    {"lost": "Is lost", "shareholders": "Goes to shareholders"},
)
ENDOGENOUS_ENGINE = Choice(
    "endogenous_engine", "Endogenous engine",
    "Auto takes a formula where one is exact, and otherwise the fastest engine that meets the "
    "tolerance.",
    {"auto": "Auto", "closed_form": "Formula", "spectral": "Spectral", "lattice": "Lattice",
     "simulation": "Simulation"},
    is_menu=True,
)
EXOGENOUS_ENGINE = replace(ENDOGENOUS_ENGINE, id="exogenous_engine", label="Exogenous engine")
TOLERANCE = Choice(
    "tolerance", "Tolerance, per 100",
    "Grids are refined until the estimated error of the price is below this.",
    {"1e-3": "0.1", "1e-4": "0.01", "1e-5": "0.001"}, start_index=1,
)
# fmt: on

MATCH = "match"

MAIN = (VOLATILITY, CORRELATION, KAPPA, THETA, RATE_VOLATILITY, RECOVERY, CONVERSION_RATIO)
RATES: dict[str, Field] = {
    "model": RATE_MODEL,
    "r0": SHORT_RATE,
    "kappa": KAPPA,
    "theta": THETA,
    "sigma": RATE_VOLATILITY,
}
REDEMPTIONS: tuple[tuple[Choice, Number, Number, Numbers], ...] = (
    (CALL, CALL_START, CALL_PRICE, CALL_STEPS),
    (PUT, PUT_START, PUT_PRICE, PUT_STEPS),
)
GROUPS: dict[str, tuple[Field, ...]] = {
    "Firm": (FIRM_VALUE, PAYOUT, ASSET_COUNT, ASSET_CORRELATION, ASSET_LIST),
    "Bond": (
        *(COUPON, MATURITY, FREQUENCY),
        *(field for right in REDEMPTIONS for field in right),
        *(CONVERSION, FACE_AMOUNT),
    ),
    "Rates": (RATE_MODEL, SHORT_RATE),
    "Default": (
        *(EXOGENOUS_RULE, BARRIER, CASH_FLOW_TEST),
        *(ENDOGENOUS_BASIS, EXOGENOUS_BASIS, EXOGENOUS_RECOVERY, FIXED_COST, REST),
    ),
    "Engine": (ENDOGENOUS_ENGINE, EXOGENOUS_ENGINE, TOLERANCE),
}
INPUTS: tuple[Field, ...] = (*MAIN, *(field for group in GROUPS.values() for field in group))

UNDER_CIR = {
    RATE_VOLATILITY: replace(
        RATE_VOLATILITY, slider=Range(0, 30), step=0.25, allowed=limits.RATE_VOLATILITY["cir"]
    ),
    **{rate: replace(rate, slider=Range(0, 15)) for rate in (THETA, SHORT_RATE)},
}


def under_model(field: Number, rate_model: object) -> Number:
    return UNDER_CIR.get(field, field) if rate_model == "cir" else field


def opening_scenario() -> dict[str, Any]:
    """What each control of the scenario holds when the page opens."""
    return {MATCH: [MATCH], **{field.id: field.opening for field in INPUTS}}


def scenario_in(values: Mapping[str, Any]) -> dict[str, Any]:
    return {name: values.get(name) for name in opening_scenario()}
