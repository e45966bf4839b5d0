"""Bonds that a fixed coupon and a maturity do not describe, where a name or a column shows it.

Patterns are matched in upper case.
"""

from __future__ import annotations

import re
from functools import cache
from typing import NamedTuple

from pricing.errors import ScenarioError
from pricing.market.reading.bond_rules import COMPANY
from pricing.market.reading.cells import Row
from pricing.market.reading.holdings.listing import LONGEST_NAME, Listing, is_blank, is_no, is_yes
from pricing.market.reading.holdings.names import words_of
from pricing.market.reading.questions import quoted


class _Feature(NamedTuple):
    words: str
    bond: str
    effect: str | None = None  # None if the figures of a fixed coupon would mean nothing
    columns: str | None = None  # the names of those that only such a bond fills in


_AS_FIXED = "It is priced as fixed to maturity, which overstates its duration."
_FIXED_TO_FLOAT = _Feature(
    r"(?:FXD|FX|FIX|FIXED)[- /]*(?:TO[- ]*)?(?:FRN|FLT\w*|FLOAT\w*|FXD|VAR\w*|RESET)|FXD(?=-| TO)",
    "a bond whose coupon resets later",
    _AS_FIXED,
)
_FLOATER = _Feature(
    r"FRNS?|FLOAT(?:ERS?|ING)?|FLTG?|F(?= \d+/\d+/)|SOFR\w*|LIBOR|EURIBOR|(?:TERM|BANK) LOANS?",
    "a floating-rate note",
)
# A text marks the first of these that fits it.
_FEATURES = (
    _FIXED_TO_FLOAT,
    _Feature(
        r"VAR|VARIABLE|ADJUSTABLE|VRN|RESET|V\d+\.\d+",
        "a bond whose coupon resets",
        _AS_FIXED,
        r"(NEXT )?(COUPON )?RESET DATE|(FLOAT\w*|RESET|REFERENCE|QUOTED) (INDEX|MARGIN|SPREAD)",
    ),
    _FLOATER,
    _Feature(
        r"TIPS|TII|UKTI|I/L|INFL|INFLATION|(?:INDEX|CPI).LINKED|LINKERS?",
        "an inflation-linked bond",
        columns="INDEX RATIO|INFLATION (FACTOR|INDEX)",
    ),
    _Feature(
        r"[CRU]?MBS|ABS|CMO|CLO|REMIC|TBA|(?:MORTGAGE|ASSET).BACKED|SECURITI[SZ]ED|GNMA\d?"
        r"|GINNIE MAE|POOL #?[A-Z]*\d+|(?:FNMA|FHLMC|FGOLD) \d\dYR"
        r"|(?:RECEIVABLES|OWNER|MORTGAGE|LOAN) TRUST,? (?:SERIES )?\d{4}",
        "a mortgage- or asset-backed security",
    ),
    _Feature(
        r"CONVERTIBLES?|CONV|CVT|CNV|EXCHANGEABLE",
        "a convertible",
        columns="CONV(ERSION)? (RATIO|PRICE)",
    ),
    _Feature(
        r"PIK|PAY(?:MENT)?.IN.KIND|TOGGLE",
        "a bond that can pay in kind",
        "It is priced as paying cash.",
    ),
    _Feature(
        r"SINK(?:ABLE|ING|ER)?|AMORTI[SZ]ING|PASS.?(?:THROUGH|THRU)|EETC",
        "a bond that repays in instalments",
        "It is priced as repaid at maturity, which overstates its duration.",
        "((CURRENT|POOL|PRINCIPAL) )?FACTOR|(NEXT )?SINK(ING FUND)? (DATE|SCHEDULE)",
    ),
    _Feature(
        r"STEP(?:.?UP|.?DOWN| CPN| COUPON|$)",
        "a bond whose coupon steps",
        "It is priced at today's coupon throughout.",
    ),
    _Feature(
        r"PUTT?ABLE|PUT",
        "a bond with a put",
        "It is priced without the put.",
        "(NEXT )?PUT (DATE|SCHEDULE)",
    ),
    _Feature(r"DEFAULTED|I[NS] DEFAULT|^DEFAULT(?: FLAG| STATUS)?$", "a bond in default"),
)
# Columns that are not otherwise read, but whose cells can say what kind of bond it is.
_DESCRIBES = re.compile(
    r"\b(COUPON|RATE|INTEREST|INDEX|FIX\w*|FLOAT\w*|FLT|TYPE|KIND|STRUCTURE|FEATURES?|CLASS"
    r"|STATUS|DESCRIPTION)\b"
)
_WHOLE = r"(?<!NO[NT].)\b(?:{})\b"
_ANY = re.compile(_WHOLE.format("|".join(each.words for each in _FEATURES)))
# An issuer's name or ticker can spell anything, as Var Energi ASA and ABS 4.875 02/15/30 do.
_TICKER = re.compile(r"(?!TI|UKTI|GNMA|UMBS|FRN)[A-Z]+ \d")


def _marked(text: str) -> _Feature | None:
    text = text[:LONGEST_NAME].upper().replace("_", " ")
    if not _ANY.search(text):
        return None
    if _TICKER.match(text) or COMPANY.search(text):
        text = text.partition(" ")[2]
    return next((f for f in _FEATURES if re.search(_WHOLE.format(f.words), text)), None)


class Features:
    def __init__(self, listing: Listing) -> None:
        self._listing, names = listing, listing.columns.names
        self._marked = cache(_marked)
        self._texts = [
            index
            for meaning in ("kind", "sector", "name", "coupon")
            for index in listing.use_all(meaning)
            if "ticker" not in words_of(names[index])
        ]
        # Columns such as "Convertible" say yes or no, and those such as "Put Date" are filled in.
        self._switches: dict[int, _Feature] = {}
        self._terms: dict[int, _Feature] = {}
        for index in set(range(len(names))) - listing.columns.headings.keys():
            name = " ".join(words_of(names[index][:LONGEST_NAME])).upper()
            for feature in _FEATURES:
                if feature.columns and re.fullmatch(feature.columns, name):
                    self._terms[index] = feature
                    listing.used[index] = "kind"
            if switch := _marked(name):
                self._switches[index] = switch
            if _DESCRIBES.search(name) and any(map(self._marked, listing.lines(index))):
                self._texts.append(index)
                listing.used[index] = "kind"

    def remarks(self, row: Row) -> list[str]:
        """Why the row's figures are approximate. Raises if they would mean nothing."""
        cells, names, found = row.cells, self._listing.columns.names, {}
        for index in self._texts:
            if feature := self._marked(cells[index]):
                found[feature] = cells[index]
        for index, feature in self._switches.items():
            if index not in self._terms and is_yes(cells[index]):
                found[feature] = names[index]
                self._listing.used[index] = "kind"
        for index, feature in self._terms.items():
            number = self._listing.number(cell := cells[index])
            if not (is_blank(cell) or is_no(cell) or (number and number.scaled in (0, 1))):
                found[feature] = names[index]
        if not found:
            return []
        if _FIXED_TO_FLOAT in found:
            found.pop(_FLOATER, None)  # Lists often class these as floating from the start.
        for feature, text in found.items():
            if feature.effect is None:
                raise ScenarioError(
                    f"{quoted(text)} marks {feature.bond}, which a fixed coupon and a maturity do "
                    "not describe. Remove the row, or that mark if the bond is a plain one."
                )
        return [f"{quoted(text)} marks {each.bond}. {each.effect}" for each, text in found.items()]
