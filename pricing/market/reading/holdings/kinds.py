"""Which rows of a list are not bonds. Patterns are matched in upper case."""

from __future__ import annotations

import re
from functools import cache

from pricing.market.reading.bond_rules import COMPANY, TOTAL, names_a_total
from pricing.market.reading.cells import UNCALCULATED, Row
from pricing.market.reading.holdings.listing import LONGEST_NAME, Listing, first_filled
from pricing.market.reading.holdings.names import CURRENCIES
from pricing.market.reading.numbers import DECIMAL_MARKS, parse_number

CASH = "cash or a money-market fund"
DERIVATIVE = "a derivative"
NOT_A_BOND = "a share or a fund"
TEXT = "a heading or a footnote"
PERPETUAL = re.compile(r"\bPERP(ETUAL)?\b|UNDATED", re.IGNORECASE)
BILL = re.compile(r"\b(T-?BILLS?|TREAS\w* BILLS?|STRIPS?|ZERO)\b", re.IGNORECASE)

_CODES = "|".join(CURRENCIES).upper()
# The whole of a cell that gives the asset class or the sector.
_CLASSES = {
    CASH: r"(NET )?CASH(?! BOND).*|MONEY MARKET.*|CURRENC(Y|IES)|REPO|REPURCHASE AGREEMENTS?"
    r"|SHORT.TERM (RESERVES?|INVESTMENT FUND)|STIF|GELDMARKT|BARMITTEL.*",
    DERIVATIVE: r"(?!.*WITH)(.* )?(DERIVATIVES?|FUTURES?|FORWARDS?|SWAPS?|SWAPTIONS?|OPTIONS?)"
    r"( CONTRACTS?)?|FX|CDS|IRS|WARRANTS?",
    NOT_A_BOND: r"EQUIT(Y|IES)|(COMMON )?STOCKS?|COMMON|ETFS?|(MUTUAL )?FUNDS?|AKTIEN",
}
# Names that no issuer has. Such rows often carry a made-up maturity.
_SURE_NAMES = {
    CASH: rf"^(({_CODES}|NET) )?CASH( ({_CODES}|BALANCE|COLLATERAL\b.*|(&|AND) .*))?$"
    rf"|^({_CODES}|U\.?S\.? DOLLARS?)$|\b(MONEY (MARKET|MKT)|MMKT|MMF|(CASH|CSH|LIQUIDITY) FU?ND"
    r"|MARKET LIQUIDITY|REPURCHASE AGREEMENT|REPO|GOVERNMENT (&|AND) AGENCY PORT\w*)\b",
    DERIVATIVE: r"\b(SWAPS?|SWAPTION|CDS|CDX|ITRAXX|IRS|FX (FORWARD|FWD)|(?<=\()CBT"
    r"|(NOTE|BOND|BUND|GILT|ULTRA|\d+ ?YR?) FUT(URES?|R)?)\b",
}
# Words that count only in a row with no maturity.
_LIKELY_NAMES = {
    CASH: r"\b(CASH|DOLLARS?|EURO|STERLING|YEN|CURRENCY|MARGIN|RECEIVABLES?|PAYABLES?|SWEEP"
    r"|(NET|OTHER) ASSETS|LIABILITIES|ACCRUED (INCOME|INTEREST))\b",
    DERIVATIVE: rf"\b(FUT|FUTURES?|FORWARDS?|FWD|OPTIONS?|({_CODES})/[A-Z]{{3}})\b",
    NOT_A_BOND: r"\b(ETF|FUND)\b",
}
_TREASURY = re.compile(r"\b(TREAS\w*|TSY) (NOTE|BOND|N/B)", re.IGNORECASE)
_AT_PAR = re.compile(r"\W?1(00)?([.,]0*)?")
IDENTIFIER = re.compile(r"(?=.{0,11}\d)[A-Z0-9]{7,12}|\d[.,]\d+E\+\d+")


def _fitting(patterns: dict[str, str], text: str, whole: bool = False) -> str | None:
    text = text[:LONGEST_NAME].upper()
    for reason, pattern in patterns.items():
        if (re.fullmatch if whole else re.search)(pattern, text):
            return reason
    return None


def _is_bond_after_all(reason: str, name: str) -> bool:
    """Funds class short Treasuries as cash, and some class bonds by the issuer's business."""
    is_cash = reason == CASH and _TREASURY.search(name)
    return bool(reason == NOT_A_BOND or BILL.search(name) or is_cash)


def is_figure(cell: str) -> bool:
    return any(parse_number(cell, mark) for mark in DECIMAL_MARKS)


class Kinds:
    def __init__(self, listing: Listing) -> None:
        self._listing, columns = listing, listing.columns
        self._names, self._ids = listing.use_all("name"), columns.found.get("id", [])
        self._classes = listing.use_all("kind") + listing.use_all("sector")
        self._maturity, self._coupon = columns.found["maturity"][0], columns.found["coupon"][0]
        self._quotes, self._sizes = (
            [index for meaning in meanings if (index := columns.at(meaning)) is not None]
            for meanings in (("price", "dirty_price", "yield"), ("par", "quantity", "market_value"))
        )
        self._class = cache(lambda cell: _fitting(_CLASSES, cell, whole=True))
        self._sure_name = cache(lambda cell: _fitting(_SURE_NAMES, cell))

    def reason_to_skip(self, row: Row) -> str | None:
        """None for a bond, even a faulty one."""
        cells, name = row.cells, first_filled(row, self._names)[:LONGEST_NAME]
        is_dated = bool(self._listing.dates.readings(cells[self._maturity]))
        for index in self._classes:
            reason = self._class(cells[index])
            if reason and not (is_dated and _is_bond_after_all(reason, name)):
                return TOTAL if names_a_total(name) else reason
        if reason := self._sure_name(name):
            return reason
        if not is_dated:
            return self._undated(row, name)
        return TOTAL if not first_filled(row, self._quotes) and name.upper() == "TOTAL" else None

    def has_terms(self, row: Row) -> bool:
        """Whether it has a bond's coupon, maturity and price. Cash is priced at 1 or 100."""
        coupon, price = row.cells[self._coupon], first_filled(row, self._quotes)
        is_traded = is_figure(price) and not _AT_PAR.fullmatch(price)
        pays = is_figure(coupon) and bool(re.search("[1-9]", coupon))
        return is_traded and pays and bool(self._listing.dates.readings(row.cells[self._maturity]))

    def _undated(self, row: Row, name: str) -> str | None:
        cells = row.cells
        if cells[self._maturity] == UNCALCULATED:
            return None
        has_id = any(IDENTIFIER.fullmatch(cells[index]) for index in self._ids)
        terms = [cells[index] for index in (self._coupon, self._maturity, *self._quotes)]
        if not has_id and PERPETUAL.match(cells[self._maturity]) is None:
            if any(names_a_total(cell) for cell in cells if cell):
                return TOTAL
            sizes = [cells[index] for index in self._sizes]
            has_blanks = all(terms) and all(len(cell) < 5 for cell in terms)
            if cells[0].endswith(":") or not (has_blanks or any(map(is_figure, terms + sizes))):
                return TEXT
            if not name and not any(terms) and not first_filled(row, self._ids):
                return TOTAL if self._names or self._ids else None
        # Cash can earn interest too, but it is priced at 1 or 100.
        is_traded = any(is_figure(cell) and not _AT_PAR.fullmatch(cell) for cell in terms[2:3])
        if not COMPANY.search(name) and not (is_traded and re.search("[1-9]", terms[0][:60])):
            return _fitting(_LIKELY_NAMES, name or cells[0])
        return None
