"""From a bond's row to its terms, or to its error."""

from __future__ import annotations

import datetime as dt
import re
import unicodedata
from collections import Counter
from functools import cache, partial

from pricing.errors import ScenarioError
from pricing.market.holdings import Holding, Terms
from pricing.market.reading.bond_rules import (
    LARGEST_DECIMAL,
    PLACES,
    SIGN_PLACES,
    USUAL_DECIMAL,
    check_row,
    coupon_unit,
)
from pricing.market.reading.cells import Row
from pricing.market.reading.holdings.calls import Calls
from pricing.market.reading.holdings.conventions import Conventions
from pricing.market.reading.holdings.credit import Credit
from pricing.market.reading.holdings.features import Features
from pricing.market.reading.holdings.kinds import BILL, PERPETUAL
from pricing.market.reading.holdings.listing import (
    LONGEST_NAME,
    Listing,
    counted,
    first_filled,
    is_blank,
)
from pricing.market.reading.holdings.quotes import Quotes
from pricing.market.reading.holdings.sizes import Size, Sizes
from pricing.market.reading.numbers import shifted
from pricing.market.reading.questions import quoted
from pricing.market.reading.term_dates import has_short_year
from pricing.model import limits
from pricing.model.dates import DAYS_A_YEAR

_PERPETUAL = "The bond is perpetual, and only one that matures can be priced. "
_TO_CALL = "To price it to a call, give that date as its maturity."
_DISCOUNTED = re.compile(
    r"\b(T-?BILLS?|TREAS\w* BILLS?|COMMERCIAL PAPER|ZERO[- ]?(COUPON|CPN)|DISCOUNT NOTES?|STRIPS)\b"
    r"|^(BILLS?|ZEROS?|CP)$",
    re.IGNORECASE,
)
_LONG_YEARS = 75  # Beyond it, a year of two digits could as well be a past one.


class Bonds:
    def __init__(self, listing: Listing, conventions: Conventions, settlement: dt.date) -> None:
        self._listing, self._conventions, self._settlement = listing, conventions, settlement
        self._features, self._sizes = Features(listing), Sizes(listing)
        self._coupons, self._maturities = (listing.use_all(m)[0] for m in ("coupon", "maturity"))
        self._labels = [listing.use_all(m) for m in ("name", "id", "sector", "currency")]
        self._unit = listing.rate_unit("coupon")
        currencies: Counter[str] = Counter()
        for index in self._labels[3][:1]:
            for cell, count in Counter(row.cells[index] for row in listing.rows).items():
                if not is_blank(cell):
                    currencies[_code(cell)] += count
        self._warn_of(currencies)
        codes = {_code(cell) for n in self._labels[3] for cell in listing.lines(n)}
        self._has_foreign_bonds = sum(not is_blank(code) for code in codes) > 1
        self._quotes = Quotes(listing, self._sizes, settlement, currencies)
        self._calls, self._credit = Calls(listing, settlement), Credit(listing)
        self._described = [n for m in ("name", "kind") for n in listing.columns.found.get(m, ())]
        self._is_discounted = cache(lambda cell: _DISCOUNTED.search(cell, 0, LONGEST_NAME))
        self._yields, self._yield_unit = listing.columns.at("yield"), None
        if self._yields is not None:
            bare = (each.value for each in listing.numbers(self._yields) if not each.symbol)
            self._yield_unit = coupon_unit(bare, listing.columns.names[self._yields])
        # The first word is the issuer's, as in Perpetual Ltd.
        self._is_perpetual = cache(lambda name: PERPETUAL.search(name, 1, LONGEST_NAME))
        self._maturity_of = cache(lambda cell: listing.dates.maturity(cell, settlement))
        # A list has few distinct coupons. The type tells a workbook's stored number from text.
        self._plain_coupons: dict[tuple[type, str], float] = {}

    def _warn_of(self, currencies: Counter[str]) -> None:
        if len(currencies) > 1:
            shares = (f"{counted(n, 'bond')} in {code}" for code, n in currencies.most_common(8))
            self._listing.warnings.append(
                f"The list has several currencies: {', '.join(shares)}. No amount is converted, "
                "and one curve serves all. Give each currency's bonds as a list of their own."
            )
        if set(currencies) - {"USD"} and "frequency" not in self._listing.columns.found:
            self._listing.notes.append(
                "Bonds that are not in dollars often pay once a year, on ACT/ACT. Check the "
                "frequency and the day count."
            )

    def holding(self, row: Row) -> Holding:
        name, identifier, sector, currency = [first_filled(row, each) for each in self._labels]
        currency, (rating, grade) = _code(currency), self._credit.rating(row)
        size, terms, error = self._sizes.read(row), None, None
        notes: list[str] = []
        try:
            check_row(row, self._listing.columns.names, self._listing.used)
            notes += self._features.remarks(row)
            maturity, coupon = self._maturity(row, name, notes), self._coupon(row, name, notes)
            coupon = self._unless_discounted(row, coupon, notes)
            frequency = self._conventions.frequency(row, coupon)
            day_count = self._conventions.day_count(row, name, identifier, currency, notes)
            accrued = partial(self._quotes.accrued_years, row, size, coupon)
            first = self._conventions.first_period(row, maturity, frequency, notes, accrued)
            scheduled = {
                "coupon": coupon,
                "maturity": maturity,
                "frequency": frequency,
                "day_count": day_count,
                "accrues_from": first[0],
                "first_coupon": first[1],
            }
            price = self._quotes.clean_price(row, scheduled, currency)
            self._sizes.check(row, size, price, notes)
            size = self._in_one_currency(row, size, price, coupon)
            calls, issuer = self._calls.read(row, maturity, notes), self._credit.issuer(row, notes)
            terms = Terms(
                coupon, maturity, price, frequency, day_count, *first, *calls, issuer, grade
            )
        except ScenarioError as fault:
            error = str(fault)
        cells = dict(zip(self._listing.columns.names, map(str, row.cells), strict=False))
        labels = name, identifier, sector, rating, currency
        return Holding(
            row.line, cells, *labels, terms, error, *size, tuple(notes), self._stated_yield(row)
        )

    def _unless_discounted(self, row: Row, coupon: float, notes: list[str]) -> float:
        """Schedules often print a bill's or a zero's yield at purchase as its coupon."""
        for index in self._described if coupon else ():
            if self._is_discounted(cell := row.cells[index]):
                notes.append(
                    f"{quoted(cell)} marks a bond with no coupon, so its rate of "
                    f"{100 * coupon:g}% is not taken as one."
                )
                return 0.0
        return coupon

    def _stated_yield(self, row: Row) -> float | None:
        if self._yields is None or not (number := self._listing.number(row.cells[self._yields])):
            return None
        unit = SIGN_PLACES.get(number.symbol, PLACES.get(self._yield_unit or ""))
        return None if unit is None else shifted(number.value, unit)

    def _in_one_currency(self, row: Row, size: Size, price: float, coupon: float) -> Size:
        """Par is in the bond's own currency, so a converted market value is the better size."""
        if self._has_foreign_bonds and size.value_per_100:
            own, *others = (_code(row.cells[index]) for index in self._labels[3])
            if not size.agrees_with(price, coupon):
                return Size(None, size.value)
            fund = next((code for code in others if code != own and not is_blank(code)), None)
            if fund and self._listing.columns.heading("market_value").currency != "LOCAL":
                raise ScenarioError(
                    f"The bond is in {own}, but its price seems to be converted into {fund}, as "
                    f"par at that price is the market value. Give the price in {own}."
                )
        return Size(None, size.value) if self._sizes.prefers_value and size.value else size

    def _maturity(self, row: Row, name: str, notes: list[str]) -> dt.date:
        listing, index = self._listing, self._maturities
        date = self._maturity_of(cell := row.cells[index])
        if date is None:
            if PERPETUAL.match(cell) or self._is_perpetual(name) or "9999" in cell:
                raise ScenarioError(_PERPETUAL + _TO_CALL)
            raise listing.fault(row, index, listing.dates.fault(cell))
        years = (date - self._settlement).days / DAYS_A_YEAR
        if years <= 0:
            way_out = "Remove the row, or check the settlement date."
            if has_short_year(cell):
                way_out = f"If it matures in {date.year + 100}, write the year in full."
            elif date.year < 2000 and years < -20:
                way_out = (
                    "A spreadsheet has probably put a two-digit year in the wrong century. Use "
                    "the original file, or correct the year."
                )
            rule = f"a bond that matured on {date} has no price on {self._settlement}. {way_out}"
            raise listing.fault(row, index, rule)
        if years > limits.MATURITY.high:
            rule = f"that is over {limits.MATURITY.high:g} years away, as if perpetual. {_TO_CALL}"
            raise listing.fault(row, index, rule)
        if years > _LONG_YEARS and has_short_year(cell):
            notes.append(f"The maturity {cell} is read as in {date.year}, not {date.year - 100}.")
        if self._is_perpetual(name):
            notes.append(f"The name marks a perpetual bond. It is priced as repaid on {date}.")
        return date

    def _coupon(self, row: Row, name: str, notes: list[str]) -> float:
        listing, index = self._listing, self._coupons
        cell = row.cells[index]
        if (known := self._plain_coupons.get((type(cell), cell))) is not None:
            return known
        if (number := listing.number(cell)) is None and (
            BILL.match(cell) or (is_blank(cell) and BILL.search(name, 0, LONGEST_NAME))
        ):
            return 0.0
        coupon = listing.rate(row, index, self._unit)
        unit = self._unit if number and not number.symbol else None
        if not 0 <= coupon <= (2 * LARGEST_DECIMAL if unit != "decimal" else LARGEST_DECIMAL):
            rule = f"that is {100 * coupon:g}% a year. Use one unit in the column, or a % sign."
            raise listing.fault(row, index, rule)
        if unit == "percent" and 0 < 100 * coupon < USUAL_DECIMAL:
            notes.append(f"The coupon {cell} is read as {100 * coupon:g}%, in its column's unit.")
        else:
            self._plain_coupons[type(cell), cell] = coupon
        return coupon


def _code(currency: str) -> str:
    return unicodedata.normalize("NFKC", currency[:20]).upper().rstrip(".")
