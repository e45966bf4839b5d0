"""A bond's clean price: as listed, or from its dirty price, its market value or its yield."""

from __future__ import annotations

import datetime as dt
import re
from collections import Counter
from collections.abc import Mapping
from statistics import median
from typing import Any

from pricing.errors import ScenarioError
from pricing.market.reading.cells import Row
from pricing.market.reading.holdings.columns import YIELD, missing_column
from pricing.market.reading.holdings.listing import Listing
from pricing.market.reading.holdings.sizes import AGREEING, Size, Sizes
from pricing.market.reading.numbers import shifted
from pricing.market.reading.questions import AmbiguousInput, quoted
from pricing.model import street
from pricing.model.scenario import Scenario

# Powers of ten that turn a price in each unit into one per 100 of face.
PRICE_UNITS = {"per_100": 0, "per_1": 2, "per_1000": -1}
_THIRTY_SECONDS = re.compile(r"(\d{1,3})[-':]([0-2]\d|3[01])(?:(\+)|([0-7])| ([1357]/[248]))?")
_USUAL_PRICES = (5.0, 250.0)  # of a list's median bond
_HIGHEST_PRICE = 400.0
_SOURCES = ("price", "dirty_price", "market_value", "yield")


class Quotes:
    def __init__(
        self, listing: Listing, sizes: Sizes, settlement: dt.date, currencies: Counter[str]
    ) -> None:
        self._listing, self._sizes, self._settlement = listing, sizes, settlement
        columns = listing.columns
        sources = [
            meaning
            for meaning in _SOURCES
            if meaning in columns.found and (meaning != "market_value" or sizes.pars is not None)
        ]
        chosen = [m for m in sources if m != "market_value" and columns.heading(m).rank < 0]
        if not sources:
            raise self._no_price()
        self._source = (chosen or sources)[0]
        self._index = listing.use_all(self._source)[0]
        self._places, name = 0, quoted(columns.name(self._source))
        if self._source == "yield":
            self._unit = listing.rate_unit("yield")
            listing.warnings.append(f"Prices are computed from {name}, as yields to maturity.")
        elif self._source == "market_value":
            self._prepare_derived_prices(currencies)
        else:
            self._places = PRICE_UNITS[listing.given.get("price_unit") or self._price_unit()]
            kind = "clean price" if self._source == "price" else "price with accrued interest"
            listing.notes.append(f"{name} is the {kind}, per {100 / 10**self._places:g} of face.")
            ratio = self._value_ratio()
            sizes.compare(ratio and ratio / 10.0**self._places)

    def _no_price(self) -> ScenarioError:
        columns, doubt = self._listing.columns, "No column is named as the price."
        for name in columns.names:
            if YIELD.search(name):
                doubt += f" {quoted(name)} gives none, as it is not named Yield to Maturity."
                break
        return missing_column(columns, "price", doubt)

    def _quoted(self, row: Row) -> float | None:
        """The price in the list's own unit, or per 100 if it is derived or has a % sign."""
        if self._source == "market_value":
            return self._sizes.read(row).value_per_100
        cell = row.cells[self._index]
        if number := self._listing.number(cell):
            return shifted(number.value, -self._places) if number.symbol == "%" else number.value
        if not (parts := _THIRTY_SECONDS.fullmatch(cell)):
            return None
        # In 99-16+ and 99-162, the last character counts halves or eighths of a 32nd.
        above, below = (parts[5] or ("1/2" if parts[3] else f"{parts[4] or 0}/8")).split("/")
        return int(parts[1]) + (int(parts[2]) + int(above) / int(below)) / 32

    def _value_ratio(self) -> float | None:
        """The typical market value over par times the price as it is written."""
        pairs = (
            (self._sizes.read(row).value_per_100, self._quoted(row))
            for row in self._listing.sample()
        )
        ratios = [value / price for value, price in pairs if value and price]
        return median(ratios) if ratios else None

    def _price_unit(self) -> str:
        prices = [price for row in self._listing.sample() if (price := self._quoted(row))]
        typical, ratio = median(prices or [100.0]), self._value_ratio()
        if _USUAL_PRICES[0] <= typical <= _USUAL_PRICES[1]:
            return "per_100"
        other = "per_1" if typical < _USUAL_PRICES[0] else "per_1000"
        for unit in ("per_100", other):
            if ratio and AGREEING[0] <= ratio / 10.0 ** PRICE_UNITS[unit] <= AGREEING[1]:
                return unit
        name = quoted(self._listing.columns.names[self._index])
        doubt = f"Prices in {name} are about {typical:g}, which is unusual per 100 of face."
        raise AmbiguousInput(doubt, "price_unit", (other, "per_100"))

    def _prepare_derived_prices(self, currencies: Counter[str]) -> None:
        listing, columns = self._listing, self._listing.columns
        name = columns.name("market_value")
        ratio = f"{quoted(name)} over {quoted(columns.names[self._sizes.pars or 0])}"
        prices = [price for row in self._listing.sample() if (price := self._quoted(row))]
        if not _USUAL_PRICES[0] <= (typical := median(prices or [100.0])) <= _USUAL_PRICES[1]:
            doubt = (
                f"No column is named as the price, and {ratio} gives about {typical:.3g} per 100."
            )
            raise missing_column(columns, "price", doubt)
        stated = "included" if re.search("dirty|accrued", name, re.IGNORECASE) else "excluded"
        self._has_accrued = listing.given.get("accrued_interest", stated) == "included"
        taken, other = ("include", "excluded") if self._has_accrued else ("exclude", "included")
        listing.warnings.append(
            f"The list has no prices, so each is {ratio}. That value is taken to {taken} accrued "
            f"interest. If that is wrong, prices are off by up to a coupon: set accrued_interest "
            f"to {other!r}."
        )
        commonest = max(currencies, key=currencies.__getitem__, default="")
        code = columns.heading("market_value").currency
        self._value_currency = commonest if code in ("", "BASE") else code

    def accrued_years(self, row: Row, size: Size, coupon: float) -> float | None:
        """The interest by which the market value exceeds the clean price, in years of coupon."""
        if self._source != "price" or not coupon or (value := size.value_per_100) is None:
            return None
        price = self._quoted(row)
        return None if price is None else (value - shifted(price, self._places)) / (100 * coupon)

    def clean_price(self, row: Row, terms: Mapping[str, Any], currency: str) -> float:
        """`terms` are the fields of a scenario's bond that give its coupons."""
        listing, index = self._listing, self._index
        if self._source == "yield":
            rate, scenario = listing.rate(row, index, self._unit), self._scenario(terms)
            if not -0.1 < rate < 1:
                raise listing.fault(row, index, f"that is {rate:.0%}. Give the bond's price.")
            return 100 * (street.payments(scenario).price_at(rate) - scenario.schedule.accrued)
        price = self._quoted(row)
        if self._source == "market_value":
            self._check_derivable(price, currency)
        if price is None:
            raise listing.fault(row, index, "that is not a price. Write it like 98.5 or 98-16.")
        price = shifted(price, self._places)
        if self._source == "dirty_price" or (self._source == "market_value" and self._has_accrued):
            price -= 100 * self._scenario(terms).schedule.accrued
        if not 0 < price <= _HIGHEST_PRICE:
            rule = f"that gives a clean price of {price:g} per 100 of face. Correct it."
            raise listing.fault(row, index, rule)
        return price

    def _check_derivable(self, price: float | None, currency: str) -> None:
        if price is None:
            raise ScenarioError(
                "The row has no price, which needs both its market value and its par. Fill them in."
            )
        if currency and self._value_currency not in ("LOCAL", currency):
            raise ScenarioError(
                f"The bond is in {currency}, but market values seem to be in "
                f"{self._value_currency}, so they give no price. Add a column of prices."
            )

    def _scenario(self, terms: Mapping[str, Any]) -> Scenario:
        """Only its coupons are used, so any rates will do."""
        return Scenario.from_dict(
            {
                "settlement": self._settlement,
                "rates": {"model": "vasicek", "r0": 0, "kappa": 1, "theta": 0, "sigma": 0},
                "bond": {"face": 1, **terms},
                "default": {"rule": "none"},
            }
        )
