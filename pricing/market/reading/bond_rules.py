"""Rules for any table with a bond in each row: its totals, faulty rows and coupons."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from statistics import median

from pricing.errors import ScenarioError
from pricing.market.reading.cells import UNCALCULATED, UNCALCULATED_REASON, Row
from pricing.market.reading.questions import quoted

TOTAL = "a total"
REPEATED_HEADER = "repeats the header"
ABOVE_HEADER = "above the header"
# Powers of ten that turn each unit into a decimal.
PLACES = {"percent": -2, "decimal": 0, "bp": -4}
SIGN_PLACES = {"%": PLACES["percent"], "bp": PLACES["bp"]}
# As a decimal, a coupon is seldom above the first of these and never above the second.
USUAL_DECIMAL, LARGEST_DECIMAL = 0.1, 0.2
_STRAYS = 0.25  # the share of a column that may be slips
_LARGEST_PERCENT = 25.0

_SUM = r"(grand |sub ?-?)?totals?|sum|summe|gesamt(summe)?|(weighted |wtd\.? )?(average|avg)"
_TOTAL = re.compile(rf"\W*({_SUM})\b.*|.*\b({_SUM})\W*(\(.*\))?", re.IGNORECASE)
COMPANY = re.compile(
    r"\b(inc|corp|corporation|co|company|llc|lp|ltd|limited|plc|sa|s\.a|se|nv|bv|ag|asa|cap"
    r"|gmbh|capital|intl)\b\.?(?! goods)",
    re.IGNORECASE,
)


def names_a_total(cell: str) -> bool:
    """True of "Total" and "Energy subtotal", but not of "Total Capital SA"."""
    return len(cell) < 200 and bool(_TOTAL.fullmatch(cell)) and not COMPANY.search(cell)


def check_row(row: Row, names: Sequence[str], used: Iterable[int]) -> None:
    """Refuse a row whose cells are out of their columns, or unknown in one that is `used`."""
    if any(row.cells[len(names) :]):
        raise ScenarioError(
            f"The row has {len(row.cells)} cells, but the header has {len(names)}. Put quotes "
            "round any cell that holds the separator."
        )
    if UNCALCULATED in row.cells:
        for index in used:
            if row.cell(index) == UNCALCULATED:
                raise ScenarioError(f"In {quoted(names[index])}, {UNCALCULATED_REASON}")


def stated_unit(header: str) -> str | None:
    words = {
        "percent": r"%|per ?cent|(?<![a-z])pct(?![a-z])",
        "bp": r"(?<![a-z])bps?(?![a-z])",
        "decimal": r"decimal",
    }
    return next((unit for unit, word in words.items() if re.search(word, header, re.I)), None)


def coupon_unit(bare: Iterable[float], header: str) -> str | None:
    """The one unit of a column's numbers that carry no sign of their own. None if it is unclear."""
    sizes = [abs(value) for value in bare if value]
    small = [size for size in sizes if size <= LARGEST_DECIMAL]
    stated = stated_unit(header)
    if not sizes:
        return stated or "percent"
    looks_decimal = bool(small) and median(small) < USUAL_DECIMAL
    if stated:
        # A spreadsheet stores 4% as 0.04, and a header can outlive that conversion.
        return None if stated == "percent" and looks_decimal and small == sizes else stated
    share = len(small) / len(sizes)
    if looks_decimal and share > _STRAYS:
        return "decimal" if share >= 1 - _STRAYS else None
    return "percent" if share < 1 and median(sizes) <= _LARGEST_PERCENT else None
