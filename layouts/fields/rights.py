"""The controls of the call and the put."""

from __future__ import annotations

from typing import NamedTuple

from layouts.fields.dates import Date
from layouts.fields.kinds import Choice, Field, Number, Off, Values, unit_hint
from layouts.fields.rows import Rows
from layouts.fields.terms import IN_DATES, IN_YEARS, is_dated
from pricing.analytics.comparison import Question
from pricing.model import limits
from pricing.model.limits import Range

STYLES = {"coupon_dates": "Coupon dates", "anytime": "Any time"}
_OPTIONS = {"never": "Never", **STYLES, "dates": "Listed dates only"}
_ABOUT_STYLES = "Each price holds from its date until the next, or with Listed dates on it alone."


class Redemption(NamedTuple):
    """In years the first step has sliders. In dates every step is a row."""

    when: Choice
    start: Number
    price: Number
    later: Rows
    dated: Rows


def _redemption(when: Choice, adjective: str, start: str, price: str, prices: Range) -> Redemption:
    name, key = when.id, f"bond.{when.id}.schedule"
    never = Off(lambda values: values.get(name) == "never", f"Off while {when.label} is Never.")
    hidden = never._replace(when=lambda values: never.when(values) and is_dated(values), hides=True)
    in_years = (hidden, *IN_YEARS, never)

    def too_late(question: Question, _: Values) -> str:
        scenario = question.endogenous.scenario
        if name not in scenario.schedule.live_rights:
            return f"No chance to {name} falls between today and maturity."
        return "A step after maturity has no effect." * bool(scenario.late_strikes(name))

    # fmt: off
    first = Number(
        f"{name}_start", f"{adjective} from",
        f"Years from today until the bond can first be {'called' if name == 'call' else name}.",
        start, Range(0, 30), 0.25, limits.EXERCISE_START, unit="yr", scale=1,
        off=in_years, hint=too_late, shock=1,
    )
    strike = Number(
        f"{name}_price", f"{when.label} price", "Per 100 of face. Accrued interest is paid on top.",
        price, prices, 0.5, limits.STRIKE, unit="", off=in_years, shock=2,
        hint=unit_hint(f"{name}_price", 10, "This is per 100 of face: par is 100."),
    )
    year = Number("", "Year", "", "", None, 1, first.allowed, unit="yr", scale=1)
    paid = Number("", "Price", "", "", None, 1, strike.allowed, unit="")
    later = Rows(
        f"{name}_steps", f"Later {name} prices",
        "For each step: the year that it starts, and its price.",
        "", year, paid, ("5", "101"), limits.MAX_SCHEDULE_LENGTH - 1, part_of=key, off=in_years,
    )
    dated = Rows(
        f"{name}_dates", f"{when.label} schedule",
        "Prices are per 100 of face, and accrued interest is paid on top. A date that has passed "
        "is in force, and a bare number is years. You can paste the rows.",
        "", Date("", "Date", "", "", or_years=year), paid, ("15 Apr 2027", "101"),
        limits.MAX_SCHEDULE_LENGTH, looks_like_decimals=lambda column: min(column) < 10,
        part_of=key, off=(*IN_DATES, hidden), hint=too_late,
    )
    # fmt: on
    return Redemption(when, first, strike, later, dated)


# fmt: off
CALL = _redemption(
    Choice("call", "Call", f"When the issuer may buy the bond back. {_ABOUT_STYLES}",
           "coupon_dates", _OPTIONS),
    "Callable", start="2", price="100", prices=Range(80, 130),
)
PUT = _redemption(
    Choice("put", "Put", f"When holders may sell the bond back to the issuer. {_ABOUT_STYLES}",
           "never", _OPTIONS),
    "Puttable", start="3", price="90", prices=Range(60, 110),
)
MAKE_WHOLE = Number(
    "make_whole_spread", "Make-whole spread",
    "Until its first call price, or to maturity if Call is Never, the issuer may redeem at the "
    "riskless rate plus this. As is usual, the model takes it as never used.",
    "", None, 1, limits.MAKE_WHOLE_SPREAD, unit="bp", scale=1e4, example="50",
    path="bond.call.make_whole_spread",
    hint=unit_hint("make_whole_spread", 2, "This is in basis points: 0.5% is 50."),
)
# fmt: on
REDEMPTIONS = (CALL, PUT)
FIELDS: tuple[Field, ...] = (*CALL, MAKE_WHOLE, *PUT)
