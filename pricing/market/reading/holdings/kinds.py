"""Which rows are not bonds, and which bonds are not described by a coupon and a maturity.

Patterns are matched in upper case.
"""

from __future__ import annotations

import re
from functools import cache
from typing import NamedTuple

from pricing.errors import ScenarioError
from pricing.market.reading.bond_rules import COMPANY, TOTAL, names_a_total
from pricing.market.reading.cells import UNCALCULATED, Row
from pricing.market.reading.holdings.listing import Listing, first_filled
from pricing.market.reading.holdings.names import CURRENCIES, words_of
from pricing.market.reading.numbers import DECIMAL_MARKS, parse_number
from pricing.market.reading.questions import quoted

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
    DERIVATIVE: r"(.* )?(DERIVATIVES?|FUTURES?|FORWARDS?|SWAPS?|SWAPTIONS?|OPTIONS?)( CONTRACTS?)?"
    r"|FX|CDS|IRS|WARRANTS?",
    NOT_A_BOND: r"EQUIT(Y|IES)|(COMMON )?STOCKS?|COMMON|ETFS?|(MUTUAL )?FUNDS?|AKTIEN",
}
# Names that no issuer has. Such rows often carry a made-up maturity.
_SURE_NAMES = {
    CASH: rf"^(({_CODES}|NET) )?CASH( ({_CODES}|BALANCE|COLLATERAL\b.*|(&|AND) .*))?$"
    rf"|^({_CODES}|U\.?S\.? DOLLARS?)$|\b(MONEY (MARKET|MKT)|MMKT|MMF|(CASH|CSH|LIQUIDITY) FU?ND"
    r"|MARKET LIQUIDITY|REPURCHASE AGREEMENT|REPO|GOVERNMENT (&|AND) AGENCY PORT\w*)\b",
    DERIVATIVE: r"\b(SWAPS?|SWAPTION|CDS|CDX|ITRAXX|IRS|OIS|FX (FORWARD|FWD)|CBT"
    r"|(NOTE|BOND|BUND|GILT|ULTRA|\d+ ?YR?) FUT(URES?|R)?)\b",
}
# Words that count only in a row with no maturity.
_LIKELY_NAMES = {
    CASH: r"\b(CASH|DOLLARS?|EURO|STERLING|YEN|CURRENCY|MARGIN|RECEIVABLES?|PAYABLES?|SWEEP"
    r"|(NET|OTHER) ASSETS|LIABILITIES|ACCRUED (INCOME|INTEREST))\b",
    DERIVATIVE: rf"\b(FUT|FUTURES?|FORWARDS?|FWD|OPTIONS?|({_CODES})/[A-Z]{{3}})\b",
    NOT_A_BOND: r"\b(ETF|FUND)\b",
}
_IDENTIFIER = re.compile(r"(?=.*\d)[A-Z0-9]{7,12}|\d[.,]\d+E\+\d+")
_YES = ("Y", "YES", "TRUE", "1", "X", "WAHR")


class _Feature(NamedTuple):
    pattern: str
    bond: str
    effect: str | None = None  # None if the figures of a fixed coupon would mean nothing


# The first that fits is taken.
_FEATURES = (
    _Feature(
        r"(?:FXD|FX|FIX|FIXED)[- /]*(?:TO[- ]*)?(?:FRN|FLT\w*|FLOAT\w*|FXD|VAR\w*|RESET)"
        r"|FXD(?=-| TO)|VAR|VARIABLE|VRN|RESET|V\d+\.\d+",
        "a bond whose coupon resets later",
        "It is priced as fixed to maturity, which overstates its duration.",
    ),
    _Feature(
        r"FRNS?|FLOAT(?:ERS?|ING)?|FLTG?|SOFR\w*|LIBOR|EURIBOR|SONIA|(?:TERM|BANK) LOANS?",
        "a floating-rate note",
    ),
    _Feature(
        r"TIPS|TII|UKTI|I/L|INFL|INFLATION|INDEX.LINKED|LINKERS?|CPI", "an inflation-linked bond"
    ),
    _Feature(
        r"[CRU]?MBS|ABS(?! \d)|CMO|CLO|REMIC|TBA|(?:MORTGAGE|ASSET).BACKED|SECURITI[SZ]ED|GNMA\d?"
        r"|GINNIE MAE|POOL(?! CORP)|(?:FNMA|FHLMC|FGOLD) \d\dYR"
        r"|(?:RECEIVABLES|OWNER|MORTGAGE) TRUST",
        "a mortgage- or asset-backed security",
    ),
    _Feature(r"CONVERTIBLES?|CONV|CVT|CNV|EXCHANGEABLE", "a convertible"),
    _Feature(
        r"PIK|PAY(?:MENT)?.IN.KIND|TOGGLE",
        "a bond that can pay in kind",
        "It is priced as paying cash.",
    ),
    _Feature(
        r"SINK(?:ABLE|ING|ER)?|AMORTI[SZ]ING|PASS.?(?:THROUGH|THRU)|EETC",
        "a bond that repays in instalments",
        "It is priced as repaid at maturity, which overstates its duration.",
    ),
    _Feature(
        r"STEP(?:.?UP|.?DOWN| CPN| COUPON|$)",
        "a bond whose coupon steps",
        "It is priced at today's coupon throughout.",
    ),
    _Feature(r"PUTT?ABLE|PUT", "a bond with a put", "It is priced without the put."),
    _Feature(r"DEFAULTED|IN DEFAULT", "a bond in default"),
)
_ANY_FEATURE = re.compile(r"\b(?:" + "|".join(each.pattern for each in _FEATURES) + r")\b")
_LONGEST = 200


def _fitting(patterns: dict[str, str], text: str, whole: bool = False) -> str | None:
    find, text = re.fullmatch if whole else re.search, text[:_LONGEST].upper()
    return next((reason for reason, pattern in patterns.items() if find(pattern, text)), None)


def _feature(text: str) -> _Feature | None:
    if not _ANY_FEATURE.search(text := text[:_LONGEST].upper().replace("_", " ")):
        return None
    return next(each for each in _FEATURES if re.search(rf"\b(?:{each.pattern})\b", text))


def _is_figure(cell: str) -> bool:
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
        # A ticker can spell anything: ABS, PIK and TIPS are all companies.
        self._telling = [
            index
            for index in (*self._classes, *self._names, self._coupon)
            if "ticker" not in words_of(columns.names[index])
        ]
        # Columns such as "Convertible", whose cells say yes or no.
        self._switches = {
            index: feature
            for index, name in enumerate(columns.names)
            if index not in columns.headings and (feature := _feature(name))
        }
        self._class = cache(lambda cell: _fitting(_CLASSES, cell, whole=True))
        self._sure_name = cache(lambda cell: _fitting(_SURE_NAMES, cell))
        self._feature = cache(_feature)

    def reason_to_skip(self, row: Row) -> str | None:
        """None for a bond, even a faulty one."""
        cells, name = row.cells, first_filled(row, self._names)
        is_dated = bool(self._listing.dates.readings(cells[self._maturity]))
        for index in self._classes:
            reason = self._class(cells[index])
            # Funds class Treasury bills as cash, and some class bonds by the issuer's business.
            if reason and not (is_dated and (reason == NOT_A_BOND or BILL.search(name))):
                return TOTAL if names_a_total(name) else reason
        if (reason := self._sure_name(name)) and not (is_dated and COMPANY.search(name)):
            return reason
        if is_dated:
            is_total = name.upper() != "TOTAL" or not first_filled(row, self._quotes)
            is_bare = is_total and not first_filled(row, self._ids) and len(name.split()) < 3
            return TOTAL if is_bare and re.search("(?i)(total|average)$", name) else None
        return self._undated(row, name)

    def _undated(self, row: Row, name: str) -> str | None:
        cells = row.cells
        if cells[self._maturity] == UNCALCULATED:
            return None
        has_id = any(_IDENTIFIER.fullmatch(cells[index]) for index in self._ids)
        terms = [cells[index] for index in (self._coupon, self._maturity, *self._quotes)]
        if not has_id and PERPETUAL.search(cells[self._maturity]) is None:
            if any(names_a_total(cell) for cell in cells if cell):
                return TOTAL
            sizes = [cells[index] for index in self._sizes]
            has_blanks = all(terms) and all(len(cell) < 5 for cell in terms)
            if cells[0].endswith(":") or not (has_blanks or any(map(_is_figure, terms + sizes))):
                return TEXT
            if not name and not any(terms) and not first_filled(row, self._ids):
                return TOTAL if self._names or self._ids else None
        pays = re.search("[1-9]", terms[0]) and (has_id or terms[1].strip("-"))
        if not COMPANY.search(name) and not pays:
            return _fitting(_LIKELY_NAMES, name or cells[0])
        return None

    def remarks(self, row: Row) -> list[str]:
        """Why the row's figures are approximate. Raises if they would mean nothing."""
        cells, found = row.cells, {}
        for index in self._telling:
            if feature := self._feature(cells[index]):
                found[feature] = cells[index]
        for index, feature in self._switches.items():
            if cells[index].upper() in _YES:
                found[feature] = self._listing.columns.names[index]
                self._listing.used[index] = "kind"
        if _FEATURES[0] in found:
            found.pop(_FEATURES[1], None)  # Lists often class these as floating from the start.
        for feature, text in found.items():
            if feature.effect is None:
                raise ScenarioError(
                    f"{quoted(text)} marks {feature.bond}, which a fixed coupon and a maturity do "
                    "not describe. Remove the row, or that mark if the bond is a plain one."
                )
        return [f"{quoted(text)} marks {each.bond}. {each.effect}" for each, text in found.items()]
