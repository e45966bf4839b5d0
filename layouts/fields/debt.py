"""The controls of the firm's debt, when the bond is only one issue of it."""

from __future__ import annotations

from layouts.fields.kinds import Amount, Choice, Number, Off, Values, unit_hint
from pricing.model import limits
from pricing.model.limits import Range


def is_given(values: Values) -> bool:
    return values.get(SHARE.id) == "one_issue"


def hidden_with_it(reason: str) -> Off:
    return Off(is_given, reason, hides=True)


_NEEDED = "It needs a bond that is One issue of the debt, under Firm."
WITH_IT = (Off(lambda values: not is_given(values), _NEEDED, hides=True),)

# fmt: off
SHARE = Choice(
    "firm_debt", "This bond is",
    "In the five papers the bond is all that the firm owes. A real bond is one issue among debt "
    "that is rolled over for ever, and is too small to change when the firm defaults.",
    "all", {"all": "All of the debt", "one_issue": "One issue"}, caption="if changed",
)
FACE = Amount(
    "debt_face", "Total debt",
    "The face of all that the firm owes, in any money, such as 10bn or 750m. Firm value, the "
    "barrier and the fixed cost are per 100 of it, so it changes no price.",
    "100", None, 1, limits.MONEY, unit="", scale=1, path="firm.debt.face", off=WITH_IT,
)
COUPON = Number(
    "debt_coupon", "Debt's coupon", "A year's interest on all of the debt, as a share of its face.",
    "6", Range(0, 15), 0.1, limits.COUPON, path="firm.debt.coupon", off=WITH_IT, shock=1,
    hint=unit_hint("debt_coupon", 0.12, "This is in percent: for 6.5%, type 6.5."),
)
MATURITY = Number(
    "debt_maturity", "Debt's average maturity",
    "At 5 years, a fifth of the debt falls due each year and is replaced at the market price. "
    "Shareholders bear any loss on that, so short debt makes them default sooner.",
    "7", Range(1, 30), 0.25, limits.AVERAGE_MATURITY, unit="yr", scale=1,
    path="firm.debt.average_maturity", off=WITH_IT, shock=1,
)
AHEAD = Number(
    "rank_ahead", "Debt ranking ahead",
    "The share of the firm's debt that is repaid in full before this bond recovers anything.",
    "0", Range(0, 90), 1, limits.FRACTION, part_of="bond.rank.ahead", off=WITH_IT,
    caption="if changed", shock=10,
)
EQUAL = Number(
    "rank_equal", "Debt ranking equally",
    "The share of the firm's debt in this bond's own class. Left empty, it is all that does not "
    "rank ahead. Give less for a bond that has junior debt behind it.",
    "", None, 1, limits.FRACTION, example="60", part_of="bond.rank.equal", off=WITH_IT,
    hint=unit_hint("rank_equal", 1, "This is in percent: for 60%, type 60."),
)
# fmt: on
FIELDS = (SHARE, FACE, COUPON, MATURITY)
RANK = (AHEAD, EQUAL)
