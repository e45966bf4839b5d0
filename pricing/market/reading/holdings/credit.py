"""What a list says of credit: a bond's rating, and its issuer's shares and debt."""

from __future__ import annotations

import re
from functools import cache
from statistics import median

from pricing.errors import ScenarioError
from pricing.market.holdings import Issuer
from pricing.market.issuers import RATINGS
from pricing.market.reading.cells import Row
from pricing.market.reading.holdings.listing import Listing, is_blank, is_empty
from pricing.market.reading.holdings.names import SCALES
from pricing.market.reading.numbers import parse_number, shifted
from pricing.market.reading.questions import listed, quoted

_GRADES = dict(
    zip(
        RATINGS,
        (r"AAA|AA", r"A", r"BBB|BAA", r"BB|BA|B|CCC|CAA|CC|CA|C|[RS]?D|HY|HIGH.YIELD"),
        strict=True,
    )
)
# A notch, then any watch, outlook or mark of a provisional or unsolicited rating.
_NOTCH = r"(?:[-+−–]|[123])?(?:U|E|SF)?(?:[ *(].*)?"
_PARTS = {"equity": "market value", "volatility": "share volatility", "debt": "debt"}
_SUFFIXED = re.compile(rf"(.{{,40}}\d) ?({'|'.join(filter(str.isalpha, SCALES))})", re.IGNORECASE)
_VOLATILITIES = (0.01, 3.0)
# Beyond these, the two amounts are surely in different units.
_DEBT_TO_EQUITY = (1e-3, 200.0)


def rating_class(cell: str) -> str | None:
    """The class of an S&P, Moody's or Fitch rating, or of several such as "BBB+/Baa1"."""
    parts = re.split(r"\s*[/,;|]\s*", cell[:60].upper().replace("(P)", "").replace("N/A", ""))
    found = [
        name
        for name, grades in _GRADES.items()
        for part in parts
        if re.fullmatch(rf"(?:{grades}){_NOTCH}", part)
    ]
    # As bond indices do: the lower of two, and the middle of three.
    return found[len(found) // 2] if found else None


class Credit:
    def __init__(self, listing: Listing) -> None:
        self._listing, columns = listing, listing.columns
        self._overall, self._agencies = listing.use_all("rating"), listing.use_all("agency_rating")
        self._rating = cache(self._best_rating)
        present = [part for part in _PARTS if part in columns.found]
        self._issuer: list[int] = []
        if len(present) == len(_PARTS):
            self._issuer = [listing.use_all(part)[0] for part in _PARTS]
            bare = [n.value for n in listing.numbers(self._issuer[1]) if not n.symbol]
            self._unit = "percent" if bare and median(bare) > _VOLATILITIES[1] else "decimal"
            names = listed([columns.name(part) for part in _PARTS])
            listing.notes.append(f"The issuer's market value, volatility and debt are {names}.")
        elif present:
            lacking = " or ".join(word for part, word in _PARTS.items() if part not in present)
            listing.warnings.append(
                f"{quoted(columns.name(present[0]))} is not used, as no column gives the issuer's "
                f"{lacking}. An issuer needs Market Cap, Equity Volatility and Total Debt."
            )

    def rating(self, row: Row) -> tuple[str, str | None]:
        """As written, and its class."""
        return self._rating(*map(row.cells.__getitem__, self._overall + self._agencies))

    def _best_rating(self, *cells: str) -> tuple[str, str | None]:
        for group in (cells[: len(self._overall)], cells[len(self._overall) :]):
            rated = [(cell, found) for cell in group if (found := rating_class(cell))]
            if rated:
                cell, found = sorted(rated, key=lambda pair: RATINGS.index(pair[1]))[
                    len(rated) // 2
                ]
                return str(cell), found
        return next((str(cell) for cell in cells if not is_blank(cell)), ""), None

    def issuer(self, row: Row, notes: list[str]) -> Issuer | None:
        """A fault here leaves a note, since the bond can be priced without its issuer."""
        if is_empty(row, self._issuer):
            return None
        try:
            return self._checked_issuer(row)
        except ScenarioError as error:
            notes.append(f"The issuer's figures are not used. {error}")
            return None

    def _checked_issuer(self, row: Row) -> Issuer:
        listing, (equities, volatilities, debts) = self._listing, self._issuer
        for index in self._issuer:
            if is_blank(row.cells[index]):
                raise ScenarioError(f"Fill in {quoted(listing.columns.names[index])}.")
        equity, debt = self._amount(row, equities), self._amount(row, debts)
        volatility = listing.rate(row, volatilities, self._unit)
        if not _VOLATILITIES[0] <= volatility <= _VOLATILITIES[1]:
            rule = f"that is {volatility:.2%} a year. Use one unit in the column, as in 30%."
            raise listing.fault(row, volatilities, rule)
        if not _DEBT_TO_EQUITY[0] <= debt / equity <= _DEBT_TO_EQUITY[1]:
            rule = (
                f"that is {debt / equity:.2g} times the market value. Give both in one unit, or "
                "name each unit in its header, as in Total Debt ($mm)."
            )
            raise listing.fault(row, debts, rule)
        return Issuer(equity, volatility, debt)

    def _amount(self, row: Row, index: int) -> float:
        cell, places = row.cells[index], self._listing.columns.headings[index].places
        if suffixed := _SUFFIXED.fullmatch(cell):
            cell, places = suffixed[1], SCALES[suffixed[2].lower()]
        number = parse_number(cell, self._listing.amount_mark)
        if number is None or number.value <= 0 or number.symbol not in ("", "$"):
            raise self._listing.fault(row, index, "it must be an amount of money above zero.")
        return shifted(number.value, places)
