"""What a bond's quote says, in the market's own measures."""

from __future__ import annotations

import datetime as dt
from dataclasses import asdict, dataclass
from typing import NamedTuple

from pricing.errors import ScenarioError, invalid
from pricing.market.oas import option_adjusted
from pricing.market.quote import YIELD, check_yield, yield_remark
from pricing.model import limits, street
from pricing.model.contract import CONTINUOUS, Bond
from pricing.model.dates import Time, date_at
from pricing.model.host import z_spread
from pricing.model.scenario import Scenario
from pricing.model.schedule import coupons_of
from pricing.model.validation import DECIMALS

_PRICE_TO_FACE = limits.Range(1e-6, 1000.0)


class StreetFigures(NamedTuple):
    """Those of `QuoteFigures` that need no curve."""

    clean_price: float
    dirty_price: float
    accrued: float
    yield_to_maturity: float
    yield_to_worst: float
    workout_date: Time
    modified_duration: float
    convexity: float
    dv01: float


@dataclass(frozen=True)
class QuoteFigures:
    """What `analyse_quote` returns. Money is in the units of face, and rates are decimals.

    The yields, and the duration, convexity and DV01 to the yield to maturity, are the street's.
    `z_spread` and `oas` compound continuously. `workout_date` is in years where the maturity is.
    `notes` say why a figure is None, and what else the reader should know.
    """

    clean_price: float
    dirty_price: float
    accrued: float
    yield_to_maturity: float
    yield_to_worst: float
    workout_date: Time
    modified_duration: float
    convexity: float
    dv01: float
    g_spread: float
    z_spread: float
    oas: float | None
    oas_duration: float | None
    make_whole_price: float | None
    converged: bool
    notes: tuple[str, ...]

    def to_dict(self) -> dict[str, object]:
        """The figures as `bondscope quote --json` prints them."""
        date = self.workout_date
        shown = date.isoformat() if isinstance(date, dt.date) else date
        return asdict(self) | {"workout_date": shown, "notes": list(self.notes)}


def analyse_quote(
    scenario: Scenario, *, clean_price: float | None = None, yield_to_maturity: float | None = None
) -> QuoteFigures:
    """The yields, spreads and durations of the scenario's bond at one quote.

    Give `clean_price`, in the money of face, or the street `yield_to_maturity`, as a decimal.
    Spreads are over the scenario's curve, or without one over its rate model's. The firm, the
    default rule and `bond.extra_spread` play no part. Raises `ScenarioError`.
    """
    if not isinstance(scenario, Scenario):
        raise invalid("scenario", scenario, "it must be a Scenario. Use Scenario.from_dict.")
    quoted = street_figures(scenario.bond, scenario.settlement, clean_price, yield_to_maturity)
    clean, rate = quoted.clean_price, quoted.yield_to_maturity
    dirty = clean / scenario.bond.face + scenario.schedule.accrued
    adjusted, make_whole = option_adjusted(scenario, dirty), street.make_whole_price(scenario)
    notes = [adjusted.remark]
    if make_whole is not None and clean > make_whole:
        notes.append("The price is above the make-whole price, at which the issuer can call today.")
    for name in ("call", "put"):
        for start in scenario.late_strikes(name)[:1]:
            notes.append(f"The {name} from {start} follows maturity, so it has no effect.")
    if yield_to_maturity is not None:
        notes.append(yield_remark(rate))
    return QuoteFigures(
        *quoted,
        g_spread=rate - street.par_yield(scenario, scenario.maturity),
        z_spread=z_spread(scenario, dirty).item(),
        oas=adjusted.spread,
        oas_duration=adjusted.duration,
        make_whole_price=make_whole,
        converged=adjusted.converged,
        notes=tuple(filter(None, notes)),
    )


def street_figures(
    bond: Bond, settlement: dt.date | None, price: float | None, rate: float | None = None
) -> StreetFigures:
    """From a clean `price`, or a yield."""
    coupons = coupons_of(bond, settlement)
    accrued = 0.0 if bond.frequency == CONTINUOUS else bond.coupon * coupons.accrued_today
    to_maturity, face = street.payments_of(bond, coupons), bond.face
    clean, rate = _quoted(face, accrued, to_maturity, price, rate)
    dirty, risk = clean / face + accrued, to_maturity.risk_at(rate)
    worst, workout = rate, bond.maturity
    for time, strike in street.calls_for_yield(bond, settlement):
        to_call = street.payments_of(bond, coupons, time, strike).yield_at(dirty)
        if to_call is not None and to_call < worst - 1e-12:
            is_dated = isinstance(workout, dt.date)
            worst, workout = to_call, date_at(time, settlement) if settlement and is_dated else time
    dv01 = 1e-4 * risk.modified_duration * face * dirty
    return StreetFigures(clean, face * dirty, face * accrued, rate, worst, workout, *risk, dv01)


def _quoted(
    face: float,
    accrued: float,
    to_maturity: street.Payments,
    price: float | None,
    rate: float | None,
) -> tuple[float, float]:
    """The clean price in money, and the yield, from whichever is given."""
    if (price is None) == (rate is None):
        raise ScenarioError("A quote is one of clean_price and yield_to_maturity. Give just one.")
    if rate is None:
        allowed = limits.Range(face * _PRICE_TO_FACE.low, face * _PRICE_TO_FACE.high)
        hint = f"It is in the money of bond.face, where par is {face:g}."
        price = limits.checked_number("clean_price", price, allowed, hint)
        if (rate := to_maturity.yield_at(price / face + accrued)) is None:
            raise invalid("clean_price", price, f"no yield is high enough to give it. {hint}")
        return price, rate
    rate = limits.checked_number("yield_to_maturity", rate, YIELD, DECIMALS)
    clean = to_maturity.price_at(rate) - accrued if rate * to_maturity.compounding > -1 else 0.0
    check_yield("yield_to_maturity", rate, clean)
    if clean < _PRICE_TO_FACE.low:
        raise invalid("yield_to_maturity", rate, "no clean price above zero gives it.")
    return face * clean, rate
