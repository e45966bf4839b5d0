"""Totals that show an average coupon, maturity and price, and so look like bonds."""

from __future__ import annotations

import math
import re
from bisect import bisect_left
from itertools import accumulate

from pricing.market.reading.bond_rules import names_a_total
from pricing.market.reading.cells import Row
from pricing.market.reading.holdings.kinds import IDENTIFIER
from pricing.market.reading.holdings.listing import Listing, first_filled
from pricing.market.reading.numbers import DECIMAL_MARKS, parse_number
from pricing.market.reading.questions import quoted

# Issuers' names can start with these words too, but none goes on like this.
_ISSUER = re.compile(
    r"\W*(total|sum(?=\W+\w))(?! *[-:]| +\(| (of|for|all|portfolio|fund|account|holdings?"
    r"|positions?|investments?|bonds?|corporates?|government|fixed|long|short|net|market|assets?"
    r"|securities|\d+ \D+$)\b)\b",
    re.IGNORECASE,
)
_ROUNDING = 1e-3  # of a total
_NEAREST_BREAKS = 50


def find_totals(listing: Listing) -> set[int]:
    """Their lines. A row that could be an issuer's is one if its size is its neighbours' sum."""
    names, ids = (listing.columns.found.get(meaning, []) for meaning in ("name", "id"))
    sure, doubtful = set[int](), dict[int, Row]()
    labels = [first_filled(row, [*names, *ids]) for row in listing.rows]
    is_labelled = any(labels)
    for row, label in zip(listing.rows, labels, strict=True):
        if ids and any(IDENTIFIER.fullmatch(row.cells[index]) for index in ids):
            continue
        if is_labelled and not label:
            doubtful[row.line] = row
        elif names_a_total(label):
            if _ISSUER.match(label) and first_filled(row, names):
                doubtful[row.line] = row
            else:
                sure.add(row.line)
    sums = _sums(listing, sure, doubtful) if doubtful else set()
    for line in sorted(doubtful.keys() - sums):
        if (name := first_filled(doubtful[line], names)) and name.lower() != "total":
            listing.warnings.append(
                f"{quoted(name)}, on line {line}, is read as a bond. Remove it if it is a total."
            )
    return sure | sums


def _sums(listing: Listing, sure: set[int], doubtful: dict[int, Row]) -> set[int]:
    """Those that add up the bonds from themselves to a heading, a total or an end of the list."""
    columns = listing.columns
    sizes = [n for m in ("market_value", "par", "quantity") if (n := columns.at(m)) is not None]
    bonds = [row for row in listing.rows if row.line not in sure and row.line not in doubtful]
    lines = [row.line for row in bonds]
    breaks = [0, *(n for n in range(1, len(lines)) if lines[n] > lines[n - 1] + 1), len(lines)]
    found = set()
    for index, mark in ((index, mark) for index in sizes[:1] for mark in DECIMAL_MARKS):
        running = [0.0, *accumulate(_amount(row.cells[index], mark) for row in bonds)]
        for line, row in doubtful.items():
            size, here = _amount(row.cells[index], mark), bisect_left(lines, line)
            near = bisect_left(breaks, here)
            ends = [0, *breaks[max(near - _NEAREST_BREAKS, 0) : near + _NEAREST_BREAKS], len(lines)]
            spans = (abs(running[end] - running[here]) for end in ends if abs(end - here) > 1)
            if size and any(math.isclose(abs(size), span, rel_tol=_ROUNDING) for span in spans):
                found.add(line)
    return found


def _amount(cell: str, mark: str) -> float:
    return number.value if (number := parse_number(cell, mark)) else 0.0
