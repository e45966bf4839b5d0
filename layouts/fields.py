"""Every input of the dashboard, described once for both drawing it and reading it.

Numbers here are as they appear on screen: in percent, or per 100 of face.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

from pricing import limits
from pricing.limits import Range

FACE = 100.0


@dataclass(frozen=True)
class Number:
    id: str
    label: str
    help: str
    start: float
    slider: Range
    step: float
    allowed: Range  # in the library's units
    unit: str = "%"
    scale: float = 100.0  # screen units for each of the library's
    symbol: str = ""  # what follows an underscore is a subscript


@dataclass(frozen=True)
class Choice:
    id: str
    label: str
    help: str
    options: dict[str, str]  # the label of each value
    start_index: int = 0

    @property
    def start(self) -> str:
        return list(self.options)[self.start_index]


Field = Number | Choice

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
PUT = Choice(
    "put", "Put", "When holders may sell the bond back to the issuer at the put price.",
    {"never": "Never", **_STYLES},
)
PUT_START = replace(
    CALL_START, id="put_start", label="Puttable from", start=3,
    help="Years from today until the bond can first be put.",
)
PUT_PRICE = replace(CALL_PRICE, id="put_price", label="Put price", start=90, slider=Range(60, 110))
CONVERSION = Choice(
    "conversion", "Conversion", "When holders may swap the bond for their share of the firm.",
    _STYLES,
)
RATE_MODEL = Choice(
    "rate_model", "Model",
    "Vasicek rates are normal and can be negative. Cox-Ingersoll-Ross (CIR) rates cannot, and "
    "move more when high. Switching rescales the rate volatility so that today's is unchanged.",
    {"vasicek": "Vasicek", "cir": "CIR"},
)
SHORT_RATE = replace(
    THETA, id="short_rate", label="Short rate today", start=4, symbol="r_0",
    help="The riskless interest rate for an instant, continuously compounded.",
)
BARRIER_KIND = Choice(
    "barrier_kind", "Barrier",
    "A constant barrier is that of Longstaff and Schwartz. Schöbel's grows like a riskless "
    "zero-coupon bond, and applies to straight bonds only.",
    {"barrier": "Constant", "growing_barrier": "Growing"},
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
    {"auto": "Auto", "closed_form": "Formula", "spectral": "Spectral", "lattice": "Lattice"},
)
EXOGENOUS_ENGINE = replace(ENDOGENOUS_ENGINE, id="exogenous_engine", label="Exogenous engine")
TOLERANCE = Choice(
    "tolerance", "Tolerance, per 100",
    "Grids are refined until the estimated error of the price is below this.",
    {"1e-3": "0.1", "1e-4": "0.01", "1e-5": "0.001"}, start_index=1,
)

CURVE_AXIS = Choice(
    "curve_axis", "Against", "Everything else is held as it is today, the barrier included.",
    {"firm": "Firm value", "rate": "Short rate", "maturity": "Maturity"},
)
MAP_AXIS = Choice(
    "map_axis", "Against",
    "The host bond makes the same promised payments, with no default and no options. Its price "
    "is high when rates are low.",
    {"rate": "Short rate", "host": "Host price"},
)
SURFACE_STYLE = Choice(
    "surface_style", "Show as", "Both charts share one scale and one point of view.",
    {"surface": "3-D", "contour": "Contours"},
)
# fmt: on

MATCH = "match"
MAP_TIME = "map_time"
MAP_TIME_START = 3.0

MAIN = (VOLATILITY, CORRELATION, KAPPA, THETA, RATE_VOLATILITY, RECOVERY, CONVERSION_RATIO)
GROUPS: dict[str, tuple[Field, ...]] = {
    "Firm": (FIRM_VALUE, PAYOUT),
    "Bond": (
        *(COUPON, MATURITY, FREQUENCY),
        *(CALL, CALL_START, CALL_PRICE),
        *(PUT, PUT_START, PUT_PRICE),
        CONVERSION,
    ),
    "Rates": (RATE_MODEL, SHORT_RATE),
    "Default": (BARRIER_KIND, BARRIER, ENDOGENOUS_BASIS, EXOGENOUS_BASIS, FIXED_COST, REST),
    "Engine": (ENDOGENOUS_ENGINE, EXOGENOUS_ENGINE, TOLERANCE),
}
INPUTS: tuple[Field, ...] = (*MAIN, *(field for group in GROUPS.values() for field in group))
REDEMPTIONS = ((CALL, CALL_START, CALL_PRICE), (PUT, PUT_START, PUT_PRICE))
VIEW = (CURVE_AXIS, MAP_AXIS, SURFACE_STYLE)

UNDER_CIR = {
    RATE_VOLATILITY: replace(
        RATE_VOLATILITY, slider=Range(0, 30), step=0.25, allowed=limits.RATE_VOLATILITY["cir"]
    ),
    THETA: replace(THETA, slider=Range(0, THETA.slider.high)),
    SHORT_RATE: replace(SHORT_RATE, slider=Range(0, SHORT_RATE.slider.high)),
}


def under_model(field: Number, rate_model: object) -> Number:
    return UNDER_CIR.get(field, field) if rate_model == "cir" else field


def opening_values() -> dict[str, object]:
    """What each control holds when the page opens."""
    values: dict[str, object] = {MATCH: [MATCH], MAP_TIME: MAP_TIME_START}
    for field in (*INPUTS, *VIEW):
        values[field.id] = f"{field.start:g}" if isinstance(field, Number) else field.start
    return values
