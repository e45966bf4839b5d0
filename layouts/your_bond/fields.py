"""The page's own inputs, in the words of a term sheet and a balance sheet.

None is the side panel's, so no other bond can leak into the user's. All start empty. An empty one
is needed, or stands for nothing, or is assumed: see `assumptions`.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from layouts.fields import bond, curve, default, firm, rates, rights, terms
from layouts.fields.dates import Date
from layouts.fields.kinds import Choice, Field, Number, Off, Values, unit_hint
from layouts.text import MULTIPLES, money
from pricing.market import issuers, quote, typical_firm
from pricing.market.issuers import NON_DEFAULT_SPREAD
from pricing.model import limits
from pricing.model.limits import Range

PAGE_ID = "your_bond"
RATE_IS_PER = 1000.0  # the face for which a term sheet counts shares
FLAT_TENORS = (0.5, 30.0)
_THOUSANDS = re.compile(r"[1-9]\d{0,2},\d{3} ?m?")
_Field = TypeVar("_Field", bound=Field)


@dataclass(frozen=True, eq=False)
class Millions(Number):
    """Money, in millions unless it says otherwise, as in "20.8bn"."""

    def parse(self, held: object) -> float | None:
        text = str(held).strip().lower().removeprefix("$")
        if _THOUSANDS.fullmatch(text):  # as a balance sheet prints it; `hint` says so
            text = text.replace(",", "")
        suffix = next((each for each in MULTIPLES if text.endswith(each)), "m")
        number = super().parse(text.removesuffix(suffix)) or 0.0
        return number * MULTIPLES[suffix] * self.scale

    def _refused(self, cause: str) -> ValueError:
        return ValueError(f"{cause} Type an amount in millions, such as 750, or 12.5bn.")

    def described(self, value: float | None) -> str:
        return "" if value is None else money(value, 6)


def _own(field: _Field, name: str = "", **changes: Any) -> _Field:
    """The browser keeps its value, and the page draws it."""
    blank: dict[str, Any] = {"base": "", "opens_on": None, "off": (), "hint": None}
    if isinstance(field, Number):
        blank |= {"slider": None, "variant": None, "shock": None, "is_money": False}
    return replace(field, id=f"your_{name or field.id}", has_control=False, **blank | changes)


def _number(name: str, label: str, help_text: str, allowed: Range, **more: Any) -> Number:
    return _own(Number(name, label, help_text, "", None, 1, allowed), **more)


def _millions(name: str, label: str, help_text: str, least: float, **more: Any) -> Number:
    amount = Millions(name, label, help_text, "", None, 1, Range(least, 1e17), unit="m", scale=1e-6)
    return _own(amount, **more)


def is_filled(field: Field, values: Values) -> bool:
    return bool(field.to_link(values.get(field.id)).strip(";: "))


def has_share_data(values: Values) -> bool:
    return all(is_filled(field, values) for field in SHARE_DATA)


def _unless(condition: Callable[[Values], bool]) -> tuple[Off]:
    return (Off(lambda values: not condition(values), hides=True),)


def _with(field: Field) -> tuple[Off]:
    return _unless(lambda values: is_filled(field, values))


def _replaced_by(field: Field) -> tuple[Off]:
    """For what a fitted firm needs only until `field` is given."""
    return (Off(lambda values: has_share_data(values) and is_filled(field, values), hides=True),)


def _without(choice: Choice, option: str) -> dict[str, str]:
    return {name: label for name, label in choice.options.items() if name != option}


_TYPICAL = _unless(lambda values: not has_share_data(values))

# fmt: off
COUPON = _own(bond.COUPON)
MATURITY = _own(
    terms.MATURITY_DATE, or_years=None,
    help="The day on which face is repaid. Coupon dates count back from it.",
)
SETTLEMENT = _own(terms.SETTLEMENT)
FREQUENCY = _own(
    bond.FREQUENCY, options=_without(bond.FREQUENCY, "continuous"),
    help="How often interest is paid.",
)
DAY_COUNT = _own(terms.DAY_COUNT, absent=None)
ACCRUES_FROM = _own(terms.ACCRUES_FROM)
FIRST_COUPON = _own(terms.FIRST_COUPON)
CALLS = _own(rights.CALL.dated, most=400)
CALL_STYLE = _own(
    rights.CALL.when, label="Callable on", path="bond.call.when", off=_with(CALLS),
    options={"anytime": "Any day", "coupon_dates": "Coupon dates", "dates": "Listed dates"},
)
MAKE_WHOLE = _own(
    rights.MAKE_WHOLE, label="Make-whole call",
    help="The spread over Treasuries at which the issuer may redeem until the first call date, or "
    "to maturity if there is none. As is usual, the model takes it as never used.",
)
PUTS = _own(rights.PUT.dated, most=400)
PUT_STYLE = _own(
    rights.PUT.when, label="Puttable on", path="bond.put.when", off=_with(PUTS),
    options=CALL_STYLE.options,
)
CONVERSION_RATE = _number(
    "conversion_rate", "Shares per 1,000",
    "The conversion rate: the shares that holders may take for each 1,000 of face.",
    Range(1e-6, 1e7), unit="", scale=1, part_of="bond.conversion.shares",
)
SOFT_CALL = _number(
    "soft_call", "Soft call at",
    "The call schedule applies only while the share is at this percentage of the conversion "
    "price, often 130. The model tests one day's price, which stands for “20 days of 30”.",
    limits.TRIGGER, path="bond.call.trigger",
)
CONVERSION_STYLE = _own(
    bond.CONVERSION, label="Converts on", help="When holders may take the shares.",
    options=_without(CALL_STYLE, "dates"), off=_with(CONVERSION_RATE),
)

PRICE = _number(
    "price", "Clean price", "Per 100 of face, without accrued interest.",
    Range(0.01, 100_000), unit="", scale=1,
)
YIELD = _number("yield", "Or its yield", "The street yield to maturity.", quote.YIELD)

CURVE = _own(curve.POINTS, label="Rates by tenor", most=400)
CURVE_KIND = _own(curve.KIND, label="The curve holds", off=_with(CURVE))
CURVE_DATE = _own(curve.AS_OF, off=_with(CURVE))
FLAT_CURVE = _number(
    "flat_curve", "Flat curve at", "The par yield at every tenor, until you give a curve.",
    limits.RATE, off=_unless(lambda values: not is_filled(CURVE, values)),
)

MARKET_VALUE = _millions(
    "market_value", "Equity market value", "Of all of the issuer's shares, in millions.", 1,
)
SHARE_VOLATILITY = _number(
    "share_volatility", "Share volatility",
    "For a year. Type one, such as that implied by its options, or open a file of its prices.",
    Range(0.001, 10),
)
SHARE_PRICE = _number(
    "share_price", "Share price",
    "In the bond's currency. A convertible needs it; for any other bond it counts the shares in "
    "the hedge.",
    Range(1e-6, 1e9), unit="", scale=1, part_of="bond.conversion.share_price",
)
DEBT = _millions(
    "debt", "Total debt", "The face of all of its debt, this bond included, in millions.", 1,
    part_of="firm.debt.face",
)
SHARE_DATA = (MARKET_VALUE, SHARE_VOLATILITY, DEBT)
DEBT_COUPON = _number(
    "debt_coupon", "Debt's avg. coupon", "A year's interest on all of the debt, over its face.",
    limits.COUPON, path="firm.debt.coupon",
)
DEBT_MATURITY = _number(
    "debt_maturity", "Debt's avg. maturity",
    "The model replaces the debt as it matures, for ever. Shorter debt brings default closer.",
    limits.AVERAGE_MATURITY, unit="yr", scale=1, path="firm.debt.average_maturity",
)
DIVIDENDS = _millions(
    "dividends", "Dividends a year",
    "In millions, on all shares. Count steady buybacks too: both take assets out of the firm.", 0,
)
DEBT_AHEAD = _millions(
    "debt_ahead", "Senior to this bond",
    "The part of the total debt that is paid first at default, such as secured loans.", 0,
)
DEBT_BEHIND = _millions(
    "debt_behind", "Junior to this bond",
    "The part of the total debt that is paid after this bond. The rest ranks equally with it.", 0,
)
RATING = _own(Choice(
    "rating", "Rating",
    "The mean US firm of this rating (Huang, Nozawa and Shi, 2025) stands in until you give a "
    "market value, a share volatility and the total debt. It also sets the assumed debt coupon.",
    "", {"AA": "AA or AAA", "A": "A", "BBB": "BBB", "high_yield": "High yield"},
), off=_replaced_by(DEBT_COUPON))
HISTORY_START = _own(Date(
    "history_start", "Use prices from", "The first date to use. Empty takes them all.", "",
    is_optional=True,
))
HISTORY_END = _own(
    HISTORY_START, "history_end", label="Use prices to",
    help="The last date to use. Empty takes them all.",
)

RECOVERY = _own(
    default.RECOVERY, label="Recovery", path="default.recovery.rate",
    help="The share of the firm's assets that is left for all of its creditors at default.",
)
NON_DEFAULT = _own(
    bond.EXTRA_SPREAD, label="Non-default spread", off=_TYPICAL, absent=None,
    help="What the bond pays for other things than default, such as liquidity. A typical firm "
    "takes the value at which default explains all of the remainder.",
)
ASSET_VOLATILITY = _own(firm.VOLATILITY, label="Asset volatility", off=_TYPICAL)
PAYOUT = _own(firm.PAYOUT, off=_TYPICAL)
SHARE_CORRELATION = _number(
    "share_correlation", "Share–rate correlation",
    "Of share returns with changes in the short rate. Type one, or open a rate history beside the "
    "price file. The assets' correlation is then fitted.",
    Range(-1, 1), unit="", scale=1, off=_unless(has_share_data),
)
CORRELATION = _own(
    firm.CORRELATION, label="Asset–rate correlation",
    help="Between shocks to the firm's assets and to the short rate. With share data it is "
    "fitted, unless you type one.",
    off=_replaced_by(SHARE_CORRELATION),
)
RATE_MODEL = _own(
    rates.MODEL,
    help="Either is shifted to fit the curve exactly. Vasicek rates are normal, and CIR rates move "
    "more when high.",
)
KAPPA = _own(rates.KAPPA)
RATE_VOLATILITY = _own(rates.VOLATILITY, help="How much today's short rate moves in a year.")
CIR_FACTOR = _own(
    rates.FACTOR, label="CIR factor", allowed=Range(0.01, limits.RATE.high),
    off=_unless(lambda values: values.get(RATE_MODEL.id) == "cir"),
)
SHARPE_RATIO = _number(
    "sharpe_ratio", "Sharpe ratio",
    "The assets' excess return for each unit of volatility. Only the real-world default "
    "probabilities use it.",
    limits.SHARPE_RATIO, unit="", scale=1,
)
# fmt: on

# Start blank notes the day, so that a link gives the same figures next year.
STARTED_ON = _own(Date("started_on", "Started on", "", "", is_optional=True))
EDITED_EXAMPLE = _own(Choice("example", "Example", "", "", {"edited": "Edited"}))

TERMS = (
    *(COUPON, MATURITY, SETTLEMENT, FREQUENCY, DAY_COUNT, ACCRUES_FROM, FIRST_COUPON),
    *(CALLS, CALL_STYLE, MAKE_WHOLE, PUTS, PUT_STYLE, CONVERSION_RATE, SOFT_CALL, CONVERSION_STYLE),
)
QUOTE = (PRICE, YIELD)
RATES = (CURVE, CURVE_KIND, CURVE_DATE, FLAT_CURVE, RATE_MODEL, KAPPA, RATE_VOLATILITY, CIR_FACTOR)
FIRM = (
    *(*SHARE_DATA, DEBT_COUPON, DEBT_MATURITY, DIVIDENDS, DEBT_AHEAD, DEBT_BEHIND, RATING),
    *(RECOVERY, NON_DEFAULT, ASSET_VOLATILITY, PAYOUT, SHARE_CORRELATION, CORRELATION),
    SHARPE_RATIO,
)
INPUTS: tuple[Field, ...] = (*TERMS, *QUOTE, SHARE_PRICE, *FIRM, *RATES)
HISTORY = (HISTORY_START, HISTORY_END)
ALL: tuple[Field, ...] = (*INPUTS, *HISTORY, STARTED_ON, EDITED_EXAMPLE)

# What an empty control is taken to hold. `assumptions` adds those that depend on others.
ASSUMED: dict[Field, str] = {
    **{FREQUENCY: "2", DAY_COUNT: "30/360", CALL_STYLE: "anytime", PUT_STYLE: "dates"},
    **{CONVERSION_STYLE: "anytime", CURVE_KIND: "par", FLAT_CURVE: "4", RATING: "BBB"},
    **{DEBT_AHEAD: "0", DEBT_BEHIND: "0", CORRELATION: "0", SHARPE_RATIO: "0.22"},
    **{RATE_MODEL: "vasicek", CIR_FACTOR: "4"},
    RECOVERY: RECOVERY.text(issuers.RECOVERY),
    KAPPA: KAPPA.text(issuers.KAPPA),
    RATE_VOLATILITY: RATE_VOLATILITY.text(issuers.RATE_VOLATILITY),
    NON_DEFAULT: NON_DEFAULT.text(NON_DEFAULT_SPREAD),
}
_IN_PERCENT = "This is in percent: for {0}%, type {0}."
_UNIT_HINTS = {
    field: unit_hint(field.id, below, words)
    for field, below, words in (
        (COUPON, 0.12, _IN_PERCENT.format(6.5)),
        (YIELD, 0.2, _IN_PERCENT.format(6.5)),
        (DEBT_COUPON, 0.12, _IN_PERCENT.format(6.5)),
        (FLAT_CURVE, 0.1, _IN_PERCENT.format(4)),
        (SHARE_VOLATILITY, 3, _IN_PERCENT.format(35)),
        (ASSET_VOLATILITY, 0.6, _IN_PERCENT.format(25)),
        (RECOVERY, 1, _IN_PERCENT.format(50)),
        (PRICE, 3, "This is per 100 of face: par is 100."),
        (MAKE_WHOLE, 2, "This is in basis points: 0.5% is 50."),
        (NON_DEFAULT, 2, "This is in basis points: 0.5% is 50."),
    )
}


def hint(field: Field, values: Values, value: Any) -> str:
    """For a `value` that may not be what was meant."""
    if isinstance(field, Millions) and "," in str(values[field.id]):
        return f"Read as {field.described(value)}."
    return _UNIT_HINTS[field](None, values) if field in _UNIT_HINTS else ""


def assumptions(values: Values) -> dict[Field, str]:
    """What each control is taken to hold if it is empty."""
    rating = values.get(RATING.id)
    typical = typical_firm(str(rating) if rating in RATING.options else ASSUMED[RATING])
    found = ASSUMED | {
        DEBT_COUPON: DEBT_COUPON.text(typical["debt"]["coupon"]),
        DEBT_MATURITY: DEBT_MATURITY.text(typical["debt"]["average_maturity"]),
        ASSET_VOLATILITY: ASSET_VOLATILITY.text(typical["volatility"]),
        PAYOUT: PAYOUT.text(typical["payout"]),
    }
    if has_share_data(values):
        found[DIVIDENDS] = "0"
        # Assets that ignore rates would leave a leveraged firm's shares moving with little else.
        del found[CORRELATION]
        if not is_filled(CORRELATION, values):
            found[SHARE_CORRELATION] = "0"
    if today := values.get(CURVE_DATE.id) or values.get(STARTED_ON.id):
        found[SETTLEMENT] = str(today)
    return found
