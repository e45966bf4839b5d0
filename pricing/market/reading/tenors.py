"""Tenors in their many spellings, for files and for the boxes of the dashboard."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache

PER_YEAR = {"years": 1.0, "months": 12.0, "weeks": 365 / 7, "days": 365.0}
TENOR_NAME = re.compile(
    r"^(?!.*(?:yield|rate|date)).*(?:tenor|matur|laufzeit|plazo)|^(?:term|year|month|week|days)",
    re.IGNORECASE,
)
_WORDS = {
    "years": r"years?|yrs?|jahre?n?|ans?|a[ñn]os?|ann[oi]|jaar|年",
    "months": r"months?|mos?|mths?|monate?n?|mois|mes(?:es|[ei])?|[ヶかカ]月",
    "weeks": r"weeks?|wks?|wochen?|semaines?",
    "days": r"days?|tage?n?|jours?|d[ií]as?",
}
_UNITS = {unit: re.compile(f"{words}|{unit[0]}") for unit, words in _WORDS.items()}
_UNIT = "|".join(pattern.pattern for pattern in _UNITS.values())
_NUMBER = r"\d{1,5}(?:[.,]\d*)?(?:e-\d+)?|(?<![a-z])[.,]\d+"
_START = r"(?<!\d)(?<!\d[.,])"
_BARE = re.compile(_NUMBER, re.ASCII)
_SPELLED = rf"{_START}({_NUMBER})[ _-]?({_UNIT})(?![a-z])"
_TENOR = re.compile(rf"{_SPELLED}(?: ?(\d\d?)[ -]?(?:{_UNITS['months'].pattern})(?![a-z]))?")
_RANGE = re.compile(
    rf"{_START}\d{{1,2}} ?(?:{_UNIT})?[ _]?(?:to|bis|à|and|through|~)[ _]?{_SPELLED}"
    rf"|(?<![a-z]){_START}\d{{1,2}}(?: ?(?:{_UNIT}) ?[-_/]| ?[-_/]) ?{_SPELLED}"
    rf"|(?:[<>≤≥]=?|(?<![a-z])(?:over|under|above|below|than|up[ _]?to|über|[gl]t))[ _]?{_SPELLED}"
    rf"|{_SPELLED} ?(?:\+|(?:and|or|&) (?:over|above|more|longer|less|under)|plus|以上)"
    rf"|\d\+ ?(?:{_UNIT})(?![a-z])"
)
# FRED's and the Federal Reserve's series, as each code's tenor would be spelled.
_CODES = (
    (re.compile(r"(?:[dw]?gs|sven(?:py|y|f)|threef[yf])(\d\d?)"), r"\1y"),
    (re.compile(r"(?:dtb|w?tb)([136])(?:ms)?"), r"\1m"),
    (re.compile(r"rif[ls]gf[cs]([ymw])(\d\d)_n\.\w+"), r"\2\1"),
    (re.compile(r"(?:tenor|maturity|term)?[ _]?(y|year|month)[ _]?(\d{1,3})"), r"\2\1"),
)
# FRED's differences of yields, such as T10Y3M, its ranges of ICE's, and forwards such as 5Y5Y.
_TWO_TENORS = re.compile(r"^baml|^t\d+y\d+mm?$|\dy[ x]{0,3}\d+y(?![a-z])")
_LONGEST = 400


def _plain(text: str) -> str:
    text = re.sub("[–—−]", "-", unicodedata.normalize("NFKC", text[:_LONGEST]))
    return " ".join(text.lower().split())


def unit_of(word: str) -> str | None:
    """The key of `PER_YEAR` that a word such as "Mo" stands for."""
    word = word[:_LONGEST].lower()
    return next((unit for unit, pattern in _UNITS.items() if pattern.fullmatch(word)), None)


def units_named(heading: str, *, plural: bool = False) -> set[str]:
    """Those in a heading such as "Term (days)". A title's "month" may be about the dates."""
    text = _plain(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading))
    text = re.sub(r"day[ _]?count|(?:per|a) year|(?<=[a-z]{4})(?=years|months|weeks)", " ", text)
    words = re.findall(r"[^\W\d_]{2,}|年|(?<=[(\[_])[a-z](?![a-z])", text.replace("dtm", "days"))
    if plural:
        words = [word for word in words if word.endswith("s")]
    return {unit for word in words if word != "an" and (unit := unit_of(word))}


def is_bare(text: str) -> bool:
    return _BARE.fullmatch(text) is not None


def in_years(number: str, unit: str) -> float:
    if unit == "days" and re.fullmatch(r"1?\d[.,]\d{3}", number) and number[0] != "0":
        number = re.sub("[.,]", "", number)  # 1,826 days are five years.
    return float(number.replace(",", ".")) / PER_YEAR[unit]


def is_range(text: str) -> bool:
    """Whether it spans tenors, as "1 to 3 years" and "10Y+" do."""
    return _RANGE.search(_plain(text)) is not None


def _years(found: re.Match[str]) -> float | None:
    number, unit, months = found[1], unit_of(found[2]) or "", found[3]
    if months and unit != "years":
        return None
    return in_years(number, unit) + int(months or 0) / 12


@lru_cache(maxsize=1024)
def tenor_in(text: str) -> float | None:
    """The years of the one tenor that a name such as "10-year yield" or "DGS3MO" holds."""
    text = _plain(text)
    for code, spelling in _CODES:
        if found := code.fullmatch(text):
            text = found.expand(spelling)
    if _TWO_TENORS.search(text) or _RANGE.search(text):
        return None
    # 2024年 is a date.
    named = [each for each in _TENOR.finditer(text) if each[2] != "年" or len(each[1]) < 3]
    tenors = {_years(each) for each in named}
    return tenors.pop() if len(tenors) == 1 else None


def typed_tenor(text: str) -> float | None:
    """The years of a text that is a tenor and no more. A bare number is years."""
    text = _plain(text)
    if is_bare(text):
        return in_years(text, "years")
    found = _TENOR.fullmatch(text)
    return _years(found) if found else None


def without_tenors(name: str) -> str:
    """What is left of a name, which the columns of one curve have in common."""
    return re.sub(r"column \d+$|[\d\W]+", "", _TENOR.sub("", _plain(name)))


def label(years: float) -> str:
    return f"{12 * years:.3g} Mo" if years < 1 else f"{years:.4g} Yr"
