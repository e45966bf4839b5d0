"""The instruments' terms: immutable data that validates itself."""

from __future__ import annotations

from dataclasses import dataclass

from pricing.model import limits
from pricing.model.validation import DECIMALS, OF_FACE, check_choice, check_number

KINDS = ("call", "put")
STYLES = ("european", "american")
UNDERLYINGS = ("outstanding", "new_issue")
SPREAD = limits.Range(-0.2, 1.0)
MARGIN = limits.Range(-0.2, 0.5)
FIXING = limits.Range(-0.2, 1.0)
_YEARS = "It is in years from today."


@dataclass(frozen=True)
class BondOption:
    """The right to buy (``call``) or sell (``put``) the scenario's bond.

    `strike` is a clean price, as a fraction of face: exercise also pays accrued interest. A coupon
    due on the expiry date goes to whoever held the bond before exercise. A ``european`` option is
    exercised at `expiry`, in years; an ``american`` one at any time from today until then.

    An ``outstanding`` bond pays coupons meanwhile. If it defaults or is called, put or converted,
    on or before expiry, the option settles at once: what holders receive, against the strike plus
    the interest accrued or due.

    A ``new_issue`` is issued at exercise, with the scenario's maturity and call and put schedules
    counted from then. Nothing is paid and nothing defaults before that.
    """

    kind: str
    strike: float
    expiry: float
    style: str = "european"
    underlying: str = "outstanding"

    def __post_init__(self) -> None:
        check_choice("option.kind", self.kind, KINDS)
        check_number(self, "option.strike", limits.STRIKE, OF_FACE)
        check_number(self, "option.expiry", limits.MATURITY, _YEARS)
        check_choice("option.style", self.style, STYLES)
        check_choice("option.underlying", self.underlying, UNDERLYINGS)


@dataclass(frozen=True)
class SpreadPut:
    """The right to sell the outstanding bond at a z-spread of `spread`, a decimal.

    The strike is the remaining promised payments, discounted on the riskless curve of the day
    plus `spread`, continuously compounded. So the put pays when the bond's `z_spread` is wider
    than `spread`. Exercise, coupons and a bond that ends early are treated as for a `BondOption`.
    """

    spread: float
    expiry: float
    style: str = "european"

    def __post_init__(self) -> None:
        check_number(self, "option.spread", SPREAD, DECIMALS)
        check_number(self, "option.expiry", limits.MATURITY, _YEARS)
        check_choice("option.style", self.style, STYLES)


@dataclass(frozen=True)
class FloatingRateNote:
    """The scenario's bond, with its fixed coupon replaced by an index plus `margin`.

    The index is the riskless simple rate for one coupon period, set when the period starts and
    paid when it ends. Both are decimals a year, and the coupon has no floor. `fixing` is the index
    already set for the period now running; without it, today's index is used. The bond keeps its
    call, put and conversion, and the firm's decisions respond to the floating coupon.
    """

    margin: float = 0.0
    fixing: float | None = None

    def __post_init__(self) -> None:
        check_number(self, "note.margin", MARGIN, DECIMALS)
        if self.fixing is not None:
            check_number(self, "note.fixing", FIXING, DECIMALS)


Option = BondOption | SpreadPut
Instrument = BondOption | SpreadPut | FloatingRateNote
