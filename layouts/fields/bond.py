"""The bond's controls."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from layouts.fields.kinds import Choice, FormError, Number, NumberList, Off, Values
from pricing.analytics.comparison import Question
from pricing.model import limits
from pricing.model.limits import Range

_STYLES = {"coupon_dates": "Coupon dates", "anytime": "Any time"}


class Redemption(NamedTuple):
    """The controls of a call or a put."""

    when: Choice
    start: Number
    price: Number
    later: NumberList


def _redemption(when: Choice, adjective: str, start: str, price: str, prices: Range) -> Redemption:
    name, key = when.id, f"bond.{when.id}.schedule"
    never = (Off(lambda values: values.get(name) == "never", f"Off while {when.label} is Never."),)

    def too_late(question: Question, _: Values) -> str:
        bond = question.endogenous.scenario.bond
        is_dead = (
            getattr(bond, name) and name not in question.endogenous.scenario.schedule.live_rights
        )
        return f"No chance to {name} falls before maturity." if is_dead else ""

    # fmt: off
    first = Number(
        f"{name}_start", f"{adjective} from",
        f"Years from today until the bond can first be {'called' if name == 'call' else name}.",
        start, Range(0, 30), 0.25, limits.EXERCISE_START, unit="yr", scale=1,
        off=never, hint=too_late, shock=1,
    )
    strike = Number(
        f"{name}_price", f"{when.label} price", "Per 100 of face. Accrued interest is paid on top.",
        price, prices, 0.5, limits.STRIKE, unit="", off=never, shock=2,
    )
    later = NumberList(
        f"{name}_steps", f"Later {name} prices",
        "For each step: the year that it starts, and its price.",
        "", (replace(first, label="Year"), strike), f"5: {101 if name == 'call' else 95}; 8: 100",
        limits.MAX_SCHEDULE_LENGTH - 1, part_of=key, off=never,
    )
    # fmt: on
    return Redemption(when, first, strike, later)


def _is_not_convertible(values: Values) -> bool:
    try:
        return bool(CONVERSION_RATIO.read(values) == 0)
    except FormError:
        return False


# fmt: off
COUPON = Number(
    "coupon", "Coupon", "Interest for a year, as a share of face.",
    "8", Range(0, 15), 0.125, limits.COUPON, path="bond.coupon", shock=1,
)
MATURITY = Number(
    "maturity", "Maturity", "Years until face is repaid. Coupon dates count back from then.",
    "10", Range(0.25, 30), 0.25, limits.MATURITY, unit="yr", scale=1,
    path="bond.maturity", shock=1,
)
FREQUENCY = Choice(
    "frequency", "Coupons a year",
    "Shareholders can default whenever a coupon is due. A continuous coupon is always due.",
    "2", {"1": "1", "2": "2", "4": "4", "12": "12", "continuous": "Continuous"},
    path="bond.frequency",
    hint=lambda question, _: "Every instant is now a coupon date, for options too."
    * question.endogenous.scenario.schedule.pays_continuously,
)
CALL = _redemption(
    Choice("call", "Call", "When the issuer may buy the bond back at the call price.",
           "coupon_dates", {"never": "Never", **_STYLES}),
    "Callable", start="2", price="100", prices=Range(80, 130),
)
PUT = _redemption(
    Choice("put", "Put", "When holders may sell the bond back to the issuer at the put price.",
           "never", {"never": "Never", **_STYLES}),
    "Puttable", start="3", price="90", prices=Range(60, 110),
)
CONVERSION_RATIO = Number(
    "conversion_ratio", "Conversion ratio",
    "The share of the firm that holders own if they convert. At 0 the bond is not convertible.",
    "0.45", Range(0, 0.9), 0.01, limits.FRACTION, unit="", scale=1,
    path="bond.conversion.ratio", absent=0.0, shock=0.05,
)
CONVERSION = Choice(
    "conversion", "Conversion", "When holders may swap the bond for their share of the firm.",
    "coupon_dates", _STYLES, path="bond.conversion.when",
    off=(Off(_is_not_convertible, "Off while the conversion ratio is 0."),),
)
FACE = Number(
    "face", "Face, in money",
    "The amount of the whole issue, which saved files use. Figures on screen are per 100 of it.",
    "100", None, 1, limits.MONEY, unit="", scale=1, path="bond.face", caption="if changed",
)
# fmt: on
REDEMPTIONS = (CALL, PUT)
GROUP = (COUPON, MATURITY, FREQUENCY, *CALL, *PUT, CONVERSION, FACE)
