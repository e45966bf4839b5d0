"""The columns of a list that were not used, and a warning for those that would change a figure."""

from __future__ import annotations

import re

from pricing.market.reading.holdings.listing import Listing, is_blank, is_no
from pricing.market.reading.holdings.names import words_of
from pricing.market.reading.omissions import UnusedColumn, unused_columns
from pricing.market.reading.questions import quoted

_CALL = re.compile(r"call|redempt|redeem")
_MEASURE = re.compile(r"yield|spread|duration|years")  # to a call


def unread_columns(listing: Listing) -> tuple[UnusedColumn, ...]:
    """Those that hold a number or a date."""
    columns, reasons = listing.columns, {}
    for index, name in enumerate(columns.names):
        meaning = columns.headings[index].meaning if index in columns.headings else ""
        if (best := columns.at(meaning)) in listing.used and best != index:
            reasons[index] = f"{quoted(columns.name(meaning))} is used instead"
        else:
            reasons[index] = "not needed" if meaning else "not a name that is read"
        words = " ".join(words_of(name[:200]))
        if not meaning and _CALL.search(words) and not _MEASURE.search(words):
            _warn_of_calls(listing, index)
    dates = listing.dates.readings
    return unused_columns(
        columns.names, listing.rows, listing.used, reasons, lambda cell: bool(dates(cell))
    )


def _warn_of_calls(listing: Listing, index: int) -> None:
    if index not in listing.used and not all(is_blank(c) or is_no(c) for c in listing.lines(index)):
        listing.warnings.append(
            f"{quoted(listing.columns.names[index])} is not read, so any call in it is left out. "
            "If it holds calls, name it Call Date, Call Price or Call Schedule."
        )
