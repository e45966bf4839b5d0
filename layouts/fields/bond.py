"""The bond's controls."""

from __future__ import annotations

from layouts.fields import rights, terms
from layouts.fields.kinds import Choice, FormError, Number, Off, Values, unit_hint
from pricing.model import limits
from pricing.model.limits import Range


def _is_not_convertible(values: Values) -> bool:
    try:
        return bool(CONVERSION_RATIO.read(values) == 0)
    except FormError:
        return False


# fmt: off
COUPON = Number(
    "coupon", "Coupon", "Interest for a year, as a share of face.",
    "8", Range(0, 15), 0.125, limits.COUPON, path="bond.coupon", shock=1,
    hint=unit_hint("coupon", 0.12, "This is in percent: for 6.5%, type 6.5."),
)
FREQUENCY = Choice(
    "frequency", "Coupons a year",
    "Shareholders can default whenever a coupon is due. A continuous coupon is always due.",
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
)
CONVERSION = Choice(
    "conversion", "Conversion", "When holders may swap the bond for their share of the firm.",
    "coupon_dates", rights.STYLES, path="bond.conversion.when",
    off=(Off(_is_not_convertible, "Off while the conversion ratio is 0."),),
)
FACE = Number(
    "face", "Face, in money",
    "The amount of the whole issue, which saved files use. Figures on screen are per 100 of it.",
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
    *(*rights.FIELDS, CONVERSION, EXTRA_SPREAD, FACE),
)
