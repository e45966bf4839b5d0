"""A bond's market quote, and its translation to and from a price."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from pricing.errors import invalid
from pricing.model import limits, street
from pricing.model.contract import CONTINUOUS, FREQUENCIES
from pricing.model.host import host_value
from pricing.model.scenario import Scenario
from pricing.model.validation import DECIMALS, check_choice, check_number
from pricing.model.yields import WORTHLESS, yield_and_duration

QUOTE_KINDS = ("clean_price", "yield", "spread")
STREET = "street"
COMPOUNDINGS = (*FREQUENCIES, CONTINUOUS, STREET)
_PRICE = limits.Range(0.0, limits.MONEY.high)
YIELD = limits.Range(-0.5, 1e6)
# A higher yield is more often a percentage than real, unless the bond is so short that its price
# is still this share of face.
_USUAL_YIELD, _SHORT_BOND_PRICE = 1.0, 0.5
# A `Quote` of a distressed bond is taken at its word up to here.
_DISTRESSED_YIELD = 2.0


@dataclass(frozen=True)
class Quote:
    """A `clean_price` in the money of face, or a `yield` or `spread` as a decimal.

    `compounding` is 1, 2, 4 or 12 times a year, ``continuous`` as on a `Result`, or ``street`` as
    in `analyse_quote`. A spread is the bond's yield less its host's, both compounded that way.
    """

    kind: str
    value: float
    compounding: int | str = CONTINUOUS

    def __post_init__(self) -> None:
        check_choice("quote.kind", self.kind, QUOTE_KINDS)
        is_price = self.kind == "clean_price"
        check_number(self, "quote.value", *((_PRICE, "") if is_price else (YIELD, DECIMALS)))
        if isinstance(self.compounding, bool) or self.compounding not in COMPOUNDINGS:
            rule = "it must be 1, 2, 4, 12 or 'continuous', or 'street'."
            raise invalid("quote.compounding", self.compounding, rule)


def check_yield(field: str, rate: float, clean_price: float, usual: float = _USUAL_YIELD) -> None:
    """Refuses one that seems to be in percent. `clean_price` is its price, per unit of face."""
    if rate > usual and clean_price < _SHORT_BOND_PRICE:
        rule = f"that is {rate:.0%}. {DECIMALS} If it is meant, give the clean price instead."
        raise invalid(field, rate, rule)


def yield_remark(rate: float) -> str | None:
    return f"The yield was read as {rate:.0%}. {DECIMALS}" if rate > _USUAL_YIELD else None


def quoted_price(quote: Quote, scenario: Scenario) -> float:
    """The dirty price, per unit of face, that `quote` stands for."""
    bond = scenario.bond
    if quote.kind == "clean_price":
        return quote.value / bond.face + scenario.schedule.accrued
    price = _price_at(quote, scenario, quote.value + _base_yield(quote, scenario))
    check_yield("quote.value", quote.value, price - scenario.schedule.accrued, _DISTRESSED_YIELD)
    return price


def _price_at(quote: Quote, scenario: Scenario, rate: float) -> float:
    if quote.compounding == STREET:
        return street.payments(scenario).price_at(rate)
    if quote.compounding != CONTINUOUS:
        times_a_year = int(quote.compounding)
        rate = times_a_year * math.log1p(rate / times_a_year)
    times, amounts = scenario.schedule.cash_flows
    return float(amounts @ np.exp(-rate * times))


def in_terms_of(quote: Quote, scenario: Scenario, dirty_price: float) -> float | None:
    """A dirty price per unit of face, quoted as `quote` is. A worthless bond has no yield."""
    bond = scenario.bond
    if quote.kind == "clean_price":
        return bond.face * (dirty_price - scenario.schedule.accrued)
    if dirty_price <= WORTHLESS:
        return None
    figure = _yield(quote, scenario, dirty_price) - _base_yield(quote, scenario)
    return figure if math.isfinite(figure) else None


def _base_yield(quote: Quote, scenario: Scenario) -> float:
    if quote.kind == "yield":
        return 0.0
    host = host_value(scenario, scenario.rate_model.x0)
    return _yield(quote, scenario, float(host))


def _yield(quote: Quote, scenario: Scenario, dirty_price: float) -> float:
    if quote.compounding == STREET:
        found = street.payments(scenario).yield_at(dirty_price)
        return math.inf if found is None else found
    rate = float(yield_and_duration(scenario.schedule.cash_flows, dirty_price)[0])
    if quote.compounding == CONTINUOUS:
        return rate
    times_a_year = int(quote.compounding)
    # A distressed bond that is days from maturity has a yield beyond any float.
    return times_a_year * math.expm1(rate / times_a_year) if rate < 700 else math.inf
