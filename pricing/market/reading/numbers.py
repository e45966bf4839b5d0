"""Numbers as people and spreadsheets write them."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from typing import NamedTuple

from pricing.market.reading.cells import StoredNumber
from pricing.market.reading.questions import AmbiguousInput, quoted

DECIMAL_MARKS = (".", ",")
_MISSING = re.compile(
    r"[-–—.?*:_]*|#?n[./]?[acd]\.?|nan|nat|null|none|nil|missing|<na>|\\n|no value\b.*"
    r"|#n/a (n/a|field not applicable)"
    r"|#(value!|div/0!|ref!|num!|null!|name\?|nv)|bank holiday",
    re.IGNORECASE,
)
_MISSING_STARTS = "-–—.?*:_#<\\nNmMbB"
_CURRENCY = r"(?:[A-Z]{0,2}\$|[€£¥₹]|USD|EUR|GBP|JPY|CHF|CAD|AUD)"
_DRESSED = re.compile(
    rf"([-+]?) ?({_CURRENCY})? ?([-+]?)([\d.,](?:[\d.,' ]*[\d.,])?)([eE][-+]?\d+)? ?"
    rf"(%|(?i:bps?)|{_CURRENCY})?(-?)",
    re.ASCII,
)
# The commonest spellings with a decimal point.
_PLAIN = re.compile(r"-?(?:[1-9]\d{0,2}(?:,\d{3}){1,9}\.\d+|\d{1,30}(?:\.\d+)?)", re.ASCII)
_DIGITS = {
    mark: re.compile(
        rf"(?:\d*|[1-9]\d{{0,2}}(?:[{group}' ]\d{{2,3}})*[{group}' ]\d{{3}})(?:[{mark}]\d*)?"
    )
    for mark, group in (".,", ",.")
}
_LOOKALIKES = str.maketrans("−–’", "--'")
_LONGEST = 60
_LARGEST = 1e100  # Its square is still finite.


class Number(NamedTuple):
    """A figure as written, and its sign of a unit: ``%``, ``bp``, ``$`` (any currency) or none."""

    value: float
    symbol: str = ""

    @property
    def scaled(self) -> float:
        """The value with a % or bp sign applied: 5% is 0.05."""
        return self.value / {"%": 100, "bp": 10_000}.get(self.symbol, 1)


def is_missing(cell: str) -> bool:
    """Whether a cell is empty or holds a mark such as ``.``, ``ND`` or ``#N/A``."""
    return cell[:1] in _MISSING_STARTS and _MISSING.fullmatch(cell) is not None


def parse_number(cell: str, decimal_mark: str = ".") -> Number | None:
    """The finite number in a cell, or None if it holds none under that decimal mark."""
    if isinstance(cell, StoredNumber):
        decimal_mark = "."
    if decimal_mark == "." and _PLAIN.fullmatch(cell):
        return Number(float(cell.replace(",", "")))
    if len(cell) > _LONGEST:
        return None
    text = cell if cell.isascii() else unicodedata.normalize("NFKC", cell).translate(_LOOKALIKES)
    text = text.removeprefix("=").strip("\"'")
    if text.startswith("(") and text.endswith(")"):
        text = "-" + text[1:-1]
    if not (match := _DRESSED.fullmatch(text)):
        return None
    before, currency, after, digits, exponent, suffix, behind = match.groups("")
    sign = before + after + behind
    if len(sign) > 1 or digits == decimal_mark or not _DIGITS[decimal_mark].fullmatch(digits):
        return None
    bare = re.sub(rf"[^\d{decimal_mark}]", "", digits).replace(",", ".")
    value = float(sign + bare + exponent)
    if abs(value) > _LARGEST:
        return None
    unit = suffix.lower()[:2]
    return Number(value, unit if unit in ("%", "bp") else "$" if currency or suffix else "")


def shifted(value: float, places: int) -> float:
    """`value` times ten to the `places`, as if typed: 7.1 / 100 is not the float 0.071."""
    return float(f"{value * 10.0**places:.15g}") if places else value


def find_decimal_mark(cells: Iterable[str], separator: str | None = None) -> str:
    """The decimal mark that `cells` use. Raises `AmbiguousInput` if they do not tell.

    1.234 alone does not tell, except in a file whose `separator` is the comma.
    """
    proof: dict[str, str] = {}
    doubtful: dict[str, str] = {}
    for cell in dict.fromkeys(cell for cell in cells if not isinstance(cell, StoredNumber)):
        if not ("," in cell or "." in cell):
            continue
        if "." in proof and _PLAIN.fullmatch(cell):
            continue
        point, comma = parse_number(cell, "."), parse_number(cell, ",")
        if point and comma:
            doubtful.setdefault("," if "," in cell else ".", cell)
        elif point or comma:
            proof.setdefault("." if point else ",", cell)
    if len(proof) == 1:
        return next(iter(proof))
    if proof:
        doubt = f"The file writes both {quoted(proof['.'])} and {quoted(proof[','])}"
    elif not doubtful or (separator == "," and "," not in doubtful):
        return "."
    else:
        doubt = f"The mark in {quoted(next(iter(doubtful.values())))} could group thousands"
    raise AmbiguousInput(f"{doubt}, so the decimal mark is unclear.", "decimal_mark", DECIMAL_MARKS)
