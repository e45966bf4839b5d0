"""The controls of the bond's calendar: its terms in years, or in dates."""

from __future__ import annotations

from contextlib import suppress

from layouts.fields.dates import Date
from layouts.fields.kinds import Choice, FormError, Number, Off, Values, only_if
from pricing.model import contract, limits
from pricing.model.limits import Range


def is_dated(values: Values) -> bool:
    return values.get(GIVEN_IN.id) == "dates"


def _matures_in_years(values: Values) -> bool:
    with suppress(FormError):  # The box gets its own message.
        return isinstance(MATURITY_DATE.read(values), float)
    return False


# fmt: off
GIVEN_IN = Choice(
    "terms", "Terms in",
    "Years count from an unnamed today. Dates are those of a term sheet. Switching converts the "
    "terms, and switching back restores them.",
    "years", {"years": "Years", "dates": "Dates"}, caption="never",
)
IN_YEARS = (Off(is_dated, "The terms are in dates.", hides=True),)
IN_DATES = only_if(GIVEN_IN, "dates", reason="The terms are in years.")
_ACCRUING = (
    *IN_DATES,
    Off(lambda values: values.get("frequency") == "continuous", "Off for a continuous coupon."),
    Off(_matures_in_years, "Off until maturity is a date."),
)
MATURITY = Number(
    "maturity", "Maturity", "Years until face is repaid. Coupon dates count back from then.",
    "10", Range(0.25, 30), 0.25, limits.MATURITY, unit="yr", scale=1,
    path="bond.maturity", off=IN_YEARS, shock=1,
)
SETTLEMENT = Date(
    "settlement", "Settlement",
    "The day on which the bond is paid for, which is the model's today. A coupon due then belongs "
    "to the seller.",
    "", path="settlement", off=IN_DATES,
)
MATURITY_DATE = Date(
    "maturity_date", "Maturity",
    "The day on which face is repaid. Coupon dates count back from it. A bare number is years.",
    "", or_years=MATURITY, path="bond.maturity", off=IN_DATES,
)
DAY_COUNT = Choice(
    "day_count", "Day count",
    "How interest accrues. Most US corporate bonds use 30/360, and most in euros ACT/ACT.",
    "30/360", {name: name for name in contract.DAY_COUNTS}, is_menu=True,
    path="bond.day_count", absent="30/360", off=_ACCRUING,
)
ACCRUES_FROM = Date(
    "accrues_from", "Accrues from",
    "The day on which interest starts. It matters only until the first coupon is paid.",
    "", is_optional=True, path="bond.accrues_from", off=_ACCRUING,
)
FIRST_COUPON = Date(
    "first_coupon", "First coupon",
    "With Accrues from, it gives a short or a long first period. It is one of the dates that "
    "count back from maturity.",
    "", is_optional=True, path="bond.first_coupon", off=_ACCRUING,
)
# fmt: on
