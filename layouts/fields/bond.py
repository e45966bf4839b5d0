"""The bond's controls."""

from __future__ import annotations

from typing import Any

from layouts.fields import debt, rights, terms
from layouts.fields.kinds import Choice, Number, Off, Values, rounded, unit_hint
from layouts.figures.style import round_step
from layouts.text import money
from pricing.analytics.comparison import Question
from pricing.model import limits
from pricing.model.limits import Range

_UNLIKELY_PARITY = 4.0  # times face


def _is_not_convertible(values: Values) -> bool:
    return not debt.is_given(values) and CONVERSION_RATIO.typed(values) == 0


def _is_never_called(values: Values) -> bool:
    return values.get(rights.CALL.when.id) == "never"


def has_no_shares(values: Values) -> bool:
    """A trigger stays in force with no shares, or the price would jump at the slider's end."""
    has_trigger = str(values.get(TRIGGER.id) or "").strip() and not _is_never_called(values)
    return not debt.is_given(values) or (SHARES.typed(values) == 0 and not has_trigger)


def _up_to_twice_par(other: Number, values: Values) -> dict[str, Any]:
    """The scale of the shares or of their price, whichever is not `other`."""
    if not (debt.is_given(values) and (size := other.typed(values))):
        return {}
    at_par = (FACE.typed(values) or 100) / size
    step, shock = (rounded(round_step(at_par, parts)) for parts in (200, 20))
    return {
        "slider": Range(0, rounded(shock * round(2 * at_par / shock))),
        "step": step,
        "shock": shock,
    }


def _shares_scale(values: Values) -> dict[str, Any]:
    return _up_to_twice_par(SHARE_PRICE, values)


def _price_scale(values: Values) -> dict[str, Any]:
    scale = _up_to_twice_par(SHARES, values)
    return scale and scale | {"slider": Range(scale["shock"], scale["slider"].high)}


def _about_shares(question: Question, values: Values) -> str:
    words = f"For each {money(FACE.read(values), 6)} of face."
    if question.endogenous.scenario.schedule.parity > _UNLIKELY_PARITY:
        return f"{words} If your term sheet counts them for more, change Face, under Bond."
    return words


def _about_trigger(question: Question, _: Values) -> str:
    scenario = question.endogenous.scenario
    if not (scenario.bond.call and scenario.bond.call.trigger):
        return ""
    if not scenario.schedule.is_convertible:
        return "With no shares it is never met. Empty it for a call without one."
    return "It stands for “20 days of 30”: the model looks only at the day's share price."


_NO_SHARES = Off(has_no_shares, "Off while Shares per bond is 0.")

# fmt: off
COUPON = Number(
    "coupon", "Coupon", "Interest for a year, as a share of face.",
    "8", Range(0, 15), 0.125, limits.COUPON, path="bond.coupon", shock=1,
    hint=unit_hint("coupon", 0.12, "This is in percent: for 6.5%, type 6.5."),
)
FREQUENCY = Choice(
    "frequency", "Coupons a year",
    "If the bond is all of the debt, shareholders can default whenever a coupon is due. A "
    "continuous coupon is always due.",
    "2", {"1": "1", "2": "2", "4": "4", "12": "12", "continuous": "Continuous"},
    path="bond.frequency",
    hint=lambda question, _: "Every instant is now a coupon date, for options too."
    * question.endogenous.scenario.schedule.pays_continuously,
)
CONVERSION_RATIO = Number(
    "conversion_ratio", "Conversion ratio",
    "The share of the firm that holders own if they convert. At 0 the bond is not convertible.",
    "0.45", Range(0, 0.9), 0.01, limits.FRACTION, unit="", scale=1,
    path="bond.conversion.ratio", absent=0.0, shock=0.05,
    off=(debt.hidden_with_it("One issue converts into shares, so use Shares per bond."),),
)
SHARES = Number(
    "conversion_shares", "Shares per bond",
    "The conversion ratio of a term sheet: the shares that holders get for one bond of the Face "
    "given under Bond. At 0 the bond is not convertible.",
    "0", Range(0, 4), 0.01, limits.SHARES, unit="", scale=1, part_of="bond.conversion.shares",
    off=debt.WITH_IT, hint=_about_shares, caption="if changed", shock=0.1,
    variant=_shares_scale,
)
SHARE_PRICE = Number(
    "share_price", "Share price",
    "Today's, in the money of Face. From here on it moves with the value of the firm's equity. "
    "Changing it leaves the firm's value as it is.",
    "50", Range(5, 200), 0.5, limits.MONEY, unit="", scale=1, path="bond.conversion.share_price",
    off=(*debt.WITH_IT, _NO_SHARES), shock=5, variant=_price_scale,
)
TRIGGER = Number(
    "call_trigger", "Soft-call trigger",
    "The issuer may call only while the share is at this percentage of the conversion price, or "
    "above. It stands for a term sheet's “20 days of 30”.",
    "", None, 1, limits.TRIGGER, example="130", path="bond.call.trigger", hint=_about_trigger,
    off=(*debt.WITH_IT, Off(_is_never_called, "Off while Call is Never."), _NO_SHARES),
)
CONVERSION = Choice(
    "conversion", "Conversion", "When holders may swap the bond for shares.",
    "coupon_dates", rights.STYLES, path="bond.conversion.when",
    off=(Off(_is_not_convertible, "Off while the conversion ratio is 0."),
         _NO_SHARES._replace(when=lambda values: debt.is_given(values) and has_no_shares(values))),
)
FACE = Number(
    "face", "Face, in money",
    "Saved files use it, and Shares per bond are counted for it. Prices on screen are per 100.",
    "100", None, 1, limits.MONEY, unit="", scale=1, path="bond.face", caption="if changed",
)
EXTRA_SPREAD = Number(
    "extra_spread", "Extra spread",
    "The part of the spread that default does not explain, such as liquidity. It is added, "
    "continuously compounded, to the rate at which the bond is discounted.",
    "0", Range(0, 500), 5, limits.EXTRA_SPREAD, unit="bp", scale=1e4,
    path="bond.extra_spread", absent=0.0, caption="if changed", shock=50,
    hint=unit_hint("extra_spread", 2, "This is in basis points: 0.5% is 50."),
)
# fmt: on
GROUP = (
    *(terms.GIVEN_IN, terms.SETTLEMENT, terms.MATURITY_DATE, COUPON, terms.MATURITY, FREQUENCY),
    *(terms.DAY_COUNT, terms.ACCRUES_FROM, terms.FIRST_COUPON),
    *(*rights.FIELDS, CONVERSION, SHARE_PRICE, TRIGGER, *debt.RANK, EXTRA_SPREAD, FACE),
)
